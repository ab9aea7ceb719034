"""What became of one series of an input: the thing that every report renders."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from ..adjustment import Adjustment
from ..errors import TsadjError
from ..inputs.jobs import Job
from ..pipeline import preadjust
from .document import Block


@dataclass(frozen=True, eq=False)
class Outcome:
    """Either `adjustment` or `error` is set."""

    title: str
    adjustment: Adjustment | None = None
    error: str | None = None
    warnings: Sequence[str] = ()
    number: int = 1  # in its input, counted from 1
    further_sections: list[Block] = field(default_factory=list)
    further_record: dict[str, object] = field(default_factory=dict)


def attempt(job: Job, number: int = 1) -> Outcome:
    return begin(job, number)()


def begin(job: Job, number: int) -> Callable[[], Outcome]:
    """`preadjust`, with an error at either stage as the outcome."""

    def failed(error: str) -> Outcome:
        return Outcome(job.title, error=error, warnings=job.warnings, number=number)

    if job.series is None or job.spec is None:
        return partial(failed, str(job.error))
    try:
        complete = preadjust(job.series, job.spec)
    except TsadjError as error:
        return partial(failed, job.explain(error))

    def finish() -> Outcome:
        try:
            adjustment = complete()
        except TsadjError as error:
            return failed(job.explain(error))
        return Outcome(job.title, adjustment, warnings=[*job.warnings, *adjustment.warnings], number=number)

    return finish
