"""The output folder of a batch: where things are in it, its lock, its log and its history."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import InputError, OutputError, Place, printable
from ..running.files import TEMPORARY_SUFFIX, Moves, move
from .history.adoption import adopt
from .history.database import FILE, Database
from .history.store import History
from .paths import STATE_FOLDER, Paths
from .tree import DataFile

LOG = "tsadj.log"
LARGEST_LOG = 10 * 2**20  # beyond this the log is moved aside, replacing the one moved before


class Folder:
    def __init__(self, path: Path, history: History, is_read_only: bool) -> None:
        self.path, self.history, self.is_read_only = path, history, is_read_only
        self.started = datetime.now().astimezone()
        self.names = {name.casefold() for name in history.owners()}  # of the outputs
        # Counts the runs that reached their page, so that what a killed run computed is news on the next one's.
        self.counter = path / STATE_FOLDER / "nights"
        try:
            self.night = int(self.counter.read_text(encoding="utf-8")) + 1
        except (OSError, ValueError):
            self.night = 1

    def paths(self, name: str, source: str) -> Paths:
        return Paths(self.path, name, source)

    def log(self, message: str) -> None:
        if not self.is_read_only:
            _log(self.path, message)

    def promise(self, moves: Moves) -> None:
        """Commit the history, with the renames that make the files agree. A killed run leaves those to the next."""
        database = self.history.database
        database.write("DELETE FROM pending")
        for target, temporary in moves:
            name = target.relative_to(self.path).as_posix()
            database.write("INSERT INTO pending VALUES (?, ?)", name, temporary and temporary.name)
        database.commit()

    def keep_promises(self) -> None:
        """A file that still cannot be replaced differs from its checksum, and is taken up by the night."""
        database = self.history.database
        if pending := database.rows("SELECT target, temporary FROM pending ORDER BY rowid"):
            for name, temporary in pending:
                target = self.path / name
                with contextlib.suppress(OSError, ValueError):
                    if ".." not in target.relative_to(self.path).parts:
                        move(temporary and target.with_name(temporary), target)
            database.write("DELETE FROM pending")
            database.commit()
        for leftover in self.path.rglob(f".*{TEMPORARY_SUFFIX}"):
            with contextlib.suppress(OSError):
                leftover.unlink()


@contextlib.contextmanager
def writing(path: Path, command: str, files: Sequence[DataFile] = ()) -> Iterator[Folder]:
    """Under its lock. Outputs without a history become its first release; `files` may be their inputs."""
    with _lock(path), _logging(path), contextlib.closing(Database(path / FILE)) as database:
        if not database.format:
            adopt(database, path, files)
        folder = Folder(path, History(database, command), is_read_only=False)
        folder.keep_promises()
        yield folder
        database.commit()


@contextlib.contextmanager
def reading(path: Path, files: Sequence[DataFile] = ()) -> Iterator[Folder]:
    """The same, changing nothing."""
    with contextlib.ExitStack() as stack:
        database = stack.enter_context(contextlib.closing(Database(path / FILE, not (path / FILE).exists())))
        if not database.format:
            database = stack.enter_context(contextlib.closing(Database(path / FILE, is_scratch=True)))
            adopt(database, path, files)
        yield Folder(path, History(database), is_read_only=True)


@contextlib.contextmanager
def rehearsing(path: Path, files: Sequence[DataFile]) -> Iterator[Folder]:
    """For a dry run, which must not see a folder in the middle of a night."""
    with _lock(path) if (path / STATE_FOLDER).is_dir() else contextlib.nullcontext(), reading(path, files) as folder:
        yield folder


def check_is_output(path: Path) -> None:
    if not ((path / FILE).is_file() or (path / "summary.csv").is_file()):
        raise InputError("this is not the output folder of a batch; give the DIR of `batch -o DIR`", Place(str(path)))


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
