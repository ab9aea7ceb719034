"""A series under a new title, or in another file, is recognised by its data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import chain

import numpy as np

from ..lazy import lazy
from ..series import Series
from .deliveries import rebasing
from .history.store import Entry, History
from .history.vintage import series_of
from .monitoring import common_dates

SAME_SHARE, FEWEST_SAME = 0.5, 8  # of the observations that it had, zeros apart; the others may have been revised
PROBES = 8  # observations of a published series, by any of which it is found
MOST_TRIED = 30  # for a series that may be both renamed and rebased


class Recogniser:
    """`titles_in` gives the titles that an output's input has tonight, or None if that cannot be read."""

    def __init__(self, history: History, titles_in: Callable[[str], Collection[str] | None]) -> None:
        self._history, self._titles_in = history, titles_in
        self._claimed: set[int] = set()
        self._left: dict[str, list[Entry]] = {}  # the series that are gone from each output's input

    def claim(self, series: Series, output: str, titles: Collection[str]) -> Entry | None:
        """What the series was last published as, if that is gone from its input. `titles` are those now in its own."""

        def is_free(entry: Entry) -> bool:
            delivered = titles if entry.output == output else self._titles_in(entry.output)
            return entry.series not in self._claimed and delivered is not None and entry.title not in delivered

        entry = self._history.last_under(output, series.title)
        if entry is None or (entry.is_current and not is_free(entry)):
            found = chain(self.matches(series, output), self._rebased(series, output, titles))
            entry = next(filter(is_free, found), None)
        if entry:
            self._claimed.add(entry.series)
        return entry

    def were_twins(self, series: Series, other: Entry) -> bool:
        """Whether the other has ever had these data, as one series that stands in two tables has."""
        vintages = self._history.entries("series = ?", other.series)
        return any(is_same_series(series, self._data(entry)) for entry in vintages)

    def _rebased(self, series: Series, output: str, titles: Collection[str]) -> Iterator[Entry]:
        """Such a series has no value to be found by, so only its namesakes and those that left its file are tried."""
        if not self._index:
            return
        if output not in self._left:
            self._left[output] = [one for one in self._history.current(output).values() if one.title not in titles]
        namesakes = self._history.entries("title = ? AND until IS NULL", series.title)
        for entry in [*namesakes, *self._left[output]][:MOST_TRIED]:
            if rebasing(self._data(entry), series) != 1:
                yield entry

    def matches(self, series: Series, output: str) -> Iterator[Entry]:
        """The likeliest first."""
        if not self._index:
            return
        found = Counter(entry for key in _keys(series) for entry in self._index.get(key, ()))
        for entry in sorted(found, key=lambda one: (-found[one], one.title != series.title, one.output != output)):
            if is_same_series(self._data(entry), series):
                yield entry

    @lazy
    def _index(self) -> dict[int, list[Entry]]:
        index: dict[int, list[Entry]] = {}
        for entry in self._history.entries("published.rowid IN (SELECT max(rowid) FROM published GROUP BY series)"):
            keys = _keys(self._data(entry))
            for key in keys[:: len(keys) // PROBES + 1]:
                index.setdefault(key, []).append(entry)
        return index

    def _data(self, entry: Entry) -> Series:
        sql = "SELECT data, data_start, frequency FROM vintage WHERE id = ?"
        return series_of(*self._history.database.rows(sql, entry.vintage)[0], title=entry.title)  # type: ignore[misc]


def _coarse(series: Series) -> np.ndarray:
    """To about seven digits, which also data that went through a spreadsheet keep. Zeros tell nothing, and are NaN."""
    mantissas, exponents = np.frexp(np.where(series.values == 0, np.nan, series.values))
    return np.ldexp(mantissas.astype(np.float32).astype(float), exponents)


def _keys(series: Series) -> list[int]:
    dated = enumerate(_coarse(series).tolist(), series.start.ordinal())
    return [hash((series.frequency, date, value)) for date, value in dated if value == value]


def is_same_series(old: Series, new: Series) -> bool:
    (then, dates), before = common_dates(old, new), _coarse(old)
    same = np.count_nonzero(before[then] == _coarse(new)[dates])
    return bool(same >= max(FEWEST_SAME, SAME_SHARE * np.count_nonzero(~np.isnan(before))))
