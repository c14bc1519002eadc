"""Tregex patterns on a corpus: PDL finds the candidates, and a matcher does only what is left."""

from array import array
from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING

from logic.atoms import Atom
from logic.label_tables import label_table
from logic.pdl.evaluate import Evaluator, NodeSet, Optimisations, forest_of
from logic.pdl.plan import Batch
from logic.tregex._matcher import Matcher
from logic.tregex.program import Program, names_of
from logic.tregex.syntax import Group, OnCategory, Tregex
from logic.tregex.translate import bounds
from treebanks.corpus import Corpus, Vocabulary
from treebase.numbering import Numbering
from treebase.tree import basic_category

if TYPE_CHECKING:
    from treebanks.heads import HeadTable

_LARGE_TREE = 2000
"""From so many nodes on, it pays to find each relation's first target for a whole tree at once."""


class TregexEvaluator:
    """A pattern made ready to be run on any number of corpora."""

    def __init__(
        self,
        pattern: Tregex,
        optimisations: Optimisations | None = None,
        heads: "HeadTable | None" = None,
    ) -> None:
        self.names = names_of(pattern)
        self._upper, self._lower = bounds(pattern.condition)
        self._evaluator = cache(partial(Evaluator, optimisations=optimisations, heads=heads))
        self._program = cache(partial(Program, pattern))

    def select(self, corpus: Corpus) -> NodeSet:
        """The distinct nodes at which the pattern matches."""
        if self._upper is self._lower:
            return self._evaluator(self._upper).select(corpus)
        return self._matcher(corpus, every=False).nodes()

    def bindings(
        self, corpus: Corpus, *, every: bool
    ) -> Iterator[tuple[int, tuple[int | None, ...]]]:
        """Each matching node with its named nodes, lazily: the first way to match, or `every` way.

        The nodes that a relation leads to are tried in document order.
        """
        return iter(partial(self._matcher(corpus, every).advance, len(self.names)), None)

    def count_bindings(self, corpus: Corpus) -> int:
        """The number of ways to match, which is what Tregex counts."""
        return self._matcher(corpus, every=True).count()

    def _matcher(self, corpus: Corpus, every: bool) -> Matcher:
        program = self._program(every=every, dependency=corpus.is_dependency)
        strings: Numbering[str] = Numbering()
        *sets, candidates = self._evaluator(Batch((*program.formulas, self._upper))).select_each(
            corpus
        )
        return Matcher(
            forest_of(corpus),
            program.instructions,
            sets,
            [_table(key, corpus.vocabulary, strings) for key in program.keys],
            program.walks,
            len(program.registers),
            candidates.members(),
            every,
            _LARGE_TREE,
        )


def _table(key: Group | None, vocabulary: Vocabulary, strings: Numbering[str]) -> "array[int]":
    """By entry: the number of its basic category, or of the text that the group matches in it."""
    if key is None:
        return array("i", map(strings.number, map(basic_category, vocabulary.labels_from(0))))
    regex, table = key.regex, array("i", [0]) * len(vocabulary)
    atom: Atom = OnCategory(regex.pattern, regex.ignore_case) if key.basic else regex
    for entry in label_table(atom, vocabulary).entries:
        label = basic_category(vocabulary[entry]) if key.basic else vocabulary[entry]
        if found := regex.search(label):
            table[entry] = strings.number(found[key.number] or "")
    return table
