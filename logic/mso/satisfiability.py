"""The decision procedure for weak MSO."""

from collections.abc import Callable

from logic.mso.core import core_form
from logic.mso.syntax import existential_closure
from logic.mso.tables import TableCompiler
from logic.syntax import Formula
from treeauto.alphabet import Alphabet
from treeauto.symbolic.algebra import Algebra
from treeauto.symbolic.reading import smallest_tree
from treebase.tree import Tree


def smallest_model(
    formula: Formula, alphabet: Alphabet, observe: Callable[[Formula, int], None] | None = None
) -> Tree | None:
    """A tree with the fewest nodes in which some values of the free variables satisfy the
    formula. Each alternation of quantifiers may cost an exponential."""
    core = core_form(existential_closure(formula))
    return smallest_tree(TableCompiler(Algebra(alphabet), observe).compile(core).table, alphabet)
