"""Decoding as a shortest path in the product of the tropical automaton −log H with a sentence."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from morphology.tagging._trellis import Chain, Column
from treebase.budget import checkpoint


class Path(NamedTuple):
    """A path, by its last step. Its position is one past the words when it is in the sink."""

    position: int
    state: int
    cost: float
    tag: int = -1
    before: int | None = None


def shortest_paths(
    chain: Chain,
    columns: Sequence[Column],
    limit: int,
    rests: Sequence[Mapping[int, float]] | None = None,
) -> Iterator[tuple[list[int], float]]:
    """The tags and costs of the `limit` cheapest paths, in order, by Dijkstra's algorithm.

    The product is built as it is reached, and a node is left at most `limit` times. With
    `rests`, the best log weight from each node to the end, the search goes straight there (A*).
    """
    sink, ticket = len(columns) + 1, count()
    settled: list[Path] = []
    visits: Counter[tuple[int, int]] = Counter()
    agenda = [(0.0, 0, next(ticket), Path(0, 0, 0.0))]
    while agenda and visits[sink, 0] < limit:
        checkpoint()
        path = heapq.heappop(agenda)[-1]
        position, state = node = path[:2]
        if visits[node] == limit:
            continue
        visits[node] += 1
        if position == sink:
            yield _tags(path, settled), path.cost
            continue
        settled.append(path)
        if position == len(columns):
            steps = [(-1, 0, chain.stopping(state))]
        else:
            steps = chain.leaving(state, columns[position])
        for tag, target, weight in steps:
            cost = path.cost - weight
            bound = cost - rests[position + 1][target] if rests and tag >= 0 else cost
            if bound < math.inf:
                longer = Path(position + 1, target, cost, tag, len(settled) - 1)
                heapq.heappush(agenda, (bound, -position, next(ticket), longer))


def _tags(path: Path, settled: Sequence[Path]) -> list[int]:
    tags = []
    while path.before is not None:
        tags.append(path.tag)
        path = settled[path.before]
    return tags[:0:-1]
