"""A tagger's accuracy on tagged sentences."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from morphology.tagging.model_files import Tagger
from morphology.tagging.sentences import Tagged, checked


class TagScore(NamedTuple):
    """Counts of words. An unknown word is one that the tagger was not trained on."""

    words: int
    correct: int
    unknown: int
    unknown_correct: int
    confusions: Counter[tuple[str, str]]
    """How often each right tag was mistaken for each other."""

    @property
    def accuracy(self) -> float:
        """The percentage of words with the right tag."""
        return 100 * self.correct / self.words


def score_tagger(tagger: Tagger, sentences: Iterable[Tagged]) -> TagScore:
    """How the tagger's tags compare with those of the sentences."""
    words = unknown = unknown_correct = 0
    confusions: Counter[tuple[str, str]] = Counter()
    for sentence in checked(sentences):
        words += len(sentence)
        for (word, gold), tag in zip(sentence, tagger.tag(w for w, _ in sentence), strict=True):
            if tag != gold:
                confusions[gold, tag] += 1
            if word not in tagger._lexicon:
                unknown += 1
                unknown_correct += tag == gold
    return TagScore(words, words - confusions.total(), unknown, unknown_correct, confusions)
