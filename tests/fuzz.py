"""Seeded specs on short, gappy or degenerate simulated series: python tests/fuzz.py COUNT [FIRST]

Each case is adjusted and written in every format, or refused with one of our errors. The script prints a digest for
each, so that two builds of the kernels can be compared.
"""

import hashlib
import random
import sys
import warnings

import numpy as np

from tramoseats_cli import Series, Spec, TsadjError, adjust
from tramoseats_cli.reports.formats import formats
from tramoseats_cli.reports.outcome import Outcome
from tramoseats_cli.running.files import encode

# What may refuse a series. With NOADMISS=1 its model may not.
REASONS = (
    "too short",
    "cannot be interpolated",
    "asks for logs",
    "are not stationary",
    "is not stationary",
    "leave nothing",
    "METHOD=",
    "TRENDMA=",
    "the components overflow",
    "NOADMISS=1 would",
    "add SEATS=0",
)


def series_of(choose, noise):
    s = choose.choice([1, 2, 3, 4, 4, 4, 6, 12, 12, 12])
    n = choose.randint(*choose.choice([(2, 2 * s + 6), (3 * s, 5 * s + 8), (4 * s + 6, 80), (5 * s + 6, 150)]))
    t, e, pattern = np.arange(n), noise.standard_normal(n), np.resize(noise.standard_normal(s), n)
    shapes = [
        100 + 5 * pattern + e.cumsum(),
        100 * np.exp(0.1 * pattern + 0.02 * e.cumsum() + 0.02 * e),
        100 + 0.05 * e.cumsum().cumsum(),
        100 + 5 * pattern + 0.5 * t + e,
        100 + e,
        e,
        np.full(n, choose.choice([0.0, 7.0])),
        100 + 0.5 * t,
        100 + 5 * pattern + 0.5 * t + choose.choice([0, 1e-9]) * e,
        100 + 10.0 * (t > n // 2),
        np.round(np.abs(e)) * (pattern > 0),
        np.exp(4 * e),
        100 + (-1.0) ** t + 0.01 * e,
    ]
    values = choose.choice(shapes) * choose.choice([1, 1, 1, 1e-30, 1e30])
    for _ in range(choose.choice([0, 0, 1, 3])):
        values[choose.randrange(n)] *= choose.choice([0.1, 3, 1000])
    gaps = [*[t < 0] * 6, noise.random_sample(n) < 0.1, noise.random_sample(n) < 0.5, t % max(s, 2) == 1]
    values[choose.choice([*gaps, abs(t - choose.randrange(n)) < n / 4])] = np.nan
    return Series(values, (choose.choice([1, 1999]), choose.randint(1, s)), s, "simulated")


def parameters_of(choose, series):
    def coefficients(count):
        return [choose.choice([choose.uniform(-0.9, 0.9), 0, 0.99, -0.99, -0.5]) / count for _ in range(count)] or None

    def date():
        return series.label(choose.randrange(len(series)))

    parameters = {"RSA": choose.choice([1, 3, 4, 5, "FULL"])}
    if choose.random() < 0.6:
        limits = {"P": 3, "D": 2, "Q": 3, "BP": 1, "BD": 1, "BQ": 1, "IMEAN": 1, "LAM": 1, "IATIP": 1, "INIT": 2}
        parameters = {name: choose.randint(0, largest) for name, largest in limits.items()}
        for name, order in (("PHI", "P"), ("TH", "Q"), ("BPHI", "BP"), ("BTH", "BQ")):
            parameters[name] = coefficients(parameters[order])
        if len(series) < 3 * series.frequency:  # only a model that is given in full takes so few
            parameters["INIT"] = 2
    options = {
        "METHOD": ["X11", "CLASSICAL", "BSM"],
        "SEATS": [0],
        "NOADMISS": [0],
        "NPRED": [0, 1, 60],
        "NBACK": [-1, -5],
        "NBACKCAST": [1, 60],
        "SEASONALMA": ["3x9", "MODEL"],
        "TRENDMA": [3, 23],
        "BIAS": [-1, 0],
        "XL": [0.5, 1],
        "RMOD": [0, 1],
        "EPSPHI": [0, 15],
        "NOISESEAS": [0.5, 1],
        "HPCYCLE": [1, 2, 3],
        "INT2": [-1, -3, 5],
        "AIO": [0, 1],
        "OUTTYPES": ["LS", "SO"],
        "ILEAP": [-1, 1],
        "ISO": [1],
        "IMVX": [1],
        "VA": [2],
        "IFILT": [4],
        "INCON": [1],
        "INIC": [2, 4],
        "ITRAD": [1, 7],
        "IQM": [1, 200],
        "OUTLIERS": [f"AO {date()}, LS {date()}", f"SO {date()}, TC {date()}"],
        "BETA": ["Mean=0.01"],
        "FIRSTOBS": [date()],
    }
    for name in choose.sample(sorted(options), choose.randint(0, 4)):
        parameters[name] = choose.choice(options[name])
    return parameters


def case(seed):
    choose = random.Random(seed)
    series = series_of(choose, np.random.RandomState(seed))
    return series, parameters_of(choose, series)


def run_case(seed):
    """All that is written of the case, or its refusal."""
    series, parameters = case(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = adjust(series, Spec(**parameters))
        except TsadjError as error:
            assert any(reason in str(error) for reason in REASONS), error
            return str(error).encode()
        if result.decomposition:
            check_components(result)
        groups = ["standard", "tramo", "seats", *["html"] * (seed % 10 == 0)]
        return b"".join(encode(one.fragment(Outcome.of(result))) for one in formats(groups))


def check_components(result):
    columns = {name: values[: len(result.series)] for name, values in result.columns().items()}
    parts = [columns[name] for name in ("trend", "seasonal", "transitory", "irregular", "interpolated")]
    *parts, whole = np.log(parts) if result.log else parts
    assert np.abs(sum(parts) - whole).max() <= 1e-6 * max(np.abs(parts).max(), float(result.log))


def main(count, first=0):
    ignored = []
    sys.unraisablehook = ignored.append  # an index out of bounds in a kernel function that cannot raise
    for seed in range(first, first + count):
        try:
            print(seed, hashlib.sha256(run_case(seed)).hexdigest()[:16])
            assert not ignored, f"{ignored[0].exc_value!r} in {ignored[0].object}"
        except Exception as error:
            error.add_note(f"seed {seed}: {case(seed)}")
            raise


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
