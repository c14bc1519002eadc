"""A deterministic FCNS automaton as a table of decision diagrams."""

cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from treeauto._diagrams cimport LEAF, Diagrams, Node, branch, leaf

from treebase.budget import checkpoint


class TooManyStates(Exception):
    """A construction reached the limit that its caller set."""


@cython.final
cdef class Table(Diagrams):
    """The cell for the states of a node's children and later siblings is a diagram, which maps
    the bits of the node's letter to the state of the hedge.

    State 0 is the sink: it is not final and never left. Diagram 0 is its leaf.
    """

    def __cinit__(self):
        leaf(self, 0)

    @property
    def states(self):
        return self.final.size()

    def leaf(self, int32_t state):
        return leaf(self, state)

    def branch(self, int32_t variable, int32_t low, int32_t high):
        return branch(self, variable, low, high)

    def define(self, finals, cell):
        """Fill an empty table: `finals` has a flag per state, and `cell` gives the diagrams."""
        self.final = finals
        self.cells.assign(self.final.size() * self.final.size(), 0)
        for children in range(1, self.final.size()):
            for siblings in range(1, self.final.size()):
                self.cells[cell_index(children, siblings)] = cell(children, siblings)

    def is_final(self, size_t state):
        return self.final.at(state) != 0

    def cell(self, size_t children, size_t siblings):
        return self.cells.at(cell_index(children, siblings))

    def node(self, size_t diagram):
        """A leaf's state, or else the variable that the diagram tests and its two branches."""
        cdef Node node = self.nodes.at(diagram)
        if node.variable == LEAF:
            return node.low
        return node.variable, node.low, node.high

    def step(self, bits, size_t children, size_t siblings):
        """The state of a hedge at whose first node exactly these variables are true."""
        cdef Node node = self.nodes[self.cells.at(cell_index(children, siblings))]
        while node.variable != LEAF:
            node = self.nodes[node.high if node.variable in bits else node.low]
        return node.low

    cdef int open_shell(self, size_t state, size_t limit) except -1:
        """Add the cells in which `state` is the greater of the two, all leading to the sink."""
        cdef size_t size = (state + 1) * (state + 1)
        if self.final.size() > limit:
            raise TooManyStates
        if size > self.cells.capacity():
            checkpoint(2 * size * sizeof(int32_t))
            self.cells.reserve(2 * size)
        elif state > 64:
            checkpoint()
        self.cells.resize(size, 0)
        return 0
