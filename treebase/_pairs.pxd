cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector


@cython.final
cdef class PairTable:
    cdef vector[uint64_t] keys
    cdef vector[int] values
    cdef size_t size
    cdef int shift
    cdef size_t slot(self, uint64_t key) noexcept
    cdef int get(self, int first, int second, int default) noexcept
    cdef int setdefault(self, int first, int second, int value) except? -9
    cdef int grow(self) except -1
