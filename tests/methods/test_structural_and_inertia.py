from itertools import pairwise

import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.arima.forecast import Forecaster
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.methods.inertia import forecast_function

VARIANCES = (0.8, 0.02, 0.3, 1.5)


def structural_series(seed, n, rho, variances=VARIANCES):
    level, slope, seasonal, irregular = np.sqrt(variances)[:, None] * np.random.RandomState(seed).standard_normal(
        (4, n)
    )
    return Series(
        np.cumsum(level + np.cumsum(slope)) + lfilter([1], np.convolve([1, -rho], np.ones(4)), seasonal) + irregular,
        (1800, 1),
        4,
    )


def unobserved_components(series):
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    return UnobservedComponents(series.values, "local linear trend", seasonal=series.frequency, use_exact_diffuse=True)


@pytest.mark.parametrize("frequency", [4, 12])
def test_at_rho_zero_the_components_equal_statsmodels(frequency):
    series = changed(simulated(1, 80, frequency), [([20, 21, 50], np.nan)])
    result = adjust(series, Spec(METHOD="BSM", RHO=0, BSMVAR=VARIANCES))
    peer = unobserved_components(series).smooth([VARIANCES[3], *VARIANCES[:3]])
    for ours, theirs in (("trend", peer.level), ("seasonal", peer.seasonal)):
        assert_allclose(getattr(result, ours), theirs.smoothed, atol=1e-7)
        assert_allclose(result.final.errors[ours][:80], np.sqrt(theirs.smoothed_cov), rtol=1e-6)


def test_the_estimates_equal_statsmodels():
    series = changed(structural_series(0, 200, 0.0), [(77, np.nan)])
    found = adjust(series, Spec(METHOD="BSM", RHO=0)).decomposition.variances
    peer = unobserved_components(series).fit(disp=False, maxiter=300)
    assert_allclose([found[name] for name in ("irregular", "level", "slope", "seasonal")], peer.params, rtol=0.01)


@pytest.mark.parametrize("rho", [0.75, -0.3])
def test_other_rho_equal_the_dense_formula(rho):
    series, n = structural_series(1, 50, rho), 50
    result = adjust(series, Spec(METHOD="BSM", RHO=rho, BSMVAR=VARIANCES))
    trend = dense.covariance([1], [1, -1], n - 2, VARIANCES[0]) + VARIANCES[1] * np.eye(n - 2)
    adjusted = trend + dense.covariance([1], [1, -2, 1], n - 2, VARIANCES[3])
    seasonal = dense.covariance([1, -rho], [1], n - 3, VARIANCES[2])
    expected, error = dense.extract(
        dense.precision(np.ones(4), seasonal), dense.precision([1, -2, 1], adjusted), series.values
    )
    assert_allclose(
        [result.seasonal, result.final.errors["seasonal"][:n]], [expected, np.sqrt(error.diagonal())], atol=1e-7
    )
    sums, steps = dense.differencing(np.ones(4), n - 2), dense.differencing([1, -2, 1], n - 3)
    sigma, w = (
        sums @ adjusted @ sums.T + steps @ seasonal @ steps.T,
        dense.differencing([1, -1, 0, 0, -1, 1], n) @ series.values,
    )
    assert result.decomposition.loglik == pytest.approx(
        -0.5 * (np.linalg.slogdet(2 * np.pi * sigma)[1] + w @ np.linalg.solve(sigma, w))
    )


def test_rho_is_recovered():
    assert adjust(
        structural_series(2, 800, 0.7, (0.05, 0.001, 2.0, 0.05)), Spec(METHOD="BSM")
    ).decomposition.rho == pytest.approx(0.7, abs=0.12)


def test_a_collapsed_irregular_is_a_warning(airline):
    assert any("collapsed" in warning for warning in adjust(airline, Spec(RSA=4, METHOD="BSM")).warnings)
    assert adjust(structural_series(0, 200, 0.0), Spec(METHOD="BSM", RHO=0)).warnings == []


PAPERS_MODELS = {
    "imports": Sarima.of(12, 1, 1, theta=[-0.77], btheta=[-0.72]),
    "exports": Sarima.of(12, 1, 1, theta=[-0.83], btheta=[-0.72]),
    "service prices": Sarima.of(12, 1, 1, phi=[0, 0, -0.32], btheta=[-0.85]),
}


@pytest.mark.parametrize("name", PAPERS_MODELS)
def test_equations_4_4_to_4_9(airline, name):
    model, y = PAPERS_MODELS[name], np.log(airline.values)
    k = 120 if model.phi else 0  # far enough for the transitory part to have died out
    x = Forecaster(model, 144, k + 24).extend(y)[143:]
    slope = (x[k + 13] - x[k + 1]) / 12
    level = x[k + 1 : k + 13].mean() - slope * (k + 6.5)
    seasonal = [x[k + j] - level - slope * (k + j) for j in range(1, 13)]
    function = forecast_function(model, y, None)
    assert (function.integration, function.long_run_path) == ((2, 0), "linear growth")
    assert_allclose([*function.trend, *function.seasonal], [level, slope, *seasonal], atol=1e-9)
    assert_allclose(function.transitory, x[1:25] - level - slope * np.arange(1, 25) - np.tile(seasonal, 2), atol=1e-9)


def test_the_papers_subset_model_can_be_estimated():
    model = PAPERS_MODELS["service prices"]
    y = lfilter(model.ma, model.integrated_ar, 0.0014 * np.random.RandomState(0).standard_normal(400))
    spec = Spec(**AIRLINE_MODEL, P=3, Q=0, INIT=1, PHI=(0, 0, -0.1), JPR=(1, 1, 0), BTH=-0.85, JQS=1)
    assert adjust(Series(np.exp(y), (1984, 5)), spec).regarima.model.coefficients.tolist() == [
        0,
        0,
        pytest.approx(-0.32, abs=0.08),
        -0.85,
    ]


@pytest.mark.parametrize(
    ("d", "bd", "mean", "path", "leading"),
    [
        (0, 0, 3.0, "stable equilibrium", 3.0),
        (1, 0, 0.5, "linear growth", 0.5),
        (0, 1, 2.0, "linear growth", 0.5),
        (1, 1, 0.8, "quadratic growth", 0.1),
    ],
)
def test_a_mean_fixes_the_leading_coefficient(beer, d, bd, mean, path, leading):
    function = forecast_function(Sarima.of(4, d, bd, [-0.5], [0.3], (), [-0.4]), beer.values.copy(), mean)
    assert (function.long_run_path, function.trend[-1], function.is_deterministic) == (
        path,
        pytest.approx(leading),
        True,
    )


@pytest.mark.parametrize("rho", [-0.6, 0.5])
def test_rho_is_found_on_either_side_of_zero_with_the_error_of_its_profile_likelihood(rho):
    series = structural_series(0, 600, rho, np.array([0.1, 0.001, 1.0, 0.1]))
    found = adjust(series, Spec(METHOD="BSM", IMEAN=0)).decomposition
    assert abs(found.rho - rho) < 3 * found.rho_se < 0.6
    for side in (-1, 1):
        held = adjust(series, Spec(METHOD="BSM", IMEAN=0, RHO=found.rho + side * found.rho_se)).decomposition
        assert found.loglik - held.loglik == pytest.approx(0.5, abs=0.15)
        assert np.isnan(held.rho_se)


def test_the_inertias_error_has_its_closed_forms():
    y = np.random.RandomState(0).standard_normal(60).cumsum()
    airline = forecast_function(Sarima.of(12, 1, 1, theta=[-0.4], btheta=[-0.6]), y, None, sigma=2.0)
    assert airline.slope_se == pytest.approx(2.0 * 0.6 * 0.4 / 12 * np.sqrt(12))
    assert forecast_function(Sarima.of(12, 1, 0, phi=[0.3]), y, 0.5, 2.0, mean_se=0.1).slope_se == pytest.approx(0.1)
    assert forecast_function(Sarima.of(12, 1, 0), y, None, 2.0).slope_se == 0


@pytest.mark.parametrize("d", [1, 2])
def test_the_inertias_interval_holds_that_of_a_year_later(d):
    model = Sarima.of(4, d, 1, phi=[-0.3], theta=[-0.5], btheta=[-0.4])
    y = lfilter(model.ma, model.integrated_ar, np.random.RandomState(0).standard_normal(2400))
    functions = [forecast_function(model, y[stop - 60 : stop], None, 1.0) for stop in range(60, 2400, 4)]
    inside = [low < later.slope < high for now, later in pairwise(functions) for low, high in [now.slope_interval]]
    assert np.mean(inside) == pytest.approx(0.95, abs=0.025)
