"""What an input's outputs hold before they are written again."""

from __future__ import annotations

import contextlib
from pathlib import Path

from ..lazy import lazy
from ..reports.formats import CSV_PIECE, piece_checksums, widened_pieces
from .history.rebuilding import Archived, rebuild
from .history.store import Entry, History
from .history.vintage import unpack_outputs
from .paths import Paths
from .stale import unmarked
from .state import SeriesState, checksum, read_state


class Standing:
    """The history says which vintages stand there, and the state, which is a cache, where their bytes are."""

    def __init__(self, paths: Paths, history: History) -> None:
        self.paths, self.history = paths, history
        self.state = read_state(paths.state)
        self.entries = history.current(paths.name)
        self.known = {
            one.row.title: one
            for one in self.state.series
            if (entry := self.entries.get(one.row.title)) and one.pieces[CSV_PIECE:][:1] == (entry.checksum,)
        }

    @lazy
    def is_intact(self) -> bool:
        return self.state.outputs == tuple(map(checksum, self.paths.outputs))

    def series_state(self, title: str) -> SeriesState:
        if title in self.known:
            return self.known[title]
        return SeriesState(row=self.history.vintage(self.entries[title].vintage).unpacked_details().row, night=0)

    def whole_pieces(self, title: str) -> list[bytes] | None:
        """Without a stale mark. None if they would have to be computed again."""
        if title in self.known and title in self.state.spans:
            with contextlib.suppress(OSError, ValueError):
                pieces = widened_pieces(unmarked(list(map(_read, self.paths.outputs, self.state.spans[title]))), title)
                if piece_checksums(pieces) == self.known[title].pieces:
                    return pieces
        outputs = self.history.vintage(self.entries[title].vintage).outputs
        return None if outputs is None else unpack_outputs(outputs, title)[0]

    def pieces(self, entry: Entry) -> list[bytes]:
        return self.whole_pieces(entry.title) or rebuild(Archived.of(entry, self.history)).pieces


def _read(path: Path, span: tuple[int, int]) -> bytes:
    offset, length = span
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(length)
