"""`tsadj history`: the releases, and one series through them."""

from __future__ import annotations

import json
from typing import NamedTuple, TypeAlias

from ...dates import Period
from ...errors import InputError, Place, printable, quote
from ...final import Figures, with_calendar_adjusted
from ...inputs.file_names import composed
from ...reports.table import csv_line, figures_in
from ...revision.changes import changes_between
from ..outputs.fragments import Fragments
from ..store.codec import STORED_COLUMNS
from ..store.history import History
from ..store.logbook import Kind, Logbook, LogbookEntry, clock
from ..store.publications import Publications
from ..store.releases import NEW_FIGURES

MOST_CHOICES = 8  # of the series that a message names
RELEASE_COLUMNS = (*STORED_COLUMNS, "calendar_adjusted")

Vintages: TypeAlias = dict[str | int, Figures]  # by the label of a publication, or the number of a release


class Release(NamedTuple):
    number: int
    time: str
    command: str
    version: str
    policies: str
    changed: int  # series
    login: str
    notes: str


class Step(NamedTuple):
    """A release that changed a series."""

    release: int
    time: str
    policy: str
    model: str
    changes: tuple[str, ...]
    figures: Figures


def releases(history: History) -> list[Release]:
    sql = f"SELECT since, count(*), group_concat(DISTINCT nullif(policy, '')) FROM ({NEW_FIGURES}) GROUP BY since"
    changes = {number: (policies or "", count) for number, count, policies in history.database.rows(sql)}
    rows = history.database.rows("SELECT number, time, command, versions, login FROM release ORDER BY number")
    notes = _notes_by_release(history)
    try:
        return [
            Release(
                *(number, time, command, json.loads(versions)["tsadj"]),
                *changes.get(number, ("", 0)),
                *(login or "", "; ".join(notes.get(number, ()))),
            )
            for number, time, command, versions, login in rows
        ]
    except (KeyError, TypeError, ValueError):
        raise history.database.damage("the versions of a release cannot be read") from None


def _notes_by_release(history: History) -> dict[int, list[str]]:
    """A note that many series share is given once.

    One that came after its release has its own time and login. So has one whose release was pruned, and it is listed
    with the next release that is left.
    """
    titles = dict(history.database.rows("SELECT series, title FROM published ORDER BY rowid"))
    times = dict(history.database.rows("SELECT number, time FROM release"))
    shared: dict[LogbookEntry, list[str]] = {}
    for entry in Logbook(history.database).entries():
        if entry.kind in (Kind.RUN_NOTE, Kind.SPEC_NOTE, Kind.MODEL_CHANGE, Kind.PUBLICATION) and entry.text:
            shared.setdefault(entry._replace(series=None), []).append(titles.get(entry.series, ""))
    notes: dict[int, list[str]] = {}
    for entry, (first, *others) in shared.items():
        subject = f"{first} and {len(others)} more" if others else first
        text = entry.text if entry.time == times.get(entry.release) else f"{entry.text} ({entry.signature})"
        if entry.kind == Kind.PUBLICATION:
            text = f"{entry.kind} {entry.text}"
        release = min((kept for kept in times if kept >= entry.release), default=0)
        notes.setdefault(release, []).append(f"{subject}: {text}" if subject else text)
    return notes


def find_series(history: History, name: str) -> int:
    """Find a series by a title that it has or had, or by FILE:TITLE. One that stands in the outputs goes first."""
    sql = """SELECT series, input, title, max(until IS NULL AND NOT has_moved)
        FROM published JOIN output ON output = name GROUP BY series, input, title ORDER BY max(published.rowid)"""
    wanted = composed(printable(name))
    named = [row for row in history.database.rows(sql) if wanted in map(composed, (row[2], f"{row[1]}:{row[2]}"))]
    found = {series: f"{source}:{title}" for series, source, title, is_current in named if is_current}
    if not named:
        folder = history.database.path.parent
        raise InputError(f"no series {quote(name, 200)} was ever published here", Place(str(folder)))
    if len(found) > 1:
        choices = ", ".join(list(found.values())[:MOST_CHOICES])
        raise InputError(f"{len(found)} series are called {quote(name, 200)}; write one of {choices}")
    return next(iter(found), named[-1][0])


def _steps(history: History, series: int) -> list[Step]:
    sql = f"""SELECT since, time, command, title, vintage, policy FROM ({NEW_FIGURES}) JOIN release ON since = number
        WHERE series = ? ORDER BY since"""
    found, model = [], None
    for number, time, command, title, identifier, policy in history.database.rows(sql, series):
        packed = history.vintage(identifier)
        _, figures, details = packed.unpacked(title)
        if packed.outputs:  # format 2 stored another last digit than it printed for some sums
            figures = figures_in(Fragments.kept(packed.outputs, title).rows, title, STORED_COLUMNS)
        changes = details.findings.changes
        if command.startswith("restore"):
            restored = command.replace("restore", "restored from release")
            changes = (restored, *changes_between(model, packed.model_entry))
        model = packed.model_entry
        figures = figures._replace(columns=with_calendar_adjusted(figures.columns))
        found.append(Step(number, time, policy, details.findings.model, changes, figures))
    return found


def released_vintages(history: History, series: int) -> tuple[list[str], Vintages]:
    """Return comments and figures for each release that changed a series. The logbook is among the comments."""
    lines, steps = [], _steps(history, series)
    for step in steps:
        facts = [clock(step.time), step.policy, step.model, *step.changes]
        lines.append((step.release, f"# Release {step.release}: {'; '.join(filter(None, facts))}"))
    lines += [(entry.release, f"#   {entry}") for entry in Logbook(history.database).by_series().get(series, ())]
    comments = [printable(line) for _, line in sorted(lines, key=lambda pair: pair[0])]
    return comments, {step.release: step.figures for step in steps}


def publications(history: History) -> list[list[str]]:
    rows = []
    for one in Publications(history).every:
        options = {"--horizon": one.horizon, "--base-year": one.base_year, "--force": "" if one.is_forced else None}
        given = " ".join(f"{name} {value}".strip() for name, value in options.items() if value is not None)
        rows.append([one.label, str(one.release), clock(one.time), one.login, given, one.note])
    return rows


def published_vintages(history: History, series: int) -> tuple[list[str], Vintages]:
    """Return a comment and the figures for each publication that had a series."""
    store, comments, vintages = Publications(history), [], Vintages()
    for number, one in enumerate(store.every, 1):
        if published := store.series(series, number):
            facts = [f"release {one.release}", clock(one.time), one.login, one.note]
            comments.append(f"# Publication {one.label}: {'; '.join(filter(None, facts))}")
            vintages[one.label] = published.figures
    if not vintages:
        raise InputError("no publication has this series; `tsadj publish` makes one", Place(str(history.database.path)))
    return comments, vintages


def triangle(figures: Vintages, column: str) -> str:
    """Write a CSV table with the dates down and the vintages across, without forecasts."""
    vintages = []
    for start, observed, columns in figures.values():
        dated = enumerate(columns[column][:observed].tolist(), start.ordinal())
        vintages.append({(start.frequency or 0, ordinal): value for ordinal, value in dated})
    lines = [csv_line(["date", *figures])]
    for date in sorted({date for vintage in vintages for date in vintage}):
        label = Period.from_ordinal(date[1], date[0]).label()
        lines.append(csv_line([label, *[vintage.get(date) for vintage in vintages]]))
    return "".join(lines)
