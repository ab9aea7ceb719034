"""What is news on the morning page, and what is kept quiet; on simulated series."""

import html
import re
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import holidays
import numpy as np
import pytest
from nights import night, record, snapshot, summary, unzip
from support import changed, column, dat, rows, simulated, tsadj, write

from tramoseats_cli import Series
from tramoseats_cli.dates import Period
from tramoseats_cli.diagnostics.quality import Check, Grade, Name, Quality
from tramoseats_cli.monitoring.findings import Findings
from tramoseats_cli.monitoring.flags import quality_flags
from tramoseats_cli.regressors.calendar import Span, day_contrasts

pytestmark = pytest.mark.usefixtures("here")


def with_mondays(seed, size, title):
    """An effect that the working days of RSA=4 cannot take up."""
    series, days = simulated(seed, 122, title=title, sd=0.01), day_contrasts(Span(Period(2000, 1), 12, 122))
    return Series(series.values * np.exp(size * (days[0] - days[3])), series.start, 12, title)


SMALL, LARGE, CALM = (
    with_mondays(0, 0.01, "small"),
    with_mondays(1, 0.03, "it's large"),
    simulated(4, 122, title="calm"),
)


def deliver(*series, stop=120, options=()):
    write("in/a.dat", dat(*[changed(one, stop=stop) for one in series or (CALM, SMALL, LARGE)]))
    return night(*options)


def news():
    return [row["series"] for row in rows("out/summary.csv") if row["news"] == "1"]


def section(key):
    """Of the page; empty if it is left out."""
    found = re.search(
        rf'<(?:h2|details) id="{key}">.*?</(?:section|details)>', Path("out/index.html").read_text(), re.S
    )
    return found[0] if found else ""


def test_a_flag_is_news_once_and_the_larger_effect_comes_first():
    assert "2 to look at, 2 of them new or worse" in deliver().stdout
    assert news() == ["it's large", "small"]
    for stop in (120, 121):
        deliver(stop=stop)
        assert (news(), [summary()[title]["look"] for title in ("small", "calm")]) == ([], ["1", "0"])
        assert "small" in section("standing") and "small" not in section("new")
    assert "on the data up to 2009-12" in section("standing")
    deliver(changed(CALM, [(121, 1.3)]), SMALL, LARGE, stop=122)
    assert news() == ["calm"]
    assert float(summary()["calm"]["effect"]) == pytest.approx(30, abs=6)


@pytest.mark.parametrize("policy", ["guarded", "fixed", "concurrent"])
def test_the_advice_of_the_page_gives_the_grade_that_it_promised(browser, here, policy):
    deliver(LARGE, options=["--policy", policy])
    (best, *_), before = record()["advice"], record()["quality"]["grade"]
    assert (before, best["grade"] in ("Good", "Uncertain")) == ("Severe", True)
    browser.get((here / "out/index.html").as_uri())
    write("in/a.nml", browser.find_element("css selector", "code.paste").text)
    deliver(LARGE, options=["--policy", policy])
    assert (record()["quality"]["grade"], record()["quality"]["reasons"]) == (best["grade"], best["reasons"])
    assert (summary()["it's large"]["advice"], "advice" in record()) == ("", False)


def test_old_advice_is_tried_again():
    for stop, is_tried in ((114, True), (119, False), (120, True), (121, False)):
        deliver(LARGE, stop=stop)
        assert ("advice" in record()) == is_tried


def test_a_doubtful_value_stays_in_view_until_it_is_corrected_or_a_year_old():
    typo = changed(CALM, [(108, 4)])
    deliver(CALM, stop=108)
    deliver(typo, stop=109)
    night()
    assert (news(), "2009-01 is" in section("standing")) == ([], True)
    for stop, is_folded in ((109, False), (110, True), (119, True)):
        deliver(changed(typo, [(107, 1.003)]), stop=stop)
        assert (summary()["calm"]["look"], "2009-01 is" in section("standing")) == ("1", True)
        assert section("standing").startswith("<details") == is_folded
    assert "possible data error: 2009-01 is" in Path("out", summary()["calm"]["page"]).read_text()
    shutil.copytree("out", "before")
    deliver(typo, stop=121)
    assert "2009-01 is" not in Path("out/index.html").read_text()
    shutil.rmtree("out")
    shutil.move("before", "out")
    deliver(CALM, stop=119)
    assert "possible data error:" not in Path("out/index.html").read_text()


def test_a_large_revision_is_news_for_a_night():
    deliver(CALM)
    write("in/a.nml", "$INPUT RSA=0 LAM=0 BD=0 BQ=0 SERIES='calm' $")
    deliver(CALM)
    assert "its published SA series moved by" in section("new")
    night()
    assert not news()


def test_a_jump_against_a_common_shock_is_a_possible_error_and_the_shock_leaves_no_flags():
    every = [simulated(seed, 122, title=f"s{seed}") for seed in range(10, 20)]
    deliver(*every)
    shocked = [changed(one, [(120, 2 if one.title == "s10" else 0.6)]) for one in every]
    done = deliver(*shocked, stop=121)
    assert "9 of 10 series jumped together in 2010-01: 9 below" in done.stderr and "all in a.dat" in done.stderr
    assert [title for title, row in summary().items() if row["data_flags"]] == ["s10"]
    assert section("jumped-2010-01").count("standard errors below the forecast") == 5
    deliver(*shocked, stop=122)
    assert section("standing").count("possible data error: 2010-01") == 1


def test_the_series_of_a_broken_file_take_one_line():
    deliver()
    write("in/a.dat", "")
    night()
    assert (section("failed").count("<tr>"), "and 2 more" in section("failed")) == (2, True)


def test_a_calendar_of_another_file_of_the_folder_is_tried():
    write("in/a.nml", "$INPUT ITRAD=1 LAM=0 IMEAN=0 $")
    write("in/b.nml", "$INPUT RSA=4\n HOLIDAYS='IT' $\n! HOLIDAYS='FR'")
    write("in/b.dat", dat(CALM))
    months = np.arange("2000-01", "2012-02", dtype="datetime64[M]").astype("datetime64[D]")
    worked = np.busday_count(months[:-1], months[1:], holidays=list(holidays.IT(years=range(2000, 2012))))
    deliver(changed(simulated(4, sd=0.003), factor=np.exp(0.04 * (worked - worked.mean()))), stop=144)
    assert "HOLIDAYS='IT'" in record()["advice"][0]["changes"]
    assert "FR" not in str(record()["advice_tried"])


def flags_after(*checks):
    """The new topics of each night, which has one check."""
    row, found = None, []
    for name, grade, size in checks:
        flags, new = quality_flags(Quality([Check(name, grade, 0.0, "wrong", size)]), "2020-01", row)
        row = Findings(grade=str(grade), flags=flags)
        found.append(bool(new))
    return found


def test_what_counts_as_new_or_worse():
    good, uncertain, bad, severe = Grade
    days, other_days, misfit = Name.DAYS_IN_SA, Name.DAYS_IN_IRREGULAR, Name.AUTOCORRELATION
    assert flags_after((days, bad, 1), (days, uncertain, 1), (other_days, bad, 1)) == [True, False, False]
    assert flags_after((days, bad, 1), (days, good, 1), (days, bad, 1)) == [True, False, True]
    assert flags_after((days, bad, 1), (days, severe, 1), (days, bad, 1), (days, severe, 1)) == [1, 1, 0, 0]
    assert flags_after((days, severe, 1), (days, severe, 1.5), (days, severe, 2.1)) == [True, False, True]
    assert flags_after((days, severe, 1), (misfit, bad, np.nan), (misfit, bad, np.nan)) == [True, True, False]


def test_a_grade_that_an_earlier_release_gave_is_no_news():
    quality = Quality([Check(Name.DAYS_IN_SA, Grade.BAD, 0.0, "wrong", 1.0)])
    flags, new = quality_flags(quality, "2020-02", Findings(grade="Bad", end="2020-01"))
    assert (new, [(flag.topic, flag.since) for flag in flags]) == ((), [("trading days", "2020-01")])


def test_an_acknowledged_flag_stays_quiet_through_a_rename_until_it_gets_worse():
    deliver()
    before = snapshot()
    done = tsadj("acknowledge", "out", "small", "--note", "known <b>since</b> 2005")
    assert "a.dat:small: a trading-day effect" in done.stdout
    deliver()
    assert [name for name, now in snapshot().items() if now != before[name]] == [summary()["small"]["page"]]
    assert (summary()["small"]["look"], summary()["it's large"]["look"]) == ("0", "1")
    assert "known &lt;b&gt;since" in section("acknowledged") and "small" not in section("standing")
    deliver(CALM, Series(SMALL.values, SMALL.start, 12, "renamed"), LARGE, stop=121)
    assert summary()["renamed"]["acknowledged"].startswith("known <b>since</b> 2005 (")
    deliver(CALM, with_mondays(0, 0.04, "renamed"), LARGE, stop=121)
    assert (news(), summary()["renamed"]["acknowledged"]) == (["renamed"], "")


def test_one_flag_can_be_acknowledged_and_that_can_be_undone():
    deliver(SMALL)
    deliver(changed(SMALL, [(120, 1.3)]), stop=121)
    assert tsadj("acknowledge", "out", "*", "--flag", "data", "--note", "a strike").stdout.count("a.dat:small") == 1
    night()
    assert "trading-day" in section("standing") and "possible data error" not in section("standing")
    tsadj("acknowledge", "out", "a.dat", "--undo")
    night()
    assert "possible data error" in section("standing")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["small"], "give either a --note"),
        (["small", "--note", " "], "give either a --note"),
        (["small", "calm", "--note", "x"], "'calm' names no series with a flag"),
        (["small", "--note", "x", "--flag", "easter"], "on 'easter'; it has 'trading days'"),
        (["small", "--undo"], "no series with an acknowledged flag"),
    ],
)
def test_a_faulty_acknowledgement_changes_nothing(arguments, message):
    deliver(CALM, SMALL)
    before = Path("out/history.sqlite").read_bytes()
    done = tsadj("acknowledge", "out", *arguments)
    assert (done.exit_code, message in done.stderr, Path("out/history.sqlite").read_bytes()) == (2, True, before)


def test_model_changes_and_revisions_stay_until_the_next_release():
    deliver(CALM)
    deliver(changed(CALM, [(120, 1.3)]), stop=121)
    first, shown = summary()["calm"], section("changed") + section("moved")
    assert "AO 2010-01" in shown and "% in" in shown
    for options in ([], ["--plots", "all"], []):
        night(*options)
        assert section("changed") + section("moved") == shown
        now = summary()["calm"]
        assert (now["model_changes"], now["last_model_changes"]) == ("", first["model_changes"])
        assert now["last_sa_revision"] == first["sa_revision"]
        page = Path("out", now["page"]).read_text()
        assert "previous release" in page and "Revisions of the SA series: none" not in page
    deliver(changed(CALM, [(120, 1.3)]), stop=122)
    assert summary()["calm"]["last_sa_revision"] not in ("", first["sa_revision"])


def test_the_head_has_the_policies_the_last_dates_and_the_runs_own_time(browser, here):
    write("in/a.nml", "$INPUT SERIES='small' POLICY='fixed' LASTOBS='2009-06' $")
    deliver()
    page = Path("out/index.html").read_text()
    assert "guarded (2), fixed (1)" in page and "2009-12 (2), 2009-06 (1)" in page
    stamp = re.search(r'datetime="([^"]*)"', page)[1]
    assert abs(datetime.now().astimezone() - datetime.fromisoformat(stamp)) < timedelta(hours=1)
    for days, age in ((0, ""), (3, "That was 3 days ago.")):
        copied = write(
            here / f"{days}.html", page.replace(stamp, (datetime.fromisoformat(stamp) - timedelta(days)).isoformat())
        )
        browser.get(copied.as_uri())
        assert browser.find_element("id", "age").text == age


def test_standing_flags_are_folded_until_they_are_asked_for(browser, here):
    deliver()
    night()
    browser.get((here / "out/index.html").as_uri())
    table = browser.find_element("css selector", "#standing table")
    assert not table.is_displayed()
    browser.find_element("css selector", ".counts a[href='#standing']").click()
    assert "it's large" in table.text
    assert not browser.get_log("browser")


def test_printing_opens_the_folds(browser, here):
    deliver()
    night()
    browser.get((here / "out/index.html").as_uri())
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    assert browser.find_element("css selector", "#standing table").is_displayed()


def test_the_table_fits_a_small_screen_finds_grades_and_keeps_its_filter_after_back(browser, here):
    def shown():
        lines = browser.find_elements("css selector", "#table tbody tr:not(.notes)")
        return [[cell.text for cell in line.find_elements("tag name", "td")] for line in lines]

    deliver(CALM, LARGE, simulated(4, 122, title="STS_INPR_M.PROD.B-D.NSA.I21." * 4))
    size = browser.get_window_size()
    browser.set_window_size(1024, 800)
    browser.get((here / "out/index.html").as_uri())
    overflow = browser.execute_script(
        "return document.documentElement.scrollWidth - document.documentElement.clientWidth"
    )
    browser.set_window_size(**size)
    assert overflow == 0
    browser.find_element("id", "search").send_keys("severe")
    browser.find_element("id", "table").find_element("link text", LARGE.title).click()
    browser.back()
    sa = column("out/a.csv", "sa", LARGE.title)
    assert [(line[0], line[5]) for line in shown()] == [(LARGE.title, f"{100 * (sa[-1] / sa[-2] - 1):.2f}")]


def test_the_advice_on_a_series_page_changes_that_series_alone():
    deliver()
    page = html.unescape(Path("out", summary()["small"]["page"]).read_text())
    assert "add this line at the end of a.nml" in page
    write("in/a.nml", re.search(r"\$INPUT SERIES=.*? \$", page)[0])
    deliver()
    assert [title for title, row in summary().items() if row["updated"] == "1"] == ["small"]


def test_a_history_of_format_2_opens_whole():
    """The archive has two releases of simulated series with an aggregate, advice and an acknowledgement."""
    unzip("history_format2.zip")
    assert tsadj("restore", "out", 1).exit_code == 0
    for name in ("sa", "benchmarked"):
        assert [row[name] for row in rows("out/a.csv")] == [row[name] for row in rows("first.csv")]
    assert record()["advice"][0]["changes"]
    assert summary()["small"]["acknowledged"].startswith("a note (")
