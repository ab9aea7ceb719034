"""Inner loops: arrays in, arrays out, no policy.

These modules are Cython in its pure-Python mode. The build compiles them, and without a C compiler the same
source runs as it is. Each `.pxd` file gives the C meaning of the names that its module imports under
`if not cython.compiled`. Local variables get their C types by inference, except slices, which need an annotation.
"""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def are_compiled() -> bool:
    declared = Path(__file__).parent.glob("*.pxd")
    return all(any(path.with_name(path.stem + suffix).exists() for suffix in EXTENSION_SUFFIXES) for path in declared)
