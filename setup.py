"""Compiles the Cython kernels. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# TREELOGIC_KERNELS=a/_b.pyx rebuilds one kernel while you work on it.
sources = [Path(name) for name in os.environ.get("TREELOGIC_KERNELS", "").split()] or sorted(
    source for package in Path().glob("*/__init__.py") for source in package.parent.rglob("*.pyx")
)
flags = [] if os.name == "nt" else ["-O3", "-g0", "-std=c++17"]

setup(
    ext_modules=cythonize(
        [
            Extension(
                ".".join(source.with_suffix("").parts),
                [str(source)],
                language="c++",
                extra_compile_args=flags,
            )
            for source in sources
        ],
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
