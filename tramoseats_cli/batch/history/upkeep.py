"""What an operator does to the history between nights: accepting held series, acknowledging flags, and pruning."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, Place, quote
from ...inputs.overrides import matches
from ..findings import Flag
from ..flags import open_flags
from ..folder import Folder, writing
from ..standing import Standing
from . import acknowledgements

# Such a vintage stays, in no release, for as long as it keeps a batch from publishing the same again.
_IS_WITHDRAWN = """vintage > coalesce((SELECT max(vintage) FROM published AS standing
    WHERE standing.series = published.series AND standing.until IS NULL), vintage)"""


class Named(NamedTuple):
    """A series, with what an operator is to decide on."""

    output: str
    source: str
    title: str
    reason: str

    def __str__(self) -> str:
        return f"{self.source}:{self.title}"


def accept(output: Path, names: Sequence[str], every: bool) -> list[Named]:
    """A name is a title, FILE:TITLE or a file, with * for any text. If one names nothing held, nothing is accepted."""
    with writing(output, "accept") as folder:
        database = folder.history.database
        sql = (
            "SELECT name, input, title, reason, is_accepted FROM hold JOIN output ON output = name ORDER BY hold.rowid"
        )
        found = {Named(*row[:-1]): row[-1] for row in database.rows(sql)}
        waiting = [one for one, is_accepted in found.items() if not is_accepted]
        if not (names or every):
            raise InputError(f"name the series to accept, or give --all. {_listed(waiting)}", Place(str(output)))
        chosen = dict.fromkeys(waiting if every else [])
        for name in names:
            chosen |= dict.fromkeys(
                _named(name, waiting) or _named(name, list(found)) or _refuse(name, waiting, output)
            )
        for one in chosen:
            database.write("UPDATE hold SET is_accepted = 1 WHERE output = ? AND title = ?", one.output, one.title)
        database.commit()
        for one in chosen:
            folder.log(f"{one.source}: {one.title}: accepted: {one.reason}")
        return list(chosen)


def acknowledge(output: Path, names: Sequence[str], word: str, note: str | None) -> list[Named]:
    """The flags of these series whose topic has the word. Without a note, their acknowledgements are taken back."""
    with writing(output, "acknowledge") as folder:
        database, found = folder.history.database, dict(_flags(folder, is_acknowledged=note is None))
        suited = [one for one, (_, flag) in found.items() if word.casefold() in flag.topic.casefold()]
        chosen: dict[Named, None] = {}
        for name in names:
            if not (named := _named(name, suited)):
                topics = [quote(found[one][1].topic, 60) for one in _named(name, list(found))]
                what = "an acknowledged flag" if note is None else "a flag"
                others = f" on {quote(word)}; it has {', '.join(dict.fromkeys(topics))}" if topics else ""
                raise InputError(f"{quote(name, 200)} names no series with {what}{others}", Place(str(output)))
            chosen |= dict.fromkeys(named)
        for one in chosen:
            series, flag = found[one]
            if note is None:
                acknowledgements.remove(database, series, flag.topic)
            else:
                acknowledgements.add(database, series, flag, note)
        database.commit()
        for one in chosen:
            action = "no longer acknowledged" if note is None else f"acknowledged ({note})"
            folder.log(f"{one.source}: {one.title}: {action}: {one.reason}")
        return list(chosen)


def _flags(folder: Folder, is_acknowledged: bool) -> Iterator[tuple[Named, tuple[int, Flag]]]:
    """The open flags, or else the acknowledged ones, each with the number of its series."""
    known = acknowledgements.acknowledgements(folder.history.database)
    for name, source in folder.history.owners().items():
        standing = Standing(folder.paths(name, source), folder.history)
        for title, entry in standing.entries.items():
            acknowledged = [one.flag for one in known.get((source, title), {}).values()]
            for flag in acknowledged if is_acknowledged else open_flags(standing.series_state(title).row):
                yield Named(name, source, title, flag.finding or flag.topic), (entry.series, flag)


def _named(name: str, every: list[Named]) -> list[Named]:
    titled = [one for one in every if one.title == name]
    if len(choices := list(dict.fromkeys(map(str, titled)))) > 1:
        raise InputError(f"{len(choices)} such series are called {quote(name, 200)}; write {' or '.join(choices[:8])}")
    found = set(matches(name, {text for one in every for text in (one.title, str(one), one.source)}))
    return titled or [one for one in every if found & {one.title, str(one), one.source}]


def _refuse(name: str, waiting: list[Named], output: Path) -> list[Named]:
    raise InputError(f"{quote(name, 200)} is not held. {_listed(waiting)}", Place(str(output)))


def _listed(held: list[Named]) -> str:
    return f"Held are: {', '.join(map(str, held[:20]))}{', ...' * (len(held) > 20)}" if held else "No series is."


def prune(output: Path, keep: int) -> int:
    """Forget all but the last releases, which can still be restored whole. Returns how many went."""
    with writing(output, "prune") as folder:
        history, database = folder.history, folder.history.database
        oldest = database.value("SELECT number FROM release ORDER BY number DESC LIMIT 1 OFFSET ?", keep - 1)
        count = database.value("SELECT count(*) FROM release WHERE number < ?", oldest)
        if count:
            database.write(f"DELETE FROM published WHERE until <= ? AND NOT ({_IS_WITHDRAWN})", oldest)
            database.write("UPDATE published SET since = ?1, until = max(until, ?1) WHERE since < ?1", oldest)
            database.write("DELETE FROM stale WHERE release < ?", oldest)
            database.write("DELETE FROM release WHERE number < ?", oldest)
            history.drop_unused()
            database.commit()
            folder.log(f"pruned: the history now starts with release {oldest}")
        return count
