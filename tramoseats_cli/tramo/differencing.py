"""How many differences a series needs, from the unit roots of small fitted models."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arima.fit import TEST_TOLERANCE, Design, QuickEstimate, estimate, neutral_model, quick_estimate
from ..arima.model import Orders, Sarima
from ..arima.polynomial import difference, roots
from ..kernels.kalman import quick_residuals
from ..kernels.polynomials import inner
from ..series import Array
from ..spec.tramo import Identification

NEARLY_REAL = 0.05
MAX_ROUNDS = 6
CANCELLATION_STEP = 0.002
ROOT_MARGIN = 0.005
EXPLOSIVE, WILD = 1.02, 1.12
LARGE_FIRST_ROOT = 0.9
LARGEST_ROOT = 0.9999
# The |t| that keeps a mean, by the length of the series.
MEAN_THRESHOLDS = ((80, 1.96), (155, 1.98), (230, 2.1), (320, 2.3), (math.inf, 2.5))


class Differencing(NamedTuple):
    d: int
    bd: int
    mean: bool
    evidence: str


class _Series(NamedTuple):
    y: Array
    period: int
    resolution: float

    def differenced(self, orders: Orders) -> Array:
        return difference(self.y, orders.d, orders.bd, self.period)

    def fit(self, orders: Orders, needs_refit: Callable[[QuickEstimate], bool]) -> Sarima:
        """Hannan-Rissanen on the centred differences; exact likelihood if that fails or its result needs a refit."""
        w = self.differenced(orders)
        w = w - w.sum() / len(w)
        quick = quick_estimate(orders, self.period, w, self.resolution)
        if quick and not needs_refit(quick):
            return quick.model
        start = quick.model if quick else neutral_model(orders, self.period)
        return estimate(start, Design.of(w, resolution=self.resolution), tolerance=TEST_TOLERANCE).model


def choose_differences(
    y: Array, period: int, resolution: float, seasonal: bool, start: Orders, spec: Identification
) -> Differencing:
    """Add differences to those of `start` while a fit shows a unit root. `y` is free of outliers."""
    series, s = _Series(y, period, resolution), int(seasonal)
    first = series.fit(Orders(2, start.d, 0, s, start.bd, 0), lambda quick: not quick.is_stationary)
    regular_roots = _real_roots(first.phi)
    regular_root, seasonal_root = max(regular_roots, default=0.0), -first.bphi[0] if seasonal else 0.0
    d = min(start.d + sum(root >= spec.first_unit_root for root in regular_roots), 2)
    bd = max(start.bd, int(seasonal_root >= spec.first_unit_root))
    evidence = [f"AR(2) root {regular_root:.3f}" + (f", seasonal {seasonal_root:.3f}" if seasonal else "")]

    for turn in range(MAX_ROUNDS):
        model = series.fit(Orders(1, d, 1, s, bd, s), _is_wild)
        cancellation = spec.cancellation - CANCELLATION_STEP * (turn + 1)
        regular = _UnitRoot.of(model.phi, model.theta, spec.later_unit_root, cancellation)
        annual = _UnitRoot.of(model.bphi, model.btheta, spec.later_unit_root, cancellation)
        evidence.append(f"d={d} D={bd} AR {', '.join([f'{c:.3f}' for c in model.phi + model.bphi])}")
        add_regular, add_seasonal = regular.is_clear and d < 2, annual.is_clear and bd < 1
        if add_regular and add_seasonal:
            add_regular, add_seasonal = regular_root >= seasonal_root, regular_root < seasonal_root
        nothing_yet = turn == 0 and not (d or bd or add_regular or add_seasonal)
        if nothing_yet and (regular.cancels or annual.cancels) and max(regular_root, seasonal_root) >= LARGE_FIRST_ROOT:
            add_regular, add_seasonal = regular_root >= seasonal_root, regular_root < seasonal_root
        if not (add_regular or add_seasonal):
            break
        d, bd = d + add_regular, bd + add_seasonal

    t = _mean_t(series, model, d, bd)
    threshold = next(value for length, value in MEAN_THRESHOLDS if len(y) <= length)
    return Differencing(d, bd, abs(t) > threshold, f"{'; '.join(evidence)}; mean t {t:.2f}")


class _UnitRoot(NamedTuple):
    """What an AR(1) factor and its MA partner say about a unit root."""

    is_clear: bool
    cancels: bool

    @classmethod
    def of(cls, ar: list[float], ma: list[float], bound: float, cancellation: float) -> _UnitRoot:
        if not (ar and -EXPLOSIVE <= ar[0] <= -(bound - ROOT_MARGIN)):
            return cls(False, False)
        apart = abs(ar[0] - ma[0]) > cancellation
        return cls(apart, not apart)


def _real_roots(phi: list[float]) -> list[float]:
    return [abs(root) for root in roots(phi) if root.real > 0 and abs(root.imag) <= NEARLY_REAL]


def _is_wild(quick: QuickEstimate) -> bool:
    coefficients = quick.model.coefficients.tolist()  # as many AR as MA
    return min(coefficients[: len(coefficients) // 2]) < -EXPLOSIVE or max(map(abs, coefficients)) > WILD


def _mean_t(series: _Series, model: Sarima, d: int, bd: int) -> float:
    e = series.differenced(Orders(d=d, bd=bd))
    if d or bd:
        # Each factor has one coefficient, which is its root but for the sign.
        inside = [
            min(max(c if abs(c) <= 1 else 1 / c, -LARGEST_ROOT), LARGEST_ROOT) for c in model.coefficients.tolist()
        ]
        stable = Sarima(model.orders, model.period, np.array(inside))
        e = quick_residuals(stable.ar, stable.ma, e)
    mean = float(e.sum()) / len(e)
    e = e - mean
    return mean / max(math.sqrt(inner(e, e)) / len(e), series.resolution)
