"""Tree adjoining grammars: elementary trees, their families, and a syntactic lexicon.

An elementary tree is a flat tuple of nodes in postorder, so nothing recurses on it.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from treebase.errors import InputError
from treebase.tree import EPSILON

if TYPE_CHECKING:
    from grammars.cftg.syntax import CFTG


class Variable(NamedTuple):
    """A feature value that is the same wherever one use of a tree names it."""

    name: str


Features: TypeAlias = tuple[tuple[str, str | Variable], ...]
Kind: TypeAlias = Literal["inner", "word", "substitution", "foot", "anchor"]


class Adjunction(NamedTuple):
    """What may adjoin at a node: any auxiliary tree with its label, or `only` those named."""

    obligatory: bool = False
    only: tuple[str, ...] | None = None
    """Names of trees and of families."""


class Node(NamedTuple):
    """A node over the `arity` subtrees before it. An anchor is the parent of a word to come."""

    label: str
    kind: Kind
    arity: int = 0
    adjunction: Adjunction | None = None
    """None where nothing adjoins."""
    top: Features = ()
    bottom: Features = ()


class Elementary(NamedTuple):
    """An initial or auxiliary tree. Without a weight it weighs 1."""

    name: str
    nodes: tuple[Node, ...]
    weight: Fraction | None = None

    @property
    def label(self) -> str:
        return self.nodes[-1].label

    def has(self, kind: Kind) -> bool:
        return kind in [node.kind for node in self.nodes]


class Entry(NamedTuple):
    """A word anchors the tree named `target`, or each tree of that family."""

    word: str
    target: str
    is_family: bool = False
    features: Features = ()
    lemma: str | None = None
    weight: Fraction | None = None


class Anchored(NamedTuple):
    """An elementary tree as derivations use it: its anchor, if any, has its word."""

    tree: Elementary
    entry: Entry | None = None

    @property
    def weight(self) -> Fraction | None:
        own, lexical = self.tree.weight, None if self.entry is None else self.entry.weight
        return own if lexical is None else lexical if own is None else own * lexical

    @property
    def name(self) -> str:
        """The tree's name, with its anchor or else its first word: `alpha1[likes]`."""
        word = self.entry.word if self.entry else next(words_of(self.tree), None)
        return self.tree.name if word is None else f"{self.tree.name}[{word}]"

    def filled(self) -> tuple[tuple[Node, ...], int | None]:
        """The nodes with the word under its anchor, and the index of the head word, if any.

        The entry's features join the anchor's bottom list, with variables of their own.
        """
        nodes = self.tree.nodes
        if self.entry is None:
            spoken = (n for n, node in enumerate(nodes) if _is_spoken(node))
            return nodes, next(spoken, None)
        at = next(n for n, node in enumerate(nodes) if node.kind == "anchor")
        label, _, _, adjunction, top, bottom = nodes[at]
        for name, value in self.entry.features:
            bottom += ((name, value if isinstance(value, str) else Variable(" " + value.name)),)
        parent = Node(label, "inner", 1, adjunction, top, bottom)
        return (*nodes[:at], Node(self.entry.word, "word"), parent, *nodes[at + 1 :]), at


class Slot(NamedTuple):
    """The trees that fit a site: initial or auxiliary, with this root, perhaps `only` some."""

    label: str
    auxiliary: bool = False
    only: tuple[str, ...] | None = None


class Malformed(InputError):
    """A fault in a grammar, with the part at fault, so that a reader can tell its place."""

    part: Hashable = None
    """`("node", tree, node)` or `("entry", entry)` by index, `("family", name, member)`, or
    `("start",)`."""


@dataclass(frozen=True, init=False)
class TAG:
    """A tree adjoining grammar. A derivation weighs the product of its trees and entries."""

    start: str
    trees: tuple[Elementary, ...]
    lexicon: tuple[Entry, ...]
    families: Mapping[str, tuple[str, ...]] = field(hash=False)

    def __init__(
        self,
        start: str,
        trees: Iterable[Elementary],
        lexicon: Iterable[Entry] = (),
        families: Mapping[str, tuple[str, ...]] | None = None,
    ) -> None:
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "trees", tuple(trees))
        object.__setattr__(self, "lexicon", tuple(lexicon))
        object.__setattr__(self, "families", dict(families or {}))
        for part, cause in _faults(self):
            error = Malformed(cause)
            error.part = part
            raise error

    @cached_property
    def named(self) -> dict[str, Elementary]:
        """The trees by name."""
        return {tree.name: tree for tree in self.trees}

    @cached_property
    def words(self) -> frozenset[str]:
        fixed = (word for tree in self.trees for word in words_of(tree))
        return frozenset([*fixed, *(entry.word for entry in self.lexicon)])

    @cached_property
    def is_weighted(self) -> bool:
        in_trees = any(tree.weight is not None for tree in self.trees)
        return in_trees or any(entry.weight is not None for entry in self.lexicon)

    @cached_property
    def has_features(self) -> bool:
        in_trees = any(node.top or node.bottom for tree in self.trees for node in tree.nodes)
        return in_trees or any(entry.features for entry in self.lexicon)

    @cached_property
    def adjoinable(self) -> frozenset[str]:
        """The root labels of the auxiliary trees."""
        return frozenset(tree.label for tree in self.trees if tree.has("foot"))

    def anchored(self) -> list[Anchored]:
        """Every tree that a derivation can use."""
        plain = [Anchored(tree) for tree in self.trees if not tree.has("anchor")]
        return plain + self.anchored_by(self.lexicon)

    def anchored_by(self, entries: Iterable[Entry]) -> list[Anchored]:
        """The trees that these entries anchor."""
        return [
            Anchored(self.named[name], entry)
            for entry in entries
            for name in (self.families[entry.target] if entry.is_family else [entry.target])
        ]

    def slots(self, tree: Elementary) -> list[Slot]:
        """The slots that one of the grammar's trees fits."""
        return self._slots[tree.name]

    def to_cftg(self) -> "CFTG":
        """A linear monadic CFTG with a derivation for each of this grammar's, of the same tree
        and weight."""
        from grammars.tag.translation import to_cftg

        return to_cftg(self)

    def __str__(self) -> str:
        """The text of a `.tag` file that loads back equal."""
        from grammars.tag.writer import grammar_text

        return grammar_text(self)

    def _members(self, name: str) -> list[str]:
        """The trees that a name in a selection stands for."""
        return [*([name] if name in self.named else []), *self.families.get(name, ())]

    @cached_property
    def _slots(self) -> dict[str, list[Slot]]:
        found = {tree.name: [Slot(tree.label, tree.has("foot"))] for tree in self.trees}
        sites = (slot_of(node) for tree in self.trees for node in tree.nodes if node.adjunction)
        for slot in dict.fromkeys(sites):
            for name in {member for given in slot.only or () for member in self._members(given)}:
                if found[name][0] == Slot(slot.label, auxiliary=True):
                    found[name].append(slot)
        return found


def slot_of(site: Node) -> Slot:
    """What fits a substitution node, or a node that allows adjunction."""
    if site.adjunction is None:
        return Slot(site.label)
    return Slot(site.label, True, site.adjunction.only)


def words_of(tree: Elementary) -> Iterator[str]:
    """The words that are written in the tree itself."""
    return (node.label for node in tree.nodes if _is_spoken(node))


def _is_spoken(node: Node) -> bool:
    return node.kind == "word" and node.label != EPSILON


def _faults(grammar: TAG) -> Iterator[tuple[Hashable, str]]:
    anchorable = {tree.name for tree in grammar.trees if tree.has("anchor")}
    for family, members in grammar.families.items():
        for number, name in enumerate(members):
            if name not in grammar.named:
                yield ("family", family, number), f"there is no tree named {name}"
            if name in members[:number]:
                yield ("family", family, number), f"{name} is in the family {family} twice"
    seen = set()
    for number, tree in enumerate(grammar.trees):
        if tree.name in seen:
            yield ("node", number, len(tree.nodes) - 1), f"two trees are named {tree.name}"
        seen.add(tree.name)
        for at, cause in _shape_faults(tree):
            yield ("node", number, at), cause
    for number, tree in enumerate(grammar.trees):
        for at, node in enumerate(tree.nodes):
            for name in (node.adjunction and node.adjunction.only) or ():
                if misfit := _selection_fault(grammar, name, node.label):
                    yield ("node", number, at), misfit
    for number, entry in enumerate(grammar.lexicon):
        if entry.is_family or entry.target not in anchorable:
            for cause in _entry_faults(grammar, entry, anchorable):
                yield ("entry", number), cause
    if not any(tree.label == grammar.start and not tree.has("foot") for tree in grammar.trees):
        cause = f"no initial tree has the root {grammar.start}; %start names another start"
        yield ("start",), cause


def _shape_faults(tree: Elementary) -> Iterator[tuple[int, str]]:
    subtrees = 0
    seen = set()
    for at, node in enumerate(tree.nodes):
        if (node.kind == "inner") != (node.arity > 0) or node.arity > subtrees:
            yield at, f"{node.label} needs children; an empty node is ({node.label} {EPSILON})"
        subtrees += 1 - node.arity
        if node.kind in ("foot", "anchor") and node.kind in seen:
            yield at, f"{tree.name} has a second {node.kind}; a word like this needs quotes"
        seen.add(node.kind)
        if node.kind == "foot" and node.label != tree.label:
            yield at, f"the foot {node.label} differs from its root {tree.label}"
        if node.kind == "word" and (node.adjunction or node.top or node.bottom):
            yield at, f"the word {node.label} can have no features and no adjunction"
        if node.kind == "substitution" and node.adjunction:
            yield at, "nothing adjoins at a substitution node, only at the root that replaces it"
        if node.kind == "substitution" and node.bottom:
            yield at, "a substitution node has top features only"
    if subtrees != 1 or tree.nodes[-1].kind not in ("inner", "anchor"):
        yield len(tree.nodes) - 1, f"the root of {tree.name} must have children or be an anchor"


def _selection_fault(grammar: TAG, name: str, label: str) -> str | None:
    trees = [grammar.named[member] for member in grammar._members(name)]
    if not trees:
        return f"there is no tree or family named {name}"
    if not any(tree.has("foot") for tree in trees):
        return f"{name} has no foot, so it cannot adjoin"
    if not any(tree.has("foot") and tree.label == label for tree in trees):
        return f"{name} cannot adjoin at {label}: its root has another label"
    return None


def _entry_faults(grammar: TAG, entry: Entry, anchorable: set[str]) -> Iterator[str]:
    target = entry.target
    if entry.is_family and target not in grammar.families:
        hint = f"; for the tree, write {target} without < >" if target in grammar.named else ""
        yield f"there is no family named {target}{hint}"
    if not entry.is_family and target not in grammar.named:
        hint = f"; for the family, write <{target}>" if target in grammar.families else ""
        yield f"there is no tree named {target}{hint}"
    for name in grammar.families[target] if entry.is_family else [target]:
        if name not in anchorable:
            yield f"{name} has no anchor, such as V+, for the word {entry.word}"
