"""Checks and renumbers whole columns of integers."""

from cpython.array cimport array, clone


def in_range(const int[::1] column, int start, int stop):
    """Whether every value is in `range(start, stop)`."""
    cdef Py_ssize_t i
    cdef int outside = 0
    for i in range(column.shape[0]):
        outside |= (column[i] < start) | (column[i] >= stop)
    return not outside


def is_forest(const int[::1] parents, const int[::1] ends, const int[::1] roots):
    """Whether the columns describe trees in preorder, with exactly these roots.

    The roots must tile the whole, and each node's first child and its later siblings what lies
    below it. That is a local test, which needs no branch that could be mispredicted.
    """
    if parents.shape[0] != ends.shape[0] or parents.shape[0] >= (1U << 31) - 1:
        return False
    cdef int size = parents.shape[0], node = 0, tree, parent, end, limit, wrong = 0
    if not in_range(parents, -1, size) or not in_range(ends, 1, size + 1):
        return False
    for tree in range(roots.shape[0]):
        if node == size or roots[tree] != node or parents[node] != -1:
            return False
        node = ends[node]
    if node != size:
        return False
    for node in range(size):
        parent, end = parents[node], ends[node]
        limit = ends[parent if parent >= 0 else node]
        wrong |= (end <= node) | (end > limit)
        wrong |= (end > node + 1) & (parents[min(node + 1, size - 1)] != node)
        wrong |= (end < limit) & (parents[min(end, size - 1)] != parent)
    return not wrong


def is_word_order(const int[::1] positions, const int[::1] ends, const int[::1] roots):
    """Whether each tree of a forest numbers its words from 0, each once. A top has -1."""
    cdef bytearray marks = bytearray(positions.shape[0])
    cdef char* seen = marks
    cdef int tree, first, stop, node
    if positions.shape[0] != ends.shape[0]:
        return False
    for tree in range(roots.shape[0]):
        first, stop = roots[tree] + (positions[roots[tree]] == -1), ends[roots[tree]]
        if first == stop:
            return False
        for node in range(first, stop):
            if not 0 <= positions[node] < stop - first or seen[first + positions[node]]:
                return False
            seen[first + positions[node]] = True
    return True


def shifted(const int[::1] column, int amount):
    """The column with `amount` added to each value that is not negative."""
    cdef array result = clone(array("i"), column.shape[0], False)
    cdef Py_ssize_t i
    for i in range(column.shape[0]):
        result.data.as_ints[i] = column[i] + amount if column[i] >= 0 else column[i]
    return result


def renumbered(const int[::1] column, const int[::1] numbers):
    """`numbers[value]` for each value."""
    if not in_range(column, 0, numbers.shape[0]):
        raise IndexError("a value has no number")
    cdef array result = clone(array("i"), column.shape[0], False)
    cdef Py_ssize_t i
    for i in range(column.shape[0]):
        result.data.as_ints[i] = numbers[column[i]]
    return result
