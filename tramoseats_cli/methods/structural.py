"""Papanastasiou's structural model: a local linear trend, an irregular, and the seasonal (1 - rho B) S(B) s = omega.

`structural_fit.py` estimates it, and only the last smoothing needs the state space form.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..components import Components, exponentiated, from_logs
from ..errors import ModelError
from ..journal import Journal
from ..series import Array
from ..spec.decomposition import Structural
from ..tramo.result import RegArima
from .state_space import StateSpace, smooth
from .structural_fit import NAMES, StructuralFit, StructuralLikelihood, fit_structural

COLLAPSED = 1e-4  # of the largest variance


@dataclass(frozen=True, eq=False)
class StructuralDecomposition:
    components: Components
    variances: dict[str, float]
    rho: float
    estimated: list[str]
    loglik: float  # of the differenced series
    rho_se: float  # NaN if rho is fixed or has none


def structural(regarima: RegArima, spec: Structural, bias: int, journal: Journal) -> StructuralDecomposition:
    """Under logs the level is corrected unless `bias` is 0."""
    n, s, x = len(regarima.series), regarima.series.frequency, regarima.linearised
    y = np.where(np.isnan(regarima.series.values), np.nan, x[:n])
    needed = 2 * s + len(NAMES) + 1
    if n - len(regarima.interpolations) < needed:
        raise ModelError(f"the series is too short: METHOD='BSM' needs {needed} observations")
    likelihood = StructuralLikelihood(y, s, regarima.fit.resolution)
    fit = fit_structural(likelihood, spec, s)
    estimates_rho = spec.rho is None and s > 1
    if not regarima.fit.is_exact:
        _review(fit, not spec.variances, estimates_rho, journal)

    model = _state_space(fit.variances, fit.rho, s)
    level = np.eye(len(model.observation))[0]
    wanted = np.array([level, model.observation - level])
    try:
        (trend, seasonal), errors = smooth(model, np.concatenate([y, np.full(len(x) - n, np.nan)]), wanted)
    except np.linalg.LinAlgError:
        raise ModelError("METHOD='BSM' needs every period of the year to be observed") from None
    parts = trend, seasonal, np.zeros(len(x)), x - trend - seasonal  # the last takes the gap to TRAMO's forecasts
    if regarima.log and bias < 0:
        journal.warn_unheeded("BIAS=-1 was taken as BIAS=1: it is defined for SEATS only.")
    if regarima.log and bias:
        components = from_logs(*parts, n, s)
    elif regarima.log:
        components = exponentiated(*parts)
    else:
        components = Components(*parts)
    trend_se, seasonal_se = np.sqrt(errors)
    adjusted_se = np.concatenate([seasonal_se[:n], np.sqrt(errors[0, n:] + fit.variances[-1])])
    return StructuralDecomposition(
        components=replace(components, errors={"trend": trend_se, "seasonal": seasonal_se, "adjusted": adjusted_se}),
        variances=dict(zip(NAMES, fit.variances.tolist(), strict=True)),
        rho=fit.rho,
        estimated=[name for name, is_free in (("variances", not spec.variances), ("rho", estimates_rho)) if is_free],
        loglik=likelihood.loglik(fit.variances, fit.rho),
        rho_se=fit.rho_se,
    )


def _review(fit: StructuralFit, estimates_variances: bool, estimates_rho: bool, journal: Journal) -> None:
    if not fit.converged:
        journal.warn(
            "The structural model's estimation stopped before it converged, and its last estimates were used. "
            "RHO=0 or fixed variances (BSMVAR) may help."
        )
    if estimates_variances and fit.variances[-1] < COLLAPSED * fit.variances.max():
        journal.warn(
            "The irregular's variance has collapsed to zero, so the seasonal and the trend take in the noise, "
            "and the SA series may be too smooth. RHO=0 or fixed variances (BSMVAR) may help."
        )
    if estimates_rho and math.isnan(fit.rho_se):
        journal.warn(
            f"The standard error of rho ({fit.rho:.2f}) is undefined: "
            "it lies at its bound, or the seasonal moves too little to tell."
        )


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
