"""Flags that an operator has seen and accepts. They go with the series, through renames and restores."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple

from ..findings import Flag
from .database import Database

FORMAT = 2  # of the history, from which it has them


class Acknowledgement(NamedTuple):
    flag: Flag  # as it was then
    note: str
    time: str

    def __str__(self) -> str:
        return f"{self.note} ({self.time[:10]})"


def acknowledgements(database: Database) -> dict[tuple[str, str], dict[str, Acknowledgement]]:
    """By the input and the title that a series now has, and then by topic."""
    sql = """SELECT input, title, topic, grade, size, note, time FROM acknowledgement
        JOIN published USING (series) JOIN output ON output = name WHERE until IS NULL"""
    found: dict[tuple[str, str], dict[str, Acknowledgement]] = {}
    for source, title, topic, grade, size, note, time in database.rows(sql) if database.format >= FORMAT else ():
        flag = Flag(topic=topic, grade=grade, size=size)
        found.setdefault((source, title), {})[topic] = Acknowledgement(flag, note, time)
    return found


def add(database: Database, series: int, flag: Flag, note: str) -> None:
    database.raise_format(FORMAT)
    time = datetime.now().astimezone().isoformat(timespec="seconds")
    values = series, flag.topic, flag.grade, flag.size, note, time
    database.write("INSERT OR REPLACE INTO acknowledgement VALUES (?, ?, ?, ?, ?, ?)", *values)


def remove(database: Database, series: int, topic: str) -> None:
    database.write("DELETE FROM acknowledgement WHERE series = ? AND topic = ?", series, topic)
