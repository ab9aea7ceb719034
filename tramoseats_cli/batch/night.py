"""A batch run: every data file of a tree, under one lock, ending in the morning page."""

from __future__ import annotations

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from filelock import FileLock, Timeout

from .. import __version__
from ..errors import InputError, OutputError, Place, printable
from ..running.files import TEMPORARY_SUFFIX, staged
from ..running.workers import Lost, Pool, available_cores
from .common_jumps import common_jumps, without_common_jumps
from .morning import Line, index_page, summary_csv
from .plan import STATE_FOLDER, Paths, Plan, make_plan, state_path
from .publishing import all_failed, publish, removal
from .series_task import Result, Settings, Task, work
from .state import Row, SeriesState, read_state
from .tree import Tree, survey

LOG = "tsadj.log"
LARGEST_LOG = 10 * 2**20  # beyond this the log is moved aside, replacing the one moved before

Executor = Callable[[Iterator[Task]], Iterator[Result | Lost]]


@dataclass(frozen=True)
class Options:
    settings: Settings
    overrides: tuple[str, ...] = ()
    strict: bool = False
    processes: int | None = None
    scheduler: str | None = None
    time_limit: float | None = None


def run_night(root: Path, output: Path, options: Options, advance: Callable[[], None]) -> list[Line]:
    """An OutputError comes at the end, after everything that could be written has been."""
    if output.resolve() == root.resolve():
        raise OutputError("the output would overwrite the input; choose another folder with -o", Place(str(output)))
    tree = survey(root, output, lambda relative: state_path(output, relative).exists())
    if not tree.files:
        raise InputError("there is no data file (.dat, .csv, .tsv, .xlsx, .xls, .ods) in it", Place(str(root)))
    _refuse_to_write_into(root, output, tree)
    with _lock(output), _log(output) as log, _executor(options) as execute:
        policy = options.settings.policy or "guarded, or as each spec says"
        log(f"tsadj {__version__}: {len(tree.files)} data files in {root}, policy {policy}")
        for leftover in output.rglob(f".*{TEMPORARY_SUFFIX}"):
            leftover.unlink(missing_ok=True)
        for path in tree.passed_over:
            log(f"{path}: not a data file, passed over")
        night = _Night(root, output, options, log)
        night.adjust(tree, execute, advance)
        night.finish(tree)
    return night.lines


class _Night:
    def __init__(self, root: Path, output: Path, options: Options, log: Callable[[str], None]) -> None:
        self.root, self.output, self.options, self.log = root, output, options, log
        # Counts the runs that reached their page, so that what a killed run computed is news on the next one's.
        self._counter = output / STATE_FOLDER / "nights"
        try:
            self.number = int(self._counter.read_text()) + 1
        except (OSError, ValueError):
            self.number = 1
        self.lines: list[Line] = []
        self._unwritten: OutputError | None = None

    def adjust(self, tree: Tree, execute: Executor, advance: Callable[[], None]) -> None:
        """The workers run ahead, into the next files, while each file's results are written in order."""
        options = self.options
        plans = (
            make_plan(file, self.root, self.output, options.settings, options.overrides, options.strict)
            for file in tree.files
        )
        to_write, to_compute = deque[Plan](), deque[Task]()

        def read_next() -> bool:
            if (plan := next(plans, None)) is not None:
                to_write.append(plan)
                to_compute.extend(plan.tasks)
            return plan is not None

        def tasks() -> Iterator[Task]:
            while to_compute or read_next():
                while to_compute:
                    yield to_compute.popleft()

        results = execute(tasks())
        while to_write or read_next():
            plan = to_write.popleft()
            self._write(plan, islice(results, len(plan.tasks)), advance)

    def _write(self, plan: Plan, results: Iterator[Result | Lost], advance: Callable[[], None]) -> None:
        try:
            series = publish(plan, results, self.output, self.number, advance)
        except OutputError as error:
            deque(results, maxlen=0)
            series, self._unwritten = all_failed(plan, str(error), self.number), self._unwritten or error
        default = ", under RSA=4 for want of a namelist" * plan.uses_default
        done = (
            "unusable"
            if plan.error
            else "unchanged"
            if plan.is_unchanged
            else f"{len(plan.tasks)} of {len(plan.items)} series computed{default}"
        )
        self.log(f"{plan.file.relative}: {done}")
        self._add(plan.file.relative, series)

    def _add(self, relative: PurePosixPath, series: list[SeriesState]) -> None:
        for one in series:
            line = Line.of(printable(str(relative)), one.row, one.night >= self.number, one.night)
            self.lines.append(line)
            notes = [f"error: {one.row.error}"] if one.row.error else []
            if line.is_news and not one.row.error:
                notes += [*one.row.suspects, *one.row.changes, *(f"warning: {warning}" for warning in one.row.warnings)]
            for note in notes:
                self.log(f"{relative}: {one.row.title}: {note}")

    def finish(self, tree: Tree) -> None:
        for error in tree.unreadable:
            row = Row(
                title=printable(str(error.filename)),
                error=f"{error.filename}: the folder cannot be read ({error.strerror})",
            )
            self._add(PurePosixPath(), [SeriesState(row=row, fingerprint="", night=self.number)])
        states, current = (
            self.output / STATE_FOLDER / "state",
            {state_path(self.output, file.relative) for file in tree.files},
        )
        orphans = (
            []
            if tree.unreadable
            else sorted(path for path in states.rglob("*.json") if path not in current and path.is_file())
        )
        for path in orphans:  # their outputs and models stay
            relative = PurePosixPath(path.relative_to(states).as_posix()).with_suffix("")
            self._add(relative, [removal(one, self.number) for one in read_state(path).series])
        news = self._tell_common_jumps()
        with staged(durable=True) as staging:
            staging.write(self.output / "summary.csv", summary_csv(self.lines))
            staging.write(self.output / "index.html", index_page(self.lines, self.root.resolve().name, news))
            staging.write(self._counter, str(self.number))
            for path in orphans:
                staging.remove(path)
        failures = sum(line.row.error is not None for line in self.lines)
        self.log(f"done: {len(self.lines)} series, {failures} failed")
        if self._unwritten:
            raise self._unwritten

    def _tell_common_jumps(self) -> list[str]:
        """Takes them off their series' lines, and returns a sentence for each."""
        common = common_jumps([(line.night, line.row) for line in self.lines])
        self.lines = [line._replace(row=without_common_jumps(line.row, line.night, common)) for line in self.lines]
        for one in common:
            if one.night >= self.number:
                self.log(str(one))
        return list(map(str, common))


def _refuse_to_write_into(root: Path, output: Path, tree: Tree) -> None:
    """With the input inside the output folder, the mirror of a subfolder could land on the input itself."""
    if root.resolve().is_relative_to(output.resolve()):
        for file in tree.files:
            if (target := Paths.of(file, output).models.parent).resolve().is_relative_to(root.resolve()):
                raise OutputError(
                    "this part of the output would lie in the input; choose another folder with -o", Place(str(target))
                )


@contextlib.contextmanager
def _lock(output: Path) -> Iterator[None]:
    """The system holds the lock, and gives it up when the process ends in any way."""
    lock = FileLock(output / STATE_FOLDER / "lock", timeout=0)
    try:
        (output / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise OutputError(
            "another tsadj batch is writing to this folder and holds its lock", Place(str(output))
        ) from None
    except OSError as error:
        raise OutputError(f"cannot be written ({error.strerror})", Place(str(output))) from None
    try:
        yield
    finally:
        lock.release()


@contextlib.contextmanager
def _log(output: Path) -> Iterator[Callable[[str], None]]:
    path = output / LOG

    def log(message: str) -> None:
        # A full disk is reported by the outputs.
        with contextlib.suppress(OSError), path.open("a", encoding="utf-8") as file:
            file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {printable(message)}\n")

    with contextlib.suppress(OSError):
        if path.stat().st_size > LARGEST_LOG:
            path.replace(path.with_name(f"{LOG}.1"))
    try:
        yield log
    except BaseException as error:
        log(f"stopped: {error or type(error).__name__}")
        raise


@contextlib.contextmanager
def _executor(options: Options) -> Iterator[Executor]:
    if options.scheduler:
        from ..running.cluster import Cluster

        with contextlib.closing(Cluster(options.scheduler)) as cluster:
            yield partial(cluster.in_order, work, time_limit=options.time_limit)
    else:
        with contextlib.closing(Pool(work, options.processes or available_cores())) as pool:
            yield partial(pool.in_order, time_limit=options.time_limit)
