"""Transducers in the AT&T text of OpenFst, foma and HFST.

A line is a transition, `source target upper lower [cost]`, or a final state, `state [cost]`.
The first line's state is the start.
"""

import math
import re

from morphology.symbols import OTHER, Transition
from morphology.transducers import Transducer
from treebase.att import _field, _Reader, _symbol
from treebase.errors import InputError, Place, warn
from treebase.semirings import log_of

_UNKNOWN = "@_UNKNOWN_SYMBOL_@"
_FLAG = re.compile(r"@[PNRDCUE]\..+@")
# foma writes the space symbol as it is, between tabs.
_FIELD = re.compile(r"[^ \t\r]+|(?<=\t) (?=\t|$)")


def parse_att(text: str, source: str) -> Transducer:
    """The transducer. If an arc has three fields, all have one symbol, which is copied."""
    lines = [
        (number, line, list(_FIELD.finditer(line)))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    if not lines:
        raise InputError("this transducer is empty", Place(source))
    widths = {len(fields) for *_, fields in lines}
    reader = _TransducerReader(source, 3 if 3 in widths and 5 not in widths else 4)
    for line in lines:
        reader.read(*line)
    if not reader.finals:
        warn("this transducer has no final state, so it accepts nothing", Place(source))
    finals = {state: 0.0 - log_of(weight) for state, weight in reader.finals.items() if weight}
    known = (symbol for arc in reader.transitions for symbol in (arc.upper, arc.lower))
    return Transducer.of((a for a in reader.transitions if a.cost < math.inf), finals, known)


class _TransducerReader(_Reader):
    """States, weights and final lines are as in a lattice."""

    def __init__(self, source: str, arc_width: int) -> None:
        super().__init__(source, arc_width, probabilities=False)
        self.transitions: list[Transition] = []

    def read(self, number: int, line: str, fields: list[re.Match[str]]) -> None:
        if not self.arc_width <= len(fields) <= 5:
            super().read(number, line, fields)
            return
        self.line = number, line
        source, target = self.state(fields[0]), self.state(fields[1])
        sides = fields[2], fields[self.arc_width - 1]
        for side in sides:
            if _FLAG.fullmatch(side[0]):
                raise self.error("flag diacritics are not supported: eliminate them first", side)
        if sides[0][0] == sides[1][0] == _UNKNOWN:
            raise self.error("changing any symbol into any other is not supported", sides[0])
        upper, lower = (OTHER if s[0] == _UNKNOWN else _symbol(s[0]) or "" for s in sides)
        rest = fields[self.arc_width :]
        cost = 0.0 - log_of(self.weight(rest)) if rest else 0.0
        self.transitions.append(Transition(source, target, upper, lower, cost))


def format_att(transducer: Transducer) -> str:
    """The text. Costs of 0 are left out."""
    arcs = list(transducer.transitions)
    used = {symbol for arc in arcs for symbol in (arc.upper, arc.lower)}
    if OTHER in used:
        # The format has no alphabet, so a symbol that OTHER excludes needs an arc, to nowhere.
        dead = 1 + max([*transducer.finals, *(max(arc.source, arc.target) for arc in arcs)])
        arcs += [Transition(0, dead, s, s) for s in sorted(transducer.alphabet - used)]
    rows: list[tuple[int | str, ...]] = []
    for source, target, upper, lower, cost in arcs:
        other = OTHER if upper == lower else _UNKNOWN
        sides = (other if s == OTHER else _field(s) if s else "@0@" for s in (upper, lower))
        rows.append((source, target, *sides, *_cost(cost)))
    rows += [(state, *_cost(cost)) for state, cost in transducer.finals.items()]
    rows.sort(key=lambda row: row[0] != 0)
    if not rows or rows[0][0] != 0:
        rows = [(0, "Infinity")]
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def _cost(cost: float) -> list[str]:
    return [f"{cost:.12g}"] if cost else []
