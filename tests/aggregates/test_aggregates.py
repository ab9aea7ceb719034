"""`$AGGREGATE` in `tsadj run`, on simulated series."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import changed, column, dat, records, rows, simulated, table, tsadj, write

from tramoseats_cli import Series, Spec, adjust, read

A, B, C = (simulated(seed, 96, title=title) for seed, title in enumerate(["A", "B", "C"]))
LEVELS = "$INPUT SERIES='B' LAM=1 $"

pytestmark = pytest.mark.usefixtures("here")


def run(spec, *series, options=(), status=0):
    write("a.csv", table(*(series or (A, B, C))))
    done = tsadj("run", "a.csv", write("a.nml", spec), *options)
    assert done.exit_code == status, done.stderr
    return {record["title"]: record for record in records("output/a.json")}


def values(title, name="sa"):
    return np.array([float(row[name] or "nan") for row in rows("output/a.csv") if row["series"] == title])


@pytest.mark.parametrize("weights", [(0.5, 0.3, -0.1), (1, -2, 0.2)])
def test_an_indirect_aggregate_is_the_sum_of_its_adjusted_parts_and_keeps_the_identities(weights):
    spec = f"$INPUT RSA=3 ITRAD=1 $ {LEVELS} $AGGREGATE TITLE='T' OF='A','B','C' WEIGHTS={str(weights)[1:-1]} $"
    found = run(spec, changed(A, [(30, np.nan), (50, 1.3)]), B, C, options=["--html", "--legacy-tables"])
    for name in ("original", "interpolated", "sa", "trend", "linearized"):
        total = sum(weight * values(title, name) for title, weight in zip("ABC", weights, strict=True))
        assert_allclose(values("T", name), total, rtol=1e-10, atol=1e-9)
    join = np.prod if found["T"]["log"] else np.sum
    for whole, parts in (
        ("interpolated", "sa seasonal separate"),
        ("sa", "trend transitory irregular regression_in_sa"),
    ):
        assert_allclose(join([values("T", name) for name in parts.split()], axis=0), values("T", whole), atol=1e-8)
    assert found["T"]["log"] == (values("T", "original")[0] > 0)
    assert np.isnan([values("T", "sa_se"), values("T", "benchmarked")]).all()
    assert (found["T"]["decomposition"], found["T"]["aggregate"]["approach"]) == (None, "INDIRECT")


def test_a_direct_aggregate_is_the_adjusted_sum_and_is_compared_with_the_indirect():
    found = run("$AGGREGATE TITLE='D' OF='*' APPROACH='direct' $\n$AGGREGATE TITLE='I' OF='*' $")
    direct, indirect = (column("output/a.csv", "sa", title) for title in "DI")
    assert_allclose(direct, adjust(Series(A.values + B.values + C.values, A.start), Spec(RSA=4)).sa, rtol=1e-11)
    growth = [100 * (sa[1:] / sa[:-1] - 1) for sa in (direct, indirect)]
    whole, recent = found["D"]["aggregate"]["comparison"]
    assert whole["level_gap"]["mean"] == pytest.approx(100 * np.abs(1 - indirect / direct).mean())
    assert recent["growth_gap"]["mean"] == pytest.approx(np.abs(growth[0] - growth[1])[-36:].mean())
    assert whole["opposite_signs"] == pytest.approx(100 * (growth[0] * growth[1] < 0).mean())
    assert whole["roughness"]["indirect"] == pytest.approx(np.sqrt((growth[1] ** 2).mean()))
    assert found["I"]["aggregate"]["comparison"] == [whole, recent]
    assert Path("output/a.out").read_text().count("DIRECT AGAINST INDIRECT") == 2


def test_the_page_of_an_aggregate_draws_both_ways(browser, here):
    run("$AGGREGATE TITLE='T' OF='A','B' $ $INPUT BENCHMARK='ORIGINAL' $", A, B, options=["--html", "--advise"])
    browser.get((here / "output/a.html").as_uri() + "#series-3")
    text = browser.find_element("id", "series-3").get_attribute("textContent")
    assert all(
        words in text for words in ("DIRECT LESS INDIRECT", "SA series, direct and indirect", "Benchmarked less")
    )
    assert "Residuals" not in text
    assert not browser.get_log("browser")


def test_seasonality_that_a_part_keeps_spoils_the_indirect_grade_alone():
    unadjusted = "$INPUT SERIES='A' RSA=0 LAM=0 BD=0 BQ=0 $"
    found = run(f"{unadjusted} $AGGREGATE TITLE='I' OF='*' $ $AGGREGATE TITLE='D' OF='*' APPROACH='DIRECT' $")
    assert found["I"]["quality"]["grade"] == "Severe"
    assert "seasonality" in found["I"]["quality"]["reasons"][0]
    assert found["D"]["quality"]["grade"] in ("Good", "Uncertain")
    assert "Severe" in {check["indirect"]["grade"] for check in found["D"]["aggregate"]["checks"]}


HIERARCHY = """
$INPUT RSA=3 BENCHMARK='ORIGINAL' $
$AGGREGATE TITLE='T' OF='AB','C' APPROACH='RECONCILED' $
$AGGREGATE TITLE='AB' OF='A','B' WEIGHTS=2,1 APPROACH='{}' $
$AGGREGATE TITLE='balance' OF='T','A' WEIGHTS=1,-5 $
"""


@pytest.mark.parametrize("inner", ["RECONCILED", "INDIRECT"])
def test_a_hierarchy_adds_up_in_each_month_and_each_year(inner):
    found = run(HIERARCHY.format(inner), options=["--table", "benchmarked"])
    one = {title: values(title, "benchmarked") for title in found}
    assert_allclose([2 * one["A"] + one["B"], one["AB"] + one["C"]], [one["AB"], one["T"]], rtol=1e-11)
    assert_allclose(one["T"] - 5 * one["A"], one["balance"], atol=1e-8)
    for title in found:
        assert_allclose(*[v[:96].reshape(8, 12).sum(axis=1) for v in (one[title], values(title, "original"))], 1e-9)
    alone = adjust(Series(2 * A.values + B.values + C.values, A.start), Spec(RSA=3, BENCHMARK="ORIGINAL"))
    assert_allclose(one["T"][:96], alone.benchmarked, rtol=1e-7)
    assert_allclose(values("A")[:96], adjust(A, Spec(RSA=3)).sa, rtol=1e-11)
    assert_array_equal([float(row["A"]) for row in rows("output/a.benchmarked.csv")], one["A"][:96])
    assert {one["part"] for one in found["T"]["aggregate"]["corrections"]} == {"AB", "C"}


def test_an_indirect_aggregate_adds_up_before_it_keeps_its_own_annual_totals():
    found = run("$INPUT BENCHMARK='ORIGINAL' $ $INPUT SERIES='B' BENCHMARK='NONE' $ $AGGREGATE TITLE='T' OF='A','B' $")
    assert_allclose(values("T", "benchmarked"), values("A", "benchmarked") + values("B"), rtol=1e-11)
    assert "misses the totals of its own BENCHMARK" in found["T"]["warnings"][0]
    found = run("$INPUT SERIES='T' BENCHMARK='ORIGINAL' $ $AGGREGATE TITLE='T' OF='A','B' $")
    assert_allclose(*[v[:96].reshape(8, 12).sum(axis=1) for v in (values("T", "benchmarked"), A.values + B.values)])
    assert not found["T"]["warnings"]


@pytest.mark.parametrize("settings", ["", "BENCHMARK='ORIGINAL'", "BENCHLAMBDA=0"])
def test_a_part_of_zeros_stays_at_zero(settings):
    run(f"$INPUT RSA=3 {settings} $ $AGGREGATE TITLE='T' OF='*' APPROACH='RECONCILED' $", A, B, changed(C, factor=0))
    assert_array_equal(values("C", "benchmarked"), 0)
    assert_allclose(values("A", "benchmarked") + values("B", "benchmarked"), values("T", "benchmarked"), rtol=1e-11)


def test_too_few_forecasts_for_benchforecast_are_a_warning():
    spec = "$INPUT BENCHMARK='ORIGINAL' BENCHFORECAST=1 $ $AGGREGATE TITLE='T' OF='*' APPROACH='RECONCILED' $"
    assert "BENCHFORECAST" not in str(run(spec)["T"]["warnings"])
    assert "BENCHFORECAST has no effect" in str(run(spec + "$INPUT SERIES='B' NPRED=2 $")["T"]["warnings"])


def test_workers_give_the_same_bytes():
    run(HIERARCHY.format("RECONCILED"), options=["--jobs", 1, "--html"])
    alone = {path.name: path.read_bytes() for path in Path("output").iterdir()}
    run(HIERARCHY.format("RECONCILED"), options=["--jobs", 2, "--html"])
    assert alone == {path.name: path.read_bytes() for path in Path("output").iterdir()}


def test_results_that_do_not_fit_the_memory_wait_in_a_file(monkeypatch):
    run(HIERARCHY.format("INDIRECT"))
    before = Path("output/a.csv").read_bytes()
    monkeypatch.setattr("tramoseats_cli.running.spool.IN_MEMORY", 100)
    run(HIERARCHY.format("INDIRECT"))
    assert Path("output/a.csv").read_bytes() == before


def test_a_failed_part_fails_its_aggregates_and_leaves_no_unreconciled_figure():
    found = run(HIERARCHY.format("RECONCILED") + "$INPUT SERIES='C' LAM=0 $", A, B, changed(C, [(5, -1)]), status=1)
    assert [title for title, record in found.items() if record["status"] == "ok"] == ["A", "B"]
    assert "its part C failed" in found["T"]["error"]
    assert "cannot be reconciled, since C failed" in found["AB"]["error"]
    assert np.isnan(values("A", "benchmarked")).all() and np.isfinite(values("A")).all()


QUARTERLY, LATE, EARLY = simulated(5, 32, 4, "Q"), B.window(12, 96), B.window(0, 90)


@pytest.mark.parametrize(
    ("second", "spec", "message"),
    [
        (B, "OF='A','b' $", "OF names 'b', which is no series of this input (did you mean 'B'?)"),
        (B, "OF='X*' $", "OF='X*' matches no series"),
        (B, "OF='A','*' $", "OF takes A twice"),
        (B, "OF='A','U' $\n$AGGREGATE TITLE='U' OF='T' $", "circle of aggregates: T is made of U is made of T"),
        (B, "OF='T' $", "circle of aggregates: T is made of T"),
        (B, "OF='U*' $\n$AGGREGATE TITLE='U1' OF='*' $\n$AGGREGATE TITLE='U2' OF='A' $", "U1 and U2, which share"),
        (B, "OF='*' $\n$INPUT SERIES='B' SEATS=0 $", "B has SEATS=0"),
        (QUARTERLY, "OF='*' $", "different frequencies: A is monthly, and Q is quarterly"),
        (
            LATE,
            "OF='*' $",
            "and B runs from 2001-01 to 2007-12; mend the data, or give the aggregate FIRSTOBS='2001-01'",
        ),
        (EARLY, "OF='*' $", "give the aggregate LASTOBS='2007-06'"),
        (B, "OF='*' $\n$INPUT SERIES='A','B' FIRSTOBS='2001-01' $", "and T runs from 2000-01 to 2007-12"),
        (
            LATE,
            "OF='*' APPROACH='RECONCILED' $\n$INPUT SERIES='T' FIRSTOBS='2001-01' $",
            "all of them and the aggregate",
        ),
    ],
)
def test_a_faulty_aggregate_fails_alone_and_says_why(second, spec, message):
    write("a.dat", dat(A, second))
    done = tsadj("run", "a.dat", write("a.nml", f"$AGGREGATE TITLE='T' {spec}"))
    assert done.exit_code == 1
    assert "T: a.nml, line 1: " in done.stderr and message in done.stderr
    assert [record["status"] for record in records("output/a.json")][:3] == ["ok", "ok", "failed"]
    assert message in tsadj("check", "a.dat", "a.nml").stderr


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("$AGGREGATE OF='A' $", "needs a title and parts"),
        ("$AGGREGATE TITLE='T' OF='A','B' WEIGHTS=0,5,0,5 $", "OF has 2 items, but WEIGHTS has 4"),
        ("$AGGREGATE TITLE='T' OF='A','B' WEIGHTS=0,5 $", "a weight is 0"),
        ("$AGGREGATE TITLE='T' OF='A' WEIGHT=2 $", "did you mean WEIGHTS"),
        ("$AGGREGATE TITLE='T' OF='A' BENCHMARK='ORIGINAL' $", "it belongs in $INPUT"),
        ("$AGGREGATE TITLE='A' OF='B' $", "the input has a series 'A'"),
        ("$AGGREGATE TITLE='T' OF='A' $\n$AGGREGATE TITLE='T' OF='B' $", "also defined in a.nml, line 1"),
        ("$AGGREGATE TITLE='T' OF='A' $\nWEIGHTS=2", "stands after the end"),
        ("$INPUT RSA=3\n$AGGREGATE TITLE='T' OF='A' $", "is not closed"),
        ("$INPUT ITER=1 $\n$INPUT RSA=3 $\n$AGGREGATE TITLE='T' OF='A' $", "several models"),
    ],
)
def test_a_faulty_namelist_stops_the_run(spec, message):
    done = tsadj("run", write("a.dat", dat(A, B)), write("a.nml", spec))
    assert (done.exit_code, Path("output").exists()) == (2, False)
    assert message in done.stderr


def test_its_own_first_date_lets_an_aggregate_be_shorter_than_a_part():
    run("$AGGREGATE TITLE='T' OF='*' $\n$INPUT SERIES='T' FIRSTOBS='2001-01' $\n$INPUT SERIES='B' NPRED=30 $", A, LATE)
    assert_allclose(values("T"), values("A")[12:] + values("B")[:-6], rtol=1e-11)


def test_patterns_take_aggregates_only_if_they_match_no_series():
    groups = "$AGGREGATE TITLE='G1' OF='A','B' $ $AGGREGATE TITLE='G2' OF='C' $ $AGGREGATE TITLE='A2' OF='B' $"
    found = run(f"{groups} $AGGREGATE TITLE='G' OF='G*' $ $AGGREGATE TITLE='X' OF='A*' $")
    assert (found["G"]["aggregate"]["parts"], found["X"]["aggregate"]["parts"]) == (["G1", "G2"], ["A"])
    assert "leaves out the aggregate A2" in found["X"]["warnings"][0]


def test_a_balance_of_parts_in_logs_is_summed_whatever_the_spec_says_of_logs():
    run("$INPUT LAM=0 $ $AGGREGATE TITLE='T' OF='A','B' WEIGHTS=1,-1 $")
    assert_allclose(values("T"), values("A") - values("B"), atol=1e-9)


def test_freeze_keeps_the_aggregates_and_read_leaves_them_out():
    write("a.dat", dat(A, B, C))
    tsadj("run", "a.dat", write("a.nml", HIERARCHY.format("INDIRECT")))
    tsadj("freeze", "a.dat", "a.nml", "-o", "frozen.nml")
    assert tsadj("run", "a.dat", "frozen.nml", "-o", "again").exit_code == 0
    assert_allclose(column("again/a.csv", "benchmarked"), column("output/a.csv", "benchmarked"), rtol=1e-6)
    assert [series.title for series, _ in read("a.dat", "a.nml")] == ["A", "B", "C"]
