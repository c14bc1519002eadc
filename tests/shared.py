"""The reference data, which lives outside the repository."""

import json
import os
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parent.parent
EXAMPLES = REPOSITORY / "examples"
SHARED = Path(os.environ.get("TREELOGIC_SHARED", REPOSITORY.parent / "shared"))


def shared(name):
    """The path of a reference file or folder. Skips the test if it is absent."""
    if not (SHARED / name).exists():
        pytest.skip(f"{name} is not in {SHARED}; set TREELOGIC_SHARED to the reference data")
    return SHARED / name


def gold(name, /, **wanted):
    """The rows of a gold file that have the wanted values. There must be some."""
    lines = shared(f"gold/{name}.jsonl").read_text(encoding="utf-8").splitlines()
    rows = [row for row in map(json.loads, lines) if wanted.items() <= row.items()]
    assert rows
    return rows
