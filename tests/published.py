"""Two known series, and ways to write them into tables and to check what is read back."""

import csv
import io
from pathlib import Path

from numpy.testing import assert_array_equal
from support import write

from tramoseats_cli.inputs.jobs import read_input

YEARS = range(2016, 2020)
MONTHS = [(year, month) for year in YEARS for month in range(1, 13)]
QUARTERS = [(year, quarter) for year in YEARS for quarter in range(1, 5)]
ENGLISH = "January February March April May June July August September October November December".split()  # noqa: SIM905
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember".split()  # noqa: SIM905
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.".split()  # noqa: SIM905
SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre".split()  # noqa: SIM905
ITALIAN = "gen feb mar apr mag giu lug ago set ott nov dic".split()  # noqa: SIM905
POLISH = "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień".split()  # noqa: SIM905
SHORT = [name[:3] for name in ENGLISH]
ROMAN = "I II III IV V VI VII VIII IX X XI XII".split()  # noqa: SIM905


def a(year, period):
    return round(100.1 + 3 * (year - 2016) + period * 7 % 11 + period / 10, 1)


def b(year, period):
    return round(a(year, period) + 400.3, 1)


def text(rows, delimiter=","):
    """With decimal commas between semicolons."""
    out = io.StringIO()
    mark = "," if delimiter == ";" else "."
    cells = ([str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows)
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(cells)
    return out.getvalue()


def transposed(rows):
    width = max(map(len, rows))
    return [[row[column] if column < len(row) else "" for row in rows] for column in range(width)]


def workbook(sheets, path="t.xlsx", hidden=()):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return Path(path)


def jobs(table, settings="", delimiter=","):
    """Of a file, or of rows."""
    path = table if isinstance(table, Path) else write("t.csv", text(table, delimiter))
    return read_input(path, settings=[settings] if settings else []).jobs


def assert_series(found, expected, dates=MONTHS):
    """`expected` has a function of year and period for each title."""
    assert [(job.title, job.error) for job in found] == [(title, None) for title in expected]
    for job, values in zip(found, expected.values(), strict=True):
        assert (job.series.start, job.series.frequency) == (dates[0], max(period for _, period in dates))
        assert_array_equal(job.series.values, [values(*date) for date in dates])
