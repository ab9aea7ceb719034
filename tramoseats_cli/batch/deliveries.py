"""A series' data against those last published: are they the same, rebased, or cut short?"""

from __future__ import annotations

import math

import numpy as np

from ..dates import Edge, Period
from ..series import Array, Series
from ..spec import Spec
from ..studies.choices import Choices
from .monitoring import common_dates

LARGEST_LOSS = 0.2  # the share of its observations that a series may lose, if not at its end
REBASED_SHARE, FEWEST_REBASED = 0.75, 8  # of the observations that both have; the others may have been revised too
SMALLEST_REBASING = 0.002
# New weights come with a new base, so the ratios may scatter: by this share of the rebasing, up to that limit.
SCATTER, LARGEST_SCATTER = 0.1, 0.01
MOST_DECIMALS = 6
SAME = 1e-10  # a relative difference; the data of an adopted folder have the CSV file's twelve digits


def are_same(old: Series, new: Series) -> bool:
    has_same_dates = (old.start, len(old)) == (new.start, len(new))
    return has_same_dates and np.allclose(old.values, new.values, rtol=SAME, atol=0, equal_nan=True)


def loss(old: Series, new: Series, spec: Spec) -> str | None:
    """In words, if the series lacks its last observations or many others. What the spec leaves out is not missed."""
    if old.frequency != new.frequency:
        ends = [(series.start.ordinal() + len(series)) / series.frequency for series in (old, new)]
        is_earlier = ends[0] - ends[1] >= 1 / min(old.frequency, new.frequency)
        return _ends_earlier(new.label(len(new) - 1), old.label(len(old) - 1)) if is_earlier else None
    had, (then, dates) = ~np.isnan(old.values), common_dates(old, new)
    if spec.sample.first:
        had[: max(old.position(spec.sample.first, "FIRSTOBS", Edge.FIRST), 0)] = False
    if spec.sample.last:
        had[max(old.position(spec.sample.last, "LASTOBS", Edge.LAST) + 1, 0) :] = False
    lacks = had.copy()
    lacks[then] &= np.isnan(new.values[dates])
    if not lacks.any():
        return None
    known, lost, last = np.flatnonzero(~np.isnan(new.values)), np.flatnonzero(lacks), int(np.flatnonzero(had)[-1])
    if len(known) and new.date(int(known[-1])) < old.date(last):
        return _ends_earlier(new.label(int(known[-1])), old.label(last))
    if len(lost) > LARGEST_LOSS * had.sum():
        span = f"from {old.label(int(lost[0]))} to {old.label(int(lost[-1]))}"
        return f"{len(lost)} of the {had.sum()} observations that were published are gone, {span}"
    return None


def _ends_earlier(now: str, before: str) -> str:
    return f"its data end in {now}, but were published up to {before}"


def rebasing_of_model(model: Choices, series: Series) -> float:
    """Judged by the year of data that the model holds."""
    start = Period.from_ordinal(model.estimated_through.ordinal() + 1 - len(model.latest), model.frequency)
    latest = Series(np.array(model.latest, dtype=float), start, model.frequency)
    return rebasing(latest, series, fewest=min(FEWEST_REBASED, max(model.frequency, 4)))


def rebasing(old: Series, new: Series, fewest: int = FEWEST_REBASED) -> float:
    """The factor by which the series as a whole was multiplied, or 1."""
    then, dates = common_dates(old, new)
    before, now = old.values[then], new.values[dates]
    usable = (np.abs(before) > 0) & ~np.isnan(now)
    before, now = before[usable], now[usable]
    if len(before) < fewest or (before == now).mean() > 1 - REBASED_SHARE:
        return 1.0
    with np.errstate(over="ignore"):
        factor = float(np.median(now / before))
    if not 0 < factor < math.inf or abs(math.log(factor)) < SMALLEST_REBASING:
        return 1.0
    scatter = min(SCATTER * abs(math.log(factor)), LARGEST_SCATTER)
    rounding = (_last_digit(now) + factor * _last_digit(before)) / 2
    fits = np.abs(now - factor * before) <= rounding + scatter * np.abs(now)
    if fits.mean() < REBASED_SHARE:
        return 1.0
    return float(np.abs(now[fits]).sum() / np.abs(before[fits]).sum()) or 1.0


def _last_digit(values: Array) -> float:
    """The unit that the values are rounded to, or 0."""
    for decimals in range(MOST_DECIMALS + 1):
        if np.allclose(values, values.round(decimals), rtol=SAME, atol=0):
            return 10.0**-decimals
    return 0.0
