"""How many trees an automaton accepts, and which. Determinising makes runs and trees the same."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, TypeAlias

from treeauto.explicit.automaton import RankedAutomaton, Rows, Transition
from treeauto.explicit.emptiness import smallest_runs, trim
from treeauto.explicit.subsets import determinise
from treeauto.witness import MAX_WITNESS_NODES
from treebase.budget import checkpoint
from treebase.errors import WitnessTooLarge
from treebase.graphs import strongly_connected_components
from treebase.tree import Tree

_Linked: TypeAlias = tuple[Any, "_Linked"] | None


def is_finite(automaton: RankedAutomaton) -> bool:
    """Whether finitely many trees are accepted: no useful state lies below itself."""
    useful = trim(automaton)
    components = strongly_connected_components(useful.states, useful.below)
    return not any(others or state in useful.below(state) for state, *others in components)


def count(automaton: RankedAutomaton) -> int | float:
    """The exact number of accepted trees, or `math.inf`."""
    if not is_finite(automaton):
        return math.inf
    machine = determinise(trim(automaton))
    counts: dict[int, int] = {}
    for (state,) in strongly_connected_components(machine.states, machine.below):
        checkpoint()
        rows = (transition.children for transition in machine.into[state])
        counts[state] = sum(math.prod(counts[child] for child in row) for row in rows)
    return sum(counts[state] for state in machine.finals)


def count_by_size(automaton: RankedAutomaton, max_size: int) -> list[int]:
    """The numbers of accepted trees with 0, 1, …, `max_size` nodes.

    After determinisation it takes O(m · max_size²) multiplications.
    """
    machine = determinise(trim(automaton))
    # For each state and each row of states, the counts that are not zero, by size.
    of_state: list[dict[int, int]] = [{} for _ in machine.states]
    of_row: list[dict[int, int]] = [{} for _ in range(len(machine.rows.numbers) + 1)]
    of_row[Rows.EMPTY][0] = 1
    for size in range(1, max_size + 1):
        checkpoint()
        for (_, row), (state,) in machine.rows.parents.items():
            if ways := of_row[row].get(size - 1):
                of_state[state][size] = of_state[state].get(size, 0) + ways
        for (state, rest), row in machine.rows.numbers.items():
            after = of_row[rest]
            if ways := sum(n * after.get(size - k, 0) for k, n in of_state[state].items()):
                of_row[row][size] = ways
    return [sum(of_state[q].get(size, 0) for q in machine.finals) for size in range(max_size + 1)]


def trees(automaton: RankedAutomaton) -> Iterator[Tree]:
    """Every accepted tree once, those with the fewest nodes first.

    A tree is a series of choices in preorder. Each that is listed takes the smallest option from
    some point on, and puts the next option at each such point on the agenda. So after
    determinisation a tree of n nodes takes O(n) heap operations.
    """
    machine = determinise(trim(automaton))
    least = {state: size for state, (size, _) in smallest_runs(machine).items()}

    def size_of(transition: Transition) -> int:
        return 1 + sum(least[child] for child in transition.children)

    options = [sorted(transitions, key=size_of) for transitions in machine.into]
    order = itertools.count()
    # The size, a tie-break, the next state's option, the states to come, and the nodes so far.
    agenda: list[tuple[int, int, int, _Linked, _Linked]]
    agenda = sorted((least[q], next(order), 0, (q, None), None) for q in sorted(machine.finals))
    while agenda:
        checkpoint()
        size, _, option, pending, chosen = heapq.heappop(agenda)
        if size > MAX_WITNESS_NODES:
            raise WitnessTooLarge(f"the next tree has over {MAX_WITNESS_NODES:,} nodes")
        while pending is not None:
            state, rest = pending
            transition, *following = options[state][option : option + 2]
            for other in following:
                grown = size - size_of(transition) + size_of(other)
                heapq.heappush(agenda, (grown, next(order), option + 1, pending, chosen))
            option, pending, chosen = 0, rest, (transition.symbol, chosen)
            for child in reversed(transition.children):
                pending = child, pending
        symbols = []
        while chosen is not None:
            symbol, chosen = chosen
            symbols.append(symbol)
        yield Tree.from_preorder(reversed(symbols))
