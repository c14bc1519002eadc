"""Explains the failure that follows when a user's own `logic.py` hides our package."""

from importlib.util import find_spec
from os.path import dirname, realpath

_PACKAGES = ("treebase", "treebanks", "treeauto", "logic", "grammars", "parsing", "morphology")


def refuse_hidden_packages() -> None:
    """Raise ImportError if one of our top-level names would import somebody else's module."""
    home = dirname(dirname(realpath(__file__)))
    for name in _PACKAGES:
        spec = find_spec(name)
        if spec is None:
            continue
        # A plain folder of that name is found as a namespace package, which has no origin.
        found = spec.origin or next(iter(spec.submodule_search_locations or ()), name)
        if spec.origin is None or dirname(dirname(realpath(found))) != home:
            raise ImportError(
                f"{found} hides treelogic's own package '{name}'; rename it, or move it "
                "off the import path"
            )
