"""Store treebanks in one file that opens at once.

Give the index to any command in place of the treebanks. It is a snapshot: run this again when
they change.

examples:
  treelogic index examples/sample.ptb --output sample.index
  treelogic query --pdl 'NP & <down>PP' sample.index
"""

import argparse
import sys

from treebanks.reading import write_index
from treelogic.cli.options import add_encoding_option


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        help="a treebank file, a folder, or - for standard input",
    )
    parser.add_argument("--output", metavar="FILE", required=True, help="the index to write")
    parser.add_argument(
        "--extension", metavar="ENDING", help="in a folder, read only the files with this ending"
    )
    parser.add_argument(
        "--skip-bad", action="store_true", help="list malformed trees and go on without them"
    )
    add_encoding_option(parser)


def run(arguments: argparse.Namespace) -> bool:
    trees = write_index(
        *arguments.paths,
        output=arguments.output,
        encoding=arguments.encoding,
        skip_bad=arguments.skip_bad,
        extension=arguments.extension,
    )
    print(f"indexed {trees:,} {'tree' if trees == 1 else 'trees'}", file=sys.stderr)
    return True
