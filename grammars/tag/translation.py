"""A TAG as a linear monadic context-free tree grammar (section 5.1.3 of the notes).

`A↓` rewrites to the initial trees with root A. `A↑(y)` rewrites to the auxiliary ones with `y` for
their foot, and to `y` itself, which is no adjunction. A node that allows adjunction is the
argument of such a call. Obligatory and selective adjunction have nonterminals of their own.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple, TypeAlias

from grammars.cftg.syntax import CFTG, Call, Parameter, Rule, Symbol, Terminal
from grammars.tag.features import Constraint, Solution, constraints, unify
from grammars.tag.syntax import TAG, Node, Slot, slot_of
from treebase.budget import checkpoint

_Interfaces: TypeAlias = dict[Slot, dict[Solution, None]]


class _Nonterminal(NamedTuple):
    slot: Slot
    interface: Solution | None = None
    """None at a site that has no features to unify, and so takes any."""
    optional: bool = False


_Body: TypeAlias = tuple[Terminal | Parameter | _Nonterminal, ...]


def to_cftg(grammar: TAG) -> CFTG:
    """The CFTG with one derivation for each of the TAG's, of the same tree and weight.

    Without features it has a rule for each anchored tree. With them, nonterminals are refined by
    interfaces, and a tree has a rule for each way to choose those at its sites that unifies.
    """
    anchored = grammar.anchored()
    shapes = [tree.filled()[0] for tree in anchored]
    interfaces: _Interfaces = {}
    known = -1
    while known != (known := sum(map(len, interfaces.values()))):
        bodies = [_bodies(nodes, interfaces, grammar.has_features) for nodes in shapes]
        for tree, found in zip(anchored, bodies, strict=True):
            for slot in grammar.slots(tree.tree) if found else ():
                interfaces.setdefault(slot, {}).update({face: None for _, face in found})

    fitting: dict[Slot, list[tuple[_Body, Solution, int]]] = {}
    for number, (tree, found) in enumerate(zip(anchored, bodies, strict=True)):
        for slot in grammar.slots(tree.tree):
            fitting.setdefault(slot, []).extend((body, face, number) for body, face in found)

    taken = {node.label for nodes in shapes for node in nodes}
    names: dict[_Nonterminal, str] = {}
    pending: list[_Nonterminal] = []

    def symbol(part: Terminal | Parameter | _Nonterminal) -> Symbol:
        if not isinstance(part, _Nonterminal):
            return part
        if part not in names:
            stem = part.slot.label + "↓↑"[part.slot.auxiliary]
            names[part] = next(name for n in count() if (name := f"{stem}{n or ''}") not in taken)
            taken.add(names[part])
            pending.append(part)
        return Call(names[part], int(part.slot.auxiliary))

    start = _Nonterminal(Slot(grammar.start))
    symbol(start)
    weighted = any(tree.weight is not None for tree in anchored)
    neutral = Fraction(1) if weighted else None
    rules = []
    for lhs in pending:
        for body, face, number in fitting.get(lhs.slot, ()):
            if lhs.interface in (None, face):
                weight = neutral if (own := anchored[number].weight) is None else own
                rhs = tuple(map(symbol, body))
                rules.append(Rule(names[lhs], int(lhs.slot.auxiliary), rhs, weight))
        if lhs.optional:
            rules.append(Rule(names[lhs], 1, (Parameter(1),), neutral))
    return CFTG(names[start], rules)


def _bodies(
    nodes: Sequence[Node], interfaces: _Interfaces, has_features: bool
) -> list[tuple[_Body, Solution]]:
    """The right sides for one tree that the known interfaces allow, each with its own."""
    partial: list[tuple[_Body, Solution]] = [((), ())]
    for number, (node, (alone, attached)) in enumerate(
        zip(nodes, constraints(nodes), strict=True), 1
    ):
        checkpoint()
        own: _Body = (Parameter(1),) if node.kind == "foot" else (Terminal(node.label, node.arity),)
        own = () if node.kind == "substitution" else own
        is_site = node.kind == "substitution" or node.adjunction is not None
        is_optional = node.adjunction is not None and not node.adjunction.obligatory
        faces = interfaces.get(slot_of(node), {}) if is_site else {}
        is_exposed = has_features and (node.kind == "foot" or number == len(nodes))
        options: list[tuple[_Body, Constraint, Solution]] = []
        if faces and not (node.top or node.bottom or is_exposed):
            options.append(((*own, _Nonterminal(slot_of(node), None, is_optional)), alone, ()))
        else:
            options += [((*own, _Nonterminal(slot_of(node), f)), attached, f) for f in faces]
            options += [(own, alone, ())] * (is_optional or not is_site)
        partial = [
            (body + more, solution)
            for body, so_far in partial
            for more, constraint, face in options
            if (solution := unify(constraint, so_far, face)) is not None
        ]
    return partial
