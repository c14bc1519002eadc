"""A grammar's small trees, by trying every rule at every size."""

from functools import cache

from grammars import CFG, Rule, Word
from treebase.tree import EPSILON, Tree


def size(tree):
    return sum(1 for _ in tree.nodes())


def derived_trees(grammar, most):
    """All the trees of up to `most` nodes."""

    @cache
    def trees(symbol, nodes):
        if isinstance(symbol, Word):
            return [Tree(symbol.text)] * (nodes == 1)
        return [
            Tree(symbol, children)
            for lhs, rhs, _ in grammar.rules
            if lhs == symbol
            for children in hedges(rhs or (Word(EPSILON),), nodes - 1)
        ]

    @cache
    def hedges(symbols, nodes):
        if not symbols:
            return [()] * (nodes == 0)
        return [
            (first, *rest)
            for taken in range(1, nodes + 1)
            for first in trees(symbols[0], taken)
            for rest in hedges(symbols[1:], nodes - taken)
        ]

    return [tree for nodes in range(1, most + 1) for tree in trees(grammar.start, nodes)]


def random_grammar(rng):
    """With empty rules, cycles, an undefined symbol, and a word spelt as a nonterminal."""
    symbols = ["S", "A", "b", Word("a"), Word("b")] * 4 + ["U"]
    return CFG(
        "S",
        [
            Rule(lhs, tuple(rng.choices(symbols, k=rng.choice([0, 1, 1, 1, 2, 2, 2, 3, 4]))))
            for lhs in ["S", "S", "A", "b", *rng.choices("SAb", k=rng.randint(1, 5))]
        ],
    )
