"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..inputs.jobs import Job
from ..journal import Decision
from ..reports.formats import STANDARD
from ..reports.outcome import Outcome
from ..reports.pages.series_page import single_page
from ..running.attempt import attempt, failed_by, with_studies
from ..running.files import encode
from ..studies.choices import Choices, choices_of, describe_changes
from . import monitoring
from .policies import Refresh, refresh
from .state import Published, Row


class Settings(NamedTuple):
    """The options that change a series' outputs."""

    policy: str = "annual"
    plots: str = "needed"
    studies: tuple[str, ...] = ()


class Task(NamedTuple):
    job: Job
    settings: Settings
    page: str  # from the output folder
    stored: Choices | None
    is_edited: bool  # the spec, since the model was stored
    before: Published | None


class Result(NamedTuple):
    row: Row
    pieces: list[bytes]  # of the standard files
    page: bytes = b""
    choices: Choices | None = None
    published: Published | None = None


def work(task: Task) -> Result:
    try:
        return _work(task)
    except Exception as error:  # one series must not cost the others
        return failed(failed_by(error, task.job))


def failed(outcome: Outcome) -> Result:
    return Result(Row(title=outcome.title, error=outcome.error, warnings=tuple(outcome.warnings)), _pieces(outcome))


def _pieces(outcome: Outcome) -> list[bytes]:
    return [encode(one.piece(outcome)) for one in STANDARD.values()]


def _work(task: Task) -> Result:
    job = task.job
    assert job.series is not None and job.spec is not None
    plan = refresh(task.settings.policy, job.spec, job.series, task.stored, task.is_edited)
    outcome = attempt(replace(job, spec=plan.spec))
    if outcome.adjustment is None:
        return failed(outcome)
    decision = Decision("stored model", "kept" if plan.held else "identified afresh", plan.reason)
    adjustment = outcome.adjustment.preceded_by([decision])
    outcome = with_studies(replace(outcome, adjustment=adjustment), job, task.settings.studies)
    choices = choices_of(adjustment, plan.held) if plan.is_estimated else plan.held
    series = adjustment.series
    row = Row(
        title=job.title,
        model=adjustment.model_label,
        outliers=len(adjustment.regarima.outliers),
        end=series.label(len(series) - 1),
        grade=str(adjustment.quality.grade),
        reasons=tuple(adjustment.quality.reasons),
        suspects=tuple(monitoring.suspects(task.before, adjustment) if task.before else ()),
        warnings=tuple(outcome.warnings),
        changes=_changes(task.stored, choices, plan),
        movement=monitoring.movement(task.before, adjustment) if task.before else None,
        page=task.page,
    )
    outcome = replace(outcome, warnings=[*row.suspects, *outcome.warnings])
    has_figures = task.settings.plots == "all" or (task.settings.plots == "needed" and row.needs_a_look)
    page = single_page(outcome, _notes(row), has_figures, "../" * task.page.count("/") + "index.html")
    return Result(row, _pieces(outcome), encode(page), choices, monitoring.publish(adjustment))


def _changes(stored: Choices | None, choices: Choices | None, plan: Refresh) -> tuple[str, ...]:
    changes = describe_changes(stored, choices) if stored and choices else []
    return (*changes, *([] if plan.held or not changes else [f"identified afresh because {plan.reason}"]))


def _notes(row: Row) -> list[tuple[str, str]]:
    notes = [("Model changes", "; ".join(row.changes))] if row.changes else []
    if moved := row.movement:
        notes.append(
            (
                "Moved",
                f"SA by up to {moved.sa:+z.2f}% ({moved.sa_date}), "
                f"growth by up to {moved.growth:+z.2f} points ({moved.growth_date})",
            )
        )
    return notes
