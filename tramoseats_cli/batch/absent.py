"""Series and inputs that are no longer delivered. Unless they have only moved, they are held until that is accepted."""

from __future__ import annotations

from ..running.files import staged
from .findings import Row
from .folder import Folder
from .history.store import Entry, History, Hold
from .paths import Paths
from .stale import set_mark
from .standing import Standing
from .state import SeriesState

GONE_SERIES = "it is no longer in the input"
GONE_FILE = "its input is no longer there"


class Departures:
    """`delivered` are the outputs whose inputs are there tonight."""

    def __init__(self, history: History, delivered: set[str]) -> None:
        self._history, self._delivered = history, delivered
        self.carried: set[int] = set()  # the series that tonight's results have continued so far

    def new_place(self, entry: Entry) -> str | None:
        """In words, if the series goes on in another file."""
        others = self._history.entries("series = ? AND until IS NULL AND output != ?", entry.series, entry.output)
        for other in others:
            if other.output in self._delivered:
                return f"it is now in {self._history.owner(other.output)}"
        return "it is now in another file" if entry.series in self.carried else None


def removal(title: str, night: int) -> SeriesState:
    return SeriesState(row=Row(title=title, changes=(GONE_SERIES,)), night=night)


def settle_absent(paths: Paths, folder: Folder, departures: Departures) -> list[SeriesState]:
    """For an input that is gone. Its outputs stay, marked stale; whoever deletes them too has meant it.

    Returns the series that are held, and once those whose going was accepted.
    """
    history = folder.history
    standing, before = Standing(paths, history), history.holds(paths.name)
    has_outputs = any(path.exists() for path in paths.outputs)
    holds, series = {}, []
    for title, entry in standing.entries.items():
        hold = before.get(title)
        if new_place := departures.new_place(entry):
            holds[title] = Hold("", new_place, is_accepted=True)
        elif hold and hold.is_accepted and not hold.delivery:
            holds[title] = hold
            series += [removal(title, folder.night)] if hold.reason == GONE_FILE and paths.state.exists() else []
        elif has_outputs:
            holds[title], state = Hold("", GONE_FILE), standing.series_state(title)
            series.append(state.model_copy(update={"row": state.row.as_stale(GONE_FILE, is_held=True)}))
    if not folder.is_read_only:
        lines = [f"{title}: {'held: ' * (not hold.is_accepted)}{hold.reason}\n" for title, hold in holds.items()]
        mark = "".join([f"{paths.source} is gone from the input, so these outputs are no longer updated.\n", *lines])
        history.set_holds(paths.name, holds)
        with staged(durable=True) as staging:
            set_mark(staging, paths, mark if has_outputs else "")
            if all(hold.is_accepted for hold in holds.values()) and paths.state.exists():
                staging.remove(paths.state)
    return series
