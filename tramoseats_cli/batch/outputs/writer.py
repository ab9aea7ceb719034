"""Rendering an output's files from the states of its series. The files are staged, and renamed later all together."""

from __future__ import annotations

import os
import zlib
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from ...adjustment import TABLES
from ...errors import OutputError, Place
from ...inputs.file_names import name_key
from ...reports.cruncher import Style
from ...reports.formats import STANDARD
from ...reports.outcome import Outcome
from ...reports.table_files import TableContents, TableFile
from ...reports.wide_tables import SUFFIXES, Table
from ...running.files import Assembly, Staging, encode
from ..options import Options
from ..state import SeriesState
from ..store.history import Rendering
from ..store.models_file import models_text
from .current import CurrentOutputs, rendering_key
from .fragments import Fragments, without_page
from .marks import marked
from .paths import Paths

EVERY_TABLE = [Table(column, suffix) for column in TABLES for suffix in SUFFIXES]


class Writer(Assembly):
    """A writer makes the files of one output. Give it the states that the output lists, in order, then `close` it.

    A file whose content would stay the same is not touched.
    """

    def __init__(self, staging: Staging, current: CurrentOutputs, wanted: Rendering) -> None:
        """`wanted` names the tables."""
        self._current, self._wanted, self._where = current, wanted, current.paths
        self._tables = TableContents(wanted.table_files)
        self._states: list[SeriesState] = []
        self._files = dict.fromkeys(current.paths.standard, 0)  # the checksum of each
        self._fragments: dict[int, tuple[int, ...]] = {}
        self._statuses: dict[str, str] = {}
        paths = [current.paths.folder / name for name in current.paths.standard]
        super().__init__(staging, list(STANDARD.values()), paths, current.paths.name, [])

    def put(self, state: SeriesState, fragments: Fragments | None) -> None:
        """`fragments` are those of the state's vintage, if they are at hand."""
        if state.vintage:
            fragments = fragments or self._current.fragments(state)
            self._fragments[state.vintage.id] = fragments.checksums
            # NAME.json stays as it is when a whole input is in trouble, but the table of diagnostics has the status.
            record = marked(fragments, state.replace(is_marked=True)).record if state.has_trouble else fragments.record
            fragments = marked(fragments, state)
        else:
            fragments = without_page(Outcome(state.title, error=state.reason, warnings=state.findings.warnings))
            record = fragments.record
        self._states.append(state)
        self.add([fragments.report, fragments.rows, fragments.record])
        self._tables.add(state.title, fragments.rows, record)
        if fragments.page:
            self._write_page(state, fragments.page)

    def close(self) -> Rendering:
        """Stage the remaining files, and return the record of them all. An output without a series has no files."""
        paths, known = self._where, self._current.rendering
        self.finish()
        for table in self._wanted.table_files if self._states else ():
            self._write_table(table.filename(paths.name), self._tables.content(table))
        for name in list(self._files):
            if not self._states:
                del self._files[name]
            if not self._states or self._current.checksum(name) == self._files[name]:
                self._staging.withdraw(paths.folder / name)
        self._write_models()
        obsolete = [name for name in (*known.files, *known.obsolete) if name not in self._files]
        for name in obsolete:
            self._staging.remove(paths.folder / name)
        return self._wanted.replace(
            key=rendering_key(self._states, paths.source),
            files=self._files,
            fragments=self._fragments,
            statuses=self._statuses,
            empty_columns=tuple(self._tables.empty_columns),
            warnings=tuple(self._tables.warnings(paths.name)),
            obsolete=tuple(obsolete),
            former_models=self._current.unreplaced().former_models,
        )

    def _write_models(self) -> None:
        name, known = self._where.models, self._current.rendering.files
        if not self._current.may_write_models:
            self._files[name] = known.get(name, 0)
        elif models := {state.title: state.model for state in self._states if state.model}:
            self._write(name, encode(models_text(models)))

    def _write_page(self, state: SeriesState, page: bytes) -> None:
        """A page that is on disk as it should be stays, with its status. Any other is staged without a status."""
        name, known = self._where.page(state.title), self._current.rendering
        assert state.vintage is not None
        is_same = known.fragments.get(state.vintage.id) == self._fragments[state.vintage.id]
        if is_same and state.title in known.statuses and self._current.checksum(name) == known.files.get(name, -1):
            self._files[name], self._statuses[state.title] = known.files[name], known.statuses[state.title]
        else:
            self._write(name, page, durable=False)

    def _write(self, name: str, content: bytes, durable: bool = True) -> None:
        self._files[name] = zlib.crc32(content)
        if self._current.checksum(name) != self._files[name]:
            self._staging.write(self._where.folder / name, content, durable)

    def _write_table(self, name: str, contents: Iterable[bytes]) -> None:
        self._files[name] = 0
        for content in contents:
            self._staging.append(self._where.folder / name, content)
            self._files[name] = zlib.crc32(content, self._files[name])

    def _append(self, contents: Sequence[bytes]) -> None:
        super()._append(contents)
        for name, content in zip(self._where.standard, contents, strict=True):
            self._files[name] = zlib.crc32(content, self._files[name])


def tables_wanted(current: CurrentOutputs, options: Options, outputs: Collection[str]) -> Rendering:
    """Name the tables that tonight's options ask for, and those of earlier runs, which must not fall behind.

    `outputs` are the keys of all outputs' names.
    """
    earlier = Rendering() if options.drops_tables else current.rendering
    wanted = Rendering(
        tables=_last_of_each(*earlier.tables, *options.tables), cruncher=options.cruncher or earlier.cruncher
    )
    for table in wanted.table_files:
        name = table.filename(current.paths.name)
        place = Place(str(current.paths.folder / name))
        if _is_an_output(table, current.paths, outputs):
            raise OutputError("this table's name is that of another input's output; rename that input", place)
        if name_key(name).startswith("summary.csv/"):
            raise OutputError("this table's folder would take the place of the summary; rename its input", place)
    return wanted


def with_tables_on_disk(wanted: Rendering, paths: Paths, outputs: Collection[str]) -> Rendering:
    """Add the tables that lie in the folder although the history does not know them."""

    def exists(table: TableFile) -> bool:
        is_there = os.access(table.filename(stem), os.F_OK)  # Path's own test would take several times as long
        return is_there and Path(table.filename(stem)).is_file() and not _is_an_output(table, paths, outputs)

    stem, known = str(paths.folder / paths.name), {table[:2] for table in wanted.tables}
    tables = filter(exists, [table for table in EVERY_TABLE if table[:2] not in known])
    cruncher = wanted.cruncher or (Style() if any(map(exists, Style().files())) else None)
    return wanted.replace(tables=(*wanted.tables, *tables), cruncher=cruncher)


def _last_of_each(*tables: Table) -> tuple[Table, ...]:
    """A table that is asked for again has forecasts only if they are asked for again too."""
    return tuple({table.filename(""): table for table in tables}.values())


def _is_an_output(table: TableFile, paths: Paths, outputs: Collection[str]) -> bool:
    return name_key(table.filename(paths.name).removesuffix(".csv")) in outputs
