"""Decide whether some finite tree satisfies a formula at its root, and show such a tree.

examples:
  treelogic sat --pdl 'S & <down>(NP & <right>VP)'
  treelogic sat --pdl '<down*>(PP & <up>PP)' --grammar examples/telescope.cfg
"""

import argparse
import json

from logic.decide import Verdict
from treebase.errors import printable
from treelogic.cli.options import add_encoding_option, add_formula_options, formula_from
from treelogic.deciding import sat

_MODES = {"one": "one label a node", "many": "any set of labels a node"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_formula_options(parser)
    parser.add_argument(
        "--labels",
        choices=_MODES,
        help="a node has exactly one label, or any set (default: many, but one with --grammar)",
    )
    parser.add_argument("--grammar", metavar="FILE", help="ask about this grammar's trees only")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    add_encoding_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    formula, grammar = formula_from(arguments), None
    if arguments.grammar is not None:
        from grammars import read_grammar

        grammar = read_grammar(arguments.grammar, encoding=arguments.encoding)
    verdict = sat(formula, labels=arguments.labels, grammar=grammar)
    print(_as_json(verdict) if arguments.json else _as_text(verdict))
    return verdict.satisfiable


def _as_text(verdict: Verdict) -> str:
    answer = "satisfiable" if verdict else "unsatisfiable"
    line = f"{answer} (--labels {verdict.labels}: {_MODES[verdict.labels]})"
    return line if verdict.witness is None else f"{line}\n{printable(str(verdict.witness))}"


def _as_json(verdict: Verdict) -> str:
    witness = "null" if verdict.witness is None else verdict.witness.to_json()
    answer, mode = json.dumps(verdict.satisfiable), json.dumps(verdict.labels)
    return f'{{"satisfiable": {answer}, "labels": {mode}, "witness": {witness}}}'
