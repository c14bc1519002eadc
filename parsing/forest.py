"""Shared forests: sets of trees, perhaps infinite, that are themselves tree automata."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from grammars.cfg import Rule
from parsing._chart import Chart, Corners
from parsing._hypergraph import HEDGE, NIL, Hypergraph
from parsing._product import Transitions, product
from parsing.listing import smallest_first
from parsing.yields import YieldAutomaton, yield_automaton
from treeauto.automaton import Automaton, Deterministic
from treebase.tree import Letter, Tree

_transitions: WeakKeyDictionary[Deterministic[Any], Transitions] = WeakKeyDictionary()


class Forest(Automaton[int]):
    """A set of trees as a hypergraph in which each tree has one derivation.

    Items are nodes and hedges, and the hedges are the states of an FCNS automaton. A node's
    label is an index into `labels`. The edge that applies a rule carries its index into `rules`,
    and so its weight, through every intersection. A forest is true if it has a tree.
    """

    def __init__(
        self, graph: Hypergraph, labels: Sequence[str], rules: Sequence[Rule] = ()
    ) -> None:
        self._graph = graph
        self._labels = labels
        self._rules = rules

    def count(self) -> int | float:
        """The exact number of trees, or `math.inf`. Takes one pass over the forest."""
        return self._graph.count()

    def trees(self) -> Iterator[Tree]:
        """Every tree once, those with the fewest nodes first. Each is made when asked for."""
        return smallest_first(self._graph, self._labels)

    def intersect(self, automaton: Deterministic[Any]) -> "Forest":
        """The trees that the automaton accepts too.

        Only the pairs of an item and a state that some subtree reaches are built. The
        automaton is asked for each transition once, however many forests it meets.
        """
        if automaton not in _transitions:
            _transitions[automaton] = Transitions()
        graph = product(self._graph, self._labels, automaton, _transitions[automaton])
        return Forest(graph, self._labels, self._rules)

    def with_yield(self, automaton: YieldAutomaton) -> "Forest":
        """The trees whose words the automaton accepts, in O(size × states³) time."""
        graph = self._chart(automaton, look_ahead=True).hypergraph()
        return Forest(graph, self._labels, self._rules)

    def longest_prefix(self, words: Sequence[str]) -> tuple[int, list[str]]:
        """How many of the words some tree starts with, and the words that can come next."""
        length, wanted = self._chart(yield_automaton(words), look_ahead=False).frontier()
        return length, sorted(self._labels[label] for label in wanted)

    def nil_states(self) -> Iterable[int]:
        return (NIL,)

    def targets(self, letter: Letter, children: int, siblings: int) -> Iterable[int]:
        nodes, hedges = self._heads
        return {
            hedge
            for node in nodes.get((letter, children), ())
            for hedge in hedges.get((node, siblings), ())
        }

    def is_final(self, state: int) -> bool:
        return state == self._graph.top

    def __bool__(self) -> bool:
        return self._graph.top > NIL + 1

    def __iter__(self) -> Iterator[Tree]:
        return self.trees()

    def __contains__(self, tree: object) -> bool:
        return isinstance(tree, Tree) and self.accepts(tree)

    def __repr__(self) -> str:
        return f"<Forest of {len(self._graph)} items>"

    def _chart(self, automaton: YieldAutomaton, look_ahead: bool) -> Chart:
        numbers = self._label_numbers
        arcs = [(i, numbers[word], j) for i, word, j in automaton.arcs if word in numbers]
        return Chart(self._corners, automaton.states, arcs, automaton.finals, look_ahead)

    @cached_property
    def _corners(self) -> Corners:
        return Corners(self._graph)

    @cached_property
    def _label_numbers(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self._labels)}

    @cached_property
    def _heads(
        self,
    ) -> tuple[dict[tuple[Letter, int], list[int]], dict[tuple[int, int], list[int]]]:
        """The nodes by letter and children, and the hedges by first node and siblings."""
        nodes: dict[tuple[Letter, int], list[int]] = {}
        hedges: dict[tuple[int, int], list[int]] = {}
        for item in range(len(self._graph)):
            label = self._graph.label(item)
            for left, right, _ in self._graph.edges(item):
                if label == HEDGE:
                    hedges.setdefault((left, right), []).append(item)
                else:
                    nodes.setdefault(((self._labels[label],), left), []).append(item)
        return nodes, hedges
