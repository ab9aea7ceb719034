"""How much the SA series moves when the sample changes: the revision history and sliding spans.

Both hold the model's choices still and estimate its coefficients on each sample. Differences are in percent: of the
value under logs, and otherwise of the SA series' mean size.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..errors import TsadjError
from ..journal import Journal
from ..pipeline import adjust
from ..revision.stored_model import fix_model, stored_model_of
from ..series import Array, Series

HISTORY_YEARS = 3
SHORTEST_YEARS, FEWEST_OBSERVATIONS = 4, 12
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


class Stability(NamedTuple):
    """A study is None if it was not asked for, or if too few of its samples could be adjusted."""

    asked: tuple[str, ...]  # any of "revision_history" and "sliding_spans"
    history: RevisionHistory | None
    spans: SlidingSpans | None


def study_stability(series: Series, adjustment: Adjustment, asked: tuple[str, ...], journal: Journal) -> Stability:
    history = revision_history(series, adjustment, journal=journal) if "revision_history" in asked else None
    spans = sliding_spans(series, adjustment, journal) if "sliding_spans" in asked else None
    return Stability(asked, history, spans)


def revision_history(
    series: Series, adjustment: Adjustment, years: int = HISTORY_YEARS, journal: Journal | None = None
) -> RevisionHistory | None:
    """`series` is the one that was adjusted, before any cut. None if it is too short."""
    n, s, sa = len(adjustment.series), series.frequency, adjustment.sa
    stops = range(max(n - years * s, SHORTEST_YEARS * s, FEWEST_OBSERVATIONS), n)
    rows, latest = [], _percent(sa, adjustment)
    for _, early in _on_spans(series, adjustment, [(0, stop) for stop in stops], "revision history", journal):
        stop = len(early.series)
        before, now = (latest[stop - 2 : stop] - _percent(early.sa[-2:], adjustment)).tolist()
        rows.append((early.series.label(stop - 1), float(early.sa[-1]), float(sa[stop - 1]), now, now - before))
    return RevisionHistory(*map(list, zip(*rows, strict=True))) if rows else None


def sliding_spans(series: Series, adjustment: Adjustment, journal: Journal | None = None) -> SlidingSpans | None:
    """Up to four spans of eight years, a year apart; shorter ones, down to five years, in a short series."""
    n, s = len(adjustment.series), series.frequency
    length = s * min(SPAN_YEARS, max(n // s - SPANS + 1, SHORTEST_YEARS + 1))
    spans = [(first, first + length) for first in range(n - length, -1, -s)[:SPANS][::-1]]
    labels, seasonal, growth = [], [], []
    for first, part in _on_spans(series, adjustment, spans, "sliding spans", journal):
        labels.append(f"{part.series.label(0)} to {part.series.label(length - 1)}")
        padding = first, n - first - length
        seasonal.append(np.pad(_percent(part.seasonal, adjustment), padding, constant_values=np.nan))
        growth.append(np.diff(np.pad(_percent(part.sa, adjustment), padding, constant_values=np.nan)))
    if len(labels) < 2:
        return None
    by_seasonal, by_growth = _spreads(np.array(seasonal)), _spreads(np.array(growth))
    shares = (float((spread > UNSTABLE_PERCENT).mean()) for spread in (by_seasonal, by_growth))
    return SlidingSpans(labels, next(shares), next(shares), float(by_seasonal.max()), float(by_growth.max()))


def _on_spans(
    series: Series, adjustment: Adjustment, spans: list[tuple[int, int]], study: str, journal: Journal | None
) -> list[tuple[int, Adjustment]]:
    """The first position and the adjustment of each span that has one. The journal is told of the others."""
    model, done, failures = stored_model_of(adjustment), [], []
    for first, stop in spans:
        start, end = adjustment.series.date(first), adjustment.series.date(stop - 1)
        fixed = fix_model(adjustment.spec, model, start, end)
        try:
            spec = fixed.replace(None, FIRSTOBS=start, LASTOBS=end, NBACK=None, HPCYCLE=0)
            done.append((first, adjust(series, spec)))
        except TsadjError as error:
            failures.append(f"{start.label()} to {end.label()}, because {error}")
    if failures and journal:
        journal.warn(
            f"{len(failures)} of {len(spans)} samples are left out of the {study}; the first is {failures[0]}."
        )
    return done


def _percent(values: Array, adjustment: Adjustment) -> Array:
    return 100 * (np.log(values) if adjustment.log else values / (np.abs(adjustment.sa).mean() or 1.0))


def _spreads(table: Array) -> Array:
    shared = table[:, np.isfinite(table).sum(axis=0) > 1]
    return np.nanmax(shared, axis=0) - np.nanmin(shared, axis=0)


def _mean_size(values: list[float]) -> float:
    return sum(map(abs, values)) / len(values)
