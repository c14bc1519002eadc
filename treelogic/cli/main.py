"""Chooses the subcommand, runs it under its budget, and turns errors into exit statuses.

A subcommand is a module with `configure(parser)` and `run(arguments) -> bool`. Its docstring is
its help. Only the chosen one is imported, to keep start-up short.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from enum import IntEnum
from importlib import import_module

from treebase.budget import Budget
from treebase.errors import (
    BudgetExceeded,
    InternalError,
    TreelogicError,
    TreelogicWarning,
    printable,
)
from treelogic.cli.options import add_budget_options

COMMANDS = {
    "query": "find the nodes of a treebank where a formula holds",
    "sat": "decide whether some tree satisfies a formula",
    "parse": "parse sentences with a grammar, a formula or both",
}


class Status(IntEnum):
    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    INTERNAL_ERROR = 70
    # What a shell reports for a process that SIGINT or SIGPIPE ended.
    INTERRUPTED = 130
    PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    # No matrix is multiplied here, and a pool of threads would only slow numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", TreelogicWarning)
            warnings.showwarning = lambda message, *_, **__: _report("warning", message)
            found = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except BudgetExceeded as error:
        _report("unknown", error)
        return Status.UNKNOWN
    except MemoryError:
        _report("unknown", "the system's memory ran out")
        return Status.UNKNOWN
    except InternalError as error:
        _report("internal error", error)
        return Status.INTERNAL_ERROR
    except TreelogicError as error:
        _report("error", error)
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except OSError as error:
        _discard_output()
        if isinstance(error, BrokenPipeError):
            return Status.PIPE_CLOSED
        _report("error", error)
        return Status.BAD_INPUT
    return Status.YES if found else Status.NO


def _dispatch(words: list[str]) -> bool:
    name = words[0] if words and words[0] in COMMANDS else _overview().parse_args(words).command
    command = import_module(f"treelogic.cli.{name}")
    description, _, examples = (command.__doc__ or "").partition("\nexamples:")
    parser = argparse.ArgumentParser(
        prog=f"treelogic {name}",
        description=description,
        epilog=examples and f"examples:{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    add_budget_options(parser)
    arguments = parser.parse_intermixed_args(words[1:])
    with Budget(arguments.timeout, arguments.max_memory):
        return bool(command.run(arguments))


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="treelogic",
        description="Query treebanks, decide satisfiability and parse under logical constraints.",
        epilog="example: treelogic query --pdl 'NP & <down>PP' examples/",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _report(kind: str, message: object) -> None:
    text = "\n".join(map(printable, str(message).split("\n")))
    print(f"treelogic: {kind}: {text}", file=sys.stderr)


def _discard_output() -> None:
    """Keep Python from failing again, and aloud, when it flushes standard output at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
