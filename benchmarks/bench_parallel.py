"""Scaling: whole commands, serial and with --jobs 2 and Dask on loopback, in words a second.

The projection to a billion words is linear in the time that a run takes beyond its start-up,
which is measured by the same command on a tiny input.
"""

import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import SHARED, TREELOGIC, duration, report, run_command
from tests.cluster import Cluster
from treebanks.reading import load

COPIES = 4
SENTENCES = 500
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


class Job(NamedTuple):
    name: str
    command: Sequence[object]
    inputs: Sequence[object]
    tiny: object
    words: int
    is_quick: bool = False
    """Too short a job to be worth a cluster."""


def run() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = _jobs(folder)
        serial = {job.name: _measure(job, "serial", [], None) for job in jobs}
        for job in jobs:
            _measure(job, "--jobs 2", ["--jobs", 2], serial[job.name])
        if find_spec("distributed") is None:
            print("skipped Dask: it is not installed", file=sys.stderr)
            return
        with Cluster(folder) as cluster:
            for workers in (1, 2):
                cluster.add_worker()
                cluster.await_workers(workers)
                for job in (job for job in jobs if not job.is_quick):
                    flags = ["--scheduler", cluster.address]
                    _measure(job, f"Dask x{workers}", flags, serial[job.name])


def _jobs(folder: Path) -> list[Job]:
    icepahc, sample = SHARED / "data" / "icepahc", EXAMPLES / "sample.ptb"
    text = b"".join(path.read_bytes() for path in sorted(icepahc.glob("*.psd")))
    (one := folder / "one.psd").write_bytes(text)
    (large := folder / "large.psd").write_bytes(text * COPIES)
    corpus = load(one)
    words = sum(len(corpus.sentence(index).words) for index in range(len(corpus)))
    grammar = folder / "gum.pcfg"
    gum = load(SHARED / "data" / "gum", extension=".ptb")
    run_command([TREELOGIC, "induce", *gum.files, "--output", grammar], repeat=1)
    every = (gum.sentence(index).words for index in range(len(gum)))
    sentences = [" ".join(s) for s in every if 10 <= len(s) <= 30 and s[0][0] != "-"][:SENTENCES]
    query = ["query", "--pdl", "@NP & <down>@PP"]
    count = [*query, "--count"]
    check = ["check", "--pdl", "[down*](@PP => <down>P)", "--summary"]
    parse = ["parse", "--grammar", grammar, "--best"]
    return [
        Job("count, IcePaHC's files", count, [icepahc], sample, words, is_quick=True),
        Job("count, as one file", count, [one], sample, words, is_quick=True),
        Job(f"count, {COPIES} copies in a file", count, [large], sample, COPIES * words),
        Job("list, as one file", query, [one], sample, words, is_quick=True),
        Job("check, as one file", check, [one], sample, words),
        Job("parse, GUM's PCFG", parse, sentences, "Yes", len(" ".join(sentences).split())),
    ]


def _measure(
    job: Job, mode: str, flags: Sequence[object], serial: tuple[float, str] | None
) -> tuple[float, str]:
    command = [TREELOGIC, *job.command, *flags]
    repeat = 3 if job.is_quick else 2
    whole = run_command([*command, *job.inputs], repeat)
    start = run_command([*command, job.tiny], min(repeat, 2)).seconds
    assert whole.status in (0, 1), f"{job.name} failed with {mode}"
    note = f"{job.words / whole.seconds:,.0f} words/s; start-up {duration(start)}"
    if whole.seconds > 1.2 * start:
        note += f"; 10^9 words in {(whole.seconds - start) * 1e9 / job.words / 60:,.1f} min"
    if serial is None:
        print(f"{f'{job.name}: {mode}':<46} {duration(whole.seconds):>9} | {note}", flush=True)
    else:
        assert whole.output == serial[1], f"{job.name} differs with {mode}"
        report(f"{job.name}: {mode}", whole.seconds, "serial", serial[0], f"| {note}")
    return whole.seconds, whole.output
