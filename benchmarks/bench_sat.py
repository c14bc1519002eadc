"""Satisfiability beside MONA, and `compare` on pairs of treebank queries."""

import shutil
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean, median, quantiles
from typing import Any

import treelogic
from benchmarks.harness import TREELOGIC, best_time, duration, gold, report, run_command

MONA_SECONDS = 20
MONA_KILOBYTES = 6 << 20
SLOW = 0.8
PARSERS = {"pdl": treelogic.parse_pdl, "mso": treelogic.parse_mso, "tregex": treelogic.parse_tregex}


def run() -> None:
    if shutil.which("mona") is None:
        print("mona is not installed, so its column is left out")
    with tempfile.TemporaryDirectory() as folder:
        families(Path(folder))
        random_cases(Path(folder))
    start_up()
    comparisons()


def mona_seconds(case: dict[str, Any], folder: Path) -> float | None:
    """MONA's whole command on the case's own MONA text, or None if it gives no answer."""
    if shutil.which("mona") is None:
        return None
    (folder / "case.mona").write_text(case["mona"], encoding="utf-8")
    limited = f'ulimit -v {MONA_KILOBYTES}; ulimit -t {MONA_SECONDS}; exec mona -q "$0"'
    done = run_command(["sh", "-c", limited, folder / "case.mona"], repeat=1)
    if done.status != 0:
        return None
    assert ("Formula is unsatisfiable" not in done.output) == case["satisfiable"], case["name"]
    return done.seconds


def families(folder: Path) -> None:
    ratios, runs, given_up = [], [], set()
    for case in gold("sat-families"):
        words = [
            TREELOGIC,
            "sat",
            f"--{case['logic']}",
            case["formula"],
            "--labels",
            case["labels"],
        ]
        ours = run_command(words, repeat=3)
        assert ours.status == (0 if case["satisfiable"] else 1), case["name"]
        runs.append(ours)
        family = case["name"].split("-")[0]
        theirs = None if family in given_up else mona_seconds(case, folder)
        if theirs is None:
            given_up.add(family)
            print(f"{case['name']:<46} {duration(ours.seconds):>9} | MONA gives no answer")
        else:
            report(case["name"], ours.seconds, "MONA", theirs)
            ratios += [theirs / ours.seconds] * (theirs >= SLOW)
    slowest, largest = max(r.seconds for r in runs), max(r.megabytes for r in runs)
    print(f"every family case: at most {duration(slowest)} and {largest:.0f} MB")
    if ratios:
        print(
            f"the {len(ratios)} cases that MONA answers in {SLOW} to {MONA_SECONDS} s: at least "
            f"{min(ratios):.1f}x faster, {geometric_mean(ratios):.1f}x in geometric mean"
        )


def random_cases(folder: Path) -> None:
    cases = gold("sat-random")

    def decide_all() -> None:
        for case in cases:
            verdict = treelogic.sat(PARSERS[case["logic"]](case["formula"]), labels=case["labels"])
            assert verdict.satisfiable == case["satisfiable"], case["name"]

    ours = best_time(decide_all, repeat=3)
    theirs = sum(mona_seconds(case, folder) or 0 for case in cases)
    if theirs:
        report(f"{len(cases)} random cases, in one process", ours, "MONA", theirs)


def start_up() -> None:
    numpy = run_command([sys.executable, "-c", "import numpy"], repeat=15).seconds
    for flag, formula in (("--pdl", "a"), ("--mso", "a(x)")):
        ours = run_command([TREELOGIC, "sat", flag, formula], repeat=15).seconds
        report(f"sat {flag} '{formula}', whole command", ours, "import numpy", numpy)


def comparisons() -> None:
    patterns = [
        treelogic.parse_tregex(r["query"]) for r in gold("queries", corpus="gum", language="tregex")
    ]
    timings, refused = [], 0
    for first, second in combinations(patterns, 2):
        start = time.perf_counter()
        try:
            with treelogic.Budget(timeout=10):
                treelogic.compare(first, second)
        except treelogic.Unsupported:
            refused += 1
            continue
        except treelogic.BudgetExceeded:
            print(f"no answer in 10 s: {first}  against  {second}")
        timings.append(time.perf_counter() - start)
    print(
        f"compare, {len(timings)} pairs of gum patterns in one process ({refused} more compare "
        f"strings): median {duration(median(timings))}, 95% within "
        f"{duration(quantiles(timings, n=20)[-1])}, slowest {duration(max(timings))}"
    )
