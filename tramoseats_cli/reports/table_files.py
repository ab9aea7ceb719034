"""The files that hold something of every series of an input: wide tables, diagnostics and the cruncher's files.

They are made from each series' part of NAME.csv and NAME.json, so that all files hold the same digits.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import Any, Protocol

from ..adjustment import DIAGNOSTICS
from .cruncher import Style
from .diagnostics_table import DiagnosticsTable
from .table import Printed
from .wide_tables import Table, differences_warning, is_empty

# Why a column can be empty, by the beginning of its name. Any other is empty for want of a decomposition.
NEEDS = {"benchmarked": "BENCHMARK or a reconciled aggregate", "cycle": "HPCYCLE", "long_trend": "HPCYCLE"}


class TableFile(Protocol):
    @property
    def sources(self) -> Collection[str]:
        """The columns of the CSV file that it is made of."""

    def filename(self, name: str) -> str: ...

    def entry(self, series: Printed) -> Any:
        """Return what the file keeps of a series, or None if it leaves the series out."""

    def content(self, series: list[Any]) -> Iterator[bytes]: ...


def table_files(tables: Sequence[Table], cruncher: Style | None = None) -> list[TableFile]:
    asked: list[TableFile] = [DiagnosticsTable(one.suffix) if one.column == DIAGNOSTICS else one for one in tables]
    return [*asked, *(cruncher.files() if cruncher else ())]


def why_empty(column: str) -> str:
    need = next((text for name, text in NEEDS.items() if column.startswith(name)), "")
    return f"no series has a value of {column}" + (f", which needs {need}" if need else " under its spec")


class TableContents:
    """Add the series of one input in their order, and then take the content of each file."""

    def __init__(self, files: Sequence[TableFile]) -> None:
        self._entries: dict[TableFile, list[Any]] = {file: [] for file in files}
        self._sources = {source for file in files for source in file.sources}

    def add(self, title: str, rows: bytes, record: bytes) -> None:
        series = Printed(title, rows, record, self._sources)
        for file, entries in self._entries.items():
            if (entry := file.entry(series)) is not None:
                entries.append(entry)

    def content(self, file: TableFile) -> Iterator[bytes]:
        return file.content(self._entries[file])

    @property
    def empty_columns(self) -> list[str]:
        """The columns whose wide tables have no value, although some series has a result."""
        return [table.column for table, entries in self._wide_tables() if entries and is_empty(entries)]

    def warnings(self, name: str) -> list[str]:
        """`name` is that of the input's outputs."""
        return [text for table, own in self._wide_tables() for text in differences_warning(table.filename(name), own)]

    def _wide_tables(self) -> list[tuple[Table, list[Any]]]:
        return [(file, entries) for file, entries in self._entries.items() if isinstance(file, Table)]
