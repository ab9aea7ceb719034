"""A series is late if it gets no new period when most of the series in its file do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dates import Period
from ..diagnostics.quality import Grade
from ..series import Series
from .findings import Arrival, Findings, Flag
from .flags import months


class Lateness(NamedTuple):
    flag: Flag
    run: int  # in which most of the file last got a new period


def arrival_of(series: Series, before: Findings | None, tonight: int) -> Arrival:
    """Say when the series' last value came. A period whose value is missing has not come."""
    end = series.label(int(np.flatnonzero(~np.isnan(series.values))[-1]))
    earlier = before and _arrival(before)
    return Arrival(end=end, run=earlier.run if earlier and months(end) <= months(earlier.end) else tonight)


def lateness(of_file: Sequence[Findings]) -> list[Lateness | None]:
    """Judge each series of one file. A quarterly series is not late before the others have reached its next quarter."""
    arrivals = list(map(_arrival, of_file))
    run = _reached_by_most([arrival.run for arrival in arrivals])
    behind = [arrival.run < run for arrival in arrivals]
    if not any(behind):
        return [None] * len(arrivals)
    end = _reached_by_most([months(arrival.end) for arrival in arrivals])
    news = max(run, _run_that_completed(arrivals, end))
    return [_late(one, end, news) if is_behind else None for one, is_behind in zip(arrivals, behind, strict=True)]


def _run_that_completed(arrivals: list[Arrival], end: int) -> int:
    """Return the run in which more than half of the series had reached this end. A file may fill up over several."""
    runs = sorted(one.run if months(one.end) == end else 0 for one in arrivals if months(one.end) >= end)
    return runs[len(arrivals) // 2]


def _late(arrival: Arrival, end_of_most: int, run: int) -> Lateness | None:
    last = Period.from_label(arrival.end)
    due = Period.from_ordinal(last.ordinal() + 1, last.frequency or 12).label()
    if months(due) > end_of_most:
        return None
    finding = f"late: {due} has not come, although most series of its file have gone on"
    return Lateness(Flag(topic=finding, grade=Grade.BAD, finding=finding, since=arrival.end), run)


def _arrival(findings: Findings) -> Arrival:
    return findings.arrival or Arrival(end=findings.end, run=0)


def _reached_by_most(values: list[int]) -> int:
    """Return the largest value that more than half of them reach."""
    return sorted(values)[(len(values) - 1) // 2] if values else 0
