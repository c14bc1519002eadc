"""Matches as lines of text, for people and for programs. Each tree is spelt out only once."""

from bisect import bisect_left
from collections.abc import Iterator
from json.encoder import encode_basestring as quote

from treebase.errors import printable
from treelogic.search import Matches

_COLOURS = ("\x1b[35m", "\x1b[1;31m", "\x1b[0m")


def _by_tree(matches: Matches) -> Iterator[tuple[int, list[str], list[tuple[int, str, int, int]]]]:
    """For each tree with matches: its index, its words, and each match's number, label and span."""
    corpus, positions, done = matches.corpus, matches.positions, 0
    while done < len(positions):
        index = corpus.tree_index(positions[done])
        root, ends = corpus.roots[index], corpus.ends
        words, offsets = corpus.sentence(index)
        stop = bisect_left(positions, ends[root], done)
        yield (
            index,
            words,
            [
                (
                    node - root + 1,
                    corpus.label(node),
                    offsets[node - root],
                    offsets[ends[node] - root],
                )
                for node in positions[done:stop]
            ],
        )
        done = stop


def sentence_lines(matches: Matches, *, colour: bool) -> Iterator[str]:
    """`file:tree:node: ` and the sentence, with the match as `[[LABEL words]]`."""
    corpus = matches.corpus
    tint, highlight, plain = _COLOURS if colour else ("", "", "")
    for index, words, found in _by_tree(matches):
        where = f"{printable(corpus.files[corpus.tree_files[index]])}:{corpus.tree_numbers[index]}"
        if not "".join(words).isprintable():
            words = list(map(printable, words))
        for number, label, start, stop in found:
            inside = " ".join([printable(label), *words[start:stop]])
            text = " ".join([*words[:start], f"{highlight}[[{inside}]]{plain}", *words[stop:]])
            yield f"{tint}{where}:{number}:{plain} {text}\n"


def json_lines(matches: Matches) -> Iterator[str]:
    """One JSON object for each match."""
    corpus = matches.corpus
    for index, words, found in _by_tree(matches):
        file, name = quote(corpus.files[corpus.tree_files[index]]), corpus.tree_id(index)
        head = f'{{"file": {file}, "tree": {corpus.tree_numbers[index]}'
        tail = f'"bindings": {{}}, "id": {"null" if name is None else quote(name)}}}\n'
        for number, label, start, stop in found:
            text = quote(" ".join(words[start:stop]))
            yield (
                f'{head}, "node": {number}, "label": {quote(label)}, "text": {text}, '
                f'"span": [{start}, {stop}], {tail}'
            )
