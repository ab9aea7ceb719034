"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import __version__
from ..adjustment import Adjustment
from ..aggregates.aggregation import Sources
from ..final import Figures
from ..inputs.jobs import Job
from ..reports.formats import CSV_PIECE, STANDARD
from ..reports.outcome import Outcome
from ..reports.pages.series_page import Shown, single_page
from ..reports.table import rows_checksum
from ..running.aggregating import with_sources
from ..running.attempt import failed_by, outcome_of, with_studies
from ..running.files import encode
from ..running.workers import Lost
from ..series import Series
from ..studies.choices import rescaled
from . import deliveries, monitoring
from .edits import Edit
from .history.figures import published_figures
from .history.vintage import Details, Past, Recipe, Vintage, pack_outputs
from .holds import Checks, Ending
from .policies import Release, release
from .settings import Settings
from .state import Row, StoredModel


class Digests(NamedTuple):
    fingerprint: str
    delivery: str
    definition: str
    calendar: str  # of the dates that the spec takes from the holidays package


class Task(NamedTuple):
    job: Job
    settings: Settings  # with the policy that applies
    digests: Digests
    page: str  # from the output folder
    stored: StoredModel | None
    is_model_edited: bool  # by the user, since it was stored
    edit: Edit | None  # of the spec
    past: Vintage | None
    checks: Checks | None  # None lets an accepted series through
    ending: Ending
    notes: tuple[str, ...]


class Result(NamedTuple):
    row: Row
    pieces: list[bytes]  # of the standard files
    page: bytes = b""
    model: StoredModel | None = None
    vintage: Vintage | None = None


class Adjusted(NamedTuple):
    """A series before it is judged and rendered. An aggregate waits so for its parts."""

    task: Task
    past: Past | None
    done: Release
    outcome: Outcome
    stored: StoredModel | None  # the model that it started from
    factor: float  # by which the data were rebased
    rescaling: float  # of that model


Computed: TypeAlias = Result | Adjusted | Lost  # what comes back for a task


def work(task: Task) -> Result | Adjusted:
    try:
        adjusted = _adjusted(task)
        if isinstance(adjusted, Result) or (task.job.aggregate and task.job.aggregate.approach == "INDIRECT"):
            return adjusted
        result = _result(adjusted)  # an aggregate's shows whether it is held, before others are reconciled with it
        return adjusted if task.job.aggregate and not result.row.error else result
    except Exception as error:  # one series must not cost the others
        return failed(failed_by(error, task.job))


def aggregate_result(direct: Adjusted, sources: Sources) -> Result:
    job = direct.task.job
    try:
        return _result(direct._replace(outcome=with_sources(direct.outcome, job, sources)))
    except Exception as error:
        return failed(failed_by(error, job))


def failed(outcome: Outcome, is_held: bool = False) -> Result:
    row = Row(title=outcome.title, error=outcome.error, is_held=is_held, warnings=tuple(outcome.warnings))
    return Result(row, pieces_of(outcome))


def held(title: str, reason: str) -> Result:
    return failed(Outcome(title, error=reason), is_held=True)


def pieces_of(outcome: Outcome) -> list[bytes]:
    return [encode(one.piece(outcome)) for one in STANDARD.values()]


def page_of(outcome: Outcome, row: Row, plots: str, previous: Series | None = None) -> bytes:
    """`previous` is the SA series of the release before."""
    assert row.page is not None
    shown: Shown = "main"
    if plots == "none":
        shown = "none"
    elif plots == "all" or row.needs_a_look:
        shown = "all"
    index = "../" * row.page.count("/") + "index.html"
    return encode(single_page(outcome, _notes(row), shown, index, previous))


def flagged(outcome: Outcome, row: Row) -> Outcome:
    return replace(outcome, warnings=[*row.data_flags, *outcome.warnings])


def _adjusted(task: Task) -> Adjusted | Result:
    job, policy = task.job, str(task.settings.policy)
    assert job.series is not None and job.spec is not None
    past = task.past and task.past.opened(job.title, last_column="seasonal")
    if task.checks and (reason := task.checks.before(job.series, job.spec, past, task.stored)):
        return held(job.title, reason)
    factor = deliveries.rebasing(past.series, job.series) if past else 1.0
    stored, rescaling = _on_the_new_base(task, job.series, factor)
    done = release(policy, job.series, job.spec, stored.model if stored else None, task.edit)
    outcome = with_studies(outcome_of(done.adjustment, job), job, task.settings.studies)
    return Adjusted(task, past, done, outcome, stored, factor, rescaling)


def _result(adjusted: Adjusted) -> Result:
    task, past, done, outcome, stored, factor, _ = adjusted
    job, adjustment = task.job, outcome.adjustment
    assert job.series is not None and adjustment is not None
    is_same_data = past is not None and deliveries.are_same(past.series, job.series)
    row, figures = _row(adjusted, adjustment), published_figures(adjustment)
    if past:
        row = _with_flags(row, past, adjustment.series, factor, is_same_data)
        row = row.model_copy(update={"movement": monitoring.movement(past.figures, figures)})
    outcome = flagged(outcome, row)
    pieces, page = pieces_of(outcome), page_of(outcome, row, task.settings.plots)
    checksum = rows_checksum(pieces[CSV_PIECE])
    is_changed = task.past is not None and checksum != task.past.checksum
    if past and (job.aggregate or job.totals):  # their `benchmarked` is not final yet
        is_changed = not np.array_equal(past.figures.columns["sa"], figures.columns["sa"], equal_nan=True)
    if past and is_changed and task.checks and (reason := task.checks.after(row, job.series, past, task.ending)):
        return held(job.title, reason)

    basis = past.details.basis if past and is_same_data and not task.is_model_edited else stored
    model = StoredModel(spec=task.digests.definition, model=done.choices)
    vintage = _vintage(task, done, monitoring.Outlook.of(adjustment), row, figures, checksum, model, basis)
    if job.aggregate:  # its outputs cannot be made again from its own data
        vintage = vintage._replace(outputs=pack_outputs(pieces, page))
    return Result(row, pieces, page, model, vintage)


def _row(adjusted: Adjusted, adjustment: Adjustment) -> Row:
    task, outcome, notes = adjusted.task, adjusted.outcome, list(adjusted.task.notes)
    factor = adjusted.rescaling if adjusted.rescaling != 1 else adjusted.factor
    if factor != 1:
        notes.append(f"rebased: the data are {factor:.6g} times those published, and the stored model was rescaled")
        if task.job.spec and task.job.spec.regression.fixed and not adjustment.log:
            notes.append("the coefficients that BETA gives were not rescaled")
    parts = task.job.aggregate.parts if task.job.aggregate else ()
    if adjusted.past and (before := adjusted.past.details.row.parts):
        notes += _changes_of_parts(before, parts)
    return Row(
        title=outcome.title,
        model=adjustment.model_label,
        outliers=None if adjustment.is_indirect else len(adjustment.regarima.outliers),
        end=adjustment.series.label(len(adjustment.series) - 1),
        grade=str(adjustment.quality.grade),
        reasons=tuple(adjustment.quality.reasons),
        warnings=tuple(outcome.warnings),
        changes=(*notes, *(() if adjustment.is_indirect else adjusted.done.changes)),
        page=task.page,
        parts=parts,
    )


def _changes_of_parts(before: tuple[str, ...], now: tuple[str, ...]) -> list[str]:
    changes = (
        ("new", [part for part in now if part not in before]),
        ("no longer", [p for p in before if p not in now]),
    )
    return [f"{word} among its parts: {', '.join(titles)}" for word, titles in changes if titles]


def _with_flags(row: Row, past: Past, sample: Series, factor: float, is_same_data: bool) -> Row:
    """Flags stay for as long as the data do."""
    if is_same_data:
        return row.model_copy(
            update={name: getattr(past.details.row, name) for name in ("revised", "suspects", "jumps")}
        )
    before = monitoring.Published(past.figures, past.details.outlook, factor)
    jumps = monitoring.jumps(before, sample)
    flags = {"revised": monitoring.revisions(before, sample), "suspects": tuple(jumps), "jumps": tuple(jumps.values())}
    return row.model_copy(update=flags)


def _on_the_new_base(task: Task, series: Series, factor: float) -> tuple[StoredModel | None, float]:
    """The stored model, and the factor by which it was rescaled. One that the user put there has a base of its own."""
    if task.stored and task.is_model_edited and task.stored.model.latest:
        factor = deliveries.rebasing_of_model(task.stored.model, series)
    if task.stored is None or factor == 1:
        return task.stored, factor
    return StoredModel(spec=task.stored.spec, model=rescaled(task.stored.model, factor)), factor


def _vintage(
    task: Task,
    done: Release,
    outlook: monitoring.Outlook,
    row: Row,
    figures: Figures,
    checksum: int,
    model: StoredModel,
    basis: StoredModel | None,
) -> Vintage:
    job, applied = task.job, done.adjustment.spec
    assert job.series is not None and job.spec is not None
    recipe = Recipe(
        parameters=dict(applied.written),
        regressors=tuple(at for at, block in enumerate(job.spec.regressors) if block in applied.regressors),
        decisions=done.preface.decisions,
        provisional=done.preface.provisional,
        warnings=job.warnings,
        plots=task.settings.plots,
        studies=task.settings.studies,
        totals=job.totals,
    )
    details = Details(
        row=row,
        outlook=outlook,
        fingerprint=task.digests.fingerprint,
        has_line_end=task.ending.has_line_end,
        basis=basis,
        recipe=recipe,
    )
    return Vintage(
        version=__version__,
        policy=str(task.settings.policy),
        delivery=task.digests.delivery,
        checksum=checksum,
        parameters=json.dumps(dict(job.spec.written)),
        model=model.model_dump_json(exclude_defaults=True),
        **Vintage.packed(job.series, figures, details),
    )


def _notes(row: Row) -> list[tuple[str, str]]:
    notes = [("Model changes", "; ".join(row.changes))] if row.changes else []
    if moved := row.movement:
        levels = f"SA by up to {moved.sa:+z.2f}% ({moved.sa_date})"
        notes.append(("Moved", f"{levels}, growth by up to {moved.growth:+z.2f} points ({moved.growth_date})"))
    return notes
