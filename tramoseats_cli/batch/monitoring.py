"""A result against the last one published: how far the figures moved, and which observations look wrong."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..components import bounded_exp
from ..final import Figures
from ..reports.table import period_of
from ..series import Array, Series
from .findings import Doubt, Jump, Movement, Record

SUSPECT_Z = 4.0  # standard errors
LARGEST_Z = 1000.0
REVISIONS_NAMED = 3
CORRECTED = 0.5  # a value is, once it lies no more than this share as far from what was expected
SAME_VALUE = 1e-9  # a relative difference; the history has twelve digits


class Outlook(Record):
    """What a model expects of the next data, on the transformed scale."""

    log: bool
    residual_sd: float
    forecasts: tuple[float, ...] = ()
    errors: tuple[float, ...] = ()

    @classmethod
    def of(cls, adjustment: Adjustment) -> Outlook:
        regarima = adjustment.regarima
        return cls(
            log=adjustment.log,
            residual_sd=regarima.fit.residual_sd,
            forecasts=regarima.extended[len(regarima.series) :].tolist(),
            errors=[float(f"{error:.4g}") for error in regarima.forecast_errors.tolist()],  # type: ignore[arg-type]
        )

    def distance(self, values: Array, expected: Array) -> Array:
        """On the transformed scale. It is infinite where the logs of only one of them exist."""
        if not self.log:
            return values - expected
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(np.maximum(values, 0) / expected)


class Published(NamedTuple):
    """A series' figures as they stand, and the `factor` by which the data were rebased since."""

    figures: Figures
    outlook: Outlook
    factor: float = 1.0

    @property
    def unit(self) -> float:
        """What the rebasing does to a standard error."""
        return 1.0 if self.outlook.log else self.factor


def common_dates(old: Series, new: Series) -> tuple[slice, slice]:
    """The positions in each. There are none if the frequencies differ."""
    shift = old.start.ordinal() - new.start.ordinal()
    first = max(shift, 0)
    stop = max(min(shift + len(old), len(new)), first) if old.frequency == new.frequency else first
    return slice(first - shift, stop - shift), slice(first, stop)


def larger(*movements: Movement | None) -> Movement | None:
    return max(filter(None, movements), key=lambda moved: abs(moved.sa), default=None)


def movement(before: Figures, now: Figures, column: str = "sa") -> Movement | None:
    """Over the dates that both runs have. Percentages are of the mean size if the series is not positive throughout."""
    earlier, later = before.sample(column), now.sample(column)
    then, dates = common_dates(earlier, later)
    old, new = earlier.values[then], later.values[dates]
    known = np.count_nonzero(~np.isnan(old + new))  # only the last ones can be empty, or all
    old, new = old[:known], new[:known]
    if known < 2:
        return None
    if min(old.min(), new.min()) > 0:
        levels, growth = new / old - 1, new[1:] / new[:-1] - old[1:] / old[:-1]
    else:
        levels = (new - old) / (np.abs(old).mean() or 1.0)
        growth = np.diff(levels)
    at, growth_at = int(np.abs(levels).argmax()), int(np.abs(growth).argmax())
    return Movement(
        sa=100 * levels[at],
        sa_date=later.label(dates.start + at),
        growth=100 * growth[growth_at],
        growth_date=later.label(dates.start + 1 + growth_at),
        column=column,
    )


def jumps(before: Published, series: Series) -> dict[Doubt, Jump]:
    """The new observations that lie far from what was forecast for them."""
    outlook, found = before.outlook, {}
    if before.figures.start.frequency != series.frequency:
        return {}
    start = series.position(before.figures.start) + before.figures.observed
    forecasts = np.array(outlook.forecasts)
    forecasts = before.factor * (bounded_exp(forecasts) if outlook.log else forecasts)
    for at, (forecast, error) in enumerate(zip(forecasts, outlook.errors, strict=True), start):
        if not 0 <= at < len(series) or np.isnan(value := series.values[at]):
            continue
        distance = float(outlook.distance(value, forecast))
        if abs(distance) > SUSPECT_Z * before.unit * error:
            z = _bounded(distance, before.unit * error)
            words = f"is {_number(value)}, {distance_in_words(z)} from its forecast of {_number(forecast)}"
            found[_doubt(series, at, forecast, words)] = Jump(date=series.label(at), z=z)
    return found


def revisions(before: Published, series: Series) -> list[Doubt]:
    """The published observations that were revised by far more than the series moves in a period, the worst first.

    A value that comes nearer to its trend and seasonal is a correction, and is not among them.
    """
    outlook, columns = before.outlook, before.figures.columns
    then, dates = common_dates(before.figures.sample("original"), series)
    old, new = before.factor * columns["interpolated"][then], series.values[dates]
    is_revised = np.abs(new - old) > SAME_VALUE * np.abs(old)
    if not is_revised.any():
        return []
    trend, seasonal = columns["trend"][then], columns["seasonal"][then]
    usual = before.factor * (trend * seasonal if outlook.log else trend + seasonal)
    sd = before.unit * outlook.residual_sd
    distances = outlook.distance(new, old)
    is_far = (np.abs(distances) > SUSPECT_Z * sd) & is_revised
    is_correction = np.abs(outlook.distance(new, usual)) < np.abs(outlook.distance(old, usual))
    doubts = []
    for at in sorted(np.flatnonzero(is_far & ~is_correction).tolist(), key=lambda at: -abs(distances[at])):
        size = distance_in_words(_bounded(distances[at], sd))
        words = f"was revised from {_number(old[at])} to {_number(new[at])}, by {size}"
        doubts.append(_doubt(series, dates.start + at, old[at], words))
    return doubts


def revision_messages(doubts: list[Doubt]) -> tuple[str, ...]:
    messages = [doubt.message for doubt in doubts[:REVISIONS_NAMED]]
    if dates := [doubt.date for doubt in doubts[REVISIONS_NAMED:]]:
        messages.append(f"{len(dates)} more such revisions, from {min(dates)} to {max(dates)}")
    return tuple(messages)


def remaining(doubts: Iterable[Doubt], before: Published, series: Series) -> list[Doubt]:
    """Those of the last year whose values have not been corrected."""
    old, kept = before.figures.sample("original"), []
    for doubt in doubts if old.frequency == series.frequency else ():
        date, age = period_of(doubt.date), len(series) - 1 - series.position(period_of(doubt.since))
        then, now = old.position(date), series.position(date)
        if age < series.frequency and 0 <= then < len(old) and 0 <= now < len(series):
            was, expected = before.factor * old.values[then], before.factor * doubt.expected
            if abs(series.values[now] - expected) > CORRECTED * abs(was - expected):
                kept.append(doubt.model_copy(update={"expected": expected}))
    return kept


def _doubt(series: Series, at: int, expected: float, words: str) -> Doubt:
    is_positive = min(expected, np.nanmin(series.values)) > 0
    size = expected if is_positive else max(abs(expected), np.nanmean(np.abs(series.values)))
    return Doubt(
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


def distance_in_words(z: float) -> str:
    size = f"{abs(z):.1f}" if abs(z) < LARGEST_Z else f"over {LARGEST_Z:g}"
    return f"{size} standard errors"
