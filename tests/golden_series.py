"""The series of the golden results, each with its spec: the real ones of testdata/, and simulated ones.

A seed decides everything about a simulated series. So a change in any draw makes other series of all the seeds, and
those would no longer lie near the thresholds for which the seeds were chosen.
"""

import calendar
from functools import cache
from pathlib import Path

import numpy as np
from dateutil.easter import easter
from scipy.signal import lfilter

from tramoseats_cli import Series, read

TESTDATA = Path(__file__).resolve().parent.parent / "testdata"

MAIN_PRESETS = [{"RSA": 3}, {"RSA": 4}, {"RSA": 5}, {"RSA": "FULL"}]
X11 = {"RSA": 4, "METHOD": "X11"}
OTHER_SPECS = [X11, {"RSA": 2}, {"RSA": 5, "TDTEST": "F"}, {"RSA": "FULL", "COMPARE": 1}]
REAL_FILES = ["airline.dat", "beer.dat", "equipment.csv"]

YEARS = [3, 4, 5, 6, 7, 8, 10, 12, 13, 15, 18, 20, 25, 30, 40]
BURN_IN = 60
EASTER_DAYS = 6
TC_DECAY = 0.7
LEVEL = 1000
DECIMALS = 3  # the rounding hides the last bits, in which processors differ

# Of many thousand seeds, these are the ones whose results move when a threshold does, but not when the last bits of
# the input do.
SEEDS = [
    5, 9, 13, 15, 20, 39, 41, 43, 56, 58, 88, 139, 140, 163, 178, 185, 202, 214, 227, 259, 274, 277, 310, 349, 368, 451,
    453, 461, 464, 472, 484, 500, 541, 549, 589, 614, 643, 644, 689, 695, 699, 723, 763, 817, 829, 867, 1005, 1033,
    1038, 1051, 1091, 1126, 1148, 1248, 1281, 1416, 1484, 1493, 1518, 1520, 1532, 1533, 1566, 1643, 1684, 1699, 1763,
    1786, 1887, 1931, 1954, 1991, 2005, 2126, 2140, 2255, 2268, 2289, 2293, 2383, 2384, 2703, 2806, 2875, 3008, 3139,
    3142, 3146, 3244, 3299, 3371, 3613, 3829, 3879, 3915, 4101, 4147, 4423, 4590, 4893, 6780, 6984, 7095, 7532, 7844,
    8161, 8248, 8659, 11313, 11462, 11653, 12277, 12359, 12382, 13721, 128744, 137824, 153685, 211722, 404067, 406933,
    411788, 413244, 427157, 502703, 503609, 503643, 503906, 505065, 506135, 508452, 509959, 510369, 736450, 835840,
]  # fmt: skip
# These reach limits that no series under the specs above does: the lowest VA, the largest XL, and the shortest series
# that is searched for outliers.
SEEDS_WITH_PARAMETERS = [(22, {"RSA": 3, "VA": 2.2}), (387, {"RSA": 3, "XL": 1}), (1544, {"RSA": 1})]


def cases():
    """Return the series and the parameters of every golden result, by name."""
    found = {}
    for file in REAL_FILES:
        series = read(TESTDATA / file)[0][0]
        for parameters in MAIN_PRESETS:
            found[_name(file, parameters)] = series, parameters
    for seed in SEEDS:
        series, parameters = simulated(seed)
        found[_name(series.title, parameters)] = series, parameters
    for seed, parameters in SEEDS_WITH_PARAMETERS:
        series = simulated(seed)[0]
        found[_name(series.title, parameters)] = series, parameters
    return found


def simulated(seed):
    """Return a simulated series and the parameters under which it is adjusted."""
    random = np.random.RandomState(seed)
    parameters = _one_of(random, MAIN_PRESETS if random.rand() < 0.8 else OTHER_SPECS)
    frequency = _one_of(random, [12, 12, 4])
    n = _one_of(random, YEARS) * frequency + random.randint(frequency)
    first_year = random.randint(1975, 2000)

    # Each part is in units of the innovations' standard deviation.
    total = _arima(random, n, frequency)
    total += _seasonal_pattern(random, n, frequency)
    total += _calendar_effect(random, n, frequency, first_year)
    total += _outliers(random, n)

    values = _in_logs_or_levels(random, total).round(DECIMALS)
    values[_gaps(random, n)] = np.nan
    return Series(values, (first_year, 1), frequency, f"simulated {seed}"), parameters


def _name(title, parameters):
    return " ".join([title, *[f"{name}={value}" for name, value in parameters.items()]])


def _one_of(random, choices):
    return choices[random.randint(len(choices))]


def _factor(root, lag=1):
    """Return the polynomial 1 - root B^lag."""
    return np.array([1, *[0] * (lag - 1), -root])


def _cycle(modulus, angle):
    """Return the polynomial of a pair of complex roots."""
    return np.array([1, -2 * modulus * np.cos(angle), modulus**2])


def _regular_part(random):
    """Return an AR and an MA polynomial, without the differences."""
    root, ma_root = random.uniform(-0.9, 0.9, size=2)
    large_root = random.uniform(0.8, 1)
    cycle = _cycle(random.uniform(0.4, 0.95), random.uniform(0, np.pi))
    parts = {
        "MA(1)": ([1], _factor(random.uniform(-0.4, 0.95))),
        "MA(2)": ([1], cycle),
        "AR(1)": (_factor(root), [1]),
        "AR(2)": (cycle, [1]),
        "AR(3)": (np.convolve(cycle, _factor(root)), [1]),
        "mixed": (_factor(root), _factor(ma_root)),
        "near-unit root": (_factor(large_root), _factor(ma_root)),
        "near-unit pair": (_cycle(large_root, random.uniform(0, 0.1)), [1]),
        "near-cancelling roots": (_factor(large_root), _factor(large_root - random.uniform(0, 0.2))),
    }
    return _one_of(random, list(parts.values()))


def _seasonal_part(random, frequency):
    """Return an AR and an MA polynomial, with the seasonal difference if there is one."""
    root = random.uniform(0.2, 1)
    roots = {
        "none": (0, 0),
        "airline": (1, random.uniform(0.3, 0.95)),
        "fast-moving airline": (1, random.uniform(-0.4, 0.4)),
        "AR": (root, 0),
        "mixed": (random.uniform(0.7, 1), random.uniform(-0.3, 0.7)),
        "near-cancelling roots": (root, root - random.uniform(0, 0.3)),
    }
    ar_root, ma_root = _one_of(random, list(roots.values()))
    return _factor(ar_root, frequency), _factor(ma_root, frequency)


def _arima(random, n, frequency):
    innovations = random.standard_normal(BURN_IN + n)
    if random.rand() < 0.15:
        innovations += 0.25 * (innovations**2 - 1)  # skewed
    ar, ma = _regular_part(random)
    seasonal_ar, seasonal_ma = _seasonal_part(random, frequency)
    process = lfilter(np.convolve(ma, seasonal_ma), np.convolve(ar, seasonal_ar), innovations)[BURN_IN:]
    process += _one_of(random, [0, random.normal(0, 0.3)])  # the mean
    for _ in range(_one_of(random, [0, 0, 1, 1, 1, 1, 2])):
        process = process.cumsum()
    return process


def _seasonal_pattern(random, n, frequency):
    size = _one_of(random, [0, 0.2, 0.5, 2, 5])
    return np.resize(random.normal(0, size, frequency), n)


def _calendar_effect(random, n, frequency, first_year):
    months = 12 // frequency
    by_month = [_calendar_of(first_year + k // 12, k % 12 + 1) for k in range(n * months)]
    variables = np.reshape(by_month, (n, months, -1)).sum(axis=1)
    working_days = random.normal(0, 0.04) * np.array([2, 2, 2, 2, 2, -5, -5])
    single_days = random.normal(0, 0.2, 7)
    days = _one_of(random, [np.zeros(7), working_days, single_days - single_days.mean()])
    leap_day = _one_of(random, [0, random.uniform(0, 2)])
    easter_window = _one_of(random, [0, random.normal(0, 1)])
    return variables @ [*days, leap_day, easter_window]


@cache
def _calendar_of(year, month):
    """Return the month's count of each weekday, its leap day, and its share of the days before Easter."""
    first_weekday, length = calendar.monthrange(year, month)
    weekdays = np.bincount((first_weekday + np.arange(length)) % 7)
    sunday = easter(year)
    share_in_april = min(sunday.day / EASTER_DAYS, 1) if sunday.month == 4 else 0
    easter_share = {3: 1 - share_in_april, 4: share_in_april}.get(month, 0)
    return (*weekdays.tolist(), int(length == 29), easter_share)


def _outliers(random, n):
    """Return the effect of AO, TC and LS outliers, most of which are near the critical value."""
    effect = np.zeros(n)
    for _ in range(_one_of(random, [0, 0, 1, 2, 3, 5, n // 12])):
        position = random.randint(n)
        decay = _one_of(random, [0, TC_DECAY, 1])
        size = _one_of(random, [-1, 1]) * _one_of(random, [3, 3.5, 4, 5, 10])
        effect[position:] += size * decay ** np.arange(n - position)
    return effect


def _in_logs_or_levels(random, total):
    relative = total * min(random.uniform(0.01, 0.05), 0.9 / np.abs(total).max())
    forms = {"logs": np.exp(relative), "levels": 1 + relative, "a balance": relative}
    return LEVEL * forms[_one_of(random, ["logs"] * 5 + ["levels"] * 4 + ["a balance"])]


def _gaps(random, n):
    """Return the positions of the missing values, which are never at the ends."""
    count = _one_of(random, [0] * 10 + [1, 3, int(n * random.uniform(0.1, 0.25))])
    return 1 + random.permutation(n - 2)[:count]
