"""Reads any mix of bracket, CoNLL-U and index files, each told from its content."""

import os
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain
from math import inf

from treebanks import _brackets, _conllu
from treebanks._columns import shifted
from treebanks.brackets import scan_brackets
from treebanks.conllu import scan_conllu
from treebanks.corpus import Corpus, Vocabulary, dependency_corpus
from treebanks.dependencies import VALUE_COLUMNS, Dependencies, value_vocabularies
from treebanks.files import is_conllu, treebank_files
from treebanks.index import is_index, open_index, store
from treebase.errors import InputError, Place
from treebase.text import STANDARD_INPUT, PathLike, read_blocks, source_name

CHUNK_NODES = 1 << 17
SEGMENT_NODES = 1 << 22
_WORD_WEIGHT = 8
"""A word of CoNLL-U, with its attributes and text, takes the memory of this many bracket nodes."""

Progress = Callable[[int, int | None], object]


def load(
    *paths: PathLike,
    encoding: str | None = None,
    skip_bad: bool = False,
    extension: str | None = None,
    progress: Progress | None = None,
) -> Corpus:
    """The trees of these files, folders and indexes (`-` is standard input), as one corpus.

    The encoding is detected unless it is given. A malformed tree raises `InputError`; with
    `skip_bad` it is left out with a warning, and the other trees keep their numbers.
    `extension` keeps only a folder's files with that ending. `progress` is told the bytes
    read, and their total if it is known.
    """
    chunks = read_chunks(
        paths,
        encoding=encoding,
        skip_bad=skip_bad,
        extension=extension,
        progress=progress,
        chunk_nodes=inf,
    )
    return _joined(list(chunks))


def write_index(
    *paths: PathLike,
    output: PathLike,
    encoding: str | None = None,
    skip_bad: bool = False,
    extension: str | None = None,
) -> int:
    """Store these treebanks in a file that `load` opens at once, and give the number of trees."""
    files = treebank_files(paths, encoding, extension, ignored=output)
    for path in files:
        if os.path.isfile(path) and os.path.isfile(output) and os.path.samefile(path, output):
            raise InputError("the index would replace one of its inputs", Place(os.fspath(output)))
    chunks = read_chunks(files, encoding=encoding, skip_bad=skip_bad, chunk_nodes=SEGMENT_NODES)
    return store(chunks, output)


def read_chunks(
    paths: Iterable[PathLike],
    *,
    encoding: str | None = None,
    skip_bad: bool = False,
    extension: str | None = None,
    progress: Progress | None = None,
    chunk_nodes: float = CHUNK_NODES,
) -> Iterator[Corpus]:
    """The same trees as `load` gives, in one or more corpora that share a vocabulary.

    Each holds whole trees of one kind, and at most a block of text more than `chunk_nodes`
    nodes. An index comes in the segments in which it was written. The corpora also share
    their list of files, which grows as files are reached.
    """
    files = treebank_files(paths, encoding, extension)
    if not files:
        raise InputError("a treebank is needed: give a file, a folder, or - for standard input")
    reader = _Reader(_meter(files, progress), encoding, skip_bad, chunk_nodes)
    is_empty = True
    for chunk in chain(chain.from_iterable(map(reader.read, files)), reader.flush()):
        is_empty = False
        yield chunk
    if is_empty:
        yield Corpus(reader.vocabulary, reader.names, *reader.brackets.take())


def _meter(files: Sequence[PathLike], progress: Progress | None) -> Callable[[int], None]:
    sized = progress is not None and all(p != STANDARD_INPUT and os.path.isfile(p) for p in files)
    done, total = 0, sum(map(os.path.getsize, files)) if sized else None

    def advance(size: int) -> None:
        nonlocal done
        done += size
        if progress is not None:
            progress(done, total)

    return advance


def _sniff(blocks: Iterator[bytes], name: str) -> tuple[bool, Iterator[bytes]]:
    """Whether the text is CoNLL-U, and all its blocks again. A block may end within a line."""
    seen, lines = [], b""
    for block in blocks:
        seen.append(block)
        lines += block
        if lines.endswith(b"\n") or len(lines) > 4096:
            if is_conllu(lines, name) is not None:
                break
            lines = lines[lines.rfind(b"\n") + 1 :].lstrip()[:1]
    return bool(is_conllu(lines, name)), chain(seen, blocks)


class _Reader:
    """A scanner for each format, of which at most one holds trees at any time."""

    def __init__(
        self, advance: Callable[[int], None], encoding: str | None, skip_bad: bool, limit: float
    ) -> None:
        self.advance, self.encoding, self.skip_bad, self.limit = advance, encoding, skip_bad, limit
        self.vocabulary = Vocabulary()
        self.names: list[str] = []
        self.brackets = _brackets.Scanner(self.vocabulary)
        self.conllu: _conllu.Scanner | None = None

    def read(self, path: PathLike) -> Iterator[Corpus]:
        if path != STANDARD_INPUT and is_index(path):
            yield from self.flush()
            yield from open_index(path, self.vocabulary, self.names)
            self.advance(os.path.getsize(path))
            return
        name, number = source_name(path), len(self.names)
        self.names.append(name)
        has_words, blocks = _sniff(read_blocks(path, self.encoding, self.advance), name)
        if has_words:
            if self.conllu is None:
                yield from self.flush()
                self.conllu = _conllu.Scanner(self.vocabulary, value_vocabularies(self.vocabulary))
            for _ in scan_conllu(self.conllu, blocks, number, name, self.skip_bad):
                if len(self.conllu) * _WORD_WEIGHT >= self.limit:
                    yield dependency_corpus(self.conllu, self.vocabulary, self.names)
        else:
            if self.conllu is not None:
                yield from self.flush()
            self.brackets.begin_file(number)
            for _ in scan_brackets(self.brackets, blocks, name, self.skip_bad):
                if len(self.brackets) >= self.limit:
                    yield from self.flush()

    def flush(self) -> Iterator[Corpus]:
        if self.brackets:
            yield Corpus(self.vocabulary, self.names, *self.brackets.take())
        if self.conllu:
            yield dependency_corpus(self.conllu, self.vocabulary, self.names)
        self.conllu = None


def _joined(chunks: list[Corpus]) -> Corpus:
    if len(chunks) == 1:
        return chunks[0]
    starts = [0, *accumulate(len(chunk.labels) for chunk in chunks)]
    parts = [chunk.dependencies for chunk in chunks if chunk.dependencies is not None]
    if 0 < len(parts) < len(chunks):
        raise InputError("one corpus cannot mix CoNLL-U and bracketed trees: load each by itself")
    offsets = [0, *accumulate(len(part.text) for part in parts)]
    if max(starts[-1], offsets[-1]) >= 1 << 31:
        raise MemoryError
    words = None
    if parts:
        words = Dependencies(
            _column(part.positions for part in parts),
            {name: _column(part.values[name] for part in parts) for name in VALUE_COLUMNS},
            b"".join(part.text for part in parts),
            _column(map(shifted, (part.text_ends for part in parts), offsets)),
        )
    return Corpus(
        chunks[0].vocabulary,
        chunks[0].files,
        _column(chunk.labels for chunk in chunks),
        _column(map(shifted, (chunk.parents for chunk in chunks), starts)),
        _column(map(shifted, (chunk.ends for chunk in chunks), starts)),
        _column(map(shifted, (chunk.roots for chunk in chunks), starts)),
        _column(chunk.tree_files for chunk in chunks),
        _column(chunk.tree_numbers for chunk in chunks),
        words,
    )


def _column(parts: "Iterable[array[int]]") -> "array[int]":
    column = array("i")
    for part in parts:
        column.frombytes(memoryview(part).cast("B"))
    return column
