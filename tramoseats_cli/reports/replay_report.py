"""The files of `tsadj replay`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..revision.replay import REVISED_YEARS, Replay, Track
from .document import Block, Facts, Heading, Table, Text, fixed
from .pages.chart import BLUE, GREY, ORANGE, Chart, FigureGroup, figure_group, years
from .pages.markup import render
from .table import csv_line

MOST_SERIES_DRAWN = 12
MEASURES = (
    "The error is that of a release's last change on the period before, against hindsight, which is the adjustment of "
    f"the whole sample. A revision is how far a release moves the {REVISED_YEARS} years published before it. Both are "
    f"in percent of the series' mean size over the {REVISED_YEARS} years before the first release."
)


def policy_table(replays: list[Replay]) -> Table:
    """Averaged over the series."""
    rows = []
    for tracks in zip(*[replay.tracks for replay in replays], strict=True):
        figures = np.array([(track.mean_error, track.mean_revision, track.largest_revision) for track in tracks])
        known = figures[np.isfinite(figures).all(axis=1)]
        means = known.mean(axis=0).tolist() if len(known) else [np.nan] * 3
        rows.append((tracks[0].policy, *map(fixed, means), str(sum(len(track.failures) for track in tracks))))
    return Table(("Policy", "Mean error, %", "Mean revision, %", "Largest revision, %", "Failed releases"), rows)


def releases_csv(replays: list[Replay]) -> str:
    lines = ["series,policy,release,sa,hindsight,error,mean_revision,largest_revision,note\n"]
    for replay in replays:
        title, final = replay.hindsight.series.title, replay.hindsight.sa[replay.first :].tolist()
        for policy, vintages in replay.tracks:
            for one, hindsight in zip(vintages, final, strict=True):
                latest = float(one.sa[-1]) if len(one.sa) else None
                measures = one.error, one.mean_revision, one.largest_revision
                lines.append(csv_line((title, policy, one.date, latest, hindsight, *measures, one.note)))
    return "".join(lines)


def vintages_csv(replays: list[Replay]) -> str:
    lines = ["series,policy,release,date,sa\n"]
    for replay in replays:
        series, start = replay.hindsight.series, _first_shown(replay)
        for policy, vintages in replay.tracks:
            for one in vintages:
                dated = zip(series.labels(len(series))[start:], one.sa[start:].tolist(), strict=False)
                lines += [csv_line((series.title, policy, one.date, date, value)) for date, value in dated]
    return "".join(lines)


def replay_page(name: str, replays: list[Replay], notes: list[tuple[str, str]]) -> str:
    return render(
        "study.html",
        title=f"Revision policies replayed on {name}",
        opening=_opening(replays, notes),
        figures=[_vintages(replay) for replay in replays[:MOST_SERIES_DRAWN]],
        closing=[],
    )


def _opening(replays: list[Replay], notes: list[tuple[str, str]]) -> Iterator[Block]:
    yield policy_table(replays)
    yield Text(MEASURES)
    if len(replays) > 1:
        yield Text(f"The table gives the means over {len(replays)} series.")
    if len(replays) > MOST_SERIES_DRAWN:
        yield Text(f"The first {MOST_SERIES_DRAWN} are drawn; --series draws any other.")
    if notes:
        yield Heading("Warnings")
        yield Facts(notes)


def _first_shown(replay: Replay) -> int:
    return max(replay.first + 1 - REVISED_YEARS * replay.hindsight.series.frequency, 0)


def _vintages(replay: Replay) -> FigureGroup:
    """On one scale, so that the policies can be compared."""
    series, start = replay.hindsight.series, _first_shown(replay)
    shown = [one.sa[start:] for track in replay.tracks for one in track.vintages]
    everything = np.concatenate([replay.hindsight.sa[start:], *shown])
    low, high = float(everything.min()), float(everything.max())
    scale = (low, high) if high - low > 1e-9 * abs(high) else None
    return figure_group(f"{series.title}: the SA series", [_chart(replay, track, scale) for track in replay.tracks])


def _chart(replay: Replay, track: Track, scale: tuple[float, float] | None) -> Chart:
    series, start = replay.hindsight.series, _first_shown(replay)
    t, chart = years(series, len(series)), Chart(track.policy, y_range=scale)
    for one in track.vintages:
        chart.line(t[start : len(one.sa)], one.sa[start:], GREY, "each release")
    first_estimates = np.array([one.sa[-1] if len(one.sa) else np.nan for one in track.vintages])
    chart.line(t[replay.first :], first_estimates, ORANGE, "first estimates")
    return chart.line(t[start:], replay.hindsight.sa[start:], BLUE, "hindsight", is_dashed=True)
