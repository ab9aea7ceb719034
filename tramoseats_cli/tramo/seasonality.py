"""The procedure's tests for seasonality: of the series at the start, and of the linearised series at the end."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arima.model import Orders
from ..diagnostics.distributions import Test
from ..diagnostics.peaks import Peaks, spectral_peaks
from ..diagnostics.seasonality import friedman_test, qs_test, seasonal_f_test
from ..journal import Journal
from ..lazy import lazy
from ..series import Array
from .problem import Fitted, Problem, Structure

STRONG, MODERATE = 0.01, 0.05
MANY_GAPS = 0.15  # of the series; any way of filling so many either hides a seasonal pattern or invents one
# With so many gaps the tests have little power, and a pattern missed costs more than one imagined. So seasonality is
# assumed at the first level, against a random walk, and given up only beyond the second, against the fitted model.
SUGGESTIVE, UNSUPPORTED = 0.075, 0.3


class SeasonalityTests(NamedTuple):
    qs: Test
    friedman: Test

    @classmethod
    def of(cls, x: Array, frequency: int, resolution: float) -> SeasonalityTests:
        return cls(qs_test(x, frequency), friedman_test(x, frequency, resolution))

    @property
    def find_it(self) -> bool:
        return self.qs.rejects(STRONG) or (self.qs.rejects(MODERATE) and self.friedman.rejects(MODERATE))

    def __str__(self) -> str:
        return f"QS {self.qs}, Friedman {self.friedman}"


def centred_changes(y: Array, resolution: float) -> Array:
    """Zero if they are nothing but rounding error."""
    changes = y[1:] - y[:-1]
    changes -= changes.sum() / len(changes)
    return changes * (np.abs(changes).max() > resolution)


def seasonality_of(y: Array, period: int, resolution: float) -> SeasonalityTests:
    return SeasonalityTests.of(centred_changes(y, resolution), period, resolution)


def has_many_gaps(problem: Problem) -> bool:
    return len(problem.missing) > MANY_GAPS * problem.n


def is_seasonal(problem: Problem, journal: Journal) -> bool:
    if problem.period == 1:
        return False
    if has_many_gaps(problem):
        tested = problem if (problem.series.values <= 0).any() else problem.in_logs()
        test = dummies_test(tested, Structure(Orders(d=1), mean=True))
        found, evidence = test.rejects(SUGGESTIVE), f"F test of seasonal dummies, with the gaps skipped, {test}"
    else:
        tests = seasonality_of(problem.filled().y, problem.period, problem.resolution)
        found, evidence = tests.find_it, str(tests)
    journal.decide("seasonality", "present" if found else "not found", evidence)
    return found


def dummies_test(problem: Problem, structure: Structure) -> Test:
    """With a mean, the regular orders, and all the structure's variables estimated afresh."""
    p, d, q = structure.orders[:3]
    regular = structure._replace(orders=Orders(p, d, q), mean=True)
    design = problem.design(regular, problem.starting_model(regular.orders))[1]
    return seasonal_f_test(design, problem.period, regular.orders)


@dataclass(frozen=True)
class SeasonalityCheck:
    """Four tests on a fitted model. Each is run when it is first needed."""

    problem: Problem
    fitted: Fitted
    was_found: bool  # by the test at the start

    @lazy
    def _changes(self) -> Array:
        return centred_changes(self.problem.corrected(self.fitted), self.problem.resolution)

    @lazy
    def friedman(self) -> Test:
        return friedman_test(self._changes, self.problem.period, self.problem.resolution)

    @lazy
    def peaks(self) -> Peaks:
        return spectral_peaks(self._changes, self.problem.period, self.problem.log)

    @lazy
    def dummies(self) -> Test:
        return dummies_test(self.problem, self.fitted.structure)

    def verdict(self) -> tuple[bool, str]:
        """Whether seasonality is present, with the evidence."""
        if self.fitted.seasonal_ljung_box.rejects(STRONG):
            return True, f"seasonal Ljung-Box of the residuals {self.fitted.seasonal_ljung_box}"
        # Values that a seasonal model has interpolated would vouch for that model.
        if not has_many_gaps(self.problem) and self.friedman.rejects(STRONG) and self.peaks.are_seasonal:
            return True, f"Friedman {self.friedman}, spectral peaks {self.peaks}"
        level = UNSUPPORTED if self.was_found and has_many_gaps(self.problem) else STRONG
        return self.dummies.rejects(level), f"F test of seasonal dummies {self.dummies}"

    @property
    def has_any_sign(self) -> bool:
        if self.verdict()[0]:
            return True
        return not has_many_gaps(self.problem) and (self.friedman.rejects(STRONG) or self.peaks.are_seasonal)
