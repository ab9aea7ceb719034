"""Compile the kernels. Without a C compiler the install goes on, and they run as plain Python.

With TSADJ_MUST_COMPILE=1 in the environment a kernel that does not compile stops the build.
With TSADJ_CHECKED=1 they check every index, and their scratch memory starts as NaN.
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
MUST_COMPILE = IS_CHECKED or os.environ.get("TSADJ_MUST_COMPILE") == "1"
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
GCC_AND_CLANG_FLAGS = ["-O1" if IS_CHECKED else "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv"]
# Under this MSVC fuses nothing for x64, nor for any processor since Visual Studio 2022.
MSVC_FLAGS = ["/fp:precise"]
# Array views are passed by value, with room for this many dimensions; the default is 8, and a matrix needs 3.
Options.buffer_max_dims = 3


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        """All or none, since a plain kernel cannot import from a compiled one, nor the other way round."""
        super().build_extensions()
        libraries = [Path(self.get_ext_fullpath(extension.name)) for extension in self.extensions]
        if not all(library.exists() for library in libraries):
            for library in libraries:
                library.unlink(missing_ok=True)

    def run(self) -> None:
        """pip compiles the bytecode of what it installs, but not of an editable install.

        Where Python may not write it later, every start would compile the whole package again.
        """
        super().run()
        if self.inplace:
            compileall.compile_dir("tramoseats_cli", quiet=1)


extensions = cythonize(
    [
        Extension(
            ".".join(path.with_suffix("").parts),
            [str(path)],
            define_macros=[("TSADJ_CHECKED", str(int(IS_CHECKED)))],
            extra_compile_args=MSVC_FLAGS if sys.platform == "win32" else GCC_AND_CLANG_FLAGS,
        )
        for path in sorted(Path("tramoseats_cli/kernels").glob("[!_]*.py"))
    ],
    compiler_directives=DIRECTIVES,
    build_dir="build",
)
for extension in extensions:
    extension.optional = not MUST_COMPILE

setup(ext_modules=extensions, cmdclass={"build_ext": BuildKernels}, options={"build_ext": {"parallel": 4}})
