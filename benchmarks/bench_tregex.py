"""Tregex patterns on a loaded corpus, against `wc -w` on its files and against Tregex."""

import os
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import treelogic
from benchmarks.bench_query import GUM, ICEPAHC, count
from benchmarks.harness import best_time, duration, gold, report, run_command

TREGEX = "edu.stanford.nlp.trees.tregex.TregexPattern"


def tregex_seconds(classpath: str, pattern: str, folder: Path) -> float:
    """A whole run of Tregex, which includes reading the trees."""
    return run_command(["java", "-cp", classpath, TREGEX, "-C", "-o", pattern, folder], 3).seconds


def patterns_on(folder: Path, texts: dict[str, int]) -> None:
    corpus = treelogic.load(folder)
    classpath = os.environ.get("TREGEX_CLASSPATH")
    # Tregex's time for a pattern is what it adds to that of a label which occurs nowhere.
    reading = tregex_seconds(classpath, "NO-SUCH-LABEL", folder) if classpath else 0
    timings, ratios = [], []
    for text, expected in texts.items():
        pattern = treelogic.parse_tregex(text)
        assert count(pattern, corpus) == expected
        ours = best_time(partial(count, pattern, corpus))
        wc = run_command(["wc", "-w", *folder.iterdir()], 2).seconds
        note = ""
        if classpath:
            theirs = tregex_seconds(classpath, text, folder) - reading
            note = f"| Tregex, less reading, {duration(theirs)} | {theirs / ours:,.0f}x faster"
        report(f"{folder.name}: {text}"[:46], ours, "wc -w", wc, note)
        timings.append(ours)
        ratios.append(wc / ours)
    print(
        f"{folder.name}, {len(texts)} patterns: geometric mean {duration(geometric_mean(timings))}"
        f", 1/{geometric_mean(ratios):.1f} of wc -w; slowest 1/{min(ratios):.1f}"
    )


def run() -> None:
    for folder, part in ((ICEPAHC, ""), (GUM, "<#")):
        rows = gold("queries", corpus=folder.name, language="tregex")
        patterns_on(folder, {row["query"]: row["count"] for row in rows if part in row["query"]})
