"""One input to its output files, in this process or on several."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from ..adjustment import TABLES
from ..aggregates.aggregation import Sources
from ..errors import InputError
from ..inputs.job import Job
from ..inputs.jobs import Input
from ..reports.formats import CSV_FRAGMENT, JSON_FRAGMENT, formats
from ..reports.outcome import Outcome
from ..reports.table import with_column
from ..reports.table_files import TableContents, table_files, why_empty
from ..reports.wide_tables import SUFFIXES, Table
from .aggregating import FAILED, Aggregator, with_sources
from .attempt import attempt, failed_by, failure, internal_error, with_advice
from .files import Assembly, encode, refuse_to_overwrite, staged
from .terminal_summary import TerminalSummary, terminal_summary

if TYPE_CHECKING:
    from ..studies.remedies import CalendarSetting

SERIES_PER_WORKER = 12  # with fewer, starting a process costs more than it saves
# Adjusting several series, and then writing them format by format, keeps each stage in the processor's caches.
CHUNK = 16


class Request(NamedTuple):
    groups: tuple[str, ...] = ("standard",)  # of formats
    studies: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()
    advises: bool = False
    nearby: tuple[CalendarSetting, ...] = ()  # the input's calendars, for the advice
    spec_file: str = ""  # in which the advice is to be written


class Written(NamedTuple):
    summaries: list[TerminalSummary]
    paths: list[Path]
    warnings: list[str]  # on the tables


class _Task(NamedTuple):
    jobs: list[tuple[int, Job]]  # with their numbers
    request: Request
    is_alone: bool


class _Done(NamedTuple):
    summary: TerminalSummary
    fragments: Sequence[bytes]

    @property
    def rows(self) -> bytes | str:
        return FAILED if self.summary.error else self.fragments[CSV_FRAGMENT]


def run_input(
    source: Input, name: str, folder: Path, request: Request, processes: int | None, advance: Callable[[], None]
) -> Written:
    """Write the files of an input. `advance` is called for each series."""
    chosen, summaries = formats(request.groups), []
    paths = [folder / one.filename.replace("{}", name) for one in chosen]
    tables = {table: folder / table.filename(name) for table in table_files(request.tables)}
    contents = TableContents(list(tables))
    refuse_to_overwrite([*paths, *tables.values()], source.files)
    with staged() as staging:
        files = Assembly(staging, chosen, paths, name, [job.title for job in source.jobs])
        for summary, fragments in _results(source.jobs, request, processes, advance):
            files.add(fragments)
            if tables:
                contents.add(summary.title, fragments[CSV_FRAGMENT], fragments[JSON_FRAGMENT])
            summaries.append(summary)
        files.finish()
        if empty := contents.empty_columns:
            raise InputError(f"--table: {why_empty(empty[0])}; nothing was written")
        for table, path in tables.items():
            for content in contents.content(table):
                staging.append(path, content)
    return Written(summaries, [*paths, *tables.values()], contents.warnings(name))


def left_behind(folder: Path, name: str, written: Sequence[Path]) -> list[Path]:
    """The page and the tables of an earlier run on that input, which this one did not write again."""
    tables = [Table(column, suffix).filename(name) for column in TABLES for suffix in SUFFIXES]
    paths = [folder / filename for filename in (f"{name}.html", *tables)]
    return [path for path in paths if path not in written and path.is_file()]


def _results(jobs: list[Job], request: Request, processes: int | None, advance: Callable[[], None]) -> Iterator[_Done]:
    def advancing() -> Iterator[_Done | Outcome]:
        for result in _each_alone(jobs, request, processes):
            yield result
            advance()

    if jobs[-1].aggregate:
        return _with_aggregates(jobs, request, advancing())
    return cast(Iterator[_Done], advancing())


def _with_aggregates(jobs: list[Job], request: Request, results: Iterator[_Done | Outcome]) -> Iterator[_Done]:
    from .spool import spooled

    aggregates: dict[str, _Done | Outcome] = {}
    finished: dict[str, _Done] = {}
    aggregator = Aggregator(jobs, [job.title for job in jobs if job.aggregate])

    def finish(job: Job, sources: Sources | str) -> bytes | str:
        direct = aggregates[job.title]
        finished[job.title] = _finished(direct, job, sources, request) if isinstance(direct, Outcome) else direct
        return finished[job.title].rows

    with spooled() as series:
        for job, result in zip(jobs, results, strict=True):
            if isinstance(result, Outcome):
                aggregator.add_direct(result)
            if job.aggregate or isinstance(result, Outcome):
                aggregates[job.title] = result
            else:
                aggregator.add(job.title, result.rows)
                series.add(result)
        benchmarked = aggregator.complete(finish)
        for summary, (*fragments,) in series:
            if (values := benchmarked.get(summary.title)) is not None:
                fragments[CSV_FRAGMENT] = with_column(fragments[CSV_FRAGMENT], "benchmarked", values)
            yield _Done(summary, fragments)
    yield from (finished[title] for title in aggregates)


def _finished(direct: Outcome, job: Job, sources: Sources | str, request: Request) -> _Done:
    task = _Task([(direct.number, job)], request, is_alone=False)
    if isinstance(sources, str):
        return _failed(task, sources)[0]
    try:
        return _render(task, [with_sources(direct, job, sources)])[0]
    except Exception as error:
        return _render(task, [failed_by(error, job, direct.number)])[0]


def _each_alone(jobs: list[Job], request: Request, processes: int | None) -> Iterator[_Done | Outcome]:
    numbered = list(enumerate(jobs, 1))

    def tasks(size: Callable[[int], int]) -> list[_Task]:
        """`size` gives a task's series from the number that are left."""
        cuts = [0]
        while cuts[-1] < len(jobs):
            cuts.append(cuts[-1] + size(len(jobs) - cuts[-1]))
        return [_Task(numbered[first:stop], request, len(jobs) == 1) for first, stop in pairwise(cuts)]

    if processes == 1 or len(jobs) < (2 if processes else 2 * SERIES_PER_WORKER):
        yield from (done for task in tasks(lambda _: CHUNK) for done in _work(task))
        return
    from .workers import QUEUED, Lost, Pool, available_cores

    processes = processes or min(available_cores(), len(jobs) // SERIES_PER_WORKER)
    # Tasks shrink towards the end, so that no worker is left with a long queue when the others have finished.
    chunks = tasks(lambda left: min(max(left // (2 * QUEUED * processes), 1), CHUNK))
    with contextlib.closing(Pool(_work, processes)) as pool, contextlib.closing(Pool(_work, 1)) as second_try:
        for chunk, result in zip(chunks, pool.in_order(chunks), strict=True):
            if not isinstance(result, Lost):
                yield from result
                continue
            singles = [chunk._replace(jobs=[item]) for item in chunk.jobs]  # so that only the series at fault is lost
            for single, again in zip(singles, second_try.in_order(singles), strict=True):
                yield from _failed(single, again.reason) if isinstance(again, Lost) else again


def _work(task: _Task) -> Sequence[_Done | Outcome]:
    """An aggregate cannot be rendered before its parts are known, so it comes back as its direct adjustment."""
    outcomes = [attempt(job, number, task.request.studies) for number, job in task.jobs]
    waiting = {
        number for (number, job), one in zip(task.jobs, outcomes, strict=True) if job.aggregate and not one.error
    }
    if task.request.advises:
        pairs = zip(outcomes, task.jobs, strict=True)
        outcomes = [
            with_advice(outcome, job, task.request.nearby, task.request.spec_file) for outcome, (_, job) in pairs
        ]
    try:
        rendered = iter(_render(task, [one for one in outcomes if one.number not in waiting]))
        return [one if one.number in waiting else next(rendered) for one in outcomes]
    except Exception as error:  # a fault of ours in one series' report must not cost the others
        if len(task.jobs) == 1:
            return _failed(task, internal_error(error))
        return [done for item in task.jobs for done in _work(task._replace(jobs=[item]))]


def _failed(task: _Task, reason: str) -> list[_Done]:
    return _render(task, [failure(job, number, reason) for number, job in task.jobs])


def _render(task: _Task, outcomes: list[Outcome]) -> list[_Done]:
    summaries = [terminal_summary(outcome, task.is_alone) for outcome in outcomes]
    by_format = [[encode(one.fragment(outcome)) for outcome in outcomes] for one in formats(task.request.groups)]
    return list(map(_Done, summaries, zip(*by_format, strict=True)))
