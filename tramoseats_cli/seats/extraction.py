"""Exact finite-sample estimates of the components, in time linear in the length of the series.

With w the differenced series and h its inverse covariance matrix times w, the estimate of any stationary variable is
its covariance with w applied to h. That gives each component's stationary transformation. The trend and the
seasonal themselves then follow without any recursion, from Bezout's identity between their unit-root polynomials.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arima.forecast import Forecaster
from ..arima.polynomial import ONE, difference, differences, shifted_rows
from ..kernels.polynomials import linear_filter
from ..series import Array
from .canonical import NAMES, CanonicalModel
from .estimators import Estimators, estimators_of


class Estimates(NamedTuple):
    """Additive components of the transformed series, over the sample and the forecasts."""

    trend: Array
    seasonal: Array
    transitory: Array
    irregular: Array
    innovations: dict[str, Array]  # over the sample


def extract(
    canonical: CanonicalModel, y: Array, mean: float, horizon: int, estimators: Estimators | None = None
) -> Estimates:
    """`mean` is that of the differenced series, and goes to the trend."""
    model, n, estimators = canonical.model, len(y), estimators or estimators_of(canonical)
    d, bd = model.orders.d, model.orders.bd
    lost = len(model.differences) - 1
    forecaster = Forecaster(model, n, horizon, backcasts=lost)
    # Everything below starts `lost` periods before the sample.
    x = np.concatenate([forecaster.backcasts(y, lost, mean), forecaster.extend(y, mean)])
    h = np.zeros(len(x))
    h[2 * lost : lost + n] = forecaster.kalman.solve(difference(y, d, bd, model.period) - mean)

    stationary, innovations = dict.fromkeys(NAMES, np.zeros(len(x))), {}
    for name in NAMES:
        if name in canonical.components:
            estimator, rest, part = estimators[name], canonical.complements[name], canonical.components[name]
            stationary[name] = estimator.stationary_estimate(h, rest.unit_roots)
            if name != "irregular":
                innovations[name] = estimator.innovations(h, rest.unit_roots, part.ma, part.variance)[lost : lost + n]

    both = x - stationary["transitory"] - stationary["irregular"]
    seasonal = stationary["seasonal"]
    if bd:
        a, b = _bezout(d + bd, model.period)
        differenced = linear_filter(differences(d + bd, 0, 1), ONE, both) - stationary["trend"] - mean / model.period
        seasonal = linear_filter(a, ONE, differenced) + linear_filter(b, ONE, seasonal)
    return Estimates(
        (both - seasonal)[lost:],
        seasonal[lost:],
        stationary["transitory"][lost:],
        stationary["irregular"][lost:],
        innovations,
    )


@lru_cache(maxsize=32)
def _bezout(order: int, period: int) -> tuple[Array, Array]:
    """a and b with a(B) (1 - B)^order + b(B) (1 + B + ... + B^(period - 1)) = 1."""
    size = order + period - 1
    rows = np.vstack(
        [shifted_rows(differences(order, 0, 1), period - 1, size), shifted_rows(np.ones(period), order, size)]
    )
    solution = np.linalg.solve(rows.T, np.eye(size)[0])
    return solution[: period - 1], solution[period - 1 :]
