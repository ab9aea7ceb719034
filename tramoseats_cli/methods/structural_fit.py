"""Maximum likelihood for the structural model of `structural.py`.

Its differences (1 - B)(1 - B^s) y are an ARMA process whose likelihood is the exact diffuse one, so estimation runs on
the ARIMA kernels.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arima.gaps import treat_gaps
from ..arima.polynomial import ONE, difference, differences
from ..errors import ModelError
from ..kernels.likelihood import EXACT, Likelihood
from ..kernels.spectra import plus_product
from ..series import Array
from ..spec.decomposition import Structural

NAMES = ("level", "slope", "seasonal", "irregular")
LARGEST_RHO = 0.99
# The likelihood can have several maxima. Standard deviations in the order of NAMES, then rho.
STARTS = ((0.5, 0.02, 0.2, 1.0, 0.1), (1.0, 0.1, 0.3, 0.2, 0.7), (0.7, 0.02, 0.1, 0.7, -0.6))
# The search has converged when starting it again gains less log-likelihood than this.
NEGLIGIBLE_GAIN, MOST_RESTARTS = 1e-3, 3
GRADIENT_STEP, CURVATURE_STEP = 1e-7, 1e-4
SMALLEST_VARIANCE, LARGEST_LOSS = 1e-14, 1e12
WIDEST_RHO_ERROR = 2.0  # the width of rho's range


class StructuralFit(NamedTuple):
    variances: Array
    rho: float
    rho_se: float = math.nan
    converged: bool = True


class StructuralLikelihood:
    def __init__(self, y: Array, period: int, resolution: float) -> None:
        missing = np.isnan(y)
        pulses, skipped = treat_gaps(np.flatnonzero(missing).tolist(), len(y), 1, 1, period)
        w = difference(np.where(missing, np.nanmean(y), y), 1, 1, period)
        self.observations = len(w) - int(missing.sum())
        self._kernel = Likelihood(np.array([*pulses, w]), len(pulses), (1, 0, period + 2, 0, 1), EXACT, skipped)
        self._floor = self.observations * resolution**2
        # What is left of each disturbance in the differenced series; the seasonal's is then divided by 1 - rho B.
        self._filters = differences(0, 1, period), np.ones(period), differences(2, 0, 1), differences(1, 1, period)
        self._size = period + 3

    def evaluate(self, variances: Array, rho: float) -> tuple[float, float]:
        """The sum of squared standardised innovations, and the log determinant."""
        ar = np.array([1.0, -rho])
        numerator = np.zeros(self._size)
        for name, variance, polynomial in zip(NAMES, variances.tolist(), self._filters, strict=True):
            weight = np.array([variance]) if name == "seasonal" else plus_product(ONE * 0, np.array([variance]), ar)
            numerator = plus_product(numerator, weight, polynomial)
        if not self._kernel.evaluate_spectrum(ar, numerator) < math.inf:
            return math.inf, 0.0
        return max(self._kernel.ssq, self._floor / variances.max()), self._kernel.log_determinant

    def loglik(self, variances: Array, rho: float, is_concentrated: bool = False) -> float:
        (ssq, log_determinant), m = self.evaluate(variances, rho), self.observations
        misfit = m * (math.log(ssq / m) + 1) if is_concentrated else ssq
        return -0.5 * float(m * math.log(2 * math.pi) + log_determinant + misfit)


def fit_structural(likelihood: StructuralLikelihood, spec: Structural, period: int) -> StructuralFit:
    present = np.array([1.0, 1.0, period > 1, 1.0])
    fixed_rho = spec.rho if period > 1 else 0.0

    def unpack(point: Array) -> tuple[Array, float]:
        variances = np.array(spec.variances) if spec.variances else point[:4] ** 2 + SMALLEST_VARIANCE
        return variances * present, float(point[4]) if fixed_rho is None else fixed_rho

    def loss(point: Array) -> float:
        # The scale is concentrated out, so a small penalty holds the standard deviations at length one.
        penalty = float(point[:4] @ point[:4] - 1) ** 2
        return min(penalty - likelihood.loglik(*unpack(point), is_concentrated=not spec.variances), LARGEST_LOSS)

    if spec.variances and not (present * spec.variances).any():
        raise ModelError("BSMVAR leaves an annual series no variance at all")
    if spec.variances and fixed_rho is not None:
        return StructuralFit(*unpack(np.zeros(5)))
    point, converged = _minimum(loss, STARTS if fixed_rho is None else STARTS[:2])
    variances, rho = unpack(point)
    scale = 1.0 if spec.variances else likelihood.evaluate(variances, rho)[0] / likelihood.observations
    rho_se = _rho_error(loss, point, not spec.variances) if fixed_rho is None else math.nan
    return StructuralFit(variances * scale, rho, rho_se, converged)


def _minimum(loss: Callable[[Array], float], starts: tuple[tuple[float, ...], ...]) -> tuple[Array, bool]:
    from scipy.optimize import minimize

    base = loss(np.array(starts[0]))  # taken off, so that the stopping rule does not depend on the series' unit
    bounds = [(None, None)] * 4 + [(-LARGEST_RHO, LARGEST_RHO)]

    def search(start: Array) -> tuple[float, Array]:
        options = {"eps": GRADIENT_STEP}
        found = minimize(lambda point: loss(point) - base, start, method="L-BFGS-B", bounds=bounds, options=options)
        return float(found.fun), found.x

    least, point = min((search(np.array(start)) for start in starts), key=lambda found: found[0])
    for _ in range(MOST_RESTARTS):
        again, better = search(point)
        if least - again < NEGLIGIBLE_GAIN:
            return point, least + base < LARGEST_LOSS
        least, point = again, better
    return point, False


def _rho_error(loss: Callable[[Array], float], point: Array, estimates_variances: bool) -> float:
    """From the curvature of the log-likelihood. NaN at a bound, or where the data say nothing about rho."""
    if abs(point[4]) > LARGEST_RHO - CURVATURE_STEP:
        return math.nan
    steps = CURVATURE_STEP * np.eye(5)[0 if estimates_variances else 4 :]
    hessian = np.zeros((len(steps), len(steps)))
    for i, a in enumerate(steps):
        for j, b in enumerate(steps[: i + 1]):
            change = loss(point + a + b) - loss(point + a - b) - loss(point - a + b) + loss(point - a - b)
            hessian[i, j] = change / (2 * CURVATURE_STEP) ** 2
    try:
        precision = float(np.linalg.cholesky(hessian)[-1, -1])  # of the last unknown, with the others free
    except np.linalg.LinAlgError:
        return math.nan
    return 1 / precision if precision > 1 / WIDEST_RHO_ERROR else math.nan
