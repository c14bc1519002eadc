"""Commands with several operations, such as `treelogic automata subset`."""

import argparse
from collections.abc import Callable
from typing import NamedTuple


class Operation(NamedTuple):
    """What a plain command's module is: `run`'s docstring is the help, and its first line is the
    summary in the command's list of operations."""

    configure: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], bool]
