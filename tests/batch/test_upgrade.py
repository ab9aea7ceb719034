"""Output folders of released versions. The archives hold simulated series, and stay as they are."""

import re
import shutil
from pathlib import Path

import pytest
from nights import night, releases, snapshot, sql, summary, unzip
from support import rows, tsadj

pytestmark = pytest.mark.usefixtures("here")
# Each archive has these holds, an accepted hold of the series `short`, an acknowledgement and a renamed input.
HELD = {
    "taken": "a restore took back",
    "far": "beyond 5%",
    "dropped": "no longer in the input",
    "food": "published as fuel",
    "fuel": "published as food",
    "g": "its input is no longer there",
}
ARCHIVES = ["folder_1.1.0.zip", "folder_1.2.0.zip"]  # with the history's formats 2 and 3


def batch(*options):
    return night("--plots", "none", *options)


def figures():
    """Return the rows of every series, by file and title."""
    found = {}
    for name in ("a", "sum", "swap", "gone", "old", "new"):
        for row in rows(f"out/{name}.csv"):
            row.pop("calendar_adjusted", None)  # the archives are older than that column
            found.setdefault((name, row["series"]), []).append(row)
    return found


@pytest.mark.parametrize("has_cache", [True, False])
@pytest.mark.parametrize("archive", ARCHIVES)
def test_a_folder_goes_on_with_its_figures_holds_and_acknowledgements(archive, has_cache):
    unzip(archive)
    if not has_cache:
        shutil.rmtree("out/.tsadj", ignore_errors=True)
    before, files, history = figures(), snapshot(with_times=True), Path("out/history.sqlite").read_bytes()
    assert (releases(), batch("--dry-run").exit_code, Path("out/history.sqlite").read_bytes()) == (
        [1, 2, 3, 4],
        1,
        history,
    )
    assert batch().exit_code == 1
    assert {title for title, row in summary().items() if row["error"]} == HELD.keys()
    for title, reason in HELD.items():
        assert reason in summary()[title]["error"]
        assert reason in Path("out", summary()[title]["page"]).read_text()
    assert {key for key, found in figures().items() if found != before[key]} == {("a", "short")}
    untouched = {name: found for name, found in files.items() if re.match(r"(sum|new)\.(?!pages)", name)}
    assert snapshot(with_times=True).items() >= untouched.items()
    assert {title for (title,) in sql("SELECT title FROM hold")} == HELD.keys()
    tsadj("accept", "out", "--all")
    assert (batch().exit_code, summary()["far"]["acknowledged"].startswith("a note")) == (0, True)
    assert (tsadj("restore", "out", 4).exit_code, figures().keys()) == (0, before.keys())
    for key, found in figures().items():
        assert [row["sa"] for row in found] == [row["sa"] for row in before[key]]


def test_the_hold_of_a_restore_that_was_pruned_away_outlasts_the_upgrade():
    unzip(ARCHIVES[0])
    sql("UPDATE release SET command = 'batch'")
    batch()
    assert HELD["taken"] in summary()["taken"]["error"]


def test_an_outdated_table_is_mended_at_the_upgrade():
    unzip(ARCHIVES[0])
    wanted = Path("out/sum.sa.csv").read_bytes()
    Path("out/sum.sa.csv").write_bytes(wanted[:-100])
    batch()
    assert Path("out/sum.sa.csv").read_bytes() == wanted


def test_series_that_shared_a_number_are_separated():
    unzip(ARCHIVES[0])
    sql("UPDATE published SET series = (SELECT series FROM published WHERE title = 'p1') WHERE title = 'r'")
    for command in (batch, lambda: tsadj("restore", "out", 2)):
        command()
        numbers = sql("SELECT series FROM published WHERE until IS NULL AND output IN ('sum', 'new')")
        assert len(set(numbers)) == len(numbers) == 4


@pytest.mark.parametrize("column", ["first", "data_start", "observed"])
def test_damage_to_a_vintage_without_a_seal_is_noticed(column):
    unzip(ARCHIVES[0])
    sql(f"UPDATE vintage SET {column} = {column} - 1 WHERE id IN (SELECT vintage FROM published WHERE until = 2)")
    before, done = snapshot(), tsadj("restore", "out", 1)
    assert (done.exit_code, "is damaged" in done.stderr, snapshot()) == (2, True, before)


def test_a_folder_of_format_4_goes_on_with_its_logbook_and_its_holds():
    """The archive has notes, a signed review, a hold under --hold-jumps and an instruction that was not followed."""
    unzip("folder_1.3.0.zip")
    before, done = rows("out/a.csv"), batch("--quiet")
    assert (done.exit_code, "beyond the limit of 5" in done.stderr, "had no effect" in done.stderr) == (1, True, False)
    assert [row["sa"] for row in rows("out/a.csv")] == [row["sa"] for row in before]
    history = tsadj("history", "out", "x").stdout
    assert all(f"desk1, {words}" in history for words in ("note: the first", "note in the spec: a new", "review: "))
    assert tsadj("restore", "out", 1).exit_code == 0


def test_a_folder_of_format_5_goes_on_from_its_publication_and_its_sdmx_flags():
    """The archive is like that of format 4, with an SDMX input and a publication. A later release has revised x."""
    unzip("folder_1.4.0.zip")
    shutil.rmtree("in")
    assert tsadj("publish", "out", "--label", "next", "--horizon", 2, "--force").exit_code == 0
    first, then = (rows(f"out/publications/{label}/a.sa.csv") for label in ("2009-Q4", "next"))
    assert [old["date"] for old, new in zip(first, then, strict=False) if old["x"] == new["x"]][-1] == "2007-Q4"
    assert rows("out/publications/next/s.sdmx.csv") == rows("out/publications/2009-Q4/s.sdmx.csv")
    assert "desk1" in tsadj("history", "out", "--publications").stdout


def test_a_folder_of_the_released_version_can_be_published_at_once():
    unzip(ARCHIVES[0])
    assert tsadj("publish", "out", "--label", "p", "--force").exit_code == 0
    sample = [row for row in rows("out/sum.csv") if (row["series"], row["forecast"]) == ("total", "0")]
    assert [row["total"] for row in rows("out/publications/p/sum.sa.csv")] == [
        row["benchmarked"] or row["sa"] for row in sample
    ]
