from collections.abc import Sequence
from typing import Any

from parsing._hypergraph import Hypergraph
from treeauto.automaton import Deterministic

class Transitions: ...

def product(
    graph: Hypergraph,
    labels: Sequence[str],
    automaton: Deterministic[Any],
    transitions: Transitions,
) -> Hypergraph: ...
