"""A store of reduced, ordered decision diagrams with integer leaves."""

from treebase.budget import checkpoint


cdef class Diagrams:
    """A diagram is the index of its top node, and equal diagrams have equal indices.

    Variables are tested in increasing order. Nodes live as long as their store.
    """

    def __cinit__(self):
        self.slots.assign(256, -1)

    def __len__(self):
        return self.nodes.size()

    cdef int32_t intern(self, int32_t variable, int32_t low, int32_t high) except -1:
        cdef uint32_t mask = self.slots.size() - 1
        cdef uint32_t slot = mix(variable, low, high) & mask
        cdef int32_t index = self.slots[slot]
        cdef Node* node
        while index >= 0:
            node = &self.nodes[index]
            if node.low == low and node.high == high and node.variable == variable:
                return index
            slot = (slot + 1) & mask
            index = self.slots[slot]
        index = self.nodes.size()
        self.nodes.push_back(Node(variable, low, high))
        self.slots[slot] = index
        if 2 * self.nodes.size() > mask:
            self.grow()
        return index

    cdef int grow(self) except -1:
        cdef size_t size = 2 * self.slots.size(), index
        cdef uint32_t slot
        cdef Node* node
        if size > <size_t>1 << 31:
            raise MemoryError
        checkpoint(size * (sizeof(int32_t) + sizeof(Node) // 2))
        self.nodes.reserve(size // 2 + 1)
        self.slots.assign(size, -1)
        for index in range(self.nodes.size()):
            node = &self.nodes[index]
            slot = mix(node.variable, node.low, node.high) & (size - 1)
            while self.slots[slot] >= 0:
                slot = (slot + 1) & (size - 1)
            self.slots[slot] = index
        return 0
