import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import changed, simulated

from tramoseats_cli import Series, Spec, TsadjError, adjust
from tramoseats_cli.reports.formats import formats
from tramoseats_cli.reports.outcome import Outcome

T = np.arange(120)
PATTERN = np.resize([3.0, -1, 4, 1, -5, 9, -2, -6, 5, -3, -8, 3], 120)
BASE = simulated(2)


def sound(series, spec=None):
    """Adjust, check that the components recombine, and write every report."""
    result = adjust(series, spec)
    final, join = result.final, np.multiply if result.log else np.add
    tolerance = 1e-9 * abs(final.interpolated).max()
    assert_allclose(join(final.sa, final.seasonal), final.interpolated, atol=tolerance, equal_nan=False)
    assert_allclose(
        join(join(final.trend, final.transitory), final.irregular), final.sa, atol=tolerance, equal_nan=False
    )
    for one in formats(("standard", "html", "tramo", "seats")):
        one.fragment(Outcome("x", result))
    return result


@pytest.mark.parametrize(
    ("level", "seasonal"),
    [
        (0 * T, 0),
        (7.3 + 0 * T, 0),
        (3 + 0.1 * T, 0),
        (10.0 + 10 * (T > 70), 0),
        (9.0 * (T == 50), 0),
        (20 + 0 * T, 1),
        (20 + 0.1 * T, 1),
        (20 + 3.0 * (T > 70), 1),
    ],
    ids=["zero", "constant", "line", "step", "spike", "pattern", "line and pattern", "step and pattern"],
)
def test_a_series_without_noise_comes_apart_exactly(level, seasonal):
    result = sound(Series(level + seasonal * PATTERN, (2000, 1)))
    assert_allclose(result.sa, level, atol=1e-8)
    assert "no random part" in result.warnings[0]


def test_a_nearly_constant_series():
    assert_allclose(
        sound(Series(7.3 + 1e-9 * np.random.RandomState(0).standard_normal(120), (2000, 1))).sa, 7.3, atol=1e-8
    )


@pytest.mark.parametrize("frequency", [1, 2, 3, 4, 6, 12])
@pytest.mark.parametrize("years", [8, 100])
def test_every_frequency_short_and_long(frequency, years):
    series = simulated(1, years * frequency, max(frequency, 2), sd=0.004)
    result = sound(Series(series.values, (1900, 1), frequency))
    assert len(result.forecasts) == 2 * frequency
    assert frequency == 1 or np.diff(np.log(result.sa)).std() < 0.3 * np.diff(np.log(series.values)).std()


def test_three_years_are_enough_and_less_is_refused(airline):
    assert sound(airline.window(0, 36)).seasonal[6] > sound(airline.window(0, 36)).seasonal[10]
    with pytest.raises(TsadjError, match="too short: 35 observations, and automatic modelling needs 36"):
        adjust(airline.window(0, 35))


def test_a_third_missing():
    gaps = np.random.RandomState(0).choice(144, 48, replace=False)
    result = sound(changed(BASE, [(gaps, np.nan)]))
    assert_allclose(result.final.interpolated[gaps], BASE.values[gaps], rtol=0.08)


def test_a_period_that_is_never_observed_is_named():
    with pytest.raises(TsadjError, match=r"missing value of 20\d\d-01 cannot be interpolated"):
        adjust(changed(BASE, [(slice(0, None, 12), np.nan)]))


def test_a_shift_at_the_last_point_leaves_the_seasonal_alone():
    assert_allclose(
        sound(changed(BASE, [(143, 1.5)]), Spec(RSA=3, LAM=0)).seasonal,
        adjust(BASE, Spec(RSA=3, LAM=0)).seasonal,
        atol=0.02,
    )


def test_a_pandemic_goes_to_the_outliers():
    caught = []
    for calm in map(simulated, range(8)):
        hit = changed(calm, [(slice(110, 122), [0.7, 0.2, 0.1, 0.3, 0.6, 0.7, 0.6, 0.4, 0.3, 0.4, 0.6, 0.8])])
        result = sound(hit, Spec(RSA=3, LAM=0))
        caught.append(sum(109 <= term.outlier.position <= 122 for term in result.regarima.outliers))
        assert_allclose(result.seasonal, adjust(calm, result.spec).seasonal, atol=0.1)  # of a fall by 0.9
        assert any("outliers are" in reason for reason in result.quality.reasons)
    # One of these series has two models, with 5 and with 8 outliers, and the last bit of a logarithm picks one.
    assert min(caught) >= 5
    assert sum(count >= 10 for count in caught) >= 7


@pytest.mark.parametrize("unit", [1e13, 1e-14])
@pytest.mark.parametrize("seed", range(8))
def test_a_change_of_unit_changes_no_decision(seed, unit):
    series = changed(simulated(seed, 100), [(40, 1.2)])
    series = Series(series.values - 100 * (seed % 2), series.start)
    plain, scaled = adjust(series), sound(changed(series, factor=unit))
    assert [d[:2] for d in scaled.decisions] == [d[:2] for d in plain.decisions]
    assert_allclose(scaled.sa / unit, plain.sa, atol=1e-3)


def test_small_counts_warn_when_the_sa_series_goes_negative():
    counts = np.random.RandomState(1).poisson(np.resize([0.05, 0.1, 0.2, 1, 3, 8, 9, 5, 2, 0.5, 0.1, 0.05], 144))
    assert any("SA series is negative" in warning for warning in sound(Series(counts, (2000, 1))).warnings)


@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 2, 3, 4, 6, 12]),
    st.sampled_from(["SEATS", "SEATS", "X11", "CLASSICAL"]),
    st.integers(0, 6),
)
def test_any_series_gives_a_sound_result_or_our_own_error(seed, frequency, method, preset):
    random = np.random.RandomState(seed)
    values = np.cumsum(random.standard_t(2, random.randint(5, 90))) + random.choice([0, 50])
    values = np.round(values) if random.rand() < 0.3 else values
    values[random.rand(len(values)) < random.choice([0, 0.1])] = np.nan
    try:
        sound(Series(values, (1990, random.randint(1, frequency + 1)), frequency), Spec(RSA=preset, METHOD=method))
    except TsadjError as error:
        assert any(cause in str(error) for cause in ("too short", "METHOD=", "cannot be interpolated"))
