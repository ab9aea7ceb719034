"""What the quality report and the table of diagnostics say about one series of a publication."""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...dates import Period
from ...reports.diagnostics_table import COLUMNS, Row, diagnostics_of, is_indirect
from ...revision.changes import changes_with_given
from ...revision.edits import edit_between
from ...revision.measures import rebasing
from ...spec import Spec
from ..outputs.summary import SummaryRow
from ..store.history import History
from ..store.vintage import PackedVintage
from .figures import Member

DIAGNOSTICS_COLUMNS = ("file", *COLUMNS, "policy", "state", "revision", "revision_date", "growth_revision", "step")
NO_CALENDAR, PLAIN_CALENDAR = "none", "without national holidays"


class Revised(NamedTuple):
    """How the SA series differs from that of the last publication."""

    largest: float  # in percent
    date: str
    growth: float  # of the rate that had been the latest, in percentage points
    is_comparable: bool  # with those of other series; it is not if the series touches zero or was rebased


class SeriesFacts(NamedTuple):
    row: SummaryRow
    diagnostics: Row
    calendar: str
    outlier_dates: list[Period]
    is_benchmarked: bool
    is_new: bool
    changes: list[str]  # of its model and its spec, since the last publication
    revised: Revised | None
    step: float | None

    @property
    def cells(self) -> Row:
        """These cells are the series' row in the publication's diagnostics.csv."""
        row, revised = self.row, self.revised
        own: Row = {"file": row.file, "policy": row.policy, "state": row.verdict, "step": self.step}
        if revised:
            own |= {"revision": revised.largest, "revision_date": revised.date, "growth_revision": revised.growth}
        return self.diagnostics | own | {"status": row.status, "error": row.error}


class FactFinder:
    def __init__(self, history: History) -> None:
        self._history = history
        self._spec, self._edit = cache(self._spec_of), cache(self._edit_between)

    def facts(self, row: SummaryRow, record: dict[str, Any], member: Member) -> SeriesFacts:
        assert row.state.vintage is not None
        number = row.state.vintage.id
        vintage, has_model = self._history.vintage(number), not is_indirect(record)
        changes = []
        if member.last and member.last.title != member.title:
            changes.append(f"its title was {member.last.title}")
        factor = (
            rebasing(member.last.figures.sample("original"), member.figures.sample("original")) if member.last else 1
        )
        if factor != 1:
            changes.append(f"rebased: the data are {factor:.6g} times those of the last publication")
        if member.last and member.last.vintage != number and has_model:
            changes += self._changes(self._history.vintage(member.last.vintage), vintage)
        outliers = record.get("outliers", ()) if has_model else ()
        return SeriesFacts(
            row=row,
            diagnostics=diagnostics_of(record),
            calendar=self._calendar(vintage, member),
            outlier_dates=[Period(one["year"], one["period"], vintage.frequency) for one in outliers],
            is_benchmarked=member.is_benchmarked,
            is_new=member.last is None,
            changes=changes,
            revised=_revised(member, is_rebased=factor != 1),
            step=member.step,
        )

    def _calendar(self, vintage: PackedVintage, member: Member) -> str:
        """Name the calendar that the spec asks for, even if its tests found no effect."""
        entry, columns = vintage.model_entry, member.figures.columns
        spec = entry and self._spec(entry.spec)
        has_effect = np.ptp(columns["calendar"]) > 0
        if not (has_effect or (spec and spec.calendar.is_asked)):
            return NO_CALENDAR
        if spec and spec.calendar.definitions:
            return f"the calendar {spec.calendar.definitions[0].name}"
        return f"the holidays of {spec.calendar.holidays}" if spec and spec.calendar.holidays else PLAIN_CALENDAR

    def _changes(self, then: PackedVintage, now: PackedVintage) -> list[str]:
        """Only the two publications are compared, so a trial that was undone in between does not show."""
        old, new = then.model_entry, now.model_entry
        if not (old and new):
            return []
        recipes = [vintage.unpacked_details().recipe for vintage in (then, now)]
        given_before, given = (recipe.given if recipe else None for recipe in recipes)
        changes = changes_with_given(old.model, new.model, given or (), given_before)
        return changes if old.spec == new.spec else [*changes, self._edit(old.spec, new.spec)]

    def _spec_of(self, digest: str) -> Spec | None:
        definition = self._history.definition(digest)
        return definition and definition.spec_without_regressors()

    def _edit_between(self, old: str, new: str) -> str:
        before, spec = self._history.definition(old), self._spec(new)
        return str(edit_between(before and before._replace(regressors=[]), spec) if spec else "the spec was edited")


def _revised(member: Member, is_rebased: bool) -> Revised | None:
    revised, sa = member.revisions, member.figures.sample("sa")
    if revised is None or np.isnan(revised.growth).all():
        return None
    at = int(np.nanargmax(np.abs(revised.percent)))
    latest_growth = revised.growth[~np.isnan(revised.growth)][-1]
    date = sa.label(at) if revised.percent[at] else ""
    return Revised(float(revised.percent[at]), date, float(latest_growth), revised.is_relative and not is_rebased)
