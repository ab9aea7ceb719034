"""The history as it is shown: its releases, and one series through them."""

from __future__ import annotations

import json
from typing import NamedTuple

from ...dates import Period
from ...errors import InputError, Place, printable, quote
from ...final import Figures
from ...reports.table import csv_line
from .store import History


class Release(NamedTuple):
    number: int
    time: str
    command: str
    version: str
    policies: str
    changed: int  # series


class Step(NamedTuple):
    """A release that changed a series."""

    release: int
    time: str
    policy: str
    model: str
    changes: tuple[str, ...]
    figures: Figures


# The rows that a release brought in, without those that only changed their place, or outlived a pruning.
_NEW = """until IS NOT since AND NOT EXISTS (SELECT 1 FROM published AS before
    WHERE before.series = published.series AND before.vintage = published.vintage
    AND before.until = published.since AND before.since < before.until)"""


def releases(history: History) -> list[Release]:
    sql = f"""SELECT since, count(*), group_concat(DISTINCT nullif(policy, ''))
        FROM published JOIN vintage ON vintage = id WHERE {_NEW} GROUP BY since"""
    changes = {number: (policies or "", count) for number, count, policies in history.database.rows(sql)}
    return [
        Release(number, time, command, json.loads(versions)["tsadj"], *changes.get(number, ("", 0)))
        for number, time, command, versions in history.database.rows("SELECT * FROM release ORDER BY number")
    ]


def find_series(history: History, name: str) -> int:
    """By a title that it has or had, or by FILE:TITLE. A series that stands in the outputs goes before others."""
    sql = """SELECT series, input, title, max(until IS NULL) FROM published JOIN output ON output = name
        WHERE title = ?1 OR input || ':' || title = ?1 GROUP BY series"""
    found = history.database.rows(sql, printable(name))
    found = [row for row in found if row[3]] or found[-1:]
    if not found:
        raise InputError(
            f"no series {quote(name, 200)} was ever published here", Place(str(history.database.path.parent))
        )
    if len(found) > 1:
        choices = ", ".join(f"{source}:{title}" for _, source, title, _ in found[:8])
        raise InputError(f"{len(found)} series are called {quote(name, 200)}; write one of {choices}")
    return found[0][0]


def steps(history: History, series: int) -> list[Step]:
    sql = f"""SELECT since, time, command, title, vintage FROM published JOIN release ON since = number
        WHERE series = ? AND {_NEW} ORDER BY since"""
    found = []
    for number, time, command, title, identifier in history.database.rows(sql, series):
        vintage = history.vintage(identifier)
        past = vintage.opened(title)
        row = past.details.row
        changes = (
            (command.replace("restore", "restored from release"),) if command.startswith("restore") else row.changes
        )
        found.append(Step(number, time, vintage.policy, row.model, changes, past.figures))
    return found


def triangle(steps: list[Step], column: str) -> str:
    """The dates down and the releases across, without forecasts."""
    vintages = []
    for step in steps:
        start, observed, columns = step.figures
        dated = enumerate(columns[column][:observed].tolist(), start.ordinal())
        vintages.append({(start.frequency or 0, ordinal): value for ordinal, value in dated})
    lines = [csv_line(["date", *[step.release for step in steps]])]
    for date in sorted({date for vintage in vintages for date in vintage}):
        label = Period.from_ordinal(date[1], date[0]).label()
        lines.append(csv_line([label, *[vintage.get(date) for vintage in vintages]]))
    return "".join(lines)
