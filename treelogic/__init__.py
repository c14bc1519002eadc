"""Model-theoretic syntax: query treebanks, decide satisfiability, parse under constraints."""

from treelogic._shadowing import refuse_hidden_packages

refuse_hidden_packages()

from treebase.display import Drawable  # noqa: E402 (treebase itself may be the hidden one)
from treebase.exports import lazy_exports  # noqa: E402

__version__ = "0.1.0"

# The public names are those of __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)


def _preview(subject: object) -> str | None:
    from treelogic.pictures.api import preview

    return preview(subject)


Drawable.painter = _preview
