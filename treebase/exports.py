"""Lazy public names for a package, so that a command imports only the modules that it uses."""

import os
import re
import sys
from collections.abc import Callable
from importlib import import_module

_EXPORT = re.compile(r"^from (\S+) import (\w+) as \2$", re.MULTILINE)


def lazy_exports(
    package: str, init_file: str
) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """`__getattr__`, `__dir__` and `__all__` for the names in the package's `__init__.pyi`.

    The stub is the one list of public names, for type checkers and for Python alike. Each of
    its lines reads `from MODULE import NAME as NAME`.
    """
    with open(os.path.join(os.path.dirname(init_file), "__init__.pyi"), encoding="utf-8") as stub:
        modules = {name: module for module, name in _EXPORT.findall(stub.read())}

    def get(name: str) -> object:
        if name not in modules:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        value = getattr(import_module(modules[name], package), name)
        setattr(sys.modules[package], name, value)
        return value

    return get, lambda: sorted(modules), sorted(modules)
