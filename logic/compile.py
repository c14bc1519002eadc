"""A formula of any logic as a tree automaton."""

from logic.pdl.automaton import PdlAutomaton
from logic.syntax import Formula
from treeauto.automaton import Deterministic


def automaton_of(formula: Formula) -> Deterministic[int]:
    """The lazy deterministic automaton of the trees whose root satisfies the formula."""
    return PdlAutomaton(formula)
