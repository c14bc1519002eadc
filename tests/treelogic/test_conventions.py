"""The conventions that docs/python.md states hold in every function that they concern."""

import pytest

import grammars
import parsing
import treelogic as tl
from tests.shared import EXAMPLES
from treebanks import read_head_table

TREE = tl.Tree("VP", [tl.Tree("VB", ["go"]), tl.Tree("RB", ["home"])])


@pytest.mark.parametrize(
    "job",
    [
        lambda rules: tl.query("head & !leaf", TREE, head_rules=rules)[0].label,
        lambda rules: tl.sat("VP & <down>(last & head & RB & <left>VB)", head_rules=rules).witness,
        lambda rules: list(tl.to_conllu([TREE], head_rules=rules)),
        lambda rules: str(grammars.induce_tag([TREE], head_rules=rules)),
        lambda rules: tl.induce(
            [tl.Tree("S", [TREE])], grammars.Induction(lexicalise=True, head_rules=rules)
        ),
    ],
)
def test_head_rules_are_a_table_or_its_file(job, tmp_path):
    path = tmp_path / "last.heads"
    path.write_text("* right")
    assert job(path) == job(str(path)) == job(read_head_table(path)) != job(None)


@pytest.mark.parametrize(
    "job",
    [
        lambda grammar, words: parsing.best_parse(grammar, words),
        lambda grammar, words: parsing.recognises(grammar, words, "cky"),
        lambda grammar, words: list(parsing.trace_lines(grammar, words, "earley")),
        lambda grammar, words: tl.parse(tl.Lattice.of_words(words), grammar=grammar).count(),
    ],
)
def test_a_string_is_a_sentence_of_words_not_of_letters(job):
    grammar = tl.read_grammar(EXAMPLES / "owls.pcfg")
    assert job(grammar, "owls  hoot") == job(grammar, ["owls", "hoot"])
    assert job(grammar, "owls hoot")


def test_grammars_and_constraints_may_be_files(tmp_path):
    grammar = EXAMPLES / "telescope.cfg"
    assert not tl.sat("NP", grammar=str(grammar)).satisfiable
    assert tl.compare("PP", "PP & <down>NP", grammar=grammar).relation == "equivalent"
    path = tmp_path / "wishes.pdl"
    path.write_text("constraint noun [2] = NP\nconstraint clause = S")
    assert [c.name for c in tl.minimal_conflict(path, grammar=grammar)] == ["noun"]
    assert tl.parse("she sees she", grammar=grammar, soft=path).best().logprob == -2


def test_a_path_is_no_corpus():
    with pytest.raises(tl.InputError, match="`load` reads a file"):
        tl.query("NP", EXAMPLES / "sample.ptb")
