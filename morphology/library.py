"""The check for the finite-state library, which is an optional extra."""

from importlib import import_module

from treebase.errors import Unsupported


def require_library() -> None:
    """Raise, with the remedy, unless pynini can be imported."""
    try:
        import_module("pynini")
    except ImportError as error:
        raise Unsupported(
            f"compiling a transducer needs pynini ({error}). In a clone of treelogic, run "
            "pip install '.[morphology]'; on macOS or Windows, conda install -c conda-forge "
            "pynini. A transducer in AT&T text runs without it."
        ) from None
