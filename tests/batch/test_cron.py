"""What a night must not pass over in silence: slipped decimals, jumps and late series. The series are simulated."""

import html
import re
from pathlib import Path

import pytest
from nights import night, summary
from numpy.testing import assert_array_equal
from support import changed, column, simulated, table, tsadj, write

pytestmark = pytest.mark.usefixtures("here")
SERIES = [simulated(seed, 86, title=f"s{seed}") for seed in range(10)]  # position 72 is 2006-01
X = SERIES[0]
GIVEN = "$INPUT LAM=0 IMEAN=0 $"


def deliver(series, *options, spec=GIVEN, stop=None):
    write("in/a.csv", table(*[changed(one, stop=stop) for one in series]))
    write("in/a.nml", spec)
    return night("--jobs", 1, "--plots", "none", *options)


def status(title="s0"):
    return summary()[title]["status"]


def page(title):
    return html.unescape(Path("out", summary()[title]["page"]).read_text())


@pytest.mark.parametrize("spec", ["RSA=4", "LAM=1 IMEAN=0", "LAM=0 NPRED=0 SEATS=0", "RSA=3 METHOD='X11'"])
@pytest.mark.parametrize(("at", "factor"), [(72, 10), (72, 0.001), (50, 0.1)])
def test_a_slipped_decimal_is_held_until_it_is_mended(spec, at, factor):
    spec = f"$INPUT {spec} $"
    deliver([X], spec=spec, stop=72)
    before, done = column("out/a.csv", "original"), deliver([changed(X, [(at, factor)])], "--quiet", spec=spec, stop=73)
    assert (done.exit_code, status(), f"slipped: {X.label(at)}" in done.stderr) == (1, "held", True)
    assert_array_equal(column("out/a.csv", "original"), before)
    assert (deliver([X], spec=spec, stop=73).exit_code, status()) == (0, "ok")


@pytest.mark.parametrize(("where", "factor"), [(72, 3), (72, 0.3), (slice(None), 10)])
def test_a_shock_and_a_new_unit_are_not_held_but_mailed(where, factor):
    deliver([X], stop=72)
    done = deliver([changed(X, [(where, factor)])], "--digest", stop=73)
    assert (done.exit_code, "a.csv: s0: " in done.stdout) == (0, True)


def test_an_accepted_slip_is_published_and_its_correction_is_not_held():
    deliver([X], stop=72)
    deliver([changed(X, [(72, 10)])], stop=73)
    tsadj("accept", "out", "s0")
    assert (night().exit_code, column("out/a.csv", "original")[-1]) == (0, pytest.approx(10 * X.values[72]))
    assert deliver([X], stop=73).exit_code == 0


def test_hold_jumps_holds_beyond_its_limit_and_also_on_later_nights():
    deliver(SERIES[:2], stop=72)
    jumped = [changed(X, [(72, 1.3)]), changed(SERIES[1], [(72, 1.1)])]  # by about 13 and 5 standard errors
    for options in (["--hold-jumps", 9], []):
        assert (deliver(jumped, *options, stop=73).exit_code, status("s0"), status("s1")) == (1, "held", "ok")
    assert "beyond the limit of 9" in summary()["s0"]["error"]


def test_a_series_is_late_until_its_period_comes_and_that_is_news_once():
    deliver(SERIES[:3], stop=72)
    ahead = [changed(one, stop=73) for one in SERIES[1:3]]
    done = deliver([changed(X, stop=72), *ahead], "--digest")
    assert "Late:\n  a.csv: s0: late: 2006-01 has not come" in done.stdout
    assert [summary()["s0"][key] for key in ("late", "look", "news")] == ["1", "1", "1"]
    assert "late: 2006-01" in page("s0")
    assert (night("--digest", "--plots", "none").output, summary()["s0"]["late"]) == ("", "1")
    deliver(SERIES[:3], stop=73)
    assert {row["late"] for row in summary().values()} == {"0"}


def test_a_late_series_is_mailed_once_a_period_when_its_file_fills_up_over_several_nights():
    mailed = []
    for stops in ((72, 72, 72), (73, 72, 72), (73, 73, 73), (74, 73, 73), (74, 74, 73), (74, 74, 74)):
        ahead = [changed(one, stop=stop) for one, stop in zip(SERIES[1:], stops, strict=False)]
        mailed.append("s0: late" in deliver([changed(X, stop=72), *ahead], "--digest").stdout)
    assert mailed == [False, False, True, False, False, True]


def test_nobody_is_late_when_a_few_are_early_or_one_always_lags():
    def night_with(*stops):
        deliver([changed(one, stop=stop) for one, stop in zip(SERIES, stops, strict=False)])
        return {row["late"] for row in summary().values()}

    assert night_with(70, 72, 72) == night_with(70, 72, 73) == night_with(71, 73, 73) == {"0"}


def test_the_digest_has_each_kind_of_news_and_is_empty_without_any():
    spec = "$INPUT RSA=3 LAM=0 REVIEW=1 $"
    deliver(SERIES[:3], spec=spec, stop=72)
    quiet = deliver(SERIES[:3], "--digest", spec=spec, stop=72)
    assert (quiet.exit_code, quiet.output) == (0, "")
    write("in/broken.csv", "date,z\n")
    tonight = [changed(X, [(72, 10)]), changed(SERIES[1], [(72, 1.4)]), *SERIES[2:4]]
    done = deliver(tonight, "--digest", spec=spec, stop=73)
    sections = dict(re.findall(r"^(\w.*):\n((?:  .*\n)+)", done.stdout, re.M))
    expected = {"Held": "s0", "Failed": "broken.csv", "New or worse": "s1", "New series": "s3", "Yearly reviews": "s2"}
    assert sections.keys() == expected.keys()
    assert all(word in sections[heading] for heading, word in expected.items())
    assert (done.exit_code, done.stderr) == (1, "")


def test_a_common_jump_has_one_count_and_outlasts_an_edit_of_the_spec():
    deliver(SERIES, stop=72)
    tonight = [*[changed(one, [(72, 0.7)]) for one in SERIES[:8]], changed(SERIES[8], [(72, 1.4)]), SERIES[9]]
    sentence = "8 of 10 series jumped together in 2006-01: 8 below the forecast"
    assert sentence in deliver(tonight, "--digest", stop=73).stdout
    for spec in (GIVEN, GIVEN + " $INPUT SERIES='s0','s8' IMEAN=1 $", "$INPUT LAM=0 IMEAN=0 OUTLIERS='AO 2006-01' $"):
        deliver(tonight, spec=spec, stop=73)
        assert sentence in Path("out/index.html").read_text()
        assert {title for title, row in summary().items() if row["common_jumps"]} == {f"s{i}" for i in range(8)}
        for title, row in summary().items():
            head = re.search(r'<div id="status">.*?</div>', page(title), re.S)[0]
            assert ("needs a look" in head) == (row["look"] == "1")
            assert ("common jump" in head) == bool(row["common_jumps"])
            assert ("possible data error" in page(title)) == (title == "s8")
