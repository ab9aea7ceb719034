"""The sizes of leftover effects, the SARA report's checks, and how often a right model is flagged."""

import calendar
import math
from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import AIRLINE_MODEL, changed, simulated

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.diagnostics.leftovers import leftover_checks
from tramoseats_cli.diagnostics.quality import Grade, outlier_cluster_check
from tramoseats_cli.seats.theory import bartlett_sums

DAYS, THEORY, CLUSTER = "trading days, SA series", "estimates against theory", "outliers in one period"


def named(checks, name):
    (check,) = [check for check in checks if check.name == name]
    return check


def saturdays(n):
    """Less the Mondays, in each month from January 2000, with a root mean square of 1."""
    months = [np.array(calendar.monthcalendar(2000 + t // 12, t % 12 + 1)) > 0 for t in range(n)]
    excess = np.array([month[:, calendar.SATURDAY].sum() - month[:, calendar.MONDAY].sum() for month in months])
    return (excess - excess.mean()) / excess.std()


def with_values(series, values):
    return Series(values, series.start, series.frequency)


def test_few_series_of_a_right_model_are_flagged():
    cells = product((12, 4), (7, 20), ((-0.4, -0.6), (-0.7, -0.85), (0.3, -0.3)), (True, False), range(8))
    grades = []
    for seed, (s, years, (theta, btheta), log, _) in enumerate(cells):
        series = simulated(seed, years * s, s, theta=theta, btheta=btheta, sd=0.01)
        grades.append(adjust(series if log else with_values(series, np.log(series.values))).quality.grade)
    assert np.mean([grade >= Grade.BAD for grade in grades]) <= 0.05


def test_planted_trading_days_are_caught_and_sized():
    planted = [changed(simulated(seed, sd=0.01), factor=np.exp(0.01 * saturdays(144))) for seed in range(20)]
    checks = [named(adjust(series, Spec(RSA=1)).quality.checks, DAYS) for series in planted]
    assert [check.grade for check in checks] == [Grade.SEVERE] * 20
    assert np.median([check.size for check in checks]) == pytest.approx(1.0, rel=0.15)


@pytest.mark.parametrize("name", ["QS test, SA series", "seasonal F test, SA series", "seasonal F test, irregular"])
@pytest.mark.parametrize("cycles", [1, 5])
def test_planted_seasonality_is_caught_and_sized(name, cycles):
    noise = np.random.RandomState(1).standard_normal((2, 144))
    irregular = 0.005 * noise[0] + 0.02 * math.sqrt(2) * np.sin(2 * np.pi * cycles * np.arange(144) / 12)
    adjusted = 0.002 * noise[1].cumsum() + irregular
    check = named(leftover_checks(Series(np.exp(adjusted), (2000, 1)), True, adjusted, irregular, 1e-12), name)
    assert (check.grade, check.size) == (Grade.SEVERE, pytest.approx(2.0, rel=0.1))


@pytest.mark.parametrize(("irregular_sd", "grade"), [(1, Grade.SEVERE), (2.4, Grade.BAD), (5, Grade.UNCERTAIN)])
def test_a_significant_effect_is_weighed_against_the_irregular(irregular_sd, grade):
    """A slow wave makes the irregular large, and leaves the test its power."""
    wave = irregular_sd * math.sqrt(2) * np.sin(np.arange(144) / 5)
    irregular = wave + saturdays(144) + 0.3 * np.random.RandomState(0).standard_normal(144)
    check = named(leftover_checks(Series(200 + irregular, (2000, 1)), False, irregular, irregular, 1e-9), DAYS)
    assert check.value < 0.001
    assert (check.grade, check.size) == (grade, pytest.approx(0.5, rel=0.15))
    assert (check.finding.endswith(" the irregular") and "which" in check.finding) == (grade < Grade.SEVERE)


def test_a_series_around_zero_keeps_its_grade_and_has_a_finite_size():
    series = simulated(3, sd=0.01)
    values = 100 * np.log(series.values) + saturdays(144)
    balance = values - values[-96:].mean()
    far, near = (
        named(adjust(with_values(series, v), Spec(LAM=1, IMEAN=0)).quality.checks, DAYS) for v in (values, balance)
    )
    assert far.grade == near.grade == Grade.SEVERE
    assert near.size * np.abs(balance[-96:]).mean() == pytest.approx(far.size * values[-96:].mean(), rel=1e-3)
    assert near.finding.endswith("% of the series' mean absolute value")


def test_persistent_growth_is_not_seasonality():
    noise = np.random.RandomState(2).standard_normal(300)
    adjusted = noise.cumsum().cumsum()
    checks = leftover_checks(Series(adjusted, (2000, 1)), False, adjusted, noise, 1e-9)
    assert named(checks, "QS test, SA series").grade == Grade.GOOD


def test_only_a_fault_in_the_figures_has_a_size(airline):
    sizes = {check.name: check.size for check in adjust(airline).quality.checks if not math.isnan(check.size)}
    assert sizes == {"annual totals": 100 * adjust(airline).quality.checks[-1].value}


def test_the_chance_of_a_cluster_of_outliers():
    check = outlier_cluster_check([8, 3, 8, 8, 8], 12)
    assert check.value == pytest.approx(12 * stats.binom.sf(3, 5, 1 / 12))
    assert (check.grade, check.finding) == (Grade.UNCERTAIN, "4 of the 5 outliers fall in Aug (p 0.003)")
    assert outlier_cluster_check([8, 8], 12).grade == outlier_cluster_check([1, 2, 3, 1], 4).grade == Grade.GOOD


def test_a_cluster_is_dated_from_the_start_of_the_series():
    series = changed(simulated(1, start=(2000, 5)), [(15, 1.2), (51, 0.8), (87, 1.2), (111, 0.8)])
    assert "4 of the 4 outliers fall in Aug" in named(adjust(series, Spec(RSA=1)).quality.checks, CLUSTER).finding


@pytest.mark.parametrize("name", ["trend", "adjusted", "irregular"])
def test_bartletts_sums_against_the_spectrum(name):
    spec = Spec(P=1, PHI=-0.7, TH=-0.2, BTH=-0.4, INIT=2, **AIRLINE_MODEL)
    analysis = adjust(simulated(0), spec).decomposition.analysis
    w, component = (np.arange(2400) + 0.5) * np.pi / 2400, analysis.canonical.components[name]
    differences = np.abs(np.polyval(component.unit_roots, np.exp(1j * w))) ** 2
    spectrum = differences * component.spectrum(w) ** 2 / analysis.canonical.spectrum(w)
    expected = np.cos(np.outer(np.arange(25), w)) @ spectrum**2 / len(w) / spectrum.mean() ** 2
    assert bartlett_sums(analysis, name) == pytest.approx(expected, abs=0.01)


def test_the_estimates_depart_from_the_theory_of_a_wrong_model():
    def grade(seed, btheta):
        spec = Spec(TH=-0.5, BTH=btheta, INIT=2, **AIRLINE_MODEL)
        return named(adjust(simulated(seed, 240, btheta=-0.2), spec).quality.checks, THEORY).grade

    assert {grade(seed, -0.2) for seed in range(10)} == {Grade.GOOD}
    assert {grade(seed, -0.9) for seed in range(10)} == {Grade.BAD}
