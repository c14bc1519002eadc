"""Sequential transducers, against their functions on all short words."""

import random
from itertools import product

import pytest

from morphology import SequentialTransducer, rule_transducer
from treebase import InputError


def words(length, letters="ab"):
    return [w for n in range(length + 1) for w in product(letters, repeat=n)]


def shared_start(outputs):
    shortest = min(outputs, key=len)
    starts = (shortest[:n] for n in range(len(shortest), -1, -1))
    return next(s for s in starts if all(out[: len(s)] == s for out in outputs))


def machine(rng):
    def output():
        return rng.choice(["", "", "a", "a", "b", "ab", "aa"])

    states = range(rng.randint(1, 4))
    arcs = [
        {a: (rng.choice(states), output()) for a in "ab" if rng.random() < 0.85} for _ in states
    ]
    return SequentialTransducer(arcs, {q: output() for q in states if rng.random() < 0.6}, output())


def translations(function, length):
    """The distinct translations w⁻¹f, as far as short words tell them apart."""
    found = set()
    for w in words(length):
        values = {u: out for u in words(length + 3) if (out := function(w + u)) is not None}
        if values:
            shared = len(shared_start(list(values.values())))
            found.add(frozenset((u, out[shared:]) for u, out in values.items()))
    return found


def test_composition_is_one_function_after_the_other():
    rng = random.Random(1)
    for _ in range(200):
        f, g = machine(rng), machine(rng)
        both = f.compose(g)
        for w in words(5):
            assert both(w) == (None if f(w) is None else g(f(w)))


def test_normalising_keeps_the_function_and_leaves_no_common_prefix():
    rng = random.Random(2)
    for _ in range(150):
        f = machine(rng)
        pushed = f.normalised()
        assert all(pushed(w) == f(w) for w in words(6))
        for state in range(len(pushed.arcs)) if pushed.finals else ():
            rest = SequentialTransducer(
                [{"^": (state + 1, "")}]
                + [{a: (q + 1, out) for a, (q, out) in row.items()} for row in pushed.arcs],
                {q + 1: out for q, out in pushed.finals.items()},
            )
            outputs = [out for w in words(6) if (out := rest(("^", *w))) is not None]
            assert shared_start(outputs) == ()


def test_the_minimal_transducer_has_a_state_for_each_translation():
    rng = random.Random(3)
    copy = SequentialTransducer(
        [{"a": (1, "a"), "b": (0, "b")}, {"a": (0, "a"), "b": (1, "b")}], {0: "", 1: ""}
    )
    for _ in range(100):
        f = machine(rng)
        least = f.minimised()
        assert all(least(w) == f(w) for w in words(6))
        assert len(least.arcs) == max(1, len(translations(f, 3)))
        assert copy.compose(f).compose(copy).minimised() == least


def test_figure_2_3():
    figure = SequentialTransducer(
        [
            {"a": (1, "a"), "b": (0, "b")},
            {"a": (1, "a"), "b": (2, "b")},
            {"a": (3, ""), "b": (0, "b")},
            {"a": (1, "aa"), "b": (4, "")},
            {"a": (3, "ab"), "b": (5, "bbb")},
            {"a": (5, "a"), "b": (5, "b")},
        ],
        {0: "", 1: "", 2: "", 3: "a", 4: "ab", 5: ""},
    )
    assert rule_transducer("ababb", "abbbb") == figure == figure.minimised()


def test_a_leftmost_rule_is_minimal_and_replaces_once():
    for u, v in product(words(4), words(3)):
        rule = rule_transducer(u, v, "abc")
        for w in words(6) + words(3, "abc"):
            assert "".join(rule(w)) == "".join(w).replace("".join(u), "".join(v), 1)
        assert rule.minimised() == rule, (u, v)


def test_every_match_is_found_in_the_input_even_if_they_overlap():
    assert rule_transducer("aa", "ab", match="every")("aaaa") == tuple("abbb")
    assert rule_transducer("aa", "ba", match="every")("aaaa") == tuple("bbba")


def test_bad_input():
    with pytest.raises(InputError, match="state 2"):
        SequentialTransducer([{"a": (2, "")}], {})
    with pytest.raises(InputError, match="exactly one symbol"):
        rule_transducer("ab", "ba", match="every")
    with pytest.raises(InputError, match="every or leftmost"):
        rule_transducer("a", "b", match="all")
