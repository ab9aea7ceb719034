"""How many differences a series needs, from the unit roots of small fitted models."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..arima.fit import Design, QuickEstimate, estimate, neutral_model, quick_estimate
from ..arima.model import Orders, Sarima
from ..arima.polynomial import difference, roots
from ..kernels.kalman import quick_residuals
from ..kernels.polynomials import inner
from ..series import Array
from ..spec.tramo import Identification

MOST_DIFFERENCES = 2
# The imaginary part up to which a root counts as real: to become a difference, and to settle a tie later on.
NEARLY_REAL, REAL = 0.05, 0.02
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


class _Verdict(Enum):
    """On an AR(1) coefficient."""

    UNIT_ROOT = "unit root"
    UNRELIABLE = "unreliable"
    NEITHER = "neither"


class _Series(NamedTuple):
    y: Array
    period: int
    resolution: float

    def differenced(self, orders: Orders) -> Array:
        return difference(self.y, orders.d, orders.bd, self.period)

    def quick_fit(self, orders: Orders) -> QuickEstimate | None:
        w = self.differenced(orders)
        return quick_estimate(orders, self.period, w - w.sum() / len(w), self.resolution)

    def exact_fit(self, orders: Orders, start: QuickEstimate | None = None) -> Sarima:
        """With a mean."""
        w = self.differenced(orders)
        design = Design.of(w, np.ones(len(w)), resolution=self.resolution)
        model = start.model if start else neutral_model(orders, self.period)
        return estimate(model, design).model


class _FirstFit(NamedTuple):
    """The differences after it, and its largest positive roots that did not become one."""

    d: int
    bd: int
    regular_root: float
    seasonal_root: float
    evidence: str

    @property
    def prefers_regular(self) -> bool:
        return self.regular_root > self.seasonal_root

    @property
    def largest_root(self) -> float:
        return max(self.regular_root, self.seasonal_root)


def choose_differences(
    y: Array, period: int, resolution: float, seasonal: bool, start: Orders, spec: Identification
) -> Differencing:
    """Add differences to those of `start` while a fit shows a unit root. `y` is free of outliers."""
    series, s = _Series(y, period, resolution), int(seasonal)
    first = _first_fit(series, s, start, spec.first_unit_root)
    d, bd, evidence, wants_exact = first.d, first.bd, [first.evidence], False
    for turn in range(1, MAX_ROUNDS + 1):
        orders = Orders(1, d, 1, s, bd, s)
        quick = series.quick_fit(orders)
        is_exact = wants_exact or quick is None
        model = quick.model if quick and not is_exact else series.exact_fit(orders, quick)
        coefficients = ", ".join([f"{c:.3f}" for c in model.phi + model.bphi])
        evidence.append(f"d={d} D={bd} {'exact ' if is_exact else ''}AR {coefficients}")

        cancellation = spec.cancellation - CANCELLATION_STEP * turn
        add_regular, add_seasonal, wants_exact = _judge(model, is_exact, first, spec.later_unit_root, cancellation)
        has_nothing_yet = turn == 1 and not (d or bd or add_regular or add_seasonal)
        if has_nothing_yet and _has_cancelling_pair(model, cancellation) and first.largest_root >= LARGE_FIRST_ROOT:
            add_regular, add_seasonal, wants_exact = first.prefers_regular, not first.prefers_regular, False
        if d + add_regular > MOST_DIFFERENCES or not (add_regular or add_seasonal or wants_exact):
            break
        d, bd = d + add_regular, bd + add_seasonal

    t = _mean_t(series, model, d, bd)
    threshold = next(value for length, value in MEAN_THRESHOLDS if len(y) <= length)
    return Differencing(d, bd, abs(t) > threshold, f"{'; '.join(evidence)}; mean t {t:.2f}")


def _first_fit(series: _Series, s: int, start: Orders, unit_root: float) -> _FirstFit:
    """AR(2) on a series without differences, and ARMA(1,1) on one that has some; each with a like seasonal factor."""
    if start.d or start.bd:
        name, orders = "ARMA(1,1)", Orders(1, start.d, 1, s, start.bd, s)
        quick = series.quick_fit(orders)
        is_usable = quick is not None and max(map(abs, quick.model.phi + quick.model.bphi)) <= EXPLOSIVE
    else:
        name, orders = "AR(2)", Orders(2, 0, 0, s, 0, 0)
        quick = series.quick_fit(orders)
        is_usable = quick is not None and quick.is_stationary
    model = quick.model if quick and is_usable else series.exact_fit(orders)
    regular_count, regular_root = _unit_roots(model.phi, unit_root)
    seasonal_count, seasonal_root = _unit_roots(model.bphi, unit_root)
    d, bd = min(start.d + regular_count, MOST_DIFFERENCES), min(start.bd + seasonal_count, 1)
    left = f"{regular_root:.3f}" + (f", seasonal {seasonal_root:.3f}" if s else "")
    return _FirstFit(d, bd, regular_root, seasonal_root, f"{name} gives d={d} D={bd} and leaves the root {left}")


def _unit_roots(coefficients: list[float], bound: float) -> tuple[int, float]:
    """How many roots become differences, and the largest positive one among the others."""
    count, largest = 0, 0.0
    for root in roots(coefficients):
        root = 1 / root if abs(root) > 1 else root
        if root.real > 0 and abs(root.imag) <= NEARLY_REAL and abs(root) >= bound:
            count += 1
        elif root.real > 0 and abs(root.imag) <= REAL:
            largest = max(largest, abs(root))
    return count, largest


def _judge(
    model: Sarima, is_exact: bool, first: _FirstFit, bound: float, cancellation: float
) -> tuple[bool, bool, bool]:
    """Whether to add a regular difference, whether a seasonal one, and whether the next round is to be exact."""
    regular = _verdict(model.phi, model.theta, bound, cancellation)
    seasonal = _verdict(model.bphi, model.btheta, bound, cancellation)
    if seasonal is _Verdict.UNIT_ROOT and model.orders.bd:
        seasonal = _Verdict.NEITHER
    if regular is seasonal is _Verdict.UNIT_ROOT:  # only one at a time
        if not (is_exact or first.largest_root):
            return False, False, False
        is_regular = model.phi[0] < model.bphi[0] if is_exact else first.prefers_regular
        return is_regular, not is_regular, False
    if seasonal is _Verdict.UNIT_ROOT:
        return False, True, False
    return regular is _Verdict.UNIT_ROOT, False, _Verdict.UNRELIABLE in (regular, seasonal)


def _verdict(ar: list[float], ma: list[float], bound: float, cancellation: float) -> _Verdict:
    if not ar:
        return _Verdict.NEITHER
    root, smallest = -ar[0], bound - ROOT_MARGIN
    if smallest <= root <= EXPLOSIVE and abs(ar[0] - ma[0]) > cancellation:
        return _Verdict.UNIT_ROOT
    # As far above 1 as the smallest unit root is below it.
    if EXPLOSIVE < root <= 2 - smallest or abs(root) > WILD:
        return _Verdict.UNRELIABLE
    return _Verdict.NEITHER


def _has_cancelling_pair(model: Sarima, cancellation: float) -> bool:
    pairs = zip(model.phi + model.bphi, model.theta + model.btheta, strict=True)
    return any(abs(ar - ma) <= cancellation for ar, ma in pairs)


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
