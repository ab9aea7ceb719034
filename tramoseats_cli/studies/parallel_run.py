"""A parallel run: the results of two programs or of two runs, matched by title and date."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..dates import FREQUENCY_NAMES
from ..methods.growth_rates import touches_zero
from ..revision.measures import Revisions, common_dates, revisions
from ..series import Array, Series

_ADDITIONS = re.compile(r"^'| \(frozen\)$")  # tsadj's guard against formulas, and a mark of JDemetra+ 3


class Gap(NamedTuple):
    """How far the new series lies from the old one. `largest` has its sign, and `mean` is of the sizes."""

    largest: float
    date: str
    mean: float


class Pair(NamedTuple):
    old: Series
    new: Series
    gaps: Revisions
    level: Gap  # in percent
    growth: Gap | None  # in percentage points; None unless two dates in a row are shared
    shared_dates: int
    other_dates: int  # at which only one of the two has a value


class ParallelRun(NamedTuple):
    pairs: list[Pair]  # the largest gap in level first
    only_old: list[str]
    only_new: list[str]
    incomparable: dict[str, str]  # the reason, by title


def compare_results(old: Sequence[Series], new: Sequence[Series]) -> ParallelRun:
    old_left, new_left, pairs, incomparable = list(old), list(new), [], {}
    for key in (str, _plain, _in_latin_1):
        for before, now in _take_partners(old_left, new_left, key):
            if pair := _pair(before, now):
                pairs.append(pair)
            elif before.frequency != now.frequency:
                incomparable[now.title] = (
                    f"it was {FREQUENCY_NAMES[before.frequency]}, and is {FREQUENCY_NAMES[now.frequency]}"
                )
            else:
                incomparable[now.title] = "there is no date at which both have a value"
    pairs.sort(key=lambda pair: -abs(pair.level.largest))
    return ParallelRun(pairs, [one.title for one in old_left], [one.title for one in new_left], incomparable)


def _plain(title: str) -> str:
    """SEATS writes its titles in lower case."""
    return " ".join(_ADDITIONS.sub("", title).casefold().split())


def _in_latin_1(title: str) -> str:
    """The cruncher writes a question mark for any other letter."""
    return _plain(title.encode("latin-1", "replace").decode("latin-1"))


def _take_partners(old: list[Series], new: list[Series], key: Callable[[str], str]) -> list[tuple[Series, Series]]:
    """Take out of both lists the series whose key is that of exactly one series on each side."""
    sides: dict[str, tuple[list[Series], list[Series]]] = defaultdict(lambda: ([], []))
    for side, every in enumerate((old, new)):
        for series in every:
            sides[key(series.title)][side].append(series)
    partners = [(before[0], now[0]) for before, now in sides.values() if len(before) == len(now) == 1]
    taken = {id(series) for pair in partners for series in pair}
    for every in (old, new):
        every[:] = [series for series in every if id(series) not in taken]
    return partners


def _pair(old: Series, new: Series) -> Pair | None:
    gaps = _gaps(old, new)
    if (level := _gap(gaps.percent, new)) is None:
        return None
    shared, values = (int(np.isfinite(one).sum()) for one in (gaps.percent, np.append(old.values, new.values)))
    return Pair(old, new, gaps, level, _gap(gaps.growth, new), shared, values - 2 * shared)


def _gaps(old: Series, new: Series) -> Revisions:
    """A percentage is of the old value if all of those are positive, so that a wrong zero cannot shrink the gaps."""
    gaps, (then, dates) = revisions(old, new), common_dates(old, new)
    before, now, percent = old.values[then], new.values[dates], gaps.percent.copy()
    if gaps.is_relative or (touches_zero(before) and np.nan_to_num(before).any()):
        return gaps
    sizes = np.where(before > 0, before, np.abs(now))  # against a series of zeros, any other value is 100% off
    percent[dates] = 100 * (now - before) / np.where(sizes > 0, sizes, 1.0)
    return Revisions(percent, np.diff(percent), is_relative=True)


def _gap(gaps: Array, series: Series) -> Gap | None:
    """The gaps end with the series."""
    if np.isnan(gaps).all():
        return None
    at = int(np.nanargmax(np.abs(gaps)))
    date = series.label(len(series) - len(gaps) + at) if gaps[at] else ""
    return Gap(float(gaps[at]), date, float(np.nanmean(np.abs(gaps))))
