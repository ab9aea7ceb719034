"""A series under a new title, or in another file, is recognised by its data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterator

import numpy as np

from ..lazy import lazy
from ..series import Series
from .history.store import Entry, History
from .history.vintage import series_of
from .monitoring import common_dates

SAME_SHARE, FEWEST_SAME = 0.5, 8  # of the observations that it had, zeros apart; the others may have been revised
PROBES = 8  # observations of a published series, by any of which it is found


class Recogniser:
    """`titles_in` gives the titles that an output's input has tonight, or None if that cannot be read."""

    def __init__(self, history: History, titles_in: Callable[[str], Collection[str] | None]) -> None:
        self._history, self._titles_in = history, titles_in
        self._claimed: set[int] = set()

    def claim(self, series: Series, output: str, titles: Collection[str]) -> Entry | None:
        """What the series was published as, if that is gone from its input. `titles` are those now in its own."""
        for entry in self.matches(series, output):
            delivered = titles if entry.output == output else self._titles_in(entry.output)
            if entry.series not in self._claimed and delivered is not None and entry.title not in delivered:
                self._claimed.add(entry.series)
                return entry
        return None

    def matches(self, series: Series, output: str) -> Iterator[Entry]:
        """The likeliest first."""
        if not self._index:
            return
        found = Counter(entry for key in _keys(series) for entry in self._index.get(key, ()))
        for entry in sorted(found, key=lambda one: (-found[one], one.title != series.title, one.output != output)):
            if _is_same_series(self._data(entry), series):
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


def _is_same_series(old: Series, new: Series) -> bool:
    (then, dates), before = common_dates(old, new), _coarse(old)
    same = np.count_nonzero(before[then] == _coarse(new)[dates])
    return bool(same >= max(FEWEST_SAME, SAME_SHARE * np.count_nonzero(~np.isnan(before))))
