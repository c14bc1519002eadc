"""The product of a hypergraph of derivations with an algebra that evaluates their derived trees.

This is the intersection of an inside-out tree grammar with a deterministic tree automaton. A
derivation item is paired with the values of its arguments and of its result. Arguments are not
guessed: work starts at the top, and an item is only entered with values that some caller passes.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from grammars.cftg.syntax import Call, Parameter, Term, Terminal, parameters_of, pop
from parsing._hypergraph import HEDGE, NIL, Builder, Hypergraph
from treebase.budget import checkpoint
from treebase.numbering import Numbering

V = TypeVar("V", bound=Hashable)

Algebra: TypeAlias = Callable[[str, Sequence[V]], V | None]
"""A tree's value from its label and its children's, or None if no wanted tree contains it."""

_DEAD = 0
_FINISHED = -1


class Operation(NamedTuple):
    """What a derivation node does: its value is `term`, given `rank` arguments.

    The term's calls stand for the node's children, one each, **in postorder**: in `A(B, C(y1))`
    the children are B, C, A. The names of the calls mean nothing here.
    """

    term: Term
    rank: int = 0
    name: str | None = None
    """Its label in a derivation tree for people. Without one, its children take its place."""
    origin: object = None
    """Whatever the formalism's views need to know."""


class Guesses(NamedTuple, Generic[V]):
    """Makes leaves nondeterministic, which is sound only if no operation copies or deletes."""

    of_leaf: Callable[[str], Sequence[tuple[V, int]]]
    """A leaf's possible values, each with the number of its weight."""
    join: Callable[[int, int], int]
    """The number of a product of weights."""


class _Paused(NamedTuple):
    """An operation's evaluation, stopped at a call. A finished one has only its result."""

    operation: int
    position: int
    stack: tuple[int, ...]
    arguments: tuple[int, ...]


_Goal: TypeAlias = tuple[int, tuple[int, ...] | _Paused]
"""A node with its arguments, or a hedge with the evaluation that is to consume it."""


class _Table:
    """A goal's results so far, each with its new item, and those who wait for them."""

    __slots__ = ("announced", "items", "label", "waiting")

    def __init__(self, label: int) -> None:
        self.label = label
        self.items: dict[int, int] = {}
        self.announced: list[tuple[int, int]] = []
        self.waiting: list[tuple[_Table, _Paused | None, int, int]] = []


class TermProduct(Generic[V]):
    """Evaluates every derivation at once. It ends if the algebra reaches finitely many values.

    With Q values, ranks up to M and D calls in a term, it takes O(edges × Q^(M+D+1)) time.
    A dead value is passed on like any other if some operation may delete it.
    """

    def __init__(
        self,
        graph: Hypergraph,
        operations: Sequence[Operation],
        algebra: Algebra[V],
        guesses: Guesses[V] | None = None,
    ) -> None:
        self._guesses = guesses
        self._graph, self._operations, self._algebra = graph, operations, algebra
        self._deletes = any(len(set(parameters_of(o.term))) < o.rank for o in operations)
        self._values: Numbering[V | None] = Numbering([None])
        self._applied: dict[tuple[str, tuple[int, ...]], int] = {}
        self._builder = Builder()
        self._tables: dict[_Goal, _Table] = {}
        self._new_goals: list[_Goal] = []
        self._new_results: list[tuple[_Table, int, int]] = []
        roots = [(self._table((root, ())), rule) for root, _, rule in graph.edges(graph.top)]
        self._saturate()
        self._roots = [
            (value, item, rule)
            for table, rule in roots
            for number, item in table.items.items()
            if (value := self._values[number]) is not None
        ]

    def values(self) -> list[V]:
        """The values of the whole trees, each once."""
        return list(dict.fromkeys(value for value, _, _ in self._roots))

    def graph(self, weigh: Callable[[V, int], int | None]) -> Hypergraph:
        """The derivations that `weigh` keeps, each once. It may be asked for only once.

        `weigh` gets a tree's value and its top edge's rule, and gives the new rule or None.
        """
        top = self._builder.item(HEDGE)
        for value, item, rule in self._roots:
            if (new := weigh(value, rule)) is not None:
                self._builder.edge(top, item, NIL, new)
        return self._builder.finish_hedge(top)

    def _saturate(self) -> None:
        while self._new_goals or self._new_results:
            checkpoint()
            if self._new_goals:
                self._enter(self._new_goals.pop())
                continue
            table, value, item = self._new_results.pop()
            table.announced.append((value, item))
            # Those who start to wait in this loop are served from `announced`.
            for waiter in table.waiting[:]:
                self._serve(*waiter, value, item)

    def _table(self, goal: _Goal) -> _Table:
        table = self._tables.get(goal)
        if table is None:
            table = self._tables[goal] = _Table(self._graph.label(goal[0]))
            self._new_goals.append(goal)
        return table

    def _enter(self, goal: _Goal) -> None:
        item, given = goal
        head = self._tables[goal]
        if isinstance(given, _Paused):
            rank = self._operations[given.operation].term[given.position].rank
            stack = list(given.stack)
            passed = pop(stack, rank)
            paused = given._replace(stack=tuple(stack))
            for child, rest, rule in self._graph.edges(item):
                self._wait(self._table((child, passed)), head, paused, rest, rule)
            return
        for children, _, rule in self._graph.edges(item):
            for started, joined in self._runs(head.label, 0, [], given, rule):
                self._go_on(head, NIL, children, started, joined)

    def _wait(
        self, table: _Table, head: _Table, paused: _Paused | None, other: int, rule: int
    ) -> None:
        table.waiting.append((head, paused, other, rule))
        for value, item in table.announced:
            self._serve(head, paused, other, rule, value, item)

    def _serve(
        self, head: _Table, paused: _Paused | None, other: int, rule: int, value: int, item: int
    ) -> None:
        """Use a result: a child's, with the old hedge `other` still to come, or else (without
        `paused`) that of the later children, with the new node `other` before them."""
        if paused is None:
            self._link(head, value, other, item, rule)
            return
        operation, position, stack, arguments = paused
        runs = self._runs(operation, position + 1, [*stack, value], arguments, rule)
        for resumed, joined in runs:
            self._go_on(head, item, other, resumed, joined)

    def _go_on(self, head: _Table, first: int, rest: int, paused: _Paused, rule: int) -> None:
        if (paused.position == _FINISHED) != (rest == NIL):
            raise ValueError("a derivation node needs one child for each call of its operation")
        if rest == NIL:
            self._link(head, paused.stack[0], first, NIL, rule)
        else:
            self._wait(self._table((rest, paused)), head, None, first, rule)

    def _link(self, head: _Table, value: int, first: int, rest: int, rule: int) -> None:
        item = head.items.get(value)
        if item is None:
            item = head.items[value] = self._builder.item(head.label)
            self._new_results.append((head, value, item))
        if head.label == HEDGE:
            self._builder.edge(item, first, rest, rule)
        else:
            self._builder.edge(item, rest, NIL, rule)

    def _runs(
        self, operation: int, start: int, stack: list[int], arguments: tuple[int, ...], rule: int
    ) -> Iterator[tuple[_Paused, int]]:
        """Evaluate up to the next call or the end, once for each guess that is not dead."""
        term, guesses = self._operations[operation].term, self._guesses
        pending = [(start, stack, rule)]
        while pending:
            start, stack, rule = pending.pop()
            for position in range(start, len(term)):
                symbol = term[position]
                if isinstance(symbol, Call):
                    needed = parameters_of(term[position:])
                    kept = [v if n in needed else _DEAD for n, v in enumerate(arguments, 1)]
                    yield _Paused(operation, position, tuple(stack), tuple(kept)), rule
                    break
                if isinstance(symbol, Parameter):
                    stack.append(arguments[symbol.number - 1])
                elif guesses is not None and not symbol.rank:
                    checkpoint()
                    pending += [
                        (position + 1, [*stack, self._values.number(v)], guesses.join(rule, weight))
                        for v, weight in guesses.of_leaf(symbol.label)
                    ]
                    break
                else:
                    stack.append(self._apply(symbol, pop(stack, symbol.rank)))
                    if stack[-1] == _DEAD and not self._deletes:
                        break
            else:
                yield _Paused(operation, _FINISHED, tuple(stack), ()), rule

    def _apply(self, symbol: Terminal, children: tuple[int, ...]) -> int:
        key = symbol.label, children
        if key not in self._applied:
            below = [v for child in children if (v := self._values[child]) is not None]
            value = self._algebra(symbol.label, below) if len(below) == len(children) else None
            self._applied[key] = self._values.number(value)
        return self._applied[key]
