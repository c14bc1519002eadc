"""The forests that parsing starts from: a grammar's trees, or all trees over some labels."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from grammars.cfg import CFG, Symbol, Word
from parsing._hypergraph import EMPTY_LEAF, HEDGE, NIL, Builder
from parsing.forest import Forest
from parsing.yields import YieldAutomaton
from treebase.tree import EPSILON

_languages: WeakKeyDictionary[CFG, Forest] = WeakKeyDictionary()


def language_forest(grammar: CFG) -> Forest:
    """All the trees of a grammar. Built in linear time, once for as long as the grammar lives."""
    if grammar not in _languages:
        _languages[grammar] = _derived_trees(grammar)
    return _languages[grammar]


def parse_forest(grammar: CFG, automaton: YieldAutomaton) -> Forest:
    """The trees of the grammar whose words the automaton accepts."""
    return language_forest(grammar).with_yield(automaton)


def _derived_trees(grammar: CFG) -> Forest:
    """One node for each symbol, and one hedge for each distinct suffix of a right-hand side."""
    builder = Builder()
    labels = {EPSILON: 0}
    nodes: dict[Symbol, int] = {}
    hedges: dict[tuple[int, int], int] = {}

    def node(symbol: Symbol) -> int:
        if symbol not in nodes:
            label = symbol.text if isinstance(symbol, Word) else symbol
            nodes[symbol] = builder.item(labels.setdefault(label, len(labels)))
            if isinstance(symbol, Word):
                builder.edge(nodes[symbol], NIL)
        return nodes[symbol]

    def hedge(first: int, rest: int) -> int:
        item = hedges.get((first, rest))
        if item is None:
            item = hedges[first, rest] = builder.item(HEDGE)
            builder.edge(item, first, rest)
        return item

    empty_leaf = builder.item(labels[EPSILON])
    builder.edge(empty_leaf, NIL, NIL, EMPTY_LEAF)
    for number, (lhs, rhs, _) in enumerate(grammar.rules):
        children = NIL if rhs else hedge(empty_leaf, NIL)
        for symbol in reversed(rhs):
            children = hedge(node(symbol), children)
        builder.edge(node(lhs), children, NIL, number)
    return Forest(builder.finish([node(grammar.start)]), tuple(labels), grammar.rules)


def free_forest(categories: Iterable[str], words: Iterable[str]) -> Forest:
    """All trees with these categories at their inner nodes and these words at their leaves."""
    builder = Builder()
    labels: dict[str, int] = {}
    any_hedge = builder.item(HEDGE)
    nodes = []
    for names, children in ((categories, any_hedge), (words, NIL)):
        for name in dict.fromkeys(names):
            node = builder.item(labels.setdefault(name, len(labels)))
            builder.edge(node, children)
            builder.edge(any_hedge, node, NIL)
            builder.edge(any_hedge, node, any_hedge)
            nodes.append(node)
    return Forest(builder.finish(nodes), tuple(labels))
