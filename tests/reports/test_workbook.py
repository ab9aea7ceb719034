import io
import zipfile

import pytest

from tramoseats_cli.reports.workbook import Sheet, workbook

HEADER = ["date", "</row>", *map(str, range(30))]
FIGURES = [[-1.5e-7, float("nan"), *[1.23456789012 * 10.0**power for power in range(29)]], [0.0] * 31]


@pytest.mark.parametrize("number_format", ["General", "0.00"])
def test_figures_are_written_to_the_byte_as_xlsxwriter_writes_them(number_format):
    def parts(*sheets):
        with zipfile.ZipFile(io.BytesIO(workbook(sheets))) as book:
            return {name: book.read(name) for name in book.namelist()}

    dates, other = [["2020-01"], ["2020-02"]], Sheet("other", ["a"], [["text"]], number_format="0.0")
    rows = [[*date, *values] for date, values in zip(dates, FIGURES, strict=True)]
    spliced, plain = Sheet("sa", HEADER, dates, FIGURES, number_format), Sheet("sa", HEADER, rows, (), number_format)
    assert parts(other, spliced) == parts(other, plain)
