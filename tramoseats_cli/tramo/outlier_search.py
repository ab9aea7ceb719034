"""The outlier loop: add the strongest candidate, re-estimate, and drop what the joint regression does not support."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arima.fit import allows_quick_estimate, estimate, ols_residuals, quick_estimate
from ..arima.model import Orders, Sarima
from ..kernels.outliers import median_absolute_deviation, scan
from ..regressors.outliers import Outlier, outlier_filter
from ..series import Array, Period
from .problem import Fitted, Problem, Structure

MAX_ADDITIONS = 30
MAD_TO_SD = 1.483
SEARCHED_TYPES = {0: ("AO", "LS", "TC", "IO"), 1: ("AO", "TC"), 2: ("AO", "LS", "TC"), 3: ("AO", "LS")}
# Outliers may use up this share of the degrees of freedom at most, which binds only in very short series.
LARGEST_SHARE = 0.5


class Proposal(NamedTuple):
    outlier: Outlier
    t: float
    coefficient: float


def critical_value(problem: Problem) -> float:
    return problem.spec.outliers.critical_value or min(max(3.3 + 0.0025 * (problem.n - 50), 3.3), 4.3)


def search_outliers(problem: Problem, structure: Structure, va: float) -> Structure:
    """The structure with the outliers found afresh."""
    structure = structure._replace(outliers=())
    scanner = Scanner(problem, structure.orders, search_window(problem))
    estimator = _ArmaEstimator(problem, structure)
    fitted = problem.regress(structure, estimator.model)
    room = int(LARGEST_SHARE * (fitted.fit.degrees_of_freedom - structure.orders.size))
    last_dropped, has_dropped = None, False
    for _ in range(min(MAX_ADDITIONS, room)):
        proposal = scanner.best_new(fitted, va)
        if proposal is None:
            break
        structure = _with(fitted.structure, proposal.outlier)
        if not has_dropped:
            added = problem.row(problem.outlier_variable(proposal.outlier, fitted.model), structure.orders)
            estimator.update(structure, fitted.fit.net_series - proposal.coefficient * added)
        fitted = problem.regress(structure, estimator.model)
        weakest = _weakest(problem, fitted, va)
        has_dropped = weakest is not None
        if weakest is not None:
            fitted = problem.regress(_without(structure, weakest), estimator.model)
            if weakest == last_dropped:
                break
            last_dropped = weakest
    while (weakest := _weakest(problem, fitted, va)) is not None:
        fitted = problem.regress(_without(fitted.structure, weakest), estimator.model)
    return fitted.structure


def search_window(problem: Problem) -> range:
    """The positions that INT1 and INT2 leave open."""
    spec, n = problem.spec.outliers, problem.n

    def position(where: int | Period) -> int:
        if isinstance(where, Period):
            return problem.series.position(where)
        return n - 1 + where if where < 0 else where - 1 - problem.supplied.offset

    return range(max(position(spec.first), 0), n if spec.last is None else min(position(spec.last) + 1, n))


class Scanner:
    """Tests every allowed type and date against a fitted model's residuals."""

    def __init__(self, problem: Problem, orders: Orders, window: range) -> None:
        spec, n = problem.spec, problem.n
        self.problem, self.is_differenced = problem, bool(orders.d or orders.bd)
        self.kinds = [kind for kind in SEARCHED_TYPES[spec.outliers.types] if kind != "IO" or not spec.method.enabled]
        if spec.outliers.seasonal and problem.period > 1:
            self.kinds.append("SO")
        self.filters = {kind: outlier_filter(kind, problem.period, spec.outliers.decay) for kind in self.kinds}
        self.allowed = np.zeros((len(self.kinds), n))
        # At the very ends a shape cannot be told from an additive outlier or from the level.
        reach = {"LS": (1, n - 1), "TC": (0, n - 1), "IO": (0, n - 1), "SO": (problem.period, n - problem.period)}
        for row, kind in zip(self.allowed, self.kinds, strict=True):
            first, stop = reach.get(kind, (0, n))
            row[max(first, window.start) : max(min(stop, window.stop), 0)] = 1.0
        if problem.missing:
            self.allowed[:, problem.missing] = 0.0

    def best_new(self, fitted: Fitted, va: float) -> Proposal | None:
        """The strongest candidate that passes and that the regression does not already span."""
        problem, model, e = self.problem, fitted.model, fitted.fit.kalman_residuals
        sd = max(MAD_TO_SD * median_absolute_deviation(e), problem.resolution)
        level = 0.0 if self.is_differenced else float(model.ar.sum()) / (float(model.ma.sum()) or 1e-12)
        shapes = [
            (model.ma, model.integrated_ar, 0.0) if kind == "IO" else (*self.filters[kind], level * (kind == "LS"))
            for kind in self.kinds
        ]
        allowed = self.allowed.copy()
        for position, kind, _ in problem.all_outliers(fitted.structure):
            if kind in self.kinds:
                allowed[self.kinds.index(kind), position] = 0.0
        while True:
            row, position, statistic, coefficient = scan(model.integrated_ar, model.ma, e, shapes, allowed)
            if row < 0 or abs(statistic) < va * sd:
                return None
            outlier = Outlier(position, self.kinds[row])
            if not self._is_spanned(fitted, outlier):
                return Proposal(outlier, statistic / sd, coefficient)
            allowed[row, position] = 0.0

    def _is_spanned(self, fitted: Fitted, outlier: Outlier) -> bool:
        row = self.problem.row(self.problem.outlier_variable(outlier, fitted.model), fitted.orders)
        return fitted.fit.spans(row)


class _ArmaEstimator:
    """Keeps the ARMA coefficients up to date: by Hannan-Rissanen where that works, or else by exact likelihood."""

    def __init__(self, problem: Problem, structure: Structure) -> None:
        self.problem, orders = problem, structure.orders
        self.model = problem.starting_model(orders)
        is_short = not allows_quick_estimate(orders, problem.period, problem.observations(orders))
        self.is_exact = bool(problem.spec.outliers.exact or problem.given or is_short)
        self.was_unstable = False
        if self.is_exact or not self._update_quickly(self._ols_residuals(structure)):
            self.model = problem.fit(structure).model

    def update(self, structure: Structure, residuals: Array) -> None:
        if self.is_exact:
            free = self.problem.given.free if self.problem.given else None
            self.model = estimate(self.model, self.problem.design(structure, self.model)[1], free=free).model
        else:
            self.was_unstable = not self._update_quickly(
                self._ols_residuals(structure) if self.was_unstable else residuals
            )

    def _ols_residuals(self, structure: Structure) -> Array:
        return ols_residuals(self.problem.design(structure, self.model)[1])

    def _update_quickly(self, residuals: Array) -> bool:
        if self.model.orders.size and residuals @ residuals > len(residuals) * self.problem.resolution**2:
            model: Sarima | None = quick_estimate(self.model.orders, self.problem.period, residuals)
            if model is None or not (model.is_stationary and model.is_invertible):
                return False
            self.model = model
        return True


def _weakest(problem: Problem, fitted: Fitted, va: float) -> Outlier | None:
    """The searched outlier with the smallest |t|, if that is below the critical value."""
    t = {variable.name: abs(value) for variable, value in fitted.t.items()}
    sizes = [(t.get(problem.outlier_variable(o, fitted.model).name, va), o) for o in fitted.structure.outliers]
    size, outlier = min(sizes, default=(va, None))
    return outlier if size < va else None


def _with(structure: Structure, outlier: Outlier) -> Structure:
    return structure._replace(outliers=tuple(sorted([*structure.outliers, outlier])))


def _without(structure: Structure, outlier: Outlier) -> Structure:
    return structure._replace(outliers=tuple(other for other in structure.outliers if other != outlier))
