"""Copy the manual's example files into a folder.

A file that is there already is never changed. The example trees and grammars are model-labelled.

examples:
  treelogic examples
  treelogic examples tutorial
"""

import argparse
import sys
from pathlib import Path

from treebase.errors import warn
from treebase.files import atomic_write

_PACKAGE = Path(__file__).resolve().parents[1]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", nargs="?", default="examples", help="default: examples"
    )


def run(arguments: argparse.Namespace) -> bool:
    # A wheel has them inside the package, and a checkout beside it.
    bundled = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent) / "examples"
    folder = Path(arguments.folder)
    folder.mkdir(parents=True, exist_ok=True)
    copied = 0
    for source in sorted(filter(Path.is_file, bundled.iterdir())):
        target, content = folder / source.name, source.read_bytes()
        if not target.exists():
            with atomic_write(target, binary=True) as file:
                file.write(content)
            copied += 1
        elif target.read_bytes() != content:
            warn(f"{target} differs from the example, and is kept")
    print(f"copied {copied} file{'s' * (copied != 1)} to {folder}", file=sys.stderr)
    return True
