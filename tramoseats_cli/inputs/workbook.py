"""Excel and OpenDocument workbooks.

A few bytes of a workbook can declare billions of cells, and the reader would allocate them. So it runs as a child
process (this module, run as a script) under a memory limit, where the worst that can happen is a refusal.
"""

from __future__ import annotations

import contextlib
import io
import pickle
import subprocess
import sys
import zipfile
from datetime import date
from typing import Any, TypeAlias

MEMORY_LIMIT = 1536 * 2**20
TIME_LIMIT = 300

Sheet: TypeAlias = tuple[str, bool, list[list[Any]]]  # its name, whether it is visible, and its rows


def read_sheets(data: bytes, largest: int, most_cells: int) -> list[Sheet]:
    """A ValueError says why the workbook is refused."""
    if data.startswith(b"PK"):
        try:
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError) as error:
            raise ValueError(f"the workbook is damaged ({error})") from None
        if unpacked > largest:
            raise ValueError(f"the workbook unpacks to {unpacked >> 20:,} MB; the limit is {largest >> 20} MB")
    try:
        command = [sys.executable, "-P", __file__, str(most_cells)]
        done = subprocess.run(command, input=data, capture_output=True, timeout=TIME_LIMIT, check=False)
    except subprocess.TimeoutExpired:
        raise ValueError(f"the workbook was not read within {TIME_LIMIT} seconds") from None
    if done.returncode != 0:
        raise ValueError(f"the workbook is damaged, or its sheets span more than the limit of {most_cells:,} cells")
    result = pickle.loads(done.stdout)
    if isinstance(result, str):
        raise ValueError(result)
    return result


def _read(data: bytes, most_cells: int) -> list[Sheet] | str:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                return (
                    f"sheet {about.name} reaches row {last_row + 1:,} and column "
                    f"{last_column + 1:,}, beyond the limit on cells"
                )
            rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    except CalamineError as error:
        return f"the workbook cannot be read ({error})"
    return sheets


def _cell(value: Any) -> Any:
    """A number, or text. A date is written as in ISO 8601."""
    if isinstance(value, date):
        return f"{value.year:04d}-{value.month:02d}-{value.day:02d}"
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value).strip()


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    pickle.dump(_read(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
