"""The atom `head` on a corpus, a pass of the head table at a time."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from logic.atoms import Atom, Category, Label
from logic.label_tables import AnyOf
from logic.pdl._sweep import AXIS_CODES, Forest, NodeSet

if TYPE_CHECKING:
    from treebanks.heads import HeadTable

_DOWN, _UP, _LEFT, _RIGHT = (AXIS_CODES[name] for name in ("down", "up", "left", "right"))


def head_children(
    table: "HeadTable", forest: Forest, labelled: Callable[[Atom, NodeSet], NodeSet], among: NodeSet
) -> NodeSet:
    """Those of the nodes at which `logic.heads.head_formula` holds.

    Each pass looks only at the children of the parents that still lack a head.
    """
    step, closure = forest.step, forest.closure

    def having(kind: Callable[[str], Atom], texts: Iterable[str], nodes: NodeSet) -> NodeSet:
        return labelled(AnyOf(tuple(map(kind, texts))), nodes) if nodes else nodes

    parents = step(_UP, among)
    cases = [(having(Category, [name], parents), rule) for name, rule in table.rules.items()]
    cases.append((parents - having(Category, table.rules, parents), table.otherwise))
    found = by_default = NodeSet(among.size)
    for under, rule in cases:
        if not under:
            continue
        children = step(_DOWN, under)
        for from_left, categories in rule.passes:
            if hits := having(Category, categories, children):
                found |= hits - closure(_RIGHT if from_left else _LEFT, hits)
                children -= step(_DOWN, step(_UP, hits))
        by_default |= children - step(_RIGHT if rule.default_left else _LEFT, children)
    conjuncts = step(_LEFT, having(Category, table.coordinators, step(_LEFT, found)))
    conjuncts -= having(Label, table.punctuation, conjuncts)
    return ((found - step(_RIGHT, step(_RIGHT, conjuncts))) | conjuncts | by_default) & among
