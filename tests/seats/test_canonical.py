import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import tsadj

from tramoseats_cli import Spec
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.seats.allocation import allocate
from tramoseats_cli.seats.analysis import analyse
from tramoseats_cli.seats.canonical import NAMES, canonical_model

PROTOTYPE = "MQ=2 D=0 Q=0 BQ=0"
GRID = (np.arange(4096) + 0.5) * np.pi / 4096


def decompose(parameters):
    return json.loads(tsadj("decompose", "--set", parameters, "--json").stdout)


def spectrum(ma, ar, variance=1.0):
    return variance * abs(np.polyval(ma, np.exp(1j * GRID)) / np.polyval(ar, np.exp(1j * GRID))) ** 2


def test_the_prototypical_model():
    found = decompose(PROTOTYPE)
    models = found["component_models"]
    assert [models[name]["variance"] for name in ("trend", "seasonal", "irregular")] == pytest.approx(
        [1 / 16, 1 / 16, 1 / 8]
    )
    assert_allclose(
        [models[name][part] for name in ("trend", "seasonal") for part in ("ar", "ma")],
        [[1, -1], [1, 1], [1, 1], [1, -1]],
        atol=1e-6,
    )
    assert_allclose(
        [found["filter_weights"][name][:4] for name in ("trend", "seasonal")],
        np.array([[6, 4, 1, 0], [6, -4, 1, 0]]) / 16,
        atol=1e-12,
    )
    errors = found["error_variance"]["adjusted"]
    assert (errors["revision"], errors["final"]) == pytest.approx((17 / 256, 14 / 256))
    assert [found["acf"][name]["estimator"]["lag1"] for name in ("trend", "seasonal")] == pytest.approx([0.75, -0.75])
    correlations = {name: pair["estimator"] for name, pair in found["crosscorrelation"].items()}
    assert correlations == pytest.approx(
        {"trend_seasonal": 0, "trend_irregular": 0.316, "seasonal_irregular": 0.316}, abs=5e-4
    )


@pytest.mark.parametrize(("to_trend", "to_seasonal"), [(0.2, 0.1), (0.5, 0.5), (1, 0), (0, 0.9)])
def test_every_admissible_decomposition_of_the_prototype(to_trend, to_seasonal):
    """Equations 3.6, 3.7, 7.4 and 7.6 of Maravall and Pierce."""
    found = decompose(f"{PROTOTYPE} NOISETREND={to_trend} NOISESEAS={to_seasonal}")
    models = found["component_models"]
    beta, gamma = (-[*models[name]["ma"], 0][1] for name in ("trend", "seasonal"))
    variances = [models[name]["variance"] for name in ("trend", "seasonal", "irregular")]
    trend, seasonal = 1 / (4 * (1 - beta) ** 2), 1 / (4 * (1 + gamma) ** 2)
    assert variances == pytest.approx([trend, seasonal, gamma * seasonal - beta * trend], abs=1e-7)
    assert variances[2] == pytest.approx((1 - to_trend - to_seasonal) / 8)
    revisions = [found["error_variance"][name]["revision"] for name in ("trend", "adjusted")]
    assert revisions == pytest.approx([(1 + beta**2 / (1 - beta) ** 4) / 16, (1 + gamma**2 / (1 + gamma) ** 4) / 16])


def test_the_papers_model_with_a_transitory_component():
    transitory = decompose("P=2 Q=0 PHI=-.276,-.232 BTH=-.737")["component_models"]["transitory"]
    assert_allclose([transitory["ar"], transitory["ma"]], [[1, 0.364], [1, -1]], atol=2e-3)
    assert transitory["variance"] == pytest.approx(0.0083, abs=1e-4)


@pytest.mark.parametrize(
    ("phi", "bd", "components"),
    [
        ([-0.6], 1, ["trend"]),
        ([-0.4], 1, ["transitory"]),
        ([0.6], 1, ["seasonal"]),
        ([0.6], 0, ["transitory"]),
        ([0.85], 0, ["seasonal"]),
        ([-0.7 * 2 * np.cos(np.radians(61)), 0.49], 1, ["seasonal"]),
        ([-0.7 * 2 * np.cos(np.radians(63)), 0.49], 1, ["transitory"]),
        ([-0.7 * 2 * np.cos(np.radians(10)), 0.49], 1, ["trend"]),
    ],
)
def test_root_allocation(phi, bd, components):
    assert [root.component for root in allocate(Sarima.of(12, 1, bd, phi=phi), Spec().seats)] == components


def test_the_user_can_allocate_a_root():
    model = "P=1 PHI=-.4 TH=-.6 BTH=-.6"
    assert "transitory" in decompose(model)["component_models"]
    chosen = decompose(f"{model} ARROOT(1)='trend'")["component_models"]
    assert "transitory" not in chosen
    assert_allclose(chosen["trend"]["ar"], np.convolve([1, -2, 1], [1, -0.4]))


@st.composite
def models(draw):
    def factor(most):
        return np.atleast_1d(np.poly(draw(st.lists(st.integers(-17, 17).map(lambda k: k / 20), max_size=most))))[
            1:
        ].tolist()

    period = draw(st.sampled_from([2, 3, 4, 6, 12]))
    return Sarima.of(
        period, draw(st.integers(0, 2)), draw(st.integers(0, 1)), factor(3), factor(3), factor(1), factor(1)
    )


@given(models())
def test_the_components_add_up_to_the_model_and_are_canonical(model):
    canonical = canonical_model(model, Spec().seats)
    parts = [canonical.components[name] for name in NAMES[:3] if name in canonical.components]
    spectra, noise = [spectrum(part.ma, part.ar, part.variance) for part in parts], canonical.irregular.numerator[0]
    assert_allclose(
        sum(spectra) + noise, spectrum(model.ma, model.integrated_ar), rtol=1e-3, atol=1e-5 * (1 + abs(noise))
    )
    for part in parts:
        assert min(abs(abs(np.roots(part.ma)) - 1), default=0) < 1e-3


@pytest.mark.parametrize(
    "model",
    [
        Sarima.of(4, 1, 1, [0.3], [-0.5], (), [-0.5]),
        Sarima.of(12, 1, 1, [-0.6], [-0.3], [-0.2], [-0.7]),
        Sarima.of(3, 0, 1, [-0.3]),
    ],
)
def test_the_analysis_equals_integrals_of_the_spectra(model):
    canonical = canonical_model(model, Spec().seats)
    analysis, total = analyse(canonical, 1.0, False), spectrum(model.ma, model.integrated_ar)
    psi = np.polyval(model.ma[::-1], np.exp(-1j * GRID)) / np.polyval(model.integrated_ar[::-1], np.exp(-1j * GRID))
    transfer = {}
    for name, part in canonical.components.items():
        own = spectrum(part.ma, part.ar, part.variance)
        transfer[name] = own / total * psi * np.polyval(part.unit_roots[::-1], np.exp(-1j * GRID))
        assert analysis.estimator_moments[name].variance == pytest.approx(np.mean(abs(transfer[name]) ** 2), rel=1e-4)
        assert_allclose(
            analysis.filter_weights[name][:5], [np.mean(own / total * np.cos(k * GRID)) for k in range(5)], atol=1e-5
        )
        if name in analysis.final_variances:
            rest = sum(
                spectrum(p.ma, p.ar, p.variance) for n, p in canonical.components.items() if n in NAMES and n != name
            )
            rest = (
                spectrum(canonical.seasonal.ma, canonical.seasonal.ar, canonical.seasonal.variance)
                if name == "adjusted"
                else rest
            )
            assert analysis.final_variances[name] == pytest.approx(np.mean(own * rest / total), rel=1e-4)
    for (a, b), value in analysis.correlations.items():
        scale = np.sqrt(np.mean(abs(transfer[a]) ** 2) * np.mean(abs(transfer[b]) ** 2))
        assert value == pytest.approx(np.mean(transfer[a] * transfer[b].conj()).real / scale, abs=1e-4)


def test_an_estimators_spectrum_has_the_estimators_variance():
    canonical = canonical_model(Sarima.of(12, 1, 1, theta=[-0.4], btheta=[-0.6]), Spec().seats)
    frequencies = (np.arange(6000) + 0.5) * np.pi / 6000
    for name, moments in analyse(canonical, 1.0, False).estimator_moments.items():
        differencing = np.abs(np.polyval(canonical.components[name].unit_roots, np.exp(1j * frequencies))) ** 2
        assert (canonical.estimator_spectrum(name, frequencies) * differencing).mean() == pytest.approx(
            moments.variance
        )
