cimport cython
from libc.stdint cimport uint32_t
from libcpp.string cimport string
from libcpp.vector cimport vector


cdef struct Slot:
    uint32_t code
    int entry


@cython.final
cdef class Vocabulary:
    cdef string text
    cdef vector[size_t] starts
    cdef vector[Slot] slots
    cdef readonly dict label_sets
    cdef readonly dict attributes
    cdef int searches
    cdef object __weakref__

    cdef size_t probe(self, const char* token, size_t size, uint32_t code) noexcept
    cdef int intern(self, const char* token, size_t size) except -1
    cdef int hash_all(self) except -1
    cdef int grow(self) except -1
    cdef str label(self, int entry)
