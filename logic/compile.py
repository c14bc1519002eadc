"""A formula of any logic as a tree automaton."""

from logic.mso.syntax import Mso
from logic.syntax import Formula
from treeauto.lazy import Lazy


def automaton_of(formula: Formula) -> Lazy:
    """The lazy deterministic automaton of the trees, with one label a node, that satisfy an MSO
    sentence, or whose root satisfies a PDL formula."""
    if isinstance(formula, Mso):
        from logic.mso.automaton import MsoAutomaton

        return MsoAutomaton(formula)
    from logic.pdl.automaton import PdlAutomaton

    return PdlAutomaton(formula)
