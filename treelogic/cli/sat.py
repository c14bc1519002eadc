"""Decide whether some finite tree satisfies a formula at its root, and show such a tree.

examples:
  treelogic sat --pdl 'S & <down>(NP & <right>VP)'
  treelogic sat --mso 'NP(x) & exists y. x down* y & !leaf(y) & PP(y)' --stats
  treelogic sat --pdl '<down*>(PP & <up>PP)' --grammar examples/telescope.cfg
"""

import argparse
import sys

from logic.decide import Verdict
from logic.printer import show
from logic.syntax import Formula
from treebase.errors import BudgetExceeded, printable
from treelogic.cli.options import add_encoding_option, add_formula_options, formula_from
from treelogic.deciding import observed_sat
from treelogic.json_text import json_object

_MODES = {"one": "one label a node", "many": "any set of labels a node"}
_SHOWN_LENGTH = 160


def configure(parser: argparse.ArgumentParser) -> None:
    add_formula_options(parser)
    parser.add_argument(
        "--labels",
        choices=_MODES,
        help="a node has exactly one label, or any set (default: many, but one with --grammar)",
    )
    parser.add_argument("--grammar", metavar="FILE", help="ask about this grammar's trees only")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.add_argument(
        "--stats", action="store_true", help="show the size of each subformula's automaton"
    )
    add_encoding_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    formula, grammar = formula_from(arguments), None
    if arguments.grammar is not None:
        from grammars import read_grammar

        grammar = read_grammar(arguments.grammar, encoding=arguments.encoding)
    sizes: list[tuple[str, int]] = []

    def observe(subformula: Formula, states: int) -> None:
        sizes.append((show(subformula, _SHOWN_LENGTH), states))

    try:
        verdict = observed_sat(
            formula, arguments.labels, grammar, observe if arguments.stats else None
        )
    except BudgetExceeded:
        sys.stderr.write(_size_table(sizes))
        raise
    if arguments.json:
        print(_as_json(verdict, sizes if arguments.stats else None))
    else:
        print(_as_text(verdict))
        sys.stdout.write(_size_table(sizes))
    return verdict.satisfiable


def _as_text(verdict: Verdict) -> str:
    answer = "satisfiable" if verdict else "unsatisfiable"
    lines = [f"{answer} (--labels {verdict.labels}: {_MODES[verdict.labels]})"]
    if verdict.witness is not None:
        lines.append(str(verdict.witness))
        nodes = list(verdict.witness.nodes())
        for variable, value in verdict.bindings.items():
            if isinstance(value, int):
                lines.append(f"{variable} = node {value} ({nodes[value - 1].label})")
            else:
                lines.append(f"{variable} = nodes {{{', '.join(map(str, sorted(value)))}}}")
    return "\n".join(map(printable, lines))


def _as_json(verdict: Verdict, sizes: list[tuple[str, int]] | None) -> str:
    fields: dict[str, object] = {
        "satisfiable": verdict.satisfiable,
        "labels": verdict.labels,
        "witness": verdict.witness,
        "bindings": verdict.bindings,
    }
    if sizes is not None:
        fields["stats"] = [{"formula": text, "states": states} for text, states in sizes]
    return json_object(fields)


def _size_table(sizes: list[tuple[str, int]]) -> str:
    rows = [f"{states:>8,}  {printable(text)}\n" for text, states in sizes]
    return "".join(["  states  subformula\n", *rows]) if rows else ""
