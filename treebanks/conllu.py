"""Reads dependency treebanks in CoNLL-U."""

import re
from collections.abc import Generator, Iterable, Iterator
from itertools import chain

from treebanks._conllu import Fault, Scanner
from treebanks.bookmarks import START, Bookmark
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn
from treebase.text import require_small

_BLANK_LINES = re.compile(rb"\n(?:[ \t]*+\n)++")
_WORD_LINE = re.compile(rb"\n[^#]")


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
    number, comments, line = start.trees + 1, bytearray(start.held), start.line
    for line, sentence in _paragraphs(blocks, source, start.line):
        if number % 1024 == 0:
            checkpoint()
        if sentence.startswith(b"#") and not _WORD_LINE.search(sentence):
            comments += sentence + b"\n"  # They belong to the next sentence.
            require_small(len(comments), "the run of comments up to here", Place(source, line))
            continue
        try:
            scanner.add(bytes(comments) + sentence, file, number)
        except Fault as fault:
            cause, offset = fault.args
            place = Place(source, line + max(0, offset - comments.count(b"\n")))
            if not skip_bad:
                raise InputError(cause, place) from None
            yield True
            warn(f"skipped tree {number}: {cause}", place)
        number += 1
        comments.clear()
        yield False
    if not is_last:
        return Bookmark(bytes(comments), trees=number - 1)
    if number == 1:
        raise InputError("this file holds no sentences", Place(source))
    if comments:
        yield True
        warn(
            "skipped comments that no sentence follows: is the file cut short?", Place(source, line)
        )
    return START


def _paragraphs(
    blocks: Iterable[bytes], source: str, first_line: int
) -> Iterator[tuple[int, bytes]]:
    """Each run of lines that are not blank, with the number of its first."""
    # The line ends that are added let the first and last runs be found like the others.
    data, line, searched = bytearray(b"\n"), first_line - 1, 0
    for block in chain(blocks, [b"\n\n"]):
        require_small(len(data), "the sentence after this line", Place(source, max(line, 1)))
        data += block
        if b"\n" not in block:
            continue
        start = 0
        for gap in [found.start() for found in _BLANK_LINES.finditer(data, searched)]:
            text = bytes(data[start:gap])
            if body := text.lstrip():
                yield line + text.count(b"\n", 0, len(text) - len(body)), body
            line, start = line + text.count(b"\n"), gap
        del data[:start]
        searched = max(0, data.rfind(b"\n"))
