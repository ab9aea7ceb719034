import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.arima.model import Orders, Sarima
from tramoseats_cli.dates import FREQUENCIES
from tramoseats_cli.journal import Journal
from tramoseats_cli.seats import replacements
from tramoseats_cli.seats.approximation import decomposable_model
from tramoseats_cli.seats.canonical import canonical_model

SEATS = Spec().seats


@pytest.mark.parametrize(("period", "d", "bd"), list(itertools.product(FREQUENCIES, range(3), range(2))))
def test_the_last_resort_decomposes(period, d, bd):
    bd, root = bd * (period > 1), replacements.LAST_RESORT_ROOT
    model = Sarima.of(period, d, bd, theta=np.atleast_1d(np.poly([root] * d))[1:], btheta=[-root] * bd)
    assert canonical_model(model, SEATS).irregular.variance > 0.01


@pytest.mark.parametrize(
    ("period", "d", "theta", "btheta", "expected"),
    [
        (12, 0, -0.3, 0.6, (-0.3, 0.0)),
        (12, 1, -0.5, 0.4, (-0.5, -0.2)),
        (12, 1, -0.2, 0.4, (-0.2, -0.1)),
        (12, 2, 0.7, -0.2, (0.5, -0.9)),
        (12, 2, 0.1, -0.2, (0.1, -5.35 / 7)),
        (12, 2, -0.4, 0.2, (-0.4, -0.27)),
        (4, 1, -0.1, 0.8, (-0.1, 0.3)),
        (4, 1, -0.6, 0.8, (-0.6, 0.1)),
        (4, 2, 0.8, 0.5, (0.4, 0.3)),
    ],
)
def test_an_airline_model_gets_set_coefficients(period, d, theta, btheta, expected):
    model = Sarima.of(period, d, 1, theta=[theta], btheta=[btheta])
    assert_allclose(next(replacements.replacements(model, None)).coefficients, expected)


@pytest.mark.parametrize(
    ("model", "is_seasonal", "expected"),
    [
        (Sarima.of(12, 1, 1, [0.2], [0.1], [0.3]), False, (1, 1, 1, 0, 1, 1)),
        (Sarima.of(12, 1, 0, btheta=[0.3]), False, (0, 1, 0, 1, 0, 0)),
        (Sarima.of(12, 1, 0, btheta=[-0.3]), False, (0, 1, 0, 0, 0, 0)),
        (Sarima.of(12, 1, 0, btheta=[-0.3]), True, (0, 1, 0, 0, 1, 1)),
        (Sarima.of(12, 1, 0, bphi=[-0.8], btheta=[0.3]), False, (0, 1, 0, 0, 1, 1)),
        (Sarima.of(12, 1, 0, bphi=[-0.8], btheta=[-0.3]), False, (0, 1, 0, 1, 0, 0)),
        (Sarima.of(12, 1, 0, theta=[0.1, 0.2], bphi=[-0.8]), True, (0, 1, 1, 1, 0, 0)),
        (Sarima.of(12, 1, 1, phi=[-0.7], btheta=[0.3]), True, (0, 2, 1, 0, 1, 1)),
        (Sarima.of(12, 1, 1, phi=[0.7], theta=[0.1] * 3), True, (0, 1, 1, 0, 1, 0)),
        (Sarima.of(12, 1, 1, theta=[0.1] * 3), True, (0, 1, 2, 0, 1, 0)),
    ],
)
def test_the_next_simpler_orders(model, is_seasonal, expected):
    assert replacements._simpler_orders(model, is_seasonal) == Orders(*expected)


def factor(order):
    return st.lists(st.floats(-0.95, 0.95), max_size=order).map(
        lambda roots: np.atleast_1d(np.poly(roots))[1:].tolist()
    )


@given(st.sampled_from([2, 3, 4, 6, 12]), st.integers(0, 2), st.booleans(), factor(3), factor(3), factor(1), factor(1))
def test_no_model_is_refused_and_a_replacement_stays_seasonal(period, d, bd, phi, theta, bphi, btheta):
    series = simulated(0, 12 * period, period, sd=0.002)
    orders = {"P": len(phi), "D": d, "Q": len(theta), "BP": len(bphi), "BD": int(bd), "BQ": len(btheta)}
    result = adjust(series, Spec(LAM=0, IMEAN=0, INIT=2, PHI=phi, TH=theta, BPHI=bphi, BTH=btheta, **orders))
    canonical = result.decomposition.analysis.canonical
    assert canonical.is_admissible
    if any("SEATS used" in warning for warning in result.warnings) and (bd or bphi or btheta):
        assert np.log(result.seasonal).std() > 0.5 * np.log(series.values).std()


def test_a_series_too_short_to_estimate_on_gets_the_last_resort():
    series = Series(100 + np.arange(16.0) ** 1.5 % 7, (2000, 1))
    result = adjust(series, Spec(IMEAN=0, INIT=2, P=1, PHI=-0.9, D=1, Q=0, BQ=0, ITRAD=0, RMOD=1))
    assert "SEATS used (0,1,1)(0,1,1) TH(1)=-0.600 BTH(1)=-0.600" in result.warnings[0]


def test_an_allocation_without_a_decomposition_gives_way(airline):
    result = adjust(airline, Spec(LAM=0, IMEAN=0, INIT=2, P=1, PHI=-0.9, TH=-0.3, BTH=-0.6, ARROOT="SEASONAL"))
    assert result.warnings[0].startswith("ARROOT was set aside")
    assert [root.component for root in result.decomposition.analysis.canonical.roots] == ["trend"]


def test_without_data_an_airline_model_is_still_replaced():
    journal = Journal()
    assert decomposable_model(Sarima.of(12, 2, 1), SEATS, None, journal).is_admissible
    assert journal.warnings[0].startswith("SEATS used (0,2,0)(0,1,1) BTH(1)=-0.707")
