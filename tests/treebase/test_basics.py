import json
import pickle
import random
import re
import signal
import subprocess
import sys
import weakref
from contextlib import suppress

import pytest

from treebase import Budget, BudgetExceeded, Tree
from treebase.budget import checkpoint, seconds_left
from treebase.graphs import strongly_connected_components
from treebase.memo import once_each
from treebase.tree import basic_category


def test_a_deep_tree_prints_compares_and_pickles():
    tree = Tree("w")
    for _ in range(5000):
        tree = Tree("A", [tree])
    assert str(tree) == "(A " * 5000 + "w" + ")" * 5000
    assert pickle.loads(pickle.dumps(tree)) == tree != tree.children[0]


def test_json():
    assert json.loads(Tree(["b", "a"], ['"', Tree([])]).to_json()) == {
        "labels": ["a", "b"],
        "children": [{"labels": ['"'], "children": []}, {"labels": [], "children": []}],
    }


@pytest.mark.parametrize(
    ("label", "category"),
    [("NP-SBJ=2", "NP"), ("NP^S", "NP"), ("-NONE-", "-NONE-"), ("-LRB--X", "-LRB-"), ("#", "#")],
)
def test_basic_category(label, category):
    assert basic_category(label) == category


def test_components_are_the_classes_of_mutual_reachability():
    rng = random.Random(8)
    for _ in range(100):
        edges = {n: rng.sample(range(7), rng.randint(0, 2)) for n in range(7)}
        reach = {n: {n} for n in edges}
        for _ in edges:
            reach = {n: seen.union(*map(edges.get, seen)) for n, seen in reach.items()}
        earlier = set()
        for component in strongly_connected_components(edges, edges.get):
            node = component[0]
            assert set(component) == {n for n in reach[node] if node in reach[n]}
            earlier.update(component)
            assert reach[node] <= earlier
        assert earlier == set(edges)


def test_budgets_stop_work_and_end_with_their_block():
    with pytest.raises(BudgetExceeded, match="time"), Budget(timeout=0.01):
        re.match("(a+)+b", "a" * 60)
    with pytest.raises(BudgetExceeded, match="memory"), Budget():
        checkpoint(reserve=1 << 40)
    checkpoint(reserve=1 << 40)


def test_a_module_that_hides_a_package_is_named(tmp_path):
    (tmp_path / "logic.py").touch()
    (tmp_path / "script.py").write_text("import treelogic")
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert "logic.py hides treelogic's own package 'logic'" in done.stderr


@pytest.mark.parametrize("method", ["__enter__", "__exit__"])
def test_a_tick_at_the_edge_of_a_budget_does_not_leave_it_in_force(method):
    def tick_at_every_line(frame, event, _):
        if frame.f_code is getattr(Budget, method).__code__:
            signal.getsignal(signal.SIGALRM)(signal.SIGALRM, frame)
            return tick_at_every_line
        return None

    with Budget():
        sys.settrace(tick_at_every_line)
        try:
            with suppress(BudgetExceeded), Budget(timeout=1e-9):
                pass
        finally:
            sys.settrace(None)
        assert seconds_left() is None


def test_a_tick_spares_the_cleaning_up():
    cleaned = []
    with pytest.raises(BudgetExceeded), Budget(timeout=1e-9):
        try:
            checkpoint()
        finally:
            signal.raise_signal(signal.SIGALRM)
            cleaned.append(True)
    assert cleaned


def test_once_each_forgets_with_its_argument():
    class Box:
        pass

    boxed, argument = once_each(lambda _: Box()), Box()
    result = weakref.ref(boxed(argument))
    assert boxed(argument) is result() is not boxed(Box())
    del argument
    assert result() is None
