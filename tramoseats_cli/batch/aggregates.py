"""A data file's aggregates in a batch: which are due, and their results once those of the other series are in."""

from __future__ import annotations

from collections.abc import Iterator

from ..aggregates.aggregation import Sources
from ..aggregates.structure import systems
from ..inputs.jobs import Job
from ..reports.formats import CSV_PIECE
from ..reports.table import rows_checksum, with_benchmarked
from ..running.aggregating import FAILED, HELD, Aggregator
from ..running.attempt import failure
from ..running.spool import spooled
from ..series import Array
from .plan import Item, Plan
from .series_task import Adjusted, Result, aggregate_result, failed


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
    items = {item.job.title: item for item in plan.items}
    due = [title for title, item in items.items() if item.job.aggregate and (item.is_due or item.job.error)]
    aggregator = Aggregator([item.job for item in plan.items], due)
    direct: dict[str, Result | Adjusted | None] = dict.fromkeys(due)
    finished: dict[str, Result] = {}

    def finish(job: Job, sources: Sources | str) -> bytes | str:
        own = direct[job.title]
        assert own is not None
        if isinstance(sources, str):
            own = own if job.error and isinstance(own, Result) else failed(failure(job, 1, sources))
        elif isinstance(own, Adjusted):
            own = aggregate_result(own, sources)
        finished[job.title] = own
        return _rows(own)

    with spooled() as others:
        for title, result in zip(items, results, strict=True):
            if title in direct and (reason := _vanished_part(plan, items[title].job)):
                result = failed(failure(items[title].job, 1, reason))
            if isinstance(result, Adjusted):
                aggregator.add_direct(result.outcome)
            if title in direct or isinstance(result, Adjusted):
                direct[title], result = result, None
            elif aggregator.needs(title):
                aggregator.add(title, _rows(result) if result else _standing_pieces(plan, title)[CSV_PIECE])
            others.add(result)
        benchmarked = aggregator.settle(finish)
        for (title, item), result in zip(items.items(), others, strict=True):
            if title in finished:
                yield finished[title]
            elif title in benchmarked:
                yield _reconciled(plan, item, result, benchmarked[title])
            else:
                yield result


def _rows(result: Result) -> bytes | str:
    if result.row.error:
        return HELD if result.row.is_held else FAILED
    return result.pieces[CSV_PIECE]


def _standing_pieces(plan: Plan, title: str) -> list[bytes]:
    return plan.standing.pieces(plan.standing.entries[title])


def _vanished_part(plan: Plan, job: Job) -> str | None:
    """A pattern would match one series fewer without a word, so the aggregate waits until that going is accepted."""
    if job.title not in plan.standing.entries:
        return None
    delivered = {item.job.title for item in plan.items} | {item.origin.title for item in plan.items if item.origin}
    for part in plan.standing.series_state(job.title).row.parts:
        hold = plan.holds.get(part)
        is_accepted = hold is not None and hold.is_accepted and not hold.delivery
        if part not in delivered and part in plan.standing.entries and not is_accepted:
            return f"its part {part} is no longer in the input"
    return None


def _reconciled(plan: Plan, item: Item, result: Result | None, benchmarked: Array) -> Result | None:
    """A series that was not computed tonight gets a new vintage too, if the others have moved it."""
    title = item.job.title
    pieces = list(result.pieces) if result else _standing_pieces(plan, title)
    pieces[CSV_PIECE] = with_benchmarked(pieces[CSV_PIECE], benchmarked)
    if result is None:
        entry = plan.standing.entries[title]
        if rows_checksum(pieces[CSV_PIECE]) == entry.checksum:
            return None
        row = plan.standing.known[title].row.with_news(changes=item.notes)
        result = Result(row, pieces, model=item.stored, vintage=plan.standing.history.vintage(entry.vintage))
    assert result.vintage is not None
    return result._replace(pieces=pieces, vintage=result.vintage.reconciled(benchmarked, pieces))
