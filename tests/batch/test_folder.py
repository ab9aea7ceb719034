"""The output folder as a whole: its history is the only truth, and is tested before it is believed."""

import errno
import fcntl
import os
import shutil
import sqlite3
import stat
import unicodedata
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from nights import many, night, record, releases, snapshot, sql, summary
from support import rows, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
HISTORY = Path("out/history.sqlite")


def two_releases(*options):
    """Return a copy of the output folder as it was after the first."""
    write("in/a.dat", many(2))
    night(*options)
    shutil.copytree("out", "first")
    write("in/a.dat", many(2, 61))
    night(*options)
    return Path("first")


@pytest.mark.parametrize("accident", ["deleted", "cut", "older"])
def test_every_output_is_written_again_without_a_release(accident):
    first = two_releases("--table", "sa", "--cruncher-csv", "list")
    before = snapshot()
    for name in before.keys() - ({"a.models"} if accident != "deleted" else set()):
        path = Path("out", name)
        if accident == "deleted":
            path.unlink()
        else:
            path.write_bytes(path.read_bytes()[:200] if accident == "cut" else (first / name).read_bytes())
        assert (night().exit_code, snapshot()) == (0, before), name
    assert releases() == [1, 2]


def test_a_night_with_nothing_to_do_leaves_even_the_history_alone():
    two_releases()
    before = HISTORY.read_bytes(), snapshot(with_times=True)
    shutil.rmtree("out/.tsadj")
    assert (night().exit_code, (HISTORY.read_bytes(), snapshot(with_times=True))) == (0, before)


def test_an_output_that_cannot_be_written_again_gives_exit_status_2():
    two_releases("--table", "sa")
    Path("out/a.sa.csv").unlink()
    Path("out/a.sa.csv").mkdir()
    assert (night().exit_code, "a.sa.csv" in Path("out/a.stale").read_text(), summary()["s0"]["stale"]) == (
        2,
        True,
        "1",
    )


def test_drop_tables_ends_the_tables_that_are_no_longer_asked_for():
    two_releases("--table", "sa,trend", "--cruncher-csv")
    night("--table", "sa", "--drop-tables")
    night()
    assert {name for name in snapshot() if name.endswith(".csv")} == {"a.csv", "a.sa.csv"}


def test_recompute_takes_the_unchanged_series_too():
    two_releases()
    assert ("2 computed" in night("--recompute").stdout, record()["decisions"][0]["choice"]) == (True, "kept")


def edit_the_first_model():
    write("out/a.models", Path("out/a.models").read_text().replace('"log": true', '"log": false', 1))


@pytest.mark.parametrize("is_deleted", [False, True])
def test_an_edit_of_the_models_file_is_named_and_outlasts_a_hold_unless_the_file_is_deleted(is_deleted):
    two_releases()
    edit_the_first_model()
    write("in/a.dat", many(2, 50))
    night()
    if is_deleted:
        Path("out/a.models").unlink()
    write("in/a.dat", many(2, 61))
    night()
    assert record()["log"] == is_deleted
    assert ("its model was edited in a.models" in summary()["s0"]["model_changes"]) != is_deleted


def test_an_edit_of_the_models_file_goes_with_a_renamed_input():
    two_releases()
    edit_the_first_model()
    Path("in/a.dat").rename("in/b.dat")
    assert (night().exit_code, record("b")["log"]) == (0, False)


@contextmanager
def unwritable(name):
    """A directory takes the place of an output."""
    path = Path("out", name)
    path.unlink(missing_ok=True)
    path.mkdir()
    yield
    path.rmdir()


def test_a_new_input_and_a_moved_series_wait_in_the_history_for_files_that_cannot_be_written():
    two_releases()
    write("in/a.dat", many(1, 61))
    write("in/b.dat", many(2, 62, 1))
    shutil.copytree("out", "clean")
    tsadj("batch", "in", "-o", "clean")
    with unwritable("b.json"):
        assert (night().exit_code, summary()["s1"]["status"]) == (2, "failed")
    assert (night().exit_code, snapshot(), releases()) == (0, snapshot("clean"), [1, 2, 3])


def test_a_hold_and_a_restore_count_although_their_files_could_not_be_written():
    first = two_releases()
    write("in/a.dat", many(2, 62))
    with unwritable("a.out"):
        assert night("--hold-above", 0).exit_code == 2
    assert (night().exit_code, summary()["s0"]["status"]) == (1, "held")
    write("in/a.dat", many(2, 61))
    with unwritable("a.out"):
        assert tsadj("restore", "out", 1).exit_code == 2
    assert (night().exit_code, Path("out/a.csv").read_bytes()) == (1, (first / "a.csv").read_bytes())


def test_a_copy_of_the_history_that_lacks_a_hold_is_noticed():
    two_releases()
    copy = HISTORY.read_bytes()
    write("in/a.dat", many(2, 62))
    night("--hold-above", 0)
    HISTORY.write_bytes(copy)
    done = night()
    assert (done.exit_code, "older than the outputs" in done.stderr, record()["end"]) == (2, True, "2005-01")
    Path("out/index.html").unlink()
    assert night().exit_code == 0


@pytest.mark.parametrize(
    "command", [("batch", "in", "-o", "out"), ("batch", "in", "-o", "out", "--dry-run"), ("restore", "out", 1)]
)
@pytest.mark.parametrize(
    ("accident", "message"),
    [
        (lambda first: HISTORY.write_bytes(b""), "is empty"),
        (lambda first: HISTORY.write_bytes(HISTORY.read_bytes()[:-3000]), "is damaged"),
        (lambda first: sql("UPDATE vintage SET first = first + 1"), "is damaged"),
        (lambda first: sql("UPDATE state SET state = replace(state, 'Good', 'Bad')"), "is damaged"),
        (lambda first: sql("DELETE FROM state WHERE title = 's1'"), "is damaged"),
        (lambda first: sql("UPDATE output SET input = 'b.dat'"), "is damaged"),
        (lambda first: shutil.copy(first / HISTORY.name, HISTORY), "older than the outputs"),
        (lambda first: shutil.copy(first / HISTORY.name, HISTORY) and Path("out/index.html").unlink(), "of release 2"),
    ],
)
def test_a_history_that_cannot_be_believed_publishes_nothing_and_names_the_way_out(command, accident, message):
    accident(two_releases())
    before = snapshot()
    write("in/a.dat", many(2, 62))
    done = tsadj(*command)
    assert (done.exit_code, message in done.stderr, "move it away" in done.stderr, snapshot()) == (
        2,
        True,
        True,
        before,
    )


@pytest.mark.parametrize(
    "damage", ["UPDATE vintage SET data_start = 1 WHERE id = 1", "UPDATE published SET vintage = 2 WHERE vintage = 1"]
)
def test_a_damaged_release_is_not_restored(damage):
    two_releases()
    before = snapshot()
    sql(damage)
    assert (tsadj("restore", "out", 1).exit_code, snapshot()) == (2, before)


def test_a_history_that_is_started_anew_keeps_the_numbering_the_figures_and_the_holds():
    two_releases("--table", "sa")
    write("in/a.dat", many(2, 62))
    night()
    tsadj("restore", "out", 2)
    night()
    before = Path("out/a.sa.csv").read_bytes()
    HISTORY.unlink()
    done = night("--quiet")
    assert (done.exit_code, "had no history" in done.stderr, releases()) == (1, True, [4])
    assert (night().exit_code, Path("out/a.sa.csv").read_bytes()) == (1, before)
    tsadj("accept", "out", "--all")
    assert (night().exit_code, releases(), record()["end"]) == (0, [4, 5], "2005-02")


def test_a_held_title_without_figures_stays_held_in_a_history_that_is_started_anew():
    two_releases()
    Path("in/a.dat").rename("in/b.dat")
    write("in/b.nml", "RSA=3 LAM=1")
    night()
    HISTORY.unlink()
    assert (night().exit_code, rows("out/b.csv")) == (1, [])


def test_a_reader_that_holds_the_history_ends_the_night_with_one_message():
    two_releases()
    write("in/a.dat", many(2, 62))
    write("in/b.dat", many(1, first=5))
    before = snapshot()
    with closing(sqlite3.connect(HISTORY, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM release").fetchall()
        done = night()
    assert (done.exit_code, done.stderr.count("\n"), "is locked" in done.stderr, snapshot()) == (2, 1, True, before)


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_gets_a_clear_error(monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    write("in/a.dat", many(1))
    monkeypatch.setattr(fcntl, "flock", refuse)
    done = night()
    assert (done.exit_code, "cannot lock files" in done.stderr, snapshot()) == (2, True, {})


@pytest.mark.parametrize(("umask", "is_writable"), [(0o002, True), (0o022, False)])
def test_the_umask_decides_whether_the_group_may_write(umask, is_writable):
    write("in/a.dat", many(1))
    former = os.umask(umask)
    try:
        night()
    finally:
        os.umask(former)
    assert {bool(path.stat().st_mode & stat.S_IWGRP) for path in Path("out").rglob("*")} == {is_writable}


def test_file_names_are_compared_in_their_composed_form():
    composed, apart = "caf\N{LATIN SMALL LETTER E WITH ACUTE}", "cafe\N{COMBINING ACUTE ACCENT}"
    assert unicodedata.normalize("NFC", apart) == composed
    write(f"in/{apart}.dat", many(1))
    write(f"in/{composed}.nml", f"$INPUT P=2 IREG=1 $\n$REG IUSER=-1 $\nx_{composed}.dat")
    write(f"in/x_{apart}.dat", "\n".join(str(i * i % 7) for i in range(100)))
    assert (night().exit_code, record(apart)["orders"][0], len(summary())) == (0, 2, 1)
    Path(f"in/{apart}.dat").rename(f"in/{composed}.dat")
    assert (night().exit_code, releases(), Path(f"out/{composed}.csv").exists()) == (0, [1], False)
    assert tsadj("history", "out", f"{apart}.dat:s0").exit_code == 0
    write(f"in/{apart}.dat", many(1, 61))
    done = night()
    assert (done.exit_code, "remove one" in done.stderr, Path(f"out/{apart}.stale").exists()) == (1, True, True)
