"""What the small rule formats share: lines of tokens, `%start`, alternatives, words and weights."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from grammars.cfg import Word
from treebase.errors import InputError, Place, warn
from treebase.text import normalise

ARROWS = ("->", "→")
NAME = r"""(?:[^\s|\[\]→⇒=-]|-(?!>)|=(?!>))++"""
"""A run of characters up to a space, a bar, a square bracket or an arrow."""

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_WEIGHT = re.compile(r"\[\s*(\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*\]")
_MARKS = {
    ".scfg": r"(?:->|→).*(?:=>|⇒)",
    ".bcfg": r"^[^\s\[\\(]+\[\S+\]\s*(?:->|→)",
    ".dep": r"^[^\s(]+\s*(?:->|→)[^(]*\s\*(?!\S)",
}
# A TAG's line has a colon too, but then a label and a space in brackets, or braces.
_ENTRY = re.compile(r"\S+\s*[:⊢]\s+(?!.*(?:->|→|\{))(?:[^\s(]|\([\s(]*[^\s()/\\]+\s*[/\\])")
_LONGEST_WEIGHT = 4000
_UNCLOSED = {"'": "quote", '"': "quote", "[": "'['"}


class Token(NamedTuple):
    text: str
    offset: int
    line: Place

    @property
    def place(self) -> Place:
        return replace(self.line, column=self.offset + 1)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.place)

    @property
    def word(self) -> Word | None:
        """The word, if this is one in quotes."""
        if self.text[0] not in "'\"":
            return None
        text = self.text[1:-1]
        if "\\" in text:
            text = re.sub(r"""\\([\\'"])""", r"\1", text)
        if text.split() != [text]:
            raise self.error("a word cannot be empty or hold a space: quote each word by itself")
        return Word(text)

    def name(self, what: str) -> str:
        """The text, if it is neither a word nor punctuation. `what` says what is expected."""
        if self.text[0] in "'\"[]" or self.text in (*ARROWS, "=>", "⇒", "|"):
            raise self.error(f"expected {what}, not {self.text}")
        return self.text


class Alternative(NamedTuple):
    """One right-hand side. `opener` is the arrow or bar before it."""

    opener: Token
    tokens: list[Token]
    weight: Fraction | None


class RuleFile(NamedTuple):
    lines: list[list[Token]]
    start: list[Token]
    """What follows `%start`, if anything does."""

    def only_start(self) -> Token | None:
        if len(self.start) > 1:
            raise self.start[1].error("%start takes one symbol")
        return self.start[0] if self.start else None


def marked_extension(text: str) -> str | None:
    """The extension of one of these formats, if the first rule has that format's mark."""
    first = re.search(r"^[ \t]*([^\s#%].*)", text, re.MULTILINE)
    rule = re.sub(rf"(?<![^\s>→])(?:{_QUOTED}|#.*)", "w", first[1]) if first else ""
    if _ENTRY.match(rule):
        return ".dep" if re.search(r"^[^#\n]*(?:->|→)", text, re.MULTILINE) else ".ab"
    extension = next((name for name, mark in _MARKS.items() if re.search(mark, rule)), None)
    is_star_defined = extension == ".dep" and re.search(r"^[ \t]*\*\s*(?:->|→)", text, re.MULTILINE)
    return None if is_star_defined else extension


def rule_file(text: str, source: str, name: str = NAME) -> RuleFile:
    """The tokens of each rule. `name` is the pattern of a bare token. `#` starts a comment, and
    a line that starts with `|` goes on with the one before."""
    pattern = re.compile(rf"""#.*|->|=>|{_QUOTED}|\[[^\]]*+\]|(?!['"]){name}|\S""")
    found = RuleFile([], [])
    for number, line in enumerate(normalise(text).split("\n"), 1):
        place = Place(source, number, None, line)
        tokens = [Token(m[0], m.start(), place) for m in pattern.finditer(line) if m[0][0] != "#"]
        for token in tokens:
            if token.text in _UNCLOSED:
                raise token.error(f"this {_UNCLOSED[token.text]} is never closed")
        if not tokens:
            continue
        if tokens[0].text == "|" and found.lines:
            found.lines[-1] += tokens
        elif re.match(r"%\w", tokens[0].text):
            if tokens[0].text != "%start":
                raise tokens[0].error("unknown directive: expected %start")
            if found.start or len(tokens) == 1:
                raise tokens[0].error("a second %start" if found.start else "%start needs a symbol")
            found.start.extend(tokens[1:])
        else:
            found.lines.append(tokens)
    if not found.lines:
        raise InputError("there are no rules here", Place(source))
    return found


def alternatives(line: Sequence[Token], marks: Sequence[str] = ARROWS) -> Iterator[Alternative]:
    """The right-hand sides of a line whose second token is one of the `marks`."""
    if len(line) < 2 or line[1].text not in marks:
        raise line[:2][-1].error(f"expected '{marks[0]}' after {line[0].text}")
    current = Alternative(line[1], [], None)
    for token in line[2:]:
        if token.text == "|":
            yield current
            current = Alternative(token, [], None)
        elif token.text in ARROWS:
            raise token.error("a stray arrow: each rule needs a line of its own")
        elif current.weight is not None:
            raise token.error("expected '|' or a new line after a weight")
        elif token.text[0] != "[":
            current.tokens.append(token)
        elif (weight := _weight(token.text)) is not None:
            current = Alternative(current.opener, current.tokens, weight)
        else:
            raise token.error("expected a weight of 0 or more, such as [0.25] or [1/4]")
    yield current


@lru_cache(maxsize=1 << 12)
def _weight(text: str) -> Fraction | None:
    found = len(text) < _LONGEST_WEIGHT and _WEIGHT.fullmatch(text)
    return Fraction(found[1]) if found else None


def shared_weights(rules: Sequence[tuple[str, Alternative]]) -> list[Fraction | None]:
    """A weight for each left side and alternative, unless none has one. As in a `.pcfg`, those
    without share what the others for their left side leave of 1."""
    weights = [alternative.weight for _, alternative in rules]
    if all(weight is None for weight in weights):
        return weights
    groups: dict[str, list[int]] = {}
    for number, (lhs, _) in enumerate(rules):
        groups.setdefault(lhs, []).append(number)
    for lhs, numbers in groups.items():
        if bare := [number for number in numbers if weights[number] is None]:
            left = Fraction(1) - sum(weights[number] or 0 for number in numbers)
            opener = rules[bare[0]][1].opener
            if left < 0:
                raise opener.error(f"this rule has no weight, and those for {lhs} exceed 1")
            if left == 0:
                warn(f"this rule gets 0: the others for {lhs} add up to 1", opener.place)
            for number in bare:
                weights[number] = left / len(bare)
    return weights


def warn_of_missing(what: str, missing: dict[str, Token]) -> None:
    """One warning, at the first of the symbols that have no `what`."""
    if missing:
        names = list(missing)
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        warn(f"no {what} for {', '.join(names[:3])}{more}", missing[names[0]].place)
