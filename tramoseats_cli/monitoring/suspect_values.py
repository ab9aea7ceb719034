"""Observations that look like data errors, judged by the last published result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..components import bounded_exp
from ..dates import Period
from ..diagnostics.distributions import LARGEST_Z, distance_in_words
from ..final import Figures
from ..revision.measures import common_dates
from ..series import Array, Series
from ..stored import Stored
from .findings import Jump, SuspectValue

SUSPECT_Z = 4.0  # standard errors
REVISIONS_NAMED = 3
CORRECTED = 0.5  # a value counts as corrected once its distance from the expected one shrinks to this share
SAME_VALUE = 1e-9  # a relative difference; the history has twelve digits


class Forecast(Stored):
    """What a model expects of the next data, on the transformed scale."""

    log: bool
    residual_sd: float
    forecasts: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()

    @classmethod
    def of(cls, adjustment: Adjustment) -> Forecast:
        regarima = adjustment.regarima
        return cls(
            log=adjustment.log,
            residual_sd=regarima.fit.residual_sd,
            forecasts=regarima.extended[len(regarima.series) :].tolist(),
            errors=[float(f"{error:.4g}") for error in regarima.forecast_errors.tolist()],  # type: ignore[arg-type]
        )

    def distance(self, values: Array, expected: Array) -> Array:
        """Subtract on the transformed scale. Under logs, a value that is not positive is infinitely far."""
        if not self.log:
            return values - expected
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.maximum(values, 0) / expected)


class Expectation(NamedTuple):
    """The published figures and forecasts of a series, and the `factor` by which its data were rebased since."""

    figures: Figures
    forecast: Forecast
    factor: float = 1.0

    @property
    def unit(self) -> float:
        """The factor by which the rebasing multiplies a standard error."""
        return 1.0 if self.forecast.log else self.factor


def jumps(before: Expectation, series: Series) -> dict[SuspectValue, Jump]:
    """The new observations that lie far from what was forecast for them."""
    forecast, found = before.forecast, {}
    if before.figures.start.frequency != series.frequency:
        return {}
    start = series.position(before.figures.start) + before.figures.observed
    forecasts = np.array(forecast.forecasts)
    forecasts = before.factor * (bounded_exp(forecasts) if forecast.log else forecasts)
    for at, (expected, error) in enumerate(zip(forecasts, forecast.errors, strict=True), start):
        if not 0 <= at < len(series) or np.isnan(value := series.values[at]):
            continue
        distance = float(forecast.distance(value, expected))
        if abs(distance) > SUSPECT_Z * before.unit * error:
            z = _bounded(distance, before.unit * error)
            words = f"is {_number(value)}, {distance_in_words(z)} from its forecast of {_number(expected)}"
            found[_suspect_value(series, at, expected, words)] = Jump(date=series.label(at), z=z)
    return found


def wild_revisions(before: Expectation, series: Series) -> list[SuspectValue]:
    """The published observations that were revised by far more than the series moves in a period, the worst first.

    A value that comes nearer to its trend and seasonal is a correction, and is not among them.
    """
    forecast, columns = before.forecast, before.figures.columns
    then, dates = common_dates(before.figures.sample("original"), series)
    old, new = before.factor * columns["interpolated"][then], series.values[dates]
    is_revised = np.abs(new - old) > SAME_VALUE * np.abs(old)
    if not is_revised.any():
        return []
    trend, seasonal = columns["trend"][then], columns["seasonal"][then]
    usual = before.factor * (trend * seasonal if forecast.log else trend + seasonal)
    sd = before.unit * forecast.residual_sd
    distances = forecast.distance(new, old)
    is_far = (np.abs(distances) > SUSPECT_Z * sd) & is_revised
    is_correction = np.abs(forecast.distance(new, usual)) < np.abs(forecast.distance(old, usual))
    suspects = []
    for at in sorted(np.flatnonzero(is_far & ~is_correction).tolist(), key=lambda at: -abs(distances[at])):
        size = distance_in_words(_bounded(distances[at], sd))
        words = f"was revised from {_number(old[at])} to {_number(new[at])}, by {size}"
        suspects.append(_suspect_value(series, dates.start + at, old[at], words))
    return suspects


def revision_messages(suspects: list[SuspectValue]) -> tuple[str, ...]:
    messages = [suspect.message for suspect in suspects[:REVISIONS_NAMED]]
    if dates := [suspect.date for suspect in suspects[REVISIONS_NAMED:]]:
        messages.append(f"{len(dates)} more such revisions, from {min(dates)} to {max(dates)}")
    return tuple(messages)


def uncorrected(suspects: Iterable[SuspectValue], before: Expectation, series: Series) -> list[SuspectValue]:
    """Return the suspect values of the last year that have not been corrected."""
    old, kept = before.figures.sample("original"), []
    for suspect in suspects if old.frequency == series.frequency else ():
        date, age = Period.from_label(suspect.date), len(series) - 1 - series.position(Period.from_label(suspect.since))
        then, now = old.position(date), series.position(date)
        if age < series.frequency and 0 <= then < len(old) and 0 <= now < len(series):
            was, expected = before.factor * old.values[then], before.factor * suspect.expected
            if abs(series.values[now] - expected) > CORRECTED * abs(was - expected):
                kept.append(suspect.replace(expected=expected))
    return kept


def _suspect_value(series: Series, at: int, expected: float, words: str) -> SuspectValue:
    is_positive = min(expected, np.nanmin(series.values)) > 0
    size = expected if is_positive else max(abs(expected), np.nanmean(np.abs(series.values)))
    return SuspectValue(
        message=f"possible data error: {series.label(at)} {words}",
        date=series.label(at),
        expected=expected,
        percent=round(100 * (series.values[at] - expected) / (size or 1), 4),
        since=series.label(len(series) - 1),
    )


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"


def _bounded(distance: float, error: float) -> float:
    return math.copysign(LARGEST_Z, distance) if abs(distance) >= LARGEST_Z * error else distance / error
