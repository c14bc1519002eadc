"""Queries on treebanks, and their matches."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, overload

from logic.atoms import Category, Label, atoms_of
from logic.label_tables import label_table
from logic.mso.syntax import Mso
from logic.pdl.evaluate import Evaluator, NodeSet, Optimisations
from logic.syntax import Formula
from treebanks.corpus import Corpus, Sentence, Vocabulary
from treebase.errors import warn
from treebase.tree import Tree

if TYPE_CHECKING:
    from logic.mso.evaluate import Solutions, Values


@dataclass(frozen=True, repr=False)
class Match:
    """A node at which a formula holds. Each property is worked out when it is asked for.

    For MSO, the node is the value of the first node variable, or else the root.
    """

    _corpus: Corpus
    _node: int
    _variables: tuple[str, ...] = ()
    _values: "Values" = ()

    @property
    def bindings(self) -> dict[str, int | frozenset[int]]:
        """The value of each free MSO variable: a node's number, or a set of such."""
        return {
            variable: value if isinstance(value, int) else frozenset(value)
            for variable, value in zip(self._variables, self._values, strict=True)
        }

    @property
    def _index(self) -> int:
        return self._corpus.tree_index(self._node)

    @property
    def file(self) -> str:
        return self._corpus.files[self._corpus.tree_files[self._index]]

    @property
    def tree_number(self) -> int:
        """The tree's number within its file, from 1."""
        return self._corpus.tree_numbers[self._index]

    @property
    def tree_id(self) -> str | None:
        """The name in the tree's `(ID …)`, if it has one."""
        return self._corpus.tree_id(self._index)

    @property
    def node(self) -> int:
        """The node's number within its tree, in preorder from 1."""
        return self._node - self._corpus.roots[self._index] + 1

    @property
    def label(self) -> str:
        return self._corpus.label(self._node)

    @property
    def span(self) -> tuple[int, int]:
        """Where the node's words stand in the sentence: from 0, the end excluded."""
        offsets, root = self._sentence.offsets, self._corpus.roots[self._index]
        return offsets[self._node - root], offsets[self._corpus.ends[self._node] - root]

    @property
    def words(self) -> list[str]:
        """The words under the node."""
        return self._sentence.words[slice(*self.span)]

    @property
    def sentence(self) -> list[str]:
        """The words of the whole tree."""
        return list(self._sentence.words)

    @property
    def subtree(self) -> Tree:
        """The node with all below it."""
        return self._corpus.subtree(self._node)

    @property
    def tree(self) -> Tree:
        """The whole tree in which the node stands."""
        return self._corpus[self._index]

    @cached_property
    def _sentence(self) -> Sentence:
        return self._corpus.sentence(self._index)

    def __repr__(self) -> str:
        return f"<Match {self.file}:{self.tree_number}:{self.node} {self.label}>"


class Matches(Sequence[Match]):
    """The matches of a query in document order. Neither `count()` nor `len` lists them."""

    def __init__(
        self, corpus: Corpus, selected: "NodeSet | array[int]", variables: tuple[str, ...] = ()
    ) -> None:
        self.corpus = corpus
        self.variables = variables
        self._selected = selected

    @cached_property
    def positions(self) -> "array[int]":
        """Where the matches' nodes stand in the columns of the corpus."""
        return self._selected.members() if isinstance(self._selected, NodeSet) else self._selected

    def rows(self) -> "Iterator[tuple[int, Values]]":
        """For each match, its position and the values of the `variables`."""
        return map(self._row, self.positions)

    def count(self, value: object = None) -> int:
        """The number of matches, even if too large for `len`; or of those equal to `value`."""
        return self._total() if value is None else super().count(value)

    def _total(self) -> int:
        return len(self._selected)

    def _row(self, node: int) -> "tuple[int, Values]":
        if not self.variables:
            return node, ()
        return node, (node - self.corpus.roots[self.corpus.tree_index(node)] + 1,)

    def _row_at(self, index: int) -> "tuple[int, Values]":
        return self._row(self.positions[index])

    def __len__(self) -> int:
        return self._total()

    @overload
    def __getitem__(self, index: int) -> Match: ...
    @overload
    def __getitem__(self, index: slice) -> list[Match]: ...
    def __getitem__(self, index: int | slice) -> Match | list[Match]:
        if isinstance(index, slice):
            return [self[n] for n in range(self._total())[index]]
        node, values = self._row_at(range(self._total())[index])
        return Match(self.corpus, node, self.variables, values)

    def __iter__(self) -> Iterator[Match]:
        return (Match(self.corpus, node, self.variables, values) for node, values in self.rows())

    def __repr__(self) -> str:
        return f"<Matches: {len(self):,} nodes>"


class _Tuples(Matches):
    """The matches of several variables or of a set, which are listed only as far as asked."""

    def __init__(self, corpus: Corpus, solutions: "Solutions", variables: tuple[str, ...]) -> None:
        super().__init__(corpus, array("i"), variables)
        self._solutions = solutions
        self._listed: list[tuple[int, Values]] = []
        self._unlisted: Iterator[tuple[int, Values]] | None = None

    @cached_property
    def positions(self) -> "array[int]":
        return array("i", (node for node, _ in self.rows()))

    def rows(self) -> "Iterator[tuple[int, Values]]":
        for root, values in self._solutions:
            yield root + next((v for v in values if isinstance(v, int)), 1) - 1, values

    def _total(self) -> int:
        return self._solutions.count

    def _row_at(self, index: int) -> "tuple[int, Values]":
        # An iterator that a budget or Ctrl-C has broken off is not kept.
        rows, self._unlisted = self._unlisted or islice(self.rows(), len(self._listed), None), None
        self._listed += islice(rows, max(0, index + 1 - len(self._listed)))
        self._unlisted = rows
        return self._listed[index]

    def __bool__(self) -> bool:
        return bool(self._solutions)

    def __repr__(self) -> str:
        return f"<Matches of {', '.join(self.variables)}>"


def query(formula: Formula | str, corpus: Corpus | Iterable[Tree]) -> Matches:
    """The nodes at which a PDL formula holds, or the values that satisfy an MSO formula's free
    variables. An MSO sentence matches whole trees, at their roots. Text is read as PDL.

    A plain label that occurs nowhere in the corpus gets a warning.
    """
    if isinstance(formula, str):
        from logic.parser import parse_pdl

        formula = parse_pdl(formula)
    if not isinstance(corpus, Corpus):
        corpus = Corpus.from_trees(corpus)
    matches = _searcher(formula, Optimisations())(corpus)
    _warn_of_absent_labels(formula, corpus.vocabulary)
    return matches


def query_chunks(formula: Formula, chunks: Iterable[Corpus]) -> Iterator[Matches]:
    """The matches in each of a series of corpora that share a vocabulary and are seen once."""
    search = _searcher(formula, Optimisations(label_index=False))
    chunk = None
    for chunk in chunks:
        yield search(chunk)
    if chunk is not None:
        _warn_of_absent_labels(formula, chunk.vocabulary)


def _searcher(formula: Formula, optimisations: Optimisations) -> Callable[[Corpus], Matches]:
    if not isinstance(formula, Mso):
        evaluator = Evaluator(formula, optimisations)
        return lambda corpus: Matches(corpus, evaluator.select(corpus))
    from logic.mso.evaluate import MsoEvaluator

    mso = MsoEvaluator(formula, optimisations)
    if mso.selects_nodes:
        return lambda corpus: Matches(corpus, mso.select(corpus), mso.variables)
    return lambda corpus: _Tuples(corpus, mso.solutions(corpus), mso.variables)


def _warn_of_absent_labels(formula: Formula, vocabulary: Vocabulary) -> None:
    for atom in atoms_of(formula):
        if isinstance(atom, Label) and not label_table(atom, vocabulary).entries:
            near = ", ".join(map(str, _near_spellings(atom.text, vocabulary)))
            advice = f"; did you mean {near}?" if near else ""
            warn(f"the label {atom} occurs nowhere in the treebank{advice}")


def _near_spellings(text: str, vocabulary: Vocabulary) -> list[Formula]:
    from difflib import get_close_matches

    # Bounds on the length and on foreign letters spare difflib most labels.
    wanted = text.casefold()
    letters, slack = dict.fromkeys(map(ord, wanted)), len(wanted) // 3 + 1
    spellings: dict[str, list[Formula]] = {}
    for label in vocabulary.labels_from(0):
        if abs(len(label) - len(wanted)) <= slack and not label.startswith("\0"):
            folded = label.casefold()
            if len(folded.translate(letters)) <= slack:
                spellings.setdefault(folded, []).append(Label(label))
    if wanted in spellings:
        return spellings[wanted][:3]
    near = [
        atom for key in get_close_matches(wanted, spellings, 3, 0.65) for atom in spellings[key]
    ]
    if label_table(Category(text), vocabulary).entries:
        near.insert(0, Category(text))
    return near[:3]
