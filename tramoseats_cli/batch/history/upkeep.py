"""What an operator does to the history between nights: accepting held series, and pruning."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, Place, quote
from ...inputs.overrides import matches
from ..folder import writing

# Such a vintage stays, in no release, for as long as it keeps a batch from publishing the same again.
_IS_WITHDRAWN = """vintage > coalesce((SELECT max(vintage) FROM published AS standing
    WHERE standing.series = published.series AND standing.until IS NULL), vintage)"""


class Held(NamedTuple):
    output: str
    source: str
    title: str
    reason: str

    def __str__(self) -> str:
        return f"{self.source}:{self.title}"


def accept(output: Path, names: Sequence[str], every: bool) -> list[Held]:
    """A name is a title, FILE:TITLE or a file, with * for any text. If one names nothing held, nothing is accepted."""
    with writing(output, "accept") as folder:
        database = folder.history.database
        sql = (
            "SELECT name, input, title, reason, is_accepted FROM hold JOIN output ON output = name ORDER BY hold.rowid"
        )
        found = {Held(*row[:-1]): row[-1] for row in database.rows(sql)}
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


def _named(name: str, held: list[Held]) -> list[Held]:
    titled = [one for one in held if one.title == name]
    if len(titled) > 1:
        raise InputError(
            f"{len(titled)} held series are called {quote(name, 200)}; write {' or '.join(map(str, titled[:8]))}"
        )
    found = set(matches(name, {text for one in held for text in (one.title, str(one), one.source)}))
    return titled or [one for one in held if found & {one.title, str(one), one.source}]


def _refuse(name: str, waiting: list[Held], output: Path) -> list[Held]:
    raise InputError(f"{quote(name, 200)} is not held. {_listed(waiting)}", Place(str(output)))


def _listed(held: list[Held]) -> str:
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
