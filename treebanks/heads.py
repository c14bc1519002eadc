"""Head tables, their file format, and the child that a table chooses as the head.

A line of the file is one pass over a node's children: the node's category, how to search, and
the categories to look for.

    VP  left       VBD VBN VP     # the leftmost VBD, or else the leftmost VBN, or else …
    NP  right-any  NN NNS         # the rightmost child that is any of these
    NP  right                     # if all passes fail, the rightmost child
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from treebase.errors import InputError, Place
from treebase.text import PathLike, normalise, read_text, source_name
from treebase.tree import basic_category

_SEARCHES = ("left", "right", "left-any", "right-any")
_ANY_OTHER = "*"
_FIELD = re.compile(r'"(?P<quoted>\S+)"(?!\S)|#.*|(?P<bare>\S+)')


class Pass(NamedTuple):
    """Look for the first child, from the left or right, that has any of these categories."""

    from_left: bool
    categories: tuple[str, ...]


class HeadRule(NamedTuple):
    """Passes in order of priority, and the end at which the head is if they all fail."""

    passes: tuple[Pass, ...]
    default_left: bool


@dataclass(frozen=True)
class HeadTable:
    """A rule for each basic category, and one for all others.

    A head that a pass finds just after one of the `coordinators` gives way to the child before
    that, unless it is `punctuation`.
    """

    rules: Mapping[str, HeadRule]
    otherwise: HeadRule = HeadRule((), default_left=True)  # noqa: RUF009
    coordinators: tuple[str, ...] = ()
    punctuation: tuple[str, ...] = ()


def head_child(table: HeadTable, parent: str, children: Sequence[str]) -> int:
    """The position, from 0, of the head among one or more children, given all their labels."""
    if not children:
        raise InputError("a leaf has no head child")
    rule = table.rules.get(basic_category(parent), table.otherwise)
    categories = list(map(basic_category, children))
    for from_left, wanted in rule.passes:
        if found := [n for n, category in enumerate(categories) if category in wanted]:
            head = found[0 if from_left else -1]
            is_conjunct = head >= 2 and categories[head - 1] in table.coordinators
            return head - 2 if is_conjunct and children[head - 2] not in table.punctuation else head
    return 0 if rule.default_left else len(children) - 1


def read_head_table(path: PathLike, *, encoding: str | None = None) -> HeadTable:
    """The head table in a file."""
    return parse_head_table(read_text(path, encoding), source=source_name(path))


def parse_head_table(text: str, *, source: str = "<head table>") -> HeadTable:
    """The head table that the text spells. A category's last line gives its default direction."""
    rules: dict[str, HeadRule] = {}
    finished = set()
    for (parent, place), *rest in fields_by_line(text, source):
        if not rest or rest[0][0] not in _SEARCHES:
            cause = "expected left, right, left-any or right-any after the category"
            raise InputError(cause, rest[0][1] if rest else place)
        (search, _), *wanted = rest
        for label, at in [(parent, place), *wanted]:
            if label in _SEARCHES:
                raise InputError(f"'{label}' starts a new pass, which needs a line of its own", at)
            if (basic := basic_category(label)) != label:
                raise InputError(f"head rules compare basic categories; write {basic}", at)
        if parent in finished:
            raise InputError(f"this pass comes after the default direction of {parent}", place)
        if not wanted:
            finished.add(parent)
        labels = tuple(label for label, _ in wanted)
        groups = [labels] if labels and search.endswith("any") else [(one,) for one in labels]
        from_left = search.startswith("left")
        earlier = rules[parent].passes if parent in rules else ()
        rules[parent] = HeadRule((*earlier, *(Pass(from_left, g) for g in groups)), from_left)
    if not rules:
        raise InputError("there are no head rules here", Place(source))
    otherwise = rules.pop(_ANY_OTHER, HeadTable.otherwise)
    return HeadTable(rules, otherwise)


def fields_by_line(text: str, source: str) -> Iterator[list[tuple[str, Place]]]:
    """The fields of each line that has any. `#` starts a comment, unless it is in double quotes."""
    for number, line in enumerate(normalise(text).split("\n"), 1):
        fields = [
            (found[found.lastgroup], Place(source, number, found.start() + 1, line))
            for found in _FIELD.finditer(line)
            if found.lastgroup
        ]
        if fields:
            yield fields
