"""Reads dependency treebanks in CoNLL-U."""

import re
from collections.abc import Generator, Iterable, Iterator
from itertools import chain

from treebanks._conllu import Fault, Scanner
from treebanks.bookmarks import START, Bookmark
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn

_BLANK_LINES = re.compile(rb"\n(?:[ \t]*\n)+")


def scan_conllu(
    scanner: Scanner,
    blocks: Iterable[bytes],
    file: int,
    source: str,
    skip_bad: bool,
    start: Bookmark = START,
    is_last: bool = True,
) -> Generator[bool, None, Bookmark]:
    """Feed the scanner a file. Pause after each sentence, and with True before each warning.

    Blocks that are not the file's last end in a blank line. The result is then where to go on,
    but for its line, which the caller counts.
    """
    number, comments, line = start.trees + 1, start.held, start.line
    for line, sentence in _paragraphs(blocks, start.line):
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
            yield True
            warn(f"skipped tree {number}: {cause}", place)
        number, comments = number + 1, b""
        yield False
    if not is_last:
        return Bookmark(comments, trees=number - 1)
    if number == 1:
        raise InputError("this file holds no sentences", Place(source))
    if comments:
        yield True
        warn(
            "skipped comments that no sentence follows: is the file cut short?", Place(source, line)
        )
    return START


def _paragraphs(blocks: Iterable[bytes], first_line: int) -> Iterator[tuple[int, bytes]]:
    """Each run of lines that are not blank, with the number of its first."""
    # The line ends that are added let the first and last runs be found like the others.
    data, line, searched = bytearray(b"\n"), first_line - 1, 0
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
