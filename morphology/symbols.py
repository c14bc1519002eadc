"""The labels of transducers. A symbol is a character, or a longer name such as `[VBD]`."""

from typing import NamedTuple

# Any symbol outside the alphabet. On both sides of a transition, it is the same symbol twice.
OTHER = "@_IDENTITY_SYMBOL_@"


class Transition(NamedTuple):
    """A step that pairs two symbols, either of which may be empty."""

    source: int
    target: int
    upper: str
    lower: str
    cost: float = 0.0
