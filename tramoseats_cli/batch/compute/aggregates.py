"""A data file's aggregates in a batch, and the reconciliation of their parts, once each series has been adjusted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ...aggregates.aggregation import Sources
from ...final import Figures
from ...inputs.job import Job
from ...monitoring.assessment import with_revision
from ...reports.table import figures_in, rows_checksum, with_column
from ...revision.measures import Revision, larger, largest_revision, rebasing
from ...running.aggregating import FAILED, HELD, Aggregator, Objection
from ...running.attempt import failure
from ...running.spool import spooled
from ...series import Array
from ..planning.plan import Item, Plan
from ..state import NOT_RECONCILED, Cause, Failed, Hold
from ..store.history import History
from ..store.vintage import Vintage, pack_outputs
from .work import Adjusted, Result, aggregate_result, failed

Verdict: TypeAlias = Result | Hold | Failed | None  # None leaves the series unchanged


class Aggregates:
    def __init__(self, plan: Plan, history: History, limit: Callable[[Item], float | None]) -> None:
        """`limit` gives the largest revision that passes for a series."""
        self._plan, self._history, self._limit = plan, history, limit
        self._items = {item.job.title: item for item in plan.items}
        due = [item.job.title for item in plan.items if item.job.aggregate and (item.is_due or item.job.error)]
        self._aggregator = Aggregator([item.job for item in plan.items], due)
        self._direct: dict[str, Adjusted | Verdict] = dict.fromkeys(due)
        self._finished: dict[str, Verdict] = {}
        self._revisions: dict[str, tuple[Revision, Figures]] = {}  # of `benchmarked`, with the new figures
        self._exceeded: dict[str, float] = {}  # the limit, for each objection

    def verdicts(self, results: Iterator[Adjusted | Verdict]) -> Iterator[Verdict]:
        """Take a result for each item of the plan, and yield the final verdict on each."""
        with spooled() as waiting:
            for item, result in zip(self._plan.items, results, strict=True):
                waiting.add(self._take(item, result))
            benchmarked = self._aggregator.complete(self._finish, self._review)
            for item, verdict in zip(self._plan.items, waiting, strict=True):
                title = item.job.title
                if title in self._finished:
                    verdict = self._finished[title]
                elif (values := benchmarked.get(title)) is not None:
                    verdict = self._reconciled(item, verdict, values)
                elif title in benchmarked and isinstance(verdict, Result):
                    verdict = self._as_last_reconciled(item, verdict)
                yield self._with_revision(item, verdict) if isinstance(verdict, Result) else verdict

    def _take(self, item: Item, result: Adjusted | Verdict) -> Verdict:
        """Give the aggregator what it needs of a series. An aggregate's own result waits here for its parts."""
        title = item.job.title
        if isinstance(result, Adjusted):
            self._aggregator.add_direct(result.outcome)
        if title in self._direct or isinstance(result, Adjusted):
            self._direct[title] = result
            return None
        if self._aggregator.needs(title):
            self._aggregator.add(title, _rows(result) if result else self._plan.outputs.fragments(item.state).rows)
        return result

    def _finish(self, job: Job, sources: Sources | str) -> bytes | str:
        own = self._direct[job.title]
        assert own is not None
        if isinstance(sources, Objection):
            own = Hold(cause=Cause.REVISION, reason=str(sources), limit=self._exceeded[sources])
        elif isinstance(sources, str):
            own = own if job.error and isinstance(own, Failed) else failed(failure(job, 1, sources))
        elif isinstance(own, Adjusted):
            own = aggregate_result(own, sources)
        self._finished[job.title] = own
        return _rows(own)

    def _review(self, figures: dict[str, Figures]) -> Objection | None:
        """Object to a reconciliation that would move any series' `benchmarked` beyond the limit."""
        revisions = {}
        for title, now in figures.items():
            if (last := self._last(title)) and (revision := largest_revision(last.figures, now, ("benchmarked",))):
                revisions[title] = revision
        members = [self._items[title] for title in figures]
        limit = min((limit for limit in map(self._limit, members) if limit is not None), default=None)
        worst = larger(*revisions.values())
        if worst and limit is not None and abs(worst.sa) > limit and not any(item.is_accepted for item in members):
            title = next(title for title, revision in revisions.items() if revision is worst)
            objection = Objection(f"the benchmarked series of {title} {worst.beyond(limit)}")
            self._exceeded[objection] = limit
            return objection
        self._revisions |= {title: (revision, figures[title]) for title, revision in revisions.items()}
        return None

    def _reconciled(self, item: Item, result: Result | None, values: Array) -> Result | None:
        """A series that was not computed tonight gets a new vintage too, if the others have moved it."""
        if result:
            return _with_benchmarked(result, item.job.title, values)
        state, info = item.state, item.state.vintage
        assert info is not None
        findings, fragments = state.findings.on_a_later_night(item.notes), self._plan.outputs.fragments(state)
        result = _with_benchmarked(
            Result(findings, fragments, item.model, self._history.vintage(info.id)), state.title, values
        )
        is_unchanged = rows_checksum(result.fragments.rows) == info.checksum and not info.awaits_reconciliation
        return None if is_unchanged else result

    def _as_last_reconciled(self, item: Item, result: Result) -> Result:
        """Keep `benchmarked` as it was published, beside the new columns. It then still adds up to the stale totals."""
        title = item.job.title
        last, now = self._last(title), figures_in(result.fragments.rows, title, ["sa"])
        values = np.full(len(now.columns["sa"]), np.nan)
        if last and last.figures.start == now.start:
            before = last.figures
            has_same_rows = (before.observed, len(before.columns["sa"])) == (now.observed, len(values))
            dates = len(values) if has_same_rows else min(before.observed, now.observed)
            values[:dates] = before.columns["benchmarked"][:dates]
        findings = result.findings.replace(changes=(*result.findings.changes, NOT_RECONCILED))
        return _with_benchmarked(result._replace(findings=findings, awaits_reconciliation=True), title, values)

    def _with_revision(self, item: Item, result: Result) -> Result:
        if item.job.title not in self._revisions:
            return result
        (revision, figures), last = self._revisions[item.job.title], self._last(item.job.title)
        assert last is not None and item.job.series is not None
        is_rebased = rebasing(last.series, item.job.series) != 1
        return result._replace(findings=with_revision(result.findings, revision, figures, is_rebased))

    def _last(self, title: str) -> Vintage | None:
        info = self._items[title].last
        return self._history.vintage(info.id).unpacked(last_column="sa") if info else None


def _with_benchmarked(result: Result, title: str, benchmarked: Array) -> Result:
    """Put another column `benchmarked` into a result's rows and into its vintage."""
    fragments = result.fragments._replace(rows=with_column(result.fragments.rows, "benchmarked", benchmarked))
    printed = figures_in(fragments.rows, title, ["benchmarked"]).columns["benchmarked"]
    details = result.vintage.unpacked_details().packed(printed)
    outputs = result.vintage.outputs and pack_outputs(fragments)
    return result._replace(fragments=fragments, vintage=result.vintage._replace(details=details, outputs=outputs))


def _rows(verdict: Result | Hold | Failed) -> bytes | str:
    if isinstance(verdict, Result):
        return verdict.fragments.rows
    return HELD if isinstance(verdict, Hold) else FAILED
