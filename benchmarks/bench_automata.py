"""Inclusion between automata from regular model checking.

libvata is not run here. Its 5 s for the 400 pairs, with a process each, is a quoted figure. The
peer in this run is the textbook route: intersect with the complement, and test for emptiness.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.harness import SHARED, best_time, duration, gold, report
from treeauto import RankedAutomaton, explicit, read_timbuk

SMALL_AUTOMATA = 3


def run() -> None:
    rows = gold("timbuk-inclusion")
    seconds = best_time(partial(_decide, rows, explicit.is_subset), 3)
    job = f"{len(rows)} inclusions, reading included"
    print(f"{job:<46} {duration(seconds):>9} | target 5 s, libvata's time as quoted, not run")
    small = sorted({row["smaller"] for row in rows})[:SMALL_AUTOMATA]
    rows = [row for row in rows if row["smaller"] in small and row["larger"] in small]
    ours = best_time(partial(_decide, rows, explicit.is_subset), 3)
    theirs = best_time(partial(_decide, rows, _by_complement), 1)
    report(f"{len(rows)} inclusions of small automata", ours, "our complement route", theirs)


def _by_complement(smaller: RankedAutomaton, larger: RankedAutomaton) -> bool:
    outside = explicit.complement(larger, symbols=smaller.symbols)
    return explicit.is_empty(explicit.intersection(smaller, outside))


def _decide(
    rows: list[dict[str, Any]], is_subset: Callable[[RankedAutomaton, RankedAutomaton], bool]
) -> None:
    names = {row[side] for row in rows for side in ("smaller", "larger")}
    automata = {name: read_timbuk(SHARED / "data" / "timbuk" / name) for name in names}
    for row in rows:
        if is_subset(automata[row["smaller"]], automata[row["larger"]]) != row["included"]:
            raise AssertionError(f"the answer differs from libvata's: {row}")
