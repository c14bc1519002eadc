"""Local tree languages: those that are fixed by their roots, and by what stands under what."""

from collections.abc import Iterable
from itertools import product
from typing import TypeAlias

from treeauto.explicit.automaton import Labels, RankedAutomaton, Symbol
from treeauto.explicit.emptiness import trim
from treeauto.explicit.inclusion import is_subset
from treebase.budget import checkpoint
from treebase.tree import Letter

Branch: TypeAlias = tuple[Letter, tuple[Symbol, ...]]
"""What an inner node carries, and its children's symbols."""


def local_language(
    roots: Iterable[tuple[Labels, int]],
    branches: Iterable[tuple[Labels, Iterable[tuple[Labels, int]]]],
) -> RankedAutomaton:
    """The trees whose root is among `roots`, and whose every inner node is among `branches`.

    A root is a pair `(label, rank)`, and a branch is a label with such a pair for each child.
    The automaton is deterministic: a node's state is its symbol.
    """
    finals = [Symbol.of(*root) for root in roots]
    inner = [(label, [Symbol.of(*child) for child in children]) for label, children in branches]
    mentioned = dict.fromkeys([*finals, *(child for _, children in inner for child in children)])
    leaves = [(symbol.letter, ()) for symbol in mentioned if symbol.rank == 0]
    return RankedAutomaton(
        ((label, row, Symbol.of(label, len(row))) for label, row in [*leaves, *inner]),
        finals,
        symbols=mentioned,
    )


def roots_and_branches(automaton: RankedAutomaton) -> tuple[list[Symbol], list[Branch]]:
    """The roots and the branches that occur in accepted trees, in sorted order."""
    useful = trim(automaton)
    symbols = [{transition.symbol for transition in into} for into in useful.into]
    branches: set[Branch] = set()
    for letter, children, _ in useful.transitions:
        for row in product(*(symbols[child] for child in children)) if children else ():
            checkpoint()
            branches.add((letter, row))
    return sorted({root for state in useful.finals for root in symbols[state]}), sorted(branches)


def local_hull(automaton: RankedAutomaton) -> RankedAutomaton:
    """The least local language that holds the automaton's, over the same alphabet."""
    hull = local_language(*roots_and_branches(automaton))
    return RankedAutomaton(hull.transitions, hull.finals, symbols=automaton.symbols)


def is_local(automaton: RankedAutomaton) -> bool:
    """Whether the language is local: whether it is its own local hull."""
    return is_subset(local_hull(automaton), automaton)
