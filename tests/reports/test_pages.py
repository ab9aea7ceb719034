"""What the pages hold. test_charts_in_a_browser.py has what their script does with it."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from defusedxml import ElementTree
from numpy.testing import assert_allclose
from support import changed, simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.reports.outcome import Outcome
from tramoseats_cli.reports.pages.chart import BLUE, Chart
from tramoseats_cli.reports.pages.chart_data import chart_data
from tramoseats_cli.reports.pages.main_charts import Earlier, main_figures
from tramoseats_cli.reports.pages.series_page import single_page
from tramoseats_cli.reports.pages.still import svg
from tramoseats_cli.studies.advice import Advice, Trial

SERIES = simulated(1)
RESULT = adjust(SERIES, Spec(RSA=0))


def release_charts(values, start=(2000, 1), frequency=12):
    """The charts between the first and the periodogram."""
    return main_figures(RESULT, Earlier(Series(values, start, frequency))).charts[1:-1]


def test_revisions_are_matched_by_date_however_small():
    previous = np.concatenate([np.full(12, 100.0), RESULT.sa[:-1]])
    previous[12 + 100] /= 1 + 1e-8
    _, revisions = release_charts(previous, start=(1999, 1))
    expected = np.zeros(144)
    expected[[100, -1]] = 1e-6, np.nan
    assert_allclose(revisions.traces[0].edges[0], expected, rtol=1e-6)
    assert "e-07</text>" in svg(revisions)


def test_the_rounding_of_the_published_figures_is_no_revision():
    _, revisions = release_charts([float(f"{value:.12g}") for value in RESULT.sa])
    assert revisions.title == "Revisions of the SA series: none"


def test_a_release_on_another_base_is_rescaled_and_says_so():
    previous = 0.8 * RESULT.sa
    previous[-1] /= 1.002
    both, revisions = release_charts(previous)
    assert "previous release, times 1.25" in both.legend
    assert revisions.title.endswith("net of the change of level")
    assert_allclose(revisions.traces[0].edges[0][-2:], [0, 0.2])


def test_revisions_of_a_series_that_crosses_zero_are_of_its_mean_size():
    result = adjust(Series(SERIES.values - 100, SERIES.start), Spec(RSA=0, LAM=1))
    previous = result.sa
    previous[5] = 0
    revisions = main_figures(result, Earlier(Series(previous, SERIES.start))).charts[2]
    assert revisions.traces[0].edges[0][5] == pytest.approx(100 * result.sa[5] / np.abs(previous).mean())


def test_a_release_with_no_date_in_common_has_no_revisions():
    (both,) = release_charts(RESULT.sa[::3], frequency=4)
    assert "previous release, quarterly" in both.legend
    assert len(release_charts(RESULT.sa[:12], start=(1980, 1))) == 1
    assert release_charts(np.full(144, np.nan)) == []


def test_the_periodogram_peaks_at_its_mark_where_trading_days_are_left():
    days = np.cos(2 * np.pi * 0.348 * np.arange(144))
    series = Series(SERIES.values * (1 + 0.03 * days), SERIES.start)
    series = changed(series, [(70, 3)])
    chart = main_figures(adjust(series, Spec(RSA=0, OUTLIERS="AO 2005-11"))).charts[-1]
    (power,) = chart.traces
    *seasonal, trading_days = (rule.x for rule in chart.rules)
    assert seasonal == [1, 2, 3, 4, 5, 6]
    assert power.x[power.edges[0].argmax()] == pytest.approx(trading_days, abs=0.05)


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([112.123456789, np.nan, -5], [112.1235, np.nan, -5]),
        ([123456789.4, 987654321.6], [123456789, 987654322]),
        ([0.00123456, 5000], [0.001235, 5000]),
        ([1e6 + 0.012345, 1e6 + 0.12], [1e6 + 0.0123, 1e6 + 0.12]),
        ([1.23456789e-90, 2e-90], [1.234568e-90, 2e-90]),
        ([1.234567890123456e90, 2e90], [1.23456789012e90, 2e90]),
    ],
)
def test_the_data_keep_the_digits_that_matter(values, shown):
    data = json.loads(json.dumps(chart_data(Chart("").series(Series(values, (2000, 1)), BLUE)), allow_nan=False))
    wholes = np.array(data["traces"][0]["edges"][0], dtype=float)
    assert_allclose(wholes * 10.0 ** -data["decimals"], shown, rtol=1e-14)


def test_a_still_is_an_svg_file_whose_labels_keep_apart():
    chart = Chart("<b>simulated").series(SERIES, BLUE, "a & b")
    for x, label in ((2003, "LS"), (2008, "AO"), (2008.1, "TC")):
        chart.mark(x, 100, label, "")
    root = ElementTree.fromstring(svg(chart))
    texts = ["".join(text.itertext()).strip() for text in root.findall("{http://www.w3.org/2000/svg}text")]
    assert texts[:2] == ["<b>simulated", "— a & b"]
    assert {"LS", "AO", "TC"} & set(texts) == {"LS", "TC"}


def test_the_summary_names_the_latest_outliers():
    given = ", ".join(f"AO {year}-05" for year in range(2010, 2000, -1))
    (line,) = re.findall(r"Outliers +(.*?)Residuals", adjust(SERIES, Spec(RSA=0, OUTLIERS=given)).summary(), re.S)
    assert line.startswith("2 earlier, then AO 2003-05")
    assert re.findall(r"(\d+)-05", line) == [str(year) for year in range(2003, 2011)]


def test_advice_stands_between_the_facts_and_the_figures():
    advice = Advice(tried=[Trial(remedy="<b>", changes="x", grade="Bad")], is_needed=True)
    page = single_page(replace(Outcome.of(RESULT), advice=advice), [], "main", "index.html")
    assert page.index("</dl>") < page.index("<h3>ADVICE</h3>") < page.index("&lt;b&gt;") < page.index("<figure")


def test_a_page_is_small_and_has_a_script_only_for_its_charts():
    plain, main = (single_page(Outcome.of(RESULT), [], shown, "index.html") for shown in ("none", "main"))
    assert "<script" not in plain
    assert "script-src 'none'" in plain
    assert "<noscript>" in main
    assert len(main) - len(plain) < 32_000
