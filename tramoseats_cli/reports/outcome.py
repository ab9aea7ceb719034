"""What became of one series of an input: the thing that every report renders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..adjustment import Adjustment
from ..errors import TsadjError
from ..inputs.jobs import Job
from ..pipeline import adjust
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
    if job.series is None or job.spec is None:
        return Outcome(job.title, error=str(job.error), warnings=job.warnings, number=number)
    try:
        adjustment = adjust(job.series, job.spec)
    except TsadjError as error:
        return Outcome(job.title, error=job.explain(error), warnings=job.warnings, number=number)
    return Outcome(job.title, adjustment, warnings=[*job.warnings, *adjustment.warnings], number=number)
