"""Hidden Markov models, and the questions that they answer about a sentence."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from morphology.tagging._trellis import Chain, Column, Shares, Trellis
from morphology.tagging.shortest_paths import shortest_paths
from treebase.errors import InputError
from treebase.lattices import Arc, Lattice, words_of
from treebase.numbering import Numbering
from treebase.semirings import weight_of_log

_Sentence: TypeAlias = str | Iterable[str]
_Distribution: TypeAlias = Mapping[str, float]


class Tagging(NamedTuple):
    """A tag for each word, and the natural log of the probability of both together."""

    tags: list[str]
    logprob: float


class Decoder(ABC):
    """A Markov chain over tags that emit words. All sums are in logarithms, so none underflows.

    Each question takes time linear in the sentence, and in the steps between the states reached.
    """

    tags: Sequence[str]
    _chain: Chain

    @abstractmethod
    def _columns(self, words: Sequence[str]) -> list[Column]:
        """For each word, the tags that can emit it."""

    def viterbi(self, sentence: _Sentence, *, beam: float | None = None) -> Tagging | None:
        """The most probable tagging, if there is any. It is exact unless there is a `beam`,
        which drops the states that are this far in log probability below their word's best."""
        if beam is not None and not beam >= 0:
            raise InputError("a beam cannot be negative")
        columns = self._columns(words_of(sentence))
        trellis = Trellis(self._chain, columns, True, math.inf if beam is None else beam)
        path = trellis.tags()
        return None if path is None else self._tagging(path, trellis.weight)

    def logprob(self, sentence: _Sentence) -> float:
        """The log of the words' probability, summed over all taggings by the forward algorithm."""
        return Trellis(self._chain, self._columns(words_of(sentence)), False).weight

    def shortest_path(self, sentence: _Sentence) -> Tagging | None:
        """A most probable tagging again, by Dijkstra's algorithm in the tropical automaton."""
        paths = shortest_paths(self._chain, self._columns(words_of(sentence)), 1)
        return next((self._tagging(path, -cost) for path, cost in paths), None)

    def nbest(self, sentence: _Sentence, count: int) -> list[Tagging]:
        """The `count` most probable taggings, best first, or all if there are fewer."""
        paths = self._best_paths(self._columns(words_of(sentence)), count)
        return [self._tagging(path, -cost) for path, cost in paths]

    def posteriors(self, sentence: _Sentence) -> list[dict[str, float]]:
        """For each word, the probability of each of its tags given the whole sentence."""
        trellis = Trellis(self._chain, self._columns(words_of(sentence)), False)
        return [
            {self.tags[t]: math.exp(w - trellis.weight) for t, w in word.items() if w > -math.inf}
            for word in trellis.backward()[1]
        ]

    def lattice(self, sentence: _Sentence, count: int) -> Lattice:
        """The lattice whose paths are just the `count` best taggings, each with its probability.

        Taggings share their beginnings, and their ends where the chain's state is the same.
        """
        words = words_of(sentence)
        columns = self._columns(words)
        paths = [path for path, _ in self._best_paths(columns, count)]
        # A node is a state of the chain, and the tag sequences that are still to come from it.
        endings: Numbering[tuple[int, int]] = Numbering()
        suffixes = [[-1] * (len(words) + 1) for _ in paths]
        for path, suffix in zip(paths, suffixes, strict=True):
            for position in reversed(range(len(words))):
                suffix[position] = endings.number((path[position], suffix[position + 1]))
        nodes = Numbering([(0, 0, frozenset(suffix[0] for suffix in suffixes))])
        arcs, finals = [], {}
        for source, (position, state, rests) in enumerate(nodes):
            if position == len(words):
                if rests:
                    finals[source] = weight_of_log(self._chain.stopping(state))
                continue
            steps = [endings[rest] for rest in rests]
            for tag, target, weight in self._chain.leaving(state, columns[position]):
                if onward := frozenset(rest for first, rest in steps if first == tag):
                    node = nodes.number((position + 1, target, onward))
                    word = words[position]
                    arcs.append(Arc(source, node, word, weight_of_log(weight), self.tags[tag]))
        return Lattice(arcs, finals)

    def _best_paths(self, columns: list[Column], count: int) -> list[tuple[list[int], float]]:
        if count < 1:
            raise InputError("the number of taggings must be at least 1")
        rests, _ = Trellis(self._chain, columns, True).backward()
        return list(shortest_paths(self._chain, columns, count, rests))

    def _tagging(self, path: Iterable[int], logprob: float) -> Tagging:
        return Tagging([self.tags[tag] for tag in path], logprob)


class HMM(Decoder):
    """A hidden Markov model that is given by its tables, whose states serve as tags.

    What a table leaves out has probability 0. There is no end state: the probabilities of the
    sentences of each length sum to 1.
    """

    def __init__(
        self,
        start: _Distribution,
        transitions: Mapping[str, _Distribution],
        emissions: Mapping[str, _Distribution],
    ) -> None:
        named = [*start, *transitions, *emissions, *(q for r in transitions.values() for q in r)]
        self.tags = list(dict.fromkeys(named))
        rows = [_checked(start, "the start probabilities")]
        rows += [_checked(transitions.get(q, {}), f"the transitions of {q}") for q in self.tags]
        targets = list(range(1, len(rows)))
        numbers = {tag: n for n, tag in enumerate([*self.tags, None])}
        self._chain = Chain(
            len(rows),
            len(self.tags),
            lambda state: (
                targets,
                Shares.of(numbers, [*(rows[state].get(q, 0) for q in self.tags), 1]),
            ),
        )
        self._emitters: dict[str, list[tuple[int, float]]] = {}
        for number, state in enumerate(self.tags):
            shares = _checked(emissions.get(state, {}), f"the emissions of {state}")
            for word, share in zip(words_of(shares), shares.values(), strict=True):
                self._emitters.setdefault(word, []).append((number, math.log(share)))

    def _columns(self, words: Sequence[str]) -> list[Column]:
        return [Column(self._emitters.get(word, ())) for word in words]


def _checked(shares: _Distribution, name: str) -> dict[str, float]:
    if not math.isclose(sum(shares.values()), 1, abs_tol=1e-6) or min(shares.values()) < 0:
        raise InputError(f"{name} must sum to 1, and none may be negative")
    return {key: share for key, share in shares.items() if share}
