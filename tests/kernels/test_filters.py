import dense
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from tramoseats_cli.arima import polynomial
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.kernels import polynomials
from tramoseats_cli.kernels.fitting import minimise
from tramoseats_cli.kernels.identification import HannanRissanen
from tramoseats_cli.kernels.kalman import arma_filter, quick_residuals
from tramoseats_cli.kernels.likelihood import CONDITIONAL, EXACT, UNCONDITIONAL, Likelihood
from tramoseats_cli.kernels.outliers import INNOVATIONAL, LEVEL, PLAIN, scan
from tramoseats_cli.kernels.statistics import count_runs

MODELS = [
    Sarima.of(12, theta=[-0.4], btheta=[-0.6]),
    Sarima.of(4, phi=[-0.5, 0.2], bphi=[-0.4]),
    Sarima.of(4, phi=[0.3, 0.1, -0.2], theta=[0.5], bphi=[-0.5], btheta=[-0.3]),
    Sarima.of(12, phi=[-0.7], theta=[0.2, 0.3, -0.1], btheta=[-0.9]),
    Sarima.of(12, phi=[0.4], theta=[-0.6], bphi=[-0.6]),
    Sarima.of(1, theta=[-1.0]),
    Sarima.of(1),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: str(model.orders))


def noise(*shape):
    return np.random.RandomState(1).standard_normal(shape)


@each_model
def test_whitening_and_solving_equal_cholesky(model):
    x, sigma = noise(60), dense.covariance(model.ar, model.ma, 60)
    kalman = arma_filter(model.ar, model.ma, 60)
    assert_allclose(kalman.residuals(x), np.linalg.solve(np.linalg.cholesky(sigma), x), atol=1e-9)
    assert_allclose(kalman.solve(x), np.linalg.solve(sigma, x), atol=1e-8)
    assert kalman.log_determinant == pytest.approx(np.linalg.slogdet(sigma)[1], abs=1e-9)


@each_model
@pytest.mark.parametrize("n", [1, 3, 14, 29, 30, 31, 32])
def test_whitening_a_level_shift_at_every_date(model, n):
    root, kalman = np.linalg.cholesky(dense.covariance(model.ar, model.ma, n)), arma_filter(model.ar, model.ma, n)
    for shift in np.triu(np.ones((n + 1, n))):
        assert_allclose(kalman.residuals(shift), np.linalg.solve(root, shift), atol=1e-9)


@each_model
@pytest.mark.parametrize("regressors", range(1, 9))
def test_regression_equals_gls_and_lapacks_qr(model, regressors):
    rows, sigma = noise(regressors + 1, 50), dense.covariance(model.ar, model.ma, 50)
    likelihood = Likelihood(rows, 0, model.orders.shape(model.period), EXACT)
    likelihood.evaluate(model.coefficients)
    beta, unit, ssq = dense.gls(sigma, rows[:-1].T, rows[-1])
    assert_allclose(likelihood.coefficients(), beta, atol=1e-9)
    assert_allclose(likelihood.unit_errors(), np.sqrt(unit.diagonal()))
    assert likelihood.ssq == pytest.approx(ssq)
    white = np.linalg.solve(np.linalg.cholesky(sigma), rows.T)
    assert_allclose(
        likelihood.qr_residuals(), (np.linalg.qr(white[:, :-1], "complete")[0].T @ white[:, -1])[regressors:], atol=1e-8
    )


@each_model
def test_pulses_give_the_likelihood_of_skipping(model):
    y, gaps = noise(40), [0, 7, 8, 39]
    likelihood = Likelihood(np.vstack([np.eye(40)[gaps], y]), 4, model.orders.shape(model.period), EXACT)
    likelihood.evaluate(model.coefficients)
    kept = np.delete(np.arange(40), gaps)
    sigma = dense.covariance(model.ar, model.ma, 40)[np.ix_(kept, kept)]
    assert likelihood.ssq == pytest.approx(y[kept] @ np.linalg.solve(sigma, y[kept]))
    assert likelihood.log_determinant == pytest.approx(np.linalg.slogdet(sigma)[1], abs=1e-8)


@pytest.mark.parametrize("criterion", [EXACT, UNCONDITIONAL, CONDITIONAL])
@pytest.mark.parametrize("missing", [0, 2])
def test_the_minimum_is_that_of_the_dense_objective(criterion, missing):
    from scipy.optimize import minimize

    truth = Sarima.of(4, phi=[-0.6], theta=[0.3], btheta=[-0.5])
    rows = np.vstack([np.eye(90)[[20, 50][:missing]], np.ones(90), lfilter(truth.ma, truth.ar, noise(90))])

    def objective(c):
        model = Sarima(truth.orders, 4, c)
        root = np.array([lfilter(model.ma, model.ar, pulse) for pulse in np.eye(90)]).T
        sigma = root @ root.T if criterion == CONDITIONAL else dense.covariance(model.ar, model.ma, 90)
        kept = np.flatnonzero(rows[:missing].sum(axis=0) == 0)
        determinant = np.linalg.slogdet(sigma[np.ix_(kept, kept)])[1] / len(kept)
        return np.log(dense.gls(sigma, rows[:-1].T, rows[-1])[2]) + determinant * (criterion == EXACT)

    found = np.array([-0.1, -0.1, -0.1])
    assert minimise(Likelihood(rows, missing, truth.orders.shape(4), criterion), found, np.ones(3), 1e-12, 200, 0.0)[0]
    assert_allclose(found, minimize(objective, truth.coefficients, tol=1e-7, bounds=[(-0.95, 0.95)] * 3).x, atol=1e-3)


@pytest.mark.parametrize("shape", [(2, 1, 0, 0), (0, 0, 1, 1), (3, 0, 1, 1), (1, 1, 2, 1), (0, 0, 3, 0), (1, 0, 1, 0)])
@pytest.mark.parametrize("period", [4, 12])
def test_hannan_rissanen(shape, period):
    truth = Sarima.of(period, phi=[-0.5], theta=[0.3], bphi=[-0.3], btheta=[0.4])
    w = lfilter(truth.ma, truth.ar, noise(300))
    estimator = HannanRissanen(w)
    estimator.estimate((1, 0, 1, 1, period))  # what it keeps from another model must do no harm
    assert_allclose(estimator.estimate((*shape, period))[0], dense.hannan_rissanen(w, *shape, period), atol=1e-7)


def test_the_quick_filter_starts_exact_and_goes_on_plain():
    model, x = MODELS[2], noise(40)
    e = np.linalg.solve(np.linalg.cholesky(dense.covariance(model.ar, model.ma, 40)), x)
    for t in range(7, 40):
        e[t] = model.ar @ x[t::-1][:8] - model.ma[1:] @ e[t - 1 :: -1][:5]
    assert_allclose(quick_residuals(model.ar, model.ma, x), e, atol=1e-10)


@pytest.mark.parametrize("d", [0, 1])
@pytest.mark.parametrize(("decay", "role"), [(0.0, PLAIN), (0.7, PLAIN), (1.0, LEVEL), (0.0, INNOVATIONAL)])
def test_the_scan_finds_the_largest_statistic(d, decay, role):
    model, n = Sarima.of(4, d, d, phi=[-0.3], theta=[-0.4], btheta=[-0.5]), 50
    likelihood = Likelihood(noise(1, n - 5 * d), 0, model.orders.shape(4), EXACT)
    likelihood.evaluate(model.coefficients)
    e, found = likelihood.kalman_residuals(), {}
    for date in set(range(5, n)) - {20}:
        x = (
            np.eye(n)[date]
            if role == INNOVATIONAL
            else lfilter(model.integrated_ar, model.ma, lfilter([1], [1, -decay], np.eye(n)[date]))
        )
        x = (x - (role == LEVEL) * model.integrated_ar.sum() / model.ma.sum())[5 * d :]
        found[date] = x @ e / np.linalg.norm(x), x @ e / (x @ x)
    best = max(found, key=lambda date: abs(found[date][0]))
    result = scan(likelihood, model.differences, [(np.ones(1), np.array([1, -decay]), role, 5, n)], [(-1, 20)])
    assert result == pytest.approx((0, best, *found[best], np.median(abs(e - np.median(e)))))


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=3))
def test_stability_is_that_of_the_roots(coefficients):
    largest = max(abs(np.roots([1, *coefficients])))
    if abs(largest - 1) > 1e-4:
        assert polynomials.is_stable(np.array(coefficients), 0, len(coefficients)) == (largest < 1)


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=4))
@example([-1.5, 0.75, -0.125])  # a triple root
@example([0.5, 0.0, 0.0])
def test_the_roots_multiply_out_to_their_polynomial(coefficients):
    assert_allclose(np.poly(polynomial.roots(coefficients))[1:], coefficients, atol=1e-12)


@given(st.lists(st.integers(-3, 3) | st.floats(-3, 3, allow_subnormal=False), min_size=1, max_size=60))
def test_runs_are_counted_around_the_median_whatever_the_ties(values):
    x = np.array(values, dtype=float)
    above = x >= np.median(x)
    assert count_runs(x) == (above.sum(), 1 + np.count_nonzero(above[1:] != above[:-1]))


@pytest.mark.parametrize("roots", [[1.6], [1.5, -0.4], [1.2j, -1.2j], [2.0, 0.5 + 1j, 0.5 - 1j], [-1.3, 0.2, 4.0]])
def test_a_start_outside_the_unit_circle_is_reflected(roots):
    start = np.poly(roots).real[1:].copy()
    minimise(Likelihood(noise(1, 30), 0, (0, 0, len(roots), 0, 1), EXACT), start, np.ones(len(roots)), 1e-9, 0, 0.0)
    assert_allclose(start, np.poly([1 / np.conj(r) if abs(r) > 1 else r for r in roots]).real[1:], atol=1e-10)


@each_model
@pytest.mark.parametrize("n", [1, 2, 5, 50])
def test_linear_filter(model, n):
    for a, b in ((model.ar, model.ma), (model.ma, model.ar)):
        assert_allclose(polynomials.linear_filter(a, b, noise(n)), lfilter(a, b, noise(n)), atol=1e-10)
