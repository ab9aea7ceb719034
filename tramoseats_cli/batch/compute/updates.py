"""From the results of a plan's tasks to the events that they are for each series."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias, cast

from ... import __version__
from ...reports.table import rows_checksum
from ...running.attempt import failure
from ...running.workers import Lost
from ..outputs.fragments import Fragments
from ..planning.identity import Identities
from ..planning.plan import Item, Plan
from ..state import Cause, Computed, Event, Failed, FirstRelease, Held, Hold, Unchanged, VintageInfo
from ..store.hashes import model_hash
from ..store.history import History
from ..store.logbook import Kind, Logbook, Remark
from ..store.publications import Publications
from ..store.sdmx_rows import keep_sdmx_rows, series_with_sdmx_rows
from .aggregates import Aggregates, Verdict
from .tasks import Tasks
from .withdrawals import split_withdrawals
from .work import Adjusted, Result, failed

Answer: TypeAlias = Result | Adjusted | Hold | Failed | Lost  # what comes back for a task


class Update(NamedTuple):
    title: str
    event: Event | None  # None leaves the state as it is
    fragments: Fragments | None = None  # those of a new vintage
    remarks: tuple[Remark, ...] = ()  # for the logbook


class Updates:
    """This class applies results to the states. It stores each new vintage, and new figures join `release`."""

    def __init__(self, history: History, identities: Identities, release: int, date: str) -> None:
        self._history, self._identities, self._release, self._date = history, identities, release, date
        self._spec_notes, self._publications = Logbook(history.database).spec_notes(), Publications(history)
        self._series_with_sdmx_rows = series_with_sdmx_rows(history.database)

    def of(self, plan: Plan, tasks: Tasks, answers: Iterator[Answer]) -> Iterator[Update]:
        """Take an answer for each task of the plan, and yield an update for each delivered series."""
        results: Iterator[Adjusted | Verdict] = (_result_for(item, answers) for item in plan.items)
        if any(item.job.aggregate for item in plan.items):
            results = Aggregates(plan, self._history, tasks.limit).verdicts(results)
        regressors: dict[int, str | None] = {}  # the hash of each spec's
        for item, verdict in zip(plan.items, cast(Iterator[Verdict], results), strict=True):
            title, spec = item.job.title, item.job.spec
            delivery = item.hashes.delivery if item.hashes else ""
            if not isinstance(verdict, Result):
                self._keep_sdmx_rows(item, item.series, None if verdict else item.last)
            if verdict is None:
                yield Update(title, Unchanged(item.notes, self._history.run), remarks=self._new_note(item))
            elif isinstance(verdict, Hold):
                yield Update(title, Held(verdict.replace(delivery=delivery)))
            elif isinstance(verdict, Result):
                if spec and id(spec) not in regressors:
                    regressors[id(spec)] = self._history.add_regressors(spec)
                event = self._computed(item, verdict, plan.file.source, regressors[id(spec)])
                yield Update(title, event, verdict.fragments, (*_unreleased_changes(event), *self._new_note(item)))
            elif tasks.is_let_through(item) and not item.is_accepted:
                accepted = Hold(cause=Cause.PART, reason="a part was accepted", delivery=delivery, is_accepted=True)
                yield Update(title, verdict._replace(accepted=accepted))
            else:
                yield Update(title, verdict)

    def _keep_sdmx_rows(self, item: Item, series: int | None, vintage: VintageInfo | None) -> None:
        """`vintage` has the figures of tonight's delivery, unless that is held or has failed."""
        rows = item.job.sdmx_rows
        if series and (rows or (vintage and series in self._series_with_sdmx_rows)):
            keep_sdmx_rows(self._history.database, series, vintage.id if vintage else None, rows)

    def _new_note(self, item: Item) -> tuple[Remark, ...]:
        note = item.job.spec.nights.note if item.job.spec else ""
        known = self._spec_notes.get(item.series, "")
        return (Remark(Kind.SPEC_NOTE, note),) if note != known else ()

    def _computed(self, item: Item, result: Result, source: str, regressors: str | None) -> Computed:
        assert item.hashes is not None
        number, checksum = self._history.new_id(), rows_checksum(result.fragments.rows)
        release = FirstRelease(number=self._release, date=self._date, source=source, vintage=number)
        standing = item.state.vintage if item.origin is item.state else None
        if standing and standing.checksum == checksum:
            release = standing.release.replace(is_on_page=True)
        info = VintageInfo(
            id=number,
            version=standing.version if standing and not item.is_due else __version__,
            checksum=checksum,
            release=release,
            policy=item.policy,
            delivery=item.hashes.delivery,
            fingerprint=item.hashes.fingerprint,
            calendar=item.hashes.calendar,
            model=model_hash(result.model),
            awaits_reconciliation=result.awaits_reconciliation,
        )
        self._history.add_vintage(info, result.vintage, regressors)
        series = item.series or number
        self._keep_sdmx_rows(item, series, info)
        withdrawn = split_withdrawals(item, self._identities)[1] if item.is_due else item.state.withdrawn
        findings = self._publications.with_revision(result.findings, series, result.vintage)
        return Computed(series, info, result.model, findings, withdrawn, self._history.run)


def _unreleased_changes(event: Computed) -> tuple[Remark, ...]:
    """The releases list only new figures, so the logbook has the changes that came with the same figures."""
    has_same_figures = event.vintage.release.vintage != event.vintage.id
    changes = event.findings.changes
    return (Remark(Kind.MODEL_CHANGE, "; ".join(changes)),) if changes and has_same_figures else ()


def _result_for(item: Item, answers: Iterator[Answer]) -> Adjusted | Verdict:
    if item.job.error is not None:
        return Failed(str(item.job.error))
    answer = next(answers) if item.is_due else None
    return failed(failure(item.job, 1, answer.reason)) if isinstance(answer, Lost) else answer
