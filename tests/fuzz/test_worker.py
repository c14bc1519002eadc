"""The fuzzer outlives a case that kills or stalls its child, and reports it."""

import os
import signal

import pytest

from tests.fuzz import __main__ as campaign
from tests.fuzz.running import Verdict


def misbehave(case, _timeout):
    if case == "crash":
        os.write(2, b"SUMMARY: AddressSanitizer: heap-buffer-overflow\n")
        signal.raise_signal(signal.SIGKILL)
    while case == "hang":
        pass
    return Verdict(0, None, "")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_crashes_and_hangs_are_faults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(campaign, "run_case", misbehave)
    monkeypatch.setattr(campaign, "_HANG", 0.3)
    worker = campaign.Worker()
    crash, hang, good = (worker.run(case).fault for case in ("crash", "hang", "good"))
    assert worker.close() == 0
    assert crash == "crash: SUMMARY: AddressSanitizer: heap-buffer-overflow"
    assert hang.startswith("hang: ")
    assert good is None
