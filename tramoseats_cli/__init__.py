"""TRAMO-SEATS seasonal adjustment.

`adjust` takes a `Series` and a `Spec`, and returns an `Adjustment`. `read` gives both from files. The data of the
examples are simulated.

>>> from tramoseats_cli import Series, Spec, adjust
>>> values = [114, 114, 93, 94, 117, 120, 92, 95, 118, 119, 91, 94, 117, 120, 89, 92, 118, 123, 89, 95]
>>> result = adjust(Series(values, start=(2020, 1), frequency=4), Spec(RSA=4))
>>> result.sa[-4:].round().tolist()
[105.0, 106.0, 106.0, 107.0]

The names in `__all__` are the library's API. They are imported on first use, so that the command line starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .adjustment import Adjustment
    from .errors import TsadjError
    from .inputs.jobs import read
    from .pipeline import adjust
    from .series import Series
    from .spec import Spec

__version__ = "1.4.0"
__all__ = ["Adjustment", "Series", "Spec", "TsadjError", "adjust", "read"]

_MODULES = {
    "Adjustment": "adjustment",
    "Series": "series",
    "Spec": "spec",
    "TsadjError": "errors",
    "adjust": "pipeline",
    "read": "inputs.jobs",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
