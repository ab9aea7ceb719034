"""Compile the kernels. Without a C compiler the install goes on, and they run as plain Python.

With TSADJ_CHECKED=1 in the environment they check every index, and their scratch memory starts as NaN.
"""

import compileall
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from Cython.Compiler import Options
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

IS_CHECKED = os.environ.get("TSADJ_CHECKED") == "1"
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "boundscheck": IS_CHECKED,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": IS_CHECKED,
    "auto_pickle": False,
}
# No fused multiply-add: the compiled and the plain kernels, and all processors, then round alike.
FLAGS = ["-O1" if IS_CHECKED else "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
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
        Extension(
            ".".join(path.with_suffix("").parts),
            [str(path)],
            define_macros=[("TSADJ_CHECKED", str(int(IS_CHECKED)))],
            extra_compile_args=[] if sys.platform == "win32" else FLAGS,
        )
        for path in sorted(Path("tramoseats_cli/kernels").glob("[!_]*.py"))
    ],
    compiler_directives=DIRECTIVES,
    build_dir="build",
)
for extension in extensions:
    extension.optional = not IS_CHECKED

setup(ext_modules=extensions, cmdclass={"build_ext": BuildWithBytecode}, options={"build_ext": {"parallel": 4}})
