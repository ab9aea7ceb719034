"""Who decided what, when and why. No entry is ever changed or deleted, not even by a pruning."""

from __future__ import annotations

import getpass
from collections import defaultdict
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from ...errors import printable
from .database import Database
from .releases import NEW_FIGURES


class Kind(StrEnum):
    RUN_NOTE = "note"  # of --note. It belongs to no single series, and neither does a publication.
    PUBLICATION = "published as"
    SPEC_NOTE = "note in the spec"  # its text is empty once NOTE has been taken out
    MODEL_CHANGE = "model change that moved no figure"
    REVIEW = "review"
    ACCEPTED = "hold accepted"
    ACKNOWLEDGED = "acknowledged"
    UNACKNOWLEDGED = "no longer acknowledged"


class Remark(NamedTuple):
    kind: Kind
    text: str


class LogbookEntry(NamedTuple):
    release: int  # the one that was made with it, or else the last one before it
    time: str
    login: str
    series: int | None
    kind: str
    text: str

    @property
    def signature(self) -> str:
        return f"{clock(self.time)}, {self.login}"

    @property
    def words(self) -> str:
        return f"{self.kind}: {self.text or 'it was taken out'}"

    def __str__(self) -> str:
        return f"{self.signature}, {self.words}"


def clock(time: str) -> str:
    """Shorten a stored time to its day and minute."""
    return time[: len("2020-03-01T02:30")].replace("T", " ")


def login_name() -> str:
    try:
        return printable(getpass.getuser())
    except (ImportError, KeyError, OSError):  # a container's user may have no name
        return "unknown"


class Logbook:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, series: int | None, remark: Remark, time: datetime | None = None) -> None:
        """Enter a remark under the last release. A standing --note of a nightly command is entered once a release."""
        release = self._database.value("SELECT max(number) FROM release") or 0
        sql = "SELECT 1 FROM logbook WHERE release = ? AND kind = ? AND text = ?"
        if remark.kind is not Kind.RUN_NOTE or not self._database.value(sql, release, *remark):
            stamp = (time or datetime.now().astimezone()).isoformat(timespec="seconds")
            self._database.insert("logbook", release, stamp, login_name(), series, *remark)

    def entries(self) -> list[LogbookEntry]:
        return list(map(LogbookEntry._make, self._database.rows("SELECT * FROM logbook ORDER BY rowid")))

    def spec_notes(self) -> dict[int | None, str]:
        """Return the last NOTE of each series."""
        sql = "SELECT series, text FROM logbook WHERE kind = ? ORDER BY rowid"
        return dict(self._database.rows(sql, Kind.SPEC_NOTE))

    def by_series(self) -> dict[int | None, list[LogbookEntry]]:
        """Return each series' entries in their order, among them the notes on the releases that changed the series."""
        entries, changed = self.entries(), defaultdict(list)
        if any(entry.kind == Kind.RUN_NOTE for entry in entries):
            noted = "SELECT release FROM logbook WHERE kind = ?"
            sql = f"SELECT since, series FROM ({NEW_FIGURES}) WHERE since IN ({noted})"
            for release, series in self._database.rows(sql, Kind.RUN_NOTE):
                changed[release].append(series)
        found: dict[int | None, list[LogbookEntry]] = {}
        for entry in entries:
            for series in changed[entry.release] if entry.kind == Kind.RUN_NOTE else [entry.series]:
                found.setdefault(series, []).append(entry)
        return found
