"""The releases of a history. Each is a record of the states as they were when a run changed a figure."""

from __future__ import annotations

import json
import platform
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ... import __version__
from ...monitoring.deliveries import has_only_grown
from ..state import GONE_INPUT, GONE_SERIES, SeriesState, States, Status, VintageInfo, Withdrawal
from .database import seal
from .hashes import data_hash
from .history import History

PACKAGES = ("numpy", "scipy", "holidays")  # whose versions can move a figure
_COLUMNS = "output, title, position, series, vintage, has_moved"
# The rows in which a series' figures are new, or new to their output.
NEW_FIGURES = """SELECT since, series, title, vintage, policy
    FROM published AS this JOIN vintage AS new ON this.vintage = new.id
    WHERE until IS NOT since AND NOT has_moved AND NOT EXISTS (
        SELECT 1 FROM published AS before JOIN vintage AS old ON before.vintage = old.id
        WHERE before.series = this.series AND before.output = this.output AND old.checksum = new.checksum
        AND before.until = this.since AND before.since < before.until AND NOT before.has_moved)"""


class Entry(NamedTuple):
    """A row of the table `published`: a vintage at its place in an output."""

    output: str
    title: str
    position: int
    series: int
    vintage: int
    has_moved: bool  # the series goes on elsewhere, and this is a leftover of it


class Releases:
    """`next` is the number of the release that this run makes if it changes a figure."""

    def __init__(self, history: History) -> None:
        self._history, self._database = history, history.database
        self.next = self.last + 1

    @property
    def numbers(self) -> list[int]:
        return [number for (number,) in self._database.rows("SELECT number FROM release ORDER BY number")]

    @property
    def last(self) -> int:
        return self._database.value("SELECT max(number) FROM release") or 0

    def entries(self, where: str, *values: object) -> list[Entry]:
        return list(map(Entry._make, self._database.rows(f"SELECT {_COLUMNS} FROM published WHERE {where}", *values)))

    def state_of(self, entry: Entry) -> SeriesState:
        """Return the state that a series had right after this vintage was published."""
        vintage = self._history.vintage(entry.vintage)
        return SeriesState(
            output=entry.output,
            title=entry.title,
            series=entry.series,
            vintage=self._history.info(entry.vintage, entry.series),
            status=Status.PUBLISHED,
            model=vintage.model_entry,
            findings=vintage.unpacked_details().findings,
        )

    def withdrawal(self, info: VintageInfo, restored: VintageInfo | None) -> Withdrawal:
        """Describe the input of a vintage. Its data look wrong if they are flagged, or revise the restored ones."""
        vintage = self._history.vintage(info.id)
        series = vintage.series()
        revises = restored is not None and not has_only_grown(self._history.vintage(restored.id).series(), series)
        looks_wrong = revises or vintage.unpacked_details().findings.is_last_delivery_suspect
        length = len(series) if looks_wrong else 0
        return Withdrawal(data=data_hash(series), delivery=info.delivery, policy=info.policy, length=length)

    def states_at(self, release: int) -> dict[str, States]:
        """Return the states of the titles that the outputs had in a release."""
        entries, stale = self._rows_of(release)
        stored_seal = self._database.value("SELECT seal FROM release WHERE number = ?", release)
        if stored_seal not in (None, _seal_of(entries, stale)):
            raise self._database.damage(f"release {release} has changed")
        found = {(entry.output, entry.title): (entry.position, self.state_of(entry)) for entry in entries}
        for output, title, reason, is_held, position, text in stale:
            published = found.get((output, title))
            if text:
                state = SeriesState.model_validate_json(text)
                found[output, title] = position, state.replace(findings=published[1].findings) if published else state
            elif published:
                found[output, title] = published[0], as_stale(published[1], reason, is_held)
        states: dict[str, States] = {}
        seen = set()
        for _, state in sorted(found.values(), key=lambda pair: pair[0]):
            if state.is_live and state.series in seen:  # version 1.1.0 could give two series one number
                state = state.replace(series=self._history.new_id())
            if state.is_live:
                seen.add(state.series)
            states.setdefault(state.output, {})[state.title] = state
        return states

    def differ_from(self, states: dict[str, States]) -> bool:
        """Whether these states have other figures than the last release. Another order of the series does not count."""
        sql = """SELECT output, title, series, checksum, has_moved
            FROM published JOIN vintage ON vintage = id WHERE until IS NULL"""
        released = {row[:-1]: row[-1] for row in self._database.rows(sql)}
        now = {
            (*state.place, state.series, state.vintage.checksum): state for _, state in _listed(states) if state.vintage
        }
        return released.keys() != now.keys() or any(released[key] and state.is_live for key, state in now.items())

    def add(
        self,
        states: dict[str, States],
        command: str,
        time: datetime,
        login: str | None,
        versions: dict[str, str] | None = None,
    ) -> None:
        """Record the states as the next release."""
        write, insert = self._database.write, self._database.insert
        sql = f"SELECT {_COLUMNS}, rowid FROM published WHERE until IS NULL"
        standing = {row[:-1]: row[-1] for row in self._database.rows(sql)}
        for position, state in _listed(states):
            if state.vintage:
                row = *state.place, position, state.series, state.vintage.id
                has_moved = state.departure is Status.MOVED
                if standing.pop((*row, has_moved), None) is None:
                    insert("published", *row, self.next, None, has_moved)
            if state.status is not Status.PUBLISHED:
                left_out = {"withdrawn", "findings"} if state.vintage else {"withdrawn"}
                text = state.model_dump_json(exclude=left_out, exclude_defaults=True)
                insert("stale", self.next, *state.place, state.reason, state.is_held, position, text)
        for rowid in standing.values():
            write("UPDATE published SET until = ? WHERE rowid = ?", self.next, rowid)
        facts = time.isoformat(timespec="seconds"), command, json.dumps(versions or _versions())
        insert("release", self.next, *facts, _seal_of(*self._rows_of(self.next)), login)

    def forget_before(self, oldest: int) -> None:
        """The releases of publications stay. What began or ended in a forgotten release now does so in the next."""
        write, next_kept = self._database.write, "(SELECT min(number) FROM release WHERE number >= {})".format
        write("DELETE FROM release WHERE number < ? AND number NOT IN (SELECT release FROM publication)", oldest)
        write("DELETE FROM stale WHERE release NOT IN (SELECT number FROM release)")
        write(
            f"UPDATE published SET since = {next_kept('since')}, until = {next_kept('until')} WHERE since < ?", oldest
        )
        write("DELETE FROM published WHERE since = until AND until <= ?", oldest)
        self._history.drop_unused()

    def _rows_of(self, release: int) -> tuple[list[Entry], list[tuple]]:
        entries = self.entries("since <= ?1 AND (until IS NULL OR until > ?1) ORDER BY output, title", release)
        sql = "SELECT output, title, reason, is_held, position, state FROM stale WHERE release = ? ORDER BY 1, 2"
        return entries, self._database.rows(sql, release)


def as_stale(state: SeriesState, reason: str, is_held: bool) -> SeriesState:
    """Give a state the status that formats 1 and 2 expressed through the words of the reason."""
    if reason.startswith("it is now in "):
        return state.replace(status=Status.MOVED, departure=Status.MOVED, reason=reason)
    if reason == GONE_INPUT and not is_held:
        return state.replace(status=Status.REMOVED, departure=Status.REMOVED, reason=reason)
    if reason in (GONE_INPUT, GONE_SERIES):
        return state.replace(status=Status.MISSING, reason=reason, is_marked=reason == GONE_SERIES)
    return state.replace(status=Status.HELD if is_held else Status.FAILED, reason=reason, is_marked=True)


def _seal_of(entries: list[Entry], stale: list[tuple]) -> int:
    return seal(*[value for row in (*entries, *stale) for value in row])


def _listed(states: dict[str, States]) -> Iterator[tuple[int, SeriesState]]:
    """Yield the states that the files list, each with its position in its output."""
    for of_output in states.values():
        yield from enumerate(state for state in of_output.values() if state.is_listed)


def _versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"tsadj": __version__, "python": platform.python_version()} | {name: version(name) for name in PACKAGES}
