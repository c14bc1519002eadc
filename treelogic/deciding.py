"""Satisfiability, among all trees or among a grammar's."""

from typing import TYPE_CHECKING

from logic.decide import SizeObserver, Verdict, checked_verdict, decide
from logic.labels.classes import LabelMode
from logic.mso.syntax import existential_closure
from logic.parser import parse_pdl
from logic.syntax import Formula
from treebase.errors import InputError

if TYPE_CHECKING:
    from grammars import CFG


def sat(
    formula: Formula | str, *, labels: LabelMode | None = None, grammar: "CFG | None" = None
) -> Verdict:
    """Whether some tree, or some tree of the grammar, satisfies the formula at its root.

    With `labels="many"`, the default, a node carries any set of labels. With `"one"` it has
    exactly one, as a grammar's nodes always do. Free variables are read existentially, and text
    is read as PDL.
    """
    return observed_sat(
        parse_pdl(formula) if isinstance(formula, str) else formula, labels, grammar
    )


def observed_sat(
    formula: Formula,
    labels: LabelMode | None,
    grammar: "CFG | None",
    observe: SizeObserver | None = None,
) -> Verdict:
    """`sat`, telling `observe` the sizes of the automata."""
    if labels not in (None, "one", "many"):
        raise InputError(f"labels must be 'one' or 'many', not {labels!r}")
    if grammar is None:
        return decide(formula, labels or "many", observe)

    from logic.compile import automaton_of
    from parsing import language_forest

    automaton = automaton_of(existential_closure(formula))
    forest = language_forest(grammar).intersect(automaton)
    if observe is not None:
        observe(formula, automaton.states_built)
    return checked_verdict(formula, next(forest.trees(), None), labels or "one")
