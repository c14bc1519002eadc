import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from grammars.fixpoints import exact_solution, least_solution

HALF = Fraction(1, 2)


def iterate(equations, rounds):
    values = [0.0] * len(equations)
    for _ in range(rounds):
        values = [
            min(1e30, sum(c * math.prod(values[f] for f in fs) for c, fs in terms))
            for terms in equations
        ]
    return values


def test_agrees_with_plain_iteration():
    rng = random.Random(1)
    outcomes = set()
    for _ in range(150):
        n = rng.randint(1, 4)
        equations = [
            [
                (rng.random() * 0.8, tuple(rng.choices(range(n), k=rng.randint(0, 3))))
                for _ in range(rng.randint(0, 4))
            ]
            for _ in range(n)
        ]
        for found, naive in zip(least_solution(equations), iterate(equations, 500), strict=True):
            assert naive > 1e9 if found == math.inf else found == pytest.approx(naive, rel=1e-6)
            outcomes.add(found if found in (0, math.inf) else "finite")
    assert len(outcomes) == 3


@pytest.mark.parametrize("half", [0.5, HALF])
def test_critical_systems_on_top_of_each_other(half):
    tower = [[(half, (n, n)), (half, (n - 1,) if n else ())] for n in range(12)]
    assert least_solution(tower) == [1.0] * 12


def test_a_critical_system_in_rounded_floats():
    assert least_solution([[(1 / 3, (0, 0, 0)), (1 - 1 / 3, ())]]) == [1.0]


def test_either_side_of_critical():
    tiny = Fraction(1, 10**20)
    assert least_solution([[(HALF, (0, 0)), (HALF + tiny, ())]]) == [math.inf]
    assert exact_solution([[(HALF + tiny, (0, 0)), (HALF - tiny, ())]])[0] < 1


def test_divergence_spreads_but_not_through_zero():
    equations = [[(1 / 3, (0,)), (2 / 3, (0,)), (1, ())], [(1, (0,))], [(1, (0, 3)), (2, ())], []]
    assert least_solution(equations) == [math.inf, math.inf, 2, 0]


def test_an_irrational_value_is_not_called_exact():
    (value,) = exact_solution([[(Fraction(1, 6), (0,) * 5), (HALF, ())]])
    assert isinstance(value, Decimal)
    assert float(value**5 / 6 + Decimal("0.5") - value) == pytest.approx(0, abs=1e-25)


@pytest.mark.parametrize(("q", "total"), [(HALF, 1), (Fraction(3, 4), Fraction(1, 3))])
def test_a_dense_component(q, total):
    n = 60
    equations = [[(1 - q, ()), *((q / n, (i, j)) for j in range(n))] for i in range(n)]
    assert exact_solution(equations) == [total] * n


def test_a_dense_component_that_diverges():
    equations = [[(0.6, ()), *((0.01, (i, j)) for j in range(60))] for i in range(60)]
    assert least_solution(equations) == [math.inf] * 60


def test_a_long_cycle():
    n = 3000
    assert least_solution([[(0.5, ((i + 1) % n,)), (1, ())] for i in range(n)]) == [2.0] * n
