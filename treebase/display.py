"""How an object draws itself in a notebook, though drawing belongs to a package above this one."""

from collections.abc import Callable
from typing import ClassVar


class Drawable:
    """Jupyter shows what the `painter` makes of it. `import treelogic` provides the painter."""

    __slots__ = ()

    painter: ClassVar[Callable[[object], str | None] | None] = None

    def _repr_svg_(self) -> str | None:
        return Drawable.painter(self) if Drawable.painter else None
