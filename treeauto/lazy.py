"""Boolean operations, projection and determinisation, which build a state only when it is met."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import Any

from treeauto.automaton import Automaton, Deterministic
from treebase.budget import checkpoint
from treebase.numbering import Numbering
from treebase.tree import Letter


class Settled(Enum):
    """The states in which the rest of the tree no longer matters."""

    REJECTED = 0
    ACCEPTED = 1


class Lazy(Deterministic[int]):
    """Numbers its states and remembers its transitions. Subclasses say what a state is."""

    def __init__(self, parts: Iterable[Automaton[Any]], nil: Hashable) -> None:
        self._parts = list(parts)
        self._states: Numbering[Any] = Numbering(Settled)
        self._nil = self._states.number(nil)
        self._classes: Numbering[Hashable] = Numbering()
        self._class_of: dict[Letter, int] = {}
        self._targets: dict[tuple[int, int, int], int] = {}

    @abstractmethod
    def _target(self, letter: Letter, children: Any, siblings: Any) -> Hashable:
        """The next state, from two that are not settled."""

    @abstractmethod
    def _is_final(self, state: Any) -> bool:
        """Whether a state that is not settled is final."""

    def _classify(self, letter: Letter) -> Hashable:
        return tuple([part.letter_class(letter) for part in self._parts])

    @property
    def nil(self) -> int:
        return self._nil

    @property
    def states_built(self) -> int:
        return len(self._states)

    def letter_class(self, letter: Letter) -> int:
        if letter not in self._class_of:
            self._class_of[letter] = self._classes.number(self._classify(letter))
        return self._class_of[letter]

    def step(self, letter: Letter, children: int, siblings: int) -> int | None:
        if (settled := min(children, siblings)) <= Settled.ACCEPTED.value:
            return settled or None
        key = self.letter_class(letter), children, siblings
        if key not in self._targets:
            checkpoint()
            target = self._target(letter, self._states[children], self._states[siblings])
            self._targets[key] = self._states.number(target)
        return self._targets[key] or None

    def is_final(self, state: int) -> bool:
        meaning = self._states[state]
        return bool(meaning.value) if isinstance(meaning, Settled) else self._is_final(meaning)

    def is_certain(self, state: int) -> bool:
        return state == Settled.ACCEPTED.value


def determinise(automaton: Automaton[Any]) -> Deterministic[Any]:
    """The subset automaton, or the automaton itself if it is deterministic."""
    return automaton if isinstance(automaton, Deterministic) else _Subsets(automaton)


def intersection(*automata: Automaton[Any]) -> Deterministic[int]:
    """The trees that every one of the automata accepts."""
    return _Product(automata, all, decisive=Settled.REJECTED)


def union(*automata: Automaton[Any]) -> Deterministic[int]:
    """The trees that one of the automata accepts."""
    return _Product(automata, any, decisive=Settled.ACCEPTED)


def complement(automaton: Automaton[Any]) -> Deterministic[int]:
    """The trees, over any labels, that the automaton rejects."""
    return _Product([automaton], lambda accepted: not accepted[0])


def equivalence(left: Automaton[Any], right: Automaton[Any]) -> Deterministic[int]:
    """The trees on which the two automata agree."""
    return _Product([left, right], lambda accepted: accepted[0] == accepted[1])


def projection(automaton: Automaton[Any], label: str, *, once: bool = False) -> Deterministic[int]:
    """The trees that are accepted when `label` is put on some set of their nodes, and on no
    other. With `once`, that set has exactly one node."""
    return _Projection(determinise(automaton), label, once)


def advance(part: Deterministic[Any], letter: Letter, children: Any, siblings: Any) -> Hashable:
    """A part's step, in which a settled state stays as it is."""
    for state in (children, siblings):
        if isinstance(state, Settled):
            return state
    target = part.step(letter, children, siblings)
    if target is None:
        return Settled.REJECTED
    return Settled.ACCEPTED if part.is_certain(target) else target


def _accepts(part: Deterministic[Any], state: Any) -> bool:
    return bool(state.value) if isinstance(state, Settled) else part.is_final(state)


class _Product(Lazy):
    """`verdict` combines the parts' answers. One part that is settled as `decisive` settles all."""

    def __init__(
        self,
        automata: Iterable[Automaton[Any]],
        verdict: Callable[[list[bool]], bool],
        decisive: Settled | None = None,
    ) -> None:
        self._factors = [determinise(automaton) for automaton in automata]
        self._verdict = verdict
        self._decisive = decisive
        super().__init__(self._factors, tuple(factor.nil for factor in self._factors))

    def _target(self, letter: Letter, children: Any, siblings: Any) -> Hashable:
        states = []
        for factor, below, beside in zip(self._factors, children, siblings, strict=True):
            states.append(advance(factor, letter, below, beside))
            if states[-1] is self._decisive:
                return self._decisive
        if all(isinstance(state, Settled) for state in states):
            return Settled(self._is_final(states))
        return tuple(states)

    def _is_final(self, state: Any) -> bool:
        return self._verdict([_accepts(*pair) for pair in zip(self._factors, state, strict=True)])


class _Subsets(Lazy):
    def __init__(self, automaton: Automaton[Any]) -> None:
        self._automaton = automaton
        super().__init__([automaton], frozenset(automaton.nil_states()))

    def _target(self, letter: Letter, children: Any, siblings: Any) -> Hashable:
        targets = self._automaton.targets
        reached = frozenset(q for c in children for s in siblings for q in targets(letter, c, s))
        return reached or Settled.REJECTED

    def _is_final(self, state: Any) -> bool:
        return any(map(self._automaton.is_final, state))


class _Projection(Lazy):
    """A state is a set of pairs: with `once`, how often the label was put; and an inner state."""

    def __init__(self, automaton: Deterministic[Any], label: str, once: bool) -> None:
        self._automaton = automaton
        self._label = label
        self._needed = int(once)
        super().__init__([automaton], frozenset([(0, automaton.nil)]))

    def _variants(self, letter: Letter) -> list[tuple[int, Letter]]:
        without = tuple(label for label in letter if label != self._label)
        return [(0, without), (self._needed, tuple(sorted((*without, self._label))))]

    def _classify(self, letter: Letter) -> Hashable:
        return tuple([self._automaton.letter_class(v) for _, v in self._variants(letter)])

    def _target(self, letter: Letter, children: Any, siblings: Any) -> Hashable:
        reached = {
            (here + below + beside, advance(self._automaton, variant, child, sibling))
            for here, variant in self._variants(letter)
            for below, child in children
            for beside, sibling in siblings
            if here + below + beside <= self._needed
        }
        if (self._needed, Settled.ACCEPTED) in reached:
            return Settled.ACCEPTED
        alive = frozenset(pair for pair in reached if pair[1] is not Settled.REJECTED)
        return alive or Settled.REJECTED

    def _is_final(self, state: Any) -> bool:
        return any(put == self._needed and _accepts(self._automaton, q) for put, q in state)
