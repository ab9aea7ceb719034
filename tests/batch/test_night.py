import json
import os
import subprocess
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from nights import many, night, record, snapshot, summary
from numpy.testing import assert_allclose
from support import ROOT, TSADJ, changed, column, dat, records, rows, simulated, tsadj, write

from tramoseats_cli.batch.outputs.morning_page import PageHead, index_page
from tramoseats_cli.batch.outputs.summary import SummaryRow
from tramoseats_cli.batch.state import SeriesState, Status
from tramoseats_cli.monitoring.findings import Findings
from tramoseats_cli.revision.measures import Revision

pytestmark = pytest.mark.usefixtures("here")
SERIES = changed(simulated(7, 160, title="x"), [(50, 1.3)])
REGRESSOR = "\n".join(map(str, np.random.RandomState(0).rand(250)))


def deliver(stop, *changes, first=0):
    write("in/a.dat", dat(changed(SERIES, changes).window(first, stop)))


def outliers():
    return [f"{o['type']} {o['year']}-{o['period']:02d}" for o in record()["outliers"]]


def test_the_tree_is_mirrored_and_each_file_takes_its_nearest_spec():
    one = dat(SERIES)
    for name in ("a.dat", "own.dat", "sub/deep/b.dat", "other/serie", "summary.dat", ".hidden/c.dat"):
        write(f"in/{name}", one)
    write("in/a.csv", (ROOT / "testdata/equipment.csv").read_bytes())
    write("in/README.txt", "Not data.")
    write("in/default.nml", "P=1")
    write("in/own.nml", "P=2")
    write("in/sub/default.nml", "$INPUT P=3 IREG=1 $\n$REG IUSER=-1 $\nregr/x.dat")
    write("in/sub/regr/x.dat", REGRESSOR)
    done = night("--quiet")
    assert (done.exit_code, done.output) == (0, "")
    found = {
        str(path.relative_to("out")): records(path)[0]["orders"][0]
        for path in Path("out").rglob("*.json")
        if ".tsadj" not in path.parts
    }
    assert found == {
        "a.json": 1,
        "a.csv.json": 1,
        "own.json": 2,
        "sub/deep/b.json": 3,
        "other/serie.json": 1,
        "summary.dat.json": 1,
    }
    assert "README.txt: not a data file" in Path("out/tsadj.log").read_text()


def test_it_needs_no_terminal_and_no_home():
    deliver(120)
    done = subprocess.run(
        [*TSADJ, "batch", "in", "-o", "in/out", "-q"],
        env={"PATH": os.environ["PATH"]},
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert "1 series, 0 computed" in tsadj("batch", "in", "-o", "in/out").stdout


@pytest.mark.parametrize("arguments", [["none"], ["empty"], ["in", "-o", "in"], ["in", "--set", "VA"]])
def test_an_unusable_call(arguments):
    deliver(120)
    Path("empty").mkdir()
    assert tsadj("batch", *arguments).exit_code == 2


def test_only_what_changed_is_recomputed(monkeypatch):
    def computed():
        assert night().exit_code == 0
        return {title for title, row in summary().items() if row["updated"] == "1"}

    write("in/a.dat", many(3))
    write("in/b.dat", dat(SERIES))
    write("in/b.nml", "$INPUT RSA=3 IREG=1 $\n$REG IUSER=-1 $\nx.txt")
    write("in/x.txt", REGRESSOR)
    assert computed() == {"s0", "s1", "s2", "x"}
    before = snapshot(with_times=True)
    write("in/a.dat", many(3))
    write("in/b.nml", "! a remark\n" + Path("in/b.nml").read_text())
    assert (computed(), snapshot(with_times=True)) == (set(), before)
    write("in/x.txt", "1" + REGRESSOR)
    assert computed() == {"x"}
    write("in/a.dat", many(2) + many(1, 61, 2))
    assert computed() == {"s2"}
    assert Path("out/a.out").read_bytes().partition(b"TITLE: s2")[0] == before["a.out"][0].partition(b"TITLE: s2")[0]
    Path("out/b.csv").unlink()
    assert (computed(), Path("out/b.csv").exists()) == (set(), True)
    monkeypatch.setattr("tramoseats_cli.batch.store.hashes.FIGURES_VERSION", "99")
    assert len(computed()) == 4


def test_under_annual_the_model_stays_for_a_year_and_is_then_identified_afresh():
    write("in/a.nml", "RSA=4 POLICY='annual'")
    deliver(120)
    night()
    first = record()
    deliver(131, (125, 1.3))
    night()
    assert (record()["orders"], outliers()) == (first["orders"], ["AO 2004-03"])
    assert record()["theta"] != first["theta"]
    assert "possible data error: 2010-06" in summary()["x"]["data_flags"]
    deliver(132, (125, 1.3))
    night()
    assert outliers() == ["AO 2004-03", "AO 2010-06"]
    assert "new outlier AO 2010-06; identified afresh because a year of new data" in summary()["x"]["model_changes"]
    night()
    assert summary()["x"]["model_changes"] == summary()["x"]["sa_revision"] == ""


def test_stored_outliers_survive_a_changed_start():
    deliver(120)
    night()
    assert json.loads(Path("out/a.models").read_text())["series"]["x"]["model"]["outliers"] == [
        {"type": "AO", "date": "2004-03"}
    ]
    deliver(121, first=17)
    night()
    assert (outliers(), record()["decisions"][0]["choice"]) == (["AO 2004-03"], "kept")


@pytest.mark.parametrize(
    ("policy", "expected", "is_estimated"),
    [
        ("concurrent", ["AO 2002-07", "AO 2010-02"], True),
        ("outliers", ["AO 2002-07", "AO 2010-02"], True),
        ("lastoutliers", ["AO 2004-03", "AO 2010-02"], True),
        ("parameters", ["AO 2004-03"], True),
        ("fixed", ["AO 2004-03"], False),
        ("current", ["AO 2004-03", "AO 2010-01", "AO 2010-02", "AO 2010-03"], False),
    ],
)
def test_policies(policy, expected, is_estimated):
    """The old outlier is corrected in the data, and an old and a new one appear."""
    write("in/a.nml", "RSA=4 LAM=0 VA=4.5")
    deliver(120)
    night("--policy", policy)
    first = record()
    deliver(123, (50, 1 / 1.3), (30, 1.3), (121, 1.3))
    night("--policy", policy)
    assert outliers() == expected
    assert (record()["btheta"] != first["btheta"]) == is_estimated
    assert is_estimated or record()["outliers"][0]["coefficient"] == first["outliers"][0]["coefficient"]


def test_current_adjusts_new_points_with_the_forecast_factors():
    deliver(120)
    night("--policy", "current")
    forecast = [float(row["seasonal"]) for row in rows("out/a.csv")[:122]]
    for stop in (121, 122):
        deliver(stop)
        night("--policy", "current")
    assert_allclose(column("out/a.csv", "seasonal"), forecast, rtol=1e-8)


def test_movements_are_those_of_the_published_files():
    deliver(120)
    night()
    old = column("out/a.csv", "sa")
    deliver(123)
    night("--revision-history", "--sliding-spans")
    new, row = column("out/a.csv", "sa")[:120], summary()["x"]
    assert abs(float(row["sa_revision"])) == pytest.approx(100 * abs(new / old - 1).max())
    assert abs(float(row["growth_revision"])) == pytest.approx(100 * abs(new[1:] / new[:-1] - old[1:] / old[:-1]).max())
    assert row["data_flags"] == ""
    assert (len(record()["revision_history"]["dates"]), len(record()["sliding_spans"]["spans"])) == (36, 4)


def test_a_stored_model_in_logs_gives_way_to_a_zero():
    write("in/a.dat", (ROOT / "testdata/airline.dat").read_text())
    night()
    write("in/a.dat", (ROOT / "testdata/airline.dat").read_text().replace("112 ", "0 "))
    assert night().exit_code == 0
    assert "from logs to levels" in summary()["AIRLINE"]["model_changes"]


def test_models_of_format_1_open_and_are_used():
    write("in/airline.dat", (ROOT / "testdata/airline.dat").read_text())
    write("out/airline.models", (ROOT / "tests/batch/format1.models").read_text())
    night()
    found = record("airline")
    assert (found["decisions"][0]["choice"], found["orders"], len(found["outliers"])) == ("kept", [0, 1, 1, 0, 1, 1], 1)
    assert "Q=1" in tsadj("freeze", "in/airline.dat", "--models", "out/airline.models").stdout


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"format": 4}', "upgrade"), ("{", "cannot be read"), ('{"format": 1, "series": {"x": {}}}', "series.x.spec")],
)
def test_models_that_cannot_be_read_are_never_replaced(content, message):
    deliver(120)
    write("out/a.models", content)
    done = night()
    assert (done.exit_code, message in done.stderr, Path("out/a.models").read_text()) == (1, True, content)


def test_every_series_gets_the_main_plots_and_all_where_a_look_is_needed():
    def groups():
        return [Path("out", row["page"]).read_text().count('<div class="group">') for row in summary().values()]

    write("in/a.dat", (ROOT / "testdata/airline.dat").read_text())
    write("in/b.dat", dat(simulated(1, title="../../<bad>"), namelist="$INPUT BD=0 BQ=0 $"))
    night()
    assert groups() == [6, 1]
    assert next(iter(summary().values()))["page"].startswith("b.pages/_bad_-")
    night("--plots", "all")
    assert groups() == [6, 6]
    night("--plots", "none")
    assert groups() == [0, 0]


def test_a_series_page_draws_the_release_before():
    def has_revisions():
        return "Revisions of the SA series, %" in Path("out", summary()["x"]["page"]).read_text()

    deliver(120)
    night()
    assert not has_revisions()
    deliver(121)
    night()
    assert has_revisions()


def test_the_morning_page_in_a_browser(here, browser):
    write("in/a #1.dat", many(3) + dat(simulated(1, 9, title="</script><b>short")))
    night()
    browser.get((here / "out/index.html").as_uri())
    assert [h.text for h in browser.find_elements("css selector", "h2")] == [
        "Failed",
        "To look at: new or worse",
        "All series",
    ]
    assert browser.find_element("css selector", "#table td").text == "</script><b>short"
    browser.find_element("css selector", "#table").find_element("link text", "s1").click()
    assert browser.find_element("css selector", "h1").text == "s1"
    browser.find_element("link text", "All series").click()
    assert browser.current_url.endswith("out/index.html")
    assert browser.get_log("browser") == []


def test_the_morning_page_sorts_and_filters_ten_thousand_series(here, browser):
    def line(i):
        moved = Revision(sa=i * 37 % 10_000 / 100, sa_date="2020-01", growth=0, growth_date="2020-01")
        findings = Findings(end="2020-01", grade="Bad" if i % 50 == 0 else "Good", revision=moved)
        state = SeriesState(output="f", title=f"s{i}", status=Status.PUBLISHED)
        return SummaryRow("f.dat", state, findings, is_computed=True, page=f"{i}.html")

    def shown():
        return browser.execute_script(
            "return [...document.querySelectorAll('#table tbody tr:not(.notes)')].map(row => row.cells[0].textContent)"
        )

    now = datetime.now()
    browser.get(
        write(here / "index.html", index_page([line(i) for i in range(10_000)], PageHead("x", now, now))).as_uri()
    )
    assert len(shown()) == 100
    browser.find_element("css selector", "[data-key=sa] button").click()
    assert shown()[0] == "s7027"
    browser.find_element("css selector", "[data-key=series] button").click()
    browser.find_element("id", "next").click()
    assert shown()[:2] == ["s100", "s101"]
    browser.find_element("css selector", "#standing summary").click()
    browser.find_element("css selector", "[data-show=standing]").click()
    assert browser.find_element("id", "position").text == "1 to 100 of 200"
    browser.find_element("id", "search").send_keys("S99")
    assert shown() == ["s9900", "s9950"]


def test_a_file_whose_name_is_not_utf8_fails_alone():
    deliver(120)
    write(os.fsdecode(b"in/caf\xe9.dat"), many(1))
    done = night()
    assert (done.exit_code, "rename it" in done.stderr, summary()["x"]["status"]) == (1, True, "ok")
