"""How far to trust the estimates: the tables of section 2.5 of the SARA report, as far as a model alone gives them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..kernels.estimators import Estimator
from ..series import Array
from .canonical import NAMES, CanonicalModel
from .estimators import Estimators, estimators_of, series_estimator

CONVERGENCE_YEARS = 5
FILTER_YEARS = 5
NO_REVISION = 1e-14  # a variance, in units of the innovation's
PAIRS = list(combinations(NAMES, 2))


class Moments(NamedTuple):
    """Of a stationary transformation. The variance is in units of the innovation's."""

    lag1: float
    seasonal_lag: float
    variance: float


class SeasonalErrors(NamedTuple):
    """Standard errors of the seasonal component."""

    final: float
    recent: list[float]  # for two years back to the last observation
    forecast: list[float]  # for a year


class ErrorVariances(NamedTuple):
    final: float
    revision: float  # of the concurrent estimator
    reductions: list[float]  # of the revision's standard error after 1, 2, ... years, in percent

    @property
    def total(self) -> float:
        return self.final + self.revision


class GrowthMeasure(NamedTuple):
    """c(t + ahead) - c(t - back), seen from t."""

    name: str
    ahead: int
    back: int


class GrowthErrors(NamedTuple):
    """Standard errors; in percent under logs."""

    final: float
    by_revisions: list[float]  # with 0, 1, ... further observations, up to a year's


@dataclass(frozen=True, eq=False)
class Analysis:
    canonical: CanonicalModel
    sigma: float  # the innovations' standard deviation
    log: bool
    final_variances: dict[str, float]
    component_moments: dict[str, Moments]
    estimator_moments: dict[str, Moments]
    correlations: dict[tuple[str, str], float]  # between estimators
    error_variances: dict[str, ErrorVariances]
    concurrent_gain: float  # in percent
    growth_errors: dict[GrowthMeasure, dict[str, GrowthErrors]]
    seasonal_errors: SeasonalErrors | None
    filter_weights: dict[str, list[float]]


def standard_errors(analysis: Analysis, estimators: Estimators, n: int, horizon: int) -> dict[str, Array]:
    """Over a sample and its forecasts, from the estimators that `analyse` was given.

    The start lacks its past as the end its future, so each end adds a revision.
    """
    errors = {}
    for name, final in analysis.final_variances.items():
        revisions = estimators[name].revisions(-horizon, n - 1)
        variances = final + revisions[::-1]
        variances[:n] += revisions[horizon:]
        variances[n:] += revisions[-1]
        errors[name] = analysis.sigma * np.sqrt(variances)
    return errors


def growth_measures(period: int) -> list[GrowthMeasure]:
    ahead = period // 2 + 1
    return [
        GrowthMeasure("period_to_period", 0, 1),
        GrowthMeasure("centred_3_period", 1, 2),
        GrowthMeasure("centred_annual", ahead, period - ahead),
    ]


def analyse(canonical: CanonicalModel, sigma: float, log: bool, estimators: Estimators | None = None) -> Analysis:
    estimators, s = estimators or estimators_of(canonical), canonical.model.period
    finals: dict[str, float] = {
        name: float(estimators[name].prepare_errors(max(s, 3)))
        for name in ("trend", "seasonal", "adjusted")
        if name in estimators
    }
    moments = {name: Moments(*estimator.moments(s)) for name, estimator in estimators.items()}
    gain, seasonal_errors = math.nan, None
    if "seasonal" in finals:
        gain, seasonal_errors = _seasonal(estimators["seasonal"], finals["seasonal"], s, sigma)
    return Analysis(
        canonical=canonical,
        sigma=sigma,
        log=log,
        final_variances=finals,
        component_moments={name: Moments(*estimator.component_moments(s)) for name, estimator in estimators.items()},
        estimator_moments=moments,
        correlations={
            (a, b): estimators[a].covariance(estimators[b])
            / (math.sqrt(moments[a].variance * moments[b].variance) or math.nan)
            for a, b in PAIRS
            if a in estimators and b in estimators
        },
        error_variances={
            name: _variances(estimators[name], final, s) for name, final in finals.items() if name != "seasonal"
        },
        concurrent_gain=gain,
        growth_errors=_growth(canonical, estimators, sigma * (100 if log else 1)),
        seasonal_errors=seasonal_errors,
        filter_weights={name: estimator.filter_weights(FILTER_YEARS * s + 1) for name, estimator in estimators.items()},
    )


def _variances(estimator: Estimator, final: float, period: int) -> ErrorVariances:
    concurrent, *later = estimator.revisions(0, CONVERGENCE_YEARS * period)[::period].tolist()
    if concurrent < NO_REVISION:
        return ErrorVariances(final, 0.0, [math.nan] * CONVERGENCE_YEARS)
    return ErrorVariances(final, concurrent, [100 * (1 - math.sqrt(value / concurrent)) for value in later])


def _seasonal(estimator: Estimator, final: float, period: int, sigma: float) -> tuple[float, SeasonalErrors]:
    """The gain from concurrent adjustment, against forecast factors made once a year, and the standard errors."""
    revisions = estimator.revisions(-period, 2 * period).tolist()
    yearly = sum(revisions[1 : period + 1]) / period
    errors = [sigma * math.sqrt(final + revision) for revision in reversed(revisions)]
    gain = 100 * (1 - math.sqrt(revisions[period] / yearly)) if yearly > 0 else math.nan
    return gain, SeasonalErrors(sigma * math.sqrt(final), errors[:-period], errors[-period:])


def _growth(
    canonical: CanonicalModel, estimators: Estimators, scale: float
) -> dict[GrowthMeasure, dict[str, GrowthErrors]]:
    s, original = canonical.model.period, series_estimator(canonical.model)
    original.prepare_errors(s)
    components = {name: estimators[name] for name in ("trend", "adjusted") if name in estimators}
    errors = {}
    for measure in growth_measures(s):
        growing = components | {"original": original} if measure.name == "centred_annual" else components
        errors[measure] = {
            name: GrowthErrors(*estimator.growth_errors(measure.ahead, measure.back, s, scale))
            for name, estimator in growing.items()
        }
    return errors
