from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

_R = TypeVar("_R", bound=tuple[str, float, tuple[str, ...]])

class Index:
    def __init__(
        self,
        arcs: Iterable[tuple[int, str, str, int, float]],
        finals: Mapping[int, float],
        alphabet: Collection[str],
        other: str,
    ) -> None: ...

class Product:
    def __init__(self, index: Index, text: str) -> None: ...
    def few_outputs(self, kind: type[_R]) -> list[_R] | None: ...
    def entering(self) -> dict[int, list[tuple[int, str, float]]]: ...
