"""The one place where bytes become text, for treebanks, grammars, formulas and sentences."""

import codecs
import os
import sys
import unicodedata
from typing import TypeAlias

from treebase.errors import InputError, Place, warn

PathLike: TypeAlias = str | os.PathLike[str]

STANDARD_INPUT = "-"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def source_name(path: PathLike) -> str:
    """What messages and results call this input."""
    return "<stdin>" if path == STANDARD_INPUT else os.fspath(path)


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, or of standard input for `-`, as `decode` gives it."""
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read()
        else:
            with open(path, "rb") as file:
                data = file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", Place(source_name(path))) from None
    return decode(data, source_name(path), encoding)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with composed accents, `\\n` for line ends, and no byte-order mark."""
    encoding = encoding or next((e for mark, e in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data:
        raise InputError("this is a binary file, not text", Place(source))
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'") from None
    except UnicodeDecodeError as error:
        place = Place(source, data.count(b"\n", 0, error.start) + 1)
        if encoding is not None:
            raise InputError(f"this is not {encoding} text", place) from None
        warn("not UTF-8; read as Latin-1 (--encoding overrides this)", place)
        text = data.decode("latin-1")
    return normalise(text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def normalise(text: str) -> str:
    """The form in which all labels and words are compared: Unicode's NFC."""
    return unicodedata.normalize("NFC", text)
