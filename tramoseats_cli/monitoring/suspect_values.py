"""Observations that look like data errors, judged by the last published result."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..components import bounded_exp
from ..dates import Period
from ..diagnostics.distributions import LARGEST_Z, distance_in_words
from ..final import Figures
from ..revision.measures import common_dates
from ..series import Array, Series
from ..stored import Stored
from ..tramo.result import RegArima
from .findings import SuspectValue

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
    def of(cls, regarima: RegArima) -> Forecast:
        return cls(
            log=regarima.log,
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


class Deviation(NamedTuple):
    """A new value against its forecast, or a revised value against the one that was published."""

    at: int
    value: float
    expected: float
    error: float  # the standard error, on the transformed scale
    z: float
    is_new: bool

    def words(self, series: Series) -> str:
        date, distance = series.label(self.at), distance_in_words(self.z)
        value, expected = _number(self.value), _number(self.expected)
        if self.is_new:
            return f"{date} is {value}, {distance} from its forecast of {expected}"
        return f"{date} was revised from {expected} to {value}, by {distance}"


def new_values(before: Expectation, series: Series) -> list[Deviation]:
    """Compare each new observation with what was forecast for it."""
    forecast, found = before.forecast, []
    if before.figures.start.frequency != series.frequency:
        return []
    start = series.position(before.figures.start) + before.figures.observed
    forecasts = np.array(forecast.forecasts)
    forecasts = before.factor * (bounded_exp(forecasts) if forecast.log else forecasts)
    for at, (expected, error) in enumerate(zip(forecasts, forecast.errors, strict=True), start):
        if 0 <= at < len(series) and not np.isnan(value := series.values[at]):
            z = _bounded(float(forecast.distance(value, expected)), before.unit * error)
            found.append(Deviation(at, float(value), float(expected), before.unit * error, z, is_new=True))
    return found


def revised_values(before: Expectation, series: Series) -> list[Deviation]:
    """Return the published observations that were revised by far more than the series moves in a period."""
    then, dates = common_dates(before.figures.sample("original"), series)
    old, new = before.factor * before.figures.columns["interpolated"][then], series.values[dates]
    is_revised = np.abs(new - old) > SAME_VALUE * np.abs(old)
    sd, distances = before.unit * before.forecast.residual_sd, before.forecast.distance(new, old)
    far = np.flatnonzero(is_revised & (np.abs(distances) > SUSPECT_Z * sd)).tolist()
    far.sort(key=lambda at: -abs(distances[at]))
    return [Deviation(dates.start + at, new[at], old[at], sd, _bounded(distances[at], sd), is_new=False) for at in far]


def jumps(before: Expectation, series: Series) -> list[SuspectValue]:
    """Return the new observations that lie far from what was forecast for them."""
    return [_suspect_value(series, one) for one in new_values(before, series) if abs(one.z) > SUSPECT_Z]


def wild_revisions(before: Expectation, series: Series) -> list[SuspectValue]:
    """Return the revised values, the worst first, but for corrections: those come nearer to the trend and seasonal."""
    columns, suspects = before.figures.columns, []
    for one in revised_values(before, series):
        then = one.at - series.position(before.figures.start)
        trend, seasonal = columns["trend"][then], columns["seasonal"][then]
        usual = before.factor * (trend * seasonal if before.forecast.log else trend + seasonal)
        now, earlier = np.abs(before.forecast.distance(np.array([one.value, one.expected]), usual))
        if not now < earlier:
            suspects.append(_suspect_value(series, one))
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


def _suspect_value(series: Series, deviation: Deviation) -> SuspectValue:
    at, expected = deviation.at, deviation.expected
    is_positive = min(expected, np.nanmin(series.values)) > 0
    size = expected if is_positive else max(abs(expected), np.nanmean(np.abs(series.values)))
    return SuspectValue(
        message=f"possible data error: {deviation.words(series)}",
        date=series.label(at),
        expected=expected,
        percent=round(100 * (series.values[at] - expected) / (size or 1), 4),
        since=series.label(len(series) - 1),
        z=deviation.z if deviation.is_new else None,
    )


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"


def _bounded(distance: float, error: float) -> float:
    if distance == 0:
        return 0.0
    return math.copysign(LARGEST_Z, distance) if abs(distance) >= LARGEST_Z * error else distance / error
