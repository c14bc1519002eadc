"""Memoised recursion that keeps its frames on the heap, so depth is no limit.

A recursive function is written as a generator that yields the argument of each recursive call
and is sent its result:

    def height(tree: Tree) -> Steps[Tree, int]:
        return 1 + max((yield from each(tree.children)), default=0)

    recurse(height, tree)
"""

from collections.abc import Callable, Generator, Hashable, Iterable, MutableMapping
from typing import TypeAlias, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

Steps: TypeAlias = Generator[K, V, V]


def recurse(
    function: Callable[[K], Steps[K, V]], argument: K, memo: MutableMapping[K, V] | None = None
) -> V:
    """The function's value, computed once per distinct argument. Calls must not form a cycle."""
    if memo is None:
        memo = {}
    elif argument in memo:
        return memo[argument]
    stack = [(argument, function(argument))]
    result: V = None  # type: ignore[assignment]  # A generator is started by sending None.
    while stack:
        current, frame = stack[-1]
        try:
            wanted = frame.send(result)
            while wanted in memo:
                wanted = frame.send(memo[wanted])
        except StopIteration as finished:
            result = memo[current] = finished.value
            stack.pop()
        else:
            stack.append((wanted, function(wanted)))
            result = None  # type: ignore[assignment]
    return result


def each(arguments: Iterable[K]) -> Generator[K, V, list[V]]:
    """The results of one recursive call per argument: `results = yield from each(arguments)`."""
    results = []
    for argument in arguments:
        results.append((yield argument))
    return results
