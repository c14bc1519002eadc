"""The hash table that the kernels share."""

cimport cython

from treebase.budget import checkpoint

cdef uint64_t VACANT = <uint64_t>-1


cdef inline uint64_t packed(int first, int second) noexcept:
    return <uint64_t>first << 32 | <unsigned int>second


@cython.final
cdef class PairTable:
    """A hash table from pairs of natural numbers to integers, with open addressing."""

    def __cinit__(self):
        self.shift = 64 - 6
        self.keys.assign(1 << 6, VACANT)
        self.values.resize(1 << 6)

    cdef size_t slot(self, uint64_t key) noexcept:
        cdef size_t at = (key * 0x9E3779B97F4A7C15ULL) >> self.shift
        while self.keys[at] != key and self.keys[at] != VACANT:
            at = (at + 1) & (self.keys.size() - 1)
        return at

    cdef int get(self, int first, int second, int default) noexcept:
        cdef size_t at = self.slot(packed(first, second))
        return default if self.keys[at] == VACANT else self.values[at]

    cdef int setdefault(self, int first, int second, int value) except? -9:
        cdef uint64_t key = packed(first, second)
        cdef size_t at = self.slot(key)
        if self.keys[at] == key:
            return self.values[at]
        self.keys[at] = key
        self.values[at] = value
        self.size += 1
        if 2 * self.size > self.keys.size():
            self.grow()
        return value

    cdef int grow(self) except -1:
        cdef vector[uint64_t] keys
        cdef vector[int] values
        cdef size_t old, at
        if self.size > 1 << 16:
            checkpoint(24 * self.keys.size())
        keys.assign(2 * self.keys.size(), VACANT)
        values.resize(keys.size())
        keys.swap(self.keys)
        values.swap(self.values)
        self.shift -= 1
        for old in range(keys.size()):
            if keys[old] != VACANT:
                at = self.slot(keys[old])
                self.keys[at] = keys[old]
                self.values[at] = values[old]
        return 0
