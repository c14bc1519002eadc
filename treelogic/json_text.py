"""JSON for results that hold trees, which may be deeper than the `json` module can go."""

import json
from collections.abc import Mapping

from treebase.errors import printable_json
from treebase.tree import Tree


def json_object(fields: Mapping[str, object]) -> str:
    """One line of JSON. A tree is `{"labels": …, "children": …}`, and a set a sorted list."""
    return "{" + ", ".join(f"{json_line(key)}: {json_line(v)}" for key, v in fields.items()) + "}"


def json_line(value: object) -> str:
    """The same for any value. No character in it can drive a terminal."""
    if isinstance(value, Tree):
        return printable_json(value.to_json())
    if isinstance(value, Mapping):
        return json_object(value)
    if isinstance(value, frozenset | list | tuple):
        items = sorted(value) if isinstance(value, frozenset) else value
        return "[" + ", ".join(map(json_line, items)) + "]"
    return printable_json(json.dumps(value, ensure_ascii=False))
