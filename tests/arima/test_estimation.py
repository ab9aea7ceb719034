import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.arima.forecast import Forecaster
from tramoseats_cli.arima.model import Sarima


def test_the_airline_series_has_its_known_estimates(airline):
    fit = adjust(airline, Spec(**AIRLINE_MODEL)).regarima.fit
    assert_allclose(fit.model.coefficients, [-0.4018, -0.5569], atol=2e-4)
    assert fit.loglik == pytest.approx(244.70, abs=0.01)
    assert fit.ssq / 131 == pytest.approx(0.001348, abs=1e-6)
    assert_allclose(
        fit.arma_errors, np.sqrt((1 - fit.model.coefficients**2) / 131), rtol=0.2
    )  # the large-sample formula


def test_unconditional_least_squares_gives_box_and_jenkins_estimates(airline):
    assert_allclose(
        adjust(airline, Spec(**AIRLINE_MODEL, INCON=1)).regarima.model.coefficients, [-0.396, -0.614], atol=2e-3
    )


def test_conditional_least_squares(airline):
    assert_allclose(
        adjust(airline, Spec(**AIRLINE_MODEL, IFILT=4)).regarima.model.coefficients, [-0.3772, -0.5724], atol=5e-4
    )


def test_the_likelihood_equals_statsmodels(beer):
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    fit = adjust(beer, Spec(**AIRLINE_MODEL, P=2, Q=1, BP=1)).regarima.fit
    peer = SARIMAX(
        np.log(beer.values),
        order=(2, 1, 1),
        seasonal_order=(1, 1, 1, 4),
        simple_differencing=True,
        concentrate_scale=True,
    )
    model = fit.model
    assert fit.loglik == pytest.approx(
        peer.loglike(np.array([*np.negative(model.phi), *model.theta, -model.bphi[0], *model.btheta]))
    )
    assert fit.loglik >= peer.fit(disp=False).llf - 1e-6


def test_fixed_coefficients_stay_and_the_others_move(airline):
    fit = adjust(airline, Spec(**AIRLINE_MODEL, INIT=1, TH=-0.2, BTH=-0.3, JQR=1)).regarima.fit
    assert fit.model.theta == [-0.2]
    profile = {
        b: adjust(airline, Spec(**AIRLINE_MODEL, INIT=2, TH=-0.2, BTH=b)).regarima.fit.loglik
        for b in fit.model.btheta[0] + np.array([-0.01, 0, 0.01])
    }
    assert max(profile, key=profile.get) == fit.model.btheta[0]


@pytest.mark.parametrize(
    "model",
    [
        Sarima.of(4, 1, 1, theta=[-0.4], btheta=[-0.9]),
        Sarima.of(4, 2, 0, phi=[0.3], bphi=[-0.5]),
        Sarima.of(1, phi=[-0.5], theta=[0.4]),
    ],
)
def test_forecasts_and_backcasts_are_conditional_means(model):
    y, lost = np.random.RandomState(0).standard_normal(30), len(model.differences) - 1
    whole = dense.precision(model.differences, dense.covariance(model.ar, model.ma, 39 - lost))
    drift = np.linalg.lstsq(dense.differencing(model.differences, 39), np.full(39 - lost, 0.3), rcond=None)[0]
    forecaster, gap = Forecaster(model, 30, 9), np.full(9, np.nan)
    means, variances = dense.fill(whole, np.concatenate([y, gap]) - drift)
    assert_allclose(forecaster.extend(y, 0.3)[30:], means + drift[30:], atol=1e-7)
    assert_allclose(forecaster.variances(), variances, rtol=1e-7)
    assert_allclose(
        forecaster.backcasts(y, 9, 0.3), dense.fill(whole, np.concatenate([gap, y]) - drift)[0] + drift[:9], atol=1e-7
    )


def test_interpolations_and_forecasts_with_their_errors():
    gaps = [0, 5, 30, 31, 59]
    series = changed(simulated(1, 60, 4), [(gaps, np.nan)])
    regarima = adjust(series, Spec(**AIRLINE_MODEL, SEATS=0)).regarima
    model, y = regarima.model, np.concatenate([np.log(series.values), np.full(8, np.nan)])
    means, variances = dense.fill(dense.precision(model.differences, dense.covariance(model.ar, model.ma, 63)), y)
    assert_allclose(regarima.extended[np.isnan(y)], means, atol=1e-8)
    errors = [one.se for one in regarima.interpolations] + regarima.forecast_errors.tolist()
    assert_allclose(errors, regarima.fit.residual_sd * np.sqrt(variances), rtol=1e-6)


def test_forecast_errors_include_the_uncertainty_of_the_mean():
    walk = Series(np.cumsum(np.random.RandomState(2).standard_normal(41)), (1980, 1), 1)
    regarima = adjust(walk, Spec(Q=0, NPRED=5, SEATS=0)).regarima
    leads = np.arange(1, 6)
    assert_allclose(regarima.forecast_errors, regarima.fit.residual_sd * np.sqrt(leads + leads**2 / 40))
