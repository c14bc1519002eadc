"""The first-child/next-sibling (FCNS) encoding of unranked trees as binary trees."""

from collections.abc import Sequence

from treebase.errors import InputError
from treebase.tree import Letter, Tree

NIL = "#"
"""The leaf that stands for no node. Nodes that are labelled so have rank 2, and stay apart."""

_NIL_TREE = Tree(NIL)


def fcns_encode(tree: Tree) -> Tree:
    """The binary tree in which each node has under it its first child and its next sibling, with
    a leaf `#` for either that is missing. A tree of n nodes gives one of 2n + 1."""

    def row(nodes: Sequence[Tree], children: list[Tree]) -> Tree:
        encoded = _NIL_TREE
        for node, below in zip(reversed(nodes), reversed(children), strict=True):
            encoded = Tree(node.labels, (below, encoded))
        return encoded

    return row([tree], [tree.fold(lambda node, below: row(node.children, below))])


def fcns_closure(tree: Tree) -> Tree:
    """The encoding as the first child of an extra root `#`, whose second child is a leaf `#`."""
    return Tree(NIL, (fcns_encode(tree), _NIL_TREE))


def fcns_addresses(tree: Tree) -> dict[str, Letter]:
    """The encoding with no `#`, as the labels at each address: 0 leads to the first child, and 1
    to the next sibling."""
    labels, pending = {}, [("", tree)]
    while pending:
        address, node = pending.pop()
        labels[address] = node.labels
        pending += reversed([(f"{address}0{'1' * n}", c) for n, c in enumerate(node.children)])
    return labels


def fcns_decode(binary: Tree, *, closure: bool = False) -> Tree:
    """The tree that has this encoding, or this closure. Raises `InputError` if none has."""

    def reversed_row(node: Tree, rows: list[list[Tree]]) -> list[Tree]:
        if node == _NIL_TREE:
            return []
        if len(rows) != 2:
            raise InputError(f"this is no FCNS encoding: '{node.label}' has rank {len(rows)}")
        children, siblings = rows
        siblings.append(Tree(node.labels, reversed(children)))
        return siblings

    roots = binary.fold(reversed_row)
    if closure:
        if [root.labels for root in roots] != [(NIL,)]:
            raise InputError(f"this is no closure: its root is not '{NIL}' over a tree and '{NIL}'")
        roots = list(roots[0].children)
    if len(roots) != 1:
        raise InputError(f"this encodes a row of {len(roots)} trees, not one tree")
    return roots[0]
