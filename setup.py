"""Compiles the kernels and bundles the examples. All else is in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_py import build_py

# TREELOGIC_KERNELS=a/_b.pyx builds just the kernels that it names, which may be none.
if (chosen := os.environ.get("TREELOGIC_KERNELS")) is None:
    packages = [marker.parent for marker in Path().glob("*/py.typed")]
    sources = sorted(source for package in packages for source in package.rglob("*.pyx"))
else:
    sources = [Path(name) for name in chosen.split()]
flags = ["/std:c++17"] if os.name == "nt" else ["-O3", "-g0", "-std=c++17"]

# TREELOGIC_CHECKED=1 builds kernels that stop at a bad index, a bad pointer or undefined
# behaviour. They load only where the sanitizer's library is preloaded, as in `make fuzz`.
checked = bool(os.environ.get("TREELOGIC_CHECKED"))
sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if checked else []
if checked:
    # Python's own flags define signed overflow, which would hide it from the sanitizer.
    flags += ["-O1", "-g1", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS", *sanitizers]


class BuildWithExamples(build_py):
    """Puts the examples inside the package, where `treelogic examples` finds them."""

    def run(self) -> None:
        super().run()
        self.copy_tree("examples", os.path.join(self.build_lib, "treelogic", "examples"))


setup(
    ext_modules=cythonize(
        [
            Extension(
                ".".join(source.with_suffix("").parts),
                [str(source)],
                language="c++",
                extra_compile_args=flags,
                extra_link_args=sanitizers,
            )
            for source in sources
        ],
        build_dir="build/cython",
        # Where processes are not forked, each worker would run this file again.
        nthreads=os.cpu_count() if sys.platform == "linux" and sys.version_info < (3, 14) else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": checked,
        },
    ),
    cmdclass={"build_py": BuildWithExamples},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
