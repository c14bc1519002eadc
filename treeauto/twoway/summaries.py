"""A 2ATA as a deterministic bottom-up automaton, for intersecting it with forests."""

from collections.abc import Container, Hashable
from itertools import count
from typing import NamedTuple

from treeauto._bdd import Bdds
from treeauto.alphabet import LabelTest, passes
from treeauto.automaton import Deterministic
from treeauto.twoway.automaton import DOWNWARD, Direction, Move, TwoWayAutomaton
from treeauto.twoway.equations import Values, solve_at_node
from treebase.numbering import Numbering
from treebase.tree import Letter


class _Summary(NamedTuple):
    """All that the rest of a tree can observe of a hedge."""

    # For the hedge as a first child and as a next sibling: when each state that enters it that
    # way accepts, as a function of which states accept at the node that it was entered from.
    # None if the hedge cannot stand there in an accepted tree.
    entered: tuple[tuple[int, ...] | None, ...]
    is_final: bool
    is_nil: bool = False


class SummaryAutomaton(Deterministic[int]):
    """Accepts what the 2ATA accepts. A state numbers a summary, and 0 is the empty hedge."""

    def __init__(self, automaton: TwoWayAutomaton) -> None:
        self._automaton = automaton
        self._bdds = Bdds()
        variables = count()
        # Whether the node has a neighbour above, and whether a state accepts there.
        self._has = {-d: next(variables) for d in DOWNWARD}
        exits = dict.fromkeys(q for d in DOWNWARD for q in automaton.targets[Direction(-d)])
        self._exit = dict(zip(exits, variables, strict=False))
        self._summaries = Numbering([_Summary(((), ()), is_final=False, is_nil=True)])

    @property
    def nil(self) -> int:
        return 0

    def is_final(self, state: int) -> bool:
        return self._summaries[state].is_final

    def letter_class(self, letter: Letter) -> frozenset[LabelTest]:
        return frozenset(test for test in self._automaton.tests if passes(test, letter))

    def step(self, letter: Letter, children: int, siblings: int) -> int | None:
        return self.step_on(self.letter_class(letter), children, siblings)

    def step_on(self, passed: Container[LabelTest], children: int, siblings: int) -> int | None:
        """`step`, for a node at which exactly these tests hold."""
        automaton, bdds = self._automaton, self._bdds
        below: dict[Direction, Values] = {}
        for side, (direction, hedge) in enumerate(zip(DOWNWARD, (children, siblings), strict=True)):
            entered = self._summaries[hedge].entered[side]
            if entered is None:
                return None
            if hedge != self.nil:
                below[direction] = dict(zip(automaton.targets[direction], entered, strict=True))
        values = self._solve(passed, below)
        at_root = dict.fromkeys(self._has.values(), 0)
        summary = _Summary(
            tuple(self._entered(direction, values) for direction in DOWNWARD),
            siblings == self.nil and bdds.compose(values[automaton.initial], at_root) == 1,
        )
        is_dead = summary.entered == (None, None) and not summary.is_final
        return None if is_dead else self._summaries.number(summary)

    def _solve(self, passed: Container[LabelTest], below: dict[Direction, Values]) -> Values:
        bdds = self._bdds
        exiting: dict[int, Hashable] = {variable: state for state, variable in self._exit.items()}

        def leave(move: Move, values: Values) -> int:
            direction, state, vacuous = move
            if direction < 0:
                join = bdds.implies if vacuous else bdds.both
                return join(bdds.variable(self._has[direction]), bdds.variable(self._exit[state]))
            if direction not in below:
                return int(vacuous)
            summary = below[direction][state]
            if summary <= 1:
                return summary
            return bdds.compose(summary, {v: values[exiting[v]] for v in bdds.support(summary)})

        tests = {test: int(test in passed) for test in self._automaton.tests}
        return solve_at_node(self._automaton, bdds, tests, leave)

    def _entered(self, direction: Direction, values: Values) -> tuple[int, ...] | None:
        automaton, bdds = self._automaton, self._bdds
        position = {variable: int(way == -direction) for way, variable in self._has.items()}
        entered = {q: bdds.compose(values[q], position) for q in automaton.targets[direction]}
        if bdds.all(entered[state] for state in automaton.invariants) == 0:
            return None
        return tuple(entered.values())
