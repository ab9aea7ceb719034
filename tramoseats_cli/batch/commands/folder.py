"""Opening an output folder: its lock, its log, and its history, which must be sound and as new as the outputs."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from ...errors import InputError, Place, printable
from ...inputs.tree import HIDDEN_FOLDER, DataFile
from ...running.files import TEMPORARY_SUFFIX, Staging
from ...running.lock import locked
from ..migration.adoption import adopt
from ..migration.format2 import FORMAT_WITH_STATES, migrate, tidy_up
from ..outputs.reading import changes_on_morning_page, newest_release, own_files
from ..store.database import FILE, FORMAT, PATIENCE, WAY_OUT, Database, HistoryError
from ..store.history import History
from ..store.releases import Releases

LOCK = f"{HIDDEN_FOLDER}/lock"
LOG = "tsadj.log"
LARGEST_LOG = 10 * 2**20  # bytes; a larger log is moved aside, in place of the one moved before
WAIT_FOR_A_NIGHT = 60  # seconds
LACKS_A_RUN = (
    "the history is older than the outputs: it has their last release, but may lack the holds of a later run; "
    "put back a newer copy, or check the held series in index.html and then delete that page to go on with this copy"
)


class Folder:
    """An output folder whose history has passed every test. `states` are those that the history holds."""

    def __init__(self, path: Path, database: Database, is_adopted: bool) -> None:
        self.path, self.is_dry_run, self.is_adopted = path, database.ignores_writes, is_adopted
        if (verdict := database.value("PRAGMA quick_check(1)")) != "ok":
            raise database.damage(verdict.splitlines()[-1])
        self.history = History(database)
        self.states = self.history.states()
        releases = Releases(self.history)
        if releases.differ_from(self.states):
            raise database.damage("its last release does not fit the states of its series")
        for states in self.states.values():
            for state in states.values():
                if state.vintage:
                    self.history.vintage(state.vintage.id)
        newest, page = newest_release(path)
        if newest > releases.last:
            message = f"the history is older than the outputs: {page} is of release {newest}, which it does not have"
            raise HistoryError(f"{message}; {WAY_OUT}", Place(str(database.path)))
        if changes_on_morning_page(path) > self.history.changes:
            raise HistoryError(LACKS_A_RUN, Place(str(database.path)))

    def log(self, message: str) -> None:
        if not self.is_dry_run:
            _log(self.path, message)


@contextlib.contextmanager
def writing(path: Path, files: Sequence[DataFile] = ()) -> Iterator[Folder]:
    """Open a folder under its lock. Outputs without a history become a release; `files` may be their inputs."""
    with locked(path, path / LOCK), _logging(path):
        is_adopted = not (path / FILE).exists() and _create_history(path, files)
        with contextlib.closing(_existing(path)) as database:
            database.lock()
            had_a_cache = database.format < FORMAT_WITH_STATES
            _upgrade(database, path, may_write=True)
            folder = Folder(path, database, is_adopted)
            database.commit()
            if had_a_cache:
                tidy_up(path)
            _remove_leftovers(path)
            yield folder
            database.commit()


@contextlib.contextmanager
def reading(path: Path) -> Iterator[History]:
    """Open a folder's history to list its releases, which needs no states. It waits a while for a running batch."""
    with _read_only(path, (), WAIT_FOR_A_NIGHT, Database.raise_format) as database:
        yield History(database)


@contextlib.contextmanager
def dry_running(path: Path, files: Sequence[DataFile]) -> Iterator[Folder]:
    """A dry run takes the lock, since it must not see the folder in the middle of a night. It makes no lock file."""
    lock = locked(path, path / LOCK) if (path / LOCK).exists() else contextlib.nullcontext()
    with lock, _read_only(path, files, PATIENCE, partial(_upgrade, folder=path, may_write=False)) as database:
        yield Folder(path, database, is_adopted=False)


@contextlib.contextmanager
def _read_only(
    path: Path, files: Sequence[DataFile], patience: float, upgrade: Callable[[Database], None]
) -> Iterator[Database]:
    """A history that is missing, or has an older format, is made or upgraded in a scratch database."""
    with contextlib.ExitStack() as stack:
        if (path / FILE).exists():
            database = stack.enter_context(contextlib.closing(_existing(path, patience)))
            if database.format < FORMAT:
                database = stack.enter_context(contextlib.closing(database.scratch_copy()))
                upgrade(database)
        else:
            database = stack.enter_context(contextlib.closing(Database(path / FILE, "")))
            adopt(database, path, files)
        database.ignores_writes = True
        yield database


def _upgrade(database: Database, folder: Path, may_write: bool) -> None:
    if database.format < FORMAT_WITH_STATES:
        migrate(database, folder, may_write)
    database.raise_format()


def check_is_output(path: Path) -> None:
    if not ((path / FILE).is_file() or (path / "summary.csv").is_file()):
        raise InputError("this is not the output folder of a batch; give the DIR of `batch -o DIR`", Place(str(path)))


def _existing(path: Path, patience: float = PATIENCE) -> Database:
    database = Database(path / FILE, patience=patience)
    try:
        if not database.format:
            raise HistoryError(f"the history is empty; {WAY_OUT}", Place(str(path / FILE)))
    except BaseException:
        database.close()
        raise
    return database


def _create_history(path: Path, files: Sequence[DataFile]) -> bool:
    """Make the history under another name, so that it is never seen empty. Return whether it adopted any outputs."""
    staging = Staging(durable=True)
    with staging.guarded():
        staging.write(path / FILE, b"")  # SQLite would make the file writable for its owner alone, whatever the umask
        ((_, temporary),) = staging.seal()
        with contextlib.closing(Database(path / FILE, temporary)) as database:
            is_adopted = adopt(database, path, files)
        staging.commit()
    return is_adopted


def _remove_leftovers(path: Path) -> None:
    """Remove the files that a killed run had staged."""
    for leftover in own_files(path):
        if leftover.name.startswith(".") and TEMPORARY_SUFFIX in leftover.name:
            with contextlib.suppress(OSError):
                leftover.unlink()


def _log(output: Path, message: str) -> None:
    # A full disk is reported by the outputs.
    with contextlib.suppress(OSError), (output / LOG).open("a", encoding="utf-8") as file:
        file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {printable(message)}\n")


@contextlib.contextmanager
def _logging(output: Path) -> Iterator[None]:
    with contextlib.suppress(OSError):
        if (output / LOG).stat().st_size > LARGEST_LOG:
            (output / LOG).replace(output / f"{LOG}.1")
    try:
        yield
    except BaseException as error:
        _log(output, f"stopped: {str(error) or type(error).__name__}")
        raise
