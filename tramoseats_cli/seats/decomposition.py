"""SEATS as a whole: from TRAMO's result to the components and their analysis."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arima.fit import Design, Fit, evaluate, fit_from_scratch
from ..arima.forecast import Forecaster
from ..arima.model import Orders
from ..arima.polynomial import difference
from ..components import Components, bounded_exp, from_logs
from ..journal import Journal
from ..kernels.estimators import sample_moments
from ..kernels.polynomials import centred_differences, inner
from ..series import Array
from ..spec.decomposition import Seats
from ..tramo.result import RegArima
from .analysis import Analysis, Moments, analyse
from .approximation import decomposable_model
from .bias import match_annual_means
from .canonical import ABSENT
from .extraction import Estimates, extract


@dataclass(frozen=True, eq=False)
class SeatsDecomposition:
    components: Components
    analysis: Analysis
    estimates: Estimates  # in the transformed series' unit, before any bias correction
    estimate_moments: dict[str, Moments]
    estimate_correlations: dict[tuple[str, str], float]


def decompose(regarima: RegArima, spec: Seats, journal: Journal) -> SeatsDecomposition:
    n, period = len(regarima.series), regarima.series.frequency
    canonical = decomposable_model(regarima.model, spec, lambda orders: _refit(regarima, orders).model, journal)
    if canonical.seasonal is ABSENT and period > 1:
        journal.warn(
            "The model has no seasonal component, so the seasonal factors are neutral but for any calendar effect."
        )
    mean, sigma = regarima.mean or 0.0, regarima.fit.residual_sd
    if canonical.model is not regarima.model:
        fit = evaluate(canonical.model, _design(regarima, canonical.model.orders))
        mean, sigma = sum(fit.beta), sigma * (fit.ssq / regarima.fit.ssq) ** 0.5

    # The tables look a year ahead, and BIAS=-1 needs the whole year after the last one shown.
    horizon, y = max(regarima.horizon + 2 * period * (spec.bias < 0), period), regarima.linearised[:n]
    estimates = extract(canonical, y, mean, horizon)
    if canonical.model is not regarima.model:  # TRAMO's forecasts stand, and the irregular takes up the difference
        forecasts = Forecaster(regarima.model, n, horizon).extend(y, regarima.mean or 0.0)
        estimates.irregular[n:] = (forecasts - estimates.trend - estimates.seasonal - estimates.transitory)[n:]

    analysis = analyse(canonical, sigma, regarima.log)
    errors = {name: analysis.standard_errors(name, n, horizon) for name in analysis.final_variances}
    components = replace(_untransformed(estimates, regarima, spec, journal), errors=errors)
    series = estimates._asdict() | {"adjusted": y - estimates.seasonal[:n]}
    stationary = {
        name: centred_differences(part.unit_roots, series[name][:n]) for name, part in canonical.components.items()
    }
    return SeatsDecomposition(
        components if horizon == regarima.horizon else components.head(n + regarima.horizon),
        analysis,
        estimates,
        {name: Moments(*sample_moments(x, period, sigma**2)) for name, x in stationary.items()},
        {(a, b): _correlation(stationary[a], stationary[b]) for a, b in analysis.correlations},
    )


def _correlation(x: Array, y: Array) -> float:
    common = min(len(x), len(y))
    x, y = x[-common:], y[-common:]
    return inner(x, y) / (math.sqrt(inner(x, x)) * math.sqrt(inner(y, y)) or math.nan)


def _design(regarima: RegArima, orders: Orders) -> Design:
    """The linearised series, with the mean unless more differences have made it needless."""
    own = regarima.model.orders
    w = difference(regarima.linearised[: len(regarima.series)], orders.d, orders.bd, regarima.series.frequency)
    has_mean = regarima.mean is not None and orders.d + orders.bd <= own.d + own.bd
    return Design.of(w, *[np.ones(len(w))] * has_mean, resolution=regarima.fit.design.resolution)


def _refit(regarima: RegArima, orders: Orders) -> Fit:
    return fit_from_scratch(orders, regarima.series.frequency, _design(regarima, orders))


def _untransformed(estimates: Estimates, regarima: RegArima, spec: Seats, journal: Journal) -> Components:
    series = regarima.series
    trend, seasonal, transitory, irregular, _ = estimates
    if not regarima.log:
        return Components(trend, seasonal, transitory, irregular)
    if spec.bias < 1:
        plain = Components(bounded_exp(trend), bounded_exp(seasonal), bounded_exp(transitory), bounded_exp(irregular))
        if spec.bias == 0:
            return plain
        if series.frequency == 12 and (matched := match_annual_means(plain, series.start.period)):
            return matched
        why = (
            "it would make the SA series negative"
            if series.frequency == 12
            else "it is defined for monthly series only"
        )
        journal.warn(f"BIAS=-1 was taken as BIAS=1: {why}.")
    return from_logs(trend, seasonal, transitory, irregular, len(series), series.frequency)
