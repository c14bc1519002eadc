"""Compiles the Cython kernels. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# TREELOGIC_KERNELS=a/_b.pyx builds just the kernels that it names, which may be none.
if (chosen := os.environ.get("TREELOGIC_KERNELS")) is None:
    packages = [marker.parent for marker in Path().glob("*/py.typed")]
    sources = sorted(source for package in packages for source in package.rglob("*.pyx"))
else:
    sources = [Path(name) for name in chosen.split()]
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
