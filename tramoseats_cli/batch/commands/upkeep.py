"""What an operator does between nights: accepting held series, acknowledging flags, and pruning the history."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, Place, quote
from ...inputs.file_names import composed
from ...inputs.overrides import matches
from ...monitoring.findings import Flag
from ...monitoring.flags import open_flags
from ..outputs.overview import late_series
from ..state import Accepted, SeriesState, transition
from ..store import acknowledgements
from ..store.logbook import Kind, Logbook, Remark
from ..store.releases import Releases
from .folder import Folder, writing
from .listing import MOST_CHOICES

MOST_LISTED = 20  # of the series that a message names


class Named(NamedTuple):
    """A series, with the hold or the flag that the operator decides on."""

    output: str
    source: str
    title: str
    reason: str

    def __str__(self) -> str:
        return f"{self.source}:{self.title}"


def accept(output: Path, names: Sequence[str], every: bool) -> list[Named]:
    """A name is a title, FILE:TITLE or a file, with * for any text. If one names nothing held, nothing is accepted."""
    with writing(output) as folder:
        holds = {
            Named(state.output, source, state.title, state.hold.reason): state.hold
            for source, state in _each_state(folder)
            if state.is_held and state.hold
        }
        waiting = [one for one, hold in holds.items() if not hold.is_accepted]
        if not (names or every):
            raise InputError(f"name the series to accept, or give --all. {_listed(waiting)}", Place(str(output)))
        chosen = dict.fromkeys(waiting if every else [])
        for name in names:
            if not (named := _named(name, waiting) or _named(name, list(holds))):
                raise InputError(f"{quote(name, 200)} is not held. {_listed(waiting)}", Place(str(output)))
            chosen |= dict.fromkeys(named)
        for one in chosen:
            states = folder.states[one.output]
            states[one.title] = transition(states[one.title], Accepted())
            Logbook(folder.history.database).add(states[one.title].series, Remark(Kind.ACCEPTED, one.reason))
        for name in dict.fromkeys(one.output for one in chosen):
            folder.history.save_states(name, folder.states[name])
        folder.history.database.commit()
        for one in chosen:
            folder.log(f"{one.source}: {one.title}: accepted: {one.reason}")
        return list(chosen)


def acknowledge(output: Path, names: Sequence[str], word: str, note: str | None) -> list[Named]:
    """Acknowledge the flags of these series whose topic has the word. Without a note, take acknowledgements back."""
    with writing(output) as folder:
        database, found = folder.history.database, dict(_flags(folder, is_acknowledged=note is None))
        suited = [one for one, flag in found.items() if word.casefold() in flag.topic.casefold()]
        chosen: dict[Named, None] = {}
        for name in names:
            if not (named := _named(name, suited)):
                topics = [quote(found[one].topic, 60) for one in _named(name, list(found))]
                what = "an acknowledged flag" if note is None else "a flag"
                others = f" on {quote(word)}; it has {', '.join(dict.fromkeys(topics))}" if topics else ""
                raise InputError(f"{quote(name, 200)} names no series with {what}{others}", Place(str(output)))
            chosen |= dict.fromkeys(named)
        for one in chosen:
            series = folder.states[one.output][one.title].series
            if note is None:
                acknowledgements.remove(database, series, found[one].topic)
                Logbook(database).add(series, Remark(Kind.UNACKNOWLEDGED, one.reason))
            else:
                acknowledgements.add(database, series, found[one], note)
                Logbook(database).add(series, Remark(Kind.ACKNOWLEDGED, f"{note} ({one.reason})"))
        database.commit()
        for one in chosen:
            action = "no longer acknowledged" if note is None else f"acknowledged ({note})"
            folder.log(f"{one.source}: {one.title}: {action}: {one.reason}")
        return list(chosen)


def prune(output: Path, keep: int) -> int:
    """Forget all but the last releases and those of publications. Return how many were forgotten."""
    with writing(output) as folder:
        releases = Releases(folder.history)
        numbers = releases.numbers
        if len(numbers) <= keep:
            return 0
        releases.forget_before(numbers[-keep])
        folder.history.database.commit()
        folder.log(f"pruned: before release {numbers[-keep]}, the history now has only its publications")
        return len(numbers) - len(releases.numbers)


def _each_state(folder: Folder) -> Iterator[tuple[str, SeriesState]]:
    """Yield each state with the path of its input."""
    for output, source in folder.history.inputs().items():
        yield from ((source, state) for state in folder.states[output].values())


def _flags(folder: Folder, is_acknowledged: bool) -> Iterator[tuple[Named, Flag]]:
    """Yield the open flags, or else the acknowledged ones."""
    known = acknowledgements.acknowledgements(folder.history.database)
    late = {place: one.flag for states in folder.states.values() for place, one in late_series(states).items()}
    for source, state in _each_state(folder):
        if state.is_live:
            flags = [*filter(None, [late.get(state.place)]), *open_flags(state.findings)]
            acknowledged = [one.flag for one in known.get(state.series, {}).values()]
            for flag in acknowledged if is_acknowledged else flags:
                yield Named(state.output, source, state.title, flag.finding or flag.topic), flag


def _named(name: str, every: list[Named]) -> list[Named]:
    titled = [one for one in every if one.title == name]
    if len(choices := list(dict.fromkeys(map(str, titled)))) > 1:
        alternatives = " or ".join(choices[:MOST_CHOICES])
        raise InputError(f"{len(choices)} such series are called {quote(name, 200)}; write {alternatives}")
    texts = {one: set(map(composed, (one.title, str(one), one.source))) for one in every}
    found = set(matches(composed(name), set().union(*texts.values())))
    return titled or [one for one in every if found & texts[one]]


def _listed(held: list[Named]) -> str:
    if not held:
        return "No series is."
    return f"Held are: {', '.join(map(str, held[:MOST_LISTED]))}{', ...' if len(held) > MOST_LISTED else ''}"
