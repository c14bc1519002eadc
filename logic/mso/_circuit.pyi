from collections.abc import Sequence
from typing import Self

from treebase.numbering import Numbering

class Circuit:
    def count(self) -> int: ...

class Listing:
    size: int
    def __init__(
        self, circuit: Circuit, marks: Numbering[tuple[int, ...]], is_set: Sequence[bool]
    ) -> None: ...
    def __iter__(self) -> Self: ...
    def __next__(self) -> tuple[int | tuple[int, ...], ...]: ...
