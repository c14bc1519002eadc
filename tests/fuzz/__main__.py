"""Fuzz the readers for a while, and save one input for each kind of fault. `make fuzz` runs this.

Cases run in a child process, so that a crash or a hang costs only its own case. Each case follows
from a reader's name and a seed: `--readers NAME --seed N --cases 1` runs it again.
"""

import argparse
import faulthandler
import itertools
import multiprocessing
import os
import re
import shlex
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir
from pathlib import Path

from tests.fuzz.cases import NAMES, make_case
from tests.fuzz.running import Verdict, furnish, import_everything, run_case

_TIMEOUT = 0.5
# A case that uses this many seconds of CPU, or waits ten times as long, has ignored its timeout.
_HANG = 6


class Worker:
    """A child process that runs cases, and is replaced when one of them kills it."""

    def __init__(self):
        self._child = None

    def run(self, case):
        if self._child is None:
            self._pipe, other_end = multiprocessing.Pipe()
            context = multiprocessing.get_context("fork")
            self._child = context.Process(target=_serve, args=(other_end, self._pipe))
            self._child.start()
            other_end.close()
        self._pipe.send(case)
        try:
            return self._pipe.recv()
        except EOFError:
            code, log = self.close(), Path("crash.log").read_text(errors="replace")
            kind = "hang" if code == -signal.SIGPROF or "Timeout (" in log else "crash"
            place = re.search(r"SUMMARY: .*|runtime error: \D*|Assertion .*|\w+\.py\", .*", log)
            return Verdict(None, f"{kind}: {place[0] if place else code}", log[:4000])

    def close(self):
        child, self._child = self._child, None
        if child is None:
            return None
        self._pipe.close()
        child.join()
        return child.exitcode


def _serve(pipe, parent_end):
    parent_end.close()
    os.dup2(os.open("crash.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 2)
    faulthandler.enable(2)
    faulthandler.register(signal.SIGPROF, 2, chain=True)
    while True:
        try:
            case = pipe.recv()
        except EOFError:
            return
        signal.setitimer(signal.ITIMER_PROF, _HANG)
        faulthandler.dump_traceback_later(10 * _HANG, file=2, exit=True)
        pipe.send(run_case(case, _TIMEOUT))


def fuzz(arguments, findings):
    """The exit statuses by reader, and the faults. The readers share the time equally."""
    statuses, faults = {name: Counter() for name in arguments.readers}, Counter()
    spent = dict.fromkeys(arguments.readers, 0.0)
    worker = Worker()
    for _ in range(arguments.cases) if arguments.cases else itertools.count():
        if sum(spent.values()) > arguments.seconds:
            break
        name, started = min(spent, key=spent.get), time.monotonic()
        seed = arguments.seed + statuses[name].total()
        case = make_case(name, seed)
        verdict = worker.run(case)
        spent[name] += time.monotonic() - started
        statuses[name]["fault" if verdict.fault else verdict.status] += 1
        if verdict.fault:
            faults[verdict.fault] += 1
            if faults[verdict.fault] == 1:
                _save(findings / f"{name}-{seed}", case, verdict)
    worker.close()
    return statuses, faults


def _save(folder, case, verdict):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / case.file_name).write_bytes(case.data)
    report = f"treelogic {shlex.join(case.words)}\n{verdict.fault}\n{verdict.details}"
    (folder / "report").write_text(report, encoding="utf-8", errors="backslashreplace")
    print(f"{folder}: {verdict.fault!r}", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--cases", type=int, help="stop after this many")
    parser.add_argument("--seed", type=int, default=int(time.time()) * 1000, help="the first one")
    parser.add_argument("--readers", nargs="+", choices=NAMES, default=NAMES)
    parser.add_argument("--findings", type=Path, default=Path("build/findings"))
    arguments = parser.parse_args()
    findings = arguments.findings.resolve()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import_everything()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        furnish(folder)
        statuses, faults = fuzz(arguments, findings)
    print(f"from seed {arguments.seed}\n{'':12}   inputs answered  refused  unknown   faults")
    for name, seen in {**statuses, "all": sum(statuses.values(), Counter())}.items():
        counts = seen.total(), seen[0] + seen[1], seen[2], seen[3], seen["fault"]
        print(f"{name:12}" + "".join(f"{count:9}" for count in counts))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
