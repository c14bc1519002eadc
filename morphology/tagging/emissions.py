"""Which tags a word can have: by its counts, and by its suffix and case if it is rare or new."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from morphology.tagging.sentences import Tagged
from treebase.budget import checkpoint

Lexicon: TypeAlias = Mapping[str, Mapping[str, int]]
"""How often each word had each tag."""

_RARE = 10
"""Words seen at most this often are the model for new ones, and may have new tags themselves."""
_SUFFIX = 5
_SHORTER_SUFFIX = 6.0
"""How many words a suffix's estimate counts for, in that of the next longer one."""
_GUESS = 0.5
"""How many occurrences the guess counts for, beside a rare word's own."""
_OTHER_CASE = 0.4
"""The share of a guess that comes from the same word in another case, if that was seen."""


def count_words(sentences: Iterable[Tagged]) -> dict[str, dict[str, int]]:
    """The lexicon of these sentences."""
    lexicon: dict[str, dict[str, int]] = {}
    for (word, tag), count in Counter(pair for s in sentences for pair in s).items():
        lexicon.setdefault(word, {})[tag] = count
    return lexicon


class WordModel:
    """P(tag | word), for any word."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._folded: dict[str, list[str]] = {}
        self._classes: dict[str, dict[str, float]] = {}
        self._guesses: dict[str, dict[str, float]] = {}
        totals = {word: sum(tags.values()) for word, tags in lexicon.items()}
        self._rare = max(_RARE, min(totals.values()))
        for word, tags in lexicon.items():
            checkpoint()
            self._folded.setdefault(word.lower(), []).append(word)
            if totals[word] <= self._rare:
                for name in _classes_of(word):
                    seen = self._classes.setdefault(name, {})
                    for tag, count in tags.items():
                        seen[tag] = seen.get(tag, 0) + count / totals[word]

    def shares(self, word: str, *, first: bool) -> dict[str, float]:
        """The tags that the word may have. A `first` word's capital says little about it."""
        seen = self.lexicon.get(word, {})
        if (total := sum(seen.values())) > self._rare:
            return {tag: count / total for tag, count in seen.items()}
        guess = self._by_suffix(word)
        others: Counter[str] = Counter()
        for spelling in self._folded.get(word.lower(), ()):
            if spelling != word:
                others.update(self.lexicon[spelling])
        if others and (first or not word.islower()):
            share = 1 - _OTHER_CASE / 4 if first else _OTHER_CASE
            guess = _mixed(others, guess, others.total() * (1 - share) / share)
        return _mixed(seen, guess, _GUESS) if seen else guess

    def _by_suffix(self, word: str) -> dict[str, float]:
        guess: dict[str, float] = {}
        for name in _classes_of(word):
            if name not in self._classes:
                break
            if name not in self._guesses:
                weight = _SHORTER_SUFFIX if guess else 0
                self._guesses[name] = _mixed(self._classes[name], guess, weight)
            guess = self._guesses[name]
        return guess


def _classes_of(word: str) -> list[str]:
    """Ever narrower classes: any word, its shape, then its shape with each longer suffix."""
    if any(map(str.isdigit, word)):
        shape = "9"
    elif word[:1].isupper():
        shape = "X" if word.isupper() else "C"
    else:
        shape = "x" if any(map(str.isalpha, word)) else "."
    ending = word[-_SUFFIX:].lower()
    return ["", *(shape + ending[start:] for start in range(len(ending), -1, -1))]


def _mixed(
    counts: Mapping[str, float], prior: Mapping[str, float], weight: float
) -> dict[str, float]:
    total = sum(counts.values()) + weight
    scale = weight / total
    shares = {tag: share * scale for tag, share in prior.items()}
    for tag, count in counts.items():
        shares[tag] = shares.get(tag, 0) + count / total
    return shares
