import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.arima.model import AIRLINE, Orders, Sarima
from tramoseats_cli.regressors import calendar
from tramoseats_cli.tramo.orders import Candidate, _simplest

SERIES = simulated(7, 240)


def names(result):
    return [term.variable.name for term in result.regarima.terms]


def process(model, seed, n=400):
    return Series(
        lfilter(model.ma, model.integrated_ar, np.random.RandomState(seed).standard_normal(n + 200))[200:],
        (1980, 1),
        model.period,
    )


def test_the_airline_series_gets_jdemetras_choices(airline):
    result = adjust(airline)
    assert (result.log, result.orders) == (True, (0, 1, 0, 0, 1, 1))
    assert names(result) == ["Working days", "Leap year", "Easter", "AO 1951-05", "AO 1954-02"]
    assert {"seasonality", "transformation", "trading days", "differences", "ARMA orders", "outliers"} <= {
        d.step for d in result.decisions
    }


@pytest.mark.parametrize(
    "model",
    [
        Sarima.of(12, 1, 1, theta=[-0.5], btheta=[-0.6]),
        Sarima.of(12, 1, 1, phi=[0.6, 0.4], btheta=[-0.5]),
        Sarima.of(4, 0, 1, phi=[-0.6], btheta=[-0.4]),
        Sarima.of(1, 1, 0, phi=[-0.6]),
        Sarima.of(1, 0, 0, phi=[-0.9, 0.5]),
        Sarima.of(1, 2, 0, theta=[0.5]),
    ],
    ids=lambda model: str(model.orders),
)
def test_the_true_orders_are_found_more_often_than_not(model):
    assert sum(adjust(process(model, seed), Spec(RSA=3, LAM=1)).orders == model.orders for seed in range(10)) >= 6


def test_logs_are_taken_where_the_variation_grows_with_the_level():
    growing = changed(SERIES, factor=np.exp(0.01 * np.arange(240)))
    assert adjust(growing).log
    assert not adjust(Series(np.log(growing.values) - 4, SERIES.start)).log


@pytest.mark.parametrize(("aio", "kinds"), [(2, {"AO", "TC", "LS"}), (1, {"AO", "TC"}), (3, {"AO", "LS"})])
def test_planted_outliers_are_found(aio, kinds):
    series = changed(
        SERIES, [(50, 1.3), (slice(100, None), np.exp(-0.3 * 0.7 ** np.arange(140))), (slice(170, None), 1.3)]
    )
    found = names(adjust(series, Spec(RSA=1, LAM=0, IMEAN=0, AIO=aio)))
    assert {name[:2] for name in found} <= kinds
    assert {name for name in ("AO 2004-03", "TC 2008-05", "LS 2014-03") if name[:2] in kinds} <= set(found)


@pytest.mark.parametrize("exact", [0, 1])
def test_a_seasonal_outlier_is_found_and_goes_to_the_seasonal(exact):
    result = adjust(changed(SERIES, [(slice(125, None, 12), 1.3)]), Spec(RSA=1, LAM=0, IMEAN=0, ISO=1, IMVX=exact))
    assert names(result) == ["SO 2010-06"]
    assert result.seasonal[125] / result.seasonal[113] == pytest.approx(1.27, abs=0.05)


def test_an_innovational_outlier_is_found_without_seats():
    shocks = np.random.RandomState(3).standard_normal(200) + 12 * np.eye(200)[120]
    series = Series(lfilter([1], [1, -1.2, 0.7], shocks), (1800, 1), 1)
    spec = Spec(P=2, D=0, Q=0, IMEAN=0, IATIP=1, AIO=0, SEATS=0)
    (term,) = adjust(series, spec).regarima.terms
    assert (term.variable.name, term.coefficient) == ("IO 1920", pytest.approx(shocks[120], abs=0.3))
    assert any("AIO=0 was taken as AIO=2" in warning for warning in adjust(series, spec.replace(SEATS=2)).warnings)


@pytest.mark.parametrize(
    ("window", "expected"),
    [({"INT1": 60}, ["AO 2012-07"]), ({"INT2": "2010-01"}, ["AO 2004-03"]), ({"INT1": 52, "INT2": 150}, [])],
)
def test_the_search_keeps_to_its_window(window, expected):
    found = names(adjust(changed(SERIES, [([50, 150], 1.15)]), Spec(RSA=1, LAM=0, IMEAN=0, VA=5, **window)))
    assert found == expected


def test_a_late_outlier_is_flagged_and_not_corrected():
    result = adjust(changed(SERIES, [(238, 1.15)]), Spec(RSA=1, LAM=0, IMEAN=0, INT2=-2, VA=5))
    assert names(result) == []
    assert [tuple(one.outlier) for one in result.regarima.flagged] == [(238, "AO")]
    assert "INT2=-2 leaves it uncorrected" in result.warnings[0]


def test_the_calendar_pretest_keeps_what_is_there():
    span = calendar.Span(SERIES.start, 12, 240)
    days, easter = calendar.plain_trading_days(span, False)[0].values, calendar.easter(span, 1, 6).values
    assert names(adjust(SERIES)) == []
    assert names(adjust(changed(SERIES, factor=np.exp(0.01 * days + 0.08 * easter)))) == ["Working days", "Easter"]
    assert names(adjust(changed(SERIES, factor=np.exp(0.01 * days)), Spec(RSA=6))) == list(calendar.WEEKDAYS[:6])


def test_a_written_parameter_wins_over_the_preset():
    result = adjust(SERIES, Spec(RSA=4, LAM=1, IMEAN=1, ITRAD=1))
    assert not result.log
    assert names(result)[:2] == ["Mean", "Working days"]


def test_given_differences_stay_while_the_orders_are_searched():
    orders = adjust(SERIES, Spec(RSA=3, IDIF=2, D=2, BD=0)).orders
    assert (orders[1], orders[4]) == (2, 0)


def test_a_series_without_seasonality_gets_neutral_factors_and_says_so():
    result = adjust(process(Sarima.of(12, 1, 0, theta=[-0.3]), 1), Spec(RSA=3))
    assert_allclose(result.seasonal, float(result.log))
    assert any("no seasonal component" in warning for warning in result.warnings)


def test_a_balanced_model_within_the_margin_is_preferred():
    def shortlist(gap):
        return [
            Candidate(0.0, Orders(1, 1, 0, 0, 1, 1)),
            Candidate(gap, AIRLINE),
            Candidate(0.05, Orders(3, 1, 0, 0, 1, 1)),
        ]

    assert _simplest(shortlist(0.009)) == AIRLINE
    assert _simplest(shortlist(0.011)) == Orders(1, 1, 0, 0, 1, 1)


def test_the_sample_can_be_cut(airline):
    cut = adjust(airline, Spec(RSA=4, FIRSTOBS="03-1951", LASTOBS="1959-06"))
    assert_allclose(cut.sa, adjust(airline.window(26, 126)).sa)


def test_values_held_back_are_compared_with_their_forecasts(airline):
    held, short = (
        adjust(airline, Spec(**AIRLINE_MODEL, NBACK=-12)),
        adjust(airline.window(0, 132), Spec(**AIRLINE_MODEL)),
    )
    assert_allclose(held.forecasts, short.forecasts)
    assert_allclose(
        held.regarima.holdout_errors,
        np.log(airline.values[132:] / short.forecasts[:12]) / short.regarima.forecast_errors[:12],
    )
    assert held.regarima.holdout_test.p > 0.05
    assert adjust(changed(airline, [(135, 2)]), held.spec).regarima.holdout_test.p < 1e-6
