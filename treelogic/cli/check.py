"""Report where the trees of a treebank break the constraints of a formula file.

Each tree that fails is listed with its score, the weighted share of the constraints that hold,
and with the nodes to blame. A summary for each constraint follows.
The exit status is 0 if every constraint holds in every tree, 1 if not, and 2 for bad input.

examples:
  treelogic check -f examples/style.pdl examples/sample.ptb
  treelogic check --mso 'forall x. @PP(x) => exists y. x down y & IN(y)' --json examples/sample.ptb
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING

from logic.constraints import Constraint
from treebase.errors import InputError, printable, printable_json
from treebase.text import STANDARD_INPUT
from treelogic.checking import Judgement, check_chunks
from treelogic.cli.options import add_formula_options, add_treebank_options, constraints_from
from treelogic.cli.picture_options import add_html_option, new_page, write_page
from treelogic.cli.reading import treebank_chunks

if TYPE_CHECKING:
    from treelogic.pictures.figures import Figure
    from treelogic.pictures.page import Page


def configure(parser: argparse.ArgumentParser) -> None:
    add_treebank_options(parser)
    add_formula_options(parser)
    parser.add_argument("--summary", action="store_true", help="print only the summary")
    parser.add_argument(
        "--json", action="store_true", help="print a JSON object for each tree, then constraint"
    )
    add_html_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    if ("-f", STANDARD_INPUT) in arguments.formulas and STANDARD_INPUT in arguments.paths:
        raise InputError("the formulas and the trees cannot both come from standard input")
    constraints = constraints_from(arguments)
    summary = _Summary(constraints)
    if arguments.html is not None:
        return _write_page(arguments, constraints, summary)
    with treebank_chunks(arguments, streaming=not arguments.summary) as chunks:
        for judgement in check_chunks(constraints, chunks):
            summary.add(judgement)
            if not arguments.summary:
                for line in [_as_json(judgement)] if arguments.json else _as_text(judgement):
                    print(line)
    if summary.failing and not (arguments.summary or arguments.json):
        print()
    print(*(summary.as_json() if arguments.json else summary.as_text()), sep="\n")
    return not summary.failing


def _write_page(
    arguments: argparse.Namespace, constraints: Sequence[Constraint], summary: "_Summary"
) -> bool:
    """The page takes the place of the list of trees."""
    from treelogic.pictures.page import blocks
    from treelogic.pictures.subjects import judgement_figures

    page = new_page(arguments, "check")

    def figures(judgement: Judgement) -> "Iterator[Figure]":
        summary.add(judgement)
        page.sources[judgement.file] = None
        return judgement_figures(judgement, _rounded_down(judgement.score))

    with treebank_chunks(arguments, streaming=False) as chunks:
        page.add(blocks(chain.from_iterable(map(figures, check_chunks(constraints, chunks)))))
    summary.describe(page)
    write_page(arguments, page)
    print(*(summary.as_json() if arguments.json else summary.as_text()), sep="\n")
    return not summary.failing


def _as_text(judgement: Judgement) -> Iterator[str]:
    if not judgement.violations:
        return
    sentence = " ".join(judgement.violations[0].nodes[0].sentence)
    where = f"{judgement.file}:{judgement.tree_number}"
    yield printable(f"{where}: score {_rounded_down(judgement.score)}: {sentence}")
    for constraint, nodes in judgement.violations:
        for match in nodes:
            inside = " ".join([match.label, *match.words])
            yield printable(f"  {constraint.name} fails at node {match.node}: [[{inside}]]")


def _rounded_down(score: Fraction) -> str:
    """So that only a flawless tree shows 1.000."""
    return f"{score * 1000 // 1 / 1000:.3f}"


def _as_json(judgement: Judgement) -> str:
    violations = [
        {
            "constraint": constraint.name,
            "nodes": [
                {"node": m.node, "label": m.label, "text": " ".join(m.words), "span": m.span}
                for m in nodes
            ],
        }
        for constraint, nodes in judgement.violations
    ]
    where = {"file": judgement.file, "tree": judgement.tree_number, "id": judgement.tree_id}
    row = {**where, "score": float(judgement.score), "violations": violations}
    return printable_json(json.dumps(row, ensure_ascii=False))


class _Summary:
    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self.failing = 0
        self._constraints = constraints
        self._checked = 0
        self._lost = Fraction(0)
        self._trees: Counter[str] = Counter()
        self._nodes: Counter[str] = Counter()

    def add(self, judgement: Judgement) -> None:
        self._checked += 1
        if judgement.violations:
            self.failing += 1
            self._lost += 1 - judgement.score
        for constraint, nodes in judgement.violations:
            self._trees[constraint.name] += 1
            self._nodes[constraint.name] += len(nodes)

    def describe(self, page: "Page") -> None:
        page.unit, page.group_kind = "failures", "constraint"
        page.groups = [constraint.name for constraint in self._constraints]
        page.facts.append((f"{self.failing:,}", f"of {self._checked:,} trees fail"))
        page.count(page.rows, "failures", "at nodes" if page.rows != 1 else "at a node")
        page.facts.append((self._mean_score(), "mean score"))

    def _mean_score(self) -> str:
        return _rounded_down(1 - self._lost / max(self._checked, 1))

    def as_text(self) -> Iterator[str]:
        yield "failing trees  failing nodes  weight  constraint"
        for c in self._constraints:
            counts = f"{self._trees[c.name]:13}  {self._nodes[c.name]:13}"
            yield f"{counts}  {float(c.weight):6g}  {printable(c.name)}"
        yield f"{self.failing} of {self._checked} trees fail; mean score {self._mean_score()}"

    def as_json(self) -> Iterator[str]:
        for c in self._constraints:
            counts = {"failing_trees": self._trees[c.name], "failing_nodes": self._nodes[c.name]}
            row = {"constraint": c.name, "weight": float(c.weight), "trees": self._checked}
            yield printable_json(json.dumps(row | counts, ensure_ascii=False))
