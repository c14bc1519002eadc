"""Reads bracketed treebanks: Penn `.mrg` and `.ptb`, Penn-historical `.psd`."""

from collections.abc import Iterator
from dataclasses import replace

from treebanks._brackets import Scanner
from treebase._utf8 import count_lines
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn

_FAULTS = {
    "unclosed": "the tree that starts here is never closed: a ')' is missing",
    "extra": "this ')' closes nothing: the tree has an extra ')' or lacks a '('",
    "text": "text outside any tree: there may be an extra ')' or a missing '(' before it",
    "comment": "this comment is never closed: '*/' is missing",
}


class _Window:
    """The part of a file that is being scanned, and where in the file it stands."""

    def __init__(self, blocks: Iterator[bytes], source: str) -> None:
        self.blocks = blocks
        self.source = source
        self.data = b""
        self.final = False
        # The last offset that was asked about, with its line and the characters before it there.
        self.offset, self.line, self.column = 0, 1, 0

    def slide(self, start: int) -> None:
        """Drop what is before `start`, and at least double the rest, so rescans stay linear."""
        self._move_to(start)
        parts = [self.data[start:]]
        missing = len(parts[0])
        while missing >= 0 and not self.final:
            block = next(self.blocks, None)
            self.final = block is None
            parts.append(block or b"")
            missing -= len(parts[-1])
        self.data, self.offset = b"".join(parts), 0

    def place(self, offset: int) -> Place:
        """The place of an offset, which is not before the last one."""
        self._move_to(offset)
        start, end = self.data.rfind(b"\n", 0, offset) + 1, self.data.find(b"\n", offset)
        whole = len(self.data[start:offset].decode()) == self.column
        text = self.data[start : end if end >= 0 else None].decode() if whole else None
        return Place(self.source, self.line, self.column + 1, text)

    def _move_to(self, offset: int) -> None:
        if lines := count_lines(self.data, self.offset, offset):
            self.line, self.column = self.line + lines, 0
            self.offset = self.data.rfind(b"\n", 0, offset) + 1
        self.column += len(self.data[self.offset : offset].decode())
        self.offset = offset


def scan_brackets(
    scanner: Scanner, blocks: Iterator[bytes], source: str, skip_bad: bool
) -> Iterator[None]:
    """Feed the scanner a file, and pause after each block."""
    window = _Window(blocks, source)
    first_title, titles, position = None, 0, 0
    while True:
        checkpoint()
        event, offset, position = scanner.scan(window.data, position, window.final)
        if event == "end":
            yield
            if window.final:
                break
            window.slide(position)
            position = 0
        elif event == "title":
            first_title = first_title or replace(window.place(offset), column=None)
            titles += 1
        elif skip_bad:
            warn(f"skipped tree {scanner.trees_in_file}: {_FAULTS[event]}", window.place(offset))
        else:
            raise InputError(_FAULTS[event], window.place(offset))
    if scanner.trees_in_file == 0:
        raise InputError("this file holds no bracketed trees and no CoNLL-U", Place(source))
    if titles:
        more = f", and {titles - 1:,} more" if titles > 1 else ""
        warn(f"skipped a line of text outside the trees{more}", first_title)
