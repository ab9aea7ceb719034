"""`tsadj review`: each series' current model is set beside one that is identified afresh. Nothing is published."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ...diagnostics.quality import Grade
from ...errors import InputError, OutputError, Place
from ...inputs.file_names import name_key
from ...inputs.job import Job
from ...revision.stored_model import StoredModel
from ...running.attempt import failed_by
from ...running.workers import Lost, Pool, available_cores
from ...studies.model_review import ModelReview, review_model
from ..options import Options
from ..outputs.paths import REVIEW_SHEET
from ..review.files import write_review
from ..review.pages import review_page
from ..review.sheet import Reviewed
from ..review.subjects import CHANGED, INDIRECT, Subject, Subjects
from ..store.history import History
from ..store.releases import Releases
from ..store.vintage import PackedVintage
from .folder import dry_running


class Review(NamedTuple):
    rows: list[Reviewed]
    outdated: int  # series that could not be reviewed, since a batch has yet to take their input
    written: list[Path]
    saved_sheet: Path | None  # an earlier one, which somebody had edited


class _Task(NamedTuple):
    job: Job
    policy: str
    stored: StoredModel
    vintage: PackedVintage
    grade: str


def review(root: Path, output: Path, options: Options, advance: Callable[[], None]) -> Review:
    started = datetime.now().astimezone()
    pool = Pool(_work, options.processes or available_cores())
    with dry_running(output, ()) as folder, contextlib.closing(pool):
        for name, source in folder.history.inputs().items():
            if name_key(name) == REVIEW_SHEET:
                raise OutputError(
                    f"the sheet would replace an output of {source}; rename that input", Place(str(output))
                )
        rows, waiting = list[Reviewed](), deque[Reviewed]()

        def tasks() -> Iterator[_Task]:
            for subjects in Subjects(root, folder, options).by_input():
                for subject in subjects:
                    row = _row(subject)
                    (rows if row.reason else waiting).append(row)
                    if not row.reason:
                        yield _task(subject, folder.history)

        for answer in pool.in_order(tasks(), options.time_limit):
            rows.append(_answered(waiting.popleft(), answer))
            advance()
        if not rows:
            raise InputError(
                f"none of its files has been published in {output}; run `tsadj batch` first", Place(str(root))
            )
        rows.sort(key=_largest_effect_first)
        page = review_page(rows, root.resolve().name, Releases(folder.history).last, started)
        written, saved_sheet = write_review(output, rows, page)
    return Review(rows, sum(CHANGED in row.reason for row in rows), written, saved_sheet)


def _row(subject: Subject) -> Reviewed:
    """The row has a reason only if the series cannot be reviewed."""
    row = Reviewed(
        subject.file, subject.title, subject.fingerprint, None, "", subject.plan.outputs.paths.page(subject.title)
    )
    if subject.obstacle:
        return _not_reviewed(row, subject.obstacle)
    if subject.is_indirect:
        return _not_reviewed(row, INDIRECT)
    return row if subject.state.model else _not_reviewed(row, "it has no stored model")


def _not_reviewed(row: Reviewed, reason: str) -> Reviewed:
    return row._replace(fingerprint="", reason=f"Not reviewed: {reason}.")


def _task(subject: Subject, history: History) -> _Task:
    state, item = subject.state, subject.item
    assert item and state.model and state.vintage
    return _Task(item.job, item.policy, state.model.model, history.vintage(state.vintage.id), state.findings.grade)


def _work(task: _Task) -> ModelReview | Lost:
    job = task.job
    assert job.series is not None and job.spec is not None
    figures = task.vintage.unpacked(last_column="sa").figures
    column = "sa" if job.spec.method.enabled else "original"
    if job.spec.method.enabled and job.spec.benchmarking.is_asked and not job.is_reconciled:
        column = "benchmarked"
    try:
        return review_model(job.series, job.spec, task.policy, task.stored, figures, Grade[task.grade.upper()], column)
    except Exception as error:  # one series must not cost the others
        return Lost(str(failed_by(error, job).error))


def _answered(row: Reviewed, answer: ModelReview | Lost) -> Reviewed:
    if isinstance(answer, Lost):
        return _not_reviewed(row, f"no fresh model could be identified: {answer.reason}")
    return row._replace(review=answer, reason=answer.reason)


def _largest_effect_first(row: Reviewed) -> tuple[float, str, str]:
    effect = abs(row.review.level_revision.value) if row.review else -1.0
    return -effect, row.file, row.title
