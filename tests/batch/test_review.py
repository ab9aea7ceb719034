"""`tsadj review`, and the signing of its sheet; on simulated series."""

import csv
import html
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from nights import model, night, releases, snapshot, summary
from numpy.testing import assert_allclose, assert_array_equal
from support import changed, column, rows, simulated, table, tsadj, write

from tramoseats_cli import Spec, adjust

SHEET = "out/review/review.csv"
SPEC = "$INPUT RSA=3 LAM=0 MODEL='(0,1,1)(0,1,1)' VA=4 REVIEW=0 POLICY='parameters' $"
# The policy searches no outliers, so the stored models of the first two miss one that a fresh model finds.
SERIES = {
    "007": changed(simulated(11, 98, title="007"), [(80, 1.2)]),
    "caffè": changed(simulated(2, 98, title="caffè"), [(85, 1.6)]),
    "=calm": simulated(5, 98, title="=calm"),
}


def deliver(stop, spec=SPEC, **others):
    write("in/a.csv", table(*[changed(series, stop=stop) for series in (SERIES | others).values()]))
    write("in/a.nml", spec)


def review(*options):
    return tsadj("review", "in", "-o", "out", "--jobs", 1, *options)


def sa(title):
    return column("out/a.csv", "sa", title)


def afresh(title):
    return adjust(changed(SERIES[title], stop=96), Spec(RSA=3, LAM=0, MODEL="(0,1,1)(0,1,1)", VA=4))


def save(decided, path="sheet.csv", encoding="utf-8", **dialect):
    with Path(path).open("w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(decided[0]), **dialect)
        writer.writeheader()
        writer.writerows(decided)
    return path


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("reviewed"))
        for stop in (72, 96):
            deliver(stop)
            night("--jobs", 1)
        review()
        return Path.cwd()


@pytest.fixture(autouse=True)
def reviewed(template, here, monkeypatch):
    monkeypatch.setenv("LOGNAME", "desk1")
    shutil.copytree(template, here, dirs_exist_ok=True)


def test_a_review_changes_nothing_but_its_own_files():
    shutil.rmtree("out/review")
    before = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    assert review().exit_code == 0
    after = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    assert {path: content for path, content in after.items() if "review" not in path.parts} == before


def test_the_sheet_has_the_largest_effect_first_and_the_figures_of_a_plain_run():
    sheet = rows(SHEET)
    assert [(row["series"], row["decision"]) for row in sheet] == [
        ("caffè", "adopt"),
        ("007", "adopt"),
        ("'=calm", "keep"),
    ]
    fresh, current = afresh("caffè"), sa("caffè")
    levels = 100 * (fresh.sa / current - 1)
    growth = 100 * (fresh.sa[1:] / fresh.sa[:-1] - current[1:] / current[:-1])[-12:]
    for name, revisions in (("level_revision", levels), ("growth_revision", growth)):
        assert float(sheet[0][name]) == pytest.approx(max(revisions, key=abs), abs=1e-3)
    assert (sheet[0]["current_outliers"], sheet[0]["fresh_outliers"]) == ("none", "AO 2007-02")
    assert float(sheet[0]["fresh_bic"]) == pytest.approx(fresh.regarima.fit.bic, abs=1e-4)


def test_the_page_draws_both_series_of_each_model_that_differs(browser, here):
    browser.get((here / "out/review/index.html").as_uri())
    text = browser.find_element("tag name", "body").text
    assert text.index("caffè") < text.index("007") and rows(SHEET)[0]["reason"] in text
    chart = browser.find_element("css selector", "figure")
    browser.execute_script("arguments[0].scrollIntoView()", chart)
    assert all(word in chart.text.lower() for word in ("current", "fresh"))
    assert browser.get_log("browser") == []


def test_signing_makes_a_release_from_which_the_nights_go_on():
    before, sheet = {title: sa(title) for title in ("007", "'=calm")}, rows(SHEET)
    sheet[0]["note"], sheet[1]["decision"] = "a strike, in February", "keep"
    done = review("--apply", save(sheet), "--note", "review of 2007")
    assert (done.exit_code, releases()) == (0, [1, 2, 3])
    assert_allclose(sa("caffè"), afresh("caffè").sa, rtol=1e-9)
    for title, figures in before.items():
        assert_array_equal(sa(title), figures)
    document = html.unescape(Path("out/review/release-3.html").read_text())
    assert all(words in document for words in ("desk1", "review of 2007", "a strike", "new outlier AO 2007-02", "007"))
    assert "desk1, review: a fresh model is adopted: a strike, in February" in tsadj("history", "out", "caffè").stdout
    assert "desk1, review: the model is kept" in tsadj("history", "out", "007").stdout

    signed = snapshot(with_times=True)
    night()
    assert (snapshot(with_times=True), releases()) == (signed, [1, 2, 3])
    deliver(97)
    night()
    assert (summary()["caffè"]["policy"], summary()["caffè"]["model_changes"]) == ("parameters", "")
    assert [one["date"] for one in model("caffè")["outliers"]] == ["2007-02"]


def test_a_restore_takes_a_review_back():
    before = sa("caffè")
    review("--apply", SHEET)
    tsadj("restore", "out", 2)
    assert night().exit_code == 0
    assert_array_equal(sa("caffè"), before)


def as_workbook(sheet):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    book.active = book.create_sheet()
    for cells in [list(sheet[0]), *[row.values() for row in sheet]]:
        book.active.append([7 if cell == "007" else cell for cell in cells])
    book.save("sheet.xlsx")
    return "sheet.xlsx"


SPREADSHEETS = {
    "semicolons in a code page": lambda sheet: save(sheet, encoding="cp1252", delimiter=";"),
    "tabs in UTF-16": lambda sheet: save(sheet, encoding="utf-16", delimiter="\t"),
    "all in quotes, with a BOM": lambda sheet: save(sheet, encoding="utf-8-sig", quoting=csv.QUOTE_ALL),
    "a title as a number": lambda sheet: save([row | {"series": row["series"].lstrip("0'")} for row in sheet]),
    "sorted, in capitals": lambda sheet: save([row | {"decision": row["decision"].upper()} for row in sheet[::-1]]),
    "three columns": lambda sheet: save([{key: row[key] for key in ("decision", "series", "file")} for row in sheet]),
    "a workbook": as_workbook,
}


@pytest.mark.parametrize("saved", SPREADSHEETS)
def test_the_sheet_is_read_as_a_spreadsheet_saves_it(saved):
    done = review("--apply", SPREADSHEETS[saved](rows(SHEET)))
    assert (done.exit_code, done.stdout.startswith("2 adopted and 1 kept")) == (0, True)


@pytest.mark.parametrize("has_batch_run", [False, True])
@pytest.mark.parametrize("what", ["data", "spec"])
def test_a_row_whose_input_has_changed_is_refused_and_the_others_are_carried_out(what, has_batch_run):
    if what == "data":
        deliver(96, caffè=changed(SERIES["caffè"], [(90, 1.01)]))
    else:
        deliver(96, SPEC + " $INPUT SERIES='caffè' IMEAN=1 $")
    if has_batch_run:
        night()
    before, done = sa("caffè"), review("--apply", SHEET)
    assert (done.exit_code, "review.csv, line 2: caffè: its data, its spec" in done.stderr) == (1, True)
    assert done.stdout.startswith("1 adopted and 1 kept")
    assert_array_equal(sa("caffè"), before)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda sheet: [*sheet[:2], sheet[2] | {"decision": "maybe"}], "line 4: the decision on"),
        (lambda sheet: [*sheet, sheet[0] | {"decision": "keep"}], "has a row already, in line 2"),
        (lambda sheet: [sheet[0] | {"fingerprint": sheet[2]["fingerprint"]}, sheet[2] | {"series": "caffè"}], "line"),
        (lambda sheet: [{"title": row["series"]} for row in sheet], "not the sheet of a review"),
    ],
)
def test_a_faulty_sheet_changes_nothing(spoil, words):
    before, done = snapshot(), review("--apply", save(spoil(rows(SHEET))))
    assert (done.exit_code, words in done.stderr, snapshot(), releases()) == (2, True, before, [1, 2])


def test_a_sheet_without_fingerprints_is_not_taken_for_that_of_a_later_review():
    old = save([{key: row[key] for key in ("file", "series", "decision")} for row in rows(SHEET)])
    deliver(96, caffè=changed(SERIES["caffè"], [(90, 1.01)]))
    night()
    review()
    done = review("--apply", old)
    assert (done.exit_code, "caffè: its data" in done.stderr, "1 adopted and 1 kept" in done.stdout) == (1, True, True)


def test_a_benchmarked_series_is_reviewed_by_that_column():
    deliver(96, SPEC + " $INPUT SERIES='caffè' BENCHMARK='ORIGINAL' $")
    night()
    review()
    before, foreseen = column("out/a.csv", "benchmarked", "caffè"), float(rows(SHEET)[0]["level_revision"])
    review("--apply", SHEET)
    revisions = 100 * (column("out/a.csv", "benchmarked", "caffè") / before - 1)
    assert max(revisions, key=abs) == pytest.approx(foreseen, abs=1e-3)


def test_a_second_review_saves_an_edited_sheet():
    edited = Path(save([row | {"note": "mine"} for row in rows(SHEET)], SHEET)).read_bytes()
    review()
    assert Path("out/review/review.edited-1.csv").read_bytes() == edited


def test_a_series_that_the_batch_has_yet_to_take_is_not_reviewed():
    deliver(96, caffè=changed(SERIES["caffè"], [(90, 1.01)]))
    assert "2 of 3 series reviewed" in review().stdout
    done = review("--apply", save([row | {"decision": "adopt"} for row in rows(SHEET)]))
    assert (done.exit_code, "caffè: it was not reviewed" in done.stderr) == (1, True)


def test_an_indirect_aggregate_follows_its_adopted_parts():
    deliver(96, SPEC + " $AGGREGATE TITLE='total' OF='007','caffè' APPROACH='INDIRECT' $")
    night()
    before = sa("total")
    review()
    done = review("--apply", SHEET)
    assert (done.exit_code, done.stderr) == (0, "")
    assert "total" in Path("out/review/release-4.html").read_text().partition("moved with the adopted")[2]
    assert np.abs(sa("total") / before - 1).max() > 0.01
    assert_allclose(sa("total"), sa("007") + sa("caffè"), rtol=1e-9)


def test_a_signed_review_puts_off_the_automatic_one():
    shutil.rmtree("out")
    for stop, is_signed in ((80, False), (86, True), (97, False), (98, False)):
        deliver(stop, "$INPUT RSA=3 LAM=0 $")
        night()
        assert bool(summary()["'=calm"]["review"]) == (stop == 98)
        if is_signed:
            review()
            review("--apply", SHEET)
