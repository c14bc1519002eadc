import random
from itertools import product

from treeauto._bdd import Bdds

POINTS = list(product([False, True], repeat=4))


def test_operations_agree_with_truth_tables():
    rng, bdds = random.Random(6), Bdds()

    def diagram(points):
        return bdds.any(bdds.cube(dict(enumerate(point))) for point in points)

    def with_second(point, value):
        return (point[0], value, *point[2:])

    for _ in range(200):
        f, g = ({point for point in POINTS if rng.random() < 0.5} for _ in range(2))
        x, y = diagram(f), diagram(g)
        assert bdds.both(x, y) == diagram(f & g)
        assert bdds.either(x, y) == diagram(f | g)
        assert bdds.without(x, y) == bdds.negate(bdds.implies(x, y)) == diagram(f - g)
        projected = {with_second(point, value) for point in f & g for value in (False, True)}
        assert bdds.and_exists(x, y, bdds.cube({1: True})) == diagram(projected)
        composed = {point for point in POINTS if with_second(point, point in g) in f}
        assert bdds.compose(x, {1: y}) == diagram(composed)
        assert bdds.shift(bdds.shift(x, 3), -3) == x
        assert not f or bdds.without(bdds.cube(bdds.pick(x, {2})), x) == 0
