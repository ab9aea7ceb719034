"""Flags that an operator has seen and accepts. They go with the series, through renames and restores."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple

from ...monitoring.findings import Flag
from .database import Database


class Acknowledgement(NamedTuple):
    flag: Flag  # as it was then
    note: str
    time: str

    def __str__(self) -> str:
        return f"{self.note} ({self.time[:10]})"


def acknowledgements(database: Database) -> dict[int | None, dict[str, Acknowledgement]]:
    """Return them by the number of the series, and then by topic."""
    found: dict[int | None, dict[str, Acknowledgement]] = {}
    for series, topic, grade, size, note, time in database.rows("SELECT * FROM acknowledgement"):
        found.setdefault(series, {})[topic] = Acknowledgement(Flag(topic=topic, grade=grade, size=size), note, time)
    return found


def add(database: Database, series: int | None, flag: Flag, note: str) -> None:
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    database.insert("acknowledgement", series, flag.topic, flag.grade, flag.size, note, time)


def remove(database: Database, series: int | None, topic: str) -> None:
    database.write("DELETE FROM acknowledgement WHERE series = ? AND topic = ?", series, topic)
