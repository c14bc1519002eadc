"""The first cases of each reader, on the ordinary kernels. `make fuzz` runs many more."""

import pytest

from tests.fuzz.cases import NAMES, Case, make_case
from tests.fuzz.running import furnish, import_everything, run_case
from treebase.errors import InputError, InternalError
from treelogic.cli import stats


@pytest.fixture(scope="module")
def furnished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    furnish(folder)
    import_everything()
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_no_input_is_a_fault(name, furnished, monkeypatch):
    monkeypatch.chdir(furnished)
    for seed in range(10):
        case = make_case(name, seed)
        verdict = run_case(case, timeout=0.5)
        assert verdict.fault is None, f"seed {seed}: {case}\n{verdict.details}"


@pytest.mark.parametrize(
    ("error", "fault"),
    [
        (KeyError(), "KeyError in test_quick.py, fail"),
        (InternalError("wrong"), "exit status 70: wrong\n"),
        (InputError(""), "an error without a cause"),
        (MemoryError(), "an allocation past the budget"),
        (InputError("a cause"), None),
    ],
)
def test_the_judge_knows_a_fault(error, fault, furnished, monkeypatch):
    def fail(_arguments):
        raise error

    monkeypatch.chdir(furnished)
    monkeypatch.setattr(stats, "run", fail)
    assert run_case(Case("input.ptb", b"", ["stats", "input.ptb"]), timeout=5).fault == fault
