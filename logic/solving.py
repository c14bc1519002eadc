"""Calls z3 under the budget."""

import z3

from treebase.budget import checkpoint, seconds_left
from treebase.errors import BudgetExceeded


def is_satisfiable(solver: z3.Solver, failure: str) -> bool:
    """The solver's verdict. If it has none, raises `BudgetExceeded`, which says `failure`."""
    checkpoint()
    if (left := seconds_left()) is not None:
        solver.set(timeout=1 + int(1000 * max(0, min(left, 1e6))))
    verdict = solver.check()
    if verdict == z3.unknown:
        checkpoint()
        if "interrupt" in solver.reason_unknown():  # z3 takes Ctrl-C for itself.
            raise KeyboardInterrupt
        raise BudgetExceeded(f"{failure}: {solver.reason_unknown()}")
    return bool(verdict == z3.sat)
