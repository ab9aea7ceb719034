"""A batch run: every data file of a tree, under one lock, ending in the morning page."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from ..errors import InputError, OutputError, Place, TsadjError, printable
from ..inputs.job import Job
from ..inputs.job_maker import SOME_LOST_DEFAULT
from ..inputs.overrides import Pattern
from ..running.workers import Pool, available_cores
from .absent import Departures, settle_absent
from .advising import Neighbourhood
from .findings import Row
from .folder import Folder, rehearsing, writing
from .history.database import FILE
from .lines import Line
from .morning import write_morning
from .owners import output_names
from .paths import state_path
from .plan import Plan
from .planner import Planner, read_source
from .publishing import give_up, publish
from .renames import Recogniser
from .series_task import Computed, Task, work
from .settings import Options
from .state import SeriesState
from .tasks import Tasks
from .tree import DataFile, Tree, survey

NO_DATA = "there is no data file (.dat, .csv, .tsv, .xlsx, .xls, .ods) in it"

Executor = Callable[[Iterator[Task]], Iterator[Computed]]


class Night(NamedTuple):
    lines: list[Line]
    warnings: list[str]
    written: list[Path]
    release: int | None  # if a figure changed
    error: InputError | OutputError | None  # which kept some of the work from being done


def run_night(root: Path, output: Path, options: Options, advance: Callable[[], None]) -> Night:
    if output.resolve() == root.resolve():
        raise OutputError("the output would overwrite the input; choose another folder with -o", Place(str(output)))
    tree = survey(root, output, lambda relative: state_path(output, relative).exists())
    if not (tree.files or (output / FILE).exists()):
        raise InputError(NO_DATA, Place(str(root)))
    _refuse_to_write_into(root, output, tree)
    opened = rehearsing(output, tree.files) if options.is_dry_run else writing(output, "batch", tree.files)
    with opened as folder, _executor(options) as execute:
        policy = options.settings.policy or "guarded, or as each spec says"
        folder.log(
            f"tsadj {__version__}: {len(tree.files)} data file{'s' * (len(tree.files) != 1)} in {root}, policy {policy}"
        )
        for path in tree.passed_over:
            folder.log(f"{path}: not a data file, passed over")
        for path in tree.earlier_outputs:
            folder.log(f"{path}: an output of tsadj, left alone")
        night = _Night(root, tree, folder, options)
        night.adjust(execute, advance)
        return night.finish()


class _Night:
    def __init__(self, root: Path, tree: Tree, folder: Folder, options: Options) -> None:
        self.root, self.tree, self.folder, self.options = root, tree, folder, options
        self.owners = folder.history.owners()
        self.recogniser = Recogniser(folder.history, cache(self._titles_in))
        self.names = output_names(tree.files, self.owners, self._is_renamed, self._is_table)
        self.files = {self.names[str(file.relative)]: file for file in tree.files}
        folder.names |= set(map(str.casefold, self.files))
        self.departures = Departures(folder.history, set(self.files))
        self.lines: list[Line] = []
        self.stale: list[tuple[str, Row]] = []  # each with its output
        self.patterns: dict[Pattern, bool] = {}
        self.lost_default: list[str] = []  # the files in which `--set` has turned RSA=4 off
        self.error: InputError | OutputError | None = None if tree.files else InputError(NO_DATA, Place(str(root)))

    def adjust(self, execute: Executor, advance: Callable[[], None]) -> None:
        """The workers run ahead, into the next files, while each file's results are written in order."""
        plans, neighbourhood = self._plans(), Neighbourhood()
        to_write, to_compute = deque[Plan](), deque[Plan]()

        def read_next() -> bool:
            if (plan := next(plans, None)) is not None:
                to_write.append(plan)
                to_compute.extend([plan] if plan.due else [])
            return plan is not None

        def tasks() -> Iterator[Task]:
            try:
                while to_compute or read_next():
                    while to_compute:
                        yield from Tasks(to_compute.popleft(), self.recogniser, neighbourhood)
            except OutputError as error:  # of the history, so it ends the night and not just the file being written
                raise TsadjError(error.message, error.place) from None

        results = execute(tasks())
        while to_write or read_next():
            plan = to_write.popleft()
            self._write(plan, islice(results, plan.due), advance)

    def finish(self) -> Night:
        folder = self.folder
        for unusable in self.tree.unusable:
            self._add(".", [SeriesState(row=Row(title=str(unusable.place), error=str(unusable)), night=folder.night)])
        for name, source in self.owners.items():
            if name not in self.files:
                try:
                    self._add(source, settle_absent(folder.paths(name, source), folder, self.departures))
                except OutputError as error:
                    self.error = self.error or error
        if not folder.is_read_only:
            self._record_stale()
            folder.history.database.commit()
        warnings = [pattern.warning for pattern, has_matched in self.patterns.items() if not has_matched]
        if self.lost_default:
            others = f" and {len(self.lost_default) - 1} more" if self.lost_default[1:] else ""
            warnings.append(f"{self.lost_default[0]}{others}: {SOME_LOST_DEFAULT}")
        release = folder.history.number if folder.history.has_release else None
        lines, written, jumps = write_morning(folder, self.lines, self.root.resolve().name, warnings)
        failures, held = sum(line.status == "failed" for line in lines), sum(line.row.is_held for line in lines)
        folder.log(
            f"done: {len(lines)} series, {failures} failed, {held} held" + f", release {release}" * bool(release)
        )
        return Night(lines, [*jumps, *warnings], written, release, self.error)

    def _record_stale(self) -> None:
        """So that a restore marks them as this release did."""
        history = self.folder.history
        if history.has_release:
            for name, row in self.stale:
                history.add_stale(name, row.title, str(row.error), row.is_held)
            for name in self.owners.keys() - self.files.keys():
                for title, hold in history.holds(name).items():
                    history.add_stale(name, title, hold.reason, not hold.is_accepted)

    def _plans(self) -> Iterator[Plan]:
        planner = Planner(self.root, self.folder.history, self.options, self.recogniser)
        for name, file in self.files.items():
            source = str(file.relative)
            former_source = self.owners.get(name, source)
            yield planner.plan(
                file, self.folder.paths(name, source), former_source if former_source != source else None
            )

    def _write(self, plan: Plan, results: Iterator[Computed], advance: Callable[[], None]) -> None:
        try:
            series = publish(plan, results, self.folder, self.departures, advance)
        except OutputError as error:
            deque(results, maxlen=0)
            series, self.error = give_up(plan, str(error), self.folder), self.error or error
        for pattern, has_matched in plan.patterns.items():
            self.patterns[pattern] = has_matched or self.patterns.get(pattern, False)
        if self.options.overrides and self._has_lost_default(plan):
            self.lost_default.append(printable(str(plan.file.relative)))
        self.folder.log(f"{plan.file.relative}: {_in_words(plan)}")
        self._add(str(plan.file.relative), series)
        self.stale += [(plan.paths.name, one.row) for one in series if one.row.is_stale]

    def _add(self, source: str, series: list[SeriesState]) -> None:
        for one in series:
            line, row = Line.of(printable(source), one, self.folder.night), one.row
            self.lines.append(line)
            notes = [f"{'held' if row.is_held else 'error'}: {row.error}"] if row.error else []
            if line.is_computed and not row.error:
                notes += [f"new or worse: {flag.finding}" for flag in row.flags if flag.topic in row.new]
                notes += [f"advice: {row.hint.words}"] if row.hint and row.hint.end == row.end else []
                notes += [*row.data_flags, *row.changes, *(f"warning: {warning}" for warning in row.warnings)]
            for note in notes:
                self.folder.log(f"{source}: {row.title}: {note}")

    def _has_lost_default(self, plan: Plan) -> bool:
        if all(spec.is_written("RSA") for spec in plan.specs.values()):
            return False
        jobs = self._jobs_in(plan.file) if plan.is_unchanged else [item.job for item in plan.items]
        return any(job.has_lost_default for job in jobs or ())

    def _jobs_in(self, file: DataFile) -> list[Job] | None:
        try:
            return read_source(file, self.options).jobs
        except Exception:  # its own plan reports that
            return None

    def _titles_in(self, output: str) -> set[str] | None:
        jobs = self._jobs_in(self.files[output]) if output in self.files else []
        return None if jobs is None else {job.title for job in jobs}

    def _is_table(self, name: str, owner: str) -> bool:
        """Whether the CSV file of that name is one of the owner's tables, or will be tonight."""
        is_asked = any(table.filename(owner) == f"{name}.csv" for table in self.options.publications)
        return is_asked or (owner in self.owners and (self.folder.path / f"{name}.csv").exists())

    def _is_renamed(self, file: DataFile, output: str) -> bool:
        every = (job.series for job in self._jobs_in(file) or () if job.series is not None)
        return any(entry.output == output for series in every for entry in self.recogniser.matches(series, output))


def _in_words(plan: Plan) -> str:
    if plan.error or plan.is_unchanged:
        return "unusable" if plan.error else "unchanged"
    default = ", under RSA=4 for want of a namelist" if plan.uses_default else ""
    return f"{plan.due} of {len(plan.items)} series computed{default}"


def _refuse_to_write_into(root: Path, output: Path, tree: Tree) -> None:
    """With the input inside the output folder, the mirror of a subfolder could land on the input itself."""
    if root.resolve().is_relative_to(output.resolve()):
        for file in tree.files:
            if (target := output / file.relative.parent).resolve().is_relative_to(root.resolve()):
                raise OutputError(
                    "this part of the output would lie in the input; choose another folder with -o", Place(str(target))
                )


@contextlib.contextmanager
def _executor(options: Options) -> Iterator[Executor]:
    if options.scheduler:
        from ..running.cluster import Cluster

        with contextlib.closing(Cluster(options.scheduler)) as cluster:
            yield partial(cluster.in_order, work, time_limit=options.time_limit)
    else:
        with contextlib.closing(Pool(work, options.processes or available_cores())) as pool:
            yield partial(pool.in_order, time_limit=options.time_limit)
