"""The flags that several commands share, so that each means the same everywhere."""

import argparse
import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from logic.syntax import Formula
from treebase.budget import DEFAULT_MAX_MEMORY
from treebase.errors import InputError, warn

if TYPE_CHECKING:
    from logic.constraints import Constraint

_FORMULA_NEEDED = "a formula is needed: give --pdl TEXT, --mso TEXT, --tregex TEXT or -f FILE"
# This fits a machine word, with room for what is added to it.
_LARGEST_COUNT = 10**18


def add_formula_options(parser: argparse.ArgumentParser) -> None:
    """FORMULA, which `formula_from` or `optional_formula_from` then reads."""
    # argparse would take a label such as -NONE- for a flag, unless it counts as a negative number.
    parser._negative_number_matcher = re.compile(r"-\w+-|-\d*\.?\d+$")
    group = parser.add_argument_group("formula")
    for flag, metavar, summary in (
        ("--pdl", "TEXT", "a formula of propositional dynamic logic"),
        ("--mso", "TEXT", "a formula of weak monadic second-order logic"),
        ("--tregex", "TEXT", "a Tregex pattern"),
        ("-f", "FILE", "a formula file: .pdl, .mso or .tregex"),
    ):
        group.add_argument(
            flag,
            metavar=metavar,
            help=summary,
            dest="formulas",
            action="append",
            default=[],
            type=lambda value, flag=flag: (flag, value),  # type: ignore[misc]
        )
    group.add_argument("--macros", metavar="FILE", help="a file of Tregex macros")
    group.add_argument(
        "--ignore-case", action="store_true", help="in the labels of Tregex patterns"
    )
    group.add_argument("--head-rules", metavar="FILE", help="a head table (default: Collins's)")


def optional_formula_from(arguments: argparse.Namespace, *, closed: bool = False) -> Formula | None:
    """The one formula that was given, if any. If `closed`, a free variable is an error."""
    if len(arguments.formulas) > 1:
        raise InputError("this command takes one formula; join the parts with &")
    if not arguments.formulas:
        return None
    from logic.constraints import conjunction_of

    return conjunction_of(constraints_from(arguments, closed=closed))


def formula_from(arguments: argparse.Namespace) -> Formula:
    """The one formula that must be given."""
    formula = optional_formula_from(arguments)
    if formula is None:
        raise InputError(_FORMULA_NEEDED)
    return formula


def constraints_from(
    arguments: argparse.Namespace,
    *,
    given: list[tuple[str, str]] | None = None,
    closed: bool = False,
    spell_heads: bool = True,
) -> "list[Constraint]":
    """The constraints of all the formulas, or of those `given` as flag and value. One that is not
    in a file is named by its text. Unless `spell_heads`, the caller applies `--head-rules`."""
    given = given or arguments.formulas
    if not given:
        raise InputError(_FORMULA_NEEDED)
    found = [c for flag, value in given for c in _read(arguments, flag, value, closed)]
    if spell_heads and arguments.head_rules is not None:
        from logic.heads import resolve_heads
        from treebanks.heads import read_head_table

        table = read_head_table(arguments.head_rules, encoding=arguments.encoding)
        found = [replace(c, formula=resolve_heads(c.formula, table)) for c in found]
    return list(dict.fromkeys(found))


def _read(arguments: argparse.Namespace, flag: str, value: str, closed: bool) -> "list[Constraint]":
    if flag == "--tregex" or (flag == "-f" and re.search(r"(?i)\.(tregex|tgrep)(\.gz)?$", value)):
        return _read_tregex(arguments, flag, value)
    if flag == "-f" and os.path.isfile(value) and not re.search(r"(?i)\.(pdl|mso)(\.gz)?$", value):
        # Tregex asks no particular name of its pattern files.
        try:
            return _read_logic(arguments, flag, value, closed)
        except InputError as error:
            try:
                patterns = _read_tregex(arguments, flag, value)
            except InputError:
                raise error from None
        warn(f"{value} is read as Tregex; a name that ends in .tregex would say so")
        return patterns
    return _read_logic(arguments, flag, value, closed)


def _read_tregex(arguments: argparse.Namespace, flag: str, value: str) -> "list[Constraint]":
    from logic.constraints import Constraint
    from logic.tregex.parser import parse_tregex, read_macros

    macros = arguments.macros and read_macros(arguments.macros, encoding=arguments.encoding)
    options = {"macros": macros, "ignore_case": arguments.ignore_case}
    if flag == "-f":
        from logic.tregex.files import read_patterns

        return read_patterns(value, encoding=arguments.encoding, **options)
    return [Constraint(" ".join(value.split()), parse_tregex(value, source=flag, **options))]


def _read_logic(
    arguments: argparse.Namespace, flag: str, value: str, closed: bool
) -> "list[Constraint]":
    from logic.constraints import Constraint

    if arguments.ignore_case:
        raise InputError("--ignore-case is for Tregex patterns; in a formula, write /^word$/i")
    if flag == "-f":
        from logic.formula_files import read_constraints

        return list(read_constraints(value, encoding=arguments.encoding, closed=closed))
    from logic.parser import parse_mso, parse_pdl

    if flag == "--mso":
        formula = parse_mso(value, source=flag, closed=closed)
    else:
        formula = parse_pdl(value, source=flag)
    return [Constraint(" ".join(value.split()), formula)]


def add_treebank_options(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """PATH…, and how to read it."""
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+" if required else "*",
        help="a treebank file, an index, a folder, or - for standard input",
    )
    parser.add_argument(
        "--skip-bad", action="store_true", help="list malformed trees and go on without them"
    )
    parser.add_argument(
        "--extension", metavar="EXT", help="in a folder, read only the files that end in this"
    )
    add_encoding_option(parser)


def add_labels_option(parser: argparse.ArgumentParser, default: str) -> None:
    """`--labels`, which is None if it is not given. `default` says what holds then."""
    parser.add_argument(
        "--labels",
        choices=["one", "many"],
        help=f"a node has exactly one label, or any set (default: {default})",
    )


def add_encoding_option(parser: argparse.ArgumentParser) -> None:
    """`--encoding`, which every command that reads a file needs."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="the encoding of the input files (default: detected)"
    )


def add_budget_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("budget (exit status 3 when it runs out)")
    group.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=_seconds,
        help="give up after this long (default: never)",
    )
    group.add_argument(
        "--max-memory",
        metavar="SIZE",
        type=_size,
        default=DEFAULT_MAX_MEMORY,
        help=f"such as 500M or 8G; a bare number is in MB (default: {DEFAULT_MAX_MEMORY >> 30}G)",
    )


def natural_number(text: str) -> int:
    return 0 if text == "0" else positive_integer(text)


def positive_integer(text: str) -> int:
    """An argparse type for counts and limits."""
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    if int(text) > _LARGEST_COUNT:
        raise argparse.ArgumentTypeError(f"the most that this can be is {_LARGEST_COUNT}")
    return int(text)


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < float("inf"):
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number")


def _seconds(text: str) -> float:
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")


def _size(text: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGT])I?B?)?", text.upper())
    if not found or float(found[1]) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 500M or 8G")
    return int(float(found[1]) * 1024 ** " KMGT".index(found[2] or "M"))
