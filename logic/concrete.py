"""What was typed: lark's parse of a formula's text, with positions, and its syntax errors."""

import os
from functools import cache
from typing import TYPE_CHECKING, Any

from treebase.errors import InputError, Place

if TYPE_CHECKING:
    from lark import Lark, Token, UnexpectedInput


class Phrase:
    """A node of the parse: the name of its rule, then its phrases and tokens in order."""

    # lark fills in these two names.
    __slots__ = ("children", "data")

    def __init__(self, data: str, children: list[Any]) -> None:
        self.data = str(data)
        self.children = children


class Source:
    """A formula's text, and the name that messages give it."""

    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name

    def parse(self, start: str) -> Phrase:
        """The text as the grammar's rule `start`."""
        from lark import UnexpectedInput

        try:
            phrase = _parser(start).parse(self.text)
        except UnexpectedInput as error:
            raise self._syntax_error(error, _parser(start)) from None
        assert isinstance(phrase, Phrase)
        return phrase

    def error(self, cause: str, token: "Token") -> InputError:
        """An error that points at the token."""
        return self._error_at(cause, token.start_pos or 0)

    def _error_at(self, cause: str, offset: int) -> InputError:
        return InputError(cause, Place.at(self.name, self.text, offset))

    def _syntax_error(self, error: "UnexpectedInput", parser: "Lark") -> InputError:
        from lark import UnexpectedToken

        if not isinstance(error, UnexpectedToken):
            offset = error.pos_in_stream or 0
            char = self.text[offset]
            cause = _UNCLOSED.get(char, f"unexpected {char!r}; a label that holds it needs quotes")
            return self._error_at(cause, offset)
        expected = _describe(error.accepts or error.expected, parser)
        if error.token.type != "$END":
            return self.error(f"expected {expected}, not '{error.token}'", error.token)
        if not error.token.end_pos:
            return InputError("the formula is empty", Place(self.name))
        return self._error_at(f"expected {expected}, but the text ends", error.token.end_pos)


@cache
def _parser(start: str) -> "Lark":
    from lark import Lark

    with open(os.path.join(os.path.dirname(__file__), "formulas.lark"), encoding="utf-8") as file:
        return Lark(
            file.read(), parser="lalr", start=start, tree_class=Phrase, maybe_placeholders=False
        )


_UNCLOSED = {
    '"': "this quote is never closed",
    "'": "this quote is never closed",
    "/": "this regex is never closed",
}

_SPELLINGS = {
    "$END": "the end",
    "NAME": "a name",
    "QUOTED": "a quoted label",
    "REGEX": "a regex",
    "_IFF": "'<=>'",
    "_IMPLIES": "'=>'",
    "_OR": "'|'",
    "_AND": "'&'",
    "_NOT": "'!'",
    "_DIFFERS": "'!='",
    "_OPEN_ANGLE": "'<'",
    "_CLOSE_ANGLE": "'>'",
    "_STAR": "'*'",
    "_PLUS": "'^+'",
    "_CONVERSE": "'^-1'",
}


def _describe(terminals: set[str], parser: "Lark") -> str:
    """What may come next, in a user's words."""
    if "_NOT" in terminals:
        return "a path" if "DOWN" in terminals else "a formula"
    spellings = {
        _SPELLINGS.get(name) or f"'{parser.get_terminal(name).pattern.value}'" for name in terminals
    }
    *others, last = sorted(spelling for spelling in spellings if spelling.isascii())
    return f"{', '.join(others)} or {last}" if others else last
