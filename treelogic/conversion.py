"""Constituency trees as dependency trees, by head rules."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath

from grammars.training import Node, training_trees
from logic.heads import collins_table
from treebanks.corpus import Corpus
from treebanks.heads import HeadTable, head_child
from treebase.budget import checkpoint
from treebase.errors import InputError, Place, warn
from treebase.tree import EPSILON, Tree

_SPACE = re.compile(r"\s+")


def to_conllu(trees: Corpus | Iterable[Tree], *, heads: HeadTable | None = None) -> Iterator[str]:
    """Each tree's CoNLL-U, with the blank line that ends it. The default table is Collins's.

    A word depends on the head word of the lowest phrase that it does not head itself. Empty
    elements, and a Penn-historical tree's id and comments, are dropped before heads are chosen.
    A tree that has nothing else is skipped with a warning. Takes linear time.
    """
    corpus = trees if isinstance(trees, Corpus) else Corpus.from_trees(trees)
    for index in range(len(corpus)):
        checkpoint()
        file, number = corpus.files[corpus.tree_files[index]], corpus.tree_numbers[index]
        if corpus.is_dependency:
            raise InputError("these are dependency trees already", Place(file))
        rows = _rows(corpus, index, heads or collins_table())
        if not rows:
            warn(f"skipped tree {number}: it has no words, or only empty elements", Place(file))
            continue
        name = corpus.tree_id(index) or f"{PurePath(file).stem.strip('<>')}-{number}"
        lines = [f"# sent_id = {_SPACE.sub('_', name)}", f"# text = {' '.join(r[1] for r in rows)}"]
        yield "\n".join([*lines, *map("\t".join, rows)]) + "\n\n"


def _rows(corpus: Corpus, index: int, table: HeadTable) -> list[list[str]]:
    alone = replace(corpus, roots=corpus.roots[index : index + 1])
    inner = next(training_trees(alone, strip_tags=False, strip_traces=True, marks={}), [])
    rows: list[list[str]] = []
    head_rows: dict[Node, list[str]] = {}
    pending = inner[-1:]
    while pending:
        node = pending.pop()
        pending += reversed(node.children)
        if not node.children and node.label != EPSILON:
            tag = _field(node.parent.label) if node.parent and node.parent.is_tag else "_"
            rows.append([str(len(rows) + 1), _field(node.label), "_", tag, tag, "_", "0", "root"])
            head_rows[node] = rows[-1]
    for node in inner:
        if children := [child for child in node.children if child in head_rows]:
            head = children[head_child(table, node.label, [child.label for child in children])]
            head_rows[node] = head_rows[head]
            for child in children:
                if child is not head:
                    is_phrase = child.children and not child.is_tag and child.label
                    relation = _field(child.label) if is_phrase else "dep"
                    head_rows[child][6:] = head_rows[head][0], relation
    return [[*row, "_", "_"] for row in rows]


def _field(text: str) -> str:
    """CoNLL-U has no empty fields, and no tabs or line ends within one."""
    return _SPACE.sub("_", text) or "_"
