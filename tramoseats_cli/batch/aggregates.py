"""A data file's aggregates in a batch: which are due, and their results once those of the other series are in."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..aggregates.aggregation import Sources
from ..aggregates.structure import systems
from ..final import Figures
from ..inputs.job import Job
from ..reports.formats import CSV_PIECE
from ..reports.table import rows_checksum, with_benchmarked
from ..running.aggregating import FAILED, HELD, Aggregator, Objection
from ..running.attempt import failure
from ..running.spool import spooled
from ..series import Array
from .findings import Movement
from .monitoring import larger, movement
from .plan import Item, Plan
from .series_task import Adjusted, Result, aggregate_result, failed, held
from .stale import NOT_RECONCILED


def with_due_aggregates(plan: Plan) -> list[Item]:
    """An aggregate is due with any of its parts, and with any series that it is reconciled with."""
    aggregates = {item.job.title: item.job.aggregate for item in plan.items if item.job.aggregate}
    stale = {title for title, known in plan.standing.known.items() if known.row.error}
    changed = {item.job.title for item in plan.items if item.is_due or item.job.error} | (stale & aggregates.keys())
    groups, count = systems(aggregates), None
    while count != len(changed):
        count = len(changed)
        changed.update([title for title, one in aggregates.items() if not changed.isdisjoint(one.parts)])
        changed.update(*[group for group in groups if not changed.isdisjoint(group)])
    return [
        item._replace(is_due=True) if item.job.aggregate and item.digests and item.job.title in changed else item
        for item in plan.items
    ]


def settled(plan: Plan, results: Iterator[Result | Adjusted | None]) -> Iterator[Result | None]:
    """One for each item, in and out. None is for a series that stays as it is."""
    settlement = _Settlement(plan)
    with spooled() as others:
        for item, result in zip(plan.items, results, strict=True):
            others.add(settlement.take(item, result))
        benchmarked = settlement.aggregator.settle(settlement.finish, settlement.review)
        for item, result in zip(plan.items, others, strict=True):
            title = item.job.title
            if title in settlement.finished:
                result = settlement.finished[title]
            elif (values := benchmarked.get(title)) is not None:
                result = settlement.reconciled(item, result, values)
            elif title in benchmarked and result and not result.row.error:
                result = settlement.as_last_reconciled(item, result)
            yield result and settlement.with_movement(result)


class _Settlement:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._items = plan, {item.job.title: item for item in plan.items}
        due = [item.job.title for item in plan.items if item.job.aggregate and (item.is_due or item.job.error)]
        self.aggregator = Aggregator([item.job for item in plan.items], due)
        self.finished: dict[str, Result] = {}
        self._direct: dict[str, Result | Adjusted | None] = dict.fromkeys(due)
        self._movements: dict[str, Movement] = {}  # of `benchmarked`

    def take(self, item: Item, result: Result | Adjusted | None) -> Result | None:
        """Returns it, unless it is an aggregate's, which waits here."""
        title = item.job.title
        if isinstance(result, Adjusted):
            self.aggregator.add_direct(result.outcome)
        if title in self._direct or isinstance(result, Adjusted):
            self._direct[title] = result
            return None
        if self.aggregator.needs(title):
            self.aggregator.add(title, _rows(result) if result else self._standing_pieces(title)[CSV_PIECE])
        return result

    def finish(self, job: Job, sources: Sources | str) -> bytes | str:
        own = self._direct[job.title]
        assert own is not None
        if isinstance(sources, Objection):
            own = held(job.title, str(sources))
        elif isinstance(sources, str):
            own = own if job.error and isinstance(own, Result) else failed(failure(job, 1, sources))
        elif isinstance(own, Adjusted):
            own = aggregate_result(own, sources)
        self.finished[job.title] = own
        return _rows(own)

    def review(self, figures: dict[str, Figures]) -> Objection | None:
        """Under --hold-above, the aggregates are held for any `benchmarked` that would move by more."""
        movements = {}
        for title, now in figures.items():
            if (before := self._published(title)) and (moved := movement(before, now, "benchmarked")):
                movements[title] = moved
        limit, worst = self._plan.options.hold_above, larger(*movements.values())
        is_accepted = any(self._plan.is_accepted(self._items[title]) for title in figures)
        if worst and limit is not None and abs(worst.sa) > limit and not is_accepted:
            title = next(title for title, moved in movements.items() if moved is worst)
            return Objection(f"the benchmarked series of {title} {worst.beyond(limit)}")
        self._movements |= movements
        return None

    def reconciled(self, item: Item, result: Result | None, benchmarked: Array) -> Result | None:
        """A series that was not computed tonight gets a new vintage too, if the others have moved it."""
        title, standing = item.job.title, self._plan.standing
        pieces = list(result.pieces) if result else self._standing_pieces(title)
        pieces[CSV_PIECE] = with_benchmarked(pieces[CSV_PIECE], benchmarked)
        if result is None:
            entry = standing.entries[title]
            row = standing.known[title].row
            if rows_checksum(pieces[CSV_PIECE]) == entry.checksum and not row.awaits_reconciliation:
                return None
            row = row.with_news(changes=item.notes, awaits_reconciliation=False)
            result = Result(row, pieces, model=item.stored, vintage=standing.history.vintage(entry.vintage))
        assert result.vintage is not None
        return result._replace(pieces=pieces, vintage=result.vintage.reconciled(benchmarked, pieces))

    def as_last_reconciled(self, item: Item, result: Result) -> Result | None:
        """Its other columns are new. This one stays as it was published, and so still adds up to the stale totals."""
        assert result.vintage is not None
        before, now = self._published(item.job.title), result.vintage.opened(item.job.title, "sa").figures
        values = np.full(len(now.columns["sa"]), np.nan)
        if before and before.start == now.start:
            has_same_rows = (before.observed, len(before.columns["sa"])) == (now.observed, len(values))
            dates = len(values) if has_same_rows else min(before.observed, now.observed)
            values[:dates] = before.columns["benchmarked"][:dates]
        row = result.row.model_copy(
            update={"changes": (*result.row.changes, NOT_RECONCILED), "awaits_reconciliation": True}
        )
        return self.reconciled(item, result._replace(row=row), values)

    def with_movement(self, result: Result) -> Result:
        row = result.row
        if row.error or row.title not in self._movements:
            return result
        return result._replace(
            row=row.model_copy(update={"movement": larger(row.movement, self._movements[row.title])})
        )

    def _published(self, title: str) -> Figures | None:
        origin = self._items[title].origin
        return origin and self._plan.standing.history.vintage(origin.vintage).opened(title, "sa").figures

    def _standing_pieces(self, title: str) -> list[bytes]:
        return self._plan.standing.pieces(self._plan.standing.entries[title])


def _rows(result: Result) -> bytes | str:
    if result.row.error:
        return HELD if result.row.is_held else FAILED
    return result.pieces[CSV_PIECE]
