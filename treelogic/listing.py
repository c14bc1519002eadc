"""Matches as lines of text, for people and for programs. Each tree is spelt out only once."""

from collections.abc import Iterator
from json.encoder import encode_basestring as quote
from typing import TYPE_CHECKING

from treebase.errors import printable
from treelogic.search import Matches

if TYPE_CHECKING:
    from logic.mso.evaluate import Values

_COLOURS = ("\x1b[35m", "\x1b[1;31m", "\x1b[0m")


def sentence_lines(matches: Matches, *, colour: bool) -> Iterator[str]:
    """`file:tree:node: ` and the sentence, with the match as `[[LABEL words]]`.

    With variables, each bound node is `[[x=LABEL words]]`, and the values end the line.
    """
    corpus, variables, end = matches.corpus, matches.variables, 0
    tint, highlight, plain = _COLOURS if colour else ("", "", "")
    for node, values in matches.rows():
        if node >= end:
            index = corpus.tree_index(node)
            root, (words, offsets) = corpus.roots[index], corpus.sentence(index)
            end, file = corpus.ends[root], printable(corpus.files[corpus.tree_files[index]])
            where = f"{tint}{file}:{corpus.tree_numbers[index]}"
            if not "".join(words).isprintable():
                words = list(map(printable, words))
        if variables:
            spans = [
                (
                    offsets[number - 1],
                    offsets[corpus.ends[root + number - 1] - root],
                    f"{','.join(names)}={printable(corpus.label(root + number - 1))}",
                )
                for number, names in _bound_nodes(variables, values)
            ]
            shown = (f"{v}={_spelt(x, '{}')}" for v, x in zip(variables, values, strict=True))
            text = f"{_bracketed(words, spans, highlight, plain)}  {tint}{' '.join(shown)}{plain}"
        else:
            start, stop = offsets[node - root], offsets[corpus.ends[node] - root]
            inside = " ".join([printable(corpus.label(node)), *words[start:stop]])
            text = " ".join([*words[:start], f"{highlight}[[{inside}]]{plain}", *words[stop:]])
        yield f"{where}:{node - root + 1}:{plain} {text}\n"


def json_lines(matches: Matches) -> Iterator[str]:
    """One JSON object for each match."""
    corpus, keys, end, bindings = matches.corpus, list(map(quote, matches.variables)), 0, ""
    for node, values in matches.rows():
        if node >= end:
            index = corpus.tree_index(node)
            root, (words, offsets) = corpus.roots[index], corpus.sentence(index)
            end, file = corpus.ends[root], quote(corpus.files[corpus.tree_files[index]])
            head = f'{{"file": {file}, "tree": {corpus.tree_numbers[index]}'
            name = corpus.tree_id(index)
            tail = f'"id": {"null" if name is None else quote(name)}}}\n'
        start, stop = offsets[node - root], offsets[corpus.ends[node] - root]
        label, text = quote(corpus.label(node)), quote(" ".join(words[start:stop]))
        if keys:
            pairs = zip(keys, values, strict=True)
            bindings = ", ".join([f"{key}: {_spelt(value, '[]')}" for key, value in pairs])
        yield (
            f'{head}, "node": {node - root + 1}, "label": {label}, "text": {text}, '
            f'"span": [{start}, {stop}], "bindings": {{{bindings}}}, {tail}'
        )


def _spelt(value: int | tuple[int, ...], brackets: str) -> str:
    return str(value) if isinstance(value, int) else ", ".join(map(str, value)).join(brackets)


def _bound_nodes(variables: tuple[str, ...], values: "Values") -> list[tuple[int, list[str]]]:
    """Each node that is in a value, in preorder, with its variables."""
    names: dict[int, list[str]] = {}
    for variable, value in zip(variables, values, strict=True):
        for number in (value,) if isinstance(value, int) else value:
            names.setdefault(number, []).append(variable)
    return sorted(names.items())


def _bracketed(
    words: list[str], spans: list[tuple[int, int, str]], highlight: str, plain: str
) -> str:
    """The words with nested brackets. Each span, in preorder, has a start, a stop and a title."""
    pieces: list[str] = []
    stops: list[int] = []
    done = 0
    for start, stop, title in [*spans, (len(words), 0, "")]:
        while stops and stops[-1] <= start:
            pieces += words[done : stops[-1]]
            done = stops.pop()
            pieces[-1] += "]]" if stops else f"]]{plain}"
        pieces += words[done:start]
        done = start
        if title:
            pieces.append(f"{highlight}[[{title}")
            stops.append(stop)
    return " ".join(pieces)
