import dense
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from support import changed, dat, records, simulated, tsadj, write

from tramoseats_cli import Series, Spec, adjust, read
from tramoseats_cli.arima import refinement
from tramoseats_cli.arima.fit import Design, estimate, fit_from_scratch, has_room
from tramoseats_cli.arima.model import AIRLINE, Orders, Sarima
from tramoseats_cli.diagnostics import peaks
from tramoseats_cli.diagnostics.peaks import Mark, Peaks, spectral_peaks
from tramoseats_cli.diagnostics.seasonality import friedman_test
from tramoseats_cli.journal import Journal
from tramoseats_cli.kernels.identification import HannanRissanen, autoregression
from tramoseats_cli.kernels.likelihood import EXACT
from tramoseats_cli.regressors import calendar
from tramoseats_cli.revision.stored_model import fix_model, stored_model_of
from tramoseats_cli.seats.allocation import allocate
from tramoseats_cli.tramo import differencing
from tramoseats_cli.tramo.outlier_search import critical_value
from tramoseats_cli.tramo.regarima import set_up

SERIES = simulated(5, 240, sd=0.01)
SPAN = calendar.Span(SERIES.start, 12, 240)
WORKING_DAYS, LEAP_YEAR = calendar.plain_trading_days(SPAN, False)[0].values, calendar.leap_year(SPAN).values
CONTRASTS = calendar.day_contrasts(SPAN)


def noise(n, seed=0):
    return np.random.RandomState(seed).standard_normal(n)


def names(result):
    return [term.variable.name for term in result.regarima.terms]


@pytest.mark.parametrize(
    ("phi", "bphi", "bd", "is_exact", "roots", "expected"),
    [
        (-0.95, -0.5, 0, False, (0.5, 0.5), "d"),
        (-1.2, -0.95, 0, False, (0.5, 0.5), "D"),
        (-0.95, -1.05, 0, False, (0.5, 0.5), "d exact"),
        (-0.95, -0.99, 0, True, (0.9, 0.5), "D"),
        (-0.95, -0.99, 0, False, (0.9, 0.5), "d"),
        (-0.95, -0.99, 0, False, (0.0, 0.0), ""),
        (-0.5, 1.2, 0, False, (0.5, 0.5), "exact"),
        (-1.11, -0.5, 0, False, (0.5, 0.5), ""),
        (-0.5, -0.95, 1, False, (0.5, 0.5), ""),
    ],
)
def test_a_round_of_the_search_for_differences(phi, bphi, bd, is_exact, roots, expected):
    model = Sarima.of(12, 0, bd, [phi], [-1.5], [bphi], [0.2])  # the size of an MA coefficient plays no part
    verdict = differencing._judge(model, is_exact, differencing._FirstFit(0, bd, *roots, ""), 0.91, 0.048)
    assert [word for word, holds in zip(("d", "D", "exact"), verdict, strict=True) if holds] == expected.split()


def overdifferenced(seed):
    """Simulated. Its first MA estimate is often not invertible."""
    return lfilter(np.convolve([1, -1], [1] + [0] * 11 + [-1]), 1, noise(120, seed))


def test_hannan_rissanen_holds_where_the_first_ma_estimate_is_not_invertible():
    for seed in range(40):
        w = overdifferenced(seed)
        found = HannanRissanen(w).estimate((0, 0, 1, 1, 12))[0]
        assert_allclose(found, dense.hannan_rissanen(w, 0, 0, 1, 1, 12), atol=1e-4)


def test_hannan_rissanen_is_the_same_to_the_last_bit_in_any_unit():
    for seed in range(40):
        ours, tenfold = (HannanRissanen(unit * overdifferenced(seed)).estimate((3, 0, 1, 1, 12)) for unit in (1, 10))
        assert ours[0].tolist() == tenfold[0].tolist()


def test_a_change_of_unit_changes_no_decision_on_a_real_series(shared):
    line = next(x for x in (shared / "corpus/wide/tourism_monthly.csv").read_text().splitlines() if ".M63," in x)
    values = np.array(line.rpartition(",")[2].split(), dtype=float)
    ours, tenfold = (adjust(Series(unit * values, (1980, 1))) for unit in (1, 10))
    assert (names(ours), ours.orders) == (names(tenfold), tenfold.orders)


def test_rounding_does_not_break_a_tie_of_ranks():
    counts = np.random.RandomState(0).randint(0, 3, 49).cumsum().astype(float)
    exact = stats.friedmanchisquare(*np.diff(counts).reshape(-1, 4).T).statistic
    assert friedman_test(np.diff(0.1 * counts), 4, 1e-12).statistic == pytest.approx(exact)
    assert friedman_test(np.diff(0.1 * counts), 4).statistic != pytest.approx(exact)


def test_the_autoregression_is_least_squares_on_the_complete_rows():
    x = noise(90)
    lags = np.array([x[10 - lag : 90 - lag] for lag in range(1, 11)]).T
    coefficients, ssq, *_ = np.linalg.lstsq(lags, x[10:], rcond=None)
    polynomial, variance = autoregression(x, 10)
    assert_allclose([*polynomial, variance], [1, *-coefficients, ssq[0] / 80])


@pytest.mark.parametrize(("frequency", "n"), [(12, 100), (12, 240), (4, 80)])
def test_spectral_peaks_show_a_pattern_and_seldom_noise(frequency, n):
    pattern = np.resize(np.eye(frequency)[0] * frequency, n)
    assert spectral_peaks(pattern + noise(n), frequency, False).are_seasonal
    assert sum(spectral_peaks(noise(n, seed), frequency, False).are_seasonal for seed in range(100)) <= 12
    short = peaks.FEWEST_VALUES[frequency] - 1
    assert not spectral_peaks((pattern + noise(n))[:short], frequency, False).are_seasonal


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        ("a- a- -t -t -- --", True),
        ("a- a- a- -- -- --", True),
        ("a- a- -- -- -- a-", False),
        ("AT a- -- -- -- a-", True),
        ("AT a- -- -- -- --", True),
        ("At a- -- -- -- --", False),
        ("AT -- -- -- -- At", False),
        ("AT -- -- -- -- AT", True),
        ("AT -- -- -- -- --", False),
        ("AT --", True),
        ("-- AT", False),
        ("a- -t", True),
    ],
)
def test_the_verdict_on_the_marks(marks, expected):
    found = Peaks(
        *[[Mark(letters.index(pair[i])) for pair in marks.split()] for i, letters in enumerate(["-aA", "-tT"])]
    )
    assert (str(found), found.are_seasonal) == (marks, expected)


@pytest.mark.parametrize("root", [1, -1])
def test_a_unit_root_is_divided_out(root):
    whole = np.convolve([1, 0.3, -0.2], [1, -root])[1:].tolist()
    assert_allclose(refinement._divided(whole, root), [0.3, -0.2, 0])


def test_a_maximum_at_cancelling_roots_is_left_for_a_better_one():
    design = Design.of(lfilter([1, 0.5], [1, -0.3], noise(200)))
    stuck = estimate(Sarima.of(12, 1, 0, phi=[-0.999], theta=[-0.999]), design, free=np.zeros(2))
    best = fit_from_scratch(Orders(1, 1, 1), 12, design)
    assert refinement.without_cancelling_roots(stuck, EXACT).loglik == pytest.approx(best.loglik, abs=1e-4)
    assert refinement.without_cancelling_roots(best, EXACT) is best


def test_errors_from_the_curvature_have_their_asymptotic_values():
    fit = fit_from_scratch(Orders(1, 0, 0, 0, 0, 1), 4, Design.of(lfilter([1, 0, 0, 0, 0.5], [1, -0.3], noise(4000))))
    assert_allclose(refinement.curvature_errors(fit), np.sqrt((1 - np.square([0.3, 0.5])) / 4000), rtol=0.06)


def test_the_room_of_a_model():
    # 26 lags of the long autoregression, 13 of the model and 3 columns.
    assert [has_room(AIRLINE, 12, length) for length in (41, 42)] == [False, True]
    # The MA part alone needs those 42 after the AR part's 3 lags; all together, 26 + 13 + 6.
    assert [has_room(Orders(3, 1, 1, 0, 1, 1), 12, length) for length in (44, 45)] == [False, True]


def test_a_series_too_short_for_an_outlier_search_is_told():
    result = adjust(simulated(0, 28), Spec(INIT=2, TH=-0.5, BTH=-0.5, IATIP=1))
    assert any(warning.startswith("Outliers were not searched") for warning in result.warnings)


def test_gaps_are_filled_from_their_neighbours_and_do_not_count_in_va():
    problem = set_up(changed(SERIES, [([0, 50, 51, 52, 239], np.nan)]), Spec(RSA=4), Journal()).levels
    x = SERIES.values
    assert_allclose(problem.filled().y[[0, 50, 51, 52, 239]], [x[1], *[(x[49] + x[53]) / 2] * 3, x[238]])
    assert critical_value(problem) == pytest.approx(3.3 + 0.0025 * (235 - 50))


def test_seasonality_is_found_through_many_gaps_and_seldom_imagined():
    def is_seasonal(values, seed):
        values[np.random.RandomState(seed).choice(np.arange(1, 63), 25, replace=False)] = np.nan
        orders = adjust(Series(values, (2000, 1), 4)).orders
        return bool(orders.bp or orders.bd)

    walks = [100 + noise(64, seed).cumsum() for seed in range(150)]
    assert (
        np.mean([is_seasonal(walk + np.resize([1, -0.5, 0.3, -0.8], 64), seed) for seed, walk in enumerate(walks)])
        > 0.93
    )
    assert np.mean([is_seasonal(walk, seed) for seed, walk in enumerate(walks)]) < 0.12


@pytest.mark.parametrize(
    ("effect", "parameters", "expected"),
    [
        (0 * WORKING_DAYS, {}, []),
        (0.002 * WORKING_DAYS, {}, ["Working days"]),
        (0.002 * WORKING_DAYS + 0.04 * LEAP_YEAR, {}, ["Working days", "Leap year"]),
        (0.01 * (CONTRASTS[4] - CONTRASTS[0]), {}, list(calendar.WEEKDAYS[:6])),
        (0.01 * (CONTRASTS[4] - CONTRASTS[0]), {"PFTD": 1e-200}, []),
        (0.04 * LEAP_YEAR, {}, []),
        (0.04 * LEAP_YEAR, {"ILEAP": -1}, ["Leap year"]),
        (0.04 * LEAP_YEAR, {"ITRAD": 0, "ILEAP": -1}, ["Leap year"]),
        (0 * LEAP_YEAR, {"ITRAD": 0, "ILEAP": -1}, []),
        (0 * LEAP_YEAR, {"ITRAD": 0, "ILEAP": 1}, ["Leap year"]),
        (0.002 * WORKING_DAYS + 0.04 * LEAP_YEAR, {"ILEAP": 0}, ["Working days"]),
    ],
)
def test_full_chooses_the_calendar_that_is_there_and_a_held_model_keeps_it(effect, parameters, expected):
    series, spec = changed(SERIES, factor=np.exp(effect)), Spec(RSA="full", LAM=0, VA=5, **parameters)
    result = adjust(series, spec)
    held = adjust(series, fix_model(spec, stored_model_of(result)))
    assert names(result) == names(held) == expected
    assert held.spec.seats == result.spec.seats
    assert_allclose(held.sa, result.sa, rtol=1e-7)


def test_full_in_a_namelist(here):
    write("a.dat", dat(changed(SERIES, factor=np.exp(0.002 * WORKING_DAYS))))
    write("a.nml", tsadj("check", "a.dat", "--set", "RSA=FULL").stdout)
    assert read("a.dat", "a.nml")[0][1].calendar == Spec(ITRAD=-8, IEAST=-1).calendar
    tsadj("run", "a.dat", "a.nml")
    (decision,) = [d for d in records("output/a.json")[0]["decisions"] if d["step"] == "trading days"]
    assert (decision["choice"], "for six contrasts" in decision["evidence"]) == ("working days", True)


@pytest.mark.parametrize(
    ("phi", "bd", "parameters", "component"),
    [
        (0.6, 1, {}, "seasonal"),
        (0.6, 1, {"RSA": "FULL"}, "transitory"),
        (0.8, 1, {"SMOD": 0.8}, "seasonal"),
        (0.4, 1, {"SMOD": 0.3}, "seasonal"),
        (0.6, 0, {"SMOD": 0.5}, "transitory"),
        (0.85, 0, {}, "seasonal"),
        (0.85, 0, {"SMOD": 0.9}, "transitory"),
    ],
)
def test_smod_bounds_a_negative_root(phi, bd, parameters, component):
    assert allocate(Sarima.of(12, 1, bd, phi=[phi]), Spec(**parameters).seats)[0].component == component


@pytest.mark.parametrize("types", ["AO", "ls", "TC, LS", "AO SO"])
def test_only_the_named_types_are_searched(types):
    decay = 1 + 0.2 * 0.7 ** np.arange(90)
    series = changed(
        SERIES, [(50, 1.2), (slice(100, None), 1.2), (slice(150, None), decay), (slice(190, None, 12), 1.2)]
    )
    found = {name[:2] for name in names(adjust(series, Spec(LAM=0, IMEAN=0, IATIP=1, OUTTYPES=types)))}
    assert found == set(types.upper().replace(",", "").split())
