"""The steps of the automatic procedure, each from a model to a model, with its decision put on record."""

from __future__ import annotations

from dataclasses import dataclass

from ..arima.fit import ols_residuals
from ..arima.model import Orders
from ..journal import Journal
from ..regressors.variable import Kind, Variable
from . import pretests
from .differencing import MOST_DIFFERENCES, choose_differences
from .orders import LIMITS, choose_orders
from .outlier_search import is_too_short, search_outliers
from .problem import Fitted, Problem, Structure
from .simplify import estimate_and_simplify


@dataclass(frozen=True)
class Steps:
    problem: Problem
    journal: Journal
    seasonal: bool  # whether seasonal differences and orders are searched
    va: float
    working_days: Variable | None = None  # if the last checks may add them
    is_retry: bool = False  # the model was accepted with a lower VA

    def differences(self, current: Fitted, start: Orders, keep_outliers: bool = False) -> Structure:
        """Add differences to those of `start`. A change makes the outliers found so far unreliable."""
        problem, spec, structure = self.problem, self.problem.spec.identification, current.structure
        if not spec.searches_differences or (start.d, start.bd) == (MOST_DIFFERENCES, 1):
            return structure
        y = problem.corrected(current, self._left_in(current))
        found = choose_differences(y, problem.period, problem.resolution, self.seasonal, start, spec)
        structure = self.with_mean(structure.with_orders(d=found.d, bd=found.bd), found.mean)
        self.journal.decide(
            "differences", f"d={found.d} D={found.bd}, {'a' if structure.mean else 'no'} mean", found.evidence
        )
        is_unchanged = (found.d, found.bd) == (current.orders.d, current.orders.bd)
        return structure if is_unchanged or keep_outliers else structure._replace(outliers=())

    def _left_in(self, current: Fitted) -> list[Variable]:
        """The variables whose effects stay in the series on which the differences are chosen."""
        problem, structure = self.problem, current.structure
        if problem.spec.identification.removes_given:
            own = [one for one in problem.supplied.variables if one.is_plain_calendar]
            return own + [one for one in structure.calendar if one.kind is not Kind.PRIOR]
        found = {f"{kind} {problem.series.label(at)}" for at, kind in structure.outliers}
        return [one for one in current.variables if one.name not in found]

    def orders(self, structure: Structure) -> Structure:
        problem = self.problem
        if not problem.spec.identification.searches_orders:
            return structure
        regular, seasonal = LIMITS[problem.spec.identification.order_search]
        seasonal = min(seasonal, 1 if problem.spec.uses_seats else 2) * self.seasonal
        w = ols_residuals(problem.design(structure, problem.starting_model(structure.orders))[1])
        found = choose_orders(w, problem.period, structure.orders, regular, seasonal)
        if found is None:
            structure = structure.with_orders(p=0, q=1, bp=0, bq=int(self.seasonal))
            if problem.spec.identification.searches_differences:
                structure = structure.with_orders(d=1, bd=int(self.seasonal))
            self.journal.decide("ARMA orders", str(structure.orders), "the series is too short to compare models")
            return structure
        self.journal.decide(
            "ARMA orders", str(found[0]), "BIC " + ", ".join([f"{c.orders} {c.bic:.4f}" for c in found[1]])
        )
        return structure._replace(orders=found[0])

    def outliers(self, structure: Structure) -> Structure:
        if not self.problem.spec.outliers.enabled:
            return structure
        if is_too_short(self.problem, structure):
            self.journal.decide("outliers", "not searched", f"the series is too short under {structure.orders}")
            return structure._replace(outliers=())
        structure = search_outliers(self.problem, structure, self.va)
        names = ", ".join([f"{kind} {self.problem.series.label(at)}" for at, kind in structure.outliers])
        self.journal.decide(
            "outliers",
            f"{len(structure.outliers)} found",
            f"VA {self.va:.2f} under {structure.orders}: {names or 'none'}",
        )
        return structure

    def estimate(self, structure: Structure) -> Fitted:
        return estimate_and_simplify(self.problem, structure, self.journal)

    def refit(self, structure: Structure) -> Fitted:
        """A new outlier search and an exact fit, with the orders as they are."""
        return self.problem.fit(self.outliers(structure))

    def identify(self, current: Fitted) -> Fitted:
        """Differences from none, orders, outliers and the estimates."""
        return self.estimate(self.outliers(self.orders(self.differences(current, Orders()))))

    def identify_again(self, current: Fitted) -> Fitted:
        """From the current differences. Without outliers the series is as it was, and so are its orders."""
        structure = current.structure
        if structure.outliers:
            structure = self.orders(self.differences(current, current.orders, keep_outliers=True))
        return self.estimate(self.outliers(structure))

    def retest(self, fitted: Fitted, mean_threshold: float) -> Fitted:
        """Drop pretested variables, and refit, until all that are left pass."""
        while (structure := pretests.retest(self.problem, fitted, mean_threshold, self.journal)) != fitted.structure:
            fitted = self.estimate(structure)
        return fitted

    def with_mean(self, structure: Structure, mean: bool) -> Structure:
        """The structure with or without a mean, unless the user has settled that."""
        return structure._replace(mean=mean) if pretests.tests_mean(self.problem) else structure
