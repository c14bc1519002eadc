"""Satisfiability: is there a tree whose root satisfies a formula?"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from logic.atoms import atoms_of
from logic.labels.classes import LabelMode, alphabet_of
from logic.mso.syntax import Mso
from logic.syntax import Formula
from treebase.errors import InternalError, WitnessTooLarge, warn
from treebase.tree import Tree

SizeObserver: TypeAlias = Callable[[Formula, int], None]
"""Is told each subformula whose automaton was built, and how many states that has."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer to a satisfiability question. It is true if the formula is satisfiable.

    `witness` is a tree that satisfies the formula. It is None if there is none, and also, with
    a warning, if the one that was found has over a million nodes. `bindings` has the values in
    it of an MSO formula's free variables, as nodes numbered in preorder from 1.
    """

    satisfiable: bool
    witness: Tree | None
    labels: LabelMode
    bindings: Mapping[str, int | frozenset[int]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.satisfiable


def decide(formula: Formula, labels: LabelMode, observe: SizeObserver | None = None) -> Verdict:
    """Whether some finite tree satisfies the formula, with no bound on the tree's size."""
    alphabet = alphabet_of(atoms_of(formula), labels)
    try:
        if isinstance(formula, Mso):
            from logic.mso.satisfiability import smallest_model

            witness = smallest_model(formula, alphabet, observe)
        else:
            from logic.pdl.automaton import two_way_automaton

            automaton = two_way_automaton(formula)
            if observe is not None:
                observe(formula, len(automaton.transitions))
            witness = automaton.witness(alphabet)
    except WitnessTooLarge as error:
        warn(f"no witness is given: {error}")
        return Verdict(satisfiable=True, witness=None, labels=labels)
    return checked_verdict(formula, witness, labels)


def checked_verdict(formula: Formula, witness: Tree | None, labels: LabelMode) -> Verdict:
    """The verdict that the witness proves, once the query evaluator has confirmed it."""
    if witness is None:
        return Verdict(satisfiable=False, witness=None, labels=labels)
    if isinstance(formula, Mso):
        from logic.mso.evaluate import first_solution

        bindings = first_solution(witness, formula)
    else:
        from logic.pdl.evaluate import satisfies

        bindings = {} if satisfies(witness, formula) else None
    if bindings is None:
        raise InternalError(f"the witness {witness} does not satisfy the formula")
    return Verdict(satisfiable=True, witness=witness, labels=labels, bindings=bindings)
