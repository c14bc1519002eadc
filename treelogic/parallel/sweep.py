"""Runs a function over all the corpora of some treebanks, on a pool, in order.

A piece from the middle of a file is first read from a guessed bookmark. When the piece before it
is done, the true one is known. The first reading stands only if the two agree, and if nothing in
it depends on line or tree numbers; otherwise the piece is read again. So a cut in the wrong place
costs time, and never changes a result.

Where the output shows tree numbers, they are guessed from the layout. Once that has failed, or if
one process could not count for so many workers, the first reading only finds the next bookmark.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, NamedTuple

from treebanks.bookmarks import START, Bookmark
from treebanks.corpus import Corpus, Vocabulary
from treebase.errors import InternalError, diverted_warnings, warn
from treelogic.parallel.shard_reading import ShardReader
from treelogic.parallel.shards import Piece, Shard, likely_trees, stored_bytes
from treelogic.parallel.tasks import Pending, Pool, Record, ahead, replay

MOST_BYTES = 1 << 25
_WORKERS_TO_COUNT_FOR = 6


class _Task(NamedTuple):
    shard: Shard
    sought: tuple[str, ...] | None
    """The labels that no shard is yet known to have. None asks only for the next bookmark."""


class _Seen(NamedTuple):
    """As much of a shard's vocabulary as the warnings about absent labels need."""

    labels: bytes
    features: bytes
    has_dependency_trees: bool


class _Remarks(NamedTuple):
    """The warnings that a formula gives once, on meeting this kind of tree."""

    is_dependency: bool
    texts: tuple[str, ...]


class _Attempt(NamedTuple):
    shard: Shard
    pending: Pending | None = None
    guess: Bookmark | None = None
    is_survey: bool = False


class ShardWork:
    """Applies `visit` to each corpus of a shard."""

    def __init__(
        self, visit: Callable[[Corpus], Iterable[Any]], encoding: str | None, skip_bad: bool
    ) -> None:
        self.most_bytes = MOST_BYTES
        self._visit, self._reader = visit, ShardReader(encoding, skip_bad)
        self._remarks: dict[bool, list[str]] = {False: [], True: []}

    def __call__(self, task: _Task) -> Generator[Any, None, Bookmark | None]:
        chunks = self._reader.chunks(task.shard)
        if task.sought is None:
            with diverted_warnings(lambda _: None):
                for _ in chunks:
                    pass
            return self._reader.bookmark
        has_dependency_trees = False
        for chunk in chunks:
            has_dependency_trees |= chunk.is_dependency
            yield from self._visited(chunk)
        vocabulary = chunk.vocabulary
        if all(vocabulary.find(label) >= 0 for label in task.sought):
            labels = "".join(f"{label}\n" for label in task.sought).encode()
        else:
            labels = vocabulary.to_bytes()
        features = vocabulary.attributes.get("feats")
        yield _Seen(labels, features.to_bytes() if features else b"", has_dependency_trees)
        return self._reader.bookmark

    def _visited(self, chunk: Corpus) -> Iterator[Any]:
        """Each shard repeats the remarks, since the one that first drew them may come later."""
        remarks, given = self._remarks[chunk.is_dependency], 0
        items = _lazily(self._visit, chunk)
        while True:
            with diverted_warnings(remarks.append):
                item = next(items, items)
            if len(chunk) and given < (given := len(remarks)):
                yield _Remarks(chunk.is_dependency, tuple(remarks))
            if item is items:
                return
            yield item


def _lazily(visit: Callable[[Corpus], Iterable[Any]], chunk: Corpus) -> Iterator[Any]:
    yield from visit(chunk)


class Sweep:
    """One run. If it is `numbered`, what the work yields may depend on the trees' numbers."""

    def __init__(self, work: ShardWork, pool: Pool, labels: Iterable[str], numbered: bool) -> None:
        self.vocabulary = Vocabulary()
        """Has each of the `labels` that the treebanks have, and all theirs if they lack any."""
        self.met_dependency_trees = False
        self._work, self._pool, self._numbered = work, pool, numbered
        self._sought = tuple(labels)
        self._bookmark = START
        self._guesses_numbers, self._likely_trees = (
            numbered and pool.width <= _WORKERS_TO_COUNT_FOR,
            0,
        )

    def items(self, shards: Iterable[Shard], advance: Callable[[int], None]) -> Iterator[Any]:
        """What the work yields, in the order of the trees."""
        said: Counter[tuple[bool, str]] = Counter()
        settled = self._settled(ahead(map(self._guessed, shards), self._pool))
        for task, pending in ahead(settled, self._pool):
            for item in replay(self._work, task, pending()):
                if isinstance(item, _Seen):
                    self._note(item)
                elif isinstance(item, _Remarks):
                    new = Counter((item.is_dependency, text) for text in item.texts) - said
                    said += new
                    for _, text in new.elements():
                        warn(text)
                else:
                    yield item
            advance(stored_bytes(task.shard))

    def _note(self, seen: _Seen) -> None:
        self.met_dependency_trees |= seen.has_dependency_trees
        if self._sought:
            self.vocabulary.merge(seen.labels)
            self._sought = tuple(t for t in self._sought if self.vocabulary.find(t) < 0)
        if seen.features:
            self.vocabulary.attributes.setdefault("feats", Vocabulary()).merge(seen.features)

    def _guessed(self, shard: Shard) -> _Attempt:
        """Start on the shard, unless it ends a file: the warnings there need all that is before."""
        if not isinstance(shard, Piece) or (shard.start is not None and shard.following is None):
            return _Attempt(shard, self._pool.submit(_Task(shard, self._sought)))
        if shard.following is None:
            return _Attempt(shard)
        guess = shard.start or self._bookmark.guess(self._likely_trees)
        is_survey = self._numbered and not self._guesses_numbers
        task = _Task(shard._replace(start=guess), None if is_survey else self._sought)
        pending = self._pool.submit(task)
        if self._guesses_numbers:
            self._likely_trees = guess.trees + likely_trees(shard)
        return _Attempt(shard, pending, guess, is_survey)

    def _settled(self, attempts: Iterable[_Attempt]) -> Iterator[tuple[_Task, Pending]]:
        """For each shard a task that starts from the truth, and a record that is as good as its."""
        for shard, pending, guess, is_survey in attempts:
            if isinstance(shard, Piece):
                self._bookmark = shard.start or self._bookmark
                shard = shard._replace(start=self._bookmark)
            task = _Task(shard, self._sought)
            if guess is None or pending is None:
                yield task, pending or self._pool.submit(task)
                continue
            first, true = pending(), self._bookmark
            agrees = first.value is not None and true.agrees_with(guess)
            is_misnumbered = self._numbered and true.trees != guess.trees
            self._guesses_numbers &= not is_misnumbered
            stands = agrees and not (is_survey or is_misnumbered or first.warned)
            survey = None if agrees else self._pool.submit(_Task(shard, None))
            yield task, pending if stands else self._pool.submit(task)
            self._bookmark = _bookmark(survey()) if survey else true.then(guess, first.value)


def _bookmark(survey: Record) -> Bookmark:
    if not isinstance(survey.value, Bookmark):
        raise survey.error or InternalError("a piece of a file was read to no end")
    return survey.value
