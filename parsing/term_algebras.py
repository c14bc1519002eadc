"""Deterministic ways to evaluate a derived tree, for `TermProduct`.

A value depends on the subtree alone, never on where it stands, since it may be copied to several
places or to none.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from parsing.term_product import Algebra
from parsing.weights import Factor
from treeauto.automaton import Deterministic
from treebase.errors import Unsupported
from treebase.lattices import Lattice
from treebase.numbering import Numbering
from treebase.tree import EPSILON, Letter, Tree

_Profile: TypeAlias = tuple[Letter, Any]
_Weight: TypeAlias = Fraction | int
_Relation: TypeAlias = dict[int, dict[int, tuple[_Weight, _Weight]]]
"""From state to state, the total weight of the paths that read some words, and the best."""
_Reading: TypeAlias = tuple[int, str | None]
"""The number of a relation, and for a leaf whose parent may be its tag, the word."""

_IDENTITY = 0


class Profiles:
    """An FCNS automaton has no state for a tree until its siblings are known, so a tree's value
    is the class of its root's letter with the state of its children."""

    def __init__(self, automaton: Deterministic[Any]) -> None:
        self._automaton = automaton
        self._letters: dict[Hashable, Letter] = {}

    def __call__(self, label: str, children: Sequence[_Profile]) -> _Profile | None:
        automaton = self._automaton
        state = automaton.nil
        for letter, below in reversed(children):
            if (state := automaton.step(letter, below, state)) is None:
                return None
        return self._letters.setdefault(automaton.letter_class((label,)), (label,)), state

    def state(self, root: _Profile) -> Any:
        """The state of a whole tree, or None."""
        return self._automaton.step(*root, self._automaton.nil)

    def accepts(self, root: _Profile) -> bool:
        return (state := self.state(root)) is not None and self._automaton.is_final(state)


class Readings:
    """A tree's value is the weighted relation that its words induce on a lattice's states.

    For one sentence that is a substring, as the set of its occurrences, or else dead: "not a
    substring". A lattice with a cycle must be deterministic and unweighted, or there could be
    infinitely many relations.
    """

    def __init__(self, lattice: Lattice) -> None:
        lattice = lattice.trimmed()
        totals = lattice.without_epsilons().trimmed()
        bests = lattice.without_epsilons(best=True).trimmed()
        _require_finitely_many_relations(totals)
        best_of = {(a.source, a.target, a.word, a.tag): a.weight for a in bests.arcs}
        self._arcs: dict[str | None, list[tuple[str | None, int, int, _Weight, _Weight]]] = {}
        for source, target, word, total, tag in totals.arcs:
            weights = _plain(total), _plain(best_of[source, target, word, tag])
            self._arcs.setdefault(word, []).append((tag, source, target, *weights))
        self._tagged = {arc.word for arc in totals.arcs if arc.tag}
        self._finals = {state: (w, bests.finals[state]) for state, w in totals.finals.items()}
        self._keys: Numbering[Hashable] = Numbering()
        self._relations: list[_Relation] = []
        self._products: dict[tuple[int, int], int] = {}
        self._number({q: {q: (1, 1)} for q in {0, *(arc.target for arc in totals.arcs)}})

    def __call__(self, label: str, children: Sequence[_Reading]) -> _Reading | None:
        if not children:
            if label in self._tagged:
                return self._word(label, None), label
            number = _IDENTITY if label == EPSILON else self._word(label, None)
        elif len(children) == 1 and (word := children[0][1]) is not None:
            number = self._word(word, label)
        else:
            number = _IDENTITY
            for child, _ in children:
                number = self._then(number, child)
        return (number, None) if self._relations[number] else None

    def weight(self, root: _Reading) -> Factor | None:
        """What the lattice gives a whole tree, if it accepts it."""
        ends = [
            (total * self._finals[state][0], best * self._finals[state][1])
            for state, (total, best) in self._relations[root[0]].get(0, {}).items()
            if state in self._finals
        ]
        if not ends:
            return None
        return Factor(Fraction(sum(total for total, _ in ends)), max(best for _, best in ends))

    def _word(self, word: str, parent: str | None) -> int:
        relation: _Relation = {}
        for tag, *arc in self._arcs.get(word, ()):
            if tag in (None, parent):
                _add(relation, *arc)  # type: ignore[arg-type]
        return self._number(relation)

    def _then(self, first: int, second: int) -> int:
        if _IDENTITY in (first, second):
            return first + second
        if (first, second) not in self._products:
            relation: _Relation = {}
            after = self._relations[second]
            for source, row in self._relations[first].items():
                for middle, (total, best) in row.items():
                    for target, (more, better) in after.get(middle, {}).items():
                        _add(relation, source, target, total * more, best * better)
            self._products[first, second] = self._number(relation)
        return self._products[first, second]

    def _number(self, relation: _Relation) -> int:
        key = frozenset((i, j, w) for i, row in relation.items() for j, w in row.items())
        if (number := self._keys.number(key)) == len(self._relations):
            self._relations.append(relation)
        return number


def subtrees_of(tree: Tree) -> tuple[Algebra[int], int]:
    """The algebra that numbers a tree's subtrees and knows no others, and the tree's number."""
    numbers: dict[tuple[Letter, tuple[int, ...]], int] = {}
    whole: int = tree.fold(lambda n, below: numbers.setdefault((n.labels, (*below,)), len(numbers)))
    return lambda label, children: numbers.get(((label,), tuple(children))), whole


def _plain(weight: Fraction) -> _Weight:
    """Integers multiply and hash much faster than fractions."""
    return weight.numerator if weight.denominator == 1 else weight


def _add(relation: _Relation, source: int, target: int, total: _Weight, best: _Weight) -> None:
    row = relation.setdefault(source, {})
    old_total, old_best = row.get(target, (0, 0))
    row[target] = old_total + total, max(old_best, best)


def _require_finitely_many_relations(lattice: Lattice) -> None:
    """Weights stay bounded if no arc that leads from a cycle to a cycle has a weight or a rival."""
    arcs = list(lattice.arcs)
    while True:
        inner = {arc.source for arc in arcs} & {arc.target for arc in arcs}
        kept = [arc for arc in arcs if arc.source in inner and arc.target in inner]
        if len(kept) == len(arcs):
            break
        arcs = kept
    tags: dict[tuple[int, str | None], list[str | None]] = {}
    for arc in arcs:
        tags.setdefault((arc.source, arc.word), []).append(arc.tag)
    rivals = any(len(t) > 1 and (None in t or len(set(t)) < len(t)) for t in tags.values())
    if rivals or any(arc.weight != 1 for arc in arcs):
        raise Unsupported(
            "with this grammar a lattice's cycles must be deterministic and unweighted"
        )
