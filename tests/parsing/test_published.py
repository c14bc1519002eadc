"""The counts that come with the large grammars."""

import pytest

from grammars import read_grammar
from tests.shared import gold, shared
from treelogic import parse

pytestmark = pytest.mark.filterwarnings("ignore::treebase.TreelogicWarning")


def load(name):
    text = shared(f"data/grammars/{name}_sentences.txt").read_text(encoding="latin-1")
    rows = [line.split(":", 1) for line in text.splitlines() if line[:1].isdigit()]
    grammar = read_grammar(shared(f"data/grammars/{name}.cfg"))
    return grammar, [sentence for _, sentence in rows], [int(count) for count, _ in rows]


@pytest.mark.parametrize(("name", "length"), [("atis", 98), ("commandtalk", 162)])
def test_counts(name, length):
    grammar, sentences, counts = load(name)
    assert len(sentences) == length
    assert [parse(sentence, grammar=grammar).count() for sentence in sentences] == counts


def test_atis_constraints():
    grammar, sentences, _ = load("atis")
    for row in gold("atis-constraints"):
        counts = [parse(s, grammar=grammar, formula=row["pdl"]).count() for s in sentences]
        assert counts == row["counts"], row["name"]
