"""SEATS as a whole: from TRAMO's result to the components and their analysis."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ..arima.forecast import Forecaster
from ..components import Components, exponentiated, from_logs
from ..journal import Journal
from ..kernels.estimators import sample_moments
from ..kernels.polynomials import centred_differences, inner
from ..series import Array
from ..spec.decomposition import Seats
from ..tramo.result import RegArima
from .analysis import Analysis, Moments, analyse, standard_errors
from .approximation import decomposable_model
from .bias import match_annual_means
from .canonical import CanonicalModel
from .estimators import estimators_of
from .extraction import Estimates, extract
from .linearised import Linearised

YEARS_FOR_ANNUAL_BIAS = 2  # BIAS=-1 needs the whole calendar year after the last one shown


@dataclass(frozen=True, eq=False)
class SeatsDecomposition:
    components: Components
    analysis: Analysis
    mean: float  # of the differenced series, under the model decomposed
    estimates: Estimates  # in the transformed series' unit, before any bias correction
    estimate_moments: dict[str, Moments]
    estimate_correlations: dict[tuple[str, str], float]


def decompose(regarima: RegArima, spec: Seats, journal: Journal) -> SeatsDecomposition:
    data, n, period = Linearised(regarima), len(regarima.series), regarima.series.frequency
    canonical = decomposable_model(regarima.model, spec, data, journal)
    if canonical.seasonal.is_absent and period > 1:
        journal.warn(
            "The model has no seasonal component, so the seasonal factors are neutral but for any calendar effect."
        )
    mean, sigma = data.scale_under(canonical.model)
    estimators, horizon = estimators_of(canonical), _horizon(regarima, spec)
    estimates = extract(canonical, data.values, mean, horizon, estimators)
    if canonical.model is not regarima.model or data.differs_from_fitted:
        estimates = _with_tramos_forecasts(estimates, regarima, horizon)
    analysis = analyse(canonical, sigma, regarima.log, estimators)
    components = _untransformed(estimates, regarima, spec, journal)
    components = replace(components, errors=standard_errors(analysis, estimators, n, horizon))
    stationary = _stationary_estimates(canonical, estimates, data.values)
    return SeatsDecomposition(
        components=components if horizon == regarima.horizon else components.head(n + regarima.horizon),
        analysis=analysis,
        mean=mean,
        estimates=estimates,
        estimate_moments={name: Moments(*sample_moments(x, period, sigma**2)) for name, x in stationary.items()},
        estimate_correlations={(a, b): _correlation(stationary[a], stationary[b]) for a, b in analysis.correlations},
    )


def _horizon(regarima: RegArima, spec: Seats) -> int:
    """The report's tables look a year ahead."""
    period, horizon = regarima.series.frequency, regarima.horizon
    if spec.bias < 0:
        horizon += YEARS_FOR_ANNUAL_BIAS * period
    return max(horizon, period)


def _with_tramos_forecasts(estimates: Estimates, regarima: RegArima, horizon: int) -> Estimates:
    """The series' forecasts stay those of TRAMO's model, and the irregular takes up the difference."""
    n = len(regarima.series)
    extended = Forecaster(regarima.model, n, horizon).extend(regarima.stochastic[:n], regarima.mean or 0.0)
    extended = regarima.with_undefined(extended)
    irregular = extended - estimates.trend - estimates.seasonal - estimates.transitory
    irregular[:n] = estimates.irregular[:n]
    return estimates._replace(irregular=irregular)


def _stationary_estimates(canonical: CanonicalModel, estimates: Estimates, y: Array) -> dict[str, Array]:
    """Each component's estimate over the sample, without its unit roots and its mean."""
    n = len(y)
    series = estimates._asdict()
    series["adjusted"] = y - estimates.seasonal[:n]
    return {name: centred_differences(part.unit_roots, series[name][:n]) for name, part in canonical.components.items()}


def _correlation(x: Array, y: Array) -> float:
    common = min(len(x), len(y))
    x, y = x[-common:], y[-common:]
    scale = math.sqrt(inner(x, x)) * math.sqrt(inner(y, y))
    return inner(x, y) / scale if scale else math.nan


def _untransformed(estimates: Estimates, regarima: RegArima, spec: Seats, journal: Journal) -> Components:
    series = regarima.series
    parts = estimates.trend, estimates.seasonal, estimates.transitory, estimates.irregular
    if not regarima.log:
        return Components(*parts)
    if spec.bias == 0:
        return exponentiated(*parts)
    if spec.bias < 0 and series.frequency != 12:
        journal.warn_unheeded("BIAS=-1 was taken as BIAS=1: it is defined for monthly series only.")
    elif spec.bias < 0:
        matched = match_annual_means(exponentiated(*parts), series.start.period)
        if matched:
            return matched
        journal.warn_unheeded("BIAS=-1 was taken as BIAS=1: it would make the SA series negative.")
    return from_logs(*parts, len(series), series.frequency)
