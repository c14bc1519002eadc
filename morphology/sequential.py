"""Sequential transducers: deterministic on their input, with an output at the start and the end."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from treebase.budget import checkpoint
from treebase.errors import InputError
from treebase.numbering import Numbering

String: TypeAlias = tuple[str, ...]
Q = TypeVar("Q", bound=Hashable)


@dataclass(frozen=True, init=False)
class SequentialTransducer:
    """A partial function on sequences of symbols. It starts in state 0, writing `initial`.

    `arcs[state][symbol]` is the next state and what is written. `finals[state]` is written
    last, if the input may end there. An output may be given as a string of one-letter symbols.
    """

    arcs: tuple[Mapping[str, tuple[int, String]], ...]
    finals: Mapping[int, String]
    initial: String

    def __init__(
        self,
        arcs: Iterable[Mapping[str, tuple[int, Sequence[str]]]],
        finals: Mapping[int, Sequence[str]],
        initial: Sequence[str] = (),
    ) -> None:
        rows = tuple({a: (q, tuple(out)) for a, (q, out) in row.items()} for row in arcs)
        for state in {0, *finals, *(q for row in rows for q, _ in row.values())}:
            if state not in range(len(rows)):
                raise InputError(f"the state {state} has no row of arcs")
        object.__setattr__(self, "arcs", rows)
        object.__setattr__(self, "finals", {q: tuple(out) for q, out in finals.items()})
        object.__setattr__(self, "initial", tuple(initial))

    def __call__(self, symbols: Iterable[str]) -> String | None:
        """The output, or None where the function is undefined. Takes linear time."""
        end = self._finish(0, symbols)
        return None if end is None else self.initial + end

    def compose(self, second: "SequentialTransducer") -> "SequentialTransducer":
        """This function, then the second. Only the pairs of states that are reached are built."""
        if (start := second._run(0, self.initial)) is None:
            return _NOWHERE

        def steps(pair: tuple[int, int]) -> Iterable[tuple[str, tuple[int, int], String]]:
            for symbol, (target, middle) in self.arcs[pair[0]].items():
                if (run := second._run(pair[1], middle)) is not None:
                    yield symbol, (target, run[0]), run[1]

        def final(pair: tuple[int, int]) -> String | None:
            return second._finish(pair[1], self.finals[pair[0]]) if pair[0] in self.finals else None

        return explore((0, start[0]), steps, final, second.initial + start[1])

    def normalised(self) -> "SequentialTransducer":
        """The same function without useless states, writing everything as early as it can."""
        ahead = self._certain_outputs()
        if 0 not in ahead:
            return _NOWHERE

        def steps(state: int) -> Iterable[tuple[str, int, String]]:
            written = len(ahead[state])
            for symbol, (target, output) in sorted(self.arcs[state].items()):
                if target in ahead:
                    yield symbol, target, (output + ahead[target])[written:]

        def final(state: int) -> String | None:
            return self.finals[state][len(ahead[state]) :] if state in self.finals else None

        return explore(0, steps, final, self.initial + ahead[0])

    def minimised(self) -> "SequentialTransducer":
        """The transducer of this function with the fewest states. Two functions are the same
        just when these are equal. Moore's refinement takes O(states × arcs) time at worst."""
        pushed = self.normalised()
        targets = [[target for target, _ in row.values()] for row in pushed.arcs]
        blocks = _numbered(
            (pushed.finals.get(state), *((a, output) for a, (_, output) in row.items()))
            for state, row in enumerate(pushed.arcs)
        )
        while True:
            checkpoint()
            finer = _numbered(
                (block, *map(blocks.__getitem__, row))
                for block, row in zip(blocks, targets, strict=True)
            )
            if finer == blocks:
                break
            blocks = finer
        member = {block: state for state, block in enumerate(blocks)}
        return explore(
            blocks[0],
            lambda b: ((a, blocks[q], out) for a, (q, out) in pushed.arcs[member[b]].items()),
            lambda b: pushed.finals.get(member[b]),
            pushed.initial,
        )

    def _certain_outputs(self) -> dict[int, String]:
        """For each state that leads to an end, the longest common prefix of all its outputs."""
        entering: list[set[tuple[int, String]]] = [set() for _ in self.arcs]
        for source, row in enumerate(self.arcs):
            for target, output in row.values():
                entering[target].add((source, output))
        ahead, pending = dict(self.finals), set(self.finals)
        while pending:  # An estimate only ever gets shorter.
            checkpoint()
            target = pending.pop()
            for source, output in entering[target]:
                if (old := ahead.get(source)) == ():
                    continue
                new = output + ahead[target]
                if old is None or (new := common_prefix(old, new)) != old:
                    ahead[source] = new
                    pending.add(source)
        return ahead

    def _run(self, state: int, symbols: Iterable[str]) -> tuple[int, String] | None:
        written: list[str] = []
        for symbol in symbols:
            if (arc := self.arcs[state].get(symbol)) is None:
                return None
            state = arc[0]
            written += arc[1]
        return state, tuple(written)

    def _finish(self, state: int, symbols: Iterable[str]) -> String | None:
        run = self._run(state, symbols)
        return run[1] + self.finals[run[0]] if run and run[0] in self.finals else None


_NOWHERE = SequentialTransducer([{}], {})


def explore(
    start: Q,
    steps: Callable[[Q], Iterable[tuple[str, Q, String]]],
    final: Callable[[Q], String | None],
    initial: String = (),
) -> SequentialTransducer:
    """The transducer of the states that `steps` reaches, numbered breadth first."""
    states = Numbering([start])
    arcs, finals = [], {}
    for number, state in enumerate(states):
        checkpoint()
        arcs.append({a: (states.number(target), output) for a, target, output in steps(state)})
        if (output := final(state)) is not None:
            finals[number] = output
    return SequentialTransducer(arcs, finals, initial)


def common_prefix(first: String, second: String) -> String:
    """The longest sequence that starts both."""
    pairs = enumerate(zip(first, second, strict=False))
    return first[: next((i for i, (a, b) in pairs if a != b), len(second))]


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    return list(map(Numbering[Hashable]().number, keys))
