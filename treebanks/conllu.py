"""Reads dependency treebanks in CoNLL-U."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from treebanks._conllu import Fault, Scanner
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn

_BLANK_LINES = re.compile(rb"\n(?:[ \t]*\n)+")


def scan_conllu(
    scanner: Scanner, blocks: Iterable[bytes], file: int, source: str, skip_bad: bool
) -> Iterator[None]:
    """Feed the scanner a file, and pause after each sentence."""
    number, comments = 1, b""
    for line, sentence in _paragraphs(blocks):
        if number % 1024 == 0:
            checkpoint()
        lines = comments + sentence
        try:
            if not scanner.add(lines, file, number):
                comments = lines + b"\n"  # They belong to the next sentence.
                continue
        except Fault as fault:
            cause, offset = fault.args
            place = Place(source, line + max(0, offset - comments.count(b"\n")))
            if not skip_bad:
                raise InputError(cause, place) from None
            warn(f"skipped tree {number}: {cause}", place)
        number, comments = number + 1, b""
        yield
    if number == 1:
        raise InputError("this file holds no sentences", Place(source))
    if comments:
        warn(
            "skipped comments that no sentence follows: is the file cut short?", Place(source, line)
        )


def _paragraphs(blocks: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each run of lines that are not blank, with the number of its first."""
    # The line ends that are added let the first and last runs be found like the others.
    data, line, searched = bytearray(b"\n"), 0, 0
    for block in chain(blocks, [b"\n\n"]):
        data += block
        start = 0
        for gap in [found.start() for found in _BLANK_LINES.finditer(data, searched)]:
            text = bytes(data[start:gap])
            if body := text.lstrip():
                yield line + text.count(b"\n", 0, len(text) - len(body)), body
            line, start = line + text.count(b"\n"), gap
        del data[:start]
        searched = max(0, data.rfind(b"\n"))
