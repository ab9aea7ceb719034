"""What a batch asks of its history, and what it adds to it."""

from __future__ import annotations

import contextlib
import json
import platform
from datetime import datetime
from typing import NamedTuple

from ... import __version__
from ...errors import OutputError
from ...spec import Spec
from ..digests import Definition, digest
from .database import Database
from .vintage import Previous, Vintage, pack_regressors

PACKAGES = ("numpy", "scipy", "holidays")  # that can move a figure


class Entry(NamedTuple):
    """A series' place in an output, and the vintage that stands there."""

    output: str  # the files' name, from the output folder
    title: str
    series: int  # the same for a series under all its titles and in all its files
    vintage: int
    is_current: bool
    version: str
    policy: str
    delivery: str
    checksum: int


class Hold(NamedTuple):
    delivery: str  # empty for a series that is gone from the input
    reason: str
    is_accepted: bool = False


class History:
    """`number` is that of the release which this run makes if it changes a figure."""

    def __init__(self, database: Database, command: str = "") -> None:
        self.database, self._command = database, command
        self.number: int = 1 + (database.value("SELECT max(number) FROM release") or 0)

    def owners(self) -> dict[str, str]:
        """Each output's input."""
        return dict(self.database.rows("SELECT * FROM output"))

    def owner(self, output: str) -> str:
        return self.database.value("SELECT input FROM output WHERE name = ?", output)

    def described(self, entry: Entry) -> str:
        return f"{entry.title} of {self.owner(entry.output)}"

    def entries(self, where: str, *values: object) -> list[Entry]:
        rows = self.database.rows(
            "SELECT output, title, series, vintage, until IS NULL, version, policy, delivery, checksum "
            f"FROM published JOIN vintage ON vintage = id WHERE {where}",
            *values,
        )
        return [Entry(*row) for row in rows]

    def current(self, output: str) -> dict[str, Entry]:
        return {entry.title: entry for entry in self.entries("output = ? AND until IS NULL ORDER BY position", output)}

    def at(self, release: int, output: str) -> list[Entry]:
        where = "output = ?1 AND since <= ?2 AND (until IS NULL OR until > ?2) ORDER BY position"
        return self.entries(where, output, release)

    def latest(self, series: int) -> Entry:
        """Under whatever title and in whatever file."""
        return self.entries("series = ? ORDER BY until IS since, since DESC, published.rowid DESC LIMIT 1", series)[0]

    def last_under(self, output: str, title: str) -> Entry | None:
        """The latest of the series that once had this title there, under whatever title and in whatever file."""
        sql = "SELECT series FROM published WHERE output = ? AND title = ? ORDER BY since DESC LIMIT 1"
        series = self.database.value(sql, output, title)
        return series and self.latest(series)

    def withdrawn(self, entry: Entry) -> list[int]:
        """The vintages that a restore has taken back: those after the one that stands, or all if none does."""
        restores = "SELECT number FROM release WHERE command LIKE 'restore%'"
        is_removed = not entry.is_current and self.database.value(
            f"SELECT max(until) IN ({restores}) FROM published WHERE series = ?", entry.series
        )
        sql = "SELECT DISTINCT vintage FROM published WHERE series = ? AND vintage > ?"
        return [number for (number,) in self.database.rows(sql, entry.series, 0 if is_removed else entry.vintage)]

    def stale_at(self, release: int, output: str) -> dict[str, tuple[str, bool]]:
        """The reason, and whether it was held, for each series whose figures were an earlier night's."""
        rows = self.database.rows(
            "SELECT title, reason, is_held FROM stale WHERE release = ? AND output = ?", release, output
        )
        return {title: (reason, bool(is_held)) for title, reason, is_held in rows}

    def add_stale(self, output: str, title: str, reason: str, is_held: bool) -> None:
        self.database.write(
            "INSERT OR REPLACE INTO stale VALUES (?, ?, ?, ?, ?)", self.number, output, title, reason, is_held
        )

    def vintage(self, number: int) -> Vintage:
        return Vintage(*self.database.rows(f"SELECT {', '.join(Vintage._fields)} FROM vintage WHERE id = ?", number)[0])

    def before(self, vintage: Vintage) -> Previous | None:
        """The release before that one, unless it was pruned."""
        number = vintage.unpacked_details().previous
        is_kept = number is not None and self.database.value("SELECT 1 FROM vintage WHERE id = ?", number)
        return Previous(number, self.vintage(number)) if number and is_kept else None

    def regressors(self, vintage: int) -> bytes | None:
        sql = "SELECT blocks FROM vintage JOIN regressors ON regressors = digest WHERE id = ?"
        return self.database.value(sql, vintage)

    def definition(self, digest: str) -> Definition | None:
        text = self.database.value("SELECT spec FROM definition WHERE digest = ?", digest)
        return None if text is None else Definition.from_json(**json.loads(text))

    def holds(self, output: str) -> dict[str, Hold]:
        rows = self.database.rows("SELECT title, delivery, reason, is_accepted FROM hold WHERE output = ?", output)
        return {title: Hold(delivery, reason, bool(accepted)) for title, delivery, reason, accepted in rows}

    def set_owner(self, output: str, path: str) -> None:
        if self.database.value("SELECT input = ? FROM output WHERE name = ?", path, output) != 1:
            self.database.write("INSERT OR REPLACE INTO output VALUES (?, ?)", output, path)

    def set_holds(self, output: str, holds: dict[str, Hold]) -> None:
        if holds != self.holds(output):
            self.database.write("DELETE FROM hold WHERE output = ?", output)
            for title, hold in holds.items():
                self.database.write("INSERT INTO hold VALUES (?, ?, ?, ?, ?)", output, title, *hold)
            self.database.commit()

    def add_definition(self, digest: str, spec: Spec) -> None:
        if not self.database.value("SELECT 1 FROM definition WHERE digest = ?", digest):
            text = json.dumps(Definition.of(spec)._asdict())
            self.database.write("INSERT INTO definition VALUES (?, ?)", digest, text)

    def add_regressors(self, spec: Spec) -> str | None:
        """Returns their digest."""
        if not spec.regressors:
            return None
        blocks = pack_regressors(spec)
        self.database.write("INSERT OR IGNORE INTO regressors VALUES (?, ?)", digest(blocks), blocks)
        return digest(blocks)

    def add_vintage(
        self, output: str, title: str, vintage: Vintage, regressors: str | None, series: int | None
    ) -> Entry:
        """A series that is new takes the id of its first vintage."""
        marks = ", ".join("?" * len(vintage))
        number = self.database.write(f"INSERT INTO vintage VALUES (NULL, ?, {marks})", regressors, *vintage)
        facts = vintage.version, vintage.policy, vintage.delivery, vintage.checksum
        return Entry(output, title, series or number, number, True, *facts)

    def keep_outputs(self, vintage: int, outputs: bytes) -> None:
        self.database.write("UPDATE vintage SET outputs = ? WHERE id = ? AND outputs IS NULL", outputs, vintage)

    def publish(self, output: str, entries: list[Entry]) -> None:
        """The output now holds these. Another order of the same vintages makes no release."""
        sql = """SELECT title, position, series, vintage, rowid FROM published
            WHERE output = ? AND until IS NULL"""
        standing = {tuple(row[:-1]): row[-1] for row in self.database.rows(sql, output)}
        wanted = [(one.title, at, one.series, one.vintage) for at, one in enumerate(entries)]
        if {(title, *rest) for title, _, *rest in standing} == {(title, *rest) for title, _, *rest in wanted}:
            return
        self.add_release()
        for row in wanted:
            if standing.pop(row, None) is None:
                self.database.write("INSERT INTO published VALUES (?, ?, ?, ?, ?, ?, NULL)", output, *row, self.number)
        for rowid in standing.values():
            self.database.write("UPDATE published SET until = ? WHERE rowid = ?", self.number, rowid)

    @property
    def has_release(self) -> bool:
        return bool(self.database.value("SELECT 1 FROM release WHERE number = ?", self.number))

    def add_release(self, time: datetime | None = None, versions: dict[str, str] | None = None) -> None:
        if not self.has_release:
            stamp = (time or datetime.now()).astimezone().isoformat(timespec="seconds")
            facts = stamp, self._command, json.dumps(versions or _versions())
            self.database.write("INSERT INTO release VALUES (?, ?, ?, ?)", self.number, *facts)

    def unpublish(self, output: str) -> None:
        """Take back what this run has committed for an output whose files could not be replaced."""
        write = self.database.write
        with contextlib.suppress(OutputError):  # the next run finds that the files differ, and writes them again
            write("DELETE FROM published WHERE output = ? AND since = ?", output, self.number)
            write("UPDATE published SET until = NULL WHERE output = ? AND until = ?", output, self.number)
            write("DELETE FROM pending")
            unused = "NOT EXISTS (SELECT 1 FROM published WHERE ?1 IN (since, until))"
            write(f"DELETE FROM release WHERE number = ?1 AND {unused}", self.number)
            self.drop_unused()
            self.database.commit()
        self.database.rollback()

    def drop_unused(self) -> None:
        self.database.write("DELETE FROM vintage WHERE id NOT IN (SELECT vintage FROM published)")
        used = "SELECT regressors FROM vintage WHERE regressors IS NOT NULL"
        self.database.write(f"DELETE FROM regressors WHERE digest NOT IN ({used})")


def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"tsadj": __version__, "python": platform.python_version()} | {name: version(name) for name in PACKAGES}
