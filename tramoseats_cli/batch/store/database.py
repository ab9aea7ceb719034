"""The SQLite file: opening it, its transactions, and its errors in the user's terms."""

from __future__ import annotations

import contextlib
import sqlite3
import zlib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from ...errors import Place, TsadjError

FILE = "history.sqlite"
# What each format adds.
SCHEMAS = {1: "schema.sql", 2: "acknowledgements.sql", 3: "states.sql", 4: "logbook.sql", 5: "publications.sql"}
FORMAT = max(SCHEMAS)
PAGE_SIZE = 1024  # a vintage is a few kilobytes, and the last page of each is partly empty
PATIENCE = 3  # seconds to wait for another program that is using the file
WAY_OUT = "put back a copy from the last release, or move it away to start a new history from the outputs"
# By the beginning of SQLite's name for an error. Any other error is taken as damage.
EXPLANATIONS = {
    "SQLITE_BUSY": "the history is locked; close the program that is using it, or wait until it has finished",
    "SQLITE_FULL": "the history cannot be written (No space left on device)",
    "SQLITE_READONLY": "the history cannot be written; you need the right to write to it and to its folder",
    "SQLITE_CANTOPEN": "the history cannot be opened; you need the right to write to it and to its folder",
    "SQLITE_IOERR_LOCK": "the history cannot be locked; keep the output folder on a local disk",
    "SQLITE_IOERR": "the history cannot be written or read ({})",
}


class HistoryError(TsadjError):
    """The history cannot be used. That ends the whole command, and not just the work on one input."""


class Database:
    """What is written waits for `commit`. A database that `ignores_writes` serves a dry run."""

    def __init__(self, path: Path, location: Path | str | None = None, patience: float = PATIENCE) -> None:
        """`location` is where the file is, if not at `path`. An empty location gives a scratch database."""
        self.path, self.ignores_writes = path, False
        with self._explained():
            location = path if location is None else location
            self._connection = sqlite3.connect(location, timeout=patience, isolation_level=None)

    @property
    def format(self) -> int:
        number = self.value("PRAGMA user_version")
        if number > FORMAT:
            message = f"the history has format {number}, and this tsadj reads up to {FORMAT}; upgrade tsadj"
            raise HistoryError(message, Place(str(self.path)))
        return number

    def lock(self) -> None:
        """Keep every other program out until the file is closed, so that no reader can stop a night halfway."""
        self.rows("PRAGMA locking_mode = EXCLUSIVE")
        self.rows("BEGIN EXCLUSIVE")

    def scratch_copy(self) -> Database:
        copy = Database(self.path, "")
        with self._explained():
            self._connection.backup(copy._connection)
        return copy

    def raise_format(self) -> None:
        """Add the tables of every later format. Filling them is up to the caller."""
        if not self.format:
            self.rows(f"PRAGMA page_size = {PAGE_SIZE}")
            self.rows("PRAGMA auto_vacuum = FULL")
        for number in range(self.format + 1, FORMAT + 1):
            for statement in files(__package__).joinpath(SCHEMAS[number]).read_text(encoding="utf-8").split(";"):
                self.write(statement)
            self.write(f"PRAGMA user_version = {number}")

    def rows(self, sql: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._connection.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """Return the first value of the first row, or None."""
        return next((row[0] for row in self.rows(sql, *values)), None)

    def write(self, sql: str, *values: Any) -> None:
        if not self.ignores_writes:
            if not self._connection.in_transaction:
                self.rows("BEGIN IMMEDIATE")
            self.rows(sql, *values)

    def insert(self, table: str, *values: Any) -> None:
        """Add a row, in place of any that has the same key."""
        self.write(f"INSERT OR REPLACE INTO {table} VALUES ({', '.join('?' * len(values))})", *values)

    def commit(self) -> None:
        with self._explained():
            self._connection.commit()

    def close(self) -> None:
        """Whatever has not been committed is lost."""
        self._connection.close()

    def damage(self, what: str) -> HistoryError:
        return HistoryError(f"the history is damaged ({what}); {WAY_OUT}", Place(str(self.path)))

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
            name = getattr(error, "sqlite_errorname", "")
            for beginning, explanation in EXPLANATIONS.items():
                if name.startswith(beginning):
                    raise HistoryError(explanation.format(error), Place(str(self.path))) from None
            raise self.damage(str(error)) from None


def seal(*values: object) -> int:
    """Return a checksum to store beside these values, since SQLite does not notice damage within a row."""
    total = 0
    for value in values:
        total = zlib.crc32(value if isinstance(value, bytes) else f"{value}\0".encode(), total)
    return total


def decompressed(blob: bytes) -> bytes:
    try:
        return zlib.decompress(blob)
    except (zlib.error, TypeError):
        raise HistoryError(f"the history is damaged (a value cannot be unpacked); {WAY_OUT}", Place(FILE)) from None
