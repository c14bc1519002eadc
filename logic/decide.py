"""Satisfiability: is there a tree whose root satisfies a formula?"""

from dataclasses import dataclass

from logic.atoms import atoms_of
from logic.labels.classes import LabelMode, alphabet_of
from logic.pdl.automaton import two_way_automaton
from logic.syntax import Formula
from treeauto.twoway.emptiness import Emptiness
from treebase.errors import InternalError, WitnessTooLarge, warn
from treebase.tree import Tree


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer to a satisfiability question. It is true if the formula is satisfiable.

    `witness` is a tree that satisfies the formula. It is None if there is none, and also, with
    a warning, if the one that was found has over a million nodes.
    """

    satisfiable: bool
    witness: Tree | None
    labels: LabelMode

    def __bool__(self) -> bool:
        return self.satisfiable


def decide(formula: Formula, labels: LabelMode) -> Verdict:
    """Whether some finite tree satisfies the formula, with no bound on the tree's size."""
    emptiness = Emptiness(two_way_automaton(formula), alphabet_of(atoms_of(formula), labels))
    try:
        return checked_verdict(formula, emptiness.witness(), labels)
    except WitnessTooLarge as error:
        warn(f"no witness is given: {error}")
        return Verdict(satisfiable=True, witness=None, labels=labels)


def checked_verdict(formula: Formula, witness: Tree | None, labels: LabelMode) -> Verdict:
    """The verdict that the witness proves, once the evaluator has confirmed it."""
    if witness is not None:
        from logic.pdl.evaluate import satisfies  # It imports numpy, which a "no" never needs.

        if not satisfies(witness, formula):
            raise InternalError(f"the witness {witness} does not satisfy the formula")
    return Verdict(satisfiable=witness is not None, witness=witness, labels=labels)
