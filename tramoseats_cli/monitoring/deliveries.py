"""A series' data against those last published: are they the same, the same series, or cut short?"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ..dates import Edge
from ..revision.measures import SAME, common_dates, rebasing
from ..series import Array, Series
from ..spec import Spec

LARGEST_LOSS = 0.2  # the share of its observations that a series may lose, if not at its end
SAME_SHARE, FEWEST_SAME = 0.5, 8  # of the observations that it had, zeros apart; the others may have been revised
PROBES = 8

DatedValue: TypeAlias = tuple[int, int, float]  # the frequency, the period since year 0, and the value


def are_same(old: Series, new: Series) -> bool:
    has_same_dates = (old.start, len(old)) == (new.start, len(new))
    return has_same_dates and np.allclose(old.values, new.values, rtol=SAME, atol=0, equal_nan=True)


def has_only_grown(old: Series, new: Series) -> bool:
    """Whether the new data are the old ones, with any number of further periods."""
    return len(new) >= len(old) and are_same(old, Series(new.values[: len(old)], new.start, new.frequency))


def share_values(old: Series, new: Series) -> bool:
    """Whether so many of the old values are still there that the two must be one series."""
    then, dates = common_dates(old, new)
    before = _coarse_values(old)
    same = np.count_nonzero(before[then] == _coarse_values(new)[dates])
    return bool(same >= max(FEWEST_SAME, SAME_SHARE * np.count_nonzero(~np.isnan(before))))


def continues(old: Series, new: Series) -> bool:
    """Whether the new data are the old ones, perhaps longer, partly revised or rebased."""
    return has_only_grown(old, new) or share_values(old, new) or rebasing(old, new) != 1


def dated_values(series: Series) -> list[DatedValue]:
    """Return the observations by which a series can be recognised."""
    dated = enumerate(_coarse_values(series).tolist(), series.start.ordinal())
    return [(series.frequency, date, value) for date, value in dated if value == value]


def probes(series: Series) -> tuple[DatedValue, ...]:
    """Return a few of those observations, spread over the series."""
    values = dated_values(series)
    return tuple(values[:: len(values) // PROBES + 1])


def _coarse_values(series: Series) -> Array:
    """Round to about seven digits, which survive a spreadsheet. A zero identifies no series, so it becomes NaN."""
    mantissas, exponents = np.frexp(np.where(series.values == 0, np.nan, series.values))
    return np.ldexp(mantissas.astype(np.float32).astype(float), exponents)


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
