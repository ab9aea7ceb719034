"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...aggregates.aggregation import Sources
from ...diagnostics.quality import Grade
from ...errors import TsadjError
from ...final import Figures
from ...inputs.file_tail import FileTail
from ...inputs.job import Job
from ...journal import Journal, unheeded
from ...limits import MAX_HORIZON
from ...monitoring import assessment
from ...monitoring.deliveries import are_same
from ...monitoring.findings import Findings
from ...monitoring.flags import is_advice_due
from ...monitoring.lateness import arrival_of
from ...monitoring.suspect_values import Forecast
from ...reports.outcome import Outcome
from ...reports.pages.main_charts import Earlier
from ...reports.table import figures_in, rows
from ...revision.changes import describe_changes, describe_coefficients
from ...revision.edits import Edit
from ...revision.measures import PUBLISHED_COLUMNS, largest_revision, rebasing, rebasing_of_model
from ...revision.policies import Refreshed, refresh
from ...revision.stored_model import ModelEntry, StoredModel, fix_model, rescaled
from ...running.aggregating import with_sources
from ...running.attempt import failed_by, outcome_of, with_advice, with_studies
from ...series import Series
from ...spec import Spec
from ...studies.remedies import CalendarSetting
from ...tramo.regarima import fit_regarima
from ..options import Options
from ..outputs.fragments import Fragments, fragments_of
from ..state import Failed, Hold
from ..store.codec import STORED_COLUMNS
from ..store.vintage import Details, PackedVintage, PublishedIn, Recipe, Vintage, pack_outputs
from .advice import advice_summary, after_edit
from .holds import Checks


class Task(NamedTuple):
    job: Job
    policy: str
    options: Options
    run: int
    spec_file: str  # in which advice is to be written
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
    published_in: PublishedIn | None = None
    published: PackedVintage | None = None  # in that publication, unless it is `last`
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
    published = task.last and task.last.model_entry
    start = stored if stored and task.is_model_edited else published  # a hand edit is named by itself
    model, compared = (entry.model if entry else None for entry in (stored, start))
    given = last.details.recipe.given if last and last.details.recipe else None
    refreshed = refresh(task.policy, job.series, job.spec, model, task.edit, compared, given)
    outcome = with_studies(outcome_of(refreshed.adjustment, job), job, task.options.studies)
    sample, quality = refreshed.adjustment.series, refreshed.adjustment.quality
    is_due = is_advice_due(quality, sample.label(len(sample) - 1), last and last.details.findings)
    if (is_due or (task.edit and quality.grade >= Grade.BAD)) and not job.is_indirect:
        run = partial(after_edit, task.policy, job.series, job.spec, refreshed.model)
        outcome = with_advice(outcome, job, task.nearby, task.spec_file, run)
    if last and are_same(last.series, job.series) and not task.is_model_edited:
        stored = task.stored and last.details.model_before_data
    if last and published:
        last = _with_forecasts_for(sample, last, published.model, job.spec)
    return Adjusted(task, last, refreshed, outcome, stored, data_factor, model_factor)


def _with_forecasts_for(sample: Series, last: Vintage, model: StoredModel, spec: Spec) -> Vintage:
    """Every new value must have a forecast to be judged by, even under NPRED=0 or after a long pause."""
    before = last.figures.sample("original")
    end = before.date(len(before) - 1)
    needed = len(sample) - 1 - sample.position(end) if sample.frequency == before.frequency else 0
    if needed <= len(last.details.forecast.forecasts):
        return last
    try:
        fixed = fix_model(spec, model, before.start, end)
        then = fixed.replace(LASTOBS=end, NBACK=None, NPRED=min(needed, MAX_HORIZON), FH=None)
        forecast = Forecast.of(fit_regarima(last.series, then, Journal()))
    except TsadjError:  # an edited spec may not suit the earlier data
        return last
    return last._replace(details=last.details.replace(forecast=forecast))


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
    assert job.series is not None and job.spec is not None and outcome.adjustment is not None
    findings = assessment.findings_on(outcome.adjustment, before).replace(
        warnings=tuple(outcome.warnings),
        parts=job.aggregate.weighted_parts if job.aggregate else {},
        changes=tuple(_changes(adjusted)),
        unheeded=unheeded(outcome.warnings),
        has_guard=None if job.is_indirect else adjusted.refreshed.has_guard,
        arrival=arrival_of(job.series, before, task.run),
        review="" if job.is_indirect else adjusted.refreshed.review,
    )
    if outcome.advice and outcome.advice.is_needed:
        findings = findings.replace(advice=advice_summary(outcome.advice, findings.end))
    elif before and not (task.edit or task.is_redefined) and any(flag.finding for flag in findings.flags):
        findings = findings.replace(advice=before.advice and before.advice.replace(spec_file=task.spec_file))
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
        return findings.replace(
            earlier_changes=before.latest_changes,
            earlier_revision=before.latest_revision,
            large_revision=before.large_revision,
        )
    return findings


def _changes(adjusted: Adjusted) -> Iterator[str]:
    job, last = adjusted.task.job, adjusted.last
    yield from adjusted.task.notes
    yield from _hand_edits(adjusted.task)
    factor = adjusted.model_factor if adjusted.model_factor != 1 else adjusted.data_factor
    if factor != 1:
        yield (
            f"{assessment.REBASED}: the data are {factor:.6g} times those published, and the stored model was rescaled"
        )
        if job.spec and job.spec.regression.fixed and not adjusted.refreshed.model.log:
            yield "the coefficients that BETA gives were not rescaled"
    if last and (parts := last.details.findings.parts):
        yield from assessment.changes_of_parts(parts, job.aggregate.weighted_parts if job.aggregate else {})
    if not job.is_indirect:
        yield from adjusted.refreshed.changes


def _hand_edits(task: Task) -> list[str]:
    published = task.last.model_entry if task.last and task.is_model_edited else None
    if not (published and task.stored):
        return []
    old, new = published.model, task.stored.model
    return [f"by hand: {change}" for change in (*describe_changes(old, new), *describe_coefficients(old, new))]


def _hold(adjusted: Adjusted, findings: Findings) -> Hold | None:
    task, last, checks = adjusted.task, adjusted.last, adjusted.task.checks
    assert task.job.series is not None
    if not (checks and last):
        return None
    hold = checks.for_cut_upload(findings, task.job.series, last, task.tail)
    if not (hold or task.is_redefined or are_same(last.series, task.job.series)):
        hold = checks.for_values(last.baseline.expectation(adjusted.data_factor), adjusted.refreshed.adjustment.series)
    return hold or checks.for_revision(findings)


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
    earlier = Earlier(previous_sa)
    if task.published_in and last:
        published_sa = task.published.sa() if task.published else last.figures.sample("sa")
        earlier = Earlier(previous_sa, task.published_in.label, published_sa)
    fragments = fragments_of(outcome, findings, task.page, task.options.plots, earlier)
    details = Details(
        findings=findings,
        forecast=Forecast.of(outcome.adjustment.regarima),
        has_line_end=task.tail.has_line_end,
        model_before_data=adjusted.model_before_data,
        recipe=_recipe(adjusted),
        previous=previous_id,
        published_in=task.published_in if last else None,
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
        **refreshed.decisions._asdict(),
        warnings=job.warnings,
        plots=task.options.plots,
        studies=task.options.studies,
        totals=job.totals,
        advice=adjusted.outcome.advice,
    )
