"""One column of the results of any program: a table, tsadj's CSV file, the cruncher's, or `table-s.out`."""

from __future__ import annotations

import csv
import io
import re
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import limits
from ..adjustment import COLUMNS
from ..dates import FREQUENCIES, FREQUENCY_NAMES, Period
from ..errors import InputError, Place, TsadjError, quote
from ..series import Series
from .cruncher_files import read_cruncher_file
from .jobs import read_input
from .text import WORKBOOK_SIGNATURES, decode, read_bytes
from .workbook import read_sheets

# The headings of table-s.out begin with these words.
SEATS_HEADINGS = {"original": "Series", "sa": "SAser", "trend": "TrendCycle", "calendar_adjusted": "Calendar Adjusted"}
HEAD = 2000  # bytes, by which the format is known
_OWN_CSV = re.compile(r'"?series"?([,;\t]) *"?date"?\1 *"?forecast"?\1')
_SEATS_TITLE = re.compile(r'^ *"(.*)" *\n *DATE +(.*)\n', re.MULTILINE)
_SEATS_ROW = re.compile(r" *([0-9]{1,2})- *([0-9]{1,4}) +(.*)")


class Results(NamedTuple):
    series: list[Series]
    errors: list[str]  # of the series that cannot be read


def read_results(path: Path, column: str, settings: Sequence[str] = ()) -> Results:
    """`column` chooses among the columns or sheets of a file that has several. `settings` say how to read a table."""
    data, source = read_bytes(path), str(path)
    readings, head = [settings], data[:HEAD].removeprefix(BOM_UTF8).decode("latin-1").replace("\r", "")
    if data.startswith(WORKBOOK_SIGNATURES):
        readings = (
            [settings] if settings else [[f"SHEET='{name}'"] for name in _own_sheets(data, column, source)] or [()]
        )
    elif own := _OWN_CSV.match(head):
        return Results(_own_csv(decode(data, source), own[1], column, source), [])
    elif _SEATS_TITLE.search(head):
        return Results(list(_seats_table(decode(data, source), column, source)), [])
    elif not settings and (series := read_cruncher_file(data)):
        return Results(series, [])
    jobs = [job for reading in readings for job in read_input(path, settings=reading).jobs]
    if any(job.title.endswith(".forecast") for job in jobs):
        message = "this is tsadj's CSV file in a form that cannot be read; give the file that tsadj wrote"
        raise InputError(message, Place(source))
    series = [job.series for job in jobs if job.series is not None]
    return Results(series, [f"{job.title}: {job.error}" for job in jobs if job.series is None])


def _own_sheets(data: bytes, column: str, source: str) -> list[str]:
    """Return the sheets of a workbook that tsadj wrote. Each is read alone, so that no title gets a sheet's name."""
    try:
        names = [name for name, *_ in read_sheets(data, limits.MAX_WORKBOOK_BYTES, limits.MAX_CELLS)]
    except ValueError:  # the reader of tables reports it
        return []
    if set(names) <= set(FREQUENCY_NAMES.values()):
        return names
    tables = {name: name.partition(" ")[0] for name in names}  # a frequency may follow
    if not {"original", "sa", "sa_growth"} <= set(tables.values()):
        return []
    wanted = "sa" if column == "benchmarked" else column
    if wanted not in tables.values():
        raise InputError(f"the workbook has no sheet {quote(column)}; it has {', '.join(names)}", Place(source))
    return [name for name in names if tables[name] == wanted]


def _own_csv(text: str, separator: str, column: str, source: str) -> list[Series]:
    """Forecasts are left out. A spreadsheet may have changed the order, the separator and the decimal mark."""
    reader, by_title = csv.DictReader(io.StringIO(text), delimiter=separator, skipinitialspace=True), defaultdict(list)
    if column not in (headings := reader.fieldnames or ()):
        columns = ", ".join(name for name in headings if name in COLUMNS)
        raise InputError(f"the file has no column {quote(column)}; it has {columns}", Place(source))
    try:
        for row in reader:
            if None in row or None in row.values():
                raise ValueError
            if row["date"] and not float(row["forecast"].replace(",", ".")):
                cell = row[column] or (row["sa"] if column == "benchmarked" else "")
                by_title[row["series"]].append((Period.from_label(row["date"]), float(cell.replace(",", ".") or "nan")))
    except (csv.Error, ValueError):
        message = "this row is cut short, or its date or its numbers are not as tsadj writes them"
        raise InputError(message, Place(source, reader.line_num)) from None
    try:
        return [_series(title, sorted(dated)) for title, dated in by_title.items()]
    except (TsadjError, ValueError) as error:
        raise InputError(str(error), Place(source)) from None


def _seats_table(text: str, column: str, source: str) -> Iterator[Series]:
    """The file does not mark its forecasts, and gives the frequency only by its highest period."""
    titles = list(_SEATS_TITLE.finditer(text))
    for title, stop in zip(titles, [one.start() for one in titles[1:]] + [len(text)], strict=True):
        headings = re.split(r" {2,}", title[2].strip())
        at = next((at for at, name in enumerate(headings) if name.startswith(SEATS_HEADINGS.get(column, "\n"))), None)
        try:
            if at is None:
                raise ValueError(f"it has no column for {column}")
            rows = [row.groups() for row in map(_SEATS_ROW.match, text[title.end() : stop].splitlines()) if row]
            if any(len(rest.split()) < len(headings) for *_, rest in rows):
                raise ValueError("one of its rows is cut short")
            frequency = min(one for one in FREQUENCIES if one >= max(int(period) for period, *_ in rows))
            dated = [
                (Period(int(year), int(period), frequency), float(rest.split()[at])) for period, year, rest in rows
            ]
            yield _series(title[1].strip(), dated)
        except (TsadjError, ValueError) as error:
            place = Place(source, text.count("\n", 0, title.start()) + 1)
            raise InputError(f"the table of {quote(title[1])} cannot be read ({error})", place) from None


def _series(title: str, dated: Sequence[tuple[Period, float]]) -> Series:
    start = dated[0][0]
    if [date.ordinal() for date, _ in dated] != list(range(start.ordinal(), start.ordinal() + len(dated))):
        raise ValueError(f"the dates of {quote(title)} do not follow each other")
    return Series(np.array([value for _, value in dated]), start, start.frequency or 1, title)
