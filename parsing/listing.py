"""Lists a forest's trees lazily, smallest first.

This is the recursive enumeration of k best derivations: an item's next derivation is an unused
edge, or an earlier derivation with one tail moved on to its own next. Cycles do no harm, since
each passes through a node, so a derivation only ever asks about strictly smaller ones.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from parsing._hypergraph import HEDGE, NIL, Hypergraph
from treebase.budget import checkpoint
from treebase.recursion import Steps, recurse
from treebase.tree import Tree

_Ranked: TypeAlias = tuple[int, int]
"""An item, and the rank from 0 of one of its derivations."""

_Hedge: TypeAlias = "tuple[Tree, _Hedge] | None"
"""A linked list, so that hedges share their ends. A node is held as a hedge of one."""


class _Derivation(NamedTuple):
    size: float
    left: _Ranked
    right: _Ranked


def smallest_first(graph: Hypergraph, labels: Sequence[str]) -> Iterator[Tree]:
    """The trees by number of nodes. After O(edges × log edges), each costs about its size."""
    if not graph.edges(graph.top):
        return
    lister = _Lister(graph, labels)
    hedges: dict[_Ranked, _Hedge] = {(NIL, 0): None}
    for rank in count():
        checkpoint()
        if recurse(lister.derive, (graph.top, rank), lister.derivations) is None:
            return
        yield from _members(recurse(lister.build, (graph.top, rank), hedges))


class _Lister:
    def __init__(self, graph: Hypergraph, labels: Sequence[str]) -> None:
        self.graph = graph
        self.labels = labels
        self.sizes, self.best_edges = graph.smallest()
        self.derivations: dict[_Ranked, _Derivation | None] = {(NIL, 1): None}
        self.candidates: dict[int, list[_Derivation]] = {}

    def known(self, ranked: _Ranked) -> _Derivation:
        """A derivation that has been found, or an item's smallest."""
        derivation = self.derivations.get(ranked)
        if derivation is None:
            item, _ = ranked
            left, right, _ = self.graph.edges(item)[self.best_edges[item]]
            derivation = _Derivation(self.sizes[item], (left, 0), (right, 0))
            self.derivations[ranked] = derivation
        return derivation

    def derive(self, ranked: _Ranked) -> Steps[_Ranked, _Derivation | None]:
        """The derivation of this rank, if there is one. The one before it must be known."""
        item, rank = ranked
        if rank == 0:
            return self.known(ranked)
        if rank == 1:
            self.candidates[item] = self._unused_edges(item)
        candidates = self.candidates[item]
        _, left, right = self.known((item, rank - 1))
        successors = [(left, (right[0], right[1] + 1))]
        if right[1] == 0:  # So that each pair of ranks has one predecessor.
            successors.append(((left[0], left[1] + 1), right))
        for tails in successors:
            size = float(self.graph.label(item) != HEDGE)
            for tail in tails:
                if tail[1] == 0:
                    size += self.sizes[tail[0]]
                elif (below := (yield tail)) is not None:
                    size += below.size
                else:
                    break
            else:
                heappush(candidates, _Derivation(size, *tails))
        return heappop(candidates) if candidates else None

    def build(self, ranked: _Ranked) -> Steps[_Ranked, _Hedge]:
        """The trees that a known derivation stands for."""
        _, left, right = self.known(ranked)
        below = yield left
        label = self.graph.label(ranked[0])
        if label != HEDGE:
            return Tree(self.labels[label], _members(below)), None
        (first,) = _members(below)
        return first, (yield right)

    def _unused_edges(self, item: int) -> list[_Derivation]:
        own = self.graph.label(item) != HEDGE
        candidates = [
            _Derivation(own + self.sizes[left] + self.sizes[right], (left, 0), (right, 0))
            for left, right, _ in self.graph.edges(item)
        ]
        del candidates[self.best_edges[item]]
        heapify(candidates)
        return candidates


def _members(hedge: _Hedge) -> Iterator[Tree]:
    while hedge is not None:
        tree, hedge = hedge
        yield tree
