cimport cython
from libcpp.vector cimport vector

cdef enum:
    NO_GATE = -2
    # The gate of the one marking that marks nothing.
    UNIT = 0

cdef struct Gate:
    int kind, left, right

cdef struct Measure:
    # A number of markings, and of the marks in all of them together.
    double markings, marks


@cython.final
cdef class Circuit:
    cdef vector[Gate] gates
    cdef int output
    cdef int add(self, int kind, int left, int right) except -1
    cdef int mark(self, int node, int mark) except -1
    cdef int both(self, int left, int right) except -1
    cdef int either(self, int left, int right) except -1
    cdef Measure measure(self) except *
