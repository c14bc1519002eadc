"""Lattices in the AT&T text of OpenFst, foma and HFST.

A line is an arc, `source target word [tag] [weight]`, or a final state, `state [weight]`. The
first line's state is the start. A weight is a cost: minus the natural log of a probability.
"""

import math
import re
from fractions import Fraction

from treebase.errors import InputError, Place, warn
from treebase.files import atomic_write
from treebase.lattices import Arc, Lattice
from treebase.semirings import GREATEST_LOG, log_of, weight_of_log
from treebase.text import PathLike, read_text, source_name

_EMPTY = ("<eps>", "<epsilon>", "@0@", "@_EPSILON_SYMBOL_@", "ε")
_ESCAPES = {" ": "@_SPACE_@", "\t": "@_TAB_@"}
_NUMBER = re.compile(
    r"(?i)[-+]?(inf|infinity|nan|\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)(e[-+]?\d{1,4})?)", re.ASCII
)


def read_lattice(
    path: PathLike, *, probabilities: bool = False, encoding: str | None = None
) -> Lattice:
    """The lattice in a file. With `probabilities`, its weights are those and not costs."""
    text = read_text(path, encoding)
    return parse_lattice(text, probabilities=probabilities, source=source_name(path))


def parse_lattice(text: str, *, probabilities: bool = False, source: str = "<lattice>") -> Lattice:
    """The same from text. The fourth field of an arc is its weight if it is a number on every
    line and no line has five fields. Otherwise it is a tag, unless it repeats the word."""
    lines = [
        (number, line, fields)
        for number, line in enumerate(text.split("\n"), 1)
        if (fields := list(re.finditer(r"[^ \t\r]+", line)))
    ]
    if not lines:
        raise InputError("this lattice is empty", Place(source))
    tagged = any(len(f) == 5 or (len(f) == 4 and not _NUMBER.fullmatch(f[3][0])) for *_, f in lines)
    reader = _Reader(source, 4 if tagged else 3, probabilities)
    for line in lines:
        reader.read(*line)
    if not reader.finals:
        warn("this lattice has no final state, so it accepts nothing", Place(source))
    return Lattice(reader.arcs, reader.finals)


class _Reader:
    def __init__(self, source: str, arc_width: int, probabilities: bool) -> None:
        self.source = source
        self.arc_width = arc_width
        self.probabilities = probabilities
        self.states: dict[str, int] = {}
        self.arcs: list[Arc] = []
        self.finals: dict[int, Fraction] = {}
        self.line = 0, ""

    def read(self, number: int, line: str, fields: list[re.Match[str]]) -> None:
        self.line = number, line
        source = self.state(fields[0])
        if len(fields) <= 2:
            if source in self.finals:
                raise self.error("this state is final already", fields[0])
            self.finals[source] = self.weight(fields[1:])
            return
        if len(fields) > 5:
            raise self.error("an arc has at most five fields", fields[5])
        if len(fields) < self.arc_width:
            raise self.error("other arcs have two symbols, but this has one", fields[2])
        word, tag = _symbol(fields[2][0]), _symbol(fields[self.arc_width - 1][0])
        if word is None and tag is not None:
            raise self.error("this tag has no word", fields[3])
        weight = self.weight(fields[self.arc_width :])
        self.arcs.append(
            Arc(source, self.state(fields[1]), word, weight, None if tag == word else tag)
        )

    def state(self, field: re.Match[str]) -> int:
        if not (field[0].isascii() and field[0].isdecimal()):
            raise self.error(f"expected a state's number, not '{field[0]}'", field)
        return self.states.setdefault(field[0].lstrip("0"), len(self.states))

    def weight(self, fields: list[re.Match[str]]) -> Fraction:
        if not fields:
            return Fraction(1)
        text = fields[0][0]
        if not self.probabilities and text.lower().lstrip("+") in ("inf", "infinity"):
            return Fraction(0)
        if not _NUMBER.fullmatch(text) or "n" in text.lower() or len(text) > 1000:
            raise self.error(f"expected a weight, not '{text}'", fields[0])
        value = Fraction(text)
        if self.probabilities:
            if value < 0:
                raise self.error("a probability cannot be negative", fields[0])
            return value
        if abs(value) > GREATEST_LOG:
            raise self.error(f"a cost must be within ±{GREATEST_LOG}, or inf", fields[0])
        return weight_of_log(-float(value))

    def error(self, cause: str, field: re.Match[str]) -> InputError:
        number, line = self.line
        return InputError(cause, Place(self.source, number, field.start() + 1, line))


def _symbol(field: str) -> str | None:
    for char, escape in _ESCAPES.items():
        field = field.replace(escape, char)
    return None if field in _EMPTY else field


def write_lattice(lattice: Lattice, path: PathLike) -> None:
    """Save the lattice in UTF-8."""
    with atomic_write(path) as file:
        file.write(format_lattice(lattice))


def format_lattice(lattice: Lattice) -> str:
    """The text, with costs. If any arc has a tag, every arc has two symbols."""
    tagged = any(arc.tag is not None for arc in lattice.arcs)
    rows: list[tuple[int | str, ...]] = []
    for source, target, word, weight, tag in lattice.arcs:
        if tag is not None and tag == word:
            raise InputError(f"AT&T text cannot hold the tag '{tag}', which is spelt as its word")
        symbols = [word, tag] if tagged else [word]
        rows.append((source, target, *map(_field, symbols), _cost(weight)))
    rows += [(state, _cost(weight)) for state, weight in lattice.finals.items()]
    rows.sort(key=lambda row: row[0] != 0)
    if not rows or rows[0][0] != 0:
        rows.insert(0, (0, _cost(Fraction(0))))
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def _field(symbol: str | None) -> str:
    if symbol is None:
        return _EMPTY[0]
    field = symbol.translate(str.maketrans(_ESCAPES))
    if _symbol(field) != symbol or not re.fullmatch(r"[^\n\r\0\ufeff]+", field):
        raise InputError(f"AT&T text cannot hold the symbol {symbol!r}")
    return field


def _cost(weight: Fraction) -> str:
    cost = 0.0 - log_of(weight)
    return "Infinity" if cost == math.inf else repr(cost).removesuffix(".0")
