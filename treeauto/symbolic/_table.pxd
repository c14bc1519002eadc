cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from treeauto._diagrams cimport Diagrams


cdef inline size_t cell_index(size_t children, size_t siblings) noexcept nogil:
    """Cells lie in square shells, so a new state only appends to the table."""
    if children >= siblings:
        return children * children + siblings
    return siblings * siblings + siblings + 1 + children


@cython.final
cdef class Table(Diagrams):
    cdef vector[int32_t] cells
    cdef vector[char] final
    cdef public int32_t nil

    cdef int open_shell(self, size_t state, size_t limit) except -1
