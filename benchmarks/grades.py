"""How often a series simulated from a right model is flagged, and how often one with an untreated effect is.

python benchmarks/grades.py [DRAWS]     # for each model, frequency, length and transformation; 40 by default
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from tramoseats_cli import Series, Spec, adjust
from tramoseats_cli.arima.model import Sarima
from tramoseats_cli.diagnostics.quality import Check, Grade
from tramoseats_cli.kernels.polynomials import linear_filter
from tramoseats_cli.regressors.calendar import Span, day_contrasts
from tramoseats_cli.series import Array

SD = 0.01  # of the innovations, as a share of the series
WARM_UP_YEARS = 5
DAY_WEIGHTS = np.array([-0.5, 0.0, 0.2, 0.5, 1.0, 0.3])  # a shop's, Monday to Saturday
PLANTED_SIZES = (0.25, 0.5, 1.0, 2.0)  # root mean squares, in percent


class Model(NamedTuple):
    d: int
    phi: tuple[float, ...]
    theta: tuple[float, ...]
    btheta: tuple[float, ...]  # none for a series without seasonality


MODELS = {
    "airline": Model(1, (), (-0.4,), (-0.6,)),
    "airline, stable": Model(1, (), (-0.7,), (-0.85,)),
    "airline, moving": Model(1, (), (0.2,), (-0.3,)),
    "(2,1,0)(0,1,1)": Model(1, (0.6, 0.3), (), (-0.6,)),
    "(1,1,0)(0,1,1)": Model(1, (-0.6,), (), (-0.7,)),
    "(1,0,0)(0,1,1)": Model(0, (-0.7,), (), (-0.5,)),
    "(0,1,1)": Model(1, (), (-0.5,), ()),
}


class Draw(NamedTuple):
    model: str
    frequency: int
    years: int
    log: bool
    seed: int

    def series(self, planted: Array | float = 0.0) -> Series:
        model, s, n = MODELS[self.model], self.frequency, self.frequency * self.years
        random = np.random.default_rng([list(MODELS).index(self.model), *self[1:]])
        sarima = Sarima.of(s, model.d, len(model.btheta), model.phi, model.theta, (), model.btheta)
        y = linear_filter(sarima.ma, sarima.integrated_ar, SD * random.standard_normal(n + WARM_UP_YEARS * s))[-n:]
        if model.btheta:
            y += np.resize(10 * SD * random.standard_normal(s), n)
        y += planted
        return Series(100 * np.exp(y) if self.log else 100 * (1 + y - min(y.min(), 0)), (1995, 1), s)


def draws(count: int) -> Iterator[Draw]:
    return (Draw(*cell) for cell in product(MODELS, (12, 4), (6, 12, 25), (True, False), range(count)))


def false_alarms(count: int) -> None:
    grades = {draw: adjust(draw.series(), Spec(RSA=4)).quality.grade for draw in draws(count)}
    groups = {"all": list(grades.values())}
    for field in ("model", "frequency", "years", "log"):
        for draw, grade in grades.items():
            groups.setdefault(f"{field} {getattr(draw, field)}", []).append(grade)
    print("| Right model, RSA=4 | Series | Uncertain | Bad | Severe |\n|---|---|---|---|---|")
    for name, found in groups.items():
        shares = " | ".join(f"{found.count(grade) / len(found):.1%}" for grade in Grade if grade)
        print(f"| {name} | {len(found)} | {shares} |")


def worst_leftover(draw: Draw, effect: Array, spec: Spec, words: str) -> Check:
    checks = adjust(draw.series(effect), spec).quality.checks
    return max((check for check in checks if any(word in check.name for word in words.split())), key=lambda c: c.grade)


def power(count: int) -> None:
    """On twelve years of months, under a spec that has no place for the effect."""
    sample = Draw("airline", 12, 12, True, 0).series()
    days = DAY_WEIGHTS @ day_contrasts(Span(sample.start, 12, len(sample)))
    pattern = np.resize(np.random.default_rng(0).standard_normal(12), len(sample))
    cases = (
        ("trading days", "airline", days, Spec(RSA=3), "trading"),
        ("seasonal", "(0,1,1)", pattern, Spec(RSA=1, BD=0, BQ=0), "QS seasonal"),
    )
    print("\n| Planted | Size, % | Bad or Severe | Severe | Median size found, % |\n|---|---|---|---|---|")
    for (name, model, shape, spec, words), size in product(cases, PLANTED_SIZES):
        effect = size / 100 * (shape - shape.mean()) / shape.std()
        checks = [worst_leftover(Draw(model, 12, 12, True, seed), effect, spec, words) for seed in range(10 * count)]
        flagged, severe = (np.mean([check.grade >= grade for check in checks]) for grade in (Grade.BAD, Grade.SEVERE))
        found = np.median([check.size for check in checks if check.grade])
        print(f"| {name} | {size} | {flagged:.0%} | {severe:.0%} | {found:.2f} |")


if __name__ == "__main__":
    per_cell = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    false_alarms(per_cell)
    power(per_cell)
