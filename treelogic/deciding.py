"""Satisfiability, among all trees or among a grammar's."""

from typing import TYPE_CHECKING

from logic.decide import Verdict, checked_verdict, decide
from logic.labels.classes import LabelMode
from logic.syntax import Formula
from treebase.errors import InputError

if TYPE_CHECKING:
    from grammars import CFG


def sat(
    formula: Formula, *, labels: LabelMode | None = None, grammar: "CFG | None" = None
) -> Verdict:
    """Whether some tree, or some tree of the grammar, satisfies the formula at its root.

    With `labels="many"`, the default, a node carries any set of labels. With `"one"` it has
    exactly one, as a grammar's nodes always do.
    """
    if labels not in (None, "one", "many"):
        raise InputError(f"labels must be 'one' or 'many', not {labels!r}")
    if grammar is None:
        return decide(formula, labels or "many")

    from logic.compile import automaton_of
    from parsing import language_forest

    forest = language_forest(grammar).intersect(automaton_of(formula))
    return checked_verdict(formula, next(forest.trees(), None), labels or "one")
