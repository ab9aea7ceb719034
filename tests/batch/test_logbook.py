"""The record of who changed a model and why, and of the instructions that were not followed; on simulated series."""

import html
import json
from pathlib import Path

import pytest
from nights import night, releases, summary
from support import changed, dat, simulated, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
X, Y = changed(simulated(11, 74, title="x"), [(40, 1.3)]), simulated(2, 74, title="y")


@pytest.fixture(autouse=True)
def login(monkeypatch):
    monkeypatch.setenv("LOGNAME", "desk1")


def deliver(block="", *options, stop=72, x=X):
    write("in/a.dat", dat(changed(x, stop=stop), changed(Y, stop=stop)))
    write("in/a.nml", f"$INPUT RSA=3 LAM=0 $ $INPUT SERIES='x' {block} $")
    return night("--plots", "none", *options)


def history(*title):
    return tsadj("history", "out", *title).stdout


def page(title="x"):
    return html.unescape(Path("out", summary()[title]["page"]).read_text())


def test_an_edit_of_the_spec_is_named_with_what_it_changed():
    deliver()
    deliver("NOOUTLIERS='2003-01 2003-12'")
    words = "dropped outlier AO 2003-05; the spec was edited (NOOUTLIERS='2003-01 2003-12' added)"
    assert (summary()["x"]["model_changes"], words in history("x")) == (words, True)
    assert summary()["y"]["updated"] == "0"


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"outliers": []}, "by hand: dropped outlier AO 2003-05"),
        ({"mean": True}, "by hand: mean from no to yes"),
        ({"btheta": [-0.2]}, "by hand: BTH(1) from"),
    ],
)
def test_a_hand_edit_of_the_stored_model_is_named(edit, words):
    deliver("POLICY='fixed' MODEL='(0,1,1)(0,1,1)'")
    stored = json.loads(Path("out/a.models").read_text())
    stored["series"]["x"]["model"] |= edit
    write("out/a.models", json.dumps(stored))
    night("--plots", "none")
    assert (words in summary()["x"]["model_changes"], words in history("x")) == (True, True)


def test_notes_are_kept_with_the_release_and_the_login():
    deliver()
    deliver("OUTLIERS='LS 2004-01' NOTE='a new <survey>'", "--note", "second estimate")
    second = history().splitlines()[3]
    assert second.split()[0] == "2"
    assert all(words in second for words in ("desk1", "x: a new <survey>", "second estimate"))
    for text in (history("x"), page()):
        assert "desk1, note in the spec: a new <survey>" in text and "desk1, note: second estimate" in text
    assert "<survey>" not in Path("out", summary()["x"]["page"]).read_text()
    assert "second estimate" not in history("y")


def test_a_new_note_alone_is_recorded_once_and_computes_nothing():
    deliver("NOTE='first'")
    figures = Path("out/a.csv").read_bytes()
    for note in ("NOTE='second'", "NOTE='second'", ""):
        deliver(note)
        assert (summary()["x"]["updated"], releases(), Path("out/a.csv").read_bytes()) == ("0", [1], figures)
    notes = [line.split("note in the spec: ")[1] for line in history("x").splitlines() if line.startswith("#  ")]
    assert notes == ["first", "second", "it was taken out"]


def test_a_dry_run_records_nothing():
    deliver()
    before = Path("out/history.sqlite").read_bytes()
    deliver("NOTE='a trial'", "--dry-run", "--note", "a trial", stop=73)
    assert "a trial" not in history() + history("x")
    assert Path("out/history.sqlite").read_bytes() == before


def test_acknowledgements_and_acceptances_outlast_a_restore_and_a_pruning():
    deliver("", "--note", "the first night")
    deliver(stop=73, x=changed(X, [(72, 1.5)]))
    tsadj("acknowledge", "out", "x", "--flag", "data", "--note", "a fair")
    deliver(stop=73, x=changed(X, [(72, 1.5)]))
    assert "a fair" in page() and "This series needs no look" in page()
    deliver(stop=74, x=changed(X, [(72, 1.5), (73, 10)]))
    tsadj("accept", "out", "x")
    tsadj("restore", "out", 1)
    tsadj("prune", "out", "--keep", 1)
    assert (len(releases()), "the first night" in history()) == (1, True)
    assert all(words in history("x") for words in ("desk1, acknowledged:", "a fair", "desk1, hold accepted:"))


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("OUTLIERS='LS 2020-03'", "LS 2020-03 is outside the sample"),
        ("P=2", "MODEL='(2,1,1)(0,1,1)' would give the orders"),
        ("OUTLIER='LS 2004-01'", "OUTLIER"),
        ("$ $INPUT SERIES='z' VA=3", "matches no series"),
        ("GUARD=1 POLICY='concurrent'", "GUARD=1 had no effect"),
        ("GUARD=1 INT2='2004-12'", "GUARD=1 had no effect"),
        ("GUARD=0 POLICY='current'", "GUARD=0 had no effect"),
        ("$ $AGGREGATE TITLE='t' OF='x','y' $ $INPUT SERIES='t' OUTLIERS='LS 2004-01'", "an indirect aggregate"),
    ],
)
def test_an_instruction_that_was_not_followed_is_mailed_once_and_stays_on_the_page(block, words):
    deliver()
    for option, stop, is_printed in (("--digest", 72, True), ("--quiet", 73, False), ("--jobs=1", 73, True)):
        done = deliver(block, option, stop=stop)
        top = html.unescape(Path("out/index.html").read_text()).partition('<div class="counts">')[0]
        assert (done.exit_code, words in done.output, words in top) == (0, is_printed, True)
    deliver(stop=73)
    assert "were not followed" not in Path("out/index.html").read_text()


@pytest.mark.parametrize(
    ("name", "words"), [("a.nml", "only OUTLIERS starts from RSA=0"), ("a.dat.nml", "the spec has no effect")]
)
def test_a_spec_file_that_does_not_do_what_it_seems_to_is_mailed(name, words):
    write("in/a.dat", dat(X))
    write(f"in/{name}", "$INPUT OUTLIERS='LS 2004-01' NOTE='a new survey' $")
    assert words in night("--digest").stdout


@pytest.mark.parametrize("policy", ["guarded", "fixed", "current"])
def test_a_given_outlier_is_named_when_its_date_comes_and_when_it_goes(policy):
    named = []
    for stop, given in ((72, "LS 2006-01"), (73, "LS 2006-01"), (74, "LS 2006-01"), (74, "")):
        deliver(f"POLICY='{policy}' OUTLIERS='{given}'", stop=stop)
        named.append([change for change in summary()["x"]["model_changes"].split("; ") if "given" in change])
    assert named == [[], ["given outlier LS 2006-01"], [], ["no longer given outlier LS 2006-01"]]


def test_the_morning_page_counts_the_series_without_a_guard():
    deliver("RSA=0")
    assert "1 series without a guard" in Path("out/index.html").read_text()
    assert [summary()[title]["guard"] for title in "xy"] == ["0", "1"]
    deliver("RSA=0 GUARD=1")
    assert "series without a guard" not in Path("out/index.html").read_text()
