"""The options of `$REG`, the model span, the prior adjustments and the comparison with the airline model."""

from calendar import monthrange

import numpy as np
import pytest
from scipy import stats
from support import AIRLINE_MODEL, changed, dat, simulated, write

from tramoseats_cli import Spec, TsadjError, adjust, read
from tramoseats_cli.regressors.calendar import Span, day_contrasts

N = 120
QUIET = simulated(3, N)
CONTRASTS = day_contrasts(Span(QUIET.start, 12, N + 24))
X = np.random.RandomState(0).uniform(1, 3, N + 24)
DAYS = np.array([monthrange(2000 + at // 12, at % 12 + 1)[1] for at in range(N)])
LEAP_FACTORS = np.where(DAYS < 30, DAYS / 28.25, 1)


def times(effect):
    return changed(QUIET, factor=np.exp(effect[:N]))


def block(*columns, **parameters):
    return {"IUSER": 1, "NSER": len(columns), "columns": [column.tolist() for column in columns], **parameters}


def run(series, *blocks, **parameters):
    return adjust(series, Spec(blocks, **AIRLINE_MODEL | parameters))


def coefficients(adjustment):
    return {term.variable.name: term.coefficient for term in adjustment.regarima.terms}


def held_arma(adjustment):
    return {"INIT": 2, "TH": adjustment.regarima.model.theta, "BTH": adjustment.regarima.model.btheta}


def test_an_uncentred_effect_keeps_its_mean_out_of_the_sa_series():
    centred, plain = (run(times(0.05 * X), block(X, REGEFF=2, CENTRE=centre)) for centre in (1, 0))
    assert centred.sa / plain.sa == pytest.approx(np.exp(coefficients(plain)["Reg 1"] * X[:N].mean()))


@pytest.mark.parametrize("method", ["SEATS", "X11"])
def test_an_undefined_effect_is_decomposed_with_the_rest(method):
    series = times(0.05 * X)
    undefined, separate = (run(series, block(X, REGEFF=effect), METHOD=method) for effect in (8, 0))
    assert undefined.final.linearized[:N] == pytest.approx(series.values)
    assert undefined.forecasts == pytest.approx(separate.forecasts)
    final = undefined.final
    assert final.trend * final.seasonal * final.transitory * final.irregular == pytest.approx(final.original)
    if method == "SEATS":
        assert undefined.sa == pytest.approx(run(series, **held_arma(undefined)).sa)


@pytest.mark.parametrize(("lag", "warning"), [(2, "before 2000-03"), (-3, "from 2011-10 on")])
def test_lags_and_padding(lag, warning):
    shifted = np.pad(X, 3)[3 - lag :][: len(X)]
    lagged = run(QUIET, block(X, LAG=lag, PAD=1))
    assert coefficients(lagged) == {f"Reg 1 lag {lag}": coefficients(run(QUIET, block(shifted)))["Reg 1"]}
    assert [warning in text for text in lagged.warnings] == [True]
    with pytest.raises(TsadjError, match=f"at LAG={lag}"):
        run(QUIET, block(X, LAG=lag))


def test_a_lagged_intervention_starts_later():
    lagged, later = ({"runs": [(start, 3)], "DELTA": 0.5, "LAG": lag} for start, lag in ((40, 2), (42, 0)))
    assert run(QUIET, lagged).sa == pytest.approx(run(QUIET, later).sa)


def test_padding_keeps_the_whole_of_the_longer_column(here):
    write("x.csv", "date,a,b\n2000-01,1,\n2000-02,2,5\n2000-03,3,6\n2000-04,4,\n")
    spec = read(write("a.dat", dat(QUIET, namelist="$REG COLUMNS='a','b' PAD=1 $\nx.csv\n")))[0][1]
    assert spec.regressors[0].columns == ((1, 2, 3, 4), (0, 5, 6, 0))


@pytest.mark.parametrize("test", ["T", "F"])
@pytest.mark.parametrize(("size", "kept"), [(0, 0), (0.02, 6)])
def test_tested_variables_stay_or_go_together(test, size, kept):
    blocks = [block(*part, REGEFF=6, TEST=test) for part in (CONTRASTS[:2], CONTRASTS[2:])]
    own, plain = run(times(size * CONTRASTS[0]), *blocks), run(times(size * CONTRASTS[0]), ITRAD=-6, TDTEST=test)
    assert len(own.regarima.terms) == len(plain.regarima.terms) == kept
    assert own.decisions[0].evidence == plain.decisions[0].evidence


def test_the_joint_test_compares_two_sums_of_squares():
    fixed = {"INIT": 2, "TH": -0.5, "BTH": -0.6}
    small, large = (run(QUIET, ITRAD=days, **fixed).regarima.fit.ssq for days in (0, 6))
    f = (small - large) / 6 / (large / (N - 19))
    evidence = run(QUIET, ITRAD=-6, TDTEST="F", **fixed).decisions[0].evidence
    assert evidence == f"F {f:.2f} (p {stats.f.sf(f, 6, N - 19):.3f})"


def test_the_model_of_a_span_is_applied_to_the_whole():
    series = changed(times(0.01 * CONTRASTS[0]), [(50, 1.3), ([5, 60, 110], np.nan)])
    spanned = run(series, ITRAD=6, IATIP=1, ESTFIRST="2001-01", ESTLAST="2007-12")
    cut = run(series, ITRAD=6, IATIP=1, FIRSTOBS="2001-01", LASTOBS="2007-12")
    assert coefficients(spanned) == pytest.approx(coefficients(cut))
    assert [term.se for term in spanned.regarima.terms] == pytest.approx([term.se for term in cut.regarima.terms])
    beta = [f"{name}={value!r}" for name, value in coefficients(cut).items()]
    applied = run(series, ITRAD=6, OUTLIERS="AO 2004-03", BETA=beta, **held_arma(cut))
    assert spanned.final.sa == pytest.approx(applied.final.sa)
    assert np.flatnonzero(np.isfinite(spanned.regarima.dated_residuals))[[0, -1]].tolist() == [25, 95]
    assert "2001-01 to 2007-12" in spanned.summary()


def test_seats_takes_the_mean_of_the_whole_series():
    spanned = run(QUIET, IMEAN=1, ESTLAST="2005-12")
    assert spanned.sa == pytest.approx(run(QUIET, IMEAN=1, **held_arma(spanned)).sa)


def test_an_effect_outside_the_span_needs_its_coefficient():
    parameters = {"ESTFIRST": "2003-01", "OUTLIERS": "TC 2000-06, AO 2001-02", "BETA": "AO 2001-02=0.1"}
    result = run(QUIET, {"runs": [(3, 1)], "DELTA": 0.5}, **parameters)
    assert coefficients(result) == {"AO 2001-02": 0.1}
    assert [text.split(" is left out")[0] for text in result.warnings[:2]] == ["Reg 1", "TC 2000-06"]


@pytest.mark.parametrize(("span", "message"), [("2008-01", "model span is too short"), ("2020-01", "leave nothing")])
def test_a_span_must_hold_enough_data(span, message):
    with pytest.raises(TsadjError, match=message):
        run(QUIET, ESTFIRST=span)


@pytest.mark.parametrize("method", ["SEATS", "X11"])
@pytest.mark.parametrize(("name", "factors"), [("LEAPYEAR", LEAP_FACTORS), ("LENGTH", DAYS / 30.4375)])
def test_a_prior_adjustment_is_a_calendar_factor(name, factors, method):
    adjusted = run(changed(QUIET, factor=factors), ADJUST=name, METHOD=method)
    assert adjusted.sa == pytest.approx(run(QUIET, METHOD=method).sa)
    assert adjusted.final.calendar[:N] == pytest.approx(factors)


def test_the_automatic_adjustment_needs_logs_and_a_leap_year():
    def names(**parameters):
        return list(coefficients(run(QUIET, ADJUST="AUTO", **parameters)))

    assert names(ITRAD=2) == ["Working days", "Leap-year adjustment"]
    assert names(ITRAD=2, LAM=1) == ["Working days", "Leap year"]
    assert names(ITRAD=-2) == []
    assert "levels" in run(QUIET, ADJUST="LEAPYEAR", LAM=1).warnings[0]


def test_the_two_forms_of_a_seasonal_outlier_differ_by_a_fixed_pattern():
    old, new = (run(QUIET, OUTLIERS="SO 2005-03", SOFORM=form) for form in (2, 3))
    assert coefficients(new)["SO 2005-03"] == pytest.approx(-coefficients(old)["SO 2005-03"])
    assert new.regarima.terms[0].variable.values[50:] == pytest.approx([1] + [-1 / 11] * 11 + [0] * 82)


def test_the_log_test_can_see_the_calendar():
    series = times(0.02 * CONTRASTS[0])
    with_days = run(series, LAM=-1, ITRAD=6, LAMCAL=1).decisions[0]
    assert with_days == run(series, block(*CONTRASTS), LAM=-1).decisions[0]
    assert with_days != run(series, LAM=-1, ITRAD=6).decisions[0]


def test_given_effects_can_stay_in_the_series_for_the_differences():
    def evidence(**parameters):
        decisions = run(changed(QUIET, [(60, 1.5)]), IDIF=3, **parameters).decisions
        return next(decision.evidence for decision in decisions if decision.step == "differences")

    assert evidence(OUTLIERS="AO 2005-01", DIFREG=0) == evidence() != evidence(OUTLIERS="AO 2005-01")


def test_the_airline_model_can_be_accepted_at_once():
    steps = [decision.step for decision in adjust(QUIET, Spec(RSA=3, ACCEPTAIRLINE=1)).decisions]
    assert steps[-1] == "residuals"
    assert "ARMA orders" not in steps


@pytest.mark.parametrize(("seed", "fault"), [(93, "normality"), (128, "outliers"), (295, "residual mean")])
def test_the_airline_model_replaces_a_faulty_and_worse_one(seed, fault):
    shocks = np.random.RandomState(seed).standard_t(3, 80)
    series = changed(simulated(seed, 80, 4), factor=np.exp(0.02 * shocks.cumsum()))
    plain, compared = (adjust(series, Spec(RSA=3, SEATS=0, COMPARE=compare)) for compare in (0, 1))
    assert plain.orders != compared.orders == (0, 1, 1, 0, 1, 1)
    assert compared.regarima.fit.bic < plain.regarima.fit.bic
    assert fault in compared.decisions[-1].evidence
