"""One job to its outcome. Whatever goes wrong costs that series alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ..adjustment import Adjustment
from ..aggregates.aggregation import awaiting_reconciliation
from ..errors import TsadjError
from ..inputs.job import Job
from ..journal import Journal
from ..pipeline import adjust
from ..reports.outcome import Outcome
from ..spec import Spec

if TYPE_CHECKING:
    from ..studies.remedies import CalendarSetting


def attempt(job: Job, number: int = 1, studies: tuple[str, ...] = ()) -> Outcome:
    """`number` is the job's in its input, and `studies` are as for `with_studies`."""
    if job.series is None or job.spec is None:
        return Outcome(job.title, error=str(job.error), warnings=job.warnings, number=number)
    try:
        return with_studies(outcome_of(adjust(job.series, job.spec), job, number), job, studies)
    except Exception as error:
        return failed_by(error, job, number)


def outcome_of(adjustment: Adjustment, job: Job, number: int = 1) -> Outcome:
    if job.totals:
        adjustment = awaiting_reconciliation(adjustment, job.totals)
    return Outcome(job.title, adjustment, warnings=[*job.warnings, *adjustment.warnings], number=number)


def with_studies(outcome: Outcome, job: Job, studies: tuple[str, ...]) -> Outcome:
    """`studies` holds any of "revision_history" and "sliding_spans"."""
    adjustment = outcome.adjustment
    if not studies or job.series is None or adjustment is None or adjustment.decomposition is None or job.is_indirect:
        return outcome
    from ..studies.stability import study_stability

    journal = Journal(warnings=list(outcome.warnings))
    stability = study_stability(job.series, adjustment, studies, journal)
    return replace(outcome, stability=stability, warnings=journal.warnings)


def with_advice(
    outcome: Outcome,
    job: Job,
    nearby: Sequence[CalendarSetting],
    spec_file: str,
    run: Callable[[Spec], Adjustment] | None = None,
) -> Outcome:
    """`run` is as for `advise`. An indirect aggregate has no model to mend: its parts have."""
    if job.series is None or job.spec is None or outcome.adjustment is None:
        return outcome
    from ..studies.advice import Advice, advise

    if job.is_indirect:
        return replace(outcome, advice=Advice())
    try:
        advice = advise(job.series, outcome.adjustment, job.spec, nearby, run)
        return replace(outcome, advice=advice.model_copy(update={"spec_file": spec_file}))
    except Exception as error:
        return replace(outcome, advice=Advice(), warnings=[*outcome.warnings, f"No advice: {internal_error(error)}."])


def failed_by(error: Exception, job: Job, number: int = 1) -> Outcome:
    if isinstance(error, TsadjError):
        return Outcome(job.title, error=job.explain(error), warnings=job.warnings, number=number)
    return failure(job, number, internal_error(error))


def failure(job: Job, number: int, reason: str) -> Outcome:
    return Outcome(job.title, error=f"{job.place}: {reason}", warnings=job.warnings, number=number)


def internal_error(error: Exception) -> str:
    return f"tsadj itself failed here ({type(error).__name__}: {error}); please report it with the input"
