"""`tsadj publish`, on simulated series. Its tables are checked against NAME.csv with pandas."""

import hashlib
import html
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from nights import night, releases, snapshot, summary
from pandas.testing import assert_frame_equal
from support import changed, rows, simulated, table, tsadj, write

from tramoseats_cli import Series
from tramoseats_cli.batch.publishing.folder import PublicationFolder
from tramoseats_cli.errors import OutputError

pytestmark = pytest.mark.usefixtures("here")
SERIES = {title: simulated(seed, 100, title=title) for seed, title in enumerate(("x", "y", "=z"))}  # from 2000-01
SPEC = "$INPUT LAM=0 IMEAN=0 ITRAD=1 $ $AGGREGATE TITLE='total' OF='x','y' WEIGHTS=0.4,0.6 $"
TABLES = ["original", "calendar_adjusted", "sa", "trend", "sa_growth", "sa_yoy", "revisions", "contributions"]


def deliver(stop, spec=SPEC, *options, **others):
    every = filter(None, (SERIES | others).values())
    write("in/a.csv", table(*[changed(series, stop=stop) for series in every]))
    write("in/a.nml", spec)
    return night("--jobs", 1, *options)


def publish(label, *options):
    return tsadj("publish", "out", "--label", label, *options)


def published(label, name):
    return pandas.read_csv(f"out/publications/{label}/a.{name}.csv", index_col="date")


def released(column):
    long = pandas.read_csv("out/a.csv").query("forecast == 0")
    wide = long.pivot(index="date", columns="series", values=column)
    return wide[long["series"].unique()].rename_axis(columns=None)


def report(label):
    return html.unescape(Path(f"out/publications/{label}/quality.html").read_text())


def assert_close(found, expected):
    assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9, atol=1e-8)


def test_a_publication_has_the_figures_of_the_release_and_needs_neither_input_nor_estimation(monkeypatch):
    monkeypatch.setenv("LOGNAME", "desk1")
    deliver(84)
    shutil.rmtree("in")
    monkeypatch.setattr("tramoseats_cli.batch.outputs.current.rebuild", None)
    before = snapshot(with_times=True)
    assert publish("2006-12", "--note", "a <first> estimate").exit_code == 0
    for name in ("original", "calendar_adjusted", "sa", "trend"):
        assert_frame_equal(published("2006-12", name), released(name), check_exact=True)
    sa = released("sa")
    assert_close(published("2006-12", "sa_growth"), 100 * (sa / sa.shift(1) - 1))
    assert_close(published("2006-12", "sa_yoy"), 100 * (sa / sa.shift(12) - 1))
    assert published("2006-12", "revisions").isna().all(axis=None)
    assert (releases(), snapshot(with_times=True).items() >= before.items()) == ([1], True)

    folder = Path("out/publications/2006-12")
    manifest = json.loads((folder / "manifest.json").read_text())
    files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}
    assert files.keys() == {*[f"a.{name}.csv" for name in TABLES], "quality.html", "diagnostics.csv", "manifest.json"}
    assert {name: one["sha256"] for name, one in manifest["files"].items()} | {
        "manifest.json": files["manifest.json"]
    } == files
    assert (manifest["release"], manifest["login"], "numpy" in manifest["versions"]) == (1, "desk1", True)
    assert "a <first> estimate" in report("2006-12") and "<first>" not in (folder / "quality.html").read_text()
    assert [row["series"] for row in rows(folder / "diagnostics.csv")] == ["x", "y", "'=z", "total"]


def test_deleted_outputs_give_the_same_publication():
    deliver(84)
    publish("one")
    for suffix in ("csv", "json"):
        Path(f"out/a.{suffix}").unlink()
    publish("two")
    assert_frame_equal(published("two", "calendar_adjusted"), published("one", "calendar_adjusted"), check_exact=True)


@pytest.mark.parametrize("approach", ["INDIRECT", "DIRECT", "RECONCILED"])
def test_the_benchmarked_series_is_published_and_contributions_sum_to_the_growth(approach):
    deliver(84, f"$INPUT LAM=0 IMEAN=0 $ $AGGREGATE TITLE='total' OF='x','y' WEIGHTS=2,-0.5 APPROACH='{approach}' $")
    publish("p")
    sa, contributions = published("p", "sa"), published("p", "contributions")
    assert_frame_equal(sa, released("benchmarked").fillna(released("sa")), check_exact=True)
    assert ("total: discrepancy" in contributions) == (approach == "DIRECT")
    assert np.allclose(contributions["total: y"][1:], (-50 * sa["y"].diff() / sa["total"].shift())[1:])
    assert np.allclose(contributions.sum(axis=1)[1:], published("p", "sa_growth")["total"][1:], atol=1e-6)


def test_a_series_that_touches_zero_gets_differences_and_a_warning():
    balance = Series(SERIES["y"].values - 100, (2000, 1), 12, "y")
    deliver(84, "$INPUT LAM=1 IMEAN=0 $", y=balance)
    assert "touch zero: y\n" in publish("p").stderr
    assert np.allclose(published("p", "sa_yoy")["y"][12:], released("sa")["y"].diff(12)[12:])


def test_revisions_are_against_the_last_publication_and_not_the_last_trial():
    deliver(84)
    publish("first")
    first = released("sa")
    deliver(85, SPEC + " $INPUT SERIES='y' OUTLIERS='LS 2003-01' $")  # a trial, which is undone
    deliver(86, SPEC + " $INPUT SERIES='x' OUTLIERS='AO 2004-01' NOTE='a strike' $")
    expected = 100 * (released("sa") / first - 1)
    largest = max(expected["x"].dropna(), key=abs)
    assert float(summary()["x"]["publication_revision"]) == pytest.approx(largest)
    assert "Revised since publication first" in Path("out/index.html").read_text()
    assert "Revisions of the SA series since publication first" in Path("out", summary()["x"]["page"]).read_text()
    publish("second")
    assert_close(published("second", "revisions"), expected)
    assert all(words in report("second") for words in ("given outlier AO 2004-01", "a strike", f"{largest:+.2f}"))
    assert "LS 2003-01" not in report("second")
    night()
    assert summary()["x"]["publication_revision"] == ""


def test_a_restore_shows_its_revisions_against_the_publication_and_gives_its_pages_back():
    deliver(84)
    publish("first")
    deliver(85)
    deliver(86)
    page = Path("out", summary()["x"]["page"]).read_bytes()
    deliver(87)
    publish("second")
    second = released("sa")
    tsadj("restore", "out", 3, "--jobs", 1)
    largest = max((100 * (released("sa") / second - 1))["x"].dropna(), key=abs)
    assert float(summary()["x"]["publication_revision"]) == pytest.approx(largest)
    assert Path("out", summary()["x"]["page"]).read_bytes() == page


@pytest.mark.parametrize("trouble", ["held", "failed", "never read"])
def test_it_refuses_while_anything_is_held_or_failed_unless_forced(trouble):
    deliver(84)
    if trouble == "never read":
        write("in/b.csv", "Service unavailable\n")
    z = {"held": changed(SERIES["=z"], stop=70), "failed": changed(SERIES["=z"], [(5, -1)])}.get(trouble, SERIES["=z"])
    deliver(85, **{"=z": z, "x": changed(SERIES["x"], [(84, 1.4)])})
    done = publish("p")
    assert (done.exit_code, Path("out/publications").exists()) == (1, False)
    assert done.stderr.index("to look at: a.csv: x") < done.stderr.index("b.csv" if trouble == "never read" else "=z")
    assert (publish("p", "--force").exit_code, "Published by force" in report("p")) == (0, True)
    assert_frame_equal(published("p", "sa"), released("sa"), check_exact=True)


def test_a_late_series_is_listed_and_published():
    deliver(84)
    deliver(85, **{"=z": changed(SERIES["=z"], stop=84)})
    done = publish("p")
    assert (done.exit_code, done.stderr.startswith("tsadj: a.csv: =z: late")) == (0, True)


@pytest.mark.parametrize("label", ["p", "P", "..", "a/b", "a\\b", ".hidden", "nul", "p.", "", "x" * 81])
def test_a_label_is_never_overwritten_and_names_a_plain_folder(label):
    deliver(48)
    publish("p")
    before = snapshot()
    assert (publish(label).exit_code, snapshot()) == (2, before)


def test_a_publication_is_whole_or_not_there(monkeypatch):
    def fail(*_):
        raise OutputError("No space left on device")

    deliver(48)
    with monkeypatch.context() as patch:
        patch.setattr(PublicationFolder, "write_manifest", fail)
        assert (publish("p").exit_code, Path("out/publications").exists()) == (2, False)
    with monkeypatch.context() as patch:
        patch.setattr(PublicationFolder, "reveal", fail)  # as if it were killed once the history has it
        assert (publish("p").exit_code, Path("out/publications/p").exists()) == (2, False)
    night()
    assert "there is a publication" in publish("p").stderr
    assert [path.name for path in Path("out/publications").iterdir()] == ["p"]
    assert_frame_equal(published("p", "sa"), released("sa"), check_exact=True)


def test_a_pruning_keeps_publications_and_the_history_lists_them():
    figures = {}
    for stop in range(80, 86):
        deliver(stop)
        if stop in (81, 83):
            publish(f"m{stop}")
            figures[f"m{stop}"] = released("sa")
    assert (tsadj("prune", "out", "--keep", 1).stdout, releases()) == ("3 releases forgotten.\n", [2, 4, 6])
    assert [line.split()[:2] for line in tsadj("history", "out", "--publications").stdout.splitlines()[2:]] == [
        ["m81", "2"],
        ["m83", "4"],
    ]
    tsadj("history", "out", "x", "--publications", "-o", "triangle.csv")
    expected = pandas.DataFrame({label: sa["x"] for label, sa in figures.items()})
    assert_close(pandas.read_csv("triangle.csv", index_col="date"), expected)
    for release, label in ((2, "m81"), (4, "m83")):
        assert tsadj("restore", "out", release, "--jobs", 1).exit_code == 0
        assert_frame_equal(released("sa"), figures[label], check_exact=True)


@pytest.mark.parametrize(("revised", "date"), [([], "2005-01"), ([(70, 1.01)], "2003-01")])
def test_the_horizon_keeps_older_figures_for_the_whole_input(revised, date):
    """The first new observation is 2007-01, and the revised one is 2005-11."""
    deliver(84)
    publish("first")
    further = " $AGGREGATE TITLE='new total' OF='x','y' $"
    deliver(85, SPEC + further, **{"=z": changed(SERIES["=z"], revised)})
    assert publish("second", "--horizon", 2).exit_code == 0
    for name in ("calendar_adjusted", "sa", "trend"):
        now, first = published("second", name), published("first", name)
        assert np.allclose(now.pop("new total"), now["x"] + now["y"], rtol=1e-10)
        expected = pandas.concat([first[first.index < date], released(name).loc[date:, list(first)]])
        assert_frame_equal(now, expected, check_exact=True)
    sa = published("second", "sa")
    assert_close(published("second", "sa_growth"), 100 * (sa / sa.shift(1) - 1))
    steps = (100 * (released("sa") / sa - 1))[sa.index < date].iloc[-1].drop("new total")
    assert f"{max(steps, key=abs):+.3f}" in report("second") and f"the start of {date[:4]}" in report("second")

    deliver(86, SPEC + further, **{"=z": changed(SERIES["=z"], revised)})
    publish("third", "--horizon", 2)
    assert_frame_equal(published("third", "sa").loc[:"2004-12"], sa.loc[:"2004-12"], check_exact=True)


def test_the_base_year_gets_the_originals_mean_and_totals_still_add_up():
    deliver(84)
    assert publish("p", "--base-year", 2005).exit_code == 0
    for name in ("calendar_adjusted", "sa", "trend"):
        scaled = published("p", name)
        assert np.allclose(scaled["2005":"2006"].mean(), released("original")["2005":"2006"].mean(), rtol=1e-10)
        assert np.ptp(scaled["x"] / released(name)["x"]) < 1e-10
        assert np.allclose(scaled["total"], 0.4 * scaled["x"] + 0.6 * scaled["y"], rtol=1e-10)
    assert_frame_equal(published("p", "original"), released("original"), check_exact=True)


def test_a_balance_of_scaled_parts_is_still_their_difference():
    deliver(84, "$INPUT LAM=1 IMEAN=0 $ $AGGREGATE TITLE='net' OF='x','y' WEIGHTS=1,-1 $")
    done, sa = publish("p", "--base-year", 2005), published("p", "sa")
    assert (sa["net"].min() < 0, "not scaled" in done.stderr) == (True, False)
    assert np.allclose(sa["net"], sa["x"] - sa["y"], atol=1e-8)


def test_kept_figures_that_do_not_add_up_are_a_warning():
    for stop, approach in ((84, "DIRECT"), (85, "RECONCILED")):
        deliver(stop, f"$INPUT LAM=0 IMEAN=0 $ $AGGREGATE TITLE='total' OF='x','y' APPROACH='{approach}' $")
        done = publish(approach, "--horizon", 1)
    assert "do not add up for these aggregates: total" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--base-year", 2007], "lack a part of 2007"), (["--horizon", 2, "--base-year", 2005], "had no --base-year")],
)
def test_options_that_would_give_wrong_figures_are_refused(options, words):
    deliver(85)
    publish("first")
    done = publish("second", *options)
    assert (done.exit_code, words in done.stderr, len(list(Path("out/publications").iterdir()))) == (2, True, 1)


def test_a_history_that_lacks_a_publication_keeps_no_figures_from_another():
    deliver(48)
    older = Path("out/history.sqlite").read_bytes()
    publish("first")
    write("out/history.sqlite", older)
    assert "the history lacks the publications first" in publish("second", "--horizon", 1).stderr
    assert "no revision is measured against first" in publish("second").stderr


def test_the_workbook_has_every_table_and_no_formula():
    deliver(48)
    publish("text")
    publish("book", "--table-format", "xlsx")
    path = "out/publications/book/a.xlsx"
    sheets = pandas.read_excel(path, sheet_name=None, index_col=0, engine="openpyxl")
    assert (list(sheets), list(Path(path).parent.glob("a.*"))) == (TABLES, [Path(path)])
    assert_close(sheets["sa_growth"].rename(columns={"=z": "'=z"}), published("text", "sa_growth"))
    for name, status in (("trend", 0), ("benchmarked", 0), ("irregular", 2)):
        assert tsadj("diff", path, "out/a.csv", "--column", name, "--tolerance", 0).exit_code == status
    sheet = openpyxl.load_workbook(path)["sa"]
    assert (sheet["D1"].data_type, sheet["D1"].font.bold, sheet["B2"].number_format) == ("s", True, "#,##0.00")


def test_a_batch_writes_nothing_into_a_publication():
    deliver(48)
    publish("p")
    before = snapshot("out/publications")
    write("in/publications/p/diagnostics.csv", table(SERIES["x"]))
    assert (night().exit_code, snapshot("out/publications")) == (2, before)
