"""Second moments of the components' stationary transformations: as modelled, as estimators, and as estimated."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arima.polynomial import ONE, product
from ..kernels.polynomials import autocovariances, lagged_products, linear_filter, multiply, square
from ..kernels.spectra import symmetric_product
from ..series import Array
from .canonical import CanonicalModel


class Moments(NamedTuple):
    """The variance is in units of the innovation's."""

    lag1: float
    seasonal_lag: float
    variance: float

    @classmethod
    def of(cls, covariances: Array) -> Moments:
        """From the autocovariances up to the seasonal lag."""
        variance = float(covariances[0])
        if not variance > 0:
            return cls(math.nan, math.nan, 0.0)
        return cls(float(covariances[1]) / variance, float(covariances[-1]) / variance, variance)


def component_moments(canonical: CanonicalModel, name: str) -> Moments:
    component = canonical.components[name]
    return Moments.of(autocovariances(component.stationary, component.numerator, canonical.model.period + 1))


def estimator_moments(canonical: CanonicalModel, name: str) -> Moments:
    component = canonical.components[name]
    numerator = symmetric_product(component.numerator, filter_numerator(canonical, name))
    ar = product([component.stationary, canonical.model.ma])
    return Moments.of(autocovariances(ar, numerator, canonical.model.period + 1))


def filter_numerator(canonical: CanonicalModel, name: str) -> Array:
    """Of the Wiener-Kolmogorov filter, whose denominator is ma(B) ma(F)."""
    return symmetric_product(canonical.components[name].numerator, canonical.complements[name].denominator)


def filter_weights(canonical: CanonicalModel, name: str, count: int) -> Array:
    """The filter's weights at lags 0, 1, ...; it is symmetric."""
    return autocovariances(canonical.model.ma, filter_numerator(canonical, name), count)


def estimator_covariance(canonical: CanonicalModel, first: str, second: str) -> float:
    """At lag 0. Each estimator is numerator(B, F) rest_ar(F) / (stationary(B) ma(F)) times the innovation."""
    a, b = canonical.components[first], canonical.components[second]
    # Over a symmetric denominator, only the symmetric part of forward(F) backward(B) counts at lag 0.
    forward = multiply(canonical.complements[first].ar, a.stationary)
    backward = multiply(canonical.complements[second].ar, b.stationary)
    size = max(len(forward), len(backward))
    forward, backward = (np.concatenate([c, np.zeros(size - len(c))]) for c in (forward, backward))
    cross = (square(forward + backward) - square(forward - backward)) / 4
    numerator = symmetric_product(symmetric_product(a.numerator, b.numerator), cross)
    return float(autocovariances(product([a.stationary, b.stationary, canonical.model.ma]), numerator, 1)[0])


def stationary_estimate(canonical: CanonicalModel, name: str, values: Array) -> Array:
    """Centred."""
    unit_roots = canonical.components[name].unit_roots
    x = linear_filter(unit_roots, ONE, values)[len(unit_roots) - 1 :]
    return x - x.sum() / len(x)


def estimate_moments(x: Array, period: int, variance: float) -> Moments:
    return Moments.of(lagged_products(x, period) / (len(x) * variance))


def estimate_correlation(x: Array, y: Array) -> float:
    common = min(len(x), len(y))
    x, y = x[-common:], y[-common:]
    scale = math.sqrt(float(x @ x)) * math.sqrt(float(y @ y))
    return float(x @ y) / scale if scale > 0 else math.nan
