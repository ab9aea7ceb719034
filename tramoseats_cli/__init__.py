"""TRAMO-SEATS seasonal adjustment.

    from tramoseats_cli import adjust, Series, Spec
    result = adjust(Series(values, start=(1949, 1), frequency=12), Spec(RSA=4))
    print(result.sa)

The names below are the library's API. They are imported on first use, so that the command line starts quickly.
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

__version__ = "1.1.0"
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
