"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...aggregates.aggregation import Sources
from ...diagnostics.quality import Grade
from ...final import Figures
from ...inputs.file_tail import FileTail
from ...inputs.job import Job
from ...monitoring import assessment
from ...monitoring.deliveries import are_same
from ...monitoring.findings import Findings
from ...monitoring.flags import is_advice_due
from ...monitoring.suspect_values import Forecast
from ...reports.outcome import Outcome
from ...reports.table import figures_in, rows
from ...revision.edits import Edit
from ...revision.measures import PUBLISHED_COLUMNS, largest_revision, rebasing, rebasing_of_model
from ...revision.policies import Refreshed, refresh
from ...revision.stored_model import ModelEntry, rescaled
from ...running.aggregating import with_sources
from ...running.attempt import failed_by, outcome_of, with_advice, with_studies
from ...series import Series
from ...studies.remedies import CalendarSetting
from ..options import Options
from ..outputs.fragments import Fragments, fragments_of
from ..state import Failed, Hold
from ..store.codec import STORED_COLUMNS
from ..store.vintage import Details, PackedVintage, Recipe, Vintage, pack_outputs
from .advice import advice_summary, after_edit
from .holds import Checks


class Task(NamedTuple):
    job: Job
    policy: str
    options: Options
    definition: str  # the hash of the spec's definition
    page: str  # from the output folder
    stored: ModelEntry | None
    is_model_edited: bool  # by the user, since it was stored
    edit: Edit | None  # of the spec
    is_redefined: bool  # an aggregate has other parts or weights than before
    last: PackedVintage | None
    last_id: int | None  # of the vintage in which the last figures were first released
    before_last: PackedVintage | None  # only if the data are those of `last`
    checks: Checks | None  # None lets an accepted series through
    notes: tuple[str, ...]
    tail: FileTail = FileTail()
    nearby: tuple[CalendarSetting, ...] = ()


class Result(NamedTuple):
    findings: Findings
    fragments: Fragments
    model: ModelEntry | None
    vintage: PackedVintage
    awaits_reconciliation: bool = False


class Adjusted(NamedTuple):
    """A series before it is judged and rendered. An aggregate waits in this form for its parts."""

    task: Task
    last: Vintage | None
    refreshed: Refreshed
    outcome: Outcome
    model_before_data: ModelEntry | None
    data_factor: float  # by which the data were rebased since they were published
    model_factor: float  # by which the stored model was rescaled; it differs only if the user put the model there


def work(task: Task) -> Result | Adjusted | Hold | Failed:
    try:
        adjusted = _adjusted(task)
        if isinstance(adjusted, Hold) or task.job.is_indirect:
            return adjusted
        if not task.job.aggregate:
            return _result(adjusted)
        # A direct aggregate that will be held must not have its parts reconciled with it.
        return _hold(adjusted, _findings(adjusted, _figures(adjusted.outcome))) or adjusted
    except Exception as error:  # one series must not cost the others
        return failed(failed_by(error, task.job))


def aggregate_result(direct: Adjusted, sources: Sources) -> Result | Hold | Failed:
    job = direct.task.job
    try:
        return _result(direct._replace(outcome=with_sources(direct.outcome, job, sources)))
    except Exception as error:
        return failed(failed_by(error, job))


def failed(outcome: Outcome) -> Failed:
    return Failed(str(outcome.error), tuple(outcome.warnings))


def _adjusted(task: Task) -> Adjusted | Hold:
    job = task.job
    assert job.series is not None and job.spec is not None
    last = task.last and task.last.unpacked(job.title, last_column="seasonal")
    if task.checks and (hold := task.checks.before_computing(job.series, job.spec, last, task.stored)):
        return hold
    data_factor = rebasing(last.series, job.series) if last and not task.is_redefined else 1.0
    stored, model_factor = _on_the_new_base(task, job.series, data_factor)
    refreshed = refresh(task.policy, job.series, job.spec, stored.model if stored else None, task.edit)
    outcome = with_studies(outcome_of(refreshed.adjustment, job), job, task.options.studies)
    sample, quality = refreshed.adjustment.series, refreshed.adjustment.quality
    is_due = is_advice_due(quality, sample.label(len(sample) - 1), last and last.details.findings)
    if (is_due or (task.edit and quality.grade >= Grade.BAD)) and not job.is_indirect:
        run = partial(after_edit, task.policy, job.series, job.spec, refreshed.model)
        outcome = with_advice(outcome, job, task.nearby, run)
    if last and are_same(last.series, job.series) and not task.is_model_edited:
        stored = last.details.model_before_data
    return Adjusted(task, last, refreshed, outcome, stored, data_factor, model_factor)


def _on_the_new_base(task: Task, series: Series, factor: float) -> tuple[ModelEntry | None, float]:
    """Rescale the stored model, and return it with the factor. A model that the user put there has its own base."""
    if task.stored and task.is_model_edited and task.stored.model.latest:
        factor = rebasing_of_model(task.stored.model, series)
    if task.stored is None or factor == 1:
        return task.stored, factor
    return task.stored.replace(model=rescaled(task.stored.model, factor)), factor


def _figures(outcome: Outcome) -> Figures:
    """The figures are read back from their rows, so that the history has exactly the digits that are published."""
    return figures_in(rows(outcome), outcome.title, STORED_COLUMNS)


def _findings(adjusted: Adjusted, figures: Figures) -> Findings:
    task, last, outcome = adjusted.task, adjusted.last, adjusted.outcome
    job, before = task.job, last and last.details.findings
    assert job.series is not None and outcome.adjustment is not None
    findings = assessment.findings_on(outcome.adjustment, before).replace(
        warnings=tuple(outcome.warnings),
        parts=job.aggregate.weighted_parts if job.aggregate else {},
        changes=tuple(_changes(adjusted)),
    )
    if outcome.advice and outcome.advice.is_needed:
        findings = findings.replace(advice=advice_summary(outcome.advice, findings.end))
    elif before and not (task.edit or task.is_redefined) and any(flag.finding for flag in findings.flags):
        findings = findings.replace(advice=before.advice)
    if not (last and before):
        return findings
    sample, factor = figures.sample("original"), adjusted.data_factor
    findings = assessment.with_data_flags(findings, job.series, sample, last.baseline, factor, task.is_redefined)
    columns = ("sa",) if job.is_reconciled else PUBLISHED_COLUMNS  # the reconciliation judges `benchmarked` later
    if not job.is_indirect and np.isnan(figures.columns["benchmarked"]).all():  # `sa` would be published in its place
        figures = figures._replace(columns=figures.columns | {"benchmarked": figures.columns["sa"]})
    revision = largest_revision(last.figures, figures, columns)
    findings = assessment.with_revision(findings, revision, figures, is_rebased=factor != 1)
    if assessment.is_repeat(findings, job.series, last.baseline):
        return findings.replace(earlier_changes=before.latest_changes, earlier_revision=before.latest_revision)
    return findings


def _changes(adjusted: Adjusted) -> Iterator[str]:
    job, last = adjusted.task.job, adjusted.last
    yield from adjusted.task.notes
    factor = adjusted.model_factor if adjusted.model_factor != 1 else adjusted.data_factor
    if factor != 1:
        yield f"rebased: the data are {factor:.6g} times those published, and the stored model was rescaled"
        if job.spec and job.spec.regression.fixed and not adjusted.refreshed.model.log:
            yield "the coefficients that BETA gives were not rescaled"
    if last and (parts := last.details.findings.parts):
        yield from assessment.changes_of_parts(parts, job.aggregate.weighted_parts if job.aggregate else {})
    if not job.is_indirect:
        yield from adjusted.refreshed.changes


def _hold(adjusted: Adjusted, findings: Findings) -> Hold | None:
    task = adjusted.task
    assert task.job.series is not None
    if task.checks and adjusted.last:
        return task.checks.after_computing(findings, task.job.series, adjusted.last, task.tail)
    return None


def _result(adjusted: Adjusted) -> Result | Hold:
    task, last, outcome = adjusted.task, adjusted.last, adjusted.outcome
    job = task.job
    assert job.series is not None and job.spec is not None and outcome.adjustment is not None
    figures = _figures(outcome)
    findings = _findings(adjusted, figures)
    if hold := _hold(adjusted, findings):
        return hold
    previous_id, previous_sa = task.last_id, last and last.figures.sample("sa")
    if last and assessment.is_repeat(findings, job.series, last.baseline):  # the page keeps drawing the same release
        previous_id, previous_sa = last.details.previous, task.before_last and task.before_last.sa()
    fragments = fragments_of(outcome, findings, task.page, task.options.plots, previous_sa)
    details = Details(
        findings=findings,
        forecast=Forecast.of(outcome.adjustment),
        has_line_end=task.tail.has_line_end,
        model_before_data=adjusted.model_before_data,
        recipe=_recipe(adjusted),
        previous=previous_id,
    )
    model = ModelEntry(spec=task.definition, model=adjusted.refreshed.model)
    vintage = Vintage(job.series, figures, details).packed(json.dumps(dict(job.spec.written)), model)
    if job.aggregate:  # its fragments cannot be computed again from its own data
        vintage = vintage._replace(outputs=pack_outputs(fragments))
    return Result(findings, fragments, model, vintage)


def _recipe(adjusted: Adjusted) -> Recipe:
    task, refreshed = adjusted.task, adjusted.refreshed
    job, applied = task.job, refreshed.adjustment.spec
    assert job.spec is not None
    return Recipe(
        parameters=dict(applied.written),
        regressors=tuple(at for at, block in enumerate(job.spec.regressors) if block in applied.regressors),
        decisions=refreshed.decisions.decisions,
        provisional=refreshed.decisions.provisional,
        warnings=job.warnings,
        plots=task.options.plots,
        studies=task.options.studies,
        totals=job.totals,
        advice=adjusted.outcome.advice,
    )
