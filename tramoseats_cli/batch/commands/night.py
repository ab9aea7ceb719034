"""`tsadj batch`: every data file of a tree is planned, computed and applied, under one lock."""

from __future__ import annotations

import contextlib
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from ... import __version__
from ...errors import InputError, OutputError, Place, TsadjError, printable, some_of
from ...inputs.file_names import name_key
from ...inputs.job_maker import SOME_LOST_DEFAULT
from ...inputs.tree import DataFile, Tree, survey
from ...reports.table_files import table_files, why_empty
from ...running.spool import Spool, spooled
from ...running.workers import Pool, available_cores
from ..compute.advice import SiblingCalendars
from ..compute.tasks import Tasks
from ..compute.updates import Answer, Update, Updates
from ..compute.work import Task, work
from ..options import Options
from ..outputs.current import CurrentOutputs
from ..outputs.morning import Morning
from ..outputs.paths import MANIFEST, PUBLICATIONS_FOLDER
from ..outputs.summary import SummaryRow
from ..planning.identity import Identities
from ..planning.names import files_by_output
from ..planning.plan import Plan
from ..planning.planner import Planner, Reader
from ..state import Computed, InputFailed, NotDelivered, OutputsDeleted, SeriesState, States, live_states
from ..store.database import FILE
from ..store.history import Rendering
from .folder import Folder, dry_running, writing
from .run import Run

NO_DATA = "there is no data file (.dat, .csv, .tsv, .xlsx, .xls, .ods) in it"
IDLE_SPEC = "no data file beside it has this name, so the spec has no effect."
ADOPTED = "the output folder had no history, so a new one was started from its outputs"

Executor = Callable[[Iterator[Task]], Iterator[Answer]]


class Night(NamedTuple):
    morning: Morning
    warnings: list[str]
    release: int | None  # if a figure changed
    is_adopted: bool  # the folder had outputs but no history
    error: InputError | OutputError | None  # which kept some of the work from being done


class _Waiting(NamedTuple):
    """An output that lacks some of its series. It waits for the other files, since the series may have moved there."""

    outputs: CurrentOutputs
    states: States
    delivered: int  # the number of its updates, which wait in the spool
    undelivered: list[SeriesState]
    read_error: str | None


def run_night(root: Path, output: Path, options: Options, advance: Callable[[], None]) -> Night:
    if output.resolve() == root.resolve():
        raise OutputError("the output would overwrite the input; choose another folder with -o", Place(str(output)))
    tree = survey(root, output)
    files = tree.inputs()
    if not (files or (output / FILE).exists()):
        raise InputError(NO_DATA, Place(str(root)))
    _refuse_to_write_into(root, output, files)
    opened = dry_running if options.is_dry_run else writing
    with opened(output, files) as folder, _executor(options) as execute, spooled() as spool:
        batch = _Batch(root, tree, folder, options, spool)
        with contextlib.closing(batch.run):
            batch.adjust(execute, advance)
            batch.run.commit()
        return batch.finish()


class _Batch:
    def __init__(self, root: Path, tree: Tree, folder: Folder, options: Options, spool: Spool[Update]) -> None:
        self.root, self.tree, self.folder, self.options, self.spool = root, tree, folder, options, spool
        self.reader = Reader(options)
        self.identities = Identities(folder.history, folder.states, cache(self._titles_in))
        known = self.identities.inputs
        self.files = files_by_output(tree.inputs(set(known.values())), known, self._is_renamed, self._is_table)
        self.inputs = known | {name: file.source for name, file in self.files.items()}
        self.run = Run(folder, "batch", options, self.inputs)
        self.updates = Updates(folder.history, self.identities, self.run.releases.next, str(self.run.started.date()))
        self.homes = {series: state.place for series, state in live_states(folder.states).items()}
        self.waiting: list[_Waiting] = []
        self.unreadable: dict[str, str] = {}  # the reason, for each output whose input cannot be read
        self.lost_default: list[str] = []  # the files in which `--set` has turned RSA=4 off

    def adjust(self, execute: Executor, advance: Callable[[], None]) -> None:
        """The workers run ahead, into the next files, while each file's results are applied in order."""
        self._log_survey()
        plans, calendars = self._plans(), SiblingCalendars()
        to_apply, to_compute = deque[tuple[Plan, Tasks]](), deque[Tasks]()

        def read_next() -> bool:
            if (plan := next(plans, None)) is None:
                return False
            tasks = Tasks(plan, self.options, self.folder.history, self.identities)
            to_apply.append((plan, tasks))
            if plan.due:
                to_compute.append(tasks)
            return True

        def each_task() -> Iterator[Task]:
            while to_compute or read_next():
                while to_compute:
                    yield from to_compute.popleft().each(calendars)

        answers = execute(each_task())
        while to_apply or read_next():
            plan, tasks = to_apply.popleft()
            self._apply(plan, self._noted(plan, self.updates.of(plan, tasks, answers), advance))
        self._apply_waiting()
        for name in self.inputs:
            if name not in self.files:
                self._apply_absent(self.run.outputs(name))

    def _plans(self) -> Iterator[Plan]:
        edited = cache(lambda output: self._with_model_edits(self.run.outputs(output)))
        planner = Planner(self.root, lambda _: self.options, self.reader, self.identities, edited)
        for name, file in self.files.items():
            yield planner.plan(file, self.run.outputs(name), self.folder.states.get(name, {}))

    def _noted(self, plan: Plan, updates: Iterator[Update], advance: Callable[[], None]) -> Iterator[Update]:
        """Pass the updates on, and note where each series is now."""
        for update, item in zip(updates, plan.items, strict=True):
            if isinstance(update.event, Computed):
                self.homes[update.event.series] = item.state.place
            yield update
            advance()

    def _apply(self, plan: Plan, updates: Iterator[Update]) -> None:
        self.folder.log(f"{plan.file.source}: {_in_words(plan)}")
        for definition, spec in plan.specs.items():
            self.folder.history.add_definition(definition, spec)
        if any(item.job.has_lost_default for item in plan.items):
            self.lost_default.append(printable(plan.file.source))
        undelivered = plan.undelivered
        if plan.error:
            self.unreadable[plan.outputs.paths.name] = plan.error
            self.run.apply(plan.outputs, plan.states, [Update(title, InputFailed(plan.error)) for title in plan.states])
        elif any(state.vintage for state in undelivered):
            for update in updates:
                self.spool.add(update)
            read_error = None
            if any(item.job.error and not item.job.aggregate for item in plan.items):
                read_error = f"{plan.file.path}: the series was not found, and part of the file cannot be read"
            self.waiting.append(_Waiting(plan.outputs, plan.states, len(plan.items), undelivered, read_error))
        else:
            self.run.apply(plan.outputs, plan.states, chain(updates, self._departures(undelivered)))

    def _apply_waiting(self) -> None:
        spooled_updates = iter(self.spool)
        for outputs, states, delivered, undelivered, read_error in self.waiting:
            updates = islice(spooled_updates, delivered)
            self.run.apply(outputs, states, chain(updates, self._departures(undelivered, read_error=read_error)))

    def _apply_absent(self, outputs: CurrentOutputs) -> None:
        """The outputs of an input that is gone stay, marked as stale. Whoever deletes them too has meant it."""
        states = self._with_model_edits(outputs)
        if outputs.has_figures:
            self.run.apply(outputs, states, self._departures(states.values(), is_input_gone=True))
        else:
            self.run.apply(outputs, states, [Update(title, OutputsDeleted()) for title in states])

    def _with_model_edits(self, outputs: CurrentOutputs) -> States:
        """Return the states of an output that is not being planned. A models file that cannot be read adds nothing."""
        states = self.folder.states[outputs.paths.name]
        with contextlib.suppress(TsadjError):
            return outputs.with_model_edits(states)
        return states

    def _departures(
        self, states: Iterable[SeriesState], is_input_gone: bool = False, read_error: str | None = None
    ) -> Iterator[Update]:
        for state in states:
            output, title = self.homes.get(state.series, state.place)
            new_input = None if (output, title) == state.place else self.inputs[output]
            yield Update(state.title, NotDelivered(self.folder.history.run, new_input, is_input_gone, read_error))

    def finish(self) -> Night:
        run, rows = self.run, []
        for name in dict.fromkeys([*self.files, *self.inputs]):
            own = list(run.summary_rows(name))
            error = run.errors.get(name) or self.unreadable.get(name)
            if error and not any(row.error for row in own):
                source = self.inputs[name]
                own.append(SummaryRow.of_failure(printable(source), Path(source).name, str(error)))
            rows += own
        rows += [SummaryRow.of_failure(".", str(error.place), str(error)) for error in self.tree.unusable]
        for row in rows:
            for note in _log_notes(row):
                self.folder.log(f"{row.file}: {row.title}: {note}")
        renderings = {name: self.folder.history.rendering(name) for name in self.files}
        warnings = [*self._warnings(), *_table_warnings(renderings)]
        notices = [ADOPTED, *warnings] if self.folder.is_adopted else warnings
        idle_blocks = [pattern.warning for pattern in self.reader.specs.idle_patterns()]
        idle_files = [printable(f"{path}: {IDLE_SPEC}") for path in self.tree.idle_specs]
        morning = run.write_morning(rows, self.root.resolve().name, notices, [*idle_blocks, *idle_files])
        failed, held = sum(row.status == "failed" for row in rows), sum(row.state.is_held for row in rows)
        release = run.releases.next if run.has_release else None
        self.folder.log(
            f"done: {len(rows)} series, {failed} failed, {held} held" + (f", release {release}" if release else "")
        )
        return Night(
            morning, [*morning.common_jumps, *warnings], release, self.folder.is_adopted, self._error(renderings)
        )

    def _error(self, renderings: dict[str, Rendering]) -> InputError | OutputError | None:
        """It is an error if all tables that tonight's command asks for are empty for every input."""
        if not self.files:
            return InputError(NO_DATA, Place(str(self.root)))
        if self.run.errors or self.folder.is_dry_run:
            return next(iter(self.run.errors.values()), None)
        with_figures = [one for one in renderings.values() if one.fragments]
        asked = [table.column for table in self.options.tables]
        if asked and with_figures and all(set(asked) <= set(one.empty_columns) for one in with_figures):
            outcome = "the outputs were written all the same, and --drop-tables removes that table"
            return InputError(f"--table: {why_empty(asked[0])}; {outcome}")
        return None

    def _warnings(self) -> list[str]:
        if not self.lost_default:
            return []
        others = f" and {len(self.lost_default) - 1} more" if self.lost_default[1:] else ""
        return [f"{self.lost_default[0]}{others}: {SOME_LOST_DEFAULT}"]

    def _log_survey(self) -> None:
        count, policy = len(self.files), self.options.policy or "guarded, or as each spec says"
        self.folder.log(f"tsadj {__version__}: {count} data file{'s' * (count != 1)} in {self.root}, policy {policy}")
        taken = set(self.files.values())
        for path in [*self.tree.passed_over, *[file.path for file in self.tree.files if file not in taken]]:
            self.folder.log(f"{path}: not a data file, passed over")
        for path in self.tree.earlier_outputs:
            self.folder.log(f"{path}: an output of tsadj, left alone")

    def _titles_in(self, output: str) -> set[str] | None:
        jobs = self.reader.jobs(self.files[output]) if output in self.files else []
        return None if jobs is None else {job.title for job in jobs}

    def _is_table(self, name: str, owner: str) -> bool:
        """Whether the CSV file of that name is one of the owner's tables, or will be tonight."""
        tables = [
            *table_files(self.options.tables, self.options.cruncher),
            *self.folder.history.rendering(owner).table_files,
        ]
        return any(table.filename(owner) == f"{name}.csv" for table in tables)

    def _is_renamed(self, file: DataFile, output: str) -> bool:
        jobs = self.reader.jobs(file) or []
        matches = (self.identities.matches(job.series, output, job.title) for job in jobs if job.series is not None)
        return any(state.output == output for state in chain.from_iterable(matches))


def _table_warnings(renderings: dict[str, Rendering]) -> list[str]:
    empty = defaultdict(list)
    for name, rendering in renderings.items():
        for column in rendering.empty_columns:
            empty[column].append(name)
    warnings = [f"the table is empty for {some_of(names)}: {why_empty(column)}" for column, names in empty.items()]
    return [*warnings, *[warning for rendering in renderings.values() for warning in rendering.warnings]]


def _log_notes(row: SummaryRow) -> list[str]:
    findings = row.findings
    if row.error:
        return [f"{'held' if row.state.is_held else 'error'}: {row.error}"]
    if not row.is_computed:
        return []
    notes = [f"new or worse: {flag.finding}" for flag in findings.flags if flag.topic in findings.new]
    if findings.advice and findings.advice.end == findings.end:
        notes.append(f"advice: {row.advice_with_line}")
    return [*notes, *findings.data_flags, *findings.changes, *(f"warning: {text}" for text in findings.warnings)]


def _in_words(plan: Plan) -> str:
    if plan.error or not plan.due:
        return "unusable" if plan.error else "no series computed"
    default = ", under RSA=4 for want of a namelist" if plan.uses_default else ""
    return f"{len(plan.due)} of {len(plan.items)} series computed{default}"


def _refuse_to_write_into(root: Path, output: Path, files: list[DataFile]) -> None:
    """Raise an error if the outputs of any file would be written inside the input folder, or inside a publication.

    The output folder repeats the input's subfolders, so the first can happen when it contains the input folder.
    """
    for file in files:
        top = output.joinpath(*file.relative.parent.parts[:2])
        if name_key(top.parent.name) == PUBLICATIONS_FOLDER and (top / MANIFEST).exists():
            raise OutputError(
                f"the outputs of {file.source} would lie in this publication; move that input", Place(str(top))
            )
    if root.resolve().is_relative_to(output.resolve()):
        for file in files:
            if (target := output / file.relative.parent).resolve().is_relative_to(root.resolve()):
                raise OutputError(
                    "this part of the output would lie in the input; choose another folder with -o", Place(str(target))
                )


@contextlib.contextmanager
def _executor(options: Options) -> Iterator[Executor]:
    if options.scheduler:
        from ...running.cluster import Cluster

        with contextlib.closing(Cluster(options.scheduler)) as cluster:
            yield partial(cluster.in_order, work, time_limit=options.time_limit)
    else:
        with contextlib.closing(Pool(work, options.processes or available_cores())) as pool:
            yield partial(pool.in_order, time_limit=options.time_limit)
