"""A parallel run as a table for the terminal, a CSV file and a page."""

from __future__ import annotations

from collections.abc import Iterator

from ..errors import some_of
from ..studies.parallel_run import Gap, Pair, ParallelRun
from .document import Block, Facts, Table, Text
from .pages.chart import BLUE, ORANGE, PURPLE, Chart, FigureGroup, figure_group, years
from .pages.markup import render
from .table import csv_line

HEADER = ("Series", "Dates", "Level, %", "At", "Mean", "Growth, points", "At", "Mean")
CSV_HEADER = (
    "series,old_series,status,shared_dates,other_dates,level_gap,level_gap_date,mean_level_gap,"
    "growth_gap,growth_gap_date,mean_growth_gap,is_relative\n"
)
MOST_CHARTS = 100  # series
EXPLANATION = (
    "A gap is the new figure less the old. The largest has its sign and its date, and the mean is of the sizes. "
    "Growth is on the period before."
)
NEAR_ZERO = "* The old series has a value of zero or less, so its gaps are in percent of its mean absolute value."


def table_rows(run: ParallelRun) -> list[tuple[str, ...]]:
    return [
        (
            pair.new.title + " *" * (not pair.gaps.is_relative),
            str(pair.shared_dates),
            *_cells(pair.level),
            *_cells(pair.growth),
        )
        for pair in run.pairs
    ]


def _cells(gap: Gap | None) -> tuple[str, ...]:
    return (f"{gap.largest:+z.4f}", gap.date, f"{gap.mean:.4f}") if gap else ("", "", "")


def remarks(run: ParallelRun) -> Iterator[str]:
    """Yield what the table does not say, above all the series that it lacks."""
    if not all(pair.gaps.is_relative for pair in run.pairs):
        yield NEAR_ZERO
    if uneven := [f"{pair.new.title} ({pair.other_dates})" for pair in run.pairs if pair.other_dates]:
        yield f"Dates at which only one side has a value: {some_of(uneven)}"
    for side, titles in (("old", run.only_old), ("new", run.only_new)):
        if titles:
            yield f"Only in the {side} file: {', '.join(titles)}"
    yield from (f"Not compared: {title}: {reason}" for title, reason in run.incomparable.items())


def csv_text(run: ParallelRun) -> str:
    lines: list[list[str | float | None]] = []
    for old, new, gaps, level, growth, *counts in run.pairs:
        lines.append(
            [new.title, old.title, "compared", *counts, *level, *(growth or [None] * 3), int(gaps.is_relative)]
        )
    lines += [[title, "", f"not compared: {reason}"] for title, reason in run.incomparable.items()]
    lines += [[title, "", "only new"] for title in run.only_new]
    lines += [[title, title, "only old"] for title in run.only_old]
    width = CSV_HEADER.count(",") + 1
    return CSV_HEADER + "".join(csv_line([*cells, *[None] * (width - len(cells))]) for cells in lines)


def page(run: ParallelRun, old: str, new: str) -> str:
    """`old` and `new` name the two files."""
    opening: list[Block] = [Facts([("Old", old), ("New", new)]), Text(EXPLANATION), Table(HEADER, table_rows(run))]
    opening += map(Text, remarks(run))
    closing = [Text(f"Only the first {MOST_CHARTS} series have charts.")] if run.pairs[MOST_CHARTS:] else []
    figures = list(map(_charts, run.pairs[:MOST_CHARTS]))
    return render("study.html", title="A parallel run", opening=opening, figures=figures, closing=closing)


def _charts(pair: Pair) -> FigureGroup:
    old, new = pair.old, pair.new
    both = Chart("Old and new").shadow(years(old, len(old)), old.values, ORANGE, "old").series(new, BLUE, "new")
    unit = "%" if pair.gaps.is_relative else "% of the mean absolute value"
    gaps = Chart(f"New less old, {unit}").bars(years(new, len(new)), pair.gaps.percent, PURPLE)
    return figure_group(new.title, [both, gaps])
