"""Smoothed n-gram models of tag sequences, as deterministic weighted automata."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from morphology.tagging._trellis import Chain
from morphology.tagging.sentences import BOUNDARY
from treebase.budget import checkpoint
from treebase.errors import InputError

Gram: TypeAlias = tuple[str, ...]

SMOOTHINGS = ("interpolated", "good-turing", "laplace")
_RELIABLE = 5
"""Good–Turing discounts the counts up to this one."""
_NOVELTY = 4.0
"""In interpolation, what the shorter history counts for each distinct tag after the longer."""


def count_ngrams(sequences: Iterable[Sequence[str]], order: int) -> Counter[Gram]:
    """The n-grams of the sequences, padded with boundaries: n - 1 before and one after."""
    counts: Counter[Gram] = Counter()
    for tags in sequences:
        checkpoint()
        padded = (*[BOUNDARY] * (order - 1), *tags, BOUNDARY)
        counts.update(padded[i : i + order] for i in range(len(tags) + 1))
    return counts


class NGrams:
    """The probability of each tag, or of the end, after the tags before. None is 0.

    A state is the longest end of the history that was seen in training. So there are no more
    states than counts, whatever the order, and nothing is approximated.
    """

    def __init__(self, counts: Mapping[Gram, int], smoothing: str) -> None:
        if smoothing not in SMOOTHINGS:
            raise InputError(f"the smoothing must be one of: {', '.join(SMOOTHINGS)}")
        self.counts, self.smoothing = counts, smoothing
        self.order = len(next(iter(counts)))
        self.tags = sorted({gram[-1] for gram in counts} - {BOUNDARY})
        self._numbers = {tag: n for n, tag in enumerate([*self.tags, BOUNDARY])}
        self._after: dict[Gram, Counter[int]] = {(BOUNDARY,) * (self.order - 1): Counter()}
        for gram, count in counts.items():
            checkpoint()
            for start in range(self.order):
                self._after.setdefault(gram[start:-1], Counter())[self._numbers[gram[-1]]] += count
        self._histories = list(self._after)
        self._states = {history: n for n, history in enumerate(self._histories)}
        frequencies: list[Counter[int]] = [Counter() for _ in range(self.order)]
        self._longer: dict[Gram, dict[int, int]] = {}
        for state, (history, after) in enumerate(self._after.items()):
            frequencies[len(history)].update(after.values())
            if history and history[-1] != BOUNDARY:
                self._longer.setdefault(history[:-1], {})[self._numbers[history[-1]]] = state
        self._discounted = [good_turing(of_counts) for of_counts in frequencies]
        self.chain = Chain(len(self._histories), len(self.tags), self._row)

    def distribution(self, history: Gram) -> list[float]:
        """The probability of each of `tags` and, last, of the end, after these n - 1 tags."""
        size = len(self._numbers)
        shares = [1 / size] * size
        if self.smoothing == "laplace":
            seen = (len(history) == self.order - 1 and self._after.get(history)) or Counter()
            total = sum(seen.values()) + size
            return [(seen.get(tag, 0) + 1) / total for tag in range(size)]
        for length in range(len(history) + 1):
            if not (after := self._after.get(history[len(history) - length :])):
                break
            if self.smoothing == "interpolated":
                shares = _witten_bell(after, shares)
            else:
                shares = _katz(after, self._discounted[length], shares)
        return shares

    def _row(self, state: int) -> tuple[list[int], list[float], float]:
        checkpoint()
        history = self._histories[state]
        targets = [self._states[()]] * len(self.tags)
        for start in reversed(range(len(history) + 1)):
            for tag, target in self._longer.get(history[start:], {}).items():
                targets[tag] = target
        *weights, stop = map(math.log, self.distribution(history))
        return targets, weights, stop


def good_turing(frequencies: Mapping[int, int]) -> dict[int, float]:
    """For small counts r, r* = (r + 1) N(r + 1) / N(r), where N(r) events were seen r times.

    Where data is so sparse that this is not between 0 and r, r* is r - 1/2.
    """
    adjusted = {}
    for count in range(1, _RELIABLE + 1):
        if events := frequencies.get(count):
            estimate = (count + 1) * frequencies.get(count + 1, 0) / events
            adjusted[count] = estimate if 0 < estimate < count else count - 0.5
    return adjusted


def _witten_bell(after: Counter[int], shorter: list[float]) -> list[float]:
    prior = _NOVELTY * len(after)
    total = after.total() + prior
    shares = [share * prior / total for share in shorter]
    for tag, count in after.items():
        shares[tag] += count / total
    return shares


def _katz(after: Counter[int], adjusted: Mapping[int, float], shorter: list[float]) -> list[float]:
    """What discounting saves goes to the unseen tags, as the shorter history shares it out."""
    unseen = sum(share for tag, share in enumerate(shorter) if tag not in after)
    kept = {tag: adjusted.get(count, count) for tag, count in after.items()}
    # If every count is reliable nothing is saved, so half an event is set aside.
    saved = (sum(after[tag] - kept[tag] for tag in after) or 0.5) if unseen else 0
    total = sum(kept.values()) + saved
    return [
        kept[tag] / total if tag in kept else saved / total * share / unseen
        for tag, share in enumerate(shorter)
    ]
