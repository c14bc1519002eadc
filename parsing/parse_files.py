"""Reads a parser's output, in which a sentence may have no tree."""

import json
import os
from collections.abc import Iterable, Iterator

from treebanks.brackets import bracketed_corpus
from treebanks.index import is_index
from treebanks.reading import load
from treebase.errors import InputError, Place
from treebase.text import STANDARD_INPUT, PathLike, normalise, read_text, source_name
from treebase.tree import Tree


def read_parses(path: PathLike, *, encoding: str | None = None) -> Iterator[Tree | None]:
    """The bracketed trees of a treebank, or the `tree` of each line of JSON Lines.

    A failure, which is `(())`, `()` or a null, gives None.
    """
    trees: Iterable[Tree | None]
    if path != STANDARD_INPUT and (os.path.isdir(path) or is_index(path)):
        trees = load(path, encoding=encoding)
    else:
        text, source = read_text(path, encoding), source_name(path)
        if text.lstrip().startswith("{"):
            lines = enumerate(text.split("\n"), 1)
            trees = (_json_tree(line, Place(source, n)) for n, line in lines if line.strip())
        else:
            trees = bracketed_corpus(text, source)
    return (t if t is not None and any(n.label for n in t.nodes()) else None for t in trees)


def _json_tree(line: str, place: Place) -> Tree | None:
    try:
        text = json.loads(line)["tree"]
        if text is None:
            return None
        (tree,) = bracketed_corpus(normalise(text), place.source)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError):
        cause = 'expected a JSON object whose "tree" is one bracketed tree or null'
        raise InputError(cause, place) from None
    return tree
