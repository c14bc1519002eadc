from collections.abc import Collection, Iterable, Mapping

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
    def few_outputs(self) -> dict[tuple[str, ...], float] | None: ...
    def entering(self) -> dict[int, list[tuple[int, str, float]]]: ...
