"""The columnar corpus: all nodes of all trees in preorder, as arrays of integers."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from treebanks._vocabulary import Vocabulary
from treebase.tree import Tree

__all__ = ["Corpus", "Sentence", "Vocabulary"]


class Sentence(NamedTuple):
    """A tree's words, and for each of its nodes and its end, how many words come before."""

    words: list[str]
    offsets: list[int]


@dataclass(frozen=True, eq=False, repr=False)
class Corpus:
    """A sequence of trees, made by `load` or `Corpus.from_trees`.

    Nodes are numbered from 0 through the whole corpus. A node's first child is the next node,
    and its next sibling stands at its end, so three columns give every axis.
    """

    vocabulary: Vocabulary
    files: Sequence[str]
    # By node: its entry in the vocabulary, its parent or -1, the first node after its subtree.
    labels: "array[int]"
    parents: "array[int]"
    ends: "array[int]"
    # By tree: its root, its place in `files`, its number within that file.
    roots: "array[int]"
    tree_files: "array[int]"
    tree_numbers: "array[int]"

    @classmethod
    def from_trees(cls, trees: Iterable[Tree]) -> "Corpus":
        """The corpus of these trees, whose nodes may carry any set of labels."""
        vocabulary = Vocabulary()
        labels, parents, roots = array("i"), array("i"), array("i")
        for tree in trees:
            roots.append(len(labels))
            pending = [(tree, -1)]
            while pending:
                node, parent = pending.pop()
                pending += [(child, len(labels)) for child in reversed(node.children)]
                labels.append(vocabulary.add(node.labels))
                parents.append(parent)
        ends = array("i", range(1, len(labels) + 1))
        for child in reversed(range(len(labels))):
            if (parent := parents[child]) >= 0:
                ends[parent] = max(ends[parent], ends[child])
        files, numbers = array("i", [0]) * len(roots), array("i", range(1, len(roots) + 1))
        return cls(vocabulary, ["<trees>"], labels, parents, ends, roots, files, numbers)

    def __len__(self) -> int:
        return len(self.roots)

    def __getitem__(self, index: int) -> Tree:
        return self.subtree(self.roots[index])

    def __iter__(self) -> Iterator[Tree]:
        return map(self.subtree, self.roots)

    def __repr__(self) -> str:
        return f"<Corpus of {len(self):,} trees, {len(self.labels):,} nodes>"

    def tree_index(self, node: int) -> int:
        """The index of the tree that holds the node."""
        return bisect_right(self.roots, node) - 1

    def label(self, node: int) -> str:
        """The node's label, as `Tree.label` gives it."""
        entry, sets = self.labels[node], self.vocabulary.label_sets
        return Tree(sets[entry]).label if entry in sets else self.vocabulary[entry]

    def children(self, node: int) -> Iterator[int]:
        child = node + 1
        while child < self.ends[node]:
            yield child
            child = self.ends[child]

    def subtree(self, node: int) -> Tree:
        sets = self.vocabulary.label_sets
        return Tree.from_preorder(
            (sets.get(self.labels[n], self.label(n)), sum(1 for _ in self.children(n)))
            for n in range(node, self.ends[node])
        )

    def tree_id(self, index: int) -> str | None:
        """The name that a Penn-historical `(ID …)` gives the tree."""
        leaf = self._id_leaf(self.roots[index])
        return None if leaf < 0 else self.label(leaf)

    def sentence(self, index: int) -> Sentence:
        """The tree's words, which its id is not among."""
        root = self.roots[index]
        omitted = self._id_leaf(root)
        words, offsets = self.vocabulary.leaves(self.labels, self.ends, root, omitted)
        if self.vocabulary.label_sets:
            nodes = range(root, self.ends[root])
            words = [self.label(n) for n in nodes if self.ends[n] == n + 1 and n != omitted]
        return Sentence(words, offsets)

    def _id_leaf(self, root: int) -> int:
        # Under any other root, `ID` is a part of speech like another.
        if self.label(root) in ("", "ROOT", "TOP"):
            for child in self.children(root):
                if self.ends[child] == child + 2 and self.label(child) == "ID":
                    return child + 1
        return -1
