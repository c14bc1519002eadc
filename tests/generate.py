"""Seeded random trees and formulas, and all small trees."""

from functools import cache
from itertools import product

from logic.atoms import Label
from logic.mso import syntax as mso
from logic.mso.translation import BASIC_PATHS
from logic.pdl import syntax as pdl
from logic.syntax import FALSE, TRUE, Iff, Implies, Not, conjunction, disjunction
from treebase import Tree

AXES = (pdl.DOWN, pdl.UP, pdl.RIGHT, pdl.LEFT) * 3 + (pdl.NEXT, pdl.PREV)


def random_tree(rng, size, labels="abc", many=False):
    children, left = [], size - 1
    while left:
        taken = rng.randint(1, left)
        children.append(random_tree(rng, taken, labels, many))
        left -= taken
    rng.shuffle(children)
    label = [a for a in labels if rng.random() < 0.5] if many else rng.choice(labels)
    return Tree(label, children)


@cache
def all_hedges(size, labels):
    if size == 0:
        return [()]
    return [
        (Tree(label, children), *rest)
        for below in range(size)
        for label, children, rest in product(
            labels, all_hedges(below, labels), all_hedges(size - 1 - below, labels)
        )
    ]


def all_trees(most, labels):
    """Every tree of up to `most` nodes, smallest first. `labels` must be hashable."""
    return [
        Tree(label, children)
        for size in range(most)
        for children in all_hedges(size, labels)
        for label in labels
    ]


def random_pdl(rng, depth, labels="abc", within=False):
    def formula():
        return random_pdl(rng, depth - 1, labels, within)

    def path():
        return random_path(rng, depth - 1, labels, within)

    if depth <= 0:
        if rng.random() < 0.7:
            return Label(rng.choice(labels))
        return rng.choice([TRUE, FALSE, pdl.ROOT, pdl.LEAF, pdl.FIRST, pdl.LAST])
    makers = [
        lambda: Not(formula()),
        lambda: conjunction([formula(), formula()]),
        lambda: disjunction([formula(), formula()]),
        lambda: rng.choice([Implies, Iff])(formula(), formula()),
        *[lambda: pdl.Diamond(path(), formula()), lambda: pdl.Box(path(), formula())] * 2,
    ]
    if within:
        makers.append(lambda: pdl.Within(formula()))
    return rng.choice(makers)()


def random_path(rng, depth, labels="abc", within=False):
    def path():
        return random_path(rng, depth - 1, labels, within)

    if depth <= 0 or rng.random() < 0.2:
        return rng.choice(AXES)
    makers = [
        lambda: pdl.sequence([path(), path()]),
        lambda: pdl.choice([path(), path()]),
        lambda: pdl.Star(path()),
        lambda: pdl.Star(pdl.sequence([path(), path()])),
        lambda: rng.choice([pdl.Plus, pdl.Converse])(path()),
        lambda: pdl.Test(random_pdl(rng, depth - 1, labels, within)),
    ]
    return rng.choice(makers)()


def random_mso(rng, depth, variables=(), labels="abc"):
    """A formula whose free variables are among those given. Wrap it in `Mso` to use it whole."""
    nodes = [v for v in variables if not mso.is_set(v)]
    sets = [v for v in variables if mso.is_set(v)]

    def formula(*bound):
        return random_mso(rng, depth - 1, (*variables, *bound), labels)

    def quantified(names):
        variable = rng.choice(names)
        return rng.choice([mso.Exists, mso.Forall])(variable, formula(variable))

    if not nodes:
        return quantified("xyz")
    x, y = rng.sample(nodes, 2) if len(nodes) > 1 else nodes * 2
    makers = [
        lambda: mso.At(Label(rng.choice(labels)), x),
        lambda: mso.At(random_pdl(rng, 1, labels, within=True), x),
        lambda: mso.Equal(x, y),
        lambda: mso.Related(x, rng.choice(BASIC_PATHS), y),
        lambda: mso.Related(x, random_path(rng, rng.randint(0, 2), labels), y),
        *[lambda: mso.Member(x, rng.choice(sets))] * (3 * bool(sets)),
    ]
    if depth > 0:
        makers = [
            lambda: Not(formula()),
            *[lambda: rng.choice([conjunction, disjunction])([formula(), formula()])] * 4,
            lambda: rng.choice([Implies, Iff])(formula(), formula()),
            *[lambda: quantified("xyzxyzXY")] * 3,
            lambda: mso.Closure(x, "u", "v", random_mso(rng, 1, ("u", "v", x), labels), y),
        ]
    return rng.choice(makers)()
