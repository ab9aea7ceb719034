"""The pages' script, in Chromium."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import changed, dat, rows, simulated, tsadj, write

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.reports.pages.chart import BLUE, Chart, figure_group
from tramoseats_cli.reports.pages.main_charts import main_figures
from tramoseats_cli.reports.pages.markup import render

HOSTILE = "</script><b id=injected>\"'&amp;<!--"


@pytest.fixture(autouse=True)
def no_console_error(browser, here):
    size = browser.get_window_size()
    yield
    browser.set_window_size(**size)
    assert browser.get_log("browser") == []


def wait_for(browser, selector):
    return WebDriverWait(browser, 10, 0.02).until(lambda _: browser.find_element("css selector", selector))


def show(browser, path):
    """Opens the page, and returns its first plot once that is drawn."""
    browser.get(path.resolve().as_uri())
    wait_for(browser, ".plot svg")
    return browser.find_element("css selector", ".plot")


def page_with(*charts):
    group = figure_group("Simulated", charts)
    return write("a.html", render("study.html", title="simulated", opening=[], figures=[group], closing=[]))


def run_page(*series, namelist=""):
    assert tsadj("run", write("a.dat", dat(*series, namelist=namelist)), "--html", "--jobs", 1).exit_code == 0
    return Path("output/a.html")


def texts(browser, selector):
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent)", selector
    )


def ticks(browser, axis):
    return texts(browser, f".group:first-of-type figure:first-child text.{axis}")


def reading(browser, element):
    ActionChains(browser, duration=0).move_to_element(element).perform()
    return browser.find_element("css selector", ".reading").text.splitlines()


def zoom(browser, text):
    browser.find_element("xpath", f"//button[.='{text}']").click()


@pytest.mark.parametrize(("frequency", "date"), [(12, "2004-03"), (4, "2012-Q3"), (1, "2050")])
def test_the_pointer_reads_the_figures_of_the_csv_file(browser, frequency, date):
    series = Series(changed(simulated(1, 96), [(50, 1.5)]).values, (2000, 1), frequency, "simulated")
    plot = show(browser, run_page(series, namelist=f"$INPUT RSA=0 OUTLIERS='AO {date}' $"))
    *shown, tip = reading(browser, plot.find_element("css selector", "circle"))
    (row,) = [row for row in rows("output/a.csv") if row["date"] == date]
    original, sa, trend = (f"{float(row[name]):.4f}" for name in ("original", "sa", "trend"))
    assert shown == [date, "original", original, "SA", sa, "trend", trend]
    assert tip.startswith(f"AO {date}, t ")


def test_the_keyboard_reaches_a_chart_and_reads_the_figures_of_the_csv_file(browser):
    plot = show(browser, run_page(simulated(1, 96)))
    for _ in range(20):
        if browser.switch_to.active_element != plot:
            ActionChains(browser).send_keys(Keys.TAB).perform()
    sa = {row["date"]: f"{float(row['sa']):.4f}" for row in rows("output/a.csv")}
    for key, date in ((Keys.HOME, "2000-01"), (Keys.PAGE_DOWN, "2001-01"), (Keys.LEFT, "2000-12")):
        ActionChains(browser).send_keys(key).perform()
        spoken = texts(browser, ".spoken")[0].split()
        assert (spoken[0], spoken[spoken.index("SA") + 1]) == (date, sa[date])


def test_a_gap_breaks_the_line_and_has_no_value(browser):
    series = changed(simulated(1, 25), [(slice(9, 16), np.nan)])
    plot = show(browser, page_with(Chart("").series(series, BLUE, "original")))
    assert plot.find_element("css selector", ".line").get_attribute("d").count("M") == 2
    assert reading(browser, plot)[1:] == ["original", "no value"]


def test_the_vertical_scale_follows_the_zoom(browser):
    t = 2000 + np.arange(241) / 12
    plot = show(browser, page_with(Chart("", is_wide=True).line(t, t - 2000, BLUE)))
    whole = ticks(browser, "x"), ticks(browser, "y")
    assert [(axis[0], axis[-1]) for axis in whole] == [("2000", "2020"), ("0", "20")]
    zoom(browser, "2 years")
    assert (ticks(browser, "x")[:2], ticks(browser, "y")[0]) == (["2018-01", "2018-04"], "18.0")
    zoom(browser, "All")
    assert (ticks(browser, "x"), ticks(browser, "y")) == whole
    drag = ActionChains(browser, duration=0).click_and_hold(plot).move_by_offset(-250, 0).release()
    drag.perform()
    assert ticks(browser, "x") == ["2006", "2007", "2008", "2009"]
    assert 5 <= float(ticks(browser, "y")[0]) <= 6


@pytest.mark.parametrize("width", [1280, 500])
def test_outlier_labels_never_overlap(browser, width):
    outliers = [f"{kind} 2020-{month:02}" for kind in ("AO", "LS") for month in range(1, 13, 2)]
    outliers += [f"AO 2021-{month:02}" for month in range(1, 9)]
    result = adjust(simulated(1, 264), Spec(RSA=0, OUTLIERS=", ".join(outliers)))
    browser.set_window_size(width, 1000)
    show(browser, page_with(main_figures(result).charts[0]))
    for choice in ("All", "10 years", "2 years"):
        zoom(browser, choice)
        boxes = browser.execute_script(
            "return [...document.querySelectorAll('.label')].map((one) => one.getBoundingClientRect())"
        )
        assert len(boxes) >= 10
        for a, b in combinations(boxes, 2):
            is_beside = a["right"] <= b["left"] or b["right"] <= a["left"]
            assert is_beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


def test_no_text_becomes_markup(browser):
    chart = Chart(HOSTILE).series(simulated(1), BLUE, HOSTILE).mark(2006, 100, "<b>", HOSTILE)
    plot = show(browser, page_with(chart))
    _, label, _, tip = reading(browser, plot.find_element("css selector", "circle"))
    assert [label, tip, *texts(browser, "figcaption b, .label")] == [HOSTILE, HOSTILE, HOSTILE, "<b>"]
    assert texts(browser, "#injected") == []


def test_charts_are_drawn_when_they_are_reached_or_printed(browser):
    show(browser, run_page(simulated(1, 60), simulated(2, 60, title=HOSTILE)))
    assert texts(browser, "#series-2 svg") == []
    browser.find_element("link text", HOSTILE).click()
    wait_for(browser, "#series-2 svg")
    assert texts(browser, "#series-2 h3") == [
        "At a glance",
        "The series and its model",
        "The components",
        "Spectra and filters",
        "Forecasts of the components",
        "Rates of growth",
    ]
    browser.execute_script("dispatchEvent(new Event('beforeprint'))")
    assert len(texts(browser, "svg")) == len(texts(browser, "figure")) > 40


def test_links_into_the_sara_page_open_its_folds(browser, here):
    def unfolded():
        return browser.execute_script("return [...document.querySelectorAll('details[open]')].map((one) => one.id)")

    tsadj("sara")
    browser.get((here / "output/sara.html").as_uri() + "#IPI-tables")
    assert unfolded() == ["IPI", "IPI-tables"]
    browser.find_element("css selector", "#IPI > summary").click()
    assert browser.execute_script("return document.body.scrollHeight") < 2000
    for _ in range(2):
        browser.find_element("partial link text", "TABLE 4").click()
        assert "table-4" in unfolded()
        browser.find_element("css selector", "#table-4 > summary").click()
    browser.find_element("partial link text", "LGO").click()
    assert wait_for(browser, "#LGO svg").size["width"] > 400
