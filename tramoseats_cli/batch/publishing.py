"""From a data file's plan and its results to its outputs, which change together or not at all."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from pydantic_core import to_json

from ..reports.formats import STANDARD
from ..reports.outcome import Outcome
from ..running.attempt import failure
from ..running.files import Assembly, Staging, encode, staged
from ..running.workers import Lost
from .plan import Item, Plan, model_digest, spec_digests
from .series_task import Result, failed
from .state import FileState, Row, SeriesState, StoredModel, checksum, models_text


def publish(
    plan: Plan, results: Iterator[Result | Lost], output: Path, night: int, advance: Callable[[], None]
) -> list[SeriesState]:
    """Takes one result for each task of the plan. Returns the file's series as they now stand."""
    if plan.is_unchanged:
        with staged() as staging:
            _mark_stale(plan, plan.state.series, staging)
        return plan.state.series
    if plan.error is not None:
        series = all_failed(plan, plan.error, night)
        with staged(durable=True) as staging:
            _mark_stale(plan, series, staging)
        return series
    publisher = _Publisher(plan, output, night)
    with staged(durable=True) as staging:
        files = _SummedAssembly(staging, plan)
        for item in plan.items:
            files.add(publisher.take(item, next(results) if item.task else None, staging))
            advance()
        for pieces in publisher.vanished():
            files.add(pieces)
        files.finish()
        checksums, series = files.checksums, publisher.series
        has_nothing_new = all(one.row.is_stale for one in series)
        for path, new in zip(plan.paths.outputs, checksums, strict=True):
            if has_nothing_new or checksum(path) == new:
                staging.withdraw(path)
        _mark_stale(plan, series, staging)
        models = models_text(plan.models)
        state = FileState(
            series=series,
            outputs=checksums,
            models=zlib.crc32(encode(models)) if plan.models else checksum(plan.paths.models),
        )
        staging.write(plan.paths.next_state, to_json(state))
        if plan.models:
            staging.update(plan.paths.models, models)
    plan.paths.settle()
    return series + publisher.removed()


def all_failed(plan: Plan, error: str, night: int) -> list[SeriesState]:
    """The series known from before, or else the file itself, as failures."""
    known = [one for one in plan.state.series if one.published]
    states = [_failed_state(Row(title=one.row.title, error=error), one, night) for one in known]
    return states or [_failed_state(Row(title=plan.file.path.name, error=error), None, night)]


def _failed_state(row: Row, before: SeriesState | None, night: int) -> SeriesState:
    """Keeps what the last good run left, if `before` is given."""
    if before is None:
        return SeriesState(row=row, fingerprint="", night=night)
    kept = before.row.model_copy(
        update={"error": row.error, "is_stale": True, "changes": (), "movement": None, "suspects": (), "jumps": ()}
    )
    return before.model_copy(update={"row": kept, "fingerprint": ""})


def _mark_stale(plan: Plan, series: list[SeriesState], staging: Staging) -> None:
    lines = [f"{one.row.title}: {one.row.error}\n" for one in series if one.row.is_stale]
    if lines:
        staging.update(
            plan.paths.stale_mark, "These series failed; the outputs hold their last good results.\n" + "".join(lines)
        )
    else:
        staging.remove(plan.paths.stale_mark)


class _SummedAssembly(Assembly):
    """The standard files, with their checksums."""

    def __init__(self, staging: Staging, plan: Plan) -> None:
        self.checksums = (0,) * len(STANDARD)
        super().__init__(staging, list(STANDARD.values()), plan.paths.outputs, plan.file.name, [])

    def _append(self, contents: Sequence[bytes]) -> None:
        super()._append(contents)
        self.checksums = tuple(map(zlib.crc32, contents, self.checksums))


class _Publisher:
    def __init__(self, plan: Plan, output: Path, night: int) -> None:
        self.plan, self.output, self.night = plan, output, night
        self.known = {one.row.title: one for one in plan.state.series}
        self.series: list[SeriesState] = []
        self._definitions: dict[int, str] = {}

    def take(self, item: Item, result: Result | Lost | None, staging: Staging) -> list[bytes]:
        """Record a series' new state, and return its pieces."""
        job = item.job
        before = self.known.pop(job.title, None)
        if isinstance(result, Lost):
            result = failed(failure(job, 1, result.reason))
        elif job.error is not None:
            result = failed(Outcome(job.title, error=str(job.error)))
        if result is None:
            assert before is not None
            self.series.append(before)
            return self.plan.previous.pieces(job.title)
        if result.row.error is not None:
            return self._fail(result, before)
        assert job.spec is not None and result.choices is not None and result.row.page is not None
        definition = self._definitions[id(job.spec)] = self._definitions.get(id(job.spec)) or spec_digests(job.spec)[1]
        stored = self.plan.models[job.title] = StoredModel(spec=definition, model=result.choices)
        staging.write(self.output / result.row.page, result.page, durable=False)
        self.series.append(
            SeriesState(
                row=result.row,
                fingerprint=item.fingerprint,
                night=self.night,
                stored_model=model_digest(stored),
                pieces=tuple(map(zlib.crc32, result.pieces)),
                published=result.published,
            )
        )
        return result.pieces

    def _fail(self, result: Result, before: SeriesState | None) -> list[bytes]:
        stale = self.plan.previous.stale_pieces(result.row.title, str(result.row.error))
        before = before or SeriesState(row=result.row, fingerprint="", night=self.night)
        self.series.append(_failed_state(result.row, before if stale else None, self.night))
        return stale or result.pieces

    def vanished(self) -> Iterator[list[bytes]]:
        """While part of the file cannot be read, a series that is gone from it may only be unreadable too."""
        if any(item.job.error for item in self.plan.items):
            for title in [title for title, one in self.known.items() if one.published]:
                error = f"{self.plan.file.path}: the series was not found, and part of the file cannot be read"
                yield self._fail(failed(Outcome(title, error=error)), self.known.pop(title))

    def removed(self) -> list[SeriesState]:
        return [removal(one, self.night) for one in self.known.values() if one.published]


def removal(before: SeriesState, night: int) -> SeriesState:
    return SeriesState(
        row=Row(title=before.row.title, changes=("it is no longer in the input",)), fingerprint="", night=night
    )
