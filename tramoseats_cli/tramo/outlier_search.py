"""The outlier loop: add the strongest candidate, re-estimate, and drop what the joint regression does not support."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arima.fit import Design, Fit, estimate, evaluate, has_room, ols_residuals, quick_estimate
from ..arima.model import Sarima
from ..dates import Edge, Period
from ..kernels.outliers import INNOVATIONAL, LEVEL, PLAIN, scan
from ..regressors.outliers import Outlier, outlier_filter
from ..regressors.user import barred_outliers
from ..series import Array
from .problem import Problem, Structure

MAX_ADDITIONS = 30
MAD_TO_SD = 1.482602
FEWEST_DEGREES_OF_FREEDOM = 2  # that the outliers must leave
SHARE_FOR_OUTLIERS = 0.15  # of a series, for which there must be room beyond the model's lags and a year


class Proposal(NamedTuple):
    outlier: Outlier
    t: float
    coefficient: float


def critical_value(problem: Problem) -> float:
    present = problem.n - len(problem.missing)
    return problem.spec.outliers.critical_value or min(max(3.3 + 0.0025 * (present - 50), 3.3), 4.3)


def is_too_short(problem: Problem, structure: Structure) -> bool:
    (p, d, q, bp, bd, bq), s = structure.orders, problem.period
    lags = max(p + d + s * (bp + bd), q + s * bq)
    return problem.n <= lags + s + int(SHARE_FOR_OUTLIERS * problem.n) + structure.mean


def search_outliers(problem: Problem, structure: Structure, va: float) -> Structure:
    """The structure with the outliers found afresh."""
    key = structure._replace(outliers=()), va
    if key not in problem.searches:
        problem.searches[key] = _search(problem, *key)
    return problem.searches[key]


def known_search(problem: Problem, structure: Structure, va: float) -> Structure | None:
    """What `search_outliers` gives, if it has already been asked."""
    return problem.searches.get((structure._replace(outliers=()), va))


def _search(problem: Problem, base: Structure, va: float) -> Structure:
    regression = Regression(problem, base)
    scanner = Scanner(problem, search_window(problem))
    estimator = _ArmaEstimator(regression)
    fit = regression.fit(estimator.model)
    last_dropped, weakest = None, None
    cap, is_cut_short = min(MAX_ADDITIONS, max(fit.degrees_of_freedom - FEWEST_DEGREES_OF_FREEDOM, 0)), False
    for _ in range(cap):
        proposal = scanner.best_new(regression, fit, va)
        if proposal is None:
            break
        added = regression.add(proposal.outlier, fit.model)
        if weakest is None:  # after a drop the ARMA coefficients stay for a turn
            coefficient = -proposal.coefficient if problem.is_turned_about(proposal.outlier) else proposal.coefficient
            estimator.update(fit.likelihood.net_series() - coefficient * added)
        fit = regression.fit(estimator.model)
        if weakest := regression.drop_weakest(fit, va):
            fit = regression.fit(estimator.model)
            if weakest == last_dropped:
                break
            last_dropped = weakest
    else:
        is_cut_short = scanner.best_new(regression, fit, va) is not None
    while regression.drop_weakest(fit, va):
        fit = regression.fit(estimator.model)
    if is_cut_short:
        problem.cut_short[regression.structure.outliers] = cap
    return regression.structure


def search_window(problem: Problem) -> range:
    """The positions that INT1 and INT2 leave open. The last k of INT2=-k are searched too; see `last_periods.py`."""
    spec = problem.spec.outliers

    def position(where: int | Period, parameter: str, edge: Edge) -> int:
        if isinstance(where, Period):
            return problem.series.position(where, parameter, edge)
        return where - 1 - problem.supplied.offset

    first, stop = position(spec.first, "INT1", Edge.FIRST), problem.n
    if spec.last is not None and not spec.uncorrected_periods:
        stop = position(spec.last, "INT2", Edge.LAST) + 1
    return range(max(first, 0), min(stop, problem.n))


class Regression:
    """A structure's regression, with a search's outliers after its own variables, in the order found."""

    def __init__(self, problem: Problem, base: Structure) -> None:
        self.problem, self.base = problem, base
        self.found: list[Outlier] = []
        self._free = problem.given.free if problem.given else None
        self._base_design = problem.design(base, problem.starting_model(base.orders))[1]
        *self._rows, self._series = self._base_design.rows

    @property
    def structure(self) -> Structure:
        return self.base._replace(outliers=tuple(sorted([*self.base.outliers, *self.found])))

    def row(self, outlier: Outlier, model: Sarima) -> Array:
        return self.problem.row(self.problem.outlier_variable(outlier, model), model.orders)

    def add(self, outlier: Outlier, model: Sarima) -> Array:
        self.found.append(outlier)
        self._rows.append(self.row(outlier, model))
        return self._rows[-1]

    def drop_weakest(self, fit: Fit, va: float) -> Outlier | None:
        """Drop the outlier with the smallest |t| in the fit, if that is below the critical value."""
        if not self.found:
            return None
        sizes = list(map(abs, fit.t_values[-len(self.found) :]))
        if min(sizes) >= va:
            return None
        index = sizes.index(min(sizes)) - len(sizes)
        del self._rows[index]
        return self.found.pop(index)

    def design(self, model: Sarima) -> Design:
        for index, outlier in enumerate(self.found, -len(self.found)):
            if outlier.kind == "IO":  # its shape follows the model
                self._rows[index] = self.row(outlier, model)
        return Design(np.array([*self._rows, self._series]), *self._base_design[1:])

    def fit(self, model: Sarima) -> Fit:
        return evaluate(model, self.design(model), self._free)

    def estimate(self, start: Sarima) -> Sarima:
        return estimate(start, self.design(start), free=self._free).model


class Scanner:
    """Tests every allowed type and date against a fitted model's residuals."""

    def __init__(self, problem: Problem, window: range) -> None:
        spec, n = problem.spec, problem.n
        self.kinds = [kind for kind in spec.outliers.kinds if kind != "IO" or not spec.method.enabled]
        if problem.period == 1 and "SO" in self.kinds:
            self.kinds.remove("SO")
        # At the very ends a shape cannot be told from an additive outlier or from the level.
        margins = {"AO": (0, 0), "LS": (1, 1), "TC": (0, 1), "IO": (0, 1), "SO": (problem.period, problem.period)}
        self._shapes = [
            (
                *outlier_filter(kind, problem.period, spec.outliers.decay),
                LEVEL if kind == "LS" else INNOVATIONAL if kind == "IO" else PLAIN,
                max(window.start, margins[kind][0]),
                min(window.stop, n - margins[kind][1]),
            )
            for kind in self.kinds
        ]
        self._barred = [(-1, position) for position in problem.missing]
        self._barred += self._pairs([*problem.supplied.outliers, *barred_outliers(problem.series, spec)])

    def _pairs(self, outliers: list[Outlier]) -> list[tuple[int, int]]:
        return [(self.kinds.index(kind), position) for position, kind in outliers if kind in self.kinds]

    def best_new(self, regression: Regression, fit: Fit, va: float) -> Proposal | None:
        """The strongest candidate that passes and that the regression does not already span."""
        barred = self._barred + self._pairs(regression.found)
        while not fit.is_exact:
            row, position, statistic, coefficient, deviation = scan(
                fit.likelihood, fit.model.differences, self._shapes, barred
            )
            sd = max(MAD_TO_SD * deviation, fit.design.resolution)
            if row < 0 or abs(statistic) < va * sd:
                break
            outlier = Outlier(position, self.kinds[row])
            if not fit.likelihood.spans(regression.row(outlier, fit.model)):
                return Proposal(outlier, statistic / sd, coefficient)
            barred.append((row, position))
        return None


class _ArmaEstimator:
    """Keeps the ARMA coefficients up to date: by Hannan-Rissanen where that works, or else by exact likelihood."""

    def __init__(self, regression: Regression) -> None:
        problem, orders = regression.problem, regression.base.orders
        self.regression, self.model = regression, problem.starting_model(orders)
        is_short = not has_room(orders, problem.period, problem.observations(orders))
        self.is_exact = bool(problem.spec.outliers.exact or problem.given or is_short)
        self.was_unstable = False
        if self.is_exact or not self._update_quickly(None):
            self.model = problem.fit(regression.base).model

    def update(self, residuals: Array) -> None:
        if self.is_exact:
            self.model = self.regression.estimate(self.model)
        else:
            self.was_unstable = not self._update_quickly(None if self.was_unstable else residuals)

    def _update_quickly(self, residuals: Array | None) -> bool:
        """From these residuals, or with None from those of OLS. An unstable estimate is ignored."""
        residuals = ols_residuals(self.regression.design(self.model)) if residuals is None else residuals
        quick = quick_estimate(self.model.orders, self.model.period, residuals, self.regression.problem.resolution)
        if quick is None or not (quick.is_stationary and quick.is_invertible):
            return False
        self.model = quick.model
        return True
