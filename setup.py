"""Compile the kernels. Without a C compiler the install goes on, and they run as plain Python."""

import compileall
import sys
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}
# No fused multiply-add: the compiled and the plain kernels, and all processors, then round alike.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
# Array views are passed by value, with room for this many dimensions; the default is 8, and a matrix needs 3.
Options.buffer_max_dims = 3


class BuildWithBytecode(build_ext):
    """pip compiles the bytecode of what it installs, but not of an editable install.

    Where Python may not write it later, every start would compile the whole package again.
    """

    def run(self) -> None:
        super().run()
        if self.inplace:
            compileall.compile_dir("tramoseats_cli", quiet=1)


extensions = cythonize(
    [
        Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
        for path in sorted(Path("tramoseats_cli/kernels").glob("[!_]*.py"))
    ],
    compiler_directives=DIRECTIVES,
    build_dir="build",
)
for extension in extensions:
    extension.optional = True

setup(ext_modules=extensions, cmdclass={"build_ext": BuildWithBytecode}, options={"build_ext": {"parallel": 4}})
