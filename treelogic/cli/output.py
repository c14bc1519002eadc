"""`--output`, for the commands whose result is a file."""

import argparse
import sys
from collections.abc import Iterable
from contextlib import nullcontext

from treebase.files import atomic_write


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="-", help="default: standard output"
    )


def emit(arguments: argparse.Namespace, pieces: Iterable[str]) -> None:
    """Write the text where `--output` says."""
    path = arguments.output
    with nullcontext(sys.stdout) if path == "-" else atomic_write(path) as file:
        file.writelines(pieces)
