"""`tsadj diff`, on simulated series."""

from pathlib import Path

import numpy as np
import pytest
from support import changed, column, dat, rows, simulated, table, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
X, Y, Q = simulated(1, 60, title="=Caffè ř"), simulated(2, 60, title="y"), simulated(3, 30, 4, "q")


def diff(*arguments):
    done = tsadj("diff", *arguments, "-o", "d")
    return done, {row["series"]: row for row in rows("d/diff.csv")} if done.exit_code < 2 else None


def test_the_gaps_are_those_that_were_put_in_and_the_worst_comes_first():
    write("old.csv", table(X, Y, simulated(4, 60, title="gone")))
    write("new.csv", table(changed(X, [(10, 1.01)]), changed(Y, [(20, 0.95)], stop=50), simulated(5, 60, title="come")))
    done, found = diff("old.csv", "new.csv")
    assert (done.exit_code, list(found)) == (0, ["y", "'=Caffè ř", "come", "gone"])
    y, growth = found["y"], 100 * Y.values[21] / Y.values[20] * (1 / 0.95 - 1)
    assert [y[key] for key in ("shared_dates", "other_dates", "level_gap_date")] == ["50", "10", "2001-09"]
    assert [float(y[key]) for key in ("level_gap", "mean_level_gap")] == pytest.approx([-5, 0.1])
    gaps = {"2001-09": -5 * Y.values[20] / Y.values[19], "2001-10": growth}
    assert float(y["growth_gap"]) == pytest.approx(gaps[y["growth_gap_date"]]) == max(gaps.values(), key=abs)
    assert "Only in the old file: gone\nOnly in the new file: come" in done.stdout
    assert [diff("old.csv", "new.csv", "--tolerance", limit)[0].exit_code for limit in (4.9, 5.1)] == [1, 0]


@pytest.mark.parametrize(
    ("options", "path"),
    [
        (["--cruncher-csv", "vtable"], "a/series_sa.csv"),
        (["--cruncher-csv", "htable", "--cruncher-decimal", ".", "--cruncher-day", "last"], "a/series_sa.csv"),
        (["--cruncher-csv", "list"], "a/series_sa.csv"),
        (["--table", "sa", "--table-format", "xlsx"], "a.sa.xlsx"),
        (["--table", "sa"], "a.sa.csv"),
    ],
)
@pytest.mark.parametrize("other", [Y, Q], ids=["one frequency", "two frequencies"])
def test_every_output_of_a_batch_agrees_with_its_csv_file(options, path, other):
    write("in/a.dat", dat(X, other))
    tsadj("batch", "in", "-o", "out", "--set", "RSA=0 LAM=0", "--plots", "none", *options)
    done, found = diff(f"out/{path}", "out/a.csv", "--tolerance", 1e-5)
    assert (done.exit_code, sorted(int(row["shared_dates"]) for row in found.values())) == (0, [len(other), 60])


@pytest.mark.parametrize("name", ["sa", "trend", "calendar_adjusted"])
def test_the_table_of_seats_is_read_by_its_headings(name):
    tsadj("run", write("a.dat", dat(X, Q)), "--set", "LAM=0 ITRAD=1", "--legacy-tables")
    done, found = diff("output/table-s.out", "output/a.csv", "--column", name, "--tolerance", 1e-5)
    assert (done.exit_code, {row["status"] for row in found.values()}, len(found)) == (0, {"compared"}, 2)


def test_the_original_programs_own_table_is_read(shared):
    tourism = shared / "istat/tourism"
    tsadj("run", tourism / "serie.txt")
    done, found = diff(tourism / "original/table-s.out", "output/serie.csv", "--tolerance", 0.5)
    assert (done.exit_code, [row["status"] for row in found.values()]) == (0, ["compared"] * 8)


def test_the_csv_file_is_read_after_a_spreadsheet_has_sorted_and_saved_it():
    tsadj("run", write("a.dat", dat(Y, Q)), "--set", "RSA=0 LAM=0")
    heading, *lines = Path("output/a.csv").read_text().replace(",", ";").replace(".", ",").splitlines()
    write("saved.csv", "\r\n".join([heading, *sorted(lines, reverse=True), ""]).encode("utf-8-sig"))
    done, found = diff("output/a.csv", "saved.csv", "--tolerance", 0)
    assert (done.exit_code, found["y"]["shared_dates"], found["q"]["shared_dates"]) == (0, "60", "30")


@pytest.mark.parametrize(
    ("old", "new", "gap"), [(changed(Y, [(0, 1e-3)]), changed(Y, [(0, 0)]), -100), (changed(Y, factor=0), Y, 100)]
)
def test_zeros_do_not_shrink_a_gap(old, new, gap):
    done, found = diff(write("old.csv", table(old)), write("new.csv", table(new)), "--tolerance", 1)
    assert (done.exit_code, float(found["y"]["level_gap"])) == (1, pytest.approx(gap))


def test_a_pair_that_cannot_be_compared_is_not_within_the_tolerance():
    files = write("old.csv", table(X, Y)), write("new.csv", table(X, simulated(2, 30, title="y", start=(2010, 1))))
    assert (diff(*files)[0].exit_code, diff(*files, "--tolerance", 1)[0].exit_code) == (0, 1)


@pytest.mark.parametrize(
    "spoil",
    [lambda text: text[:2000], lambda text: "".join(f"{i or ''},{row}\n" for i, row in enumerate(text.split()))],
)
def test_a_csv_file_that_is_cut_or_has_row_numbers_is_refused(spoil):
    tsadj("run", write("a.dat", dat(Y)), "--set", "RSA=0 LAM=0")
    done, _ = diff("output/a.csv", write("spoilt.csv", spoil(Path("output/a.csv").read_text())))
    assert (done.exit_code, done.stderr.startswith("tsadj: error: spoilt.csv")) == (2, True)


def test_forecasts_are_not_compared():
    for name, stop in (("old", 50), ("new", 60)):
        tsadj("run", write(f"{name}.dat", dat(changed(Y, stop=stop))), "--set", "RSA=0 LAM=0")
    y = diff("output/old.csv", "output/new.csv")[1]["y"]
    gaps = 100 * (column("output/new.csv", "sa")[:50] / column("output/old.csv", "sa") - 1)
    assert (y["shared_dates"], float(y["mean_level_gap"])) == ("50", pytest.approx(np.abs(gaps).mean()))


@pytest.mark.parametrize(
    "new",
    [X, simulated(2, 30, 4, "y"), simulated(2, 30, title="y", start=(2010, 1))],
    ids=["title", "frequency", "span"],
)
def test_files_with_nothing_to_compare_do_not_pass(new):
    done, _ = diff(write("old.csv", table(Y)), write("new.csv", table(new)), "--tolerance", 1)
    assert (done.exit_code, "no series of the two files can be compared" in done.stderr) == (2, True)


def test_the_page_draws_each_pair(browser, here):
    title = "</script><b>y"
    old, new = (table(changed(simulated(2, 60, title=title), factor=factor)) for factor in (1, 1.01))
    diff(write("old.csv", old), write("new.csv", new))
    browser.get((here / "d/diff.html").as_uri())
    assert [one.text for one in browser.find_elements("css selector", "h3")] == [title]
    assert (len(browser.find_elements("css selector", "figure")), browser.get_log("browser")) == (2, [])
    assert "+1.0000" in Path("d/diff.html").read_text()
