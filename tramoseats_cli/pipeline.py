"""The adjustment of one series: a pure function of the series and the spec."""

from __future__ import annotations

from typing import Any

from .adjustment import Adjustment, Decomposition
from .diagnostics.residuals import diagnose
from .errors import InputError, SpecError, kind_of
from .final import restore_effects, with_annual_totals
from .journal import Journal
from .methods.inertia import forecast_function_at
from .review import grade, review_figures
from .seats import decomposition as seats
from .seats.analysis import Analysis, analyse
from .seats.approximation import decomposable_model
from .series import Series
from .spec import Spec
from .tramo.preparation import given_coefficients, starting_orders
from .tramo.regarima import fit_regarima
from .tramo.result import RegArima


def adjust(series: Series | Any, spec: Spec | None = None) -> Adjustment:
    """Adjust one series: fit TRAMO's model, decompose what it leaves, and grade the result. No file is touched.

    Args:
        series: A `Series`, or a pandas Series with a DatetimeIndex or a PeriodIndex.
        spec: What to do with it. Without one, `Spec(RSA=4)` applies.

    Returns:
        The components, the model and the grade. Whatever was replaced or left out is in its `warnings`.

    Raises:
        TsadjError: If the series cannot be adjusted under this spec, as when it is too short.

    >>> values = [114, 114, 93, 94, 117, 120, 92, 95, 118, 119, 91, 94, 117, 120, 89, 92, 118, 123, 89, 95]
    >>> result = adjust(Series(values, start=(2020, 1), frequency=4), Spec(LAM=0, IMEAN=0))
    >>> print(result.orders, result.log)
    (0,1,1)(0,1,1) True
    >>> result.sa[-4:].round().tolist()
    [105.0, 106.0, 106.0, 107.0]
    """
    series, spec, journal = _as_series(series), _as_spec(spec), Journal()
    regarima = fit_regarima(series, spec.barring_given_dates() if spec.outliers.enabled else spec, journal)
    decomposition = decompose(regarima, spec, journal)
    components = decomposition.components if decomposition else None
    final = restore_effects(components, regarima, spec.method)
    review_figures(regarima, components, final, journal)
    final = with_annual_totals(final, regarima, spec.benchmarking, journal)
    residuals = diagnose(
        regarima.fit, regarima.estimated_mean, spec.output.ljung_box_lags, spec.output.autocorrelations
    )
    return Adjustment(
        spec=spec,
        regarima=regarima,
        decomposition=decomposition,
        final=final,
        residuals=residuals,
        quality=grade(regarima, decomposition, final, residuals, journal),
        forecast_function=forecast_function_at(regarima, len(regarima.series)),
        record=journal.record(),
    )


def decompose(regarima: RegArima, spec: Spec, journal: Journal) -> Decomposition | None:
    if not spec.method.enabled:
        return None
    if spec.method.name == "SEATS":
        decomposition = seats.decompose(regarima, spec.seats, journal)
        if spec.arima.model and (used := decomposition.analysis.canonical.model.orders) != regarima.model.orders:
            journal.warn_unheeded(f"MODEL has no admissible decomposition, so SEATS used {used} in its place.")
        return decomposition
    from .methods import filtering, structural

    if spec.method.name == "BSM":
        bias = spec.seats.bias if spec.is_written("BIAS") else 0
        return structural.structural(regarima, spec.structural, bias, journal)
    if spec.method.name == "X11":
        return filtering.x11_arima(regarima, spec.x11, journal)
    return filtering.classical(regarima)


def analyse_spec(spec: Spec, sigma: float, journal: Journal) -> Analysis:
    """SEATS's analysis of the model that a spec gives, without data."""
    if spec.identification.is_automatic or spec.transformation.choice < 0:
        raise SpecError("automatic choices need data; give the orders and coefficients instead of RSA", parameter="RSA")
    frequency = spec.sample.frequency or 12
    given = given_coefficients(spec, starting_orders(spec, frequency, journal), frequency, 2, journal)
    assert given is not None
    return analyse(decomposable_model(given.model, spec.seats, None, journal), sigma, spec.transformation.choice == 0)


def _as_series(series: Any) -> Series:
    if isinstance(series, Series):
        return series
    if hasattr(series, "to_numpy") and hasattr(series, "index"):
        if hasattr(series, "columns"):
            raise InputError("adjust takes one series; give it a column of the DataFrame")
        return Series.from_pandas(series)
    raise InputError(
        f"adjust needs a series with its dates, not {kind_of(series)}; "
        "write Series(values, start=(1949, 1), frequency=12), or give a pandas Series with dates for its index"
    )


def _as_spec(spec: Any) -> Spec:
    if spec is None:
        return Spec(RSA=4)
    if not isinstance(spec, Spec):
        raise SpecError(f"the spec must be a Spec, as in Spec(RSA=4), not {kind_of(spec)}")
    return spec
