import random
from itertools import product

from logic import automaton_of
from tests.generate import all_trees, random_pdl
from treeauto import Automaton, lazy
from treebase import Tree

TREES = all_trees(4, "ab")


class Guessing(Automaton):
    """A random nondeterministic automaton that reads the labels a, b and m."""

    def __init__(self, rng):
        letters = [("a",), ("b",), ("a", "m"), ("b", "m")]
        keys = product(letters, range(3), range(3))
        self.table = {key: rng.sample(range(3), rng.choice([0, 1, 1, 2])) for key in keys}

    def nil_states(self):
        return [0]

    def targets(self, letter, children, siblings):
        return self.table[letter, children, siblings]

    def is_final(self, state):
        return state == 1


def markings(tree, once):
    nodes = list(tree.nodes())
    for marks in product([0, 1], repeat=len(nodes)):
        if not once or sum(marks) == 1:
            letters = [node.labels + ("m",) * m for node, m in zip(nodes, marks, strict=True)]
            yield Tree.from_preorder(zip(letters, [len(n.children) for n in nodes], strict=True))


def test_operations_have_their_meaning():
    rng = random.Random(16)
    for _ in range(40):
        a, b = Guessing(rng), automaton_of(random_pdl(rng, 2, "ab"))
        meanings = {
            lazy.determinise(a): lambda x, y: x,
            lazy.complement(a): lambda x, y: not x,
            lazy.intersection(a, b): lambda x, y: x and y,
            lazy.union(lazy.complement(a), b): lambda x, y: not x or y,
            lazy.equivalence(a, b): lambda x, y: x == y,
        }
        for tree in rng.sample(TREES, 10):
            for automaton, meaning in meanings.items():
                assert automaton.accepts(tree) == meaning(a.accepts(tree), b.accepts(tree))
            for once, inner in product([False, True], [a, lazy.complement(a)]):
                expected = any(map(inner.accepts, markings(tree, once)))
                assert lazy.projection(inner, "m", once=once).accepts(tree) == expected
