"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

import json
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import __version__
from ..aggregates.aggregation import Sources
from ..diagnostics.quality import Grade
from ..final import Figures
from ..inputs.job import Job
from ..reports.formats import CSV_PIECE
from ..reports.outcome import Outcome
from ..reports.table import rows_checksum
from ..running.aggregating import with_sources
from ..running.attempt import failed_by, outcome_of, with_advice, with_studies
from ..running.workers import Lost
from ..series import Series
from ..studies.choices import rescaled
from ..studies.remedies import CalendarSetting
from . import deliveries, monitoring
from .advising import after_edit
from .edits import Edit
from .findings import Row
from .flags import is_advice_due
from .history.figures import published_figures
from .history.vintage import Details, Past, Previous, Recipe, Vintage, pack_outputs
from .holds import Checks, Ending
from .policies import Release, release
from .rows import Rebasing, against_the_past, first_row, is_same_release
from .series_outputs import flagged, page_of, pieces_of
from .settings import Settings
from .state import StoredModel


class Digests(NamedTuple):
    fingerprint: str
    delivery: str
    definition: str
    calendar: str  # of the dates that the spec takes from the holidays package
    spec: str  # as in the delivery's


class Task(NamedTuple):
    job: Job
    settings: Settings  # with the policy that applies
    digests: Digests
    page: str  # from the output folder
    stored: StoredModel | None
    is_model_edited: bool  # by the user, since it was stored
    edit: Edit | None  # of the spec
    is_redefined: bool  # an aggregate of other parts or weights than before
    past: Previous | None
    before_past: Previous | None  # only if the data are those of `past`
    checks: Checks | None  # None lets an accepted series through
    ending: Ending
    notes: tuple[str, ...]
    nearby: tuple[CalendarSetting, ...]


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
    basis: StoredModel | None  # the model as it stood before these data came
    rebasing: Rebasing


Computed: TypeAlias = Result | Adjusted | Lost  # what comes back for a task


def work(task: Task) -> Result | Adjusted:
    try:
        adjusted = _adjusted(task)
        if isinstance(adjusted, Result) or task.job.is_indirect:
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


def _adjusted(task: Task) -> Adjusted | Result:
    job, policy = task.job, str(task.settings.policy)
    assert job.series is not None and job.spec is not None
    past = task.past and task.past.vintage.opened(job.title, last_column="seasonal")
    if task.checks and (reason := task.checks.before(job.series, job.spec, past, task.stored)):
        return held(job.title, reason)
    factor = deliveries.rebasing(past.series, job.series) if past and not task.is_redefined else 1.0
    stored, rescaling = _on_the_new_base(task, job.series, factor)
    done = release(policy, job.series, job.spec, stored.model if stored else None, task.edit)
    outcome = with_studies(outcome_of(done.adjustment, job), job, task.settings.studies)
    sample = done.adjustment.series
    is_due = is_advice_due(done.adjustment.quality, sample.label(len(sample) - 1), past and past.details.row)
    if (is_due or (task.edit and done.adjustment.quality.grade >= Grade.BAD)) and not job.is_indirect:
        outcome = with_advice(
            outcome, job, task.nearby, partial(after_edit, policy, job.series, job.spec, done.choices)
        )
    is_same_data = past is not None and deliveries.are_same(past.series, job.series)
    basis = past.details.basis if past and is_same_data and not task.is_model_edited else stored
    return Adjusted(task, past, done, outcome, basis, Rebasing(factor, rescaling))


def _result(adjusted: Adjusted) -> Result:
    task, past, done, outcome, _, rebasing = adjusted
    job, adjustment = task.job, outcome.adjustment
    assert job.series is not None and adjustment is not None
    figures, previous = published_figures(adjustment), None
    row = first_row(job, outcome, task.page, task.notes, done.changes, rebasing, past and past.details.row)
    if past and task.past:
        row = against_the_past(
            row, job, figures, past, rebasing.data, is_edited=task.edit is not None, is_redefined=task.is_redefined
        )
        previous = task.before_past if is_same_release(row, job.series, past) else task.past
    outcome = flagged(outcome, row)
    pieces = pieces_of(outcome)
    checksum = rows_checksum(pieces[CSV_PIECE])
    checks = task.checks if past and _has_changed(adjusted, figures, checksum) else None
    if past and checks and (reason := checks.after(row, job.series, past, task.ending)):
        return held(job.title, reason)

    earlier_sa = past.figures.sample("sa") if past and previous is task.past else previous and previous.vintage.sa()
    page = page_of(outcome, row, task.settings.plots, earlier_sa)
    model = StoredModel(spec=task.digests.definition, model=done.choices)
    details = Details(
        row=row,
        outlook=monitoring.Outlook.of(adjustment),
        fingerprint=task.digests.fingerprint,
        has_line_end=task.ending.has_line_end,
        basis=adjusted.basis,
        recipe=_recipe(adjusted),
        previous=previous and previous.number,
    )
    vintage = _vintage(task, details, figures, checksum, model)
    if job.aggregate:  # its outputs cannot be made again from its own data
        vintage = vintage._replace(outputs=pack_outputs(pieces, page))
    return Result(row, pieces, page, model, vintage)


def _has_changed(adjusted: Adjusted, figures: Figures, checksum: int) -> bool:
    task, past = adjusted.task, adjusted.past
    assert past and task.past
    if task.job.aggregate or task.job.totals:  # their `benchmarked` is not final yet
        return not np.array_equal(past.figures.columns["sa"], figures.columns["sa"], equal_nan=True)
    return checksum != task.past.vintage.checksum


def _on_the_new_base(task: Task, series: Series, factor: float) -> tuple[StoredModel | None, float]:
    """The stored model, and the factor by which it was rescaled. One that the user put there has a base of its own."""
    if task.stored and task.is_model_edited and task.stored.model.latest:
        factor = deliveries.rebasing_of_model(task.stored.model, series)
    if task.stored is None or factor == 1:
        return task.stored, factor
    return StoredModel(spec=task.stored.spec, model=rescaled(task.stored.model, factor)), factor


def _recipe(adjusted: Adjusted) -> Recipe:
    task, done = adjusted.task, adjusted.done
    job, applied = task.job, done.adjustment.spec
    assert job.spec is not None
    return Recipe(
        parameters=dict(applied.written),
        regressors=tuple(at for at, block in enumerate(job.spec.regressors) if block in applied.regressors),
        decisions=done.preface.decisions,
        provisional=done.preface.provisional,
        warnings=job.warnings,
        plots=task.settings.plots,
        studies=task.settings.studies,
        totals=job.totals,
        advice=adjusted.outcome.advice,
    )


def _vintage(task: Task, details: Details, figures: Figures, checksum: int, model: StoredModel) -> Vintage:
    job = task.job
    assert job.series is not None and job.spec is not None
    return Vintage(
        version=__version__,
        policy=str(task.settings.policy),
        delivery=task.digests.delivery,
        checksum=checksum,
        parameters=json.dumps(dict(job.spec.written)),
        model=model.model_dump_json(exclude_defaults=True),
        **Vintage.packed(job.series, figures, details),
    )
