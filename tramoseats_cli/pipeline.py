"""The adjustment of one series: a pure function of the series and the spec."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .adjustment import Adjustment, Decomposition
from .components import combine
from .diagnostics import quality
from .diagnostics.residuals import ResidualDiagnostics, diagnose
from .errors import SpecError
from .final import FinalSeries, restore_effects
from .journal import Journal
from .methods.inertia import forecast_function
from .seats import decomposition as seats
from .seats.analysis import Analysis, analyse
from .seats.approximation import decomposable_model
from .series import Series
from .spec import Spec
from .tramo.preparation import given_coefficients, starting_orders
from .tramo.regarima import fit_regarima
from .tramo.result import RegArima


def adjust(series: Series | Any, spec: Spec | None = None) -> Adjustment:
    """Adjust a Series, or a pandas Series with dates for its index. Without a spec, RSA=4 applies."""
    series = series if isinstance(series, Series) else Series.from_pandas(series)
    return preadjust(series, spec or Spec(RSA=4))()


def preadjust(series: Series, spec: Spec) -> Callable[[], Adjustment]:
    """Run TRAMO, and return the function that does the rest."""
    journal = Journal()
    return partial(_complete, fit_regarima(series, spec, journal), spec, journal)


def _complete(regarima: RegArima, spec: Spec, journal: Journal) -> Adjustment:
    decomposition = decompose(regarima, spec, journal)
    final = restore_effects(decomposition.components if decomposition else None, regarima, spec.method)
    _warn_if_negative(regarima.series, final, journal)
    residuals = diagnose(regarima.fit, regarima.mean, spec.output.ljung_box_lags, spec.output.autocorrelations)
    return Adjustment(
        spec=spec,
        regarima=regarima,
        decomposition=decomposition,
        final=final,
        residuals=residuals,
        quality=_grade(regarima, decomposition, final, residuals),
        forecast_function=forecast_function(regarima.model, regarima.linearised[: len(regarima.series)], regarima.mean),
        decisions=journal.decisions,
        warnings=journal.warnings,
    )


def decompose(regarima: RegArima, spec: Spec, journal: Journal) -> Decomposition | None:
    if not spec.method.enabled:
        return None
    if spec.method.name == "SEATS":
        return seats.decompose(regarima, spec.seats, journal)
    from .methods import filtering, structural

    if spec.method.name == "BSM":
        return structural.structural(
            regarima, spec.structural, spec.is_written("BIAS") and spec.seats.bias != 0, journal
        )
    return (
        filtering.x11_arima(regarima, spec.x11, journal) if spec.method.name == "X11" else filtering.classical(regarima)
    )


def analyse_spec(spec: Spec, sigma: float, journal: Journal) -> Analysis:
    """SEATS's analysis of the model that a spec gives, without data."""
    if spec.identification.is_automatic or spec.transformation.choice < 0:
        raise SpecError("automatic choices need data; give the orders and coefficients instead of RSA", parameter="RSA")
    frequency = spec.sample.frequency or 12
    given = given_coefficients(spec, starting_orders(spec, frequency, journal), frequency, 2, journal)
    assert given is not None
    return analyse(decomposable_model(given.model, spec.seats, None, journal), sigma, spec.transformation.choice == 0)


def _warn_if_negative(series: Series, final: FinalSeries, journal: Journal) -> None:
    negative = final.sa[: len(series)] < 0
    if negative.any() and not (series.values < 0).any():
        journal.warn(
            f"The SA series is negative in {negative.sum()} periods, first {series.label(int(negative.argmax()))}, "
            "although the original never is: an additive adjustment does not know that bound."
        )


def _grade(
    regarima: RegArima, decomposition: Decomposition | None, final: FinalSeries, residuals: ResidualDiagnostics
) -> quality.Quality:
    series, n, log = regarima.series, len(regarima.series), regarima.log
    checks = quality.model_checks(residuals, len(regarima.outliers), n)
    if decomposition is not None:
        parts = decomposition.components
        seasonal, irregular = parts.seasonal[:n], combine(parts.irregular[:n], parts.transitory[:n], log)
        seasonal, irregular = (np.log(seasonal), np.log(irregular)) if log else (seasonal, irregular)
        # Filtering leaves more rounding error than differencing does.
        resolution = 1000 * regarima.fit.design.resolution
        checks += quality.leftover_checks(series, regarima.linearised[:n] - seasonal, irregular, resolution)
        adjusted = combine(final.sa[:n], final.separate[:n], log)
        checks.append(quality.annual_totals_check(series, final.interpolated[:n], adjusted))
    return quality.Quality(checks)
