import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import AIRLINE_MODEL, simulated

from tramoseats_cli import Series, Spec, TsadjError, adjust
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.seats.analysis import analyse, standard_errors
from tramoseats_cli.seats.canonical import canonical_model
from tramoseats_cli.seats.estimators import estimators_of
from tramoseats_cli.seats.extraction import extract

MODELS = [
    Sarima.of(12, 1, 1, theta=[-0.4], btheta=[-0.6]),
    Sarima.of(4, 2, 1, [0.3], [-0.7], (), [-0.5]),
    Sarima.of(4, 0, 1, [-0.7], (), [-0.2], [-0.6]),
    Sarima.of(4, 1, 0, (), [-0.5], [-0.6]),
    Sarima.of(3, 1, 1, (), [-0.5, -0.1], (), [-0.5]),
    Sarima.of(1, 0, 0, [-0.8]),
]


def precision(part, size):
    return dense.precision(
        part.unit_roots, dense.covariance(part.stationary, part.ma, size - len(part.unit_roots) + 1, part.variance)
    )


@pytest.mark.parametrize("model", MODELS, ids=lambda model: str(model.orders))
def test_estimates_and_forecasts_are_the_exact_finite_sample_ones(model):
    canonical, y = canonical_model(model, Spec().seats), np.cumsum(np.random.RandomState(0).standard_normal(48))
    estimates, lost = extract(canonical, y, 0.0, 6), len(model.differences) - 1
    whole = dense.precision(model.differences, dense.covariance(model.ar, model.ma, 54 - lost))
    extended = np.concatenate([y, dense.fill(whole, np.concatenate([y, np.full(6, np.nan)]))[0]])
    for name in canonical.components.keys() - {"adjusted"}:
        if len(canonical.components) > 2:
            expected = dense.extract(
                precision(canonical.components[name], 54), precision(canonical.complements[name], 54), extended
            )[0]
            assert_allclose(getattr(estimates, name), expected, atol=2e-5)


def test_standard_errors_are_close_to_the_exact_ones():
    canonical = canonical_model(MODELS[0], Spec().seats)
    error = dense.extract(
        precision(canonical.trend, 180), precision(canonical.complements["trend"], 180), np.zeros(180)
    )[1]
    estimators = estimators_of(canonical)
    errors = standard_errors(analyse(canonical, 1.0, False, estimators), estimators, 180, 0)
    assert_allclose(errors["trend"], np.sqrt(error.diagonal()), rtol=1e-3)


def test_innovations_reproduce_their_component():
    canonical = canonical_model(MODELS[1], Spec().seats)
    estimates = extract(canonical, np.random.RandomState(0).standard_normal(60), 0.0, 0)
    for name, shocks in estimates.innovations.items():
        part = canonical.components[name]
        assert_allclose(
            np.convolve(getattr(estimates, name), part.ar)[8:60], np.convolve(shocks, part.ma)[8:60], atol=1e-6
        )


def test_a_mean_goes_to_the_trend():
    canonical, t = canonical_model(MODELS[0], Spec().seats), np.arange(72.0)
    estimates = extract(canonical, t[:60] ** 2, 24.0, 12)
    assert_allclose(estimates.trend, t**2, atol=1e-7)


def test_the_bias_correction_centres_the_factors(airline):
    result = adjust(airline.window(0, 140), Spec(**AIRLINE_MODEL))
    assert (result.seasonal[:132].mean(), result.irregular.mean()) == pytest.approx((1, 1))


def test_bias_minus_one_keeps_each_years_total(airline, beer):
    result = adjust(airline, Spec(**AIRLINE_MODEL, BIAS=-1))
    assert_allclose(result.sa.reshape(12, 12).sum(axis=1), airline.values.reshape(12, 12).sum(axis=1))
    assert "monthly series only" in adjust(beer, result.spec).warnings[-1]


@pytest.mark.parametrize("bias", [1, -1])
def test_the_horizon_does_not_move_the_sample(airline, bias):
    short, long = (
        adjust(airline.window(2, 140), Spec(**AIRLINE_MODEL, BIAS=bias, NPRED=horizon)) for horizon in (0, 60)
    )
    assert_allclose([short.sa, short.trend], [long.sa, long.trend], rtol=1e-10)


def test_a_model_without_a_decomposition_is_replaced_and_keeps_its_forecasts():
    series, spec = simulated(3), Spec(**AIRLINE_MODEL, INIT=2, TH=-0.5, BTH=0.5)
    result = adjust(series, spec)
    assert "SEATS used (0,1,1)(0,1,1) TH(1)=-0.500 BTH(1)=-0.200, because" in result.warnings[0]
    final = result.final
    assert_allclose(
        (final.trend * final.seasonal * final.irregular)[144:], adjust(series, spec.replace(SEATS=0)).forecasts
    )
    with pytest.raises(TsadjError, match="no admissible decomposition"):
        adjust(series, spec.replace(NOADMISS=0))


@pytest.mark.parametrize("seed", range(25))
def test_any_model_ends_in_a_decomposition(seed):
    random = np.random.RandomState(seed)
    orders = dict(zip(("P", "D", "Q", "BP", "BD", "BQ"), random.randint([4, 3, 4, 2, 2, 2]).tolist(), strict=True))
    coefficients = {
        name: random.uniform(-0.9, 0.9, orders[order]) / max(orders[order], 1)
        for name, order in (("PHI", "P"), ("TH", "Q"), ("BPHI", "BP"), ("BTH", "BQ"))
    }
    result = adjust(simulated(seed), Spec(LAM=0, INIT=2, **orders, **coefficients))
    assert result.decomposition.analysis.canonical.irregular.variance >= 0
    assert_allclose(result.trend * result.final.transitory[:144] * result.irregular, result.sa, equal_nan=False)


def test_ma_roots_are_pulled_in_with_a_warning(airline):
    result = adjust(airline, Spec(**AIRLINE_MODEL, INIT=2, TH=-0.99, BTH=-0.97))
    assert_allclose(result.decomposition.analysis.canonical.model.coefficients, [-0.95, -0.95])
    assert "TH from -0.990 to -0.950; BTH from -0.970 to -0.950" in result.warnings[0]


def test_growth_rates_are_those_of_the_published_series(airline):
    result = adjust(airline)
    growth, levels = result.growth["centred_annual"]["adjusted"], 100 * np.log(result.final.sa)
    assert (growth.dates[-1], growth.rates[-1]) == ("1960-12", pytest.approx(levels[150] - levels[138]))
    assert growth.errors[-1] > growth.errors[0]


@pytest.mark.parametrize(("source", "column"), [(1, "trend"), (2, "sa"), (3, "original")])
def test_the_cycle_equals_statsmodels_hp_filter(airline, source, column):
    from statsmodels.tsa.filters.hp_filter import hpfilter

    final = adjust(airline, Spec(**AIRLINE_MODEL, HPCYCLE=source, HPLAN=14400)).final
    assert_allclose(np.log([final.cycle, final.long_trend]), hpfilter(np.log(getattr(final, column)), 14400), atol=1e-7)


def test_the_cycle_needs_ten_years_by_default(airline):
    assert np.isnan(adjust(airline.window(0, 119)).final.cycle).all()
    wave = Series(
        np.sin(2 * np.pi * np.arange(2400) / 120) + 1e-3 * np.random.RandomState(0).standard_normal(2400), (1800, 1)
    )
    assert adjust(wave, Spec(HPCYCLE=3)).final.cycle[1000:1400].max() == pytest.approx(0.5, abs=0.01)
