"""Annual totals by the method of Cholette (1984), as in Dagum and Cholette (2006), chapters 3 and 6.

The benchmarked series is x = sa + scale * e, with scale = |sa| ** lambda. Of all e that give the annual totals, it
takes the one with the least

    (1 - rho ** 2) * e[0] ** 2 + sum((e[t] - rho * e[t - 1]) ** 2).

With rho = 1 that is the method of Denton (1971), without its condition on the first period.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..components import remove
from ..journal import Journal
from ..series import Array, Series
from ..spec.totals import Benchmarking

STEP = "benchmarking"
LARGE_MOVE = 0.1  # as `Correction.share`
NOTICEABLE = 1e-6  # of a series' size
TARGET_NAMES = {"ORIGINAL": "the original series", "CALENDAR": "the calendar-adjusted series"}


class Years(NamedTuple):
    """The whole calendar years whose totals bind."""

    first: int  # the position of their first period
    number: int
    frequency: int

    @classmethod
    def of(cls, sample: Series, length: int, uses_forecasts: bool) -> Years:
        """`length` counts the forecasts too."""
        s = sample.frequency
        first = -(sample.start.period - 1) % s
        stop = min(len(sample) + s, length) if uses_forecasts else len(sample)
        return cls(first, max(stop - first, 0) // s, s)

    @property
    def stop(self) -> int:
        return self.first + self.number * self.frequency

    def rows(self, values: Array) -> Array:
        """A row for each year."""
        return values[self.first : self.stop].reshape(self.number, self.frequency)

    def totals(self, values: Array) -> Array:
        return self.rows(values).sum(axis=1)


class Correction(NamedTuple):
    """The largest correction of a series, as a share of its value, or of its mean size if it changes sign."""

    share: float
    date: str

    @classmethod
    def between(cls, sample: Series, before: Array, after: Array) -> Correction:
        n = len(sample)
        shares = (after[:n] - before[:n]) / sizes(before[:n])
        at = int(np.abs(shares).argmax())
        return cls(float(shares[at]), sample.label(at))

    def __str__(self) -> str:
        return f"{self.share:+z.2%} in {self.date}"


def has_one_sign(values: Array) -> bool:
    return bool((values > 0).all() or (values < 0).all())


def sizes(values: Array) -> Array:
    """What a percentage of the series is taken of."""
    return np.abs(values) if has_one_sign(values) else np.full(len(values), np.abs(values).mean() or 1.0)


def annual_gap(sample: Series, years: Years, gaps: Array, values: Array) -> str | None:
    """The largest of the years' gaps in words, unless it is rounding."""
    shares = gaps / years.totals(sizes(values[: years.stop]))
    at = int(np.abs(shares).argmax()) if years.number else None
    if at is None or abs(shares[at]) <= NOTICEABLE:
        return None
    return f"up to {100 * shares[at]:+.2g}% ({sample.date(years.first).year + at})"


def target_of(spec: Benchmarking, interpolated: Array, calendar: Array, log: bool) -> Array:
    return remove(interpolated, calendar, log) if spec.target == "CALENDAR" else interpolated


def benchmark(sample: Series, sa: Array, target: Array, spec: Benchmarking, journal: Journal) -> Array:
    """The SA series with the target's annual totals. Both run on over the forecasts."""
    years = Years.of(sample, len(sa), bool(spec.uses_forecasts))
    if not years.number:
        journal.warn_unheeded("The series has no whole calendar year to benchmark, so `benchmarked` is the SA series.")
        return sa
    benchmarked = cholette(sa, scale_of(sample, sa, spec, journal), years, years.totals(target), spec.rho)
    move = Correction.between(sample, sa, benchmarked)
    span = f"{sample.date(years.first).year} to {sample.date(years.stop - 1).year}"
    journal.decide(STEP, f"the totals of {TARGET_NAMES[spec.target]}, {span}", f"the largest correction is {move}")
    if abs(move.share) > LARGE_MOVE:
        journal.warn(f"Benchmarking moves the SA series by {move}, so its annual totals are far from the target's.")
    return benchmarked


def scale_of(sample: Series, sa: Array, spec: Benchmarking, journal: Journal) -> Array:
    """How far each value may move, in relation to the others.

    Proportional corrections of a year near zero are huge, and the neighbouring years would take them over.
    """
    observed, years = sa[: len(sample)], Years.of(sample, len(sa), bool(spec.uses_forecasts))
    if not observed.any():
        return np.zeros(len(sa))
    is_written = "exponent" in spec.model_fields_set
    can_move_each_year = years.rows(sa).any(axis=1).all()
    if spec.exponent == 0 or (can_move_each_year and (is_written or has_one_sign(observed))):
        return np.abs(sa) ** spec.exponent
    remedy = "; BENCHLAMBDA=0 says so" if can_move_each_year else ""
    journal.warn(f"The SA series touches or crosses zero, so `benchmarked` is corrected additively{remedy}.")
    return np.full(len(sa), sizes(observed).mean() ** spec.exponent)


def cholette(sa: Array, scale: Array, years: Years, totals: Array, rho: float) -> Array:
    """Before and after the whole years, the nearest correction fades by rho a period."""
    if not scale.any():
        return sa
    scale = scale / years.rows(scale).mean()
    within = _corrections(years.rows(scale), totals - years.totals(sa), rho)
    before = within[0] * rho ** np.arange(years.first, 0, -1)
    after = within[-1] * rho ** np.arange(1, len(sa) - years.stop + 1)
    return sa + scale * np.concatenate([before, within, after])


def _corrections(scale: Array, discrepancies: Array, rho: float) -> Array:
    """The first-order conditions of a year, with its multiplier, touch those of the next in one element.

    So one sweep forward and one back solve them, in time linear in the length.
    """
    count, s = scale.shape
    penalty = (1 + rho**2) * np.eye(s) - rho * (np.eye(s, k=1) + np.eye(s, k=-1))
    blocks = np.zeros((count, s + 1, s + 1))
    blocks[:, :s, :s] = penalty
    blocks[0, 0, 0] -= rho**2
    blocks[-1, s - 1, s - 1] -= rho**2
    blocks[:, :s, s] = blocks[:, s, :s] = scale / scale.sum(axis=1, keepdims=True)
    # Two right-hand sides: the year's discrepancy, and the pull of the next year's first correction.
    sides = np.zeros((count, s + 1, 2))
    sides[:, s, 0] = discrepancies / scale.sum(axis=1)
    sides[:, s - 1, 1] = rho
    for year in range(count):
        if year:
            own, pull = sides[year - 1, s - 1]
            sides[year, 0, 0] += rho * own
            blocks[year, 0, 0] -= rho * pull
        sides[year] = np.linalg.solve(blocks[year], sides[year])
    corrections = sides[:, :s, 0].copy()
    for year in reversed(range(count - 1)):
        corrections[year] += corrections[year + 1, 0] * sides[year, :s, 1]
    return corrections.ravel()
