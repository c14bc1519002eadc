"""From a core MSO formula to its minimal automaton, one subformula at a time."""

import heapq
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable

from logic.atoms import label_test
from logic.mso import primitives
from logic.mso.syntax import At, Equal, Exists, Member, Related, free_variables, is_set
from logic.printer import show
from logic.syntax import And, Constant, Formula, Iff, Not
from treeauto.symbolic.algebra import Algebra, Tracked, but_not
from treebase.errors import BudgetExceeded
from treebase.recursion import Steps, recurse

_NAMED_LENGTH = 200


class TableCompiler:
    """A formula's automaton accepts the trees, with a track per free variable, that satisfy it
    and in which each node variable marks exactly one node."""

    def __init__(
        self, algebra: Algebra, observe: Callable[[Formula, int], None] | None = None
    ) -> None:
        """`observe` is told the number of states of each compound subformula, as it is built."""
        self.algebra = algebra
        self._observe = observe
        self.compiled: dict[Formula, Tracked] = {}

    def compile(self, formula: Formula) -> Tracked:
        """The automaton. If a budget runs out, the error names the subformula at work."""
        return recurse(self._named_step, formula, self.compiled)

    def _named_step(self, formula: Formula) -> Steps[Formula, Tracked]:
        try:
            automaton = yield from self._step(formula)
        except (BudgetExceeded, MemoryError) as error:
            cause = error.cause if isinstance(error, BudgetExceeded) else "memory ran out"
            parts = [p.operand if isinstance(p, Not) else p for p in formula.operands()]
            sizes = [self.compiled[p].table.states for p in parts if p in self.compiled]
            largest = f", from parts of up to {max(sizes):,} states" if sizes else ""
            named = show(formula, _NAMED_LENGTH)
            raise BudgetExceeded(f"{cause} on the automaton of '{named}'{largest}") from None
        if self._observe is not None and isinstance(formula, Not | And | Iff | Exists):
            self._observe(formula, automaton.table.states)
        return automaton

    def _step(self, formula: Formula) -> Steps[Formula, Tracked]:
        algebra = self.algebra
        match formula:
            case Constant(value):
                return primitives.everything(algebra) if value else primitives.nothing(algebra)
            case At(atom, x):
                return algebra.marked_node(x, label_test(atom))
            case Member(x, nodes):
                return primitives.member(algebra, x, nodes)
            case Equal(x, y):
                return primitives.related(algebra, x, None, y)
            case Related(x, path, y):
                return primitives.related(algebra, x, path, y)
            case Not():
                return (yield from self._conjunction([formula]))
            case And(parts):
                return (yield from self._conjunction(parts))
            case Iff(left, right):
                variables = free_variables(formula)
                first = self._extended((yield left), variables)
                second = self._extended((yield right), variables)
                differ = algebra.combine(first, second, operator.ne)
                return self._less(primitives.everything(algebra), differ, variables)
            case Exists(variable, body):
                inner = yield body
                return algebra.project(inner, variable) if variable in inner.tracks else inner
        raise TypeError(formula)

    def _conjunction(self, parts: Iterable[Formula]) -> Steps[Formula, Tracked]:
        """Parts with the same variables are joined first. Then the groups are, each time taking
        the one that brings the fewest new variables. A negated part is subtracted."""
        groups: dict[frozenset[str], tuple[list[Tracked], list[Tracked]]]
        groups = defaultdict(lambda: ([], []))
        for part in parts:
            wanted, unwanted = groups[frozenset(free_variables(part))]
            if isinstance(part, Not):
                unwanted.append((yield part.operand))
            else:
                wanted.append((yield part))
                if wanted[-1].is_empty:
                    return wanted[-1]
        result = primitives.everything(self.algebra)
        while groups and not result.is_empty:
            known = set(result.tracks)
            variables = min(groups, key=lambda g: (len(g - known), not groups[g][0], -len(g)))
            wanted, unwanted = groups.pop(variables)
            if wanted:
                result = self.algebra.combine(result, self._joined(wanted, operator.and_))
            if unwanted := [self._extended(u, variables) for u in unwanted if not u.is_empty]:
                result = self._less(result, self._joined(unwanted, operator.or_), variables)
            result = self._extended(result, variables)
        return result

    def _joined(self, automata: list[Tracked], accepts: Callable[[bool, bool], bool]) -> Tracked:
        """The product of all, built from the two smallest each time."""
        heap = [(one.table.states, n, one) for n, one in enumerate(automata)]
        heapq.heapify(heap)
        for n in range(len(heap), 2 * len(heap) - 1):
            joined = self.algebra.combine(heapq.heappop(heap)[2], heapq.heappop(heap)[2], accepts)
            heapq.heappush(heap, (joined.table.states, n, joined))
        return heap[0][2]

    def _less(self, kept: Tracked, removed: Tracked, variables: Iterable[str]) -> Tracked:
        return self.algebra.combine(self._extended(kept, variables), removed, but_not)

    def _extended(self, automaton: Tracked, variables: Iterable[str]) -> Tracked:
        """The automaton, made to demand one node of each node variable that it does not read."""
        for variable in sorted(variables):
            if not is_set(variable) and variable not in automaton.tracks:
                one_node = primitives.singleton(self.algebra, variable)
                automaton = self.algebra.combine(automaton, one_node)
        return automaton
