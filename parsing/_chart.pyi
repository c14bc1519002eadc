from collections.abc import Iterable

from parsing._hypergraph import Hypergraph

class Corners:
    def __init__(self, graph: Hypergraph) -> None: ...

class Chart:
    def __init__(
        self,
        corners: Corners,
        states: int,
        arcs: Iterable[tuple[int, int, int]],
        finals: Iterable[int],
        look_ahead: bool,
    ) -> None: ...
    def hypergraph(self) -> Hypergraph: ...
    def frontier(self) -> tuple[int, set[int]]: ...
