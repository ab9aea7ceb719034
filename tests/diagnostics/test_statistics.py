import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Spec, adjust
from tramoseats_cli.arima.fit import Design
from tramoseats_cli.arima.model import Orders
from tramoseats_cli.diagnostics import distributions, quality, residuals, seasonality
from tramoseats_cli.diagnostics.quality import Grade

X = np.random.RandomState(5).gamma(9, size=120)


@given(st.floats(1e-3, 500), st.integers(1, 300), st.integers(1, 3000))
def test_tail_probabilities(x, df1, df2):
    assert distributions.chi2_test(x, df1).p == pytest.approx(stats.chi2.sf(x, df1), rel=1e-8, abs=1e-14)
    assert distributions.f_test(x / 50, df1, df2).p == pytest.approx(stats.f.sf(x / 50, df1, df2), rel=1e-7, abs=1e-14)


def test_residual_tests_equal_their_peers():
    from statsmodels.sandbox.stats.runs import runstest_1samp
    from statsmodels.stats.diagnostic import acorr_ljungbox

    peer = acorr_ljungbox(X, [24], model_df=2)
    assert residuals.ljung_box(X - X.mean(), 24, 2) == pytest.approx(tuple(peer.iloc[0]))
    shape = residuals.shape_tests(X)
    assert shape.normality == pytest.approx(tuple(stats.jarque_bera(X)))
    assert (shape.skewness.statistic, shape.kurtosis.statistic) == pytest.approx(
        (stats.skew(X), stats.kurtosis(X, fisher=False))
    )
    assert residuals.runs_test(X) == pytest.approx(runstest_1samp(X, "median", correction=False))


def test_friedman_uses_the_last_whole_years_and_averages_ties():
    x = np.round(X[:115] / 2)
    assert seasonality.friedman_test(x, 12) == pytest.approx(tuple(stats.friedmanchisquare(*x[7:].reshape(9, 12).T)))


def test_qs_counts_positive_autocorrelations_only():
    assert seasonality.qs_test(np.resize([1.0] * 4 + [-1.0] * 4, 40), 4).statistic == 0
    assert seasonality.qs_test(np.resize([1.0, -1, 2, -2], 40), 4).statistic == pytest.approx(
        40 * 42 * (0.81 / 36 + 0.64 / 32)
    )


def test_the_f_test_of_white_noise_is_the_analysis_of_variance():
    assert seasonality.seasonal_f_test(Design.of(X, np.ones(120)), 12, Orders()) == pytest.approx(
        tuple(stats.f_oneway(*X.reshape(10, 12).T))
    )


def test_the_out_of_sample_test_sees_a_change_of_variance():
    calm = simulated(1)
    wild = changed(calm, [(slice(126, None), np.exp(0.08 * np.random.RandomState(0).standard_normal(18)))])
    assert adjust(calm, Spec(**AIRLINE_MODEL)).residuals.out_of_sample.p > 0.05
    assert adjust(wild, Spec(**AIRLINE_MODEL)).residuals.out_of_sample.p < 1e-6


def test_what_cannot_be_computed_is_undefined():
    assert not any(
        test.is_defined
        for test in (residuals.ljung_box(np.zeros(50), 24), residuals.runs_test(np.ones(9)), seasonality.qs_test(X, 1))
    )


@pytest.mark.parametrize(
    ("outliers", "grade"), [(3, Grade.GOOD), (4, Grade.UNCERTAIN), (6, Grade.BAD), (11, Grade.SEVERE)]
)
def test_the_outlier_share_is_graded(airline, outliers, grade):
    assert quality.outlier_share_check(outliers, 100).grade == grade


def test_a_good_adjustment_has_no_reasons(airline):
    result = adjust(airline).quality
    assert (result.grade, result.reasons) == (Grade.GOOD, [])


def test_seasonality_that_is_left_is_severe(airline):
    result = adjust(airline, Spec(LAM=0, BD=0, BQ=0)).quality
    assert result.grade == Grade.SEVERE
    assert result.reasons[0].startswith("seasonality is left in the SA series by the QS test (p below 0.001), ")


def test_trading_days_that_are_left_are_named(airline):
    assert any("trading-day effect is left" in reason for reason in adjust(airline, Spec(RSA=3)).quality.reasons)


def test_annual_totals(airline):
    check = quality.annual_totals_check(airline, np.full(144, 10.0), np.where(np.arange(144) // 12 == 2, 10.7, 10.0))
    assert (check.grade, check.finding) == (Grade.BAD, "the SA and original totals of 1951 differ by 7.0%")
