"""Java's regex syntax, which Tregex patterns are written in, as Python's."""

import re
import sys
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import groupby

# In Java these classes are ASCII only.
_CLASSES = {
    r"\d": "0-9",
    r"\w": "a-zA-Z0-9_",
    r"\s": r" \t\n\x0b\f\r",
    r"\h": r" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000",
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "a-zA-Z",
    "Digit": "0-9",
    "Alnum": "a-zA-Z0-9",
    "XDigit": "0-9a-fA-F",
    "Punct": r"!-/:-@\[-`{-~",
    "Graph": "!-~",
    "Print": " -~",
    "ASCII": r"\x00-\x7f",
    "Blank": r" \t",
    "Space": r" \t\n\x0b\f\r",
}
_RESPELT = {r"\/": "/", r"\z": r"\Z", r"\e": r"\x1b", "(?<": "(?P<"}
_PIECE = re.compile(
    r"\\x\{(?P<code>[0-9a-fA-F]{1,6})\}"
    r"|\\Q(?P<quoted>.*?)(?:\\E|$)|\\[pP](?:\{[^}]*\}|\w)|\\k<(?P<group>\w+)>|\\."
    r"|\(\?(?P<flags>[imsux]*-?[imsx]*)\)|\(\?<(?=[A-Za-z])|\[\^?\]?|&&|.",
    re.DOTALL,
)


def python_regex(pattern: str) -> str:
    """The same regex for Python. Raises `re.error` for what has no translation."""
    pieces, in_class = [], False
    # Python's flags cannot change in mid-group, so each change opens a group of its own.
    scopes: list[list[str]] = [[]]
    for found in _PIECE.finditer(pattern):
        piece = found[0]
        if found["quoted"] is not None:
            piece = re.escape(found["quoted"])
        elif found["code"]:
            piece = f"\\U{found['code']:0>8}"
        elif found["group"]:
            piece = f"(?P={found['group']})"
        elif piece.lower() in _CLASSES or piece[:2] in (r"\p", r"\P"):
            piece = _character_class(piece, in_class)
        elif in_class and (piece == "&&" or piece.startswith("[")):
            raise re.error("a class within a class is not supported; write \\[ for a bracket")
        elif in_class:
            in_class = piece != "]"
            piece = {r"\/": "/", "|": r"\|", "~": r"\~"}.get(piece, piece)
        elif found["flags"]:
            piece = f"(?{found['flags']}:"
            scopes[-1].append(piece)
        elif piece == "|":
            piece = ")" * len(scopes[-1]) + "|" + "".join(scopes[-1])
        elif piece == ")" and len(scopes) > 1:
            piece += ")" * len(scopes.pop())
        else:
            if piece.startswith("("):
                scopes.append([])
            in_class = piece.startswith("[")
            piece = _RESPELT.get(piece, piece)
        pieces.append(piece)
    return "".join(pieces) + ")" * len(scopes[0])


def _character_class(escape: str, in_class: bool) -> str:
    name = escape.lower() if len(escape) == 2 else escape[2:].strip("{}")
    members = _CLASSES.get(name) or _general_category(name.removeprefix("Is"))
    is_negated = escape[1].isupper()
    if is_negated and in_class:
        return _ranges(re.compile(f"[^{members}]").match)
    return members if in_class else f"[{'^' * is_negated}{members}]"


@cache
def _general_category(name: str) -> str:
    members = name and _ranges(lambda char: unicodedata.category(char).startswith(name))
    if not members:
        raise re.error(f"the class \\p{{{name}}} is not supported")
    return members


def _ranges(is_member: Callable[[str], object]) -> str:
    runs = groupby(range(sys.maxunicode + 1), lambda code: bool(is_member(chr(code))))
    spans = (list(codes) for inside, codes in runs if inside)
    return "".join(f"\\U{codes[0]:08x}-\\U{codes[-1]:08x}" for codes in spans)
