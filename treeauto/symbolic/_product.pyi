from collections.abc import Callable, Sequence

from treeauto.symbolic._table import Table

def product(
    left: Table,
    left_names: Sequence[int],
    right: Table,
    right_names: Sequence[int],
    accepts: Callable[[bool, bool], bool],
    limit: int,
) -> Table: ...
