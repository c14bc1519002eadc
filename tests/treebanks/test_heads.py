import pytest

from treebanks import head_child, parse_head_table
from treebase import InputError

TABLE = """
A left B C  # by priority
D right-any B "#"
D left
* right
"""


@pytest.mark.parametrize(
    ("parent", "children", "position"),
    [
        ("A", "C B-1 B", 1),
        ("A-SBJ", "E C C", 1),
        ("A", "E E", 0),
        ("D", "B # E", 1),
        ("D", "E E", 0),
        ("Z", "B B", 1),
    ],
)
def test_head_child(parent, children, position):
    assert head_child(parse_head_table(TABLE), parent, children.split()) == position


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A up B", "t:1:3: expected left, right"),
        ("\nA", "t:2:1: expected left, right"),
        ("A left B right C", "t:1:10: 'right' starts a new pass"),
        ("A left NP-SBJ", "t:1:8: head rules compare basic categories; write NP"),
        ("A left\nA right B", "t:2:1: this pass comes after the default"),
        ("# none", "t: there are no head rules"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        parse_head_table(text, source="t")
