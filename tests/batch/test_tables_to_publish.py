from pathlib import Path

import numpy as np
import pandas
import pytest
from nights import many, night, releases, snapshot
from numpy.testing import assert_allclose
from scipy.stats import chi2
from support import changed, dat, records, rows, simulated, tsadj, write

from tramoseats_cli import Series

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


COMMANDS = [("run", "in/a.dat", "-o", "out"), ("batch", "in", "-o", "out")]


def wide(name):
    return pandas.read_csv(f"out/a.{name}.csv", index_col="date")


@pytest.mark.parametrize("transformation", [0, 1])
def test_the_calendar_adjusted_series_is_the_original_without_its_calendar_effect(transformation):
    tsadj("run", write("a.dat", dat(SERIES[0])), "--set", f"LAM={transformation} ITRAD=2 IEAST=1")
    found = pandas.read_csv("output/a.csv")
    expected = found.original - found.calendar if transformation else found.original / found.calendar
    assert (list(found)[-1], found.calendar.std() > 0) == ("calendar_adjusted", True)
    assert_allclose(found.calendar_adjusted, expected, rtol=1e-10)


@pytest.mark.parametrize("command", COMMANDS)
def test_growth_is_in_true_percent_or_else_in_differences_with_a_warning(command):
    balance = Series(SERIES[1].values - 100, (2000, 1), 4, "balance")
    write("in/a.dat", dat(changed(SERIES[1], [(30, 0.25)]), balance))
    done = tsadj(*command, "--table", "sa,sa_growth,sa_yoy")
    for name, lag in (("sa_growth", 1), ("sa_yoy", 4)):
        assert_allclose(wide(name)["q"], 100 * wide("sa")["q"].pct_change(lag), atol=1e-8)
        assert_allclose(wide(name)["balance"], wide("sa")["balance"].diff(lag), atol=1e-8)
        assert (
            f"a.{name}.csv has differences in place of percentages for the series that touch zero: balance\n"
            in done.stderr
        )


def test_forecasts_stay_in_a_batchs_table_until_it_is_asked_for_without_them():
    lengths = []
    for stop, options in ((50, ["--table", "seasonal", "--forecasts"]), (51, []), (51, ["--table", "seasonal"])):
        write("in/a.dat", dat(changed(SERIES[0], stop=stop)))
        night(*options)
        lengths.append(len(wide("seasonal")))
        assert_allclose(wide("seasonal").iloc[:, 0], pandas.read_csv("out/a.csv").seasonal[: lengths[-1]])
    assert lengths == [74, 75, 51]
    assert night("--forecasts").exit_code == 2


@pytest.mark.parametrize("command", COMMANDS)
def test_a_table_that_would_be_empty_is_an_error(command):
    write("in/a.dat", dat(SERIES[1]))
    done = tsadj(*command, "--table", "benchmarked_growth")
    assert (done.exit_code, "which needs BENCHMARK" in done.stderr) == (2, True)
    assert Path("out/a.csv").exists() == (command[0] == "batch")


def test_a_table_that_only_some_inputs_can_fill_is_a_warning():
    write("in/a.dat", dat(SERIES[1], namelist="$INPUT BENCHMARK='ORIGINAL' $"))
    write("in/b.dat", dat(SERIES[0]))
    done = night("--table", "benchmarked")
    assert (done.exit_code, "the table is empty for b:" in done.stderr) == (0, True)
    done = night("--table", "sa,cycle")
    assert (done.exit_code, "the table is empty for a, b:" in done.stderr) == (0, True)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_diagnostics_have_a_row_for_each_series_whose_p_values_fit_their_statistics(command):
    write("in/a.dat", dat(changed(SERIES[0], [(30, 1.4)]), simulated(1, 9, title="short")))
    tsadj(*command, "--table", "diagnostics", "--set", "RSA=1 LAM=0 IMEAN=0")
    (row, failed), record = rows("out/a.diagnostics.csv"), records("out/a.json")[0]
    assert (row["series"], row["model"], row["observations"], row["ao"]) == ("'=a, b", "(0,1,1)(0,1,1)", "60", "1")
    assert (failed["status"], failed["error"] != "", failed["grade"]) == ("failed", True, "")
    assert float(row["theta1"]) == pytest.approx(record["theta"][0])
    for name, degrees in (("residual_ljung_box", 22), ("residual_normality", 2), ("qs_sa", 2), ("qs_irregular", 2)):
        assert float(row[f"{name}_p"]) == pytest.approx(chi2.sf(float(row[name]), degrees))
    values = {float(cell) for name, cell in row.items() if cell and name.endswith(("_p", "_share"))}
    checks = [check for check in record["quality"]["checks"] if check["name"] != "annual totals"]
    assert all(pytest.approx(check["value"]) in list(values) for check in checks)


def test_the_diagnostics_say_when_a_whole_input_has_failed():
    write("in/a.dat", dat(SERIES[1]))
    night("--table", "diagnostics")
    write("in/a.dat", "Service unavailable")
    night()
    assert [(row["status"], row["error"] != "") for row in rows("out/a.diagnostics.csv")] == [("failed", True)]


def test_forecasts_that_fall_below_zero_get_differences():
    falling = Series(SERIES[0].values + np.linspace(300, -60, 60), (2000, 1), 12, "falling")
    done = tsadj(
        "run", write("a.dat", dat(falling)), "-o", "out", "--set", "LAM=1", "--table", "sa,sa_growth", "--forecasts"
    )
    assert (wide("sa")["falling"][:60].min() > 0, "touch zero: falling" in done.stderr) == (True, True)
    assert_allclose(wide("sa_growth"), wide("sa").diff(), atol=1e-8)


def test_the_crunchers_matrix_reads_as_jdcruncher_reads_it():
    write("in/a.dat", dat(simulated(0, 60, title='caffè; "bar" 2'), SERIES[1]))
    night("--cruncher-csv", "--table", "diagnostics")
    matrix = pandas.read_csv("out/a/demetra_m.csv", sep=";", decimal=",", encoding="latin-1", quoting=3, index_col=0)
    diagnostics = pandas.read_csv("out/a.diagnostics.csv")
    assert list(matrix.index) == ["caffè  'bar' 2", "q"]
    assert matrix.loc["q", ["span.start", "span.end", "span.n"]].tolist() == ["2000-01-01", "2009-10-01", 40]
    assert (matrix["arima.bq"].dtype.kind, matrix["m-statistics.m7"].isna().all()) == ("i", True)
    assert_allclose(matrix["residuals.lb"], diagnostics["residual_ljung_box_p"], atol=1e-6)
