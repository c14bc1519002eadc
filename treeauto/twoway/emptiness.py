"""Emptiness of a 2ATA: the interfaces that finite hedges have, as a symbolic least fixpoint."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import TypeAlias

from treeauto._bdd import Bdds
from treeauto.alphabet import Alphabet
from treeauto.twoway.automaton import DOWNWARD, Direction, TwoWayAutomaton
from treeauto.twoway.interfaces import (
    PLACES,
    ROOT,
    Assumption,
    Claim,
    Interfaces,
    LetterBit,
    Return,
)
from treeauto.witness import NIL_HEDGE, Hedge, hedge, witness_tree
from treebase.budget import checkpoint
from treebase.recursion import Steps, recurse
from treebase.tree import Tree

_CLUSTER_NODES = 5_000

# A place, the interface wanted there, and the least height of a hedge that has it.
_Goal: TypeAlias = tuple[Direction, int, int]


class Emptiness:
    """Decides whether a 2ATA accepts any tree over an alphabet.

    Round k finds the interfaces of the hedges whose encoding is at most k high. It stops once
    a root accepts, or nothing new comes. Time is single exponential in the number of states.
    """

    def __init__(self, automaton: TwoWayAutomaton, alphabet: Alphabet) -> None:
        self._interfaces = interfaces = Interfaces(automaton, alphabet)
        self._bdds = bdds = interfaces.bdds
        self._relations = {place: _Relation(interfaces, place) for place in PLACES}
        nil = {d: bdds.cube({interfaces.not_nil + d: False}) for d in DOWNWARD}
        # Per round, the interfaces found for children and for siblings, in their own copies.
        self._rounds = [nil]
        while not self._relations[ROOT].image(*self._rounds[-1].values()):
            checkpoint()
            below = self._rounds[-1].values()
            found = {
                d: bdds.either(nil[d], bdds.shift(self._relations[d].image(*below), d))
                for d in DOWNWARD
            }
            if found == self._rounds[-1]:
                self.is_empty = True
                return
            self._rounds.append(found)
        self.is_empty = False

    def witness(self) -> Tree | None:
        """An accepted tree of least height, in which each node has as little below as it can.

        Raises `WitnessTooLarge` if that tree is too large to hand out.
        """
        if self.is_empty:
            return None
        return witness_tree(recurse(self._hedge, (ROOT, 1, len(self._rounds))))

    def _hedge(self, goal: _Goal) -> Steps[_Goal, Hedge]:
        """A hedge for the place that has the wanted interface."""
        bdds, interfaces, (place, wanted, height) = self._bdds, self._interfaces, goal
        relation, rounds = self._relations[place], self._rounds

        def possible(children: int, siblings: int) -> bool:
            first, later = DOWNWARD
            return relation.image(rounds[children][first], rounds[siblings][later], wanted) != 0

        siblings = _least(height, lambda k: possible(height - 1, k))
        children = _least(height, lambda k: possible(k, siblings))
        heights = dict(zip(DOWNWARD, (children, siblings), strict=True))
        choices = relation.choices(wanted, *(rounds[k][d] for d, k in heights.items()))
        assignment = bdds.pick(choices, relation.generous)
        parts = []
        for direction, k in heights.items():
            if k:
                parts.append((yield direction, relation.interface(assignment, direction), k))
            else:
                parts.append(NIL_HEDGE)
        return hedge(interfaces.letter(assignment), *parts)


def _least(limit: int, holds: Callable[[int], bool]) -> int:
    """The least number below the limit with a property that, once it holds, keeps holding."""
    if limit == 1 or holds(0):
        return 0
    if not holds(limit - 2):
        return limit - 1
    return bisect_left(range(limit), True, 1, limit - 2, key=holds)


class _Relation:
    """The constraints of one place, joined into clusters of bounded size."""

    def __init__(self, interfaces: Interfaces, place: Direction) -> None:
        self._bdds = bdds = interfaces.bdds
        self._interfaces = interfaces
        slots = interfaces.slots
        self._clusters = _clustered(bdds, interfaces.constraints[place])
        if place != ROOT:
            self._clusters[-1] = bdds.both(self._clusters[-1], bdds.variable(interfaces.not_nil))
        # A variable of the letter or the children goes as soon as no later cluster reads it.
        early = {v + (not isinstance(slot, LetterBit)) for slot, v in slots.items()}
        self._cubes: list[int] = []
        for cluster in reversed(self._clusters[1:]):
            last_read = early & bdds.support(cluster)
            self._cubes.insert(0, bdds.cube(dict.fromkeys(last_read, True)))
            early -= last_read
        self._cubes.insert(0, bdds.cube(dict.fromkeys(early, True)))
        self._siblings = bdds.cube({v + Direction.NEXT_SIBLING: True for v in slots.values()})
        # The variables that ask the least of a hedge when they are true.
        self.generous = {
            v + d
            for slot, v in slots.items()
            if isinstance(slot, Assumption | Return)
            for d in DOWNWARD
        }

    def image(self, children: int, siblings: int, among: int = 1) -> int:
        """The interfaces of the hedges made from these, within `among`."""
        bdds = self._bdds
        reached = bdds.both(children, among)
        for cluster, cube in zip(self._clusters, self._cubes, strict=True):
            reached = bdds.and_exists(reached, cluster, cube)
        return bdds.and_exists(reached, siblings, self._siblings)

    def choices(self, wanted: int, children: int, siblings: int) -> int:
        """Every way to make a hedge with a wanted interface from these."""
        bdds = self._bdds
        choices = bdds.both(wanted, children)
        for cluster in self._clusters:
            choices = bdds.both(choices, cluster)
        return bdds.both(choices, siblings)

    def interface(self, assignment: dict[int, bool], direction: Direction) -> int:
        """The interface that the assignment gives a neighbour, in that hedge's own variables."""
        own = {}
        for slot, variable in self._interfaces.slots.items():
            if isinstance(slot, Claim | Assumption | Return):
                copy = variable + direction
                own[variable] = assignment.get(copy, copy in self.generous)
        return self._bdds.cube(own)


def _clustered(bdds: Bdds, constraints: Iterable[int]) -> list[int]:
    clusters = [1]
    for constraint in constraints:
        joined = bdds.both(clusters[-1], constraint)
        if clusters[-1] == 1 or bdds.size(joined) <= _CLUSTER_NODES:
            clusters[-1] = joined
        else:
            clusters.append(constraint)
    return clusters
