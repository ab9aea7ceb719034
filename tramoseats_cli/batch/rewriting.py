"""An input's files, which change together with the history or not at all."""

from __future__ import annotations

import contextlib
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from pydantic_core import to_json

from ..adjustment import COLUMNS
from ..errors import OutputError, Place
from ..reports.cruncher import CruncherFile, Style
from ..reports.formats import CSV_PIECE, STANDARD, piece_checksums
from ..reports.wide_tables import SUFFIXES, Publication, Table, WideTables
from ..running.files import Assembly, Staging, staged, write_files
from .folder import Folder
from .history.store import Entry
from .stale import INTERRUPTED, mark_text, marked, set_mark
from .standing import Standing
from .state import FileState, SeriesState, StoredModel, checksum, models_text


class Rewrite(Assembly):
    """Takes the series in their order, and then `close`."""

    def __init__(self, staging: Staging, standing: Standing, tables: Sequence[Publication]) -> None:
        self._standing, self.paths = standing, standing.paths
        self._tables, self._wide = tables, WideTables(tables)
        self._checksums, self._sizes = [0] * len(STANDARD), [0] * len(STANDARD)
        self._spans: dict[str, tuple[tuple[int, int], ...]] = {}
        self.series: list[SeriesState] = []
        self.entries: list[Entry] = []
        super().__init__(staging, list(STANDARD.values()), self.paths.outputs, self.paths.name, [])

    def put(self, state: SeriesState, entry: Entry | None, pieces: list[bytes], page: bytes = b"") -> None:
        """`entry` is None for a series that has no result."""
        row = state.row
        if entry:
            self.entries.append(entry)
            state = state.model_copy(update={"pieces": piece_checksums(pieces)})
        self.series.append(state)
        pieces = marked(pieces, row) if row.is_stale else pieces
        self.add(pieces)
        self._spans[row.title] = tuple((end - len(p), len(p)) for end, p in zip(self._sizes, pieces, strict=True))
        self._wide.add(row.title, pieces[CSV_PIECE])
        if page:
            self._staging.write(self.paths.folder / self.paths.page(row.title), page, durable=False)

    def remove_page(self, title: str) -> None:
        self._staging.remove(self.paths.folder / self.paths.page(title))

    def remove_all(self) -> None:
        """In place of `put` and `close`."""
        for path in self.paths.outputs:
            self._staging.withdraw(path)
        for title in self._standing.entries:
            self.remove_page(title)
        for path in (*self.paths.outputs, *map(self.paths.table, self._tables), self.paths.models, self.paths.state):
            self._staging.remove(path)

    def close(self, models: dict[str, StoredModel]) -> None:
        """A file that would stay as it is, or only gain stale marks, is not touched."""
        self.finish()
        before = self._standing.state
        state = FileState(
            series=self.series,
            outputs=tuple(self._checksums),
            spans=self._spans,
            cruncher=next((table.style for table in self._tables if isinstance(table, CruncherFile)), None),
        )
        has_same_titles = list(self._spans) == [one.row.title for one in before.series]
        if has_same_titles and all(one.row.is_stale for one in self.series) and self._standing.is_intact:
            state = state.model_copy(update={"outputs": before.outputs, "spans": before.spans})
        for path, new in zip(self.paths.outputs, state.outputs, strict=True):
            if checksum(path) == new:
                self._staging.withdraw(path)
        for title in self._standing.entries.keys() - self._spans.keys():
            self.remove_page(title)
        for table in self._tables:
            self._write_table(self.paths.table(table), self._wide.content(table))
        if models:
            in_order = {title: models[title] for title in (*self._spans, *models) if title in models}
            self._staging.update(self.paths.models, models_text(in_order))
        self._staging.update(self.paths.state, to_json(state))

    def _write_table(self, path: Path, contents: Iterable[bytes]) -> None:
        total = 0
        for content in contents:
            self._staging.append(path, content)
            total = zlib.crc32(content, total)
        if checksum(path) == total:
            self._staging.withdraw(path)

    def _append(self, contents: Sequence[bytes]) -> None:
        super()._append(contents)
        self._checksums = list(map(zlib.crc32, contents, self._checksums))
        self._sizes = [size + len(content) for size, content in zip(self._sizes, contents, strict=True)]


@contextlib.contextmanager
def rewriting(folder: Folder, standing: Standing, asked: Sequence[Publication] = ()) -> Iterator[Rewrite]:
    """What the block adds to the history is committed with the files. While they are renamed they are marked stale."""
    history, paths, is_promised = folder.history, standing.paths, False
    try:
        with staged(durable=True) as staging:
            files = Rewrite(staging, standing, _tables(folder, standing, asked))
            yield files
            history.set_owner(paths.name, paths.source)
            history.publish(paths.name, files.entries)
            if any(target != paths.state for target, _ in staging.seal()):
                write_files({paths.stale_mark: INTERRUPTED})
            set_mark(staging, paths, mark_text(one.row for one in files.series))
            if moves := staging.seal():
                folder.promise(moves)
                is_promised = True
    except BaseException:
        history.database.rollback()
        if is_promised:
            history.unpublish(paths.name)
        raise
    if is_promised:
        history.database.write("DELETE FROM pending")  # this may wait for the next commit: done twice, they do no harm


def _tables(folder: Folder, standing: Standing, asked: Sequence[Publication]) -> list[Publication]:
    """Those asked for, and those of an earlier run, which must not fall behind."""
    paths, style = standing.paths, standing.state.cruncher or Style()
    possible: list[Publication] = [
        *[Table(column, suffix) for column in COLUMNS for suffix in SUFFIXES],
        *style.files(),
    ]
    earlier = [table for table in possible if standing.entries and paths.table(table).is_file()]
    tables = []
    for table in {paths.table(table): table for table in (*earlier, *asked)}.values():
        if table.filename(paths.name).removesuffix(".csv").casefold() not in folder.names:
            tables.append(table)
        elif table in asked:
            place = Place(str(paths.table(table)))
            raise OutputError("this table's name is that of another input's output; rename that input", place)
    return tables
