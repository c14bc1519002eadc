"""Find the nodes of a treebank where a formula holds.

Each match is a line: file:tree:node, then the sentence with the match as [[LABEL words]].
An MSO formula has a match for each tuple of values of its free variables, and the line shows
them all; one without free variables matches whole trees.
The exit status is 0 if anything matches, 1 if nothing does, and 2 for bad input.

examples:
  treelogic query --pdl 'NP & <down>PP' examples/sample.ptb
  treelogic query --pdl '@NP & [down^+]!/^NN/' --count examples/sample.ptb
  treelogic query --mso 'NP(x) & PP(y) & x down y' examples/sample.ptb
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
    parser.add_argument("--count", action="store_true", help="print the number of matches")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each match")
    parser.add_argument(
        "--skip-bad", action="store_true", help="list malformed trees and go on without them"
    )
    add_encoding_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    formula = formula_from(arguments)
    chunks = read_chunks(arguments.paths, encoding=arguments.encoding, skip_bad=arguments.skip_bad)
    results = query_chunks(formula, chunks)
    if arguments.count:
        total = sum(matches.count() for matches in results)
        print(_digits(total))
        return total > 0
    found = False
    for matches in results:
        found |= bool(matches)
        sys.stdout.writelines(
            json_lines(matches)
            if arguments.json
            else sentence_lines(matches, colour=_wants_colour())
        )
    return found


def _digits(count: int) -> str:
    if count <= sys.maxsize:
        return str(count)
    from treelogic.sentences import format_count  # Its module is slow to import.

    return format_count(count)


def _wants_colour() -> bool:
    return (
        sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    )
