"""Running a transducer on one string: the automaton of its outputs, and then their list."""

import heapq
import math
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple, TypeAlias

from morphology.symbols import OTHER, Transition
from treebase.budget import checkpoint
from treebase.errors import InputError, Unsupported
from treebase.graphs import strongly_connected_components
from treebase.semirings import Divergent
from treebase.text import normalise

# A position in the input and a state.
_Node: TypeAlias = tuple[int, int]
_Graph: TypeAlias = dict[_Node, list[tuple[_Node, str, float]]]
_END = (-1, -1)


class Reading(NamedTuple):
    """One output, with the natural log of the weight of its best path."""

    text: str
    logprob: float
    symbols: tuple[str, ...]


class Lookup:
    """A transducer indexed to read its upper side."""

    def __init__(
        self, arcs: Iterable[Transition], finals: Mapping[int, float], alphabet: frozenset[str]
    ) -> None:
        self._finals = finals
        self._alphabet = alphabet
        self._leaving: dict[tuple[int, str], list[Transition]] = {}
        for arc in arcs:
            self._leaving.setdefault((arc.source, arc.upper), []).append(arc)
        read = {symbol for _, symbol in self._leaving}
        long = [s for s in (alphabet if OTHER in read else read) if len(s) > 1]
        long.sort(key=len, reverse=True)
        self._symbol = re.compile("|".join([*map(re.escape, long), "."]), re.DOTALL)

    def readings(self, text: str, limit: int | None) -> list[Reading]:
        """The outputs for the text, which is cut into symbols by longest match."""
        if limit is not None and limit < 0:
            raise InputError(f"a limit cannot be negative, unlike {limit}")
        graph = self._paths(self._symbol.findall(normalise(text)))
        to_go = _fewest_symbols(graph)
        if (0, 0) not in to_go:
            return []
        graph = {node: [step for step in graph[node] if step[0] in to_go] for node in to_go}
        if any(symbol == OTHER for steps in graph.values() for _, symbol, _ in steps):
            raise Unsupported(f"'{text}' has endless results, in which any symbol may stand")
        outputs = _shortest_first(graph, to_go)
        if _writes_in_a_cycle(graph):
            if limit is None:
                some = ", ".join(f"'{reading.text}'" for reading in islice(outputs, 3))
                raise Unsupported(f"'{text}' has endless results: {some}, …")
            return list(islice(outputs, limit))
        return sorted(outputs, key=lambda r: (-round(r.logprob, 5), r.text))[:limit]

    def _paths(self, symbols: list[str]) -> _Graph:
        """The product with the input, whose accepting paths all end in `_END`."""
        graph: _Graph = {_END: []}
        pending = [(0, 0)]
        while pending:
            if (node := pending.pop()) in graph:
                continue
            if len(graph) % 4096 == 1:
                checkpoint()
            at, state = node
            steps = [((at, a.target), a.lower, a.cost) for a in self._leaving.get((state, ""), ())]
            if at < len(symbols):
                symbol = symbols[at]
                key = symbol if symbol in self._alphabet else OTHER
                for _, target, upper, lower, cost in self._leaving.get((state, key), ()):
                    steps.append(((at + 1, target), symbol if lower == upper else lower, cost))
            elif state in self._finals:
                steps.append((_END, "", self._finals[state]))
            graph[node] = steps
            pending += [step[0] for step in steps]
        return graph


def _fewest_symbols(graph: _Graph) -> dict[_Node, int]:
    """For each node that leads to the end, the length of the shortest output on the way."""
    entering: dict[_Node, list[tuple[_Node, str]]] = {}
    for node, steps in graph.items():
        for target, symbol, _ in steps:
            entering.setdefault(target, []).append((node, symbol))
    fewest: dict[_Node, int] = {}
    pending = deque([(_END, 0)])
    while pending:
        node, length = pending.popleft()
        if node not in fewest:
            fewest[node] = length
            for source, symbol in entering.get(node, ()):
                if symbol:
                    pending.append((source, length + 1))
                else:
                    pending.appendleft((source, length))
    return fewest


def _writes_in_a_cycle(graph: _Graph) -> bool:
    # A cycle stays at one position of the input.
    staying = {n: [s[0] for s in steps if s[0][0] == n[0]] for n, steps in graph.items()}
    for component in strongly_connected_components(
        [node for node in graph if staying[node]], staying.__getitem__
    ):
        inside = set(component)
        if any(symbol and to in inside for node in inside for to, symbol, _ in graph[node]):
            return True
    return False


def _shortest_first(graph: _Graph, to_go: dict[_Node, int]) -> Iterator[Reading]:
    """Each output once, by A* over the prefixes of outputs, with polynomial delay."""
    pending: list[tuple[int, int, tuple[str, ...], dict[_Node, float]]] = [(0, 0, (), {(0, 0): 0})]
    while pending:
        checkpoint()
        *_, prefix, costs = heapq.heappop(pending)
        _follow_silent_steps(graph, costs)
        if _END in costs:
            yield Reading("".join(prefix), 0.0 - costs[_END], prefix)
        onward: dict[str, dict[_Node, float]] = {}
        for node, so_far in costs.items():
            for target, symbol, cost in graph[node]:
                if symbol:
                    reached = onward.setdefault(symbol, {})
                    reached[target] = min(so_far + cost, reached.get(target, math.inf))
        length = len(prefix) + 1
        for symbol, reached in onward.items():
            least = length + min(map(to_go.__getitem__, reached))
            heapq.heappush(pending, (least, -length, (*prefix, symbol), reached))


def _follow_silent_steps(graph: _Graph, costs: dict[_Node, float]) -> None:
    """Bellman and Ford's relaxation, since costs that are read from a file may be negative."""
    changed = set(costs)
    for _ in graph:
        sources, changed = changed, set()
        for node in sources:
            for target, symbol, cost in graph[node]:
                if not symbol and costs[node] + cost < costs.get(target, math.inf):
                    costs[target] = costs[node] + cost
                    changed.add(target)
        if not changed:
            return
    raise Divergent("a cycle of empty transitions weighs more than 1, so no path is the best")
