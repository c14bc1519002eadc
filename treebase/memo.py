"""Keeps what was computed from a large object for as long as that object lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import finalize

K = TypeVar("K")
V = TypeVar("V")


def once_each(function: Callable[[K], V]) -> Callable[[K], V]:
    """The function, run once for each object. Its result must not refer to the object.

    Objects are told apart by identity: a `WeakKeyDictionary` would compare two equal grammars
    rule by rule at every look-up.
    """
    known: dict[int, V] = {}

    @wraps(function)
    def remembered(argument: K) -> V:
        if (key := id(argument)) not in known:
            value = function(argument)
            finalize(argument, known.pop, key, None).atexit = False
            known[key] = value
        return known[key]

    return remembered
