"""What a policy would have published, release by release, had the series' observations come one at a time.

Errors and revisions are in percent of the series' level: its mean size over the two years before the first release.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..dates import Edge, Period
from ..errors import ModelError, SpecError, TsadjError
from ..pipeline import adjust
from ..series import Array, Series
from ..spec import Spec
from .policies import refresh

REVISED_YEARS = 2  # of figures already published, over which a release's revision is measured


class ReplayedRelease(NamedTuple):
    """One release. Its figures are NaN where there is nothing to compare, and it has no SA series if it failed."""

    date: str  # of its last observation
    sa: Array
    error: float = math.nan  # of its last change on the period before, against hindsight
    mean_revision: float = math.nan
    largest_revision: float = math.nan
    note: str = ""  # the changes to the model, or why it failed


class Track(NamedTuple):
    policy: str
    vintages: list[ReplayedRelease]

    @property
    def mean_error(self) -> float:
        return _mean([abs(vintage.error) for vintage in self.vintages[1:]])

    @property
    def mean_revision(self) -> float:
        return _mean([vintage.mean_revision for vintage in self.vintages])

    @property
    def largest_revision(self) -> float:
        return float(np.fmax.reduce([vintage.largest_revision for vintage in self.vintages]))

    @property
    def failures(self) -> list[ReplayedRelease]:
        return [vintage for vintage in self.vintages if not len(vintage.sa)]


class Replay(NamedTuple):
    hindsight: Adjustment  # of the whole sample
    first: int  # the position of the first release's last observation
    tracks: list[Track]

    @property
    def warnings(self) -> list[str]:
        return [
            f"Under {track.policy}, {len(track.failures)} releases failed, first {first.date} ({first.note})."
            for track in self.tracks
            for first in track.failures[:1]
        ]


def replay(series: Series, spec: Spec, since: Period, policies: list[str]) -> Replay:
    """The first release ends at `since` and identifies the model. Each later one has one observation more."""
    if not spec.method.enabled:
        raise SpecError("SEATS=0 gives no SA series to replay", parameter="SEATS")
    hindsight = adjust(series, spec)
    sample = hindsight.series
    first = sample.position(since, "--from", Edge.FIRST)
    if not 0 < first < len(sample) - 1:
        raise ModelError(f"--from {since.label()} leaves nothing to replay in the sample ({sample.span})")
    specs = [spec.replace(LASTOBS=sample.date(last), NBACK=None) for last in range(first, len(sample))]
    adjust(series, specs[0])  # if the first release fails, there is nothing to replay
    return Replay(hindsight, first, [_track(policy, series, specs, hindsight, first) for policy in policies])


def _track(policy: str, series: Series, specs: list[Spec], hindsight: Adjustment, first: int) -> Track:
    final, revised = hindsight.sa, REVISED_YEARS * series.frequency
    percent = 100 / (float(np.abs(final[: first + 1][-revised:]).mean()) or 1.0)
    stored, published, vintages = None, None, []
    for last, spec in enumerate(specs, first):
        date = hindsight.series.label(last)
        try:
            adjustment, stored, changes, *_ = refresh(policy, series, spec, stored)
        except TsadjError as error:  # as in a batch, the last good figures and model stand
            vintages.append(ReplayedRelease(date, np.zeros(0), note=f"failed: {error}"))
            continue
        sa = adjustment.sa
        miss = (sa[last] - sa[last - 1]) - (final[last] - final[last - 1])
        vintage = ReplayedRelease(date, sa, percent * float(miss), note="; ".join(changes))
        if published is not None:
            moves = percent * np.abs(sa[: len(published)] - published)[-revised:]
            vintage = vintage._replace(mean_revision=float(moves.mean()), largest_revision=float(moves.max()))
        vintages.append(vintage)
        published = sa
    return Track(policy, vintages)


def _mean(values: list[float]) -> float:
    known = [value for value in values if not math.isnan(value)]
    return sum(known) / len(known) if known else math.nan
