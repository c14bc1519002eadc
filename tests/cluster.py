"""A real Dask scheduler and workers on the loopback interface, for tests and benchmarks."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

_SETTINGS = {
    "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "OPENBLAS_NUM_THREADS": "1",
}


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)
    return found


class Cluster:
    """Starts with no workers. The system picks every port."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def __enter__(self):
        # If we are killed, the idle scheduler ends by itself, and takes its workers along.
        self._start("scheduler", "--port", "0", "--no-jupyter", "--idle-timeout", "120s")
        return self

    def __exit__(self, *_):
        for process in self.processes:
            self.end(process)

    @property
    def address(self):
        def read():
            with suppress(OSError, ValueError):
                return json.loads((self.folder / "scheduler.json").read_text())["address"]

        return until(read)

    def add_worker(self, **environment):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        return self._start("worker", *options, **environment)

    def await_workers(self, number):
        from distributed import Client

        with Client(self.address, timeout=60, set_as_default=False) as client:
            until(lambda: len(client.nthreads()) == number)

    def end(self, process):
        """Kill it with its children, as the loss of a machine would."""
        if process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _start(self, role, *options, **environment):
        words = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        words += ["--dashboard-address", "127.0.0.1:0"]
        words += ["--scheduler-file", self.folder / "scheduler.json", *options]
        with open(self.folder / f"{len(self.processes)}.log", "wb") as log:
            process = subprocess.Popen(
                words,
                cwd=self.folder,
                env=os.environ | _SETTINGS | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process
