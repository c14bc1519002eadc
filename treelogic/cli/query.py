"""Find the nodes of a treebank where a formula holds.

Each match is a line: file:tree:node, then the sentence with the match as [[LABEL words]].
The exit status is 0 if a node matches, 1 if none does, and 2 for bad input.

examples:
  treelogic query --pdl 'NP & <down>PP' examples/sample.ptb
  treelogic query --pdl '@NP & [down^+]!/^NN/' --count examples/sample.ptb
  treelogic query --pdl 'DT & <next>JJ' --json - < examples/sample.ptb
"""

import argparse
import os
import sys

from treebanks.brackets import read_chunks
from treelogic.cli.options import add_encoding_option, add_formula_options, formula_from
from treelogic.listing import json_lines, sentence_lines
from treelogic.search import query_chunks


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        help="a treebank file, a folder, or - for standard input",
    )
    add_formula_options(parser)
    parser.add_argument("--count", action="store_true", help="print the number of matching nodes")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each match")
    parser.add_argument(
        "--skip-bad", action="store_true", help="list malformed trees and go on without them"
    )
    add_encoding_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    formula = formula_from(arguments)
    chunks = read_chunks(arguments.paths, encoding=arguments.encoding, skip_bad=arguments.skip_bad)
    total = 0
    for matches in query_chunks(formula, chunks):
        total += len(matches)
        if not arguments.count:
            sys.stdout.writelines(
                json_lines(matches)
                if arguments.json
                else sentence_lines(matches, colour=_wants_colour())
            )
    if arguments.count:
        print(total)
    return total > 0


def _wants_colour() -> bool:
    return (
        sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    )
