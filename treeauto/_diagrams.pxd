from libc.stdint cimport int32_t, uint32_t, uint64_t
from libcpp.vector cimport vector

cdef enum:
    # The variable of a leaf, which comes after every real one.
    LEAF = 0x7FFFFFFF

cdef struct Node:
    int32_t variable
    int32_t low  # In a leaf, its value.
    int32_t high

cdef struct Remembered:
    int32_t a
    int32_t b
    int32_t c
    int32_t result


cdef inline uint32_t mix(uint32_t a, uint32_t b, uint32_t c) noexcept nogil:
    cdef uint64_t h = (a * 0x9E3779B97F4A7C15ULL + b) * 0xC2B2AE3D27D4EB4FULL + c
    return <uint32_t>(((h ^ (h >> 29)) * 0x9E3779B97F4A7C15ULL) >> 32)


cdef class Diagrams:
    cdef vector[Node] nodes
    cdef vector[int32_t] slots

    cdef int32_t intern(self, int32_t variable, int32_t low, int32_t high) except -1
    cdef int grow(self) except -1


cdef inline int32_t branch(Diagrams store, int32_t variable, int32_t low, int32_t high) except -1:
    return low if low == high else store.intern(variable, low, high)


cdef inline int32_t leaf(Diagrams store, int32_t value) except -1:
    return store.intern(LEAF, value, 0)
