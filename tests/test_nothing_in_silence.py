"""Inputs that once gave a wrong figure, or replaced something without a word. Those of `cases/` are invented."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import ROOT, changed, column, dat, records, simulated, tsadj, write

from tramoseats_cli import Series, Spec, adjust, read
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.diagnostics.quality import annual_totals_check
from tramoseats_cli.methods import structural_fit
from tramoseats_cli.methods.inertia import forecast_function

CASES = Path(__file__).parent / "cases"


def case(name):
    return adjust(*read(CASES / f"{name}.dat")[0])


def warns(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_replacement_never_has_more_differences_than_the_series_has_values(airline):
    result = adjust(airline, Spec(LASTOBS="1950-01", LAM=0, IMEAN=0, D=2, BP=1, BD=0, BQ=0, INIT=2, TH=0.5, BPHI=-0.7))
    assert_allclose(result.sa, airline.values[:13])
    assert (warns(result, "SEATS used (0,2,1) "), warns(result, "no seasonal component")) == (True, True)


def test_a_side_statistic_does_not_fail_the_series(airline):
    assert np.isfinite(adjust(airline, Spec(LASTOBS="1952-07", LAM=0, P=2, D=0, Q=0, BP=1)).sa).all()


def test_estimates_stop_short_of_an_ar_unit_root(beer):
    assert np.isfinite(adjust(beer, Spec(LASTOBS="1958-Q4", LAM=0, P=2, Q=0, BP=1, BQ=0)).sa).all()


def test_inertia_is_undefined_next_to_a_unit_root(here):
    assert not forecast_function(Sarima.of(4, 1, 1, phi=[-1 + 1e-9]), np.arange(30.0), None).is_defined
    setting = "LAM=0 IMEAN=0 SEATS=0 INIT=2 P=1 PHI=-.9999999 TH=-.9 BTH=-.6"
    assert tsadj("run", ROOT / "testdata/airline.dat", "--set", setting).exit_code == 0
    assert records("output/airline.json")[0]["forecast_function"]["slope"] is None
    assert "Undefined, and the inertia with it" in Path("output/airline.out").read_text()


def test_a_fixed_mean_stays_when_a_root_is_pulled_in(airline):
    fixed = {"LAM": 0, "IMEAN": 1, "INIT": 2, "TH": -0.4, "BETA": "Mean=0.01"}
    pulled, given = (adjust(airline, Spec(BTH=btheta, **fixed)) for btheta in (-0.96, -0.95))
    assert_allclose(pulled.sa, given.sa, rtol=1e-10)
    assert_allclose(pulled.final.trend, given.final.trend, rtol=1e-10)


def test_a_fixed_mean_counts_in_the_out_of_sample_test(airline):
    fixed = {"LAM": 0, "INIT": 2, "TH": -0.4, "BTH": -0.6}
    with_zero, without = adjust(airline, Spec(BETA="Mean=0", **fixed)), adjust(airline, Spec(IMEAN=0, **fixed))
    assert with_zero.residuals.out_of_sample == pytest.approx(without.residuals.out_of_sample)


def test_a_fixed_effect_is_off_the_series_when_the_model_is_identified():
    plain = simulated(3)
    shifted = changed(plain, [(slice(None, 70), np.exp(-2.0))])
    with_shift = adjust(shifted, Spec(RSA=3, LAM=0, OUTLIERS="LS 2005-11", BETA="LS 2005-11=2"))
    differences = [d for d in adjust(plain, Spec(RSA=3, LAM=0)).decisions if d.step == "differences"]
    assert [d for d in with_shift.decisions if d.step == "differences"] == differences


def test_a_wild_last_value_is_flagged_and_stays_out_of_the_trend(here):
    tsadj("run", CASES / "last_point_not_flagged.dat")
    (record,), table = records("output/last_point_not_flagged.json"), "output/last_point_not_flagged.csv"
    assert record["outliers"] == []
    assert [(o["year"], o["period"], o["set_aside"]) for o in record["flagged_outliers"]] == [(2022, 12, True)]
    assert column(table, "trend")[-1] == pytest.approx(120, abs=1)
    assert_allclose(column(table, "linearized"), column(table, "original"))
    assert tsadj("freeze", CASES / "last_point_not_flagged.dat").exit_code == 0


@pytest.mark.parametrize(("frequency", "periods"), [(12, 1), (4, 1), (12, 3)])
def test_tripled_last_values_are_flagged(frequency, periods):
    for seed in range(20):
        series = changed(simulated(seed, 10 * frequency, frequency, sd=0.04), [(-1, 3)])
        regarima = adjust(series, Spec(RSA=4, INT2=-periods)).regarima
        assert (len(series) - 1, "AO") in [flag.outlier for flag in regarima.flagged]
        assert all(term.outlier.position < len(series) - periods for term in regarima.outliers)


@pytest.mark.parametrize("name", ["no_admissible_automatic", "no_admissible_given", "seasonal_part_lost"])
def test_an_inadmissible_model_gets_a_seasonal_replacement(name):
    result = case(name)
    assert warns(result, "SEATS used")
    assert result.decomposition.analysis.canonical.model.orders.bd == 1


def test_an_ma_root_on_the_unit_circle_has_no_standard_error():
    result = case("ma_at_the_boundary")
    regular, seasonal = result.regarima.fit.arma_errors
    assert (0.05 < regular < 0.3, np.isnan(seasonal), warns(result, "BTH(1) is undefined")) == (True, True, True)


def test_a_straight_line_has_no_standard_errors(here):
    tsadj("run", CASES / "straight_line.dat", "--legacy-tables")
    (record,) = records("output/straight_line.json")
    assert (record["arma_se"], record["regression"][0]["se"]) == ({"TH(1)": None}, None)
    assert Path("output/tarmapar.m").read_text().splitlines()[2].count("(      -)") == 9


def test_the_annual_gap_is_a_share_of_its_own_year():
    result = case("annual_gap_percent")
    sa, original = (values.reshape(-1, 12).sum(axis=1) for values in (result.sa, result.series.values))
    assert result.quality.checks[-1].value == pytest.approx(np.abs(sa / original - 1).max())
    series = Series([1, 1, 100, 100, 5, -5, 0, 0], (2000, 1), 2)
    check = annual_totals_check(series, series.values, series.values + [0.1, 0, 4, 0, 0.2, 0, 1, 0])  # noqa: RUF005
    assert check.finding == "the SA and original totals of 2000 differ by 5.0%"


def test_the_outlier_search_says_when_it_stops_at_its_limit():
    spiky = changed(simulated(0, 480, sd=0.005), [(slice(20, None, 11), np.geomspace(1.1, 30, 42))])
    assert warns(adjust(spiky, Spec(RSA=1, LAM=0)), "stopped at its limit of 30")
    assert not warns(adjust(spiky.window(0, 200), Spec(RSA=1, LAM=0)), "stopped at its limit")


@pytest.mark.parametrize(
    ("length", "asked", "used", "words"),
    [
        (48, None, "stable", "used a stable seasonal: 4 years"),
        (48, "3x3", "stable", "too few for the 3x3"),
        (60, "3x9", "stable", "too few for the 3x9"),
        (96, "3x9", "3x9", "gave the middle years a stable seasonal"),
    ],
)
def test_x11_reports_the_filter_that_it_used(airline, length, asked, used, words):
    result = adjust(airline.window(0, length), Spec(LAM=0, METHOD="X11", NPRED=0, SEASONALMA=asked))
    assert (set(result.decomposition.seasonal_filters), warns(result, words)) == ({used}, True)
    assert all(decision.choice == used for decision in result.decisions if decision.step == "seasonal filter")
    assert (np.ptp(result.seasonal[::12]) < 1e-12) == (used == "stable")


def test_x11_says_when_it_replaces_a_negative_trend(airline):
    assert warns(adjust(changed(airline, [(70, 500)]), Spec(LAM=0, METHOD="X11")), "trend was not positive")
    assert adjust(airline, Spec(LAM=0, METHOD="X11")).warnings == []


def test_the_stability_studies_name_the_samples_that_they_leave_out(here):
    write("a.dat", dat(changed(simulated(1, 132), [(slice(1, 100, 12), np.nan)])))
    tsadj("run", "a.dat", "--set", "LAM=0", "--sliding-spans", "--revision-history")
    (record,) = records("output/a.json")
    assert len(record["sliding_spans"]["spans"]) == 2
    history, spans = [warning for warning in record["warnings"] if "left out of the" in warning]
    assert history.startswith("14 of 36 samples are left out of the revision history")
    assert spans.startswith("2 of 4 samples are left out of the sliding spans; the first is 2000-01 to 2007-12")


def test_a_structural_model_that_does_not_converge_says_so(airline, monkeypatch):
    import scipy.optimize

    assert not warns(adjust(airline, Spec(LAM=0, METHOD="BSM")), "converged")
    minimize = scipy.optimize.minimize
    monkeypatch.setattr(scipy.optimize, "minimize", lambda *a, **k: minimize(*a, **k | {"options": {"maxiter": 1}}))
    monkeypatch.setattr(structural_fit, "MOST_RESTARTS", 1)
    assert warns(adjust(airline, Spec(LAM=0, METHOD="BSM")), "stopped before it converged")


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"SEASONALMA": "3x9", "TRENDMA": 13}, "TRENDMA, SEASONALMA had no effect"),
        ({"METHOD": "X11", "RHO": 0.5}, "RHO had no effect"),
        ({"INT2": -1}, "INT2=-1 had no effect"),
        ({"RSA": 1, "INT2": 1955}, "a year is '1955'"),
        ({"LAM": 0, "IMEAN": 0, "P": 1, "D": 0, "BD": 0, "BQ": 0, "INIT": 2, "PHI": 0.95, "TH": -0.5}, "does not suit"),
        ({"RSA": 3, "INIC": 4}, "INIC=4 was taken as INIC=3"),
        ({"LAM": 0, "METHOD": "BSM", "RHO": 0, "BIAS": -1}, "BIAS=-1 was taken as BIAS=1"),
        ({"LAM": 0, "SEATS": 0, "NPRED": 1200, "BETA": "Mean=0.1"}, "forecasts explode"),
    ],
)
def test_a_parameter_that_is_set_aside_is_a_warning(airline, parameters, words):
    assert warns(adjust(airline, Spec(**parameters)), words)


def test_the_legacy_matrices_have_a_dash_for_what_is_unknown(here):
    setting = "LAM=0 FIRSTOBS='1950-01' OUTLIERS='AO 1955-03' RAMPS='1957-01 1958-01' BETA='AO 1955-03=.1'"
    tsadj("run", ROOT / "testdata/airline.dat", "--set", setting, "--legacy-tables")
    last = {path.name: path.read_text().splitlines()[-1] for path in Path("output").glob("*.m")}
    assert last["toutlier.m"].endswith("AO01(031955,     -);")
    assert last["tfit.m"].split()[2:5] == ["12", "132", "12"]
    assert (last["ttest.m"][-1], last["tdeterm.m"][-1]) == ("-", "-")
