import json
from pathlib import Path

import numpy as np
import pytest
from nights import night, record, snapshot, summary
from numpy.testing import assert_allclose, assert_array_equal
from support import ROOT, changed, column, dat, rows, simulated, tsadj, write

from tramoseats_cli import Spec, adjust
from tramoseats_cli.batch.options import Options
from tramoseats_cli.batch.store.hashes import fingerprint, model_hash, spec_hashes
from tramoseats_cli.batch.store.models_file import models_text, read_models
from tramoseats_cli.cli.batch import POLICIES
from tramoseats_cli.revision.policies import refresh
from tramoseats_cli.spec.nights import Policy

pytestmark = pytest.mark.usefixtures("here")
CALM = simulated(11, 168, title="x")  # from 2000-01; position 120 is 2010-01
SLUMP = changed(CALM, [(slice(122, 127), [0.75, 0.5, 0.7, 0.8, 0.9])])
SPEC = Spec(RSA=4, LAM=0)


def releases(series, stops, spec=SPEC, policy="guarded", stored=None):
    found = []
    for stop in stops:
        found.append(refresh(policy, series.window(0, stop), spec, found[-1].model if found else stored))
    return found


def outliers(one):
    return [f"{outlier}{'?' * outlier.provisional}" for outlier in one.model.outliers]


def told(one):
    return [f"{choice}: {evidence}" for _, choice, evidence in one.adjustment.decisions]


def test_a_slump_stays_out_of_the_seasonal_and_of_the_past():
    guarded, annual = (releases(SLUMP, range(120, 128), policy=policy) for policy in ("guarded", "annual"))
    truth = adjust(CALM, SPEC).sa[:127] * (SLUMP.values / CALM.values)[:127]
    assert_allclose(guarded[-1].adjustment.sa[-24:], truth[-24:], rtol=0.04)
    assert_allclose(guarded[-1].adjustment.sa[:122], guarded[2].adjustment.sa, rtol=0.002)
    assert np.abs(annual[-1].adjustment.sa[:122] / annual[2].adjustment.sa - 1).max() > 0.05
    assert outliers(guarded[-1]) == [f"AO 2010-0{month}?" for month in range(3, 8)]


def test_the_surprise_is_the_error_of_the_previous_releases_forecast():
    before, after = releases(SLUMP, [122, 123])
    regarima = before.adjustment.regarima
    z = (np.log(SLUMP.values[122]) - regarima.extended[122]) / regarima.forecast_errors[0]
    assert f"2010-03 lies {-z:.1f} standard errors below its forecast: a provisional outlier" in told(after)


@pytest.mark.parametrize(
    ("z", "follows", "is_outlier"), [(2.8, False, False), (-4, False, True), (1.7, True, True), (1.3, True, False)]
)
def test_the_bar_is_lower_after_an_outlier(z, follows, is_outlier):
    series = changed(CALM, [(120, 0.7 if follows else 1)])
    before = releases(series, [120, 121])[-1]
    regarima = before.adjustment.regarima
    wanted = np.exp(regarima.extended[121] + z * regarima.forecast_errors[0])
    (after,) = releases(changed(series, [(121, wanted / series.values[121])]), [122], stored=before.model)
    assert ("AO 2010-02?" in outliers(after)) == is_outlier


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
def test_three_alike_become_a_level_shift(frequency):
    series = changed(simulated(3, 80, frequency, sd=0.005), [(slice(60, None), 0.7)])
    found = releases(series, range(60, 64), Spec(RSA=1, LAM=0, REVIEW=frequency))
    assert [outlier.type for outlier in found[2].model.outliers] == ["AO", "AO"]
    assert list(map(str, found[3].model.outliers)) == [f"LS {series.label(60)}"]


def test_a_repeat_a_year_later_becomes_a_seasonal_outlier():
    series = changed(CALM, [(slice(122, None), np.exp(-0.025)), (slice(122, None, 12), np.exp(0.3))])
    first, second = releases(series, [120, 134, 135])[1:]
    assert (outliers(first), outliers(second)) == (["AO 2010-03"], ["SO 2010-03?"])


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"IATIP": 0}, []),
        ({"INT2": "2009"}, []),
        ({"OUTLIERS": "LS 2010-03"}, []),
        ({"OUTTYPES": "LS"}, []),
        ({"AIO": 1}, ["AO 2010-03?", "AO 2010-04?", "AO 2010-05?"]),
        ({}, ["LS 2010-03?"]),
    ],
    ids=str,
)
def test_the_spec_says_which_outliers_may_be_added(parameters, expected):
    shifted = changed(CALM, [(slice(122, None), 0.7)])
    assert outliers(releases(shifted, [120, 125], SPEC.replace(**parameters))[-1]) == expected


def test_under_int2_an_observation_waits_unless_it_is_overwhelming():
    spec = SPEC.replace(INT2=-1)
    waiting, tested = releases(changed(CALM, [(122, 1.12)]), [120, 123, 124], spec)[1:]
    assert (outliers(waiting), outliers(tested)) == ([], ["AO 2010-03?"])
    assert outliers(releases(changed(CALM, [(122, 3)]), [120, 123], spec)[-1]) == ["AO 2010-03?"]


@pytest.mark.parametrize("frequency", [4, 12])
@pytest.mark.parametrize("seed", range(4))
def test_periods_at_once_give_what_they_give_one_by_one(seed, frequency):
    random, first = np.random.RandomState(seed), 8 * frequency
    at = first + random.choice(24, 6, replace=False)
    events = [(slice(at[0], at[0] + 4), 0.7), (slice(at[1], None), 1.2), (at[2], 1.3), (at[3], np.nan), (at[4], seed)]
    series = changed(simulated(seed, first + 26, frequency), events)
    one_by_one = releases(series, range(first, first + 27), Spec(RSA=4))[-1]
    for stops in ([first, first + 26], [first, first + 7, first + 7, first + 20, first + 26]):
        at_once = releases(series, stops, Spec(RSA=4))[-1]
        assert at_once.model == one_by_one.model
        assert_array_equal(at_once.adjustment.sa, one_by_one.adjustment.sa)


@pytest.mark.parametrize(("first", "expected"), [(120, ["AO 2010-03?", "AO 2010-04?"]), (124, ["AO 2010-03"])])
def test_a_corrected_value_takes_its_outlier_along_and_any_that_followed_for_its_sake(first, expected):
    spec = Spec(RSA=1, LAM=0, IMEAN=0)
    wrong = releases(changed(CALM, [(122, 1.3)]), [first, 124], spec)[-1]
    (corrected,) = releases(CALM, [124], spec, stored=wrong.model)
    assert (outliers(wrong), outliers(corrected)) == (expected, [])
    assert_allclose(corrected.adjustment.sa, releases(CALM, [120, 124], spec)[-1].adjustment.sa, rtol=1e-6)
    assert corrected.changes[0].startswith("dropped outlier")


def test_a_small_revision_changes_no_outlier_and_a_large_one_is_tested():
    stored = releases(SLUMP, [120, 128])[-1]
    (touched,) = releases(changed(SLUMP, [(slice(118, None), 1.001)]), [128], stored=stored.model)
    (spoilt,) = releases(changed(SLUMP, [(119, 0.6)]), [128], stored=stored.model)
    assert outliers(touched) == outliers(stored)
    assert outliers(spoilt) == ["AO 2009-12?", *outliers(stored)]


def test_decades_of_nights_do_not_pile_up_outliers():
    """Simulated, with heavy tails, so that many observations are surprises."""
    shocks = 0.01 * np.random.RandomState(0).standard_t(4, 200)
    series = changed(simulated(0, 200, 4, sd=0.002), factor=np.exp(shocks.cumsum()))
    found = releases(series, range(40, 201))
    ever = {str(outlier) for one in found for outlier in one.model.outliers}
    last = found[-1]
    assert len(last.model.outliers) < min(len(ever), 0.05 * 200)
    reviewed = {str(outlier) for outlier in last.model.outliers if not outlier.provisional}
    assert all(abs(term.t) > 2 for term in last.adjustment.regarima.outliers if term.variable.name in reviewed)


def test_the_review_confirms_outliers_and_takes_only_a_clearly_better_model():
    before, after = releases(SLUMP, [120, 131, 132])[1:]
    assert (outliers(before)[0], outliers(after)[0]) == ("AO 2010-03?", "AO 2010-03")
    assert (after.model.orders, after.model.identified_through) == (before.model.orders, (2010, 12))
    poor = before.model.model_copy(update={"orders": (0, 1, 0, 0, 1, 0)})
    (mended,) = releases(SLUMP, [132], stored=poor)
    assert mended.model.orders == (0, 1, 1, 0, 1, 1)
    assert any(line.startswith("a new model in 2010-12: orders from (0,1,0)(0,1,0)") for line in told(mended))


@pytest.mark.parametrize("policy", ["guarded", "annual"])
def test_the_review_falls_in_its_period(policy):
    found = releases(CALM, range(120, 140), SPEC.replace(REVIEW=4), policy)
    assert sorted({one.model.identified_through.label() for one in found}) == ["2009-12", "2010-04", "2011-04"]


@pytest.mark.parametrize("policy", ["guarded", "current"])
def test_provisional_outliers_do_not_count_in_the_grade(policy):
    last = releases(SLUMP, [120, 129], policy=policy)[-1].adjustment
    assert len(last.regarima.outliers) >= 5
    assert [check.value for check in last.quality.checks if check.name == "outlier share"] == [0]


def deliver(series, stop, name="a"):
    write(f"in/{name}.dat", dat(series.window(0, stop)))


def test_a_night_tells_each_step_and_stores_what_is_provisional():
    deliver(SLUMP, 122)
    night()
    deliver(SLUMP, 123)
    night()
    page = next(Path("out/a.pages").iterdir()).read_text()
    assert "standard errors below its forecast: a provisional outlier" in page
    assert summary()["x"]["model_changes"] == "provisional outlier AO 2010-03"
    stored = json.loads(Path("out/a.models").read_text())
    assert stored["format"] == 2
    assert stored["series"]["x"]["model"]["outliers"] == [{"type": "AO", "date": "2010-03", "provisional": True}]


def test_a_namelist_sets_the_policy_without_reopening_the_model_and_the_option_wins():
    def policy_after(stop, *options):
        deliver(SLUMP, stop)
        assert night(*options).exit_code == 0
        return record()["decisions"][0]["evidence"].partition(",")[0]

    policy_after(120)
    write("in/default.nml", "RSA=4 POLICY='Fixed' REVIEW=3")
    assert [policy_after(121), policy_after(122, "--policy", "parameters")] == ["policy fixed", "policy parameters"]
    assert Policy.__args__ == POLICIES


@pytest.mark.parametrize("above", [None, "RSA=1 VA=3.1 POLICY='fixed'"])
def test_a_namelist_that_only_sets_the_policy_leaves_the_spec_as_it_was(above):
    if above:
        write("in/default.nml", above)
    deliver(SLUMP, 120, "sub/a")
    night()
    before = column("out/sub/a.csv", "sa")
    write("in/sub/default.nml", "REVIEW=6")
    write("in/sub/a.nml", "POLICY='parameters'")
    night()
    assert record("sub/a")["decisions"][0]["evidence"].startswith("policy parameters")
    assert_allclose(column("out/sub/a.csv", "sa"), before, rtol=1e-7)


def test_a_review_in_december_is_in_the_last_quarter():
    found = releases(simulated(0, 50, 4), range(41, 50), SPEC.replace(REVIEW=12))
    assert {one.model.identified_through.label() for one in found} == {"2010-Q1", "2010-Q4", "2011-Q4"}


def test_current_stores_its_outliers_and_another_policy_starts_without_them():
    current = releases(SLUMP, [120, 121, 122], policy="current")[-1]
    assert (outliers(current), current.changes) == (["AO 2010-01?", "AO 2010-02?"], ("provisional outlier AO 2010-02",))
    for policy in ("guarded", "parameters", "fixed"):
        assert outliers(releases(SLUMP, [122], policy=policy, stored=current.model)[0]) == []


@pytest.mark.parametrize(("revision", "expected"), [((80, 10), "AO 2006-09?"), ((slice(96, None), 0.8), "LS 2008-01?")])
def test_a_gross_revision_of_any_age_gets_its_outlier(revision, expected):
    stored = releases(CALM, [120, 121])[-1].model
    assert outliers(releases(changed(CALM, [revision]), [121, 122], stored=stored)[-1]) == [expected]


def test_logs_come_back_when_a_zero_is_corrected():
    series = changed(CALM, factor=np.linspace(1, 6, len(CALM)))
    first, zero = releases(changed(series, [(120, 0)]), [120, 121], Spec(RSA=4))
    (corrected,) = releases(series, [121], Spec(RSA=4), stored=zero.model)
    assert [one.model.log for one in (first, zero, corrected)] == [True, False, True]
    assert outliers(corrected) == outliers(first)


def test_a_large_shift_under_int2_becomes_a_level_shift():
    shifted = changed(CALM, [(slice(122, None), 0.5)])
    assert outliers(releases(shifted, [120, 128], SPEC.replace(INT2=-2))[-1]) == ["LS 2010-03?"]


def test_a_spec_without_a_search_is_told_and_its_review_finds_the_types_it_allows():
    shifted = changed(CALM, [(slice(122, None), 0.7)])
    early, reviewed = releases(shifted, [120, 123, 132], SPEC.replace(OUTTYPES="LS"))[1:]
    assert any(line.startswith("not tested") for line in told(early))
    assert outliers(reviewed) == ["LS 2010-03"]


def test_one_quarter_that_changes_for_good_reaches_the_seasonal_in_its_fourth_year():
    series = changed(simulated(2, 60, 4, sd=0.005), [(slice(41, None, 4), 1.3)])
    last = releases(series, [40, 58])[-1]
    assert {"SO 2012-Q2", "LS 2012-Q2"} <= set(map(str, last.model.outliers))
    assert np.abs(np.diff(np.log(last.adjustment.sa[-8:]))).max() < 0.03


def test_many_series_that_jump_together_are_one_piece_of_news():
    series = [simulated(seed, 121, title=f"s{seed}") for seed in range(12)]
    write("in/a.dat", dat(*[one.window(0, 120) for one in series]))
    night()
    factors = [0.7] * 9 + [3e4, 1, 1]
    write("in/a.dat", dat(*[changed(one, [(120, factor)]) for one, factor in zip(series, factors, strict=True)]))
    for _ in range(2):  # and again on a night without new data
        night()
        page = Path("out/index.html").read_text()
        assert page.count("9 of 12 series jumped together in 2010-01: 9 below the forecast") == 1
        assert [title for title, row in summary().items() if row["data_flags"]] == ["s9"]
        assert sum(row["common_jumps"] == "2010-01" for row in summary().values()) == 9


def test_a_few_series_that_jump_are_possible_data_errors():
    series = [simulated(seed, 121, title=f"s{seed}") for seed in range(4)]
    write("in/a.dat", dat(*[one.window(0, 120) for one in series]))
    night()
    write("in/a.dat", dat(*[changed(one, [(120, 0.7)]) for one in series]))
    night()
    assert all("possible data error" in row["data_flags"] for row in summary().values())
    assert "jumped together" not in Path("out/index.html").read_text()


def test_an_output_of_format_1_is_not_recomputed_for_an_unchanged_input(airline):
    """The digests are those that the release with format 1 wrote into its state."""
    stored = read_models(ROOT / "tests/batch/format1.models")["AIRLINE"]
    assert model_hash(stored) == "219a998b1cbc6e4c4397"
    assert fingerprint(airline, "guarded", Options(), spec_hashes(Spec(RSA=4))[0], []) == "e566470be6e18e5bcda7"


def test_going_from_annual_to_guarded_touches_no_file():
    deliver(SLUMP, 126)
    night("--policy", "annual")
    before = snapshot(with_times=True)
    night()
    assert snapshot(with_times=True) == before


def test_models_of_format_2_open_whole():
    path = ROOT / "tests/batch/format2.models"
    models = read_models(path)
    assert [outlier.provisional for outlier in models["AIRLINE"].model.outliers][-1]
    assert models_text(models) == path.read_text()


def test_replay_gives_what_the_batch_publishes():
    published = []
    for stop in range(120, 127):
        deliver(SLUMP, stop)
        night()
        published.append(column("out/a.csv", "sa"))
    done = tsadj("replay", "in/a.dat", "--from", "2009-12", "--policy", "guarded,annual", "--policy", "fixed")
    assert (done.exit_code, [line.split()[0] for line in done.stdout.splitlines()[2:5]]) == (
        0,
        ["guarded", "annual", "fixed"],
    )
    table = [row for row in rows("output/a.replay.csv") if row["policy"] == "guarded"]
    assert_allclose([float(row["sa"]) for row in table], [sa[-1] for sa in published])
    hindsight = adjust(SLUMP.window(0, 126)).sa
    level, (old, new) = hindsight[96:120].mean(), published[2:4]
    assert float(table[3]["largest_revision"]) == pytest.approx(
        100 * np.abs(new[98:122] - old[98:]).max() / level, rel=1e-4
    )
    assert float(table[3]["error"]) == pytest.approx(
        100 * (np.diff(new)[-1] - np.diff(hindsight)[121]) / level, rel=1e-4
    )
    vintage = [
        float(r["sa"]) for r in rows("output/a.vintages.csv") if (r["policy"], r["release"]) == ("guarded", "2010-03")
    ]
    assert_allclose(vintage, new[96:])
    assert Path("output/a.replay.html").read_text().count("<figure") == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from", "2030"], "leaves nothing to replay"),
        (["--from", "2001-06"], "too short"),
        (["--from", "soon"], "is not a date"),
        (["--from", "2013", "--policy", "best"], "not best"),
        (["--from", "2013", "--set", "SEATS=0"], "no SA series"),
    ],
)
def test_a_replay_that_cannot_run_says_why_and_writes_nothing(options, message):
    done = tsadj("replay", write("a.dat", dat(CALM)), *options)
    assert (done.exit_code, message in done.stderr, Path("output").exists()) == (2, True, False)
