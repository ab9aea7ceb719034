"""Flags that an operator has seen and accepts. They go with the series, through renames and restores."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple, TypeAlias

from ...monitoring.findings import Flag
from .database import Database


class Acknowledgement(NamedTuple):
    flag: Flag  # as it was then
    note: str
    time: str

    def __str__(self) -> str:
        return f"{self.note} ({self.time[:10]})"


Acknowledgements: TypeAlias = dict[int | None, dict[str, Acknowledgement]]  # by series, and then by topic


def acknowledgements(database: Database) -> Acknowledgements:
    found: Acknowledgements = {}
    for series, topic, grade, size, note, time in database.rows("SELECT * FROM acknowledgement"):
        found.setdefault(series, {})[topic] = Acknowledgement(Flag(topic=topic, grade=grade, size=size), note, time)
    return found


def add(database: Database, series: int | None, flag: Flag, note: str) -> None:
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    database.insert("acknowledgement", series, flag.topic, flag.grade, flag.size, note, time)


def remove(database: Database, series: int | None, topic: str) -> None:
    database.write("DELETE FROM acknowledgement WHERE series = ? AND topic = ?", series, topic)
