"""Print a script that completes commands, flags and file names in a shell.

Load it from the shell's start-up file: in bash, `source treelogic.bash`.

examples:
  treelogic completion bash > treelogic.bash
  treelogic completion zsh > _treelogic
"""

import argparse

import shtab

from treelogic.cli.commands import all_parsers

_PATHS = {"FILE", "PATH", "FOLDER", "MODEL", "GRAMMAR", "GOLD", "TEST", "AUTOMATON", "A", "B"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=["bash", "zsh", "fish"], help="the shell to complete in")


def run(arguments: argparse.Namespace) -> bool:
    parsers = list(all_parsers())
    for parser in parsers:
        for action in parser._actions:
            if action.metavar in _PATHS:
                vars(action)["complete"] = shtab.FILE
    print(shtab.complete(parsers[-1], arguments.shell))
    return True
