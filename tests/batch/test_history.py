"""Releases: kept, listed, restored and pruned."""

import csv
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nights import many, model, night, record, releases, snapshot, summary, tree, unzip
from support import changed, column, dat, records, rows, simulated, table, tsadj, write

from tramoseats_cli import Series, __version__, adjust
from tramoseats_cli.batch.store.codec import PREDICTORS, pack, unpack

X = changed(simulated(7, 130, title='=x, "odd".'), [(50, 1.3), (121, 1.5), (20, np.nan)])
Y = Series(simulated(8, 50, 4).values - 100, (1998, 2), 4, "y")
DAYS = Series(np.random.RandomState(0).rand(200), (1999, 1), 12, "days, net")


def three_releases(*options):
    """Returns the files after each. A series comes in the second, and one is revised in the third."""
    write("in/r.csv", table(DAYS))
    write("in/a.nml", "$INPUT RSA=4 $\n$INPUT SERIES='=x*' FIRSTOBS='2000-03' $\n$REG COLUMNS='days, net' $\nr.csv")
    write("in/sub/b.dat", many(1))
    deliveries = (
        [X.window(0, 120), Y],
        [simulated(3, 60), X.window(0, 122), Y],
        [simulated(3, 60), X.window(0, 122), changed(Y, [(3, 1.1)])],
    )
    found = []
    for series in deliveries:
        write("in/a.dat", dat(*series))
        assert night(*options).exit_code == 0
        found.append(snapshot())
    return found


def restore(number):
    return tsadj("restore", "out", number, "--jobs", 2)


def test_only_a_run_that_changes_a_figure_is_a_release(here):
    three_releases()
    night()
    night("--plots", "all", "--set", "RSA=4 OUT=2")
    lines = tsadj("history", "out").stdout.splitlines()[2:]
    assert [(line.split()[0], *line.split()[-3:-1]) for line in lines] == [
        ("1", "guarded", "3"),
        ("2", "guarded", "2"),
        ("3", "guarded", "1"),
    ]


@pytest.mark.parametrize("options", [(), ("--policy", "current", "--table", "sa", "--sliding-spans")])
def test_a_restore_gives_the_same_bytes_without_the_input(here, options):
    states = three_releases(*options)
    shutil.rmtree("in")
    for number in (1, 3, 2, 4):
        assert restore(number).exit_code == 0
        now, then = snapshot(), [*states, states[0]][number - 1]
        assert {name: now[name] for name in then} == then
    assert (releases(), summary()["y"]["model_changes"]) == (list(range(1, 8)), "restored from release 4")


def test_a_restore_brings_back_files_that_were_deleted(here):
    last = three_releases()[-1]
    for path in ("out/sub", "out/.tsadj"):
        shutil.rmtree(path)
    restore(3)
    assert (snapshot()["sub/b.csv"], snapshot()["sub/b.models"]) == (last["sub/b.csv"], last["sub/b.models"])


def test_the_next_night_does_not_undo_a_restore(here):
    states = three_releases()
    restore(2)
    done = night("-q")
    assert (done.exit_code, "y: a restore took back" in done.stderr) == (1, True)
    assert snapshot()["a.csv"] == states[1]["a.csv"]
    tsadj("accept", "out", "y")
    assert (night().exit_code, snapshot()["a.csv"]) == (0, states[2]["a.csv"])


@pytest.mark.parametrize("prunes", [False, True])
def test_nor_does_any_delivery_that_it_took_back_under_any_spec(here, prunes):
    for length in (60, 61, 62):
        write("in/a.dat", many(1, length))
        night()
    restore(1)
    if prunes:
        tsadj("prune", "out", "--keep", 1)
        assert tsadj("history", "out", "s0").stdout.count("# Release") == 1
    for length, status in ((62, "held"), (61, "held"), (63, "ok")):
        write("in/a.dat", many(1, length))
        night("--set", "RSA=4 NPRED=36")
        assert summary()["s0"]["status"] == status


def test_a_restore_takes_back_new_names_new_series_and_new_files(here):
    write("in/a.dat", many(2))
    night()
    before = snapshot()
    write("in/a.dat", many(1) + many(1, first=2))
    write("in/b.dat", many(1, 61, 1) + many(1, first=3))
    night()
    night()
    assert ("b.dat came after" in restore(1).stderr, snapshot()) == (True, before)
    night()
    assert [(row["file"], row["series"]) for row in rows("out/summary.csv") if row["status"] == "ok"] == [
        ("a.dat", "s0")
    ]
    assert (rows("out/b.csv"), Path("out/b.stale").exists()) == ([], True)
    tsadj("accept", "out", "--all")
    assert (night().exit_code, record("b")["title"], record("b")["decisions"][0]["choice"]) == (0, "s1", "kept")


def test_a_restore_brings_back_the_stale_marks_too(here):
    found = []
    for lengths in ((60, 60), (61, 50), (62, 62)):
        write("in/a.dat", many(1, lengths[0]) + many(1, lengths[1], 1))
        night()
        found.append(snapshot())
    for number in (2, 1, 4):
        restore(number)
        assert snapshot() == [*found, found[1]][number - 1]


def test_after_a_restore_the_input_of_that_release_changes_nothing(here):
    for length in (60, 61):
        write("in/a.dat", many(2, length))
        night()
    restore(1)
    before = snapshot(with_times=True)
    write("in/a.dat", many(2))
    assert (night().exit_code, snapshot(with_times=True), releases()) == (0, before, [1, 2, 3])


@pytest.mark.parametrize(("factor", "has_errors"), [(1 + 1e-9, True), (1.001, False)])
def test_an_engine_that_gives_other_figures_still_restores_the_published_ones(here, monkeypatch, factor, has_errors):
    write("in/a.dat", many(2))
    night()
    old, stored = rows("out/a.csv"), model("s1")
    write("in/a.dat", many(2, 61))
    night()
    other = lambda series, spec: adjust(changed(series, factor=factor), spec)  # noqa: E731
    monkeypatch.setattr("tramoseats_cli.batch.outputs.rebuilding.adjust", other)
    done = restore(1)
    new = rows("out/a.csv")
    assert [[row[name] for name in PREDICTORS] for row in new] == [[row[name] for name in PREDICTORS] for row in old]
    assert (done.exit_code, model("s1"), record()["orders"]) == (0, stored, model("s0")["orders"])
    assert (bool(new[0]["sa_se"]), "no standard errors" not in done.stderr) == (has_errors, has_errors)


def test_the_last_outputs_of_another_version_are_kept_whole(here, monkeypatch):
    write("in/a.dat", many(2))
    night()
    before = snapshot()
    write("in/a.dat", many(2, 61))
    monkeypatch.setattr("tramoseats_cli.batch.commands.run.__version__", "99")
    night()
    monkeypatch.setattr("tramoseats_cli.batch.outputs.rebuilding.adjust", None)
    restore(1)
    assert snapshot() == before


@given(st.integers(0, 10**6), st.booleans(), st.integers(-90, 90))
def test_packed_figures_keep_their_twelve_digits(seed, log, power):
    def digits(values):
        return [f"{value:z.12g}" for value in values]

    random = np.random.RandomState(seed)
    halves = (random.randint(10**11, 10**12, 10) + 0.5) * 10.0 ** (power - 12)
    choices = [0.0, np.nan, 1.0, 9.999999999995, *halves, *(random.standard_normal(20) * 10.0**power)]
    columns = {name: random.choice(choices, 30) for name in PREDICTORS}
    data = random.choice(choices, 25)
    again = unpack(
        pack({name: np.array(digits(values), float) for name, values in columns.items()}, data, log), data, log
    )
    for name, values in columns.items():
        assert digits(again[name]) == digits(values)


def test_the_triangle_holds_what_each_release_published(here):
    published = []
    for stop in (120, 121, 122):
        write("in/a.dat", dat(X.window(0, stop), Y))
        night()
        published.append(column("out/a.csv", "trend", f"'{X.title}"))
    done = tsadj("history", "out", X.title, "--column", "trend")
    comments = [line for line in done.stdout.splitlines() if line.startswith("#")]
    triangle = list(csv.DictReader(done.stdout.splitlines()[3:]))
    assert ("provisional outlier AO 2010-02" in comments[2], triangle[-1]["date"]) == (True, "2010-02")
    for number, values in enumerate(published, 1):
        assert [float(row[str(number)]) for row in triangle if row[str(number)]] == values.tolist()
    tsadj("history", "out", "a.dat:y", "-o", "y.csv")
    assert rows("y.csv")[0] == {"date": "1998-Q2", "1": rows("out/a.csv")[146]["sa"]}


@pytest.mark.parametrize(
    "arguments",
    [
        ("history", "out", "z"),
        ("history", "in"),
        ("history", "out", "s0", "--column", "x"),
        ("history", "out", "s0", "-o", "out/a.csv"),
        ("restore", "out", 0),
        ("restore", "none", 1),
    ],
)
def test_unusable_calls_change_nothing(here, arguments):
    write("in/a.dat", many(1))
    night()
    before = snapshot(".")
    assert (tsadj(*arguments).exit_code, snapshot("."), releases()) == (2, before, [1])


def test_pruning_frees_space_and_keeps_the_last_releases_whole(here):
    states = three_releases()
    size = Path("out/history.sqlite").stat().st_size
    assert tsadj("prune", "out", "--keep", 2).stdout == "1 release forgotten.\n"
    assert (releases(), Path("out/history.sqlite").stat().st_size < size) == ([2, 3], True)
    assert "has those from 2 to 3" in restore(1).stderr
    shutil.rmtree("out/sub")
    restore(2)
    assert [snapshot()[name] for name in ("a.csv", "sub/b.csv")] == [states[1][name] for name in ("a.csv", "sub/b.csv")]
    with closing(sqlite3.connect("out/history.sqlite")) as database:
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


@pytest.mark.parametrize(("damage", "message"), [("PRAGMA user_version = 99", "upgrade"), (None, "move it away")])
def test_a_history_that_cannot_be_read_stops_the_night(here, damage, message):
    write("in/a.dat", many(1))
    night()
    before = snapshot()
    if damage:
        with closing(sqlite3.connect("out/history.sqlite")) as database:
            database.execute(damage)
    else:
        write("out/history.sqlite", "not a database, whatever its name")
    write("in/a.dat", many(1, 61))
    done = night()
    assert (done.exit_code, message in done.stderr, snapshot()) == (2, True, before)
    Path("out/history.sqlite").unlink()
    night()
    restore(1)
    assert snapshot() == before


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE vintage SET data = zeroblob(9)",
        "UPDATE vintage SET figures = zeroblob(9)",
        "ALTER TABLE vintage DROP details",
    ],
)
def test_damage_within_the_history_is_an_error_and_no_crash(here, damage):
    tree(3, 2)
    night()
    before = column("out/d2/f.csv", "sa").tolist()
    with closing(sqlite3.connect("out/history.sqlite", isolation_level=None)) as database:
        database.execute(damage)
    tree(3, 2, 61)
    done = night()
    assert (done.exit_code > 0, "history.sqlite" in done.stderr, column("out/d2/f.csv", "sa").tolist()) == (
        True,
        True,
        before,
    )


@pytest.mark.parametrize("has_cache", [True, False])
def test_a_folder_without_a_history_becomes_release_1(here, has_cache):
    """The archive has a simulated input, and what the release with format 1 of the models wrote for it."""
    unzip("before_history.zip")
    if not has_cache:
        shutil.rmtree("out/.tsadj")
    before = snapshot(with_times=True)
    assert (releases(), Path("out/history.sqlite").exists()) == ([1], False)
    if has_cache:
        assert (night().exit_code, snapshot(with_times=True), releases()) == (0, before, [1])
    write("in/a.dat", many(1, first=5))
    write("in/a.csv", table(simulated(0, 50, title="s0"), simulated(1, 61, title="s1")))
    assert (night().exit_code, summary()["s0"]["status"], summary()["s1"]["sa_revision"] != "") == (1, "held", True)
    assert [one["title"] for one in records("out/a.json")] == ["s0", "s1"]
    assert restore(1).exit_code == 0
    now = snapshot()
    for name in before.keys() - {"a.models", "a.csv"}:  # a file's head names the version that put it together
        assert now[name][0].replace(__version__.encode(), b"1.0.0", 1) == before[name][0]
    assert [line.rsplit(b",", 2)[0] for line in now["a.csv"][0].splitlines()] == before["a.csv"][0].splitlines()
    assert {row["benchmarked"] for row in rows("out/a.csv")} == {""}
    original, calendar, adjusted = (column("out/a.csv", name) for name in ("original", "calendar", "calendar_adjusted"))
    assert np.isclose(adjusted, original / np.where(calendar, calendar, 1), rtol=1e-11).all()
    assert now["a.models"][0] == before["a.models"][0].replace(b'"format": 1', b'"format": 2')


def test_a_history_of_format_1_opens_whole(here):
    """The archive has two releases of simulated series, and the CSV file of the first."""
    unzip("history_format1.zip")
    assert (releases(), restore(1).exit_code) == ([1, 2], 0)
    for name in PREDICTORS:
        assert [row[name] for row in rows("out/a.csv")] == [row[name] for row in rows("first.csv")]
    assert ([one["status"] for one in records("out/a.json")], model("s0")["estimated_through"]) == (
        ["ok"] * 2,
        "2004-12",
    )
