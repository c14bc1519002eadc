"""The flags that several commands share, so that each means the same everywhere."""

import argparse
import re
from typing import TYPE_CHECKING

from logic.syntax import Formula
from treebase.budget import DEFAULT_MAX_MEMORY
from treebase.errors import InputError

if TYPE_CHECKING:
    from logic.constraints import Constraint

_FORMULA_NEEDED = "a formula is needed: give --pdl TEXT, --mso TEXT or -f FILE"


def add_formula_options(parser: argparse.ArgumentParser) -> None:
    """FORMULA, which `formula_from` or `optional_formula_from` then reads."""
    group = parser.add_argument_group("formula")
    for flag, metavar, summary in (
        ("--pdl", "TEXT", "a formula of propositional dynamic logic"),
        ("--mso", "TEXT", "a formula of weak monadic second-order logic"),
        ("-f", "FILE", "a formula file"),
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


def optional_formula_from(arguments: argparse.Namespace, *, closed: bool = False) -> Formula | None:
    """The one formula that was given, if any. If `closed`, a free variable is an error."""
    if len(arguments.formulas) > 1:
        raise InputError("this command takes one formula; join the parts with &")
    for flag, value in arguments.formulas:
        return _read_formula(arguments, flag, value, closed)
    return None


def formula_from(arguments: argparse.Namespace) -> Formula:
    """The one formula that must be given."""
    formula = optional_formula_from(arguments)
    if formula is None:
        raise InputError(_FORMULA_NEEDED)
    return formula


def _read_formula(arguments: argparse.Namespace, flag: str, value: str, closed: bool) -> Formula:
    if flag == "-f":
        from logic.constraints import conjunction_of
        from logic.formula_files import read_constraints

        return conjunction_of(read_constraints(value, encoding=arguments.encoding, closed=closed))
    from logic.parser import parse_mso, parse_pdl

    return parse_mso(value, flag, closed=closed) if flag == "--mso" else parse_pdl(value, flag)


def constraints_from(arguments: argparse.Namespace) -> "list[Constraint]":
    """The constraints of all the formulas that were given. One that is not in a file is named
    by its text."""
    from logic.constraints import Constraint
    from logic.formula_files import read_constraints

    if not arguments.formulas:
        raise InputError(_FORMULA_NEEDED)
    constraints: list[Constraint] = []
    for flag, value in arguments.formulas:
        if flag == "-f":
            constraints += read_constraints(value, encoding=arguments.encoding)
        else:
            formula = _read_formula(arguments, flag, value, closed=False)
            constraints.append(Constraint(" ".join(value.split()), formula))
    return list(dict.fromkeys(constraints))


def add_encoding_option(parser: argparse.ArgumentParser) -> None:
    """`--encoding`, which every command that reads a file needs."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="the encoding of the input files (default: detected)"
    )


def add_budget_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("budget (exit status 3 when it runs out)")
    group.add_argument("--timeout", metavar="SECONDS", type=_seconds, help="default: none")
    group.add_argument(
        "--max-memory",
        metavar="SIZE",
        type=_size,
        default=DEFAULT_MAX_MEMORY,
        help=f"such as 500M or 8G; a bare number is in MB (default: {DEFAULT_MAX_MEMORY >> 30}G)",
    )


def positive_integer(text: str) -> int:
    """An argparse type for counts and limits."""
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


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
