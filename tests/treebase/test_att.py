import math
from fractions import Fraction

import pytest

from treebase import Arc, InputError, Lattice, parse_lattice, read_lattice, write_lattice


def test_an_acceptor_has_costs_and_starts_on_its_first_line():
    lattice = parse_lattice("7 0 a 2\n\n0\t7\t<eps>\n0 3 1 Infinity\n3 -1.5\n")
    assert [arc[:3] for arc in lattice.arcs] == [(0, 1, "a"), (1, 0, None), (1, 2, "1")]
    assert [arc.weight for arc in lattice.arcs] == pytest.approx([math.exp(-2), 1, 0])
    assert lattice.finals == pytest.approx({2: math.exp(1.5)})


def test_a_transducer_gives_tags():
    lattice = parse_lattice("0 1 a X 1/3\n1 2 b b\n2 3 c @0@\n3", probabilities=True)
    assert lattice.arcs == (Arc(0, 1, "a", Fraction(1, 3), "X"), Arc(1, 2, "b"), Arc(2, 3, "c"))


@pytest.mark.parametrize(
    "lattice",
    [
        Lattice([Arc(0, 1, "a b", tag="1"), Arc(1, 0, None), Arc(1, 2, "2", 0)], [2]),
        Lattice([Arc(0, 1, "1")], [0, 1]),
        Lattice([], [0]),
        Lattice.of_words([",", "a", "ε", "<eps>", "a b"], [",", None, "ε", "@0@", "a b"]),
        Lattice.of_words(["<eps>", "ε"]),
    ],
)
def test_a_lattice_loads_back(lattice, tmp_path):
    write_lattice(lattice, tmp_path / "a.att")
    assert read_lattice(tmp_path / "a.att") == lattice


def test_a_word_that_would_be_misread_is_not_written(tmp_path):
    with pytest.raises(InputError, match="cannot hold"):
        write_lattice(Lattice.of_words(["a@_SPACE_@b"]), tmp_path / "a.att")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("0 x a", ":1:3: expected a state"),
        ("0 1 a\n1 nan", ":2:3: expected a weight"),
        ("0 1 a 0.5x\n1 2 b", ":2:5: other arcs have two symbols"),
        ("0 1 a b 1 2", "at most five"),
        ("0 1 <eps> X", "no word"),
        ("0\n0", "final already"),
        ("0\n--\n0", ":2:1: a file holds one lattice"),
        ("0 1 a -0.5", "negative"),
    ],
)
def test_bad_lattices(text, message):
    with pytest.raises(InputError, match=message):
        parse_lattice(text, probabilities=True)
