"""One input to its output files, in this process or on several."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..inputs.jobs import Input, Job
from ..reports.formats import formats
from ..reports.outcome import Outcome, attempt
from ..reports.summary import model_label, summary_rows
from .files import encode, refuse_to_overwrite, staged

SERIES_PER_WORKER = 12  # with fewer, starting a process costs more than it saves


class Task(NamedTuple):
    job: Job
    number: int
    groups: tuple[str, ...]  # of formats
    is_alone: bool


@dataclass(frozen=True)
class Digest:
    """What the terminal says of a series."""

    title: str
    error: str | None
    warnings: Sequence[str]
    model: str = ""
    outliers: int = 0
    grade: str = "Failed"
    reasons: Sequence[str] = ()
    summary: list[tuple[str, str]] = field(default_factory=list)  # only for a series that is alone in its input


def run_input(
    source: Input, name: str, folder: Path, groups: tuple[str, ...], processes: int | None, advance: Callable[[], None]
) -> tuple[list[Digest], list[Path]]:
    """Write the files of the format groups, and return the digests and the paths. `advance` is called for each series."""
    chosen, titles = formats(groups), [job.title for job in source.jobs]
    paths = [folder / one.filename.replace("{}", name) for one in chosen]
    refuse_to_overwrite(paths, source.files)
    tasks = [Task(job, number, groups, len(titles) == 1) for number, job in enumerate(source.jobs, 1)]
    digests: list[Digest] = []
    with staged() as staging:
        files = [staging.open(path) for path in paths]
        for file, one in zip(files, chosen, strict=True):
            file.write(encode(one.head(name, titles)))
        for digest, pieces in _results(tasks, processes):
            for file, one, piece in zip(files, chosen, pieces, strict=True):
                file.write(encode(one.separator if digests else ""))
                file.write(piece)
            digests.append(digest)
            advance()
        for file, one in zip(files, chosen, strict=True):
            file.write(encode(one.tail))
    return digests, paths


def _results(tasks: list[Task], processes: int | None) -> Iterator[tuple[Digest, list[bytes]]]:
    if processes == 1 or len(tasks) < (2 if processes else 2 * SERIES_PER_WORKER):
        yield from map(_work, tasks)
        return
    from .workers import Lost, available_cores, in_order

    for task, result in in_order(_work, tasks, processes or min(available_cores(), len(tasks) // SERIES_PER_WORKER)):
        yield _render(task, failure(task.job, task.number, result.reason)) if isinstance(result, Lost) else result


def _work(task: Task) -> tuple[Digest, list[bytes]]:
    try:
        return _render(task, attempt(task.job, task.number))
    except Exception as error:  # a fault of ours in one series must not cost the others
        return _render(task, failure(task.job, task.number, internal_error(error)))


def failure(job: Job, number: int, reason: str) -> Outcome:
    return Outcome(job.title, error=f"{job.place}: {reason}", warnings=job.warnings, number=number)


def internal_error(error: Exception) -> str:
    return f"tsadj itself failed on this series ({type(error).__name__}: {error}); please report it with the input"


def _render(task: Task, outcome: Outcome) -> tuple[Digest, list[bytes]]:
    pieces, adjustment = [encode(one.piece(outcome)) for one in formats(task.groups)], outcome.adjustment
    if adjustment is None:
        return Digest(outcome.title, outcome.error, outcome.warnings), pieces
    quality, summary = adjustment.quality, summary_rows(adjustment) if task.is_alone else []
    outliers = len(adjustment.regarima.outliers)
    return Digest(
        outcome.title,
        None,
        outcome.warnings,
        model_label(adjustment),
        outliers,
        str(quality.grade),
        quality.reasons,
        summary,
    ), pieces
