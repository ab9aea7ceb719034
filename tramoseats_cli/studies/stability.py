"""How much the SA series moves when the sample changes: the revision history and sliding spans.

Both hold the model's choices still and estimate its coefficients on each sample. Differences are in percent: of the
value under logs, and otherwise of the SA series' mean size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..errors import TsadjError
from ..pipeline import adjust
from ..series import Array, Series
from .choices import choices_of, hold_model

HISTORY_YEARS = 3
SHORTEST_YEARS = 4
SPANS, SPAN_YEARS = 4, 8
UNSTABLE_PERCENT = 3.0


class RevisionHistory(NamedTuple):
    """From the estimate made when a date was the last, to today's."""

    dates: list[str]
    concurrent: list[float]
    latest: list[float]
    revisions: list[float]
    growth_revisions: list[float]  # of the change on the period before

    @property
    def mean_size(self) -> float:
        return _mean_size(self.revisions)

    @property
    def mean_growth_size(self) -> float:
        return _mean_size(self.growth_revisions)


class SlidingSpans(NamedTuple):
    """Shares of the dates that two spans or more cover, at which the spans differ by more than 3%."""

    spans: list[str]
    unstable_seasonal: float
    unstable_growth: float
    largest_seasonal: float
    largest_growth: float


def revision_history(series: Series, adjustment: Adjustment, years: int = HISTORY_YEARS) -> RevisionHistory | None:
    """`series` is the one that was adjusted, before any cut. None if it is too short."""
    n, s = len(adjustment.series), series.frequency
    rows, latest = [], _percent(adjustment.sa, adjustment)
    for stop in range(max(n - years * s, SHORTEST_YEARS * s, 12), n):
        if (early := _on_span(series, adjustment, 0, stop)) is not None:
            before, now = (latest[stop - 2 : stop] - _percent(early.sa[-2:], adjustment)).tolist()
            rows.append(
                (early.series.label(stop - 1), float(early.sa[-1]), float(adjustment.sa[stop - 1]), now, now - before)
            )
    return RevisionHistory(*map(list, zip(*rows, strict=True))) if rows else None


def sliding_spans(series: Series, adjustment: Adjustment) -> SlidingSpans | None:
    """Up to four spans of eight years, a year apart; shorter ones, down to five years, in a short series."""
    n, s = len(adjustment.series), series.frequency
    length = s * min(SPAN_YEARS, max(n // s - SPANS + 1, SHORTEST_YEARS + 1))
    labels, seasonal, growth = [], [], []
    for first in range(n - length, -1, -s)[:SPANS][::-1]:
        if (part := _on_span(series, adjustment, first, first + length)) is not None:
            labels.append(f"{part.series.label(0)} to {part.series.label(length - 1)}")
            padding = first, n - first - length
            seasonal.append(np.pad(_percent(part.seasonal, adjustment), padding, constant_values=np.nan))
            growth.append(np.diff(np.pad(_percent(part.sa, adjustment), padding, constant_values=np.nan)))
    if len(labels) < 2:
        return None
    by_seasonal, by_growth = _spreads(np.array(seasonal)), _spreads(np.array(growth))
    shares = (float((spread > UNSTABLE_PERCENT).mean()) for spread in (by_seasonal, by_growth))
    return SlidingSpans(labels, next(shares), next(shares), float(by_seasonal.max()), float(by_growth.max()))


def _on_span(series: Series, adjustment: Adjustment, first: int, stop: int) -> Adjustment | None:
    """None if that sample cannot be adjusted."""
    start, end = adjustment.series.date(first), adjustment.series.date(stop - 1)
    held = hold_model(adjustment.spec, choices_of(adjustment), start, end)
    try:
        return adjust(series, held.replace(None, FIRSTOBS=start, LASTOBS=end, NBACK=None, HPCYCLE=0))
    except TsadjError:
        return None


def _percent(values: Array, adjustment: Adjustment) -> Array:
    return 100 * (np.log(values) if adjustment.log else values / (np.abs(adjustment.sa).mean() or 1.0))


def _spreads(table: Array) -> Array:
    shared = table[:, np.isfinite(table).sum(axis=0) > 1]
    return np.nanmax(shared, axis=0) - np.nanmin(shared, axis=0)


def _mean_size(values: list[float]) -> float:
    return sum(map(abs, values)) / len(values)
