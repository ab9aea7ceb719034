"""A series' row of the morning page, from its result and the one that was published before."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..final import Figures
from ..inputs.job import Job
from ..reports.outcome import Outcome
from ..series import Series
from . import deliveries, monitoring
from .advising import hint_of
from .findings import Row
from .flags import REVISION, is_large, quality_flags
from .history.vintage import Past

REDEFINED = "its data are those of other parts or weights than before"


class Rebasing(NamedTuple):
    """The factors, which differ only if the user put the model there."""

    data: float  # against those published
    model: float


def first_row(
    job: Job,
    outcome: Outcome,
    page: str,
    notes: tuple[str, ...],
    model_changes: tuple[str, ...],
    rebasing: Rebasing,
    before: Row | None,
) -> Row:
    """All that needs no earlier figures."""
    adjustment = outcome.adjustment
    assert adjustment is not None
    end = adjustment.series.label(len(adjustment.series) - 1)
    parts = job.aggregate.weighted_parts if job.aggregate else {}
    flags, new = quality_flags(adjustment.quality, end, before)
    changes = [*notes, *_rebasing_notes(job, adjustment.log, rebasing)]
    if before and before.parts:
        changes += _changes_of_parts(before.parts, parts)
    if not adjustment.is_indirect:
        changes += model_changes
    return Row(
        title=outcome.title,
        model=adjustment.model_label,
        outliers=adjustment.outlier_count,
        end=end,
        grade=str(adjustment.quality.grade),
        reasons=tuple(adjustment.quality.reasons),
        warnings=tuple(outcome.warnings),
        flags=flags,
        hint=hint_of(outcome.advice, end) if outcome.advice and outcome.advice.is_needed else None,
        new=new,
        changes=tuple(changes),
        page=page,
        parts=parts,
    )


def _rebasing_notes(job: Job, log: bool, rebasing: Rebasing) -> Iterator[str]:
    factor = rebasing.model if rebasing.model != 1 else rebasing.data
    if factor != 1:
        yield f"rebased: the data are {factor:.6g} times those published, and the stored model was rescaled"
        if job.spec and job.spec.regression.fixed and not log:
            yield "the coefficients that BETA gives were not rescaled"


def _changes_of_parts(before: dict[str, float], now: dict[str, float]) -> Iterator[str]:
    for word, these, others in (("new", now, before), ("no longer", before, now)):
        if titles := [part for part in these if part not in others]:
            yield f"{word} among its parts: {', '.join(titles)}"


def against_the_past(
    row: Row, job: Job, figures: Figures, past: Past, factor: float, *, is_edited: bool, is_redefined: bool
) -> Row:
    """With its data flags and revisions. Flags stay as long as the data, and advice as long as spec and fault."""
    before, series = past.details.row, job.series
    assert series is not None
    columns = ["sa"] if job.is_reconciled else ["sa", "benchmarked"]  # a reconciliation is judged as a whole
    moved = monitoring.larger(*[monitoring.movement(past.figures, figures, column) for column in columns])
    row = row.model_copy(update={"movement": moved})
    found: dict[str, Any]
    if deliveries.are_same(past.series, series):
        found = {name: getattr(before, name) for name in ("revised", "suspects", "jumps", "doubts")}
    elif is_redefined:
        found = {"revised": (REDEFINED,), "new": (*row.new, REDEFINED)}
    else:
        found = _data_flags(monitoring.Published(past.figures, past.details.outlook, factor), figures, before)
        messages = (*found["revised"], *found["suspects"])
        found["new"] = (*row.new, *[message for message in messages if message not in before.data_flags])
    if moved and factor == 1 and is_large(moved, figures.sample("sa").values):
        found["new"] = (*found.get("new", row.new), REVISION)
    if is_same_release(row, series, past):
        found |= {"earlier_changes": before.latest_changes, "earlier_movement": before.latest_movement}
    if not (is_edited or is_redefined) and row.hint is None and any(flag.finding for flag in row.flags):
        found["hint"] = before.hint
    return row.model_copy(update=found)


def _data_flags(published: monitoring.Published, figures: Figures, before: Row) -> dict[str, Any]:
    sample = figures.sample("original")
    revised, jumps = monitoring.revisions(published, sample), monitoring.jumps(published, sample)
    doubts = [*revised[: monitoring.REVISIONS_NAMED], *jumps]
    dates = {doubt.date for doubt in doubts}
    doubts += [doubt for doubt in monitoring.remaining(before.doubts, published, sample) if doubt.date not in dates]
    return {
        "revised": monitoring.revision_messages(revised),
        "suspects": tuple(doubt.message for doubt in jumps),
        "jumps": tuple(jumps.values()),
        "doubts": tuple(doubts),
    }


def is_same_release(row: Row, series: Series, past: Past) -> bool:
    """Whether it was only computed again, as under other options."""
    return deliveries.are_same(past.series, series) and not (row.movement and row.movement.is_noticeable)
