"""Graphviz's DOT language. Nodes are named by numbers, so the user's text is only ever a label."""

from collections.abc import Container, Iterable, Mapping, Sequence

from treebase.terminal import printable

# Graphviz reads escapes such as \N, and HTML entities, even in a quoted label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def statement(subject: str, label: str, **attributes: str) -> str:
    """A node, or an edge `a -> b`, that shows the label as it is."""
    others = "".join(f", {name}={value}" for name, value in attributes.items())
    return f'{subject} [label="{printable(label).translate(_ESCAPES)}"{others}]'


def digraph(statements: Iterable[str]) -> str:
    return "digraph automaton {\n" + "".join(f"  {line};\n" for line in statements) + "}\n"


def hypergraph(
    states: Mapping[int, str],
    finals: Container[int],
    transitions: Iterable[tuple[str, Sequence[int], int]],
) -> str:
    """A bottom-up automaton. A transition is a box, with numbered edges from its children."""
    lines = ["rankdir=BT"]
    for state, name in states.items():
        lines.append(statement(f"s{state}", name, peripheries="2" if state in finals else "1"))
    for number, (label, children, target) in enumerate(transitions):
        lines.append(statement(f"t{number}", label, shape="box"))
        lines += (statement(f"s{q} -> t{number}", str(n)) for n, q in enumerate(children, 1))
        lines.append(f"t{number} -> s{target}")
    return digraph(lines)
