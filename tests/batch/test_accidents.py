"""What ordinary accidents with the input do to published figures."""

import errno
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from nights import many, model, night, record, releases, snapshot, summary, tree
from numpy.testing import assert_allclose
from support import changed, column, dat, records, rows, simulated, table, tsadj, write

from tramoseats_cli import Series
from tramoseats_cli.revision.measures import rebasing

pytestmark = pytest.mark.usefixtures("here")
X = changed(simulated(7, 160, title="x"), [(50, 1.3), (115, 1.3)])
Y = simulated(8, 160, title="y")


def deliver(x=120, y=120, name="a.dat"):
    """Each is a length, a series, or None."""
    series = [whole.window(0, one) if isinstance(one, int) else one for whole, one in ((X, x), (Y, y)) if one]
    write(f"in/{name}", (dat if name.endswith("dat") else table)(*series))


def titled(series, title):
    return Series(series.values, series.start, series.frequency, title)


def with_gaps(series, where):
    return changed(series, [(where, np.nan)])


@pytest.mark.parametrize(
    ("short", "reason"),
    [
        (110, "its data end in 2009-02, but were published up to 2009-12"),
        (with_gaps(X.window(0, 120), 119), "its data end in 2009-11"),
        (X.window(60, 121), "60 of the 120 observations that were published are gone, from 2000-01 to 2004-12"),
        (with_gaps(X.window(0, 121), slice(30, 70)), "40 of the 120"),
        (None, "no longer in the input"),
    ],
)
def test_a_series_that_loses_data_is_held_until_it_is_accepted(short, reason):
    deliver()
    night()
    old, stored = column("out/a.csv", "sa", "x"), model()
    deliver(short, 121)
    for _ in range(2):
        done = night("--quiet")
        assert (done.exit_code, "held: a.dat: x: " in done.stderr, reason in done.stderr) == (1, True, True)
        assert (column("out/a.csv", "sa", "x").tolist(), model()) == (old.tolist(), stored)
        assert len(column("out/a.csv", "sa", "y")) == 121
        assert (summary()["x"]["status"], summary()["x"]["stale"]) == ("held", "1")
        assert all(reason in Path("out", name).read_text() for name in ("a.stale", "a.out", "a.json", "index.html"))
    assert tsadj("accept", "out", "x").exit_code == 0
    assert (night().exit_code, Path("out/a.stale").exists()) == (0, False)
    assert len(column("out/a.csv", "sa", "x")) == (short if isinstance(short, int) else len(short or ()))


def test_a_mended_delivery_ends_the_hold_and_leaves_no_trace():
    deliver()
    night()
    before = snapshot()
    deliver(110)
    night()
    deliver()
    assert (night().exit_code, snapshot(), releases()) == (0, before, [1])


def test_an_acceptance_covers_that_delivery_and_no_other():
    deliver()
    night()
    deliver(110)
    night()
    tsadj("accept", "out", "--all")
    deliver(100)
    assert night().exit_code == 1
    tsadj("accept", "out", "a.dat")
    assert night().exit_code == 0
    deliver(90)
    assert night().exit_code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((), "Held are: a.dat:x, b.dat:x"), (("y",), "'y' is not held"), (("x",), "write a.dat:x or b.dat:x")],
)
def test_accept_refuses_what_it_cannot_tell(arguments, message):
    for length in (120, 110):
        deliver(length)
        deliver(length, None, "b.dat")
        night()
    done = tsadj("accept", "out", *arguments, *["b.dat:x"] * bool(arguments))
    assert (done.exit_code, message in done.stderr, night().stderr.count("held: ")) == (2, True, 2)
    assert tsadj("accept", "in", "--all").exit_code == 2


def test_a_sample_that_the_spec_cuts_is_no_loss():
    deliver()
    night()
    deliver(110, 110)
    assert night("--set", "RSA=4 LASTOBS='2008-12'").exit_code == 0


def test_a_table_cut_in_its_last_number_is_held():
    deliver(name="a.csv")
    night()
    whole = table(X.window(0, 121), Y.window(0, 121))
    write("in/a.csv", whole[: whole.rindex(",") + 2])
    for _ in range(2):
        assert (night().exit_code, summary()["x"]["status"], summary()["y"]["status"]) == (1, "ok", "held")
        shutil.rmtree("out/.tsadj")
    write("in/a.csv", whole.rstrip())
    assert night().exit_code == 0


def test_a_held_series_survives_the_loss_of_its_outputs_and_of_the_cache():
    deliver()
    night()
    old = column("out/a.csv", "sa", "x")
    deliver(110)
    shutil.rmtree("out/.tsadj")
    for name in ("a.csv", "a.json", "a.out", "a.models"):
        Path("out", name).unlink()
    assert (night().exit_code, column("out/a.csv", "sa", "x").tolist()) == (1, old.tolist())
    assert [outlier["date"] for outlier in model()["outliers"]] == ["2004-03", "2009-08"]


@pytest.mark.parametrize("policy", ["guarded", "fixed", "concurrent"])
def test_a_wild_revision_is_flagged_and_its_correction_is_not(policy):
    deliver()
    night()
    deliver(121, changed(Y, [(30, 4)], 121))
    assert night("--policy", policy).exit_code == 0
    first = rows("out/summary.csv")[0]
    assert (first["series"], first["look"], summary()["x"]["data_flags"]) == ("y", "1", "")
    assert "2002-07 was revised from" in first["data_flags"]
    assert "2002-07" in Path("out/index.html").read_text().partition('id="changed"')[0]
    deliver(121, 121)
    night("--policy", policy)
    assert summary()["y"]["data_flags"] == "" or policy == "fixed"


def test_ordinary_revisions_are_not_flagged():
    deliver()
    night()
    deliver(changed(X, [(slice(100, 121), 1.01), (119, 1.03)], 121), 121)
    night()
    assert summary()["x"]["data_flags"] == ""


@pytest.mark.parametrize("policy", ["guarded", "fixed", "current"])
@pytest.mark.parametrize("namelist", ["RSA=4 LAM=1", "RSA=4 LAM=0", "LAM=0 P=1 D=0 Q=0 BP=1 BD=0 BQ=0 IMEAN=1"])
def test_a_rebased_index_gives_the_same_figures_on_the_new_base(policy, namelist):
    write("in/a.nml", namelist)
    deliver(y=None)
    night()
    shutil.copytree("out", "same")
    deliver(121, None)
    tsadj("batch", "in", "-o", "same", "--policy", policy)
    deliver(changed(X, stop=121, factor=0.8), None)
    assert night("--policy", policy).exit_code == 0
    assert_allclose(column("out/a.csv", "sa"), 0.8 * column("same/a.csv", "sa"), rtol=1e-4)
    assert ("rebased: the data are 0.8 times" in summary()["x"]["model_changes"], summary()["x"]["data_flags"]) == (
        True,
        "",
    )


@pytest.mark.parametrize("seed", range(20))
def test_rebasing_is_told_from_revisions_through_rounding(seed):
    random, true = np.random.RandomState(seed), simulated(seed, 120)
    factor, decimals = random.choice([0.001, 0.87, 0.98, 1.03, 1.4, 1000]), random.randint(1, 4)

    def printed(values):
        return Series(values.round(decimals + 3 * (values.mean() < 1)), true.start)

    old, recent = printed(true.values), np.where(np.arange(120) > 100, 1.05, 1)
    assert rebasing(old, printed(factor * recent * true.values)) == pytest.approx(factor, rel=1e-3)
    assert rebasing(old, printed(recent * true.values)) == 1
    assert rebasing(old, printed(true.values * np.linspace(1, 1.3, 120))) == 1
    assert rebasing(old, printed(simulated(seed + 100, 120).values)) == 1


def test_hold_above_holds_only_what_would_move_by_more():
    deliver()
    night()
    old = column("out/a.csv", "sa", "y")
    deliver(121, changed(Y, [(30, 1.1)], 121))
    done = night("--hold-above", 5, "-q")
    assert (done.exit_code, "y: its SA series would move by +" in done.stderr) == (1, True)
    assert (summary()["x"]["status"], column("out/a.csv", "sa", "y").tolist()) == ("ok", old.tolist())
    tsadj("accept", "out", "y")
    assert (night("--hold-above", 5).exit_code, len(column("out/a.csv", "sa", "y"))) == (0, 121)


def test_a_dry_run_tells_what_the_night_would_and_changes_nothing():
    def everything():
        files = (path for path in Path("out").rglob("*") if path.is_file() and path.name != "lock")
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files if "dry-run" not in path.parts}

    deliver()
    write("in/b.dat", many(1))
    assert (night("--dry-run").exit_code, os.listdir("out")) == (0, ["dry-run"])  # noqa: PTH208
    night()
    before = everything()
    deliver(110, 122)
    Path("in/b.dat").rename("in/c.dat")
    assert (night("--dry-run").exit_code, everything()) == (1, before)
    assert "This is a dry run" in Path("out/dry-run/index.html").read_text()
    night()
    assert rows("out/dry-run/summary.csv") == [row | {"page": ""} for row in rows("out/summary.csv")]


def test_an_output_never_changes_its_owner():
    deliver(name="a.csv")
    night()
    before = snapshot(with_times=True)
    write("in/a.dat", many(1))
    night()
    assert {name: found for name, found in snapshot(with_times=True).items() if "a.dat" not in name} == before
    Path("in/a.csv").unlink()
    night()
    assert [record("a")["title"], record("a.dat")["title"]] == ["x", "s0"]


def test_an_input_that_changes_its_format_keeps_its_outputs():
    deliver()
    night()
    Path("in/a.dat").unlink()
    deliver(121, 121, "a.csv")
    assert (night().exit_code, record()["end"], record()["decisions"][0]["choice"]) == (0, "2010-01", "kept")
    assert (summary()["x"]["file"], "the input was a.dat" in summary()["x"]["model_changes"]) == ("a.csv", True)


@pytest.mark.parametrize(("title", "name"), [("z", "a"), ("x", "sub/b"), ("z", "0")])
@pytest.mark.parametrize("old_file_stays", [False, True])
def test_a_renamed_series_keeps_its_model(title, name, old_file_stays):
    """Though it comes with a new month and revised ones."""
    deliver(y=120 * old_file_stays)
    night("--policy", "fixed")
    stored = model()
    Path("in/a.dat").unlink()
    moved, others = titled(changed(X, [(slice(108, 121), 1.01)], 121), title), [Y.window(0, 120)] * old_file_stays
    if others:
        write("in/a.dat", dat(*others))
    write(f"in/{name}.dat", dat(moved, *others * (name == "a")))
    night("--policy", "fixed")
    assert (model(title, name), "recognised by its data as x" in Path("out/summary.csv").read_text()) == (stored, True)
    assert (night("--policy", "fixed").exit_code, sorted(summary())) == (0, sorted([title, *["y"] * old_file_stays]))
    assert Path("out/a.stale").exists() == (name != "a" and not old_file_stays)
    assert tsadj("history", "out", title).stdout.count("# Release") == 2


def test_a_copy_of_a_series_is_a_series_of_its_own():
    deliver()
    night()
    write("in/b.dat", dat(X.window(0, 121)))
    night()
    assert record("b")["decisions"][0]["choice"] == "identified afresh"


def test_the_outputs_of_a_deleted_input_stay_and_are_marked_stale():
    tree(2, 1)
    night()
    before, content = snapshot(), Path("in/d1/f.dat").read_text()
    Path("in/d1/f.dat").unlink()
    assert (night().exit_code, summary()["s1"]["status"], summary()["s1"]["stale"]) == (1, "removed", "1")
    tsadj("accept", "out", "d1/f.dat")
    assert (night().exit_code, summary()["s1"]["status"]) == (0, "removed")
    assert (night().exit_code, list(summary()), "d1/f.dat is gone" in Path("out/d1/f.stale").read_text()) == (
        0,
        ["s0"],
        True,
    )
    write("in/d1/f.dat", content)
    assert (night().exit_code, releases(), snapshot().keys()) == (0, [1], before.keys())
    shutil.rmtree("in/d0")
    shutil.rmtree("in/d1")
    assert (night().exit_code, Path("out/d0/f.stale").exists()) == (2, True)


@pytest.mark.parametrize("length", [120, 121])
def test_deleted_models_come_back_from_the_history(length):
    deliver()
    night()
    stored = Path("out/a.models").read_bytes()
    Path("out/a.models").unlink()
    deliver(length)
    assert night("--policy", "fixed").exit_code == 0
    assert (Path("out/a.models").read_bytes(), "from the history" in summary()["y"]["model_changes"]) == (stored, True)


def test_a_model_that_is_edited_or_taken_out_counts():
    deliver()
    night()
    models = json.loads(Path("out/a.models").read_text())
    del models["series"]["y"]
    models["series"]["x"]["model"]["outliers"] = []
    write("out/a.models", json.dumps(models))
    night()
    assert (record()["outliers"], "taken out of a.models" in summary()["y"]["model_changes"]) == ([], True)


@pytest.mark.parametrize(("first", "second"), [("concurrent", "fixed"), ("guarded", "annual"), ("current", "guarded")])
def test_another_policy_starts_from_the_model_before_the_data_came(first, second):
    deliver()
    night()
    shutil.copytree("out", "direct")
    deliver(changed(X, [(121, 1.4)], 123), 123)
    tsadj("batch", "in", "-o", "direct", "--policy", second)
    night("--policy", first)
    assert Path("out/a.csv").read_bytes() != Path("direct/a.csv").read_bytes()
    night("--policy", second)
    for name in ("a.csv", "a.models"):
        assert Path("out", name).read_bytes() == Path("direct", name).read_bytes()


def test_the_next_night_does_not_undo_a_policy_given_once():
    deliver()
    night()
    deliver(changed(X, [(121, 1.4)], 123), 123)
    night("--policy", "fixed")
    before = snapshot(with_times=True)
    assert (night().exit_code, snapshot(with_times=True)) == (0, before)
    write("in/a.nml", "POLICY='concurrent'")
    night()
    assert "run again under concurrent" in summary()["x"]["model_changes"]


def test_earlier_outputs_in_the_input_tree_are_left_alone():
    deliver()
    tsadj("batch", "in", "-o", "in/old", "--table", "sa")
    shutil.copytree("in/old", "in/copy", ignore=shutil.ignore_patterns(".tsadj"))
    tsadj("run", "in/a.dat", "-o", "in/output", "--table", "sa,trend", "--table-format", "xlsx")
    assert (night().exit_code, [row["file"] for row in rows("out/summary.csv")]) == (0, ["a.dat"] * 2)


@pytest.mark.parametrize("locked", ["a.out", "a.csv", "a.json", "a.sa.csv", "a.models"])
@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_cannot_be_replaced_leaves_all_of_one_night(monkeypatch, locked, has_links):
    """As Windows refuses a file that is open in a spreadsheet."""

    def replace(source, target, real=os.replace):
        if locked in (Path(source).name, Path(target).name):
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    def no_link(*_, **__):
        raise OSError(errno.EPERM, "Operation not permitted")

    deliver()
    write("in/b.dat", many(1))
    night("--table", "sa")
    before = {name: content for name, content in snapshot().items() if name.startswith("a")}
    deliver(121, 121)
    write("in/b.dat", many(1, 61))
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        patch.setattr(os, "link", os.link if has_links else no_link)
        done = night()
    assert (done.exit_code, f"{locked}: cannot be written" in done.stderr, record("b")["end"]) == (2, True, "2005-01")
    assert {name: content for name, content in snapshot().items() if name.startswith(("a", "."))} == before | {
        "a.stale": snapshot()["a.stale"]
    }
    assert (locked in Path("out/a.stale").read_text(), summary()["x"]["stale"]) == (True, "1")
    assert (night().exit_code, [one["end"] for one in records("out/a.json")]) == (0, ["2010-01"] * 2)
    assert (releases(), summary()["x"]["updated"]) == ([1, 2], "1")


def test_a_pattern_need_only_match_in_one_file_of_its_spec():
    tree(2, 1)
    write("in/default.nml", "$INPUT SERIES='s1','s7' VA=5 $")
    done = night()
    assert (done.stderr.count("matches no series"), "SERIES='s7'" in done.stderr) == (1, True)
    assert "s7" in Path("out/index.html").read_text()


def test_other_holiday_dates_are_a_change(monkeypatch):
    write("in/a.nml", "RSA=3 ITRAD=1 HOLIDAYS='IT'")
    deliver()
    night()
    monkeypatch.setattr("tramoseats_cli.batch.planning.planner.calendar_digest", lambda *_: "of a later package")
    night()
    assert (summary()["x"]["updated"], summary()["x"]["model_changes"]) == (
        "1",
        "the holidays package gives other dates than before",
    )


@pytest.mark.parametrize("has_outputs", [True, False])
def test_a_model_follows_a_title_that_tsadj_now_makes_in_another_way(has_outputs):
    """An earlier version called the series of this SDMX file x and y. All their values are revised, too."""
    deliver(name="a.csv")
    night()
    stored = model()
    for name in ("history.sqlite", *["a.csv", "a.json"] * (not has_outputs)):
        Path("out", name).unlink()
    revised = [changed(one, [(slice(0, None, 2), 1.001), (slice(1, None, 2), 0.999)], 121) for one in (X, Y)]
    lines = [f"M,{one.title},{one.label(at)},{value}\n" for one in revised for at, value in enumerate(one.values)]
    write("in/a.csv", "".join(["FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE\n", *lines]))
    assert (night("--policy", "fixed").exit_code, sorted(summary()), model("M.x")) == (0, ["M.x", "M.y"], stored)


def test_swapped_columns_are_held():
    deliver()
    night()
    deliver(titled(Y.window(0, 121), "x"), titled(X.window(0, 121), "y"))
    assert "x: its data are those that were published as y of a.dat" in night().stderr


def test_a_flagged_delivery_that_is_mended_leaves_no_trace_in_the_model():
    deliver()
    night()
    shutil.copytree("out", "clean")
    deliver(titled(simulated(99, 121), "x"))
    assert (night().exit_code, summary()["x"]["data_flags"] != "") == (0, True)
    deliver(121)
    night()
    tsadj("batch", "in", "-o", "clean")
    assert Path("out/a.csv").read_bytes() == Path("clean/a.csv").read_bytes()


@pytest.mark.parametrize(("quarters", "status"), [(40, "ok"), (36, "held")])
def test_another_frequency_must_reach_as_far(quarters, status):
    deliver()
    night()
    deliver(simulated(1, quarters, 4, "x"))
    night()
    assert summary()["x"]["status"] == status


@pytest.mark.parametrize(("title", "name"), [("z", "a"), ("x", "b")])
def test_a_series_that_is_renamed_and_rebased_at_once(title, name):
    deliver(y=None)
    night()
    Path("in/a.dat").unlink()
    write(f"in/{name}.dat", dat(titled(changed(X, stop=121, factor=1.07), title)))
    assert (night().exit_code, record(name)["decisions"][0]["choice"]) == (0, "kept")


def test_a_renamed_series_that_leaves_its_spec_behind_is_held():
    write("in/a.nml", "$INPUT SERIES='x' LAM=1 $")
    deliver()
    night()
    deliver(titled(X.window(0, 121), "z"))
    assert "z: it was x of a.dat, whose spec had another LAM" in night("-q").stderr
    write("in/a.nml", "$INPUT SERIES='z' LAM=1 $")
    assert (night().exit_code, sorted(summary())) == (0, ["y", "z"])


def test_models_alone_tell_a_shorter_series_and_another_base():
    write("in/a.nml", "RSA=4 LAM=1 POLICY='fixed'")
    deliver(y=None)
    night()
    sa, models = column("out/a.csv", "sa"), Path("out/a.models").read_text()
    shutil.rmtree("out")
    write("out/a.models", models)
    deliver(110, None)
    assert (night().exit_code, Path("out/a.models").read_text()) == (1, models)
    deliver(changed(X, stop=120, factor=2), None)
    night()
    assert_allclose(column("out/a.csv", "sa"), 2 * sa, rtol=1e-8)


def test_a_series_in_two_files_may_be_revised_in_one_after_the_other():
    for name in ("a.dat", "b.dat"):
        deliver(y=None, name=name)
    night()
    for name in ("a.dat", "b.dat"):
        deliver(changed(X, [(slice(None), np.linspace(1.001, 1.05, 160))], 120), None, name)
        assert night().exit_code == 0
