"""Lets a tag admit a word that a TAG's lexicon lacks under it."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from grammars.tag.syntax import TAG, Anchored, Entry
from treebase.lattices import Arc


class NewWords:
    """The tags of a grammar's words, and the trees that each tag anchors. Takes linear time."""

    def __init__(self, grammar: TAG) -> None:
        self._grammar = grammar
        self._known: set[tuple[str, str | None]] = set()
        self._rarest: dict[str, dict[str, Fraction | None]] = {}
        anchors = {}
        for tree in grammar.trees:
            for node, after in zip(tree.nodes, (*tree.nodes[1:], None), strict=True):
                if node.kind == "anchor":
                    anchors[tree.name] = node.label
                elif node.kind == "word" and after is not None and after.arity == 1:
                    self._known.add((node.label, after.label))
        for entry in grammar.lexicon:
            for name in grammar.families[entry.target] if entry.is_family else [entry.target]:
                self._known.add((entry.word, anchors[name]))
                trees = self._rarest.setdefault(anchors[name], {})
                trees[name] = min(trees.get(name, entry.weight), entry.weight, key=_or_one)

    def among(self, arcs: Iterable[Arc]) -> dict[str, Collection[str]]:
        """The words that the grammar has under none of their tags, with those tags."""
        given: dict[str, dict[str | None, None]] = {}
        for arc in arcs:
            given.setdefault(arc.word or "", {})[arc.tag] = None
        return {
            word: [tag for tag in tags if tag is not None]
            for word, tags in given.items()
            if not (None in tags and word in self._grammar.words)
            and not any((word, tag) in self._known for tag in tags)
        }

    def trees(self, word: str, tag: str) -> list[Anchored]:
        """The word in each tree that some word anchors under the tag, weighing as the rarest."""
        rarest = self._rarest.get(tag, {})
        entries = (Entry(word, name, weight=weight) for name, weight in rarest.items())
        return self._grammar.anchored_by(entries)


def _or_one(weight: Fraction | None) -> Fraction:
    return Fraction(1) if weight is None else weight
