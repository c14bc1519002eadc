"""Timing and reporting for the benchmarks."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SHARED = Path(os.environ.get("TREELOGIC_SHARED", Path(__file__).resolve().parents[2] / "shared"))
TREELOGIC = str(Path(sys.executable).with_name("treelogic"))

# A child's peak memory starts at its parent's, so a small process stands between it and us.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as figures:
    print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status),
          file=figures)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    status: int
    output: str


def gold(name: str, **wanted: object) -> list[dict[str, Any]]:
    """The rows of a gold file that have the wanted values."""
    lines = (SHARED / "gold" / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()
    return [row for row in map(json.loads, lines) if wanted.items() <= row.items()]


def best_time(work: Callable[[], object], repeat: int = 5) -> float:
    """The least of several timings, in seconds: noise only ever adds."""
    timings = []
    for _ in range(repeat):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def run_command(words: Sequence[object], repeat: int = 5) -> Run:
    """The quickest of several runs of a whole command, in a UTF-8 locale."""
    runs = []
    for _ in range(repeat):
        with tempfile.NamedTemporaryFile("r") as figures:
            done = subprocess.run(
                [sys.executable, "-S", "-c", _LAUNCHER, figures.name, *map(str, words)],
                env=os.environ | {"LC_ALL": "C.UTF-8"},
                capture_output=True,
                text=True,
                check=True,
            )
            seconds, peak, status = figures.read().split()
        unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
        runs.append(Run(float(seconds), int(peak) / unit, int(status), done.stdout))
    return min(runs, key=lambda run: run.seconds)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def report(job: str, ours: float, peer: str, theirs: float, note: str = "") -> None:
    """One line: both times, and their ratio."""
    ratio = f"{theirs / ours:,.1f}x faster" if ours < theirs else f"{ours / theirs:,.1f}x as long"
    print(f"{job:<46} {duration(ours):>9} | {peer} {duration(theirs)} | {ratio} {note}", flush=True)
