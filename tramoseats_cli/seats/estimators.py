"""The Wiener-Kolmogorov estimators of a canonical model. They are kernels, so no result holds one."""

from __future__ import annotations

from typing import TypeAlias

from ..arima.model import Sarima
from ..arima.polynomial import ONE
from ..kernels.estimators import Estimator
from ..kernels.spectra import plus_product
from .canonical import ZERO, CanonicalModel

Estimators: TypeAlias = dict[str, Estimator]


def estimators_of(canonical: CanonicalModel) -> Estimators:
    """By the names of the components."""
    found = {}
    for name, part in canonical.components.items():
        rest = canonical.complements[name]
        rest_numerator = ZERO if rest.is_absent else rest.numerator
        found[name] = Estimator(
            part.numerator, part.unit_roots, part.stationary, rest_numerator, rest.ar, canonical.model.ma
        )
    return found


def series_estimator(model: Sarima) -> Estimator:
    """The series as its own component: it has no final error, and its revision is the forecast error."""
    return Estimator(plus_product(ZERO, ONE, model.ma), model.differences, model.ar, ZERO, ONE, model.ma)
