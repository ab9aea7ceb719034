"""Which series a delivered title is.

A title that is in use keeps its series. Any other title is recognised by its data, or else is a new series.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import chain

from ...inputs.job import Job
from ...lazy import lazy
from ...monitoring.deliveries import DatedValue, continues, dated_values, probes, share_values
from ...series import Series
from ..state import SeriesState, States, Status, live_states
from ..store.history import History
from ..store.releases import Releases

MOST_TRIED = 30  # candidates for a series that may be both renamed and rebased


class Identities:
    """This class tells which stored series a delivered one continues.

    It judges by the states as they were before the night, so the order of the files does not matter.
    """

    def __init__(
        self, history: History, states: dict[str, States], titles_in: Callable[[str], Collection[str] | None]
    ) -> None:
        """`titles_in` gives the titles that an output's input has tonight, or None if it cannot be read."""
        self._history, self._releases, self._titles_in = history, Releases(history), titles_in
        self.states, self.inputs = states, history.inputs()
        self._live = live_states(states)
        self._claimed: set[int | None] = set()
        self._undelivered: dict[str, list[SeriesState]] = {}

    def described(self, state: SeriesState) -> str:
        return f"{state.title} of {self.inputs[state.output]}"

    def data(self, state: SeriesState) -> Series:
        assert state.vintage is not None
        return self._history.vintage(state.vintage.id).series()

    def origin(self, job: Job, state: SeriesState, siblings: States, titles: Collection[str]) -> SeriesState | None:
        """Return the state that has the series' last figures, or None for a new series.

        `siblings` are the states of the same output, and `titles` are those that its input has tonight.
        """
        assert job.series is not None
        if state.is_live:
            return state
        candidates = chain(
            self._known_by_title(job, state, siblings),
            self.matches(job.series, state.output, job.title),
            (one for one in self._neighbours(state, titles) if continues(self.data(one), job.series)),
        )
        for one in candidates:
            delivered = titles if one.output == state.output else self._titles_in(one.output)
            has_left = not one.is_live or (delivered is not None and one.title not in delivered)
            if has_left and one.series not in self._claimed:
                self._claimed.add(one.series)
                return siblings[one.title] if one.is_live and one.output == state.output else one
        return None

    def matches(self, series: Series, output: str, title: str) -> Iterator[SeriesState]:
        """Yield the series that were last published with most of these values, the likeliest first."""
        if not self._index:
            return
        counts = Counter(number for key in dated_values(series) for number in self._index.get(key, ()))
        found = [self._candidates[number] for number in counts]
        found.sort(key=lambda one: (-counts[one.series], not one.is_live, one.title != title, one.output != output))
        yield from (one for one in found if share_values(self.data(one), series))

    def are_twins(self, state: SeriesState, other: SeriesState) -> bool:
        """Whether the other series had the same data at the same time, as a series that stands in two tables has."""
        assert state.vintage is not None
        where = "series = ? AND (until IS NULL OR until > ?)"
        entries, data = self._releases.entries(where, other.series, state.vintage.release.number), self.data(state)
        return any(share_values(data, self._history.vintage(entry.vintage).series()) for entry in entries)

    def _known_by_title(self, job: Job, state: SeriesState, siblings: States) -> Iterator[SeriesState]:
        """Yield a series whose input has come back, and one whose title an earlier version made in another way."""
        assert job.series is not None
        has_come_back = state.vintage and state.departure is Status.REMOVED and state.series not in self._live
        if has_come_back and continues(self.data(state), job.series):
            yield state
        former = siblings.get(job.former_title or "")
        if former and former.is_live and former.vintage and not former.vintage.delivery:
            yield former

    def _neighbours(self, state: SeriesState, titles: Collection[str]) -> list[SeriesState]:
        """A rebased series has no value to be found by. So its namesakes are tried, and those that left its file."""
        if state.output not in self._undelivered:
            group = self.states.get(state.output, {}).values()
            self._undelivered[state.output] = [one for one in group if one.is_live and one.title not in titles]
        return [*self._by_title.get(state.title, ()), *self._undelivered[state.output]][:MOST_TRIED]

    @lazy
    def _candidates(self) -> dict[int | None, SeriesState]:
        """The live series, and the last figures of each series that has left and is still in the history."""
        last = self._releases.entries("rowid IN (SELECT max(rowid) FROM published WHERE NOT has_moved GROUP BY series)")
        left = [self._releases.state_of(entry) for entry in last if entry.series not in self._live]
        return self._live | {one.series: one.replace(status=Status.REMOVED, departure=Status.REMOVED) for one in left}

    @lazy
    def _by_title(self) -> dict[str, list[SeriesState]]:
        found: dict[str, list[SeriesState]] = {}
        for state in self._candidates.values():
            found.setdefault(state.title, []).append(state)
        return found

    @lazy
    def _index(self) -> dict[DatedValue, list[int | None]]:
        index: dict[DatedValue, list[int | None]] = {}
        for number, state in self._candidates.items():
            for key in probes(self.data(state)):
                index.setdefault(key, []).append(number)
        return index
