"""Plain dense-matrix formulas, against which the linear-time code is tested."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter


def covariance(ar, ma, size, variance=1.0):
    psi = lfilter(ma, ar, np.eye(1, 6000)[0])
    return variance * toeplitz([psi[lag:] @ psi[: len(psi) - lag] for lag in range(size)])


def differencing(polynomial, size):
    lost = len(polynomial) - 1
    return sum(c * np.eye(size - lost, size, lost - lag) for lag, c in enumerate(polynomial))


def gls(sigma, x, y):
    """The coefficients, their covariance for unit variance, and the sum of squares."""
    inverse = np.linalg.inv(sigma)
    unit = np.linalg.inv(x.T @ inverse @ x)
    beta = unit @ x.T @ inverse @ y
    return beta, unit, (y - x @ beta) @ inverse @ (y - x @ beta)


def precision(unit_roots, sigma):
    """Of a series whose differences have this covariance, with a flat prior on its start."""
    delta = differencing(unit_roots, len(sigma) + len(unit_roots) - 1)
    return delta.T @ np.linalg.solve(sigma, delta)


def extract(signal_precision, noise_precision, y):
    """The signal's estimate and its error covariance (McElroy 2008)."""
    error = np.linalg.inv(signal_precision + noise_precision)
    return error @ noise_precision @ y, error


def fill(whole_precision, y):
    """The conditional mean and variance of the values that are NaN."""
    gaps = np.isnan(y)
    error = np.linalg.inv(whole_precision[np.ix_(gaps, gaps)])
    return -error @ whole_precision[np.ix_(gaps, ~gaps)] @ y[~gaps], error.diagonal()


def hannan_rissanen(w, p, bp, q, bq, s):
    def lags(regular, seasonal):
        return sorted({i + s * j for i in range(regular + 1) for j in range(seasonal + 1)} - {0})

    def lagged(x, wanted):
        return [np.concatenate([np.zeros(lag), x[:-lag]]) for lag in wanted]

    def polynomial(wanted, values):
        result = np.eye(1, max([0, *wanted]) + 1)[0]
        result[wanted] = values
        return result

    ar_lags, ma_lags, m = lags(p, bp), lags(q, bq), len(w)
    order = min(max(int(np.log(m) ** 2), p + s * bp, 2 * (q + s * bq)), 50)
    gamma = np.array([w[k:] @ w[: m - k] for k in range(order + 1)])
    a = lfilter(np.concatenate([[1], -np.linalg.solve(toeplitz(gamma[:-1]), gamma[1:])]), 1, w)
    first = max(ar_lags + ma_lags)
    c = np.linalg.lstsq(np.array(lagged(-w, ar_lags) + lagged(a, ma_lags)).T[first:], w[first:], rcond=None)[0]
    if ma_lags:
        phi, theta = polynomial(ar_lags, c[: len(ar_lags)]), polynomial(ma_lags, c[len(ar_lags) :])
        e = lfilter(phi, theta, w)
        c += np.linalg.lstsq(
            np.array(lagged(-lfilter([1], theta, w), ar_lags) + lagged(lfilter([1], theta, e), ma_lags)).T,
            e,
            rcond=None,
        )[0]
    phi, theta = polynomial(ar_lags, c[: len(ar_lags)]), polynomial(ma_lags, c[len(ar_lags) :])
    ar, ma = [*phi[1 : p + 1], *phi[s : s + bp]], [*theta[1 : q + 1], *theta[s : s + bq]]
    if ar and ma:
        whole = np.convolve([1, *ar[:p]], polynomial([s] * bp, ar[p:]))
        ma = hannan_rissanen(lfilter(whole, 1, w)[len(whole) - 1 :], 0, 0, q, bq, s)
    return [*ar, *ma]
