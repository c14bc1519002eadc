"""The agenda engine: the closure of a set of inference rules, which knows nothing of grammars."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from treebase.budget import checkpoint


class Premise(NamedTuple):
    """Matches the items of one class. The two premises of a rule must agree on their keys."""

    kind: type
    key: Callable[[Any], Hashable] = lambda _: ()


class Inference(NamedTuple):
    """A rule with up to two premises. `conclude` maps their items to the consequences."""

    name: str
    premises: Sequence[Premise]
    conclude: Callable[..., Iterable[Hashable]]


class Step(NamedTuple):
    """An item, with the rule and the items that gave it."""

    item: Hashable
    rule: str
    premises: tuple[Hashable, ...]


def deduce(rules: Sequence[Inference]) -> Iterator[Step]:
    """Each item that follows from the rules, once, with its first proof, breadth first.

    Items that have left the agenda are indexed by key, so the time is linear in the number of
    matching pairs. It ends if the items are finitely many, whatever cycles the rules have.
    """
    agenda: deque[Step] = deque()
    seen: set[Hashable] = set()
    chart: dict[tuple[int, int, Hashable], list[Hashable]] = {}

    def apply(rule: Inference, *premises: Hashable) -> None:
        for item in rule.conclude(*premises):
            if item not in seen:
                seen.add(item)
                agenda.append(Step(item, rule.name, premises))

    uses: dict[type, list[tuple[int, int]]] = {}
    for number, rule in enumerate(rules):
        if not rule.premises:
            apply(rule)
        for side, premise in enumerate(rule.premises):
            uses.setdefault(premise.kind, []).append((number, side))
    while agenda:
        checkpoint()
        yield (step := agenda.popleft())
        for number, side in uses.get(type(step.item), ()):
            rule = rules[number]
            if len(rule.premises) == 1:
                apply(rule, step.item)
                continue
            key = rule.premises[side].key(step.item)
            chart.setdefault((number, side, key), []).append(step.item)
            for other in chart.get((number, 1 - side, key), ()):
                apply(rule, *((other, step.item) if side else (step.item, other)))
