from pathlib import Path

import pandas
import pytest
from nights import many, night, releases, snapshot
from support import dat, rows, simulated, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
SERIES = simulated(0, 60, title="=a, b"), simulated(1, 40, 4, "q"), simulated(2, 50, title="late", start=(2001, 3))


def expected(folder, name):
    return {(row["date"], row["series"]): row[name] for row in rows(f"{folder}/a.csv") if row["forecast"] == "0"}


def cells(path):
    return {
        (row["date"], title): value for row in rows(path) for title, value in row.items() if value and title != "date"
    }


@pytest.mark.parametrize("command", [("run", "in/a.dat"), ("batch", "in")])
def test_a_table_has_the_digits_of_the_csv_file(command):
    write("in/a.dat", dat(*SERIES, simulated(1, 9, title="short")))
    assert tsadj(*command, "-o", "out", "--table", "sa,trend_se").exit_code == 1
    for name in ("sa", "trend_se"):
        assert cells(f"out/a.{name}.csv") == expected("out", name)


def test_a_workbook_has_a_sheet_for_each_frequency():
    write("in/a.dat", dat(*SERIES))
    for folder in ("out", "again"):
        tsadj("batch", "in", "-o", folder, "--table", "sa", "--table-format", "xlsx")
    sheets = pandas.read_excel("out/a.sa.xlsx", sheet_name=None, index_col=0, engine="openpyxl")
    assert {name: list(sheet) for name, sheet in sheets.items()} == {"monthly": ["=a, b", "late"], "quarterly": ["q"]}
    assert sheets["monthly"]["late"].dropna().to_dict() == {
        date: float(value) for (date, title), value in expected("out", "sa").items() if title == "late"
    }
    assert snapshot() == snapshot("again")


def test_a_table_is_added_without_a_release_and_then_never_falls_behind():
    write("in/a.dat", many(2))
    night()
    assert ("0 computed" in night("--table", "sa").stdout, releases()) == (True, [1])
    write("in/a.dat", many(1, 61) + many(1, 50, 1))
    night()
    assert cells("out/a.sa.csv") == expected("out", "sa")


def test_a_table_and_an_output_of_the_same_name_keep_apart():
    write("in/a.dat", many(1))
    night("--table", "sa")
    for name in ("a.sa", "a.trend"):
        write(f"in/{name}.dat", many(1, first=1))
    night()
    assert (cells("out/a.sa.csv"), rows("out/a.sa.dat.csv")) == (expected("out", "sa"), rows("out/a.trend.csv"))
    before, done = Path("out/a.trend.csv").read_bytes(), night("--table", "trend")
    assert (done.exit_code, "rename that input" in done.stderr, Path("out/a.trend.csv").read_bytes()) == (
        2,
        True,
        before,
    )
    assert "'sas' is not a column" in night("--table", "sas").stderr
