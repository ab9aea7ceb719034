"""A data file of any format to its series."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from .. import limits
from ..errors import InputError, Place
from ..spec.reading import Reading
from .dat import looks_like_dat, read_dat
from .entry import Contents, Entry
from .layers import Context
from .text import WORKBOOK_SIGNATURES, CutShortError, EncodedText, read_bytes

TABLE_SUFFIXES = (".csv", ".tsv", ".tab")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_data_file(path: Path, context: Context, reading: Reading) -> Contents:
    """The format follows from the content first and the suffix second, since offices name their files freely."""
    data, source, suffix = read_bytes(path), str(path), path.suffix.lower()
    if data.startswith(WORKBOOK_SIGNATURES):
        from .tables.sheets import read_workbook

        contents = read_workbook(data, source, reading)
        return Contents(_limited(contents.entries, source), contents.readings)
    text = EncodedText(data, source, reading.encoding)
    del data
    head, is_table = text.head(), suffix in TABLE_SUFFIXES + WORKBOOK_SUFFIXES
    if suffix == ".dat" or not head.strip():
        return _read_series_file(text, context)
    as_series_file = None
    if looks_like_dat(head):
        as_series_file = _read_series_file(text, context, keeps_bytes=is_table)
        # A table's row of four whole numbers looks like the header of a series.
        if not is_table or not all(entry.error for entry in as_series_file.entries):
            return as_series_file
    try:
        return _read_delimited(text, path.stem, reading, keeps_bytes=not is_table)
    except CutShortError:
        raise
    except InputError as error:
        if (is_table and not as_series_file) or (error.place and error.place.cell):
            raise
    return as_series_file or _read_series_file(text, context)


def _read_delimited(text: EncodedText, name: str, reading: Reading, keeps_bytes: bool) -> Contents:
    from .tables.delimited import delimited_grid
    from .tables.entries import read_table

    grid = delimited_grid(text, reading.delimiter)
    if not keeps_bytes:
        text.data = b""  # a large file's bytes must make room for its series
    contents = read_table(grid, name, reading)
    for entry in contents.entries:
        entry.warnings += text.warnings
    return contents


def _read_series_file(text: EncodedText, context: Context, keeps_bytes: bool = False) -> Contents:
    content = text.whole()
    if not keeps_bytes:
        text.data = b""
    entries = _limited(read_dat(content, text.source, context), text.source) if content.strip() else []
    for entry in entries:
        if not entry.title.isascii():  # nothing else of such a file depends on the encoding
            entry.warnings += text.warnings
    return Contents(entries)


def _limited(entries: Iterable[Entry], source: str) -> list[Entry]:
    found = []
    for entry in entries:
        found.append(entry)
        if len(found) > limits.MAX_SERIES:
            raise InputError(f"the file holds more than {limits.MAX_SERIES:,} series; split it", Place(source))
    return found
