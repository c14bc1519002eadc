"""Chooses the subcommand, runs it under its budget, and turns errors into exit statuses.

A subcommand is a module with `configure(parser)` and `run(arguments) -> bool`. Its docstring is
its help. One with several operations has `OPERATIONS`, a dict of `Operation`s by name, instead.
Only the chosen module is imported, to keep start-up short.
"""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from enum import IntEnum
from importlib import import_module
from typing import TextIO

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
    "stats": "print the sizes of a treebank and its labels",
    "index": "store treebanks in one file that opens at once",
    "sat": "decide whether some tree satisfies a formula",
    "compare": "say how two queries relate, on all trees",
    "parse": "parse sentences with a grammar, a formula or both",
    "tagger": "train, run and score part-of-speech taggers",
    "translate": "translate sentences with a synchronous grammar",
    "convert": "write trees as CoNLL-U dependencies, or a lexicalised grammar as a CFG",
    "morph": "analyse and generate words with a finite-state transducer",
    "induce": "write the PCFG of a treebank",
    "score": "score parses against gold trees, by PARSEVAL",
    "grammar": "inspect, transform and generate from context-free grammars",
    "mps": "find the most probable string of a weighted grammar",
    "check": "report where the trees of a treebank break constraints",
    "formula": "write a grammar, head table, lexicon or label set as a formula file",
    "compile": "show the tree automaton of a formula",
    "automata": "combine, compare and inspect tree automata in Timbuk files",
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
    # Large inputs make many objects and few cycles, so the collector would search in vain.
    gc.set_threshold(100_000)
    # Our matrices are small, and a pool of threads would only slow numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = _reliable(sys.stdout), _reliable(sys.stderr)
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
    except RecursionError:
        _report("unknown", "the formula, or a tree that it needs, is nested too deeply")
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


def _reliable(stream: TextIO) -> TextIO:
    """The stream in UTF-8, and never without a buffer."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if isinstance(stream.buffer, io.RawIOBase):
        # Under `python -u`, the rest of a write that the budget's timer cuts short would be lost.
        stream = open(stream.fileno(), "w", buffering=1, closefd=False)  # noqa: SIM115
    stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    return stream


def _dispatch(words: list[str]) -> bool:
    name = words[0] if words and words[0] in COMMANDS else _overview().parse_args(words).choice
    command = import_module(f"treelogic.cli.{name}")
    title, documentation = f"treelogic {name}", command.__doc__
    if operations := getattr(command, "OPERATIONS", None):
        summaries = {key: _help(one.run).partition("\n")[0] for key, one in operations.items()}
        words = words[1:]
        chooser = _with_choices(_parser(title, documentation), "OPERATION", summaries)
        name = chooser.parse_args(words[:1]).choice
        command = operations[name]
        title, documentation = f"{title} {name}", _help(command.run)
    parser = _parser(title, documentation)
    command.configure(parser)
    add_budget_options(parser)
    arguments = parser.parse_intermixed_args(words[1:])
    with Budget(arguments.timeout, arguments.max_memory):
        return bool(command.run(arguments))


def _help(run: object) -> str:
    return (run.__doc__ or "").replace("\n    ", "\n")


def _parser(title: str, documentation: str | None) -> argparse.ArgumentParser:
    description, _, examples = (documentation or "").partition("\nexamples:")
    return argparse.ArgumentParser(
        prog=title,
        description=description,
        epilog=examples and f"examples:{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def _overview() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="treelogic",
        description="Query treebanks, decide satisfiability and parse under logical constraints.",
        epilog="example: treelogic query --pdl 'NP & <down>PP' examples/",
    )
    return _with_choices(parser, "COMMAND", COMMANDS)


def _with_choices(
    parser: argparse.ArgumentParser, metavar: str, summaries: dict[str, str]
) -> argparse.ArgumentParser:
    choices = parser.add_subparsers(dest="choice", required=True, metavar=metavar)
    for name, summary in summaries.items():
        choices.add_parser(name, help=summary)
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
