"""Analyse and generate words with a finite-state transducer.

The transducer is a .morph file, with lexicons and rules, or AT&T text.

examples:
  treelogic morph analyse examples/english.morph hospitalised
  treelogic morph generate examples/english.morph 'prove[VBN]'
"""

import argparse
import math
import sys

from morphology.att import format_att
from morphology.formats import read_transducer
from morphology.lookup import Reading
from treebase.errors import InputError, Unsupported, printable, warn
from treebase.semirings import Divergent
from treebase.text import STANDARD_INPUT
from treelogic.cli.operations import Operation
from treelogic.cli.options import add_encoding_option, positive_integer
from treelogic.cli.output import add_output_option, emit
from treelogic.cli.sentence_input import sentences_from
from treelogic.json_text import json_object


def _add_transducer(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("transducer", metavar="FILE", help="a .morph file, or AT&T text")
    add_encoding_option(parser)


def _configure_lookup(parser: argparse.ArgumentParser) -> None:
    _add_transducer(parser)
    add = parser.add_argument
    add("sentences", nargs="*", metavar="WORD", help="what to look up (default: standard input)")
    add("--limit", metavar="K", type=positive_integer, help="at most K results for each")
    add("--json", action="store_true", help="print JSON Lines")


def _configure_compile(parser: argparse.ArgumentParser) -> None:
    _add_transducer(parser)
    add_output_option(parser)


def _analyse(arguments: argparse.Namespace) -> bool:
    """print the analyses of words

    A line has the word, an analysis, and its weight unless that is 1. The best comes first.

    examples:
      treelogic morph analyse examples/english.morph begged sung hospitalised
    """
    return _look_up(arguments, ("word", "analyses", "analysis"))


def _generate(arguments: argparse.Namespace) -> bool:
    """print the words that analyses stand for

    A line has the analysis, a word, and its weight unless that is 1. The best comes first.

    examples:
      treelogic morph generate examples/english.morph 'prove[VBN]' 'passive-ize[VBG]'
    """
    return _look_up(arguments, ("analysis", "words", "word"))


def _look_up(arguments: argparse.Namespace, keys: tuple[str, str, str]) -> bool:
    given, results, result = keys
    if arguments.transducer == STANDARD_INPUT and not arguments.sentences:
        raise InputError("the transducer and the words cannot both come from standard input")
    transducer = read_transducer(arguments.transducer, encoding=arguments.encoding)
    look_up = transducer.analyse if given == "word" else transducer.generate
    whole = " " in transducer.alphabet
    found = False
    failure = None
    for place, line in sentences_from(arguments):
        for text in filter(None, [line.strip()] if whole else line.split()):
            try:
                readings = look_up(text, arguments.limit)
            except (Unsupported, Divergent) as error:
                if failure:
                    warn(error.cause, place)
                hint = " (--limit K lists the K shortest)" if error.cause.endswith("…") else ""
                failure = failure or type(error)(error.cause + hint, place)
                if arguments.json:
                    print(json_object({given: text, results: None, "error": error.cause}))
                continue
            found |= bool(readings)
            if not readings:
                warn(f"'{text}' has no {result}")
            if arguments.json:
                listed = [{result: r.text, "logprob": round(r.logprob, 6) + 0.0} for r in readings]
                print(json_object({given: text, results: listed}))
            else:
                sys.stdout.write("".join([_line(text, reading) for reading in readings]))
        sys.stdout.flush()
    if failure:
        raise failure
    return found


def _line(text: str, reading: Reading) -> str:
    weight = f"\t{math.exp(min(reading.logprob, 700)):.4g}" if reading.logprob else ""
    return f"{printable(text)}\t{printable(reading.text)}{weight}\n"


def _compile(arguments: argparse.Namespace) -> bool:
    """write the transducer as AT&T text

    That text runs without the extra 'morphology', and foma and HFST use the same format.

    examples:
      treelogic morph compile examples/english.morph --output english.att
    """
    transducer = read_transducer(arguments.transducer, encoding=arguments.encoding)
    emit(arguments, [format_att(transducer)])
    if not transducer:
        warn("this transducer accepts nothing")
    return bool(transducer)


OPERATIONS = {
    "analyse": Operation(_configure_lookup, _analyse),
    "generate": Operation(_configure_lookup, _generate),
    "compile": Operation(_configure_compile, _compile),
}
