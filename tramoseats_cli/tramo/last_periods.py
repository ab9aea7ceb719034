"""INT2=-k: outliers in the last k periods are flagged, and not corrected.

The model is chosen with them corrected. If the search could not reach them, it would explain a wild last value by
outliers at the dates before it, and would then find nothing to flag.
"""

from __future__ import annotations

from typing import NamedTuple

from ..journal import Journal
from ..regressors.outliers import Outlier
from .problem import Fitted, Problem


class Flag(NamedTuple):
    """An outlier with its estimate. One that is set aside stays in the series, but has no say in the estimates."""

    outlier: Outlier
    t: float
    coefficient: float
    is_set_aside: bool


def flag_and_release(problem: Problem, fitted: Fitted, journal: Journal) -> tuple[Fitted, list[Flag]]:
    """The flags, and the model estimated again without those outliers."""
    periods, outliers = problem.spec.outliers.uncorrected_periods, fitted.structure.outliers
    where = "the last period" if periods == 1 else f"the last {periods} periods"
    flags = []
    for outlier in outliers:
        if outlier.position < problem.n - periods:
            continue
        name = f"{outlier.kind} {problem.series.label(outlier.position)}"
        variable = next((variable for variable in fitted.variables if variable.name == name), None)
        if variable is None:  # BETA gives its coefficient
            continue
        t = fitted.t[variable]
        # Such a value has more weight in the sum of squares than all the others together.
        is_overwhelming = t * t > fitted.fit.degrees_of_freedom
        flags.append(Flag(outlier, t, fitted.beta[variable], is_overwhelming))
        warning = f"{name} (t {t:.2f}) lies in {where}, so INT2={-periods} leaves it uncorrected."
        if is_overwhelming:
            warning += " It would outweigh all the other values, so it is set aside in the estimates: check it."
        journal.warn(warning)
    released = [flag.outlier for flag in flags if not flag.is_set_aside]
    if not released:
        return fitted, flags
    kept = tuple(outlier for outlier in outliers if outlier not in released)
    return problem.fit(fitted.structure._replace(outliers=kept)), flags
