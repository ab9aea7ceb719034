"""The structural model: a local linear trend, the seasonal (1 - rho B) S(B) s = omega, and an irregular
(Papanastasiou).

Its differences (1 - B)(1 - B^s) y are an ARMA process whose likelihood is the exact diffuse one, so estimation runs on
the ARIMA kernels, and only the last smoothing needs the state space form.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arima.polynomial import ONE, difference, differences
from ..components import Components, bounded_exp, from_logs
from ..errors import ModelError
from ..journal import Journal
from ..kernels.likelihood import EXACT, Likelihood
from ..kernels.spectra import plus_product
from ..series import Array
from ..spec.decomposition import Structural
from ..tramo.result import RegArima
from .state_space import StateSpace, smooth

NAMES = ("level", "slope", "seasonal", "irregular")
LARGEST_RHO = 0.99
COLLAPSED = 1e-4  # of the largest variance
# The likelihood can have several maxima. Standard deviations in the order of NAMES, then rho.
STARTS = ((0.5, 0.02, 0.2, 1.0, 0.1), (1.0, 0.1, 0.3, 0.2, 0.7))


@dataclass(frozen=True, eq=False)
class StructuralDecomposition:
    components: Components
    variances: dict[str, float]
    rho: float
    estimated: list[str]
    loglik: float  # of the differenced series


class _Likelihood:
    def __init__(self, y: Array, period: int, resolution: float) -> None:
        missing = np.isnan(y)
        columns = [np.eye(1, len(y), at)[0] for at in np.flatnonzero(missing).tolist()] + [
            np.where(missing, np.nanmean(y), y)
        ]
        rows = np.array([difference(column, 1, 1, period) for column in columns])
        self.observations = rows.shape[1] - int(missing.sum())
        self._kernel = Likelihood(rows, int(missing.sum()), (1, 0, period + 2, 0, 1), EXACT)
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
        return -0.5 * (
            m * math.log(2 * math.pi) + log_determinant + (m * (math.log(ssq / m) + 1) if is_concentrated else ssq)
        )


def structural(regarima: RegArima, spec: Structural, corrects_level: bool, journal: Journal) -> StructuralDecomposition:
    n, s, x = len(regarima.series), regarima.series.frequency, regarima.linearised
    y = np.where(np.isnan(regarima.series.values), np.nan, x[:n])
    likelihood = _Likelihood(y, s, regarima.fit.design.resolution)
    if likelihood.observations < s + len(NAMES):
        raise ModelError(f"the series is too short: METHOD='BSM' needs {2 * s + len(NAMES) + 1} observations")
    variances, rho = _estimate(likelihood, spec, s)
    if not spec.variances and variances[-1] < COLLAPSED * variances.max() and not regarima.fit.is_exact:
        journal.warn(
            "The irregular's variance has collapsed to zero, so the seasonal and the trend take in the noise, "
            "and the SA series may be too smooth. RHO=0 or fixed variances (BSMVAR) may help."
        )
    model = _state_space(variances, rho, s)
    wanted = np.eye(2, len(model.observation)) * [[1], [0]]
    wanted[1] = model.observation - wanted[0]
    try:
        (trend, seasonal), errors = smooth(model, np.concatenate([y, np.full(len(x) - n, np.nan)]), wanted)
    except np.linalg.LinAlgError:
        raise ModelError("METHOD='BSM' needs every period of the year to be observed") from None
    parts = trend, seasonal, np.zeros(len(x)), x - trend - seasonal  # the last takes the gap to TRAMO's forecasts
    if regarima.log and corrects_level:
        components = from_logs(*parts, n, s)
    else:
        components = Components(*(map(bounded_exp, parts) if regarima.log else parts))
    trend_se, seasonal_se = np.sqrt(errors)
    adjusted_se = np.concatenate([seasonal_se[:n], np.sqrt(errors[0, n:] + variances[-1])])
    return StructuralDecomposition(
        replace(components, errors={"trend": trend_se, "seasonal": seasonal_se, "adjusted": adjusted_se}),
        dict(zip(NAMES, variances.tolist(), strict=True)),
        rho,
        ["variances"] * (not spec.variances) + ["rho"] * (spec.rho is None and s > 1),
        likelihood.loglik(variances, rho),
    )


def _estimate(likelihood: _Likelihood, spec: Structural, period: int) -> tuple[Array, float]:
    present = np.array([1.0, 1.0, period > 1, 1.0])
    fixed_rho = spec.rho if period > 1 else 0.0

    def unpack(point: Array) -> tuple[Array, float]:
        variances = np.array(spec.variances) if spec.variances else point[:4] ** 2 + 1e-14
        return variances * present, float(point[4]) if fixed_rho is None else fixed_rho

    def loss(point: Array) -> float:
        # The scale is concentrated out, so a small penalty holds the standard deviations at length one.
        value = (
            -likelihood.loglik(*unpack(point), is_concentrated=not spec.variances) + (point[:4] @ point[:4] - 1) ** 2
        )
        return min(float(value), 1e12)

    if spec.variances and not (present * spec.variances).any():
        raise ModelError("BSMVAR leaves an annual series no variance at all")
    if spec.variances and fixed_rho is not None:
        return unpack(np.zeros(5))
    from scipy.optimize import minimize

    base = loss(np.array(STARTS[0]))  # taken off, so that the stopping rule does not depend on the series' unit
    bounds = [(None, None)] * 4 + [(0.0, LARGEST_RHO)]
    fits = [
        minimize(lambda p: loss(p) - base, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-7})
        for start in STARTS
    ]
    variances, rho = unpack(min(fits, key=lambda fit: fit.fun).x)
    scale = 1.0 if spec.variances else likelihood.evaluate(variances, rho)[0] / likelihood.observations
    return variances * scale, rho


def _state_space(variances: Array, rho: float, period: int) -> StateSpace:
    """The state is the level, the slope, the last period - 1 seasonals, and the sum of the last `period`, an AR(1)."""
    size = period + 2
    transition, loadings, observation = np.zeros((size, size)), np.zeros((size, 3)), np.zeros(size)
    transition[:2, :2], loadings[:2, :2], observation[0] = [[1, 1], [0, 1]], np.eye(2), 1.0
    transition[-1, -1], loadings[-1, 2] = rho, 1.0
    if period > 1:
        transition[2, 2:], loadings[2, 2], observation[2] = [-1.0] * (period - 1) + [rho], 1.0, 1.0
        transition[3:-1, 2:-2] = np.eye(period - 2)
    start = np.zeros((size, size))
    start[-1, -1] = variances[2] / (1 - rho * rho)
    return StateSpace(
        transition, loadings * variances[:3] @ loadings.T, observation, float(variances[3]), size - 1, start
    )
