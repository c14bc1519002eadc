"""Parse sentences with a grammar, a formula or both.

The formula is read at the root. Without a grammar, the candidates are all trees whose leaves
are the words. Trees are listed smallest first.

examples:
  treelogic parse --grammar examples/telescope.cfg 'she sees a man with a telescope'
  treelogic parse --grammar examples/telescope.cfg --pdl '[down*](PP => <up>VP)' < sentences.txt
  treelogic parse --pdl '[down*](leaf | X & <down>(first & <right>last))' --count 'a b c d e'
"""

import argparse
import io
import json
import math
import sys
from collections.abc import Iterator
from typing import cast

from grammars.cfg_reader import read_grammar
from parsing.forest import Forest
from treebase.counts import format_count
from treebase.errors import InputError, Place, printable, warn
from treebase.text import STANDARD_INPUT, decode, read_text, source_name
from treebase.tree import Tree
from treelogic.cli.options import (
    add_encoding_option,
    add_formula_options,
    optional_formula_from,
    positive_integer,
)
from treelogic.sentences import SentenceParser, words_of

_TREES_SHOWN = 5


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sentences",
        nargs="*",
        metavar="SENTENCE",
        help="words between spaces (default: one sentence a line of standard input)",
    )
    parser.add_argument("--grammar", metavar="FILE", help="a .cfg or .pcfg file")
    parser.add_argument(
        "--categories",
        metavar="A,B",
        help="without a grammar, the labels of inner nodes (default: the formula's other labels)",
    )
    add_formula_options(parser)
    add_encoding_option(parser)
    output = parser.add_argument_group(f"output (default: the count and {_TREES_SHOWN} trees)")
    output.add_argument("--count", action="store_true", help="one number, or inf, per sentence")
    output.add_argument("--all", action="store_true", help="every tree, one a line")
    output.add_argument(
        "--limit", metavar="K", type=positive_integer, help="at most K trees per sentence"
    )
    output.add_argument("--json", action="store_true", help="print JSON Lines")


def run(arguments: argparse.Namespace) -> bool:
    if arguments.count and (arguments.all or arguments.limit):
        raise InputError("--count lists no trees, so it does not go with --all or --limit")
    if arguments.grammar == STANDARD_INPUT and not arguments.sentences:
        raise InputError("the grammar and the sentences cannot both come from standard input")
    formula = optional_formula_from(arguments, closed=True)
    grammar = None
    if arguments.grammar is not None:
        grammar = read_grammar(arguments.grammar, encoding=arguments.encoding)
    parser = SentenceParser(grammar, formula, arguments.categories)
    if foreign := parser.foreign_labels():
        warn(foreign)
    parsed = False
    for number, (place, sentence) in enumerate(_sentences(arguments)):
        if number and not (arguments.count or arguments.json):
            print()
        parsed |= _answer(parser, words_of(sentence), place, arguments)
        sys.stdout.flush()
    return parsed


def _sentences(arguments: argparse.Namespace) -> Iterator[tuple[Place, str]]:
    if arguments.sentences:
        for number, sentence in enumerate(arguments.sentences, 1):
            yield Place(f"sentence {number}"), sentence
        return
    source = source_name(STANDARD_INPUT)
    number = 0
    for number, line in enumerate(_input_lines(source, arguments.encoding), 1):
        yield Place(source, number), line
    if number == 0:
        warn("there are no sentences", Place(source))


def _input_lines(source: str, encoding: str | None) -> Iterator[str]:
    """Each line of standard input as soon as it is whole."""
    stream = cast("io.BufferedReader", sys.stdin.buffer)
    start = stream.peek(4)[:4]
    # In UTF-16, UTF-32 and gzip a newline byte ends no line, so those are read whole.
    if b"\0" in start or start.startswith((b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b")):
        yield from read_text(STANDARD_INPUT, encoding).removesuffix("\n").split("\n")
        return
    for number, data in enumerate(stream):
        # Leading newlines give a message about a doubtful line its true number.
        padding = 0 if _is_utf8(data) else number
        text = decode(b"\n" * padding + data, source, encoding)[padding:]
        yield from text.removesuffix("\n").split("\n")


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data and data.decode(errors="replace").encode() == data


def _answer(
    parser: SentenceParser, words: list[str], place: Place, arguments: argparse.Namespace
) -> bool:
    forest = parser.forest(words)
    count = forest.count()
    sentence = " ".join(words)
    if arguments.count:
        if unknown := parser.unknown_words(words):
            warn(unknown, place)
        print(_json_line(sentence, count) if arguments.json else format_count(count))
    elif not forest:
        reason = parser.why_no_parse(words)
        if arguments.json:
            print(_json_line(sentence, count, tree=None, reason=reason))
        elif not arguments.all:
            print(printable(f"{sentence}: no parse: {reason}"))
        if arguments.json or arguments.all:
            warn(f"no parse: {reason}", place)
    else:
        limit = arguments.limit or (math.inf if arguments.all else _TREES_SHOWN)
        if count == limit == math.inf:
            warn("there are infinitely many parses; --limit K ends the list", place)
        if not (arguments.json or arguments.all):
            print(printable(f"{sentence}: {_heading(count, limit)}"))
        for tree in _first(forest, limit):
            text = str(tree)
            print(_json_line(sentence, count, tree=text) if arguments.json else printable(text))
    return bool(forest)


def _first(forest: Forest, limit: int | float) -> Iterator[Tree]:
    for number, tree in enumerate(forest, 1):
        yield tree
        if number == limit:
            return


def _heading(count: int | float, limit: int | float) -> str:
    if count == 1:
        return "1 parse"
    heading = f"{'infinitely many' if count == math.inf else format_count(count)} parses"
    return heading if count <= limit else f"{heading}, of which the {limit} smallest"


def _json_line(sentence: str, count: int | float, **more: str | None) -> str:
    fields = json.dumps({"sentence": sentence, **more}, ensure_ascii=False)
    # JSON has no infinity, and `json` refuses very long integers.
    number = '"inf"' if count == math.inf else format_count(count)
    return f'{fields[:-1]}, "count": {number}}}'
