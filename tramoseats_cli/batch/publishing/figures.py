"""The figures of one input in a publication: those of the release, under `--base-year` and `--horizon`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...aggregates.structure import Aggregate, in_order
from ...dates import Period
from ...final import Figures
from ...methods.growth_rates import touches_zero
from ...revision.measures import Revisions, common_dates, revisions
from ...series import Array
from ..store.publications import PUBLICATION_COLUMNS, PublishedSeries

# A publication is made of these columns of the CSV file.
SOURCES = (*PUBLICATION_COLUMNS, "interpolated", "calendar", "benchmarked")
ADJUSTED = ("calendar_adjusted", "sa", "trend")
ROUNDING = 1e-9  # of the parts' size; within it an aggregate adds up


@dataclass(eq=False)
class Member:
    """A series of a publication. The arrays of its figures are replaced as the options apply."""

    title: str
    figures: Figures  # without forecasts
    parts: dict[str, float]  # of an aggregate, with their weights
    last: PublishedSeries | None
    is_benchmarked: bool
    step: float | None = None  # that the horizon leaves in the SA series, in percent

    @classmethod
    def of(cls, title: str, released: Figures, parts: dict[str, float], last: PublishedSeries | None) -> Member:
        """The SA series to publish is the benchmarked one, if there is one."""
        columns = {name: values[: released.observed] for name, values in released.columns.items()}
        benchmarked = columns.pop("benchmarked")
        if is_benchmarked := not np.isnan(benchmarked).all():
            columns["sa"] = benchmarked
        has_same_frequency = last is not None and last.figures.start.frequency == released.start.frequency
        return cls(
            title, released._replace(columns=columns), parts, last if has_same_frequency else None, is_benchmarked
        )

    def at_its_dates(self, other: Figures, column: str) -> Array:
        """Return a column of other figures at this series' dates. It is NaN where they have none."""
        source, values = other.sample(column), np.full(self.figures.observed, np.nan)
        theirs, own = common_dates(source, self.figures.sample("original"))
        values[own] = source.values[theirs]
        return values

    def position(self, year: int) -> int:
        """Return the position of a year's first period, which may lie outside the series."""
        return Period(year, 1, self.figures.start.frequency).ordinal() - self.figures.start.ordinal()

    @property
    def revisions(self) -> Revisions | None:
        """Compare the SA series with that of the last publication. The result is None for a series that is new."""
        return self.last and revisions(self.last.figures.sample("sa"), self.figures.sample("sa"))


class Horizon(NamedTuple):
    year: int  # the figures before it are those of the last publication
    largest_step: float  # among the series that do not touch zero, if there are any
    title: str  # of the series with that step


class InputFigures:
    """The series of one input. An aggregate that adds up in the release also adds up in the publication."""

    def __init__(self, members: Sequence[Member]) -> None:
        self.members = {member.title: member for member in members}
        aggregates = {one.title: Aggregate("", tuple(one.parts), ()) for one in members if one.parts}
        ordered = [self.members[title] for title in in_order(aggregates)]
        self._sums = [(total, column) for total in ordered for column in ADJUSTED if self._adds_up(total, column)]

    def weighted_parts(self, total: Member, column: str) -> Iterator[tuple[str, Array]]:
        """Yield the parts that are in the publication, at the aggregate's dates."""
        for title, weight in total.parts.items():
            if title in self.members:
                yield title, weight * total.at_its_dates(self.members[title].figures, column)

    def _adds_up(self, total: Member, column: str) -> bool:
        parts = np.array([values for _, values in self.weighted_parts(total, column)])
        gaps = np.abs(parts.sum(axis=0) - total.figures.columns[column])
        return len(parts) == len(total.parts) and bool((gaps <= ROUNDING * np.abs(parts).sum(axis=0)).all())

    def _sum_again(self, total: Member, column: str) -> None:
        total.figures.columns[column] = np.sum([values for _, values in self.weighted_parts(total, column)], axis=0)

    def scale_to(self, base_year: int) -> list[str]:
        """Give each adjusted series the original's mean in the base year. Return the titles that cannot be scaled."""
        unscaled = [title for title, member in self.members.items() if not _scale(member, base_year)]
        for total, column in self._sums:
            self._sum_again(total, column)
        return [title for title in unscaled if (self.members[title], "sa") not in self._sums]

    @property
    def broken_sums(self) -> list[str]:
        """The aggregates that add up in the release, but not in the figures that a horizon has kept."""
        return list(dict.fromkeys(total.title for total, column in self._sums if not self._adds_up(total, column)))

    def freeze(self, years: int) -> Horizon | None:
        """Keep the figures before the horizon as they were last published. Return None if that keeps none."""
        known = [member for member in self.members.values() if member.last]
        if not known:
            return None
        changed = [date.year for member in known if (date := _first_new_or_revised(member))]
        ends = [member.figures.sample("original").date(member.figures.observed - 1).year for member in known]
        year = min(changed, default=max(ends)) - years
        for member in known:
            _keep_before(member, year)
        for total, column in self._sums:
            if total.last is None:
                self._sum_again(total, column)
        positive = [member for member in known if not touches_zero(member.figures.columns["sa"])]
        steps = [Horizon(year, member.step, member.title) for member in positive or known if member.step is not None]
        return max(steps, key=lambda one: abs(one.largest_step), default=None)


def _scale(member: Member, base_year: int) -> bool:
    """Only a positive series that has the whole year is an index of it."""
    start, observed, columns = member.figures
    first = member.position(base_year)
    year = slice(first, first + (start.frequency or 1))
    if first < 0 or year.stop > observed or any(touches_zero(columns[name]) for name in ADJUSTED):
        return False
    for name in ADJUSTED:
        columns[name] = columns[name] * (columns["interpolated"][year].mean() / columns[name][year].mean())
    return True


def _first_new_or_revised(member: Member) -> Period | None:
    assert member.last is not None
    now, before = member.figures.sample("original"), member.at_its_dates(member.last.figures, "original")
    differs = (now.values != before) & ~(np.isnan(now.values) & np.isnan(before))
    return now.date(int(differs.argmax())) if differs.any() else None


def _keep_before(member: Member, year: int) -> None:
    """The step is what the last frozen figure would have been revised by, and the next period's growth takes it up."""
    assert member.last is not None
    stop, observed, columns = member.position(year), member.figures.observed, member.figures.columns
    if 0 < stop < observed and (revised := member.revisions) and np.isfinite(revised.percent[stop - 1]):
        member.step = float(revised.percent[stop - 1])
    for name in ADJUSTED:
        before = member.at_its_dates(member.last.figures, name)
        columns[name] = np.where((np.arange(observed) < stop) & ~np.isnan(before), before, columns[name])
