"""The aggregates of an input, once each series has been adjusted alone.

They are made of the parts' rows of the CSV file. So they add up to the digits that are published, and a batch gets the
same figures whether it has just computed a part or not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..aggregates.aggregation import Sources, aggregated
from ..aggregates.indirect import PART_COLUMNS
from ..aggregates.reconciliation import Member, Reconciled, reconcile
from ..aggregates.structure import constraints, in_order, systems
from ..errors import TsadjError
from ..final import Figures
from ..inputs.job import Job
from ..reports.outcome import Outcome
from ..reports.table import figures_in, rows
from ..series import Array
from .attempt import internal_error

FAILED, HELD = "failed", "is held"
PARTS_NAMED = 3

# Completes an aggregate from its sources, or fails it for a reason. It returns the rows, or else FAILED or HELD.
Finish = Callable[[Job, Sources | str], bytes | str]
Review = Callable[[dict[str, Figures]], "Objection | None"]  # of the series that were reconciled together


class Objection(str):
    """A reason to hold a reconciliation that could be made."""


class Aggregator:
    """An aggregator collects the results of the series that aggregates need, and then completes the aggregates."""

    def __init__(self, jobs: Sequence[Job], due: Sequence[str]) -> None:
        """`due` are the titles of the aggregates to make. Any other is a series like the rest."""
        self._jobs = {job.title: job for job in jobs}
        self._aggregates = {title: aggregate for title in due if (aggregate := self._jobs[title].aggregate)}
        self._systems = systems(self._aggregates)
        self._needed = {part for aggregate in self._aggregates.values() for part in aggregate.parts}
        self._needed.update(*self._systems)
        self._figures: dict[str, Figures] = {}
        self._troubles: dict[str, str] = {}
        self._reconciled: dict[str, Reconciled] = {}

    def needs(self, title: str) -> bool:
        return title in self._needed

    def add(self, title: str, found: bytes | str) -> None:
        """A series' rows, or as text why it has none."""
        if isinstance(found, str):
            self._troubles[title] = found
        elif self.needs(title):
            self._figures[title] = figures_in(found, title, PART_COLUMNS)

    def add_direct(self, direct: Outcome) -> None:
        """An aggregate's direct adjustment, which has its figures unless it is indirect."""
        if not self._jobs[direct.title].is_indirect:
            self.add(direct.title, rows(direct))

    def complete(self, finish: Finish, review: Review = lambda _: None) -> dict[str, Array | None]:
        """Returns `benchmarked` of each series that is to be reconciled, or None where that failed.

        That needs the figures of indirect aggregates, so these are finished before it, and again if it changes them.
        """
        order = list(dict.fromkeys([*in_order(self._aggregates), *self._aggregates]))
        early = set()
        for title in order:
            if title not in self._figures or self._lacking(title):
                self._finish(title, finish)
                early.add(title)
        late = [title for title in order if title not in self._troubles]
        reasons = {
            title: reason for system in self._systems if (reason := self._reconcile(system, review)) for title in system
        }
        for title in reasons:
            self._troubles.setdefault(title, "could not be reconciled")
        changed = {title for system in self._systems for title in system}
        for title in late:
            if not changed.isdisjoint(self._aggregates[title].parts):
                changed.add(title)
            if title in changed or title not in early:
                self._finish(title, finish, reasons.get(title))
        return dict.fromkeys(reasons) | {title: one.benchmarked for title, one in self._reconciled.items()}

    def _lacking(self, title: str) -> list[str]:
        return [part for part in self._aggregates[title].parts if part not in self._figures or part in self._troubles]

    def _finish(self, title: str, finish: Finish, reason: str | None = None) -> None:
        if not reason and (lacking := self._lacking(title)):
            reason = f"its part {self._in_words(lacking)}"
        parts = self._aggregates[title].parts
        sources = reason or Sources([self._figures[part] for part in parts], self._reconciled.get(title))
        self.add(title, finish(self._jobs[title], sources))

    def _reconcile(self, system: list[str], review: Review) -> str | None:
        """Returns the reason if it cannot be done."""
        if lacking := [title for title in system if title in self._troubles]:
            causes = [title for title in lacking if title not in self._aggregates]
            return f"it cannot be reconciled, since {self._in_words(causes or lacking)}"
        members = {t: Member(self._figures[t], spec.benchmarking) for t in system if (spec := self._jobs[t].spec)}
        try:
            results = reconcile(members, {t: one for t, one in constraints(self._aggregates).items() if t in members})
        except Exception as error:  # the series' own results must not be lost with it
            return error.message if isinstance(error, TsadjError) else internal_error(error)
        for title, result in results.items():
            self._figures[title].columns["benchmarked"] = result.benchmarked
        if objection := review({title: self._figures[title] for title in system}):
            return objection
        self._reconciled |= results
        return None

    def _in_words(self, lacking: list[str]) -> str:
        named = [f"{title} {self._troubles.get(title, FAILED)}" for title in lacking[:PARTS_NAMED]]
        return ", ".join(named) + f", and {len(lacking) - PARTS_NAMED} more" * (len(lacking) > PARTS_NAMED)


def with_sources(direct: Outcome, job: Job, sources: Sources) -> Outcome:
    """The outcome of an aggregate, from that of its direct adjustment."""
    assert direct.adjustment and job.spec and job.aggregate
    adjustment, aggregation = aggregated(direct.adjustment, job.spec, job.aggregate, sources)
    if adjustment.is_indirect:  # what was found of the direct model has no bearing on it
        direct = Outcome(job.title, warnings=job.warnings, number=direct.number, advice=direct.advice)
    warnings = list(dict.fromkeys([*direct.warnings, *adjustment.warnings]))
    return replace(direct, adjustment=adjustment, warnings=warnings, aggregation=aggregation)
