"""Each kind of fault that fuzzing has found, with the right result."""

import sys
import time

import pytest
import z3

from tests.shared import EXAMPLES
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


def test_a_budget_does_not_break_into_z3():
    class SlowTerm:
        def __index__(self):
            time.sleep(0.15)
            return 8

    sort = None
    with pytest.raises(BudgetExceeded), Budget(timeout=0.04):
        # ctypes would turn the budget's exception into its own ArgumentError.
        sort = z3.BitVecSort(SlowTerm())
        time.sleep(60)
    assert sort.size() == 8


def test_a_count_has_a_largest_value(cli):
    words = ["grammar", "generate", EXAMPLES / "headlines.pcfg", "--limit"]
    assert cli(*words, 10**18).out == cli(*words, 1000).out != ""
    refused = cli(*words, 10**30)
    assert refused.status == 2
    assert f"--limit: the most that this can be is {10**18}" in refused.err


@pytest.mark.parametrize("flag", ["--json", "--stats", "--models=2"])
def test_emit_ignores_no_flag(cli, flag):
    refused = cli("sat", "--pdl", "a", "--emit", "mona", flag)
    assert (refused.status, refused.out) == (2, "")
    assert "and --emit do not go together" in refused.err
