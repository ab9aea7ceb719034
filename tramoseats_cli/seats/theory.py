"""The check of the estimates against their estimators' theory (section 2.5 of the SARA report, Maravall 1999).

Under the model, the stationary transformation of an estimate has the variance and the autocorrelations r of its
estimator. Bartlett's formulas give the standard errors in a sample of n. With G(k) the sum of r(j) r(j + k) over all j,

    n var(ln variance) = 2 G(0),    n var(r(k)) = (1 + 2 r(k)^2) G(0) + G(2k) - 4 r(k) G(k).

They fail for a very persistent estimator, so that one is left out. The seasonal's always is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arima.polynomial import ONE
from ..diagnostics.distributions import UNDEFINED, Test, normal_test
from ..diagnostics.quality import Check, Name, by_p
from ..kernels.polynomials import lagged_products, linear_filter, multiply
from ..series import Array
from ..tramo.result import RegArima
from .analysis import Analysis
from .decomposition import SeatsDecomposition

THEORY_P = (0.01, 0.001)  # each bound that is passed costs one grade
LABELS = {"trend": "trend", "adjusted": "SA series", "irregular": "irregular"}
SMALLEST_VARIANCE = 1e-6  # of an estimator that is more than rounding error, in units of the innovation's
FEWEST_EFFECTIVE = 15  # n / G(0), the number of independent values that the sample is worth


class _Departure(NamedTuple):
    errors: float  # how many standard errors
    component: str
    lag: int  # 0 for the variance
    estimate: float
    estimator: float

    def __str__(self) -> str:
        moment = f"lag-{self.lag} autocorrelation" if self.lag else "variance"
        label = LABELS[self.component]
        found = f"its {moment} is {self.estimate:.3g}, and its estimator's {self.estimator:.3g}"
        return f"the {label} does not behave as the model implies: {found}"


def theory_check(seats: SeatsDecomposition, regarima: RegArima) -> Check:
    """By the moment that departs most, with its p-value multiplied by the number of moments (Bonferroni)."""
    names = [] if regarima.fit.is_exact else [name for name in LABELS if name in seats.estimate_moments]
    departures = [one for name in names for one in _departures(seats, name, len(regarima.series))]
    if not departures:
        return by_p(Name.THEORY, UNDEFINED, THEORY_P, "")
    worst = max(departures)
    p = min(len(departures) * normal_test(worst.errors).p, 1.0)
    return by_p(Name.THEORY, Test(worst.errors, p), THEORY_P, str(worst))


def _departures(seats: SeatsDecomposition, name: str, n: int) -> list[_Departure]:
    analysis = seats.analysis
    theory, sample = analysis.estimator_moments[name], seats.estimate_moments[name]
    if not (theory.variance > SMALLEST_VARIANCE and sample.variance > 0):
        return []
    s, differences = analysis.canonical.model.period, len(analysis.canonical.components[name].unit_roots) - 1
    n -= differences
    sums = bartlett_sums(analysis, name)
    if not n >= FEWEST_EFFECTIVE * sums[0]:
        return []
    errors = abs(math.log(sample.variance / theory.variance)) / math.sqrt(2 * sums[0] / n)
    departures = [_Departure(errors, name, 0, sample.variance, theory.variance)]
    by_lag = {1: (sample.lag1, theory.lag1), s: (sample.seasonal_lag, theory.seasonal_lag)}
    for lag, (found, r) in by_lag.items():
        variance = ((1 + 2 * r * r) * sums[0] + sums[2 * lag] - 4 * r * sums[lag]) / n
        expected = r * (1 - lag / n)  # a sample has only so many products at that lag
        if variance > 0:
            departures.append(_Departure(abs(found - expected) / math.sqrt(variance), name, lag, found, r))
    return departures


def bartlett_sums(analysis: Analysis, name: str) -> list[float]:
    """G(0) to G(2s). An estimator's autocovariances are its component's, passed through its own filter."""
    component = analysis.canonical.components[name]
    covariances = multiply(_mirrored(component.numerator), _mirrored(np.array(analysis.filter_weights[name])))
    if len(component.stationary) > 1:
        backwards = linear_filter(ONE, component.stationary, covariances)[::-1].copy()
        covariances = linear_filter(ONE, component.stationary, backwards)
    variance = covariances[len(covariances) // 2]
    return (lagged_products(covariances, 2 * analysis.canonical.model.period) / (variance * variance)).tolist()


def _mirrored(half: Array) -> Array:
    """From lags 0, 1, ... to ..., -1, 0, 1, ..."""
    return np.concatenate([half[:0:-1], half])
