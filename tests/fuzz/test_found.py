"""Each kind of fault that fuzzing has found, with the right result."""

import sys
import time

import pytest

from treebase.budget import Budget
from treebase.errors import BudgetExceeded


def test_a_budget_that_runs_out_within_a_finaliser_prints_nothing(monkeypatch):
    class Slow:
        def __del__(self):
            time.sleep(60)

    class Broken:
        def __del__(self):
            raise KeyError

    reported = []
    monkeypatch.setattr(sys, "unraisablehook", lambda event: reported.append(event.exc_type))
    with pytest.raises(BudgetExceeded), Budget(timeout=0.04):
        Broken()
        Slow()
        time.sleep(60)
    assert reported == [KeyError]
