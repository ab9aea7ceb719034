"""The SQLite file: opening it, its transactions, and its errors in the user's terms."""

from __future__ import annotations

import contextlib
import sqlite3
import zlib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from ...errors import OutputError, Place, TsadjError

FILE = "history.sqlite"
SCHEMAS = {1: "schema.sql", 2: "acknowledgements.sql"}  # what each format adds
FORMAT = max(SCHEMAS)
PAGE_SIZE = 1024  # a vintage is a few kilobytes, and the last page of each is partly empty
PATIENCE = 60  # seconds, for a reader or a writer to finish
START_ANEW = "put back a copy, or move it away to start a new history from the outputs"
REMEDIES = {
    "SQLITE_NOTADB": START_ANEW,
    "SQLITE_CORRUPT": START_ANEW,
    "SQLITE_BUSY": "another program is using it",
    "SQLITE_FULL": "No space left on device",
}


class Database:
    """What is written waits for `commit`."""

    def __init__(self, path: Path, is_scratch: bool = False) -> None:
        """A scratch database starts empty and is not kept; `path` then only names it."""
        self.path = path
        with self._explained():
            self._connection = sqlite3.connect("" if is_scratch else path, timeout=PATIENCE, isolation_level=None)
        try:
            self.format: int = self.value("PRAGMA user_version")
            if self.format > FORMAT:
                raise OutputError(
                    f"the history has format {self.format}, and this tsadj reads up to {FORMAT}; upgrade it",
                    Place(str(path)),
                )
        except BaseException:
            self.close()
            raise

    def create(self) -> None:
        self.rows(f"PRAGMA page_size = {PAGE_SIZE}")
        self.rows("PRAGMA auto_vacuum = FULL")
        self.raise_format(1)

    def raise_format(self, wanted: int) -> None:
        for number in range(self.format + 1, wanted + 1):
            for statement in files(__package__).joinpath(SCHEMAS[number]).read_text(encoding="utf-8").split(";"):
                self.write(statement)
            self.write(f"PRAGMA user_version = {number}")
            self.format = number

    def rows(self, sql: str, *values: Any) -> list[Any]:
        with self._explained():
            return self._connection.execute(sql, values).fetchall()

    def value(self, sql: str, *values: Any) -> Any:
        """The first of the first row, or None."""
        return next((row[0] for row in self.rows(sql, *values)), None)

    def write(self, sql: str, *values: Any) -> int:
        """Returns the id of the row that it inserted."""
        with self._explained():
            if not self._connection.in_transaction:
                self._connection.execute("BEGIN IMMEDIATE")
            return self._connection.execute(sql, values).lastrowid or 0

    def commit(self) -> None:
        with self._explained():
            self._connection.commit()

    def rollback(self) -> None:
        with contextlib.suppress(sqlite3.Error):  # its journal then does it, at the next reading
            self._connection.rollback()

    def close(self) -> None:
        self._connection.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            name = getattr(error, "sqlite_errorname", "")
            verb = "written" if name.startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY")) else "used"
            remedy = f"; {REMEDIES[name]}" if name in REMEDIES else ""
            raise OutputError(f"the history cannot be {verb} ({error}){remedy}", Place(str(self.path))) from None


def decompressed(blob: bytes) -> bytes:
    """SQLite does not notice damage within a value, and zlib's checksum does."""
    try:
        return zlib.decompress(blob)
    except (zlib.error, TypeError):
        raise TsadjError(f"a value in it is damaged; {START_ANEW}", Place(FILE)) from None
