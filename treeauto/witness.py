"""Building witnesses, which share their subtrees and may be far larger than their automaton."""

from typing import NamedTuple

from treebase.errors import WitnessTooLarge
from treebase.tree import Letter, Tree

MAX_WITNESS_NODES = 1_000_000


class Hedge(NamedTuple):
    """A row of sibling trees as a linked list, and how many nodes they have."""

    first: Tree | None
    rest: "Hedge | None"
    size: int


NIL_HEDGE = Hedge(None, None, 0)


def hedge(letter: Letter, children: Hedge, siblings: Hedge) -> Hedge:
    """The hedge whose first node has this letter and these children."""
    trees, row = [], children
    while row.first is not None and row.rest is not None:
        trees.append(row.first)
        row = row.rest
    return Hedge(Tree(letter, trees), siblings, 1 + children.size + siblings.size)


def witness_tree(root: Hedge) -> Tree:
    """The hedge's one tree. Raises `WitnessTooLarge` if nobody could print or check it."""
    if root.size > MAX_WITNESS_NODES:
        size = f"{root.size:,}" if root.size < 10**18 else f"some 2^{root.size.bit_length() - 1}"
        raise WitnessTooLarge(f"the smallest tree that was found has {size} nodes")
    assert root.first is not None
    return root.first
