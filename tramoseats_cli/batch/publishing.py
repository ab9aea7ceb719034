"""From a data file's plan and its results to what stands in its outputs."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

from .. import __version__
from ..errors import OutputError
from ..reports.outcome import Outcome
from ..running.attempt import failure
from ..running.files import staged
from ..running.workers import Lost
from .absent import GONE_SERIES, Departures, removal
from .aggregates import settled
from .digests import model_digest
from .findings import Row
from .folder import Folder
from .history.store import Entry, Hold
from .history.vintage import pack_outputs
from .plan import Item, Plan
from .rewriting import Rewrite, rewriting
from .series_task import Adjusted, Computed, Result, failed
from .stale import mark_text, set_mark
from .state import SeriesState


class _Verdict(NamedTuple):
    """On one series. Without a result, the vintage that stands there stays."""

    state: SeriesState
    item: Item | None = None
    result: Result | None = None


def publish(
    plan: Plan, results: Iterator[Computed], folder: Folder, departures: Departures, advance: Callable[[], None]
) -> list[SeriesState]:
    """Takes one result for each task of the plan. Returns the file's series as they now stand."""
    if plan.error is not None:
        return give_up(plan, plan.error, folder)
    publisher = _Publisher(plan, folder, departures)
    if plan.is_unchanged:
        series = plan.standing.state.series
        _mark(plan, series, folder)
        if not folder.is_read_only:
            publisher.remember_specs()
    elif folder.is_read_only:
        series = [verdict.state for verdict in publisher.verdicts(results, advance)]
    else:
        with rewriting(folder, plan.standing, plan.options.publications) as files:
            for verdict in publisher.verdicts(results, advance):
                publisher.write(verdict, files)
            files.close(plan.models)
            publisher.remember_specs()
        series = files.series
    departures.carried |= publisher.carried
    if not folder.is_read_only:
        folder.history.set_holds(plan.paths.name, publisher.holds)
    return series + publisher.removed


def give_up(plan: Plan, error: str, folder: Folder) -> list[SeriesState]:
    """The series that stand in the outputs, or else the file itself, as failures."""
    standing = plan.standing
    series = [_stale(standing.series_state(title), error) for title in standing.entries]
    series = series or [SeriesState(row=Row(title=plan.file.path.name, error=error), night=folder.night)]
    with contextlib.suppress(OutputError):  # a full disk, which the morning page meets too
        _mark(plan, series, folder)
    return series


def _each_result(
    plan: Plan, results: Iterator[Computed], advance: Callable[[], None]
) -> Iterator[Result | Adjusted | None]:
    """One for each item, and None for one that is unchanged."""
    for item in plan.items:
        job, result = item.job, next(results) if item.is_due else None
        if isinstance(result, Lost):
            result = failed(failure(job, 1, result.reason))
        elif job.error is not None:
            result = failed(Outcome(job.title, error=str(job.error)))
        yield result
        advance()


def _mark(plan: Plan, series: list[SeriesState], folder: Folder) -> None:
    if not folder.is_read_only:
        with staged(durable=True) as staging:
            set_mark(staging, plan.paths, mark_text(one.row for one in series))


def _stale(before: SeriesState, reason: str, is_held: bool = False) -> SeriesState:
    return before.model_copy(update={"row": before.row.as_stale(reason, is_held)})


class _Publisher:
    def __init__(self, plan: Plan, folder: Folder, departures: Departures) -> None:
        self.plan, self.standing, self.history, self.night = plan, plan.standing, folder.history, folder.night
        self.departures = departures
        self.holds: dict[str, Hold] = {}
        self.removed: list[SeriesState] = []
        self.carried: set[int] = set()  # the series that tonight's results continue
        self._regressors: dict[int, str | None] = {}

    def verdicts(self, results: Iterator[Computed], advance: Callable[[], None]) -> Iterator[_Verdict]:
        each = _each_result(self.plan, results, advance)
        final = settled(self.plan, each) if self.plan.has_aggregates else cast(Iterator[Result | None], each)
        for item, result in zip(self.plan.items, final, strict=True):
            yield self._verdict(item, result)
        titles = {item.job.title for item in self.plan.items}
        is_partly_unread = any(item.job.error and not item.job.aggregate for item in self.plan.items)
        for title, entry in self.standing.entries.items():
            if title not in titles and (verdict := self._vanished(entry, is_partly_unread)):
                yield verdict

    def _verdict(self, item: Item, result: Result | None) -> _Verdict:
        job = item.job
        if result is None:
            return _Verdict(self._unchanged(item), item)
        row = result.row
        if row.error is None:
            assert item.digests is not None
            self.carried |= {item.origin.series} if item.origin else set()
            state = SeriesState(
                row=row,
                night=self.night,
                fingerprint=item.digests.fingerprint,
                policy=item.policy,
                calendar=item.digests.calendar,
                stored_model=model_digest(result.model),
            )
            return _Verdict(state, item, result)
        if row.is_held and item.digests:
            self.holds[job.title] = Hold(item.digests.delivery, row.error)
        elif self.plan.is_accepted(item):  # it failed, perhaps for want of another series, and has not had its turn
            self.holds[job.title] = self.plan.holds[job.title]
        if job.title in self.standing.entries:
            return _Verdict(_stale(self.standing.series_state(job.title), row.error, row.is_held), item)
        return _Verdict(SeriesState(row=row, night=self.night), item, result)

    def _unchanged(self, item: Item) -> SeriesState:
        before = self.standing.known[item.job.title]
        if not (item.notes or before.row.error):
            return before
        night = self.night if item.notes else before.night
        return before.model_copy(update={"row": before.row.with_news(changes=item.notes), "night": night})

    def _vanished(self, entry: Entry, is_partly_unread: bool) -> _Verdict | None:
        """None if it leaves the outputs. While part of the file cannot be read, it may only be unreadable too."""
        title, hold = entry.title, self.plan.holds.get(entry.title)
        if entry.series in self.carried or self.departures.new_place(entry):
            self.plan.models.pop(title, None)
            return None
        if hold and hold.is_accepted and not hold.delivery:
            self.removed.append(removal(title, self.night))
            return None
        before = self.standing.series_state(title)
        if is_partly_unread and not hold:
            error = f"{self.plan.file.path}: the series was not found, and part of the file cannot be read"
            return _Verdict(_stale(before, error))
        self.holds[title] = Hold("", GONE_SERIES)
        return _Verdict(_stale(before, GONE_SERIES, is_held=True))

    def write(self, verdict: _Verdict, files: Rewrite) -> None:
        state, item, result = verdict
        title = state.row.title
        if result is None:
            if item and item.stored and item.origin == self.standing.entries[title]:
                self.plan.models.setdefault(title, item.stored)
            files.put(state, self.standing.entries[title], self.standing.pieces(self.standing.entries[title]))
        elif item and result.model:
            self.plan.models[title] = result.model
            files.put(state, self._entry(item, result), result.pieces, result.page)
        else:
            files.put(state, None, result.pieces)

    def _entry(self, item: Item, result: Result) -> Entry:
        """The same figures make no new vintage."""
        spec, entry = item.job.spec, self.standing.entries.get(item.job.title)
        assert spec is not None and result.vintage is not None
        if entry and entry.checksum == result.vintage.checksum:
            return entry
        if entry and entry.version != __version__:
            self._keep_outputs(entry)
        if id(spec) not in self._regressors:
            self._regressors[id(spec)] = self.history.add_regressors(spec)
        series = item.origin and item.origin.series
        return self.history.add_vintage(
            self.plan.paths.name, item.job.title, result.vintage, self._regressors[id(spec)], series
        )

    def _keep_outputs(self, entry: Entry) -> None:
        """What another version wrote, this one may not be able to write again."""
        page = b""
        with contextlib.suppress(OSError):
            page = (self.plan.paths.folder / self.plan.paths.page(entry.title)).read_bytes()
        if pieces := self.standing.whole_pieces(entry.title):
            self.history.keep_outputs(entry.vintage, pack_outputs(pieces, page))

    def remember_specs(self) -> None:
        for digest, spec in self.plan.specs.items():
            self.history.add_definition(digest, spec)
