"""review.csv: writing it, and reading it back as a spreadsheet has saved it."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ... import limits
from ...errors import InputError, Place, printable, quote
from ...inputs.text import WORKBOOK_SIGNATURES, decode, read_bytes
from ...inputs.workbook import read_sheets
from ...reports.table import csv_line
from ...studies.model_review import ModelReview

KEEP, ADOPT = "keep", "adopt"
NEEDED = ("file", "series", "decision")
HEADER = (
    "file,series,decision,note,reason,changes,level_revision,level_revision_date,growth_revision,"
    "growth_revision_date,bic_change,current_model,fresh_model,current_calendar,fresh_calendar,"
    "current_outliers,fresh_outliers,current_bic,fresh_bic,current_grade,fresh_grade,fingerprint\n"
)
DECIMALS = 4
DELIMITERS = ",;\t"


class Reviewed(NamedTuple):
    """A row of the sheet as it is written."""

    file: str
    title: str
    fingerprint: str  # empty if the series was not reviewed
    review: ModelReview | None
    reason: str
    page: str

    @property
    def decision(self) -> str:
        return ADOPT if self.review and self.review.adopts else KEEP


class SheetRow(NamedTuple):
    """A row of the sheet as it comes back."""

    place: Place
    file: str
    title: str
    decision: str
    note: str
    fingerprint: str


def sheet_text(rows: Iterable[Reviewed]) -> str:
    return HEADER + "".join(csv_line(_cells(row)) for row in rows)


def _cells(row: Reviewed) -> list[str | float | None]:
    cells: list[str | float | None] = [row.file, row.title, row.decision, "", row.reason]
    if row.review is None:
        return cells + [None] * (HEADER.count(",") + 1 - len(cells))
    current, fresh, changes, bic_change, level, growth, *_ = row.review
    cells += ["; ".join(changes), level.value, level.date, growth.value, growth.date, bic_change]
    cells += [current.model, fresh.model, current.calendar, fresh.calendar, current.outliers, fresh.outliers]
    cells += [current.bic, fresh.bic, str(current.grade), str(fresh.grade), row.fingerprint]
    return [round(cell, DECIMALS) if isinstance(cell, float) else cell for cell in cells]


def read_sheet(path: Path) -> list[SheetRow]:
    """The columns are found by their headings, and the rows may have any order. A row may be left out."""
    lines = (line for line in _lines(path) if any(line[1]))
    headings = next(([cell.lower() for cell in cells] for _, cells in lines if _are_headings(cells)), None)
    if headings is None:
        message = f"this is not the sheet of a review: no row has the headings {', '.join(NEEDED)}"
        raise InputError(message, Place(str(path)))
    rows = []
    for number, cells in lines:
        place, row = Place(str(path), number), dict(zip(headings, cells, strict=False))
        file, title, decision, note, fingerprint = (row.get(name, "") for name in (*NEEDED, "note", "fingerprint"))
        if decision.lower() not in (KEEP, ADOPT):
            raise InputError(f"the decision on {quote(title)} is {quote(decision)}; write {KEEP} or {ADOPT}", place)
        if any(cells[len(headings) :]):
            raise InputError("the row has more cells than there are headings; put its note in quotes", place)
        rows.append(SheetRow(place, file, title, decision.lower(), note, fingerprint))
    if not rows:
        raise InputError("the sheet has no row below its headings", Place(str(path)))
    return rows


def _are_headings(cells: list[str]) -> bool:
    return set(NEEDED) <= {cell.lower() for cell in cells}


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each line as text, with the number of the line."""
    data = read_bytes(path)
    try:
        if data.startswith(WORKBOOK_SIGNATURES):
            sheets = read_sheets(data, limits.MAX_WORKBOOK_BYTES, limits.MAX_CELLS)
            visible = (list(map(_as_texts, rows)) for _, is_visible, rows in sheets if is_visible)
            yield from enumerate(next((rows for rows in visible if any(map(_are_headings, rows))), []), 1)
            return
        text = decode(data, str(path))
        heading = next((line for line in text.splitlines() if "decision" in line.lower()), "")
        reader = csv.reader(io.StringIO(text), delimiter=max(DELIMITERS, key=heading.count), strict=True)
        for cells in reader:
            yield reader.line_num, _as_texts(cells)
    except (csv.Error, ValueError) as error:
        raise InputError(f"the sheet cannot be read ({error})", Place(str(path))) from None


def _as_texts(cells: Sequence[object]) -> list[str]:
    """A workbook holds a title such as 12 as a number."""
    whole = [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells]
    return [printable(str(cell)).strip() if cell is not None else "" for cell in whole]
