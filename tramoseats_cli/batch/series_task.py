"""The work on one series of a batch. It touches no file, so it can run anywhere."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..inputs.jobs import Job
from ..reports.formats import STANDARD
from ..reports.outcome import Outcome
from ..reports.pages.series_page import single_page
from ..running.attempt import failed_by, with_studies
from ..running.files import encode
from ..spec import Spec
from ..studies.choices import Choices
from . import monitoring
from .policies import release
from .state import Published, Row


class Settings(NamedTuple):
    """The options that change a series' outputs."""

    policy: str | None = None  # None leaves it to each spec
    plots: str = "needed"
    studies: tuple[str, ...] = ()

    def policy_for(self, spec: Spec) -> str:
        return self.policy or spec.nights.policy

    def under(self, spec: Spec) -> Settings:
        return self._replace(policy=self.policy_for(spec))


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
    policy = task.settings.policy_for(job.spec)
    adjustment, choices, changes = release(policy, job.series, job.spec, task.stored, task.is_edited)
    outcome = Outcome(job.title, adjustment, warnings=[*job.warnings, *adjustment.warnings])
    outcome, series = with_studies(outcome, job, task.settings.studies), adjustment.series
    jumps = monitoring.jumps(task.before, adjustment) if task.before else {}
    row = Row(
        title=job.title,
        model=adjustment.model_label,
        outliers=len(adjustment.regarima.outliers),
        end=series.label(len(series) - 1),
        grade=str(adjustment.quality.grade),
        reasons=tuple(adjustment.quality.reasons),
        suspects=tuple(jumps),
        jumps=tuple(jumps.values()),
        warnings=tuple(outcome.warnings),
        changes=changes,
        movement=monitoring.movement(task.before, adjustment) if task.before else None,
        page=task.page,
    )
    outcome = replace(outcome, warnings=[*row.suspects, *outcome.warnings])
    has_figures = task.settings.plots == "all" or (task.settings.plots == "needed" and row.needs_a_look)
    page = single_page(outcome, _notes(row), has_figures, "../" * task.page.count("/") + "index.html")
    return Result(row, _pieces(outcome), encode(page), choices, monitoring.publish(adjustment))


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
