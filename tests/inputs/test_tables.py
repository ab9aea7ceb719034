import zipfile
from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import write

from tramoseats_cli import TsadjError, adjust, read
from tramoseats_cli.inputs.jobs import read_input

CLEAN = "date,Città,B\n2020-11,1234.5,\n2020-12,NA,2\n2021-01,3.25,4\n2021-02,,5\n"
EXPECTED = [("Città", (2020, 11), 12, [1234.5, np.nan, 3.25]), ("B", (2020, 12), 12, [2, 4, 5])]
ROWS = [
    ["date", "Città", "B"],
    [date(2020, 11, 1), 1234.5, None],
    [date(2020, 12, 1), ":", 2],
    [date(2021, 1, 1), 3.25, 4],
    [date(2021, 2, 1), None, 5],
]


def assert_expected(path):
    found = [series for series, _ in read(path)]
    assert [(s.title, s.start, s.frequency) for s in found] == [one[:3] for one in EXPECTED]
    for series, expected in zip(found, EXPECTED, strict=True):
        assert_array_equal(series.values, expected[3])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("cp1252"),
        "Exports, by month;;\n;;\ndate;Città;B\n30/11/2020;1.234,5;\n\n"
        "31/12/2020;:;2\n31/01/2021;3,25;4\n28/02/2021;;5\n;;\nSource: us;;\n",
        'sep=,\n,date,Città,B\n0,Feb 2021,,5\n1,Jan 2021,3.25,4\n2,Dec 2020,,2\n3,Nov 2020,"1,234.50",\n',
        "Città,B,Month\n1\u202f234.5,,11/1/2020\n,2,12/1/2020\n3.25,4,1/1/2021\n,5,2/1/2021\n",
        "series,date,value\nCittà,2020M11,1234.5\nB,2020M12,2\nCittà,2021M01,3.25\nB,2021M01,4\nB,2021M02,5\nTotal,,9\n",
        "DATAFLOW,GEO,TIME_PERIOD,OBS_VALUE,OBS_FLAG\nX,Città,2020-11,1234.5,\nX,Città,2020-12,,\nX,Città,2021-01,3.25,p\nX,B,2020-12,2,\nX,B,2021-01,4,\nX,B,2021-02,5,e\n",
        "name,2020-11,2020-12,2021-01,2021-02\nCittà,1234.5,,3.25,\nB,,2,4,5\n",
    ],
)
def test_every_way_of_saving_reads_alike(here, content):
    assert_expected(write("a.csv", content))


@pytest.mark.parametrize(
    ("dates", "start", "frequency"),
    [
        (["2020-Q4", "2021-Q1", "2021-Q2"], (2020, 4), 4),
        (["Q4 2020", "Q1 2021", "Q2 2021"], (2020, 4), 4),
        (["3-2020", "4-2020", "1-2021", "2-2021"], (2020, 3), 4),
        (["III-2020", "IV-2020", "I-2021", "II-2021"], (2020, 3), 4),
        (["11-2020", "12-2020", "1-2021"], (2020, 11), 12),
        (["2020-03-31", "2020-06-30", "2020-09-30"], (2020, 1), 4),
        (["01/01/2020", "01/02/2020", "01/03/2020"], (2020, 1), 12),
        (["01/01/2020", "04/01/2020", "07/01/2020"], (2020, 1), 4),
        (["2020-S2", "2021-S1", "2021-S2"], (2020, 2), 2),
        (["2020-05", "2020-09", "2021-01"], (2020, 2), 3),
        (["2019", "2020", "2021"], (2019, 1), 1),
        (["gen-20", "feb-20", "mar-20"], (2020, 1), 12),
        (["202001", "202002", "202003"], (2020, 1), 12),
        (["2020-01-01T00:00:00Z", "2020-02-01T00:00:00Z"], (2020, 1), 12),
        ([str((date(2020, month, 1) - date(1899, 12, 30)) // timedelta(1)) for month in (1, 2, 3)], (2020, 1), 12),
    ],
)
def test_the_frequency_comes_from_the_dates(here, dates, start, frequency):
    ((series, _),) = read(write("a.csv", "".join(f"{day},{2000 + i}\n" for i, day in enumerate(dates))))
    assert (series.title, series.start, series.frequency) == ("a", start, frequency)
    assert series.values.tolist() == list(range(2000, 2000 + len(dates)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("3.25", "3.2S"), "a.csv, line 4, cell B4: '3.2S' is not a number"),
        (CLEAN.replace("2021-01", "2020-12"), "line 4, cell A4: '2020-12' repeats the period"),
        (CLEAN.replace("2021-01", "2021-O1"), "line 4, cell A4: '2021-O1' is not a date"),
        (CLEAN.replace("2020-11", "2020-13"), "line 2, cell A2: '2020-13' is not a date"),
        (CLEAN.replace("2021-01", "2021-Q1"), "cell A4: '2021-Q1' is of another frequency"),
        ("d;a\n2020-01;1.234\n2020-02;987\n", "line 2, cell B2: 1.234 could be 1.234 or 1234; say which with DECIMAL"),
        ("d;a\n2020-01;1,5\n2020-02;2,5\n2020-03;3.5\n", "cell B4: '3.5' is not a number; the other cells have ','"),
        ("d,a\n01/02/2020,1\n02/03/2020,2\n03/04/2020,3\n", "could have its day or its month first"),
        ("d,a\n2020-01-01,1\n2020-01-02,2\n", "one value a month at most"),
        ("a,b\n1,2\n3,4\n", "no column of dates"),
    ],
)
def test_errors_name_the_cell_and_the_cause(here, content, message):
    with pytest.raises(TsadjError) as error:
        read(write("a.csv", content))
    assert message in str(error.value)


def test_the_decimal_mark_can_be_stated(here):
    path = write("a.csv", "d;a\n2020-01;1.234\n2020-02;987\n")
    assert read_input(path, settings=["DECIMAL=','"]).jobs[0].series.values.tolist() == [1234, 987]


def test_a_bad_cell_costs_only_its_series(here):
    assert [job.error is None for job in read_input(write("a.csv", CLEAN.replace("3.25", "x1"))).jobs] == [False, True]


def xlsx(path, rows, far_cell=None):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [["A title"], [], *rows]:
        book.active.append(row)
    if far_cell:
        book.active[far_cell] = 1
    book.create_sheet("Notes").append(["nothing here"])
    book.save(path)
    return path


def test_xlsx(here):
    assert_expected(xlsx("a.xlsx", ROWS))
    with pytest.raises(TsadjError, match="sheet Sheet, cell C8: '5x' is not a number"):
        read(xlsx("b.xlsx", [*ROWS, [date(2021, 3, 1), None, "5x"]]))


def test_xls(here):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row):
            sheet.write(i, j, value, xlwt.easyxf(num_format_str="General" if j else "DD/MM/YYYY"))
    book.save("a.xls")
    assert_expected("a.xls")


def test_ods(here):
    import pandas

    pandas.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel("a.ods", engine="odf", index=False)
    assert_expected("a.ods")


def test_workbooks_beyond_the_limits_are_refused(here):
    with pytest.raises(TsadjError, match="limit"):
        read(xlsx("sparse.xlsx", ROWS, far_cell="XFD1048576"))
    with (
        zipfile.ZipFile(xlsx("bomb.xlsx", ROWS), "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/big.xml", "w") as member,
    ):
        for _ in range(520):
            member.write(bytes(2**20))
    with pytest.raises(TsadjError, match="unpacks to 520 MB"):
        read("bomb.xlsx")
    with pytest.raises(TsadjError, match="damaged"):
        read(write("cut.xlsx", (here / "sparse.xlsx").read_bytes()[:900]))


@pytest.mark.parametrize("name", ["airline", "beer"])
def test_pandas_in_and_out(request, name):
    import pandas

    series = request.getfixturevalue(name)
    index = pandas.period_range(
        str(series.start.year), periods=len(series), freq="M" if series.frequency == 12 else "Q"
    )
    for dates in (index, index.to_timestamp()):
        frame = adjust(pandas.Series(series.values, dates)).to_frame()
        assert_array_equal(frame["sa"][index], adjust(series).sa)
        assert frame["forecast"].sum() == 2 * series.frequency
