"""Minimisation, by refining a partition of the states until no cell tells a class apart."""

from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from treeauto._diagrams cimport LEAF, Diagrams, Node, branch, leaf
from treeauto.symbolic._table cimport Table, cell_index
from treebase._pairs cimport PairTable

from treebase.budget import checkpoint


def minimise(Table table not None):
    """The smallest table with the same final hedges. All states must be reachable.

    A round takes O(states² + nodes). It splits classes by a hash of their rows and columns,
    and the last round compares the cells themselves, so a collision costs time only.
    """
    cdef size_t states = table.final.size(), state
    cdef vector[int32_t] classes, members, images
    cdef uint64_t seed = 0
    cdef size_t before
    for state in range(states):
        classes.push_back(table.final[state])
    split(classes, members, vector[uint64_t](states, <uint64_t>0))
    while members.size() < states:
        checkpoint()
        seed += 1
        before = members.size()
        images = relabelled(table, classes)
        split(classes, members, signatures(table, images, seed))
        if members.size() == before and is_stable(table, images, classes, members):
            return quotient(table, classes, members)
    return table


cdef vector[int32_t] relabelled(Table table, const vector[int32_t]& classes) except *:
    """For each diagram a number, equal for two if they lead to the same classes."""
    cdef Diagrams store = Diagrams()
    cdef vector[int32_t] images
    cdef Node node
    for node in table.nodes:
        if node.variable == LEAF:
            images.push_back(leaf(store, classes[node.low]))
        else:
            images.push_back(branch(store, node.variable, images[node.low], images[node.high]))
    return images


cdef inline uint64_t scrambled(uint64_t x) noexcept:
    x = (x ^ (x >> 31)) * 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 29)) * 0xBF58476D1CE4E5B9ULL
    return x ^ (x >> 32)


cdef vector[uint64_t] signatures(Table table, const vector[int32_t]& images, uint64_t seed) except *:
    cdef size_t states = table.final.size(), state, other
    cdef vector[uint64_t] hashes = vector[uint64_t](states, <uint64_t>0)
    cdef uint64_t image
    seed = scrambled(seed)
    for state in range(states):
        for other in range(state + 1):
            image = images[table.cells[cell_index(state, other)]]
            if image:
                hashes[state] += scrambled(seed + (image << 32 | 2 * other))
                hashes[other] += scrambled(seed + (image << 32 | 2 * state + 1))
            image = images[table.cells[cell_index(other, state)]]
            if image and other < state:
                hashes[other] += scrambled(seed + (image << 32 | 2 * state))
                hashes[state] += scrambled(seed + (image << 32 | 2 * other + 1))
    return hashes


cdef int split(
    vector[int32_t]& classes, vector[int32_t]& members, const vector[uint64_t]& hashes
) except -1:
    """Split the classes by hash, number them in order, and list the first member of each."""
    cdef PairTable numbers = PairTable()
    cdef size_t state
    members.clear()
    for state in range(classes.size()):
        classes[state] = numbers.setdefault(classes[state], hashes[state] >> 33, members.size())
        if <size_t>classes[state] == members.size():
            members.push_back(state)
    return 0


cdef bint is_stable(
    Table table,
    const vector[int32_t]& images,
    const vector[int32_t]& classes,
    const vector[int32_t]& members,
) noexcept:
    cdef size_t state, other, first, second
    for state in range(classes.size()):
        first = members[classes[state]]
        for other in range(state + 1):
            second = members[classes[other]]
            if (
                images[table.cells[cell_index(state, other)]]
                != images[table.cells[cell_index(first, second)]]
                or images[table.cells[cell_index(other, state)]]
                != images[table.cells[cell_index(second, first)]]
            ):
                return False
    return True


cdef Table quotient(Table table, const vector[int32_t]& classes, const vector[int32_t]& members):
    cdef Table result = Table()
    cdef vector[int32_t] copies = vector[int32_t](table.nodes.size(), <int32_t>-1)
    cdef size_t children, siblings
    result.nil = classes[table.nil]
    result.cells.resize(members.size() * members.size())
    for children in range(members.size()):
        result.final.push_back(table.final[members[children]])
        for siblings in range(members.size()):
            result.cells[cell_index(children, siblings)] = copy(
                table,
                table.cells[cell_index(members[children], members[siblings])],
                classes,
                result,
                copies,
            )
    return result


cdef int32_t copy(
    Table table, int32_t f, const vector[int32_t]& classes, Table result, vector[int32_t]& copies
) except -1:
    cdef Node node = table.nodes[f]
    cdef int32_t low, high
    if copies[f] < 0 and node.variable == LEAF:
        copies[f] = leaf(result, classes[node.low])
    elif copies[f] < 0:
        low = copy(table, node.low, classes, result, copies)
        high = copy(table, node.high, classes, result, copies)
        copies[f] = branch(result, node.variable, low, high)
    return copies[f]
