"""Compiled loops do not check indices, so a wrong length must stop at the entry."""

import numpy as np
import pytest

from tramoseats_cli.kernels import polynomials, spectra, statistics, text
from tramoseats_cli.kernels.estimators import Estimator, sample_moments
from tramoseats_cli.kernels.fitting import minimise
from tramoseats_cli.kernels.gaps import GapFilter
from tramoseats_cli.kernels.identification import HannanRissanen, autoregression
from tramoseats_cli.kernels.kalman import arma_filter, quick_residuals
from tramoseats_cli.kernels.least_squares import residuals_of_last
from tramoseats_cli.kernels.likelihood import EXACT, Likelihood
from tramoseats_cli.kernels.outliers import PLAIN, scan

NONE, ONE, TWO, TEN = np.zeros(0), np.ones(1), np.array([1.0, -0.5]), np.arange(10.0)


def likelihood():
    fitted = Likelihood(TEN[None] ** 2, 0, (0, 0, 1, 0, 1), EXACT)
    fitted.evaluate(np.array([0.3]))
    return fitted


def estimator():
    return Estimator(ONE, TWO, ONE, ONE, ONE, TWO)


CALLS = [
    lambda: arma_filter(NONE, ONE, 5),
    lambda: arma_filter(ONE, ONE, -1),
    lambda: arma_filter(ONE, TWO, 9).residuals(TEN),
    lambda: arma_filter(ONE, TWO, 9).solve(TEN),
    lambda: arma_filter(ONE, TWO, 12).extend(TWO, TEN, 0.0, 4),
    lambda: arma_filter(ONE, TWO, 12).extend(TEN, TWO, 0.0, 0),
    lambda: arma_filter(ONE, TWO, 12).forecast_variances(TWO, 10, 3),
    lambda: quick_residuals(ONE, NONE, TEN),
    lambda: GapFilter(arma_filter(ONE, TWO, 9), TWO, [9]),
    lambda: GapFilter(arma_filter(ONE, TWO, 9), TWO, [4, 4]),
    lambda: GapFilter(arma_filter(ONE, TWO, 9), TWO, [4]).forecast_errors(TEN),
    lambda: Likelihood(TEN[None], 1, (0, 0, 1, 0, 1), EXACT),
    lambda: Likelihood(np.zeros((1, 0)), 0, (0, 0, 1, 0, 1), EXACT),
    lambda: likelihood().evaluate(TWO),
    lambda: likelihood().evaluate_spectrum(ONE, TEN),
    lambda: likelihood().spans(TWO),
    lambda: likelihood().explained_by_last(1),
    lambda: minimise(likelihood(), ONE.copy(), TWO, 1e-9, 10, 0.0),
    lambda: scan(likelihood(), TWO, [(ONE, ONE, PLAIN, 0, 12)], []),
    lambda: scan(likelihood(), TWO, [(ONE, ONE, PLAIN, 0, 11)], [(-1, 11)]),
    lambda: residuals_of_last(np.zeros((0, 3))),
    lambda: HannanRissanen(TEN).estimate((0, 3, 0, 0, 12)),
    lambda: HannanRissanen(TEN).estimate((0, 1)),
    lambda: autoregression(TEN, 10),
    lambda: polynomials.inner(TEN, TWO),
    lambda: polynomials.multiply(NONE, TWO),
    lambda: polynomials.linear_filter(NONE, ONE, TEN),
    lambda: polynomials.power_series(ONE, NONE, 3),
    lambda: polynomials.seasonal_product(TWO, 1, 1, 1, 4),
    lambda: polynomials.centred_differences(TEN, TWO),
    lambda: polynomials.is_stable(TWO, 1, 2),
    lambda: spectra.plus_product(ONE, NONE, ONE),
    lambda: spectra.partial_fractions(ONE, NONE, ONE, ONE),
    lambda: spectra.factorise(NONE),
    lambda: spectra.ratio_minimum(NONE, ONE, 5),
    lambda: statistics.box_statistic(TEN, 0, 2, False),
    lambda: statistics.count_runs(NONE),
    lambda: statistics.friedman_statistic(TEN, 0, 0.0),
    lambda: Estimator(NONE, ONE, ONE, ONE, ONE, ONE),
    lambda: estimator().revisions(0, 3),
    lambda: estimator().growth_errors(1, 2, 3, 1.0),
    lambda: estimator().moments(0),
    lambda: sample_moments(TEN, 0, 1.0),
    lambda: text.delimited_rows([TEN, TWO], b"a,", (b"x",) * 10, 5),
    lambda: text.fixed_rows(TEN, 0, 0, 8, 2, 1.0),
    lambda: text.fixed_columns([(TEN, 3), (TWO, 3)], 13),
    lambda: text.aligned_cells([], 1),
]


@pytest.mark.parametrize("call", CALLS)
def test_a_wrong_length_is_refused(call):
    with pytest.raises(ValueError, match="a kernel needs"):
        call()


def test_a_long_label_has_room():
    assert text.delimited_rows([ONE], b"", (b"x" * 5000,), 1) == b"x" * 5000 + b",0,1\n"
