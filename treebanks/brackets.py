"""Reads bracketed treebanks: Penn `.mrg` and `.ptb`, Penn-historical `.psd`."""

from collections.abc import Generator, Iterator

from treebanks._brackets import Scanner
from treebanks.bookmarks import START, Bookmark
from treebanks.corpus import Corpus, Vocabulary
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn
from treebase.text import LARGEST_PIECE, count_lines, require_small

_FAULTS = {
    "unclosed": "the tree that starts here is never closed: a ')' is missing",
    "extra": "this ')' closes nothing: the tree has an extra ')' or lacks a '('",
    "text": "text outside any tree: there may be an extra ')' or a missing '(' before it",
    "comment": "this comment is never closed: '*/' is missing, or '*~/' after '/~*'",
}


class _Window:
    """The part of a file that is being scanned, and where in the file it stands."""

    def __init__(
        self, blocks: Iterator[bytes], source: str, start: Bookmark, following: bytes | None
    ) -> None:
        self.blocks = blocks
        self.source = source
        self.following = following or b""
        self.data = start.held
        self.is_full = False
        # The last offset that was asked about, with its line and the characters before it there.
        self.offset, self.line, self.column = 0, start.line, start.column

    def slide(self, start: int) -> None:
        """Drop what is before `start`, and at least double the rest, so rescans stay linear."""
        self.move_to(start)
        parts = [self.data[start:]]
        what = "the tree or comment that starts here, which may never be closed,"
        require_small(len(parts[0]), what, Place(self.source, self.line))
        missing = min(len(parts[0]), LARGEST_PIECE - len(parts[0]))
        while missing >= 0 and not self.is_full:
            block = next(self.blocks, None)
            self.is_full = block is None
            parts.append(self.following if block is None else block)
            missing -= len(parts[-1])
        self.data, self.offset = b"".join(parts), 0

    def place(self, offset: int) -> Place:
        """The place of an offset, which is not before the last one."""
        self.move_to(offset)
        start, end = self.data.rfind(b"\n", 0, offset) + 1, self.data.find(b"\n", offset)
        whole = len(self.data[start:offset].decode()) == self.column
        text = self.data[start : end if end >= 0 else None].decode() if whole else None
        return Place(self.source, self.line, self.column + 1, text)

    def move_to(self, offset: int) -> None:
        if lines := count_lines(self.data, self.offset, offset):
            self.line, self.column = self.line + lines, 0
            self.offset = self.data.rfind(b"\n", 0, offset) + 1
        self.column += len(self.data[self.offset : offset].decode())
        self.offset = offset


def scan_brackets(
    scanner: Scanner,
    blocks: Iterator[bytes],
    source: str,
    skip_bad: bool,
    start: Bookmark = START,
    following: bytes | None = None,
) -> Generator[bool, None, Bookmark]:
    """Feed the scanner a file. Pause after each block, and with True before each warning.

    If the blocks are not the file's last, `following` is how the rest begins, as far as is
    known, within one line. The result is then where to go on.
    """
    window = _Window(blocks, source, start, following)
    first_title, titles, position = start.first_title, start.titles, 0
    while True:
        checkpoint()
        is_final = window.is_full and following is None
        event, offset, position = scanner.scan(window.data, position, is_final)
        if event == "end":
            yield False
            if window.is_full:
                break
            window.slide(position)
            position = 0
        elif event == "title":
            first_title = first_title or Place(source, window.place(offset).line)
            titles += 1
        elif skip_bad:
            yield True
            warn(f"skipped tree {scanner.trees_in_file}: {_FAULTS[event]}", window.place(offset))
        else:
            raise InputError(_FAULTS[event], window.place(offset))
    if following is not None:
        window.move_to(position)
        held = window.data[position : len(window.data) - len(following)]
        where = window.line, window.column, scanner.trees_in_file
        return Bookmark(held, *where, titles, first_title, scanner.habits)
    if scanner.trees_in_file == 0:
        raise InputError("this file holds no bracketed trees and no CoNLL-U", Place(source))
    if titles:
        yield True
        more = f", and {titles - 1:,} more" if titles > 1 else ""
        warn(f"skipped a line of text outside the trees{more}", first_title)
    return START


def bracketed_corpus(text: str, source: str) -> Corpus:
    """The trees of a text that is already decoded and normalised."""
    vocabulary = Vocabulary()
    scanner = Scanner(vocabulary)
    scanner.begin_file(0)
    for _ in scan_brackets(scanner, iter([text.encode()]), source, skip_bad=False):
        pass
    return Corpus(vocabulary, [source], *scanner.take())
