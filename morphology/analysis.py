"""A sentence's analyses as a tagged, weighted lattice."""

import re
from collections.abc import Sequence
from fractions import Fraction

from morphology.lookup import Reading
from morphology.transducers import Transducer
from treebase.errors import warn
from treebase.lattices import Arc, Lattice, words_of
from treebase.semirings import weight_of_log

_TAG = re.compile(r"\[(.+)\]|<(.+)>|\+(.+)")


def analysis_lattice(analyser: Transducer, words: str | Sequence[str]) -> Lattice:
    """One arc for each tag of each word, weighing the sum of the analyses with that tag.

    A word without an analysis is tried in lower case. If it has none still, it gets a warning
    and an arc without a tag, which leaves its category to the grammar.
    """
    sentence = words_of(words)
    arcs = []
    for at, word in enumerate(sentence):
        readings = analyser.analyse(word) or analyser.analyse(word.lower())
        weights: dict[str | None, Fraction] = {}
        for reading in readings:
            tag = _tag(reading)
            weights[tag] = weights.get(tag, 0) + weight_of_log(reading.logprob)
        if not weights:
            warn(f"the analyser does not know '{word}', so it may have any tag")
            weights[None] = Fraction(1)
        arcs += [Arc(at, at + 1, word, weight, tag) for tag, weight in weights.items()]
    return Lattice(arcs, [len(sentence)])


def _tag(reading: Reading) -> str | None:
    """The names of the symbols written `[N]`, `<N>` or `+N`, joined by hyphens."""
    marks = filter(None, map(_TAG.fullmatch, reading.symbols))
    return "-".join(mark[1] or mark[2] or mark[3] for mark in marks) or None
