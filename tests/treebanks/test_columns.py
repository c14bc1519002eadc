from array import array
from itertools import product
from pathlib import Path

import pytest

from tests.generate import all_hedges
from treebanks import Corpus
from treebanks._columns import is_forest
from treebase import InputError


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_is_forest_accepts_just_the_forests(size):
    corpora = map(Corpus.from_trees, all_hedges(size, "a"))
    expected = {(tuple(c.parents), tuple(c.ends)) for c in corpora}
    found = set()
    for parents in product(range(-1, size), repeat=size):
        roots = array("i", [node for node in range(size) if parents[node] < 0])
        for ends in product(range(size + 2), repeat=size):
            if is_forest(array("i", parents), array("i", ends), roots):
                found.add((parents, ends))
                assert not is_forest(array("i", parents), array("i", ends), roots[:-1])
    assert found == expected


@pytest.mark.parametrize("given", ["sample.ptb", Path("sample.ptb"), ["(S x)"]])
def test_a_corpus_is_made_of_trees_only(given):
    with pytest.raises(InputError, match="expected tree"):
        Corpus.from_trees(given)
