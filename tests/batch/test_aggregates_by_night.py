"""Aggregates and benchmarks through the nights, on simulated series."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from nights import night, releases, snapshot, summary
from numpy.testing import assert_allclose, assert_array_equal
from support import changed, column, records, rows, simulated, table, tsadj, write

from tramoseats_cli import Series

A, B, C, D = (simulated(seed, 73, title=title) for seed, title in enumerate(["x.a", "x.b", "y.c", "z"]))
SPEC = """$INPUT RSA=3 BENCHMARK='ORIGINAL' $
$AGGREGATE TITLE='X' OF='x.*' $
$AGGREGATE TITLE='T' OF='X','y.c' APPROACH='RECONCILED' $
$AGGREGATE TITLE='Z' OF='z' WEIGHTS=2 APPROACH='DIRECT' $
"""


@pytest.fixture(autouse=True)
def first_night(here):
    write("in/a.nml", SPEC)
    deliver()
    assert night().exit_code == 0


def deliver(*series, stop=72):
    write("in/a.csv", table(*[changed(one, stop=stop) for one in series or (A, B, C, D)]))


def figures(title, name="benchmarked"):
    return column("out/a.csv", name, title)


def assert_adds_up(parts=("x.a", "x.b")):
    assert_allclose(sum(map(figures, parts)), figures("X"), rtol=1e-11)
    assert_allclose(figures("X") + figures("y.c"), figures("T"), rtol=1e-11)
    assert_allclose(sum(figures(part, "sa") for part in parts), figures("X", "sa"), rtol=1e-11)


def with_status(status):
    return {title for title, row in summary().items() if row["status"] == status}


def test_a_batch_gives_the_figures_of_a_run_and_then_rests():
    tsadj("run", "in/a.csv", "in/a.nml")
    assert Path("out/a.csv").read_bytes() == Path("output/a.csv").read_bytes()
    before = snapshot(with_times=True)
    night()
    assert (snapshot(with_times=True), releases()) == (before, [1])


@pytest.mark.parametrize("edit", ["data", "spec"])
def test_a_change_of_one_part_reaches_its_aggregates_and_the_series_reconciled_with_it(edit):
    sa, benchmarked = figures("y.c", "sa"), figures("y.c")
    if edit == "data":
        deliver(changed(A, [(70, 1.02)]), B, C, D)
    else:
        write("in/a.nml", SPEC + "$INPUT SERIES='x.a' METHOD='X11' $")
    assert night().exit_code == 0
    assert {title for title, row in summary().items() if row["updated"] == "1"} == {"x.a", "x.b", "y.c", "X", "T"}
    assert_adds_up()
    assert_array_equal(figures("y.c", "sa"), sa)
    assert np.abs(figures("y.c") - benchmarked).max() > 1e-3
    tsadj("history", "out", "y.c", "--column", "benchmarked", "-o", "triangle.csv")
    assert_array_equal([[float(row[k]) for row in rows("triangle.csv")] for k in "12"], [benchmarked, figures("y.c")])


def test_a_restore_brings_every_byte_back():
    first = snapshot()
    deliver(changed(A, [(70, 1.02)]), B, C, D)
    night()
    second = snapshot()
    deliver(stop=73)
    night()
    for release, files in ((1, first), (2, second)):
        assert tsadj("restore", "out", release).exit_code == 0
        assert snapshot() == files
    assert night().exit_code == 1
    tsadj("accept", "out", "--all")
    assert night().exit_code == 0
    assert_adds_up()


def test_a_held_part_makes_its_aggregates_stale_until_it_is_let_through():
    total, sa = figures("T"), figures("x.b", "sa")
    deliver(changed(A, [(70, 1.5)]), changed(B, [(70, 1.001)]), C, D)
    assert night("--hold-above", 5).exit_code == 1
    assert (with_status("held"), with_status("failed")) == ({"x.a"}, {"X", "T"})
    assert "its part x.a is held" in summary()["X"]["error"]
    assert [record["title"] for record in records("out/a.json") if record.get("stale")] == ["x.a", "X", "T"]
    assert_array_equal(figures("T"), total)
    assert_allclose(figures("x.a") + figures("x.b") + figures("y.c"), total, rtol=1e-11)
    assert not np.array_equal(figures("x.b", "sa"), sa)
    assert "could not be reconciled" in summary()["x.b"]["model_changes"]
    tsadj("accept", "out", "x.a")
    assert night("--hold-above", 5).exit_code == 0
    assert not Path("out/a.stale").exists()
    assert_adds_up()


def test_an_input_that_is_put_back_ends_the_staleness():
    deliver(changed(A, stop=60), changed(B, [(70, 1.001)]), C, D)
    assert night().exit_code == 1
    assert "the spans are unequal" in summary()["X"]["error"]
    deliver(A, changed(B, [(70, 1.001)]), C, D)
    assert night().exit_code == 0
    assert_adds_up()


def test_a_pattern_loses_a_part_only_once_its_going_is_accepted():
    total = figures("X", "sa")
    deliver(A, C, D)
    for _ in range(2):
        assert night().exit_code == 1
        assert "its part x.b is no longer in the input" in summary()["X"]["error"]
        assert_array_equal(figures("X", "sa"), total)
    tsadj("accept", "out", "x.b")
    assert night().exit_code == 0
    assert "no longer among its parts: x.b" in summary()["X"]["model_changes"]
    assert_adds_up(["x.a"])


@pytest.mark.parametrize("where", ["another title", "another file"])
def test_a_part_that_slips_out_of_a_pattern_holds_its_aggregate(where):
    total = figures("X", "sa")
    if where == "another title":
        deliver(A, Series(B.values, B.start, 12, "X.b"), C, D)
    else:
        deliver(A, C, D)
        write("in/b.csv", table(changed(B, stop=72)))
        write("in/b.nml", "$INPUT RSA=3 $")
    for _ in range(3):
        assert (night().exit_code, summary()["X"]["status"]) == (1, "held")
        assert_array_equal(figures("X", "sa"), total)
    tsadj("accept", "out", "X")
    assert night().exit_code == 0
    assert_adds_up(["x.a"])


def test_a_part_that_is_renamed_within_its_pattern_changes_nothing():
    deliver(A, Series(B.values, B.start, 12, "x.other"), C, D)
    assert night().exit_code == 0
    assert ("afresh" in summary()["X"]["model_changes"], summary()["X"]["data_flags"]) == (False, "")


def test_a_rename_is_remembered_while_its_aggregate_is_stale():
    renamed = Series(B.values, B.start, 12, "x.other")
    deliver(changed(A, stop=60), renamed, C, D)
    assert night().exit_code == 1
    deliver(A, renamed, C, D)
    assert night().exit_code == 0
    assert_adds_up(["x.a", "x.other"])


def test_a_named_part_that_is_dropped_is_held():
    deliver(A, B, D)
    night()
    assert (with_status("held"), "OF names 'y.c'" in summary()["T"]["error"]) == ({"y.c"}, True)


def test_accepting_a_part_lets_no_edit_of_its_aggregate_through():
    deliver(A, B, C, changed(D, [(70, 1.5)]))
    night("--hold-above", 5)
    tsadj("accept", "out", "z")
    write("in/a.nml", SPEC.replace("WEIGHTS=2", "WEIGHTS=20"))
    assert (night("--hold-above", 5).exit_code, with_status("held")) == (1, {"Z"})


def test_an_acceptance_waits_for_an_aggregate_that_cannot_be_reconciled_yet():
    write(
        "in/a.nml", SPEC.replace("OF='x.*'", "OF='x.*' WEIGHTS=2").replace("OF='X','y.c'", "OF='X','y.c' WEIGHTS=3,1")
    )
    for _ in range(2):  # the part is held, and then its total
        assert night("--hold-above", 5).exit_code == 1
        tsadj("accept", "out", "--all")
    assert night("--hold-above", 5).exit_code == 0


def test_other_weights_make_it_another_series():
    write("in/a.nml", SPEC.replace("OF='X','y.c'", "OF='X','y.c' WEIGHTS=.1,3"))
    assert night("--policy", "fixed").exit_code == 0
    assert summary()["T"]["data_flags"] == "its data are those of other parts or weights than before"
    tsadj("run", "in/a.csv", "in/a.nml")
    assert_allclose(figures("T", "sa"), column("output/a.csv", "sa", "T"), rtol=1e-11)


def test_a_late_part_leaves_the_others_their_last_reconciled_figures():
    before = figures("x.b")
    write("in/a.csv", table(changed(A, stop=72), B, C, D))
    assert night().exit_code == 1
    assert_array_equal(figures("x.b"), [*before, np.nan])
    for _ in range(2):
        assert "x.b: it could not be reconciled" in Path("out/a.stale").read_text()
        night()
    deliver(stop=73)
    assert (night().exit_code, Path("out/a.stale").exists()) == (0, False)
    assert_adds_up()


@pytest.mark.parametrize(("part", "held"), [("x.a", {"X", "T"}), ("z", {"z"})])
def test_a_move_of_the_benchmarked_series_alone_is_a_revision_too(part, held):
    before = figures(part)
    write("in/a.nml", SPEC + f"$INPUT SERIES='{part}' BENCHRHO=0 $")
    assert night("--hold-above", 0.01).exit_code == 1
    assert with_status("held") == held
    assert_array_equal(figures(part), before)
    tsadj("accept", "out", "--all")
    assert night("--hold-above", 0.01).exit_code == 0
    assert abs(float(summary()[part]["sa_revision"])) == pytest.approx(100 * np.abs(figures(part) / before - 1).max())
    assert_adds_up()


def test_a_part_that_is_no_longer_reconciled_gets_its_own_benchmark_back():
    write("in/a.nml", SPEC.replace("RECONCILED", "DIRECT"))
    assert night().exit_code == 0
    tsadj("run", "in/a.csv", "in/a.nml")
    assert_allclose(figures(None), column("output/a.csv", "benchmarked"), rtol=1e-6)


def test_benchmarking_reopens_no_model():
    models = Path("out/a.models").read_text()
    write("in/a.nml", SPEC.replace("'ORIGINAL'", "'CALENDAR' BENCHRHO=0.9"))
    night()
    assert not any(row["model_changes"] for row in summary().values())
    assert Path("out/a.models").read_text().count(models.split('"spec"')[1][:24]) == 7


@pytest.mark.parametrize("lost", ["out/.tsadj", "out/history.sqlite"])
def test_it_goes_on_without_the_cache_or_the_history(lost):
    (shutil.rmtree if Path(lost).is_dir() else Path.unlink)(Path(lost))
    deliver(changed(A, [(70, 1.02)]), B, C, D)
    assert night().exit_code == 0
    assert_adds_up()


def test_a_dry_run_judges_the_aggregates_too():
    before = snapshot()
    deliver(changed(A, [(70, 1.5)]), B, C, D)
    assert night("--dry-run", "--hold-above", 5).exit_code == 1
    assert {row["series"] for row in rows("out/dry-run/summary.csv") if row["stale"] == "1"} == {"x.a", "X", "T"}
    assert snapshot() == before
