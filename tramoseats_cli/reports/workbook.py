"""Tables as an Excel workbook. A text is always written as a text, and never as a formula."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from ..errors import OutputError

WIDEST_SHEET = 16_384  # columns
COLUMN_WIDTH = 14  # characters
CREATED = datetime(2000, 1, 1)  # a workbook's date, fixed so that the same figures give the same bytes
HEADING = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#F4F6F9"}
_SPANS = re.compile(rb' spans="[0-9:]+"')  # an optional hint on a row's width, which the figures would make wrong
_COLUMN_STYLE = re.compile(rb'<col [^>]*style="([0-9]+)"')


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[str | float | None]]
    figures: Iterable[Sequence[float]] = ()  # for each row, those that follow its first cell
    number_format: str = "General"  # of the figures; it only sets the digits that are shown


def workbook(sheets: Iterable[Sheet]) -> bytes:
    from zipfile import ZipFile

    from xlsxwriter import Workbook

    content = io.BytesIO()
    book = Workbook(content, {"in_memory": True})
    book.set_properties({"created": CREATED})
    left, right = (book.add_format(HEADING | {"align": side}) for side in ("left", "right"))
    by_file: dict[str, Sheet] = {}
    for number, one in enumerate(sheets, 1):
        name, header, rows, _, number_format = one
        if len(header) > WIDEST_SHEET:
            raise OutputError(f"a sheet holds {WIDEST_SHEET - 1:,} series at most; use --table-format csv")
        sheet, digits = book.add_worksheet(name), book.add_format({"num_format": number_format})
        by_file[f"xl/worksheets/sheet{number}.xml"] = one
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, len(header) - 1, COLUMN_WIDTH, digits)
        for column, title in enumerate(header):
            sheet.write_string(0, column, title, right if column else left)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif cell is not None and cell == cell:
                    sheet.write_number(row, column, cell)
    book.close()
    whole = io.BytesIO()
    with ZipFile(content) as source, ZipFile(whole, "w") as target:
        for member in source.infolist():
            part = source.read(member)
            if member.filename in by_file:
                part = _with_figures(part, by_file[member.filename])
            target.writestr(member, part, compresslevel=1)
    return whole.getvalue()


def _with_figures(xml: bytes, sheet: Sheet) -> bytes:
    """Add the figures to a sheet's rows, as XlsxWriter would, but several times as fast."""
    from xlsxwriter.utility import xl_col_to_name

    rows, letters = _SPANS.sub(b"", xml).split(b"</row>"), list(map(xl_col_to_name, range(1, len(sheet.header))))
    style = f' s="{found[1].decode()}"' if (found := _COLUMN_STYLE.search(xml)) else ""
    for at, values in enumerate(sheet.figures, 1):
        middle = f'{at + 1}"{style}><v>'
        cells = [
            f'<c r="{one}{middle}{value:.16G}</v></c>'
            for one, value in zip(letters, values, strict=True)
            if value == value
        ]
        rows[at] += "".join(cells).encode()
    return b"</row>".join(rows)
