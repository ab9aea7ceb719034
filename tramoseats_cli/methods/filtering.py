"""The moving-average methods on TRAMO's linearised series: X-11-ARIMA (Espasa 1984) and the classical decomposition."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arima.forecast import Forecaster
from ..arima.model import Sarima
from ..components import Components, neutral, remove
from ..errors import ModelError, SpecError
from ..journal import Journal
from ..series import Array
from ..spec import decomposition as specs
from ..tramo.result import RegArima
from .moving_averages import SEASONAL_WEIGHTS, centred_average
from .x11 import X11, Result

FEWEST_YEARS = 3
# Standard X-11 suits the airline model with these coefficients (the paper's section 5, with our signs reversed).
STANDARD_THETA, STANDARD_BTHETA = 0.34, 0.42
SIGNIFICANT_T = 1.645  # one-sided, at 5%


@dataclass(frozen=True, eq=False)
class X11Decomposition:
    components: Components
    mode: str
    backcasts: int
    sigma_limits: tuple[float, ...]
    trend_filter: int
    ic_ratio: float
    seasonal_filters: list[str]
    moving_seasonality_ratio: float
    extreme_weights: dict[str, float]  # by date, of the observations with less than full weight


@dataclass(frozen=True, eq=False)
class ClassicalDecomposition:
    components: Components
    mode: str
    seasonal_indices: list[float]  # from the first period of the year on


def x11_arima(regarima: RegArima, spec: specs.X11, journal: Journal) -> X11Decomposition:
    series, back = regarima.series, spec.backcasts
    n, s = len(series), series.frequency
    if s not in (4, 12):
        raise SpecError(f"METHOD='X11' takes monthly and quarterly series, not {s} periods a year", parameter="METHOD")
    if len(spec.seasonal_filters) not in (0, 1, s):
        raise SpecError(
            f"SEASONALMA has {len(spec.seasonal_filters)} filters; give one, or {s}", parameter="SEASONALMA"
        )
    _check_length(regarima, "X11")
    length = _trend_from_model(regarima, journal) if spec.trend_filter == "MODEL" else spec.trend_filter
    from_model = _seasonal_from_model(regarima, journal) if "model" in spec.seasonal_filters else ""
    filters = [from_model if name == "model" else name for name in spec.seasonal_filters]
    first_period, observed = series.date(-back).period - 1, slice(back, back + n)
    x = _extended(regarima, back, regarima.horizon)
    x11 = X11(s, first_period, regarima.log, observed, spec.sigma_limits, length, tuple(filters) or (None,))
    try:
        with np.errstate(divide="raise", over="raise", invalid="raise"):
            result = x11.run(x)
    except FloatingPointError:
        raise ModelError(
            "METHOD='X11' overflows on this series with its forecasts; lower NPRED, or use LAM=1"
        ) from None
    if length is None:
        journal.decide("trend filter", f"Henderson {result.trend_length}", f"I/C ratio {result.trend_ratio:.2f}")
    if not filters:
        ratio = result.seasonality_ratio
        evidence = "too few years for the ratio" if np.isnan(ratio) else f"moving seasonality ratio {ratio:.2f}"
        journal.decide("seasonal filter", result.seasonal_filters[0], evidence)
    _warn_of_substitutes(result, regarima, back, journal)
    return X11Decomposition(
        _components(x[back:], result.trend[back:], result.seasonal[back:], regarima.log),
        _mode(regarima),
        back,
        spec.sigma_limits,
        result.trend_length,
        result.trend_ratio,
        result.seasonal_filters,
        result.seasonality_ratio,
        {series.label(at): weight for at, weight in enumerate(result.weights[observed].tolist()) if weight < 1},
    )


def _warn_of_substitutes(result: Result, regarima: RegArima, back: int, journal: Journal) -> None:
    series = regarima.series
    years = len(result.trend) // series.frequency
    for asked, used in zip(result.asked_filters, result.seasonal_filters, strict=True):
        too_few = f"{years} years, forecasts included, are too few for the {asked} seasonal filter"
        if used != asked:
            journal.warn(f"X-11 used a stable seasonal: {too_few}.")
        elif used != "stable" and years < len(SEASONAL_WEIGHTS[used][0]) - 1:
            journal.warn(f"X-11 gave the middle years a stable seasonal: {too_few}.")
    if result.replaced_trend:
        journal.warn(
            f"X-11's trend was not positive in {len(result.replaced_trend)} periods, first "
            f"{series.label(result.replaced_trend[0] - back)}; the mean of its neighbours was used. "
            "Outliers at the extreme values, or LAM=1, would avoid that."
        )


def classical(regarima: RegArima) -> ClassicalDecomposition:
    """The trend is a centred year's average, and the seasonal is each period's mean ratio or difference to it."""
    n, s, log = len(regarima.series), regarima.series.frequency, regarima.log
    if s == 1:
        raise SpecError("METHOD='CLASSICAL' needs more than one period a year", parameter="METHOD")
    _check_length(regarima, "CLASSICAL")
    half, length = s // 2, n + regarima.horizon
    extended = _extended(regarima, half, regarima.horizon + half)
    x, trend = extended[half:-half], centred_average(extended, s)
    # Backcasts and forecasts complete the trend's ends, but have no say in the seasonal.
    detrended = remove(x, trend, log)[half : n - half]
    periods = (regarima.series.start.period - 1 + np.arange(length)) % s
    indices = np.array([detrended[periods[half : n - half] == period].mean() for period in range(s)])
    indices = remove(indices, indices.mean(), log)
    return ClassicalDecomposition(_components(x, trend, indices[periods], log), _mode(regarima), indices.tolist())


def _check_length(regarima: RegArima, method: str) -> None:
    needed = FEWEST_YEARS * regarima.series.frequency
    if len(regarima.series) < needed:
        raise ModelError(f"the series is too short: METHOD='{method}' needs {needed} observations")


def _mode(regarima: RegArima) -> str:
    return "multiplicative" if regarima.log else "additive"


def _extended(regarima: RegArima, back: int, ahead: int) -> Array:
    """The linearised series in its own unit, between its backcasts and its forecasts."""
    y, mean = regarima.stochastic[: len(regarima.series)], regarima.mean or 0.0
    forecaster = Forecaster(regarima.model, len(y), ahead, back)
    extended = np.concatenate([forecaster.backcasts(y, back, mean), forecaster.extend(y, mean)])
    return regarima.untransformed(regarima.with_undefined(extended, back))


def _components(x: Array, trend: Array, seasonal: Array, log: bool) -> Components:
    return Components(trend, seasonal, neutral(len(x), log), remove(remove(x, seasonal, log), trend, log))


def _trend_from_model(regarima: RegArima, journal: Journal) -> int:
    side, evidence = _against_standard(regarima, "TH(1)", STANDARD_THETA)
    length = ((9, 13, 23) if regarima.series.frequency == 12 else (5, 5, 7))[side + 1]
    journal.decide("trend filter", f"Henderson {length}", evidence)
    return length


def _seasonal_from_model(regarima: RegArima, journal: Journal) -> str:
    side, evidence = _against_standard(regarima, "BTH(1)", STANDARD_BTHETA)
    name = ("3x3", "x11default", "3x9")[side + 1]
    journal.decide("seasonal filter", name, evidence)
    return name


def _against_standard(regarima: RegArima, name: str, standard: float) -> tuple[int, str]:
    """Whether the model's memory is significantly shorter (-1) or longer (1) than the one that standard X-11 suits.

    One less the first pi-weight of the regular or the seasonal factor is the smoothing constant: theta in an airline
    model.
    """
    model: Sarima = regarima.model
    ar, d, ma = (
        (model.phi, model.orders.d, model.theta) if name == "TH(1)" else (model.bphi, model.orders.bd, model.btheta)
    )
    value = 1 - (d - sum(ar[:1]) + sum(ma[:1]))
    errors = dict(zip(model.orders.coefficient_names(), regarima.fit.arma_errors, strict=True))
    error = errors.get(name, np.nan) if errors.get(name, 0) > 0 else len(regarima.series) ** -0.5
    t = (value - standard) / error
    side = int(t > SIGNIFICANT_T) - int(t < -SIGNIFICANT_T)
    return side, f"smoothing constant {value:.3f} against {standard}, t {t:.2f}"
