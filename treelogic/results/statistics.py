"""The sizes of a treebank, and its inventory of labels."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from treebanks.corpus import Corpus


class Statistics(NamedTuple):
    sizes: dict[str, int]
    labels: list[tuple[str, int]]
    """Each label of a node that is not a bare word, with how many have it, most frequent first."""


def statistics(chunks: Iterable[Corpus]) -> Statistics:
    """The statistics of a series of corpora, which are seen once."""
    files: set[str] = set()
    forms: set[str] = set()
    labels: Counter[str] = Counter()
    trees = nodes = words = longest = 0
    for chunk in chunks:
        files.update(chunk.files[file] for file in set(chunk.tree_files))
        trees, nodes = trees + len(chunk), nodes + len(chunk.labels)
        for index in range(len(chunk)):
            sentence = chunk.sentence(index).words
            forms.update(sentence)
            words, longest = words + len(sentence), max(longest, len(sentence))
        labels.update(_label_counts(chunk))
    sizes = {
        "files": len(files),
        "trees": trees,
        "nodes": nodes,
        "words": words,
        "distinct_words": len(forms),
        "distinct_labels": len(labels),
        "longest_sentence": longest,
    }
    return Statistics(sizes, sorted(labels.items(), key=lambda item: (-item[1], item[0])))


def _label_counts(corpus: Corpus) -> dict[str, int]:
    entries = np.asarray(corpus.labels, dtype=np.intc)
    if not corpus.is_dependency:
        entries = entries[np.asarray(corpus.ends) > np.arange(1, len(entries) + 1)]
    counts = np.bincount(entries)
    return {corpus.vocabulary[int(entry)]: int(counts[entry]) for entry in np.flatnonzero(counts)}
