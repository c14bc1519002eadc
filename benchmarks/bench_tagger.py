"""The taggers' accuracy and speed beside NLTK's TnT, on GUM's test part.

Times are CPU times. Each is the least of three passes over the text, by a tagger that has tagged
nothing before: both fill tables as they meet words, and that is counted.
"""

import gc
import json
import time
from collections.abc import Callable
from typing import Any

from nltk.tag.tnt import TnT

from benchmarks.harness import SHARED, report
from morphology import BrillTagger, HMMTagger, score_tagger, tagged_sentences
from treebanks import load


def run() -> None:
    split = json.loads((SHARED / "gold" / "gum-split.json").read_text(encoding="utf-8"))
    files = sorted((SHARED / "data" / "gum").glob("*.ptb"))
    held_out = split["dev"] + split["test"]
    train = tagged_sentences(load(*(f for f in files if f.stem not in held_out)))
    test = tagged_sentences(load(*(f for f in files if f.stem in split["test"])))
    text = [[word for word, _ in sentence] for sentence in test]

    def tnt() -> TnT:
        tagger = TnT()
        tagger.train(train)
        return tagger

    peer, *theirs = _measure(tnt, text)
    hmm, *ours = _measure(lambda: HMMTagger.train(train), text)
    score = score_tagger(hmm, test)
    print(
        f"gum: HMM, exact: {score.accuracy:.2f}% of {score.words:,} words, "
        f"{score.unknown_correct / score.unknown:.1%} of the unknown | "
        f"NLTK TnT {peer.accuracy(test):.2%} (target: above it)"
    )
    report("gum: HMM, training", ours[0], "NLTK TnT", theirs[0])
    report("gum: HMM, tagging", ours[1], "NLTK TnT", theirs[1], "(target 5x)")
    report("gum: HMM, tagging the same text again", ours[2], "NLTK TnT", theirs[2])
    brill, training, tagging, _ = _measure(lambda: BrillTagger.train(train), text)
    print(
        f"gum: Brill: {score_tagger(brill, test).accuracy:.2f}% (target 92), with "
        f"{len(brill.word_rules)} unknown-word and {len(brill.rules)} contextual rules"
    )
    report("gum: Brill, training", training, "NLTK TnT", theirs[0])
    report("gum: Brill, tagging", tagging, "NLTK TnT", theirs[1])


def _measure(train: Callable[[], Any], text: list[list[str]]) -> tuple[Any, float, float, float]:
    """A tagger, and the seconds to train it, to tag the text, and to tag it again."""
    runs = []
    for _ in range(3):
        start = time.process_time()
        tagger = train()
        seconds = [time.process_time() - start]
        for _ in range(2):
            gc.collect()
            start = time.process_time()
            for words in text:
                tagger.tag(words)
            seconds.append(time.process_time() - start)
        runs.append(seconds)
    training, first, second = map(min, zip(*runs, strict=True))
    return tagger, training, first, second
