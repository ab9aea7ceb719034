"""How far to trust the estimates: the tables of section 2.5 of the SARA report, as far as a model alone gives them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..series import Array
from . import moments
from .canonical import NAMES, CanonicalModel
from .estimation_error import EstimationError, original_error
from .moments import Moments

CONVERGENCE_YEARS = 5
FILTER_YEARS = 5
PAIRS = list(combinations(NAMES, 2))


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
    estimation_errors: dict[str, EstimationError]
    component_moments: dict[str, Moments]
    estimator_moments: dict[str, Moments]
    correlations: dict[tuple[str, str], float]  # between estimators
    error_variances: dict[str, ErrorVariances]
    concurrent_gain: float  # in percent
    growth_errors: dict[GrowthMeasure, dict[str, GrowthErrors]]
    filter_weights: dict[str, Array]

    def standard_errors(self, name: str, first: int, last: int) -> Array:
        """Of a component's estimate with `first` to `last` further observations."""
        error = self.estimation_errors[name]
        return self.sigma * np.sqrt(error.final + error.revisions(first, last))


def growth_measures(period: int) -> list[GrowthMeasure]:
    ahead = period // 2 + 1
    return [
        GrowthMeasure("period_to_period", 0, 1),
        GrowthMeasure("centred_3_period", 1, 2),
        GrowthMeasure("centred_annual", ahead, period - ahead),
    ]


def analyse(canonical: CanonicalModel, sigma: float, log: bool) -> Analysis:
    model, names = canonical.model, list(canonical.components)
    s, lags = model.period, max(model.period, 3)
    errors = {
        name: EstimationError(canonical.components[name], canonical.complements[name], model.ma, lags)
        for name in ("trend", "seasonal", "adjusted")
        if name in names
    }
    estimators = {name: moments.estimator_moments(canonical, name) for name in names}
    scale = sigma * (100 if log else 1)
    growing = {name: error for name, error in errors.items() if name != "seasonal"}
    growth = {
        measure: {name: _growth(error, measure, s, scale) for name, error in growing.items()}
        for measure in growth_measures(s)
    }
    annual = growth_measures(s)[-1]
    growth[annual]["original"] = _growth(original_error(model.integrated_ar, model.ma, lags), annual, s, scale)
    return Analysis(
        canonical=canonical,
        sigma=sigma,
        log=log,
        estimation_errors=errors,
        component_moments={name: moments.component_moments(canonical, name) for name in names},
        estimator_moments=estimators,
        correlations={(a, b): _correlation(canonical, a, b, estimators) for a, b in PAIRS if a in names and b in names},
        error_variances={name: _variances(error, s) for name, error in growing.items()},
        concurrent_gain=_concurrent_gain(errors["seasonal"], s) if "seasonal" in errors else math.nan,
        growth_errors=growth,
        filter_weights={name: moments.filter_weights(canonical, name, FILTER_YEARS * s + 1) for name in names},
    )


def _correlation(canonical: CanonicalModel, a: str, b: str, estimators: dict[str, Moments]) -> float:
    scale = math.sqrt(estimators[a].variance * estimators[b].variance)
    return moments.estimator_covariance(canonical, a, b) / scale if scale > 0 else math.nan


def _variances(error: EstimationError, period: int) -> ErrorVariances:
    concurrent, *later = error.revisions(0, CONVERGENCE_YEARS * period)[::period].tolist()
    if concurrent < 1e-14:  # nothing is revised
        return ErrorVariances(error.final, 0.0, [math.nan] * CONVERGENCE_YEARS)
    return ErrorVariances(error.final, concurrent, [100 * (1 - math.sqrt(value / concurrent)) for value in later])


def _concurrent_gain(error: EstimationError, period: int) -> float:
    """Against adjusting once a year with forecast factors."""
    revisions = error.revisions(1 - period, 0).tolist()
    return 100 * (1 - math.sqrt(revisions[-1] * period / sum(revisions))) if sum(revisions) > 0 else math.nan


def _growth(error: EstimationError, measure: GrowthMeasure, period: int, scale: float) -> GrowthErrors:
    final, total = error.growth(measure.ahead, measure.back, period)
    return GrowthErrors(scale * math.sqrt(final), (scale * np.sqrt(total)).tolist())
