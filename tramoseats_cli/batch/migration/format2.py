"""A history of format 1 or 2 is brought to the present format, which keeps all of a series' state in one table."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
import stat
from pathlib import Path

from ...inputs.tree import HIDDEN_FOLDER
from ...running.files import move
from ..outputs.current import CurrentOutputs
from ..outputs.paths import Paths
from ..state import GONE_INPUT, GONE_SERIES, Cause, Hold, MixUp, SeriesState, States, Status, last_run, live_states
from ..store.database import FILE, Database
from ..store.history import History
from ..store.releases import Releases, as_stale
from .existing_files import CACHE_FOLDER, Cache, save_with_files

FORMAT_WITH_STATES = 3
NIGHTS = f"{HIDDEN_FOLDER}/nights"  # the number of the runs that had reached their morning page
_LIMIT = re.compile(r"would move by .*?, beyond ([0-9.e+-]+)%")
_CAUSES = {  # by the beginning of the reason
    (GONE_INPUT, GONE_SERIES): Cause.GONE,
    ("its data are those that",): Cause.MIX_UP,
    ("a restore took back",): Cause.RESTORE,
}


def migrate(database: Database, folder: Path, may_write: bool) -> None:
    """The caller commits. No figure changes, and no release is made."""
    if may_write:
        _finish_renames(database, folder)
    holds = database.rows("SELECT output, title, delivery, reason, is_accepted FROM hold")
    database.raise_format()
    ids = "SELECT id FROM vintage UNION SELECT series FROM published UNION SELECT series FROM acknowledgement"
    database.insert("counter", "id", database.value(f"SELECT max(id) FROM ({ids})") or 0)
    history = History(database)
    releases = Releases(history)
    paths = {name: Paths(folder, name, source) for name, source in history.inputs().items()}
    caches = {name: Cache(paths[name]) for name in paths}
    states: dict[str, States] = {name: {} for name in paths}
    for entry in releases.entries("until IS NULL ORDER BY position"):
        states[entry.output][entry.title] = caches[entry.output].added_to(releases.state_of(entry))
    for output, title, delivery, reason, is_accepted in holds:
        state = as_stale(_state(states, output, title), reason, is_held=not is_accepted or bool(delivery))
        if not state.departure:
            state = state.replace(hold=_hold_of(reason, delivery, bool(is_accepted)))
        states[output][title] = state
    _add_former_titles(history, states)
    _add_withdrawals(history, states)
    _separate_shared_numbers(history, states)
    for name, of_output in states.items():
        order = {title: position for position, title in enumerate(caches[name].series)}
        in_order = dict(sorted(of_output.items(), key=lambda pair: order.get(pair[0], len(order))))
        save_with_files(history, CurrentOutputs(paths[name], history), in_order, caches[name])
    database.insert("counter", "run", _runs(folder, states))
    history.drop_unused()


def tidy_up(folder: Path) -> None:
    """After the commit, remove the cache, and let the group write to the history if it may write to the folder."""
    shutil.rmtree(folder / CACHE_FOLDER, ignore_errors=True)
    umask = os.umask(0)
    os.umask(umask)
    with contextlib.suppress(OSError):
        (folder / NIGHTS).unlink(missing_ok=True)
        history = folder / FILE
        history.chmod(history.stat().st_mode | (folder.stat().st_mode & ~umask & stat.S_IWGRP))


def _state(states: dict[str, States], output: str, title: str) -> SeriesState:
    return states[output].get(title) or SeriesState(output=output, title=title)


def _hold_of(reason: str, delivery: str, is_accepted: bool) -> Hold:
    """Make a hold from its reason, which is all that the earlier formats say of its cause."""
    hold = Hold(cause=Cause.LOSS, reason=reason, delivery=delivery, is_accepted=is_accepted)
    if limit := _LIMIT.search(reason):
        return hold.replace(cause=Cause.REVISION, limit=float(limit[1]))
    cause = next((cause for beginnings, cause in _CAUSES.items() if reason.startswith(beginnings)), hold.cause)
    return hold.replace(cause=cause, mix_up=MixUp(reason=reason) if cause is Cause.MIX_UP else None)


def _finish_renames(database: Database, folder: Path) -> None:
    """Do the renames that a killed run of the earlier version left to the next."""
    for name, temporary in database.rows("SELECT target, temporary FROM pending ORDER BY rowid"):
        target = folder / name
        with contextlib.suppress(OSError, ValueError):
            if ".." not in target.relative_to(folder).parts:
                move(temporary and target.with_name(temporary), target)


def _add_former_titles(history: History, states: dict[str, States]) -> None:
    """An aggregate finds a part that was renamed through the state of the part's former title."""
    live = live_states(states)
    for entry in Releases(history).entries("until IS NOT NULL ORDER BY since DESC"):
        if entry.series in live and entry.title not in states[entry.output]:
            state = _state(states, entry.output, entry.title)
            states[entry.output][entry.title] = state.replace(
                series=entry.series, status=Status.MOVED, departure=Status.MOVED
            )


def _add_withdrawals(history: History, states: dict[str, States]) -> None:
    """A restore had taken back the vintages after the one that stands, and all those of a series that it removed."""
    releases = Releases(history)
    restores = {number for (number,) in history.database.rows("SELECT number FROM release WHERE command LIKE 'rest%'")}
    ends = dict(history.database.rows("SELECT series, max(until) FROM published GROUP BY series"))
    live = live_states(states)
    for entry in releases.entries("until IS NOT NULL"):
        standing = live[entry.series].vintage if entry.series in live else None
        is_withdrawn = entry.vintage > standing.id if standing else ends[entry.series] in restores
        if is_withdrawn:
            state = _state(states, entry.output, entry.title)
            withdrawal = releases.withdrawal(history.info(entry.vintage, entry.series), standing)
            states[entry.output][entry.title] = state.replace(withdrawn=(*state.withdrawn, withdrawal))


def _separate_shared_numbers(history: History, states: dict[str, States]) -> None:
    """Version 1.1.0 could give two series one number. The one with the older figures keeps the number."""
    seen = set()
    for entry in Releases(history).entries("until IS NULL ORDER BY since, rowid"):
        state = states[entry.output][entry.title]
        if state.is_live and entry.series in seen:
            state = states[entry.output][entry.title] = state.replace(series=history.new_id())
            sql = "UPDATE published SET series = ? WHERE output = ? AND title = ? AND until IS NULL"
            history.database.write(sql, state.series, *state.place)
        if state.is_live:
            seen.add(entry.series)


def _runs(folder: Path, states: dict[str, States]) -> int:
    try:
        return int((folder / NIGHTS).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return last_run(states)
