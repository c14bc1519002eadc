"""Transducers, rewrite rules and taggers, which turn words into lattices."""

from treebase.exports import lazy_exports

# The public names are those of __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
