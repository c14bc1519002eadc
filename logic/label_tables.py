"""Decides each atom once per entry of a vocabulary."""

import re
from array import array
from collections.abc import Iterable
from itertools import compress
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

from logic.atoms import Atom, Category, Label, Regex
from treebanks.corpus import Vocabulary

_TABLES_KEPT = 512


class LabelTable(NamedTuple):
    """The entries that an atom matches: as a list, and as a 0 or 1 for each entry."""

    entries: "array[int]"
    marks: bytearray


_tables: WeakKeyDictionary[Vocabulary, dict[Atom, LabelTable]] = WeakKeyDictionary()
_lock = Lock()


def label_table(atom: Atom, vocabulary: Vocabulary) -> LabelTable:
    """The atom's table. It is cached, and extended when the vocabulary has grown."""
    with _lock:
        tables = _tables.setdefault(vocabulary, {})
        table = tables.pop(atom, None) or LabelTable(array("i"), bytearray())
        known = len(table.marks)
        if known < len(vocabulary):
            sets = vocabulary.label_sets
            found = [entry for entry in _matching(atom, vocabulary, known) if entry not in sets]
            found += [
                e for e, labels in sets.items() if e >= known and any(map(atom.matches, labels))
            ]
            table.entries.extend(found)
            table.marks.extend(bytes(len(vocabulary) - known))
            for entry in found:
                table.marks[entry] = 1
        tables[atom] = table
        if len(tables) > _TABLES_KEPT:
            del tables[next(iter(tables))]
        return table


def forget_tables(vocabulary: Vocabulary) -> None:
    """Drop what is cached for this vocabulary."""
    _tables.pop(vocabulary, None)


def _matching(atom: Atom, vocabulary: Vocabulary, first: int) -> Iterable[int]:
    match atom:
        case Label(text):
            entry = vocabulary.find(text)
            return [entry] if entry >= first else []
        case Category(text):
            clues = [(text, True)]
        case Regex(pattern, False):
            clues = _required_literals(pattern)
        case _:
            clues = []
    test = atom.search if isinstance(atom, Regex) else atom.matches
    if not clues:
        return compress(range(first, len(vocabulary)), map(test, vocabulary.labels_from(first)))
    suspects = {e for part, at_start in clues for e in vocabulary.containing(part, first, at_start)}
    return [entry for entry in suspects if test(vocabulary[entry])]


_REGEX_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|.", re.DOTALL)
_LITERAL_TOKEN = re.compile(r"\\\W|[^\\\[\](){}^$.|*+?]")


def _required_literals(pattern: str) -> list[tuple[str, bool]]:
    """Strings of which every match has one, and whether at the label's start. Empty if unknown.

    Each is the run of plain characters with which an alternative begins.
    """
    if "(?" in pattern.replace("(?:", ""):  # Flags and comments change what is plain.
        return []
    alternatives: list[list[str]] = [[]]
    depth = 0
    for token in _REGEX_TOKEN.findall(pattern):
        depth += (token == "(") - (token == ")")
        if token == "|" and depth == 0:
            alternatives.append([])
        else:
            alternatives[-1].append(token)
    clues = []
    for tokens in alternatives:
        at_start, literal = tokens[:1] == ["^"], ""
        for token in tokens[at_start:]:
            if not _LITERAL_TOKEN.fullmatch(token):
                literal = literal[:-1] if token in ("*", "?", "{") else literal
                break
            literal += token[-1]
        if not literal:
            return []
        clues.append((literal, at_start))
    return clues
