"""Checking trees against named constraints, for a graded judgement of each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from logic.atoms import Label, atoms_of
from logic.constraints import Constraint, offenders
from logic.formula_files import read_constraints
from logic.label_tables import label_table
from treebanks.corpus import Corpus, Vocabulary
from treebase.errors import InputError, warn
from treebase.text import PathLike
from treebase.tree import EPSILON, Tree
from treelogic.search import Match, query_chunks

_LABELS_NAMED = 8


class Violation(NamedTuple):
    """A constraint that a tree breaks, and the nodes to blame, in document order."""

    constraint: Constraint
    nodes: list[Match]


@dataclass(frozen=True)
class Judgement:
    """How one tree fares."""

    file: str
    tree_number: int
    tree_id: str | None
    score: Fraction
    """The weighted share of the constraints that hold: 1 if all do."""
    violations: tuple[Violation, ...]


def check(
    constraints: Iterable[Constraint] | PathLike, corpus: Corpus | Iterable[Tree]
) -> Iterator[Judgement]:
    """A judgement of each tree, by the constraints or by those of a formula file."""
    listed = list(
        constraints
        if isinstance(constraints, Iterable) and not isinstance(constraints, str)
        else read_constraints(constraints)
    )
    return check_chunks(
        listed, [corpus if isinstance(corpus, Corpus) else Corpus.from_trees(corpus)]
    )


def check_chunks(
    constraints: Sequence[Constraint], chunks: Iterable[Corpus]
) -> Iterator[Judgement]:
    """The same for a series of corpora that share a vocabulary, at one query a constraint."""
    _refuse_duplicates(constraints)
    total = sum(constraint.weight for constraint in constraints)
    chunk = None
    # Every query is fed the chunk at hand, so that no chunk is kept for a query that lags.
    queries = [query_chunks(offenders(c.formula), iter(lambda: chunk, None)) for c in constraints]
    for chunk in chunks:
        blamed: defaultdict[int, dict[int, list[Match]]] = defaultdict(dict)
        for number, matches in enumerate(map(next, queries)):
            for position, match in zip(matches.positions, matches, strict=True):
                blamed[chunk.tree_index(position)].setdefault(number, []).append(match)
        for index in range(len(chunk)):
            found = tuple(Violation(constraints[n], nodes) for n, nodes in blamed[index].items())
            lost = sum(violation.constraint.weight for violation in found)
            score = 1 - Fraction(lost) / total if lost else Fraction(1)
            file = chunk.files[chunk.tree_files[index]]
            yield Judgement(file, chunk.tree_numbers[index], chunk.tree_id(index), score, found)
    if chunk is not None:
        _warn_of_absent_labels(constraints, chunk.vocabulary)


def _refuse_duplicates(constraints: Sequence[Constraint]) -> None:
    names = set()
    for constraint in constraints:
        if constraint.name in names:
            raise InputError(f"two constraints are named '{constraint.name}'", constraint.place)
        names.add(constraint.name)


def _warn_of_absent_labels(constraints: Sequence[Constraint], vocabulary: Vocabulary) -> None:
    """A misspelt label makes a constraint hold for nothing. A lexicon has many, so warn once."""
    atoms = dict.fromkeys(atom for c in constraints for atom in atoms_of(c.formula))
    absent = [
        str(atom)
        for atom in atoms
        if isinstance(atom, Label)
        and atom.text != EPSILON
        and not label_table(atom, vocabulary).entries
    ]
    if absent:
        more = len(absent) - _LABELS_NAMED
        names = ", ".join(absent[:_LABELS_NAMED]) + (f" and {more} more" if more > 0 else "")
        warn(f"these labels occur nowhere in the treebank: {names}")
