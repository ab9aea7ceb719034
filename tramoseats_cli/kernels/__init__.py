"""Inner loops: arrays in, arrays out, no policy.

These modules are Cython in its pure-Python mode. The build compiles them, and without a C compiler the same
source runs as it is. Each `.pxd` file gives the C meaning of the names that its module imports under
`if not cython.compiled`. Local variables get their C types by inference, except slices, which need an annotation.
"""

from importlib.util import find_spec

MODULES = (
    "arrays",
    "polynomials",
    "kalman",
    "least_squares",
    "fitting",
    "identification",
    "outliers",
    "spectra",
    "text",
)


def are_compiled() -> bool:
    specs = [find_spec(f"{__name__}.{name}") for name in MODULES]
    return all(spec is not None and not str(spec.origin).endswith(".py") for spec in specs)
