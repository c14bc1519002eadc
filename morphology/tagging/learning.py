"""Transformation-based learning: keep the rule that mends most errors, apply it, and go on."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from treebase.budget import checkpoint

Condition: TypeAlias = tuple[Any, ...]
"""What a rule asks of a place. Its first item is the tag that is there now."""
Sites: TypeAlias = Callable[[int, Sequence[str], Sequence[int]], set[tuple[Condition, int]]]
"""For a sequence's number and tags: each condition, with each position that it would rewrite.
It may leave out those that do not depend on the tags at the given positions."""


def learn(
    tags: Sequence[Sequence[str]], gold: Sequence[Sequence[str]], sites: Sites, least_gain: int
) -> Iterator[tuple[Condition, str]]:
    """The greedy sequence of rules, each a condition and a new tag, while one gains enough.

    A rule's gain is the errors that it mends less those that it makes. Scores are kept up to
    date: a step costs only the places around those that it changes. Ties go to the least condition.
    """
    current = [list(sequence) for sequence in tags]
    wanted: dict[Condition, Counter[str]] = defaultdict(Counter)
    places: dict[Condition, set[tuple[int, int]]] = defaultdict(set)
    for number, sequence in enumerate(current):
        checkpoint()
        for condition, position in sites(number, sequence, range(len(sequence))):
            wanted[condition][gold[number][position]] += 1
            places[condition].add((number, position))

    def best_rule(condition: Condition) -> tuple[int, Condition, str]:
        counts, old = wanted[condition], condition[0]
        loss, new = min((counts[old] - count, tag) for tag, count in counts.items())
        return loss, condition, new

    agenda: list[tuple[int, Condition, str]] = []
    changed = set(wanted)
    while True:
        for entry in map(best_rule, changed):
            if -entry[0] >= least_gain:
                heapq.heappush(agenda, entry)
        while agenda and agenda[0] != best_rule(agenda[0][1]):
            heapq.heappop(agenda)
        if not agenda:
            return
        _, chosen, new = heapq.heappop(agenda)
        yield chosen, new
        changed = {chosen}
        positions = defaultdict(list)
        for number, position in places[chosen]:
            positions[number].append(position)
        for number, rewritten in positions.items():
            checkpoint()
            before = sites(number, current[number], rewritten)
            for position in rewritten:
                current[number][position] = new
            after = sites(number, current[number], rewritten)
            for condition, position in before - after:
                wanted[condition][gold[number][position]] -= 1
                places[condition].remove((number, position))
                changed.add(condition)
            for condition, position in after - before:
                wanted[condition][gold[number][position]] += 1
                places[condition].add((number, position))
                changed.add(condition)
