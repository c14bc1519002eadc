"""From text to formulas."""

import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from logic.atoms import Attribute, Category, Label, Regex
from logic.concrete import Phrase, Source
from logic.pdl import syntax as pdl
from logic.printer import AXIS_KEYWORDS, NODE_KEYWORDS
from logic.syntax import FALSE, TRUE, And, Formula, Iff, Implies, Not, Or
from treebase.recursion import Steps, each, recurse
from treebase.text import normalise

if TYPE_CHECKING:
    from lark import Token

_NODES = NODE_KEYWORDS | {"⊤": TRUE, "⊥": FALSE}
_AXES = AXIS_KEYWORDS | {"↓": pdl.DOWN, "↑": pdl.UP, "→": pdl.RIGHT, "←": pdl.LEFT}


def parse_pdl(text: str, source: str = "<formula>") -> Formula:
    """The PDL formula that the text spells. Errors name `source` as the place of the text."""
    typed = Source(normalise(text), source)
    formula = recurse(_Reader(typed).read, typed.parse("pdl"))
    assert isinstance(formula, Formula)
    return formula


def _flat(kind: type[And] | type[Or]) -> Callable[..., Formula]:
    # Unlike `conjunction` this drops nothing, so every label that was typed is in the formula.
    return lambda *parts: kind(
        tuple(p for part in parts for p in (part.parts if isinstance(part, kind) else (part,)))
    )


# The rules whose phrases are built from their operands alone.
_OPERATORS: dict[str, Callable[..., Any]] = {
    "iff": Iff,
    "implies": Implies,
    "any": _flat(Or),
    "all": _flat(And),
    "not": Not,
    "diamond": pdl.Diamond,
    "box": pdl.Box,
    "within": pdl.Within,
    "choice": lambda *parts: pdl.choice(parts),
    "sequence": lambda *parts: pdl.sequence(parts),
    "star": pdl.Star,
    "plus": pdl.Plus,
    "converse": pdl.Converse,
    "test": pdl.Test,
}


class _Reader:
    """Gives each phrase its meaning, and reports what the grammar alone cannot refuse."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def read(self, phrase: Phrase) -> Steps[Phrase, Any]:
        if phrase.data in _OPERATORS:
            return _OPERATORS[phrase.data](*(yield from each(phrase.children)))
        match phrase.data, phrase.children:
            case "node_keyword", [keyword]:
                return _NODES[keyword]
            case "axis", [keyword]:
                return _AXES[keyword]
            case "attribute", [name, value]:
                return Attribute(_word(name), self._atom(value))
            case "word", [token] if token in _AXES:
                cause = f"'{token}' is a path, not a formula; write \"{token}\" for the label"
                raise self.source.error(cause, token)
        return self._atom(phrase)

    def _atom(self, phrase: Phrase) -> Label | Category | Regex:
        match phrase.data, phrase.children:
            case "category", [word]:
                return Category(_word(word))
            case "regex", [token]:
                return self._regex(token)
        return Label(_word(phrase))

    def _regex(self, token: "Token") -> Regex:
        body, _, flags = token[1:].rpartition("/")
        regex = Regex(re.sub(r"\\.", lambda m: "/" if m[0] == r"\/" else m[0], body), bool(flags))
        try:
            with warnings.catch_warnings():
                # Python warns of `[[:alpha:]]` and `[a&&b]`, and then reads them as plain text.
                warnings.simplefilter("error", FutureWarning)
                regex.matches("")
        except (re.error, FutureWarning, OverflowError, RecursionError) as error:
            cause = f"bad regex: {getattr(error, 'msg', error)}"
            raise self.source.error(cause, token) from None
        return regex


def _word(phrase: Phrase) -> str:
    (token,) = phrase.children
    if token.type == "QUOTED":
        return re.sub(rf"\\([\\{token[0]}])", r"\1", token[1:-1])
    return str(token)
