"""Many missing values are skipped in the filter, and every result must be that of a pulse for each."""

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import changed, simulated

from tramoseats_cli import Spec, TsadjError, adjust
from tramoseats_cli.arima import gaps
from tramoseats_cli.arima.fit import Design, evaluate
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.arima.polynomial import difference

MISSING = sorted({0, 3, *range(100, 130), *np.random.RandomState(0).choice(298, 45).tolist(), 299})
SERIES = changed(simulated(4, 300), [(MISSING, np.nan), (slice(201, None), 1.2)])


@pytest.mark.parametrize(
    "model",
    [
        Sarima.of(12, 1, 1, theta=[-0.4], btheta=[-0.6]),
        Sarima.of(4, 2, 0, phi=[0.3, 0.1, -0.2], theta=[-0.5], bphi=[-0.5]),
        Sarima.of(12, 0, 0, phi=[-0.7], theta=[0.2, 0.3, -0.1], btheta=[-0.9]),
        Sarima.of(4, 1, 1, theta=[-1.0], btheta=[-1.0]),
        Sarima.of(1),
    ],
    ids=lambda model: str(model.orders),
)
def test_skipping_gives_the_dense_interpolations_and_likelihood(model):
    y, shape = np.random.RandomState(1).standard_normal(300), (model.orders.d, model.orders.bd, model.period)
    pulses, skipped = gaps.treat_gaps(MISSING, 300, *shape)
    w = difference(y, *shape)
    fit = evaluate(model, Design(np.array([*pulses, w]), len(pulses), 0.0, skipped))
    sigma = dense.covariance(model.ar, model.ma, len(w))
    whole = dense.precision(model.differences, sigma)
    values, variances = dense.fill(whole, np.where(np.isin(np.arange(300), MISSING), np.nan, y))
    assert len(skipped.positions) > 60
    assert_allclose(y[MISSING] - fit.gap_coefficients, values, atol=1e-6)
    assert_allclose(np.square(fit.gap_unit_errors), variances, rtol=1e-6)
    y[MISSING] = values
    assert fit.ssq == pytest.approx(y @ whole @ y)
    determinant = np.linalg.slogdet(sigma)[1] + np.linalg.slogdet(whole[np.ix_(MISSING, MISSING)])[1]
    assert fit.likelihood.log_determinant == pytest.approx(determinant, abs=1e-6)


@pytest.mark.parametrize(
    "parameters",
    [{}, {"IATIP": 1, "ITRAD": 7}, {"P": 2, "Q": 0, "BQ": 0}, {"IFILT": 4}, {"INCON": 1}, {"METHOD": "BSM", "RHO": 0}],
    ids=str,
)
def test_an_adjustment_is_the_same_either_way(monkeypatch, parameters):
    spec = Spec(LAM=0, **parameters)
    skipping = adjust(SERIES, spec)
    monkeypatch.setattr(gaps, "MOST_PULSES", 1000)
    pulses = adjust(SERIES, spec)
    assert [t.variable.name for t in skipping.regarima.terms] == [t.variable.name for t in pulses.regarima.terms]
    assert skipping.regarima.fit.loglik == pytest.approx(pulses.regarima.fit.loglik, abs=1e-4)
    assert skipping.residuals.count == pulses.residuals.count
    for name, values in pulses.columns().items():
        assert_allclose(skipping.columns()[name], values, rtol=5e-3 if name.endswith("_se") else 5e-4, err_msg=name)


def test_an_outlier_at_a_skipped_value_is_left_out():
    result = adjust(SERIES, Spec(LAM=0, IMEAN=0, OUTLIERS=f"AO {SERIES.label(110)}"))
    assert result.regarima.terms == []
    assert "collinear with the missing values" in result.warnings[0]


def test_a_month_that_is_never_observed_is_refused():
    with pytest.raises(TsadjError, match="2000-02 cannot be interpolated"):
        adjust(changed(simulated(4, 600), [(slice(1, None, 12), np.nan)]), Spec(LAM=0))
