"""How far a series lies from its previous release: its revisions in percent, and any change of base."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..dates import Period
from ..final import Figures
from ..series import Array, Series
from ..stored import Stored
from .stored_model import StoredModel

PUBLISHED_COLUMNS = ("sa", "benchmarked")  # an office publishes either, so every rule about revisions looks at both
PRINTED_PRECISION = 1e-11  # of a value: the previous release is known only to the CSV file's twelve digits
NOTICEABLE = 0.005  # percent; a smaller revision is printed as zero

REBASED_SHARE, FEWEST_REBASED = 0.75, 8  # of the observations that both have; the others may have been revised too
SMALLEST_REBASING = 0.002
# New weights come with a new base, so the ratios may scatter: by this share of the rebasing, up to that limit.
SCATTER, LARGEST_SCATTER = 0.1, 0.01
MOST_DECIMALS = 6
SAME = 1e-10  # values with a smaller relative difference are the same


class Revision(Stored):
    """The largest changes to a published column: of its level in percent, and of its growth in percentage points."""

    sa: float
    sa_date: str
    growth: float
    growth_date: str
    column: str = "sa"

    @property
    def subject(self) -> str:
        return "SA" if self.column == "sa" else self.column

    @property
    def is_noticeable(self) -> bool:
        return abs(self.sa) >= NOTICEABLE

    def beyond(self, limit: float) -> str:
        return f"would move by {self.sa:+.3g}% in {self.sa_date}, beyond {limit:g}%"


class Revisions(NamedTuple):
    """The revision of a series at each date of its new release. It is NaN where either release has no value."""

    percent: Array
    growth: Array  # in percentage points, from the second date on
    is_relative: bool  # to each previous value; if some value is not positive, the mean size is used instead


def revisions(previous: Series, new: Series, factor: float = 1.0) -> Revisions:
    """Compare two releases date by date. The previous one is first multiplied by the `factor` of a rebasing."""
    then, dates = common_dates(previous, new)
    old, now = np.full(len(new), np.nan), new.values
    old[dates] = factor * previous.values[then]
    old = np.where(np.abs(now - old) <= PRINTED_PRECISION * np.abs(now), now, old)
    changes = now - old
    common = np.isfinite(changes)
    if (old[common] > 0).all() and (now[common] > 0).all():
        with np.errstate(divide="ignore", invalid="ignore"):
            return Revisions(100 * changes / old, 100 * (now[1:] / now[:-1] - old[1:] / old[:-1]), True)
    percent = 100 * changes / (np.abs(old[common]).mean() or 1.0)
    return Revisions(percent, np.diff(percent), False)


def largest_revision(before: Figures, now: Figures, columns: tuple[str, ...] = PUBLISHED_COLUMNS) -> Revision | None:
    """Return the revision of the column that moved most, or None if the releases share fewer than two dates."""
    return larger(*[_revision_of(before.sample(column), now.sample(column), column) for column in columns])


def larger(*candidates: Revision | None) -> Revision | None:
    return max(filter(None, candidates), key=lambda revision: abs(revision.sa), default=None)


def _revision_of(previous: Series, new: Series, column: str) -> Revision | None:
    percent, growth, _ = revisions(previous, new)
    if np.isnan(growth).all():
        return None
    at, growth_at = int(np.nanargmax(np.abs(percent))), int(np.nanargmax(np.abs(growth)))
    return Revision(
        sa=percent[at],
        sa_date=new.label(at),
        growth=growth[growth_at],
        growth_date=new.label(growth_at + 1),
        column=column,
    )


def common_dates(old: Series, new: Series) -> tuple[slice, slice]:
    """Return the positions of the shared dates in each series. Series of different frequencies share none."""
    shift = old.start.ordinal() - new.start.ordinal()
    first = max(shift, 0)
    stop = max(min(shift + len(old), len(new)), first) if old.frequency == new.frequency else first
    return slice(first - shift, stop - shift), slice(first, stop)


def rebasing(old: Series, new: Series, fewest: int = FEWEST_REBASED) -> float:
    """Return the factor by which the series as a whole was multiplied, or 1 if it was not."""
    before, now = _comparable(old, new)
    if len(before) < fewest or (before == now).mean() > 1 - REBASED_SHARE:
        return 1.0
    factor = median_ratio(old, new)
    if not 0 < factor < math.inf or abs(math.log(factor)) < SMALLEST_REBASING:
        return 1.0
    scatter = min(SCATTER * abs(math.log(factor)), LARGEST_SCATTER)
    rounding = (_last_digit(now) + factor * _last_digit(before)) / 2
    fits = np.abs(now - factor * before) <= rounding + scatter * np.abs(now)
    if fits.mean() < REBASED_SHARE:
        return 1.0
    return float(np.abs(now[fits]).sum() / np.abs(before[fits]).sum()) or 1.0


def rebasing_of_model(model: StoredModel, series: Series) -> float:
    """Return the factor by which the series differs from the year of data that the model keeps."""
    start = Period.from_ordinal(model.estimated_through.ordinal() + 1 - len(model.latest), model.frequency)
    latest = Series(np.array(model.latest, dtype=float), start, model.frequency)
    return rebasing(latest, series, fewest=min(FEWEST_REBASED, max(model.frequency, 4)))


def median_ratio(old: Series, new: Series) -> float:
    """numpy's own median is avoided, since it imports the masked arrays, which cost more than an adjustment."""
    before, now = _comparable(old, new)
    with np.errstate(over="ignore"):
        ratios = np.sort(now / before).tolist()
    return (ratios[(len(ratios) - 1) // 2] + ratios[len(ratios) // 2]) / 2


def _comparable(old: Series, new: Series) -> tuple[Array, Array]:
    """Return the old and the new values at the dates where they have a ratio."""
    then, dates = common_dates(old, new)
    before, now = old.values[then], new.values[dates]
    usable = (np.abs(before) > 0) & ~np.isnan(now)
    return before[usable], now[usable]


def _last_digit(values: Array) -> float:
    """Return the unit that the values are rounded to, or 0 if they are not rounded."""
    for decimals in range(MOST_DECIMALS + 1):
        if (np.abs(values - values.round(decimals)) <= SAME * np.abs(values)).all():
            return 10.0**-decimals
    return 0.0
