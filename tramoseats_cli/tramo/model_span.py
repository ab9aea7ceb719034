"""ESTFIRST and ESTLAST: a model is chosen and estimated on part of the sample, and applied to all of it.

As in JDemetra+ 3, nothing is estimated again on the whole but its missing values. So an effect that does not show
within the model span is left out, unless BETA gives its coefficient.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arima.model import Orders
from ..dates import Edge
from ..errors import ModelError
from ..journal import Journal
from ..regressors.calendar import LENGTH_ADJUSTMENT, working_days_of
from ..regressors.national import weekend_of
from ..regressors.outliers import Outlier
from ..regressors.user import Supplied
from ..regressors.variable import Kind, Variable
from ..series import Series
from ..spec import Spec
from .last_periods import Flag
from .prior import adjustment
from .problem import Fitted, Given, Problem

# A variable that keeps below this share of its size within the span, as the tail of a decay does, has no estimate.
FAINT = 0.01


def model_span(sample: Series, spec: Spec) -> range:
    """The positions of the sample that lie in it."""
    first, stop = 0, len(sample)
    if spec.sample.model_first:
        first = max(sample.position(spec.sample.model_first, "ESTFIRST", Edge.FIRST), first)
    if spec.sample.model_last:
        stop = min(sample.position(spec.sample.model_last, "ESTLAST", Edge.LAST) + 1, stop)
    if stop <= first:
        dates = f"{sample.label(0)} to {sample.label(len(sample) - 1)}"
        raise ModelError(f"ESTFIRST and ESTLAST leave nothing of the sample ({dates})")
    return range(first, stop)


@dataclass(frozen=True)
class PartOfSample:
    """Carries a problem to a model span that is shorter than its sample, and the model back."""

    whole: Problem  # in levels
    candidates: tuple[Variable, ...]  # of the calendar, over the whole
    span: range

    def narrowed(self, journal: Journal) -> tuple[Problem, tuple[Variable, ...]]:
        """The problem on the span, with its calendar candidates. Its variables still run to the last forecast."""
        whole, first = self.whole, self.span.start
        supplied = Supplied(whole.supplied.offset + first)
        supplied.outliers = [Outlier(at - first, kind) for at, kind in whole.supplied.outliers if at in self.span]
        beyond = [outlier for outlier in whole.supplied.outliers if outlier.position not in self.span]
        model = whole.starting_model(Orders())
        for variable in [*whole.supplied.variables, *[whole.outlier_variable(outlier, model) for outlier in beyond]]:
            if variable.name in whole.fixed or self._shows(variable):
                supplied.variables.append(self._cut(variable))
            else:
                journal.warn_unheeded(
                    f"{variable.name} is left out: it lies outside the model span. BETA could give its size."
                )
        series = whole.series.window(first, self.span.stop)
        problem = Problem(series, False, whole.length - self.span.stop, supplied, whole.spec, whole.given)
        return problem, tuple(map(self._cut, self.candidates))

    def applied(self, problem: Problem, fitted: Fitted) -> tuple[Problem, Fitted]:
        """The whole sample under the span's model, with every coefficient fixed."""
        whole, model = self.whole, fitted.model
        given = Given(model, np.zeros(len(model.coefficients)))
        applied = Problem(whole.series, problem.log, whole.length - whole.n, whole.supplied, whole.spec, given)
        structure = fitted.structure._replace(
            calendar=tuple(self._widened(applied, variable) for variable in fitted.structure.calendar),
            outliers=tuple(map(self._moved, fitted.structure.outliers)),
        )
        estimates = {variable.name: coefficient for variable, coefficient in fitted.beta.items()}
        applied.fixed = {variable.name: 0.0 for variable in applied.variables(structure, model)}
        applied.fixed |= problem.fixed | estimates
        return applied, applied.regress(structure, model)

    def moved_flags(self, flags: list[Flag]) -> list[Flag]:
        return [flag._replace(outlier=self._moved(flag.outlier)) for flag in flags]

    def _shows(self, variable: Variable) -> bool:
        sizes = np.abs(variable.values[: self.whole.n])
        return variable.kind is not Kind.OUTLIER and sizes[self.span].max() >= FAINT * sizes.max()

    def _cut(self, variable: Variable) -> Variable:
        return replace(variable, values=variable.values[self.span.start :])

    def _moved(self, outlier: Outlier) -> Outlier:
        return outlier._replace(position=outlier.position + self.span.start)

    def _widened(self, applied: Problem, variable: Variable) -> Variable:
        """The procedure makes the working days of ITRAD=-8, and the adjustment, itself."""
        if variable.kind is Kind.PRIOR:
            return adjustment(applied, for_length=variable.name == LENGTH_ADJUSTMENT)
        same = [one for one in self.candidates if (one.kind, one.name) == (variable.kind, variable.name)]
        if same:
            return same[0]
        contrasts = tuple(one for one in self.candidates if one.kind is Kind.TRADING_DAYS)
        return working_days_of(contrasts, weekend_of(applied.spec.calendar))
