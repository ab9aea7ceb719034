"""Which of two fitted models to keep."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..arima.model import Sarima
from ..diagnostics.residuals import shape_tests
from .problem import Fitted, Problem

COMFORTABLE_P, PASSING_P, FAILING_P = 0.25, 0.05, 0.01
NEARLY_A_DIFFERENCE, NEARLY_A_SEASONAL_DIFFERENCE = -0.82, -0.65
CLOSE_BIC = 0.03
TOO_MANY_OUTLIERS = 0.05
CLEARLY_LJUNG_BOX, CLEARLY_SKEWNESS, CLEARLY_OUTLIERS = 1.1, 1.25, 3


def whiteness(fitted: Fitted) -> float:
    """Ljung-Box's p-value; a test that is undefined passes."""
    return fitted.ljung_box.p if fitted.ljung_box.is_defined else 1.0


def reason_to_go_back(old: Fitted, new: Fitted, is_first_pass: bool) -> str | None:
    """Why the best model so far should stand against a newly identified one, if it should."""
    if len(old.structure.outliers) > len(new.structure.outliers) or old.structure == new.structure:
        return None
    old_p, new_p, is_tighter = whiteness(old), whiteness(new), old.fit.residual_sd < new.fit.residual_sd
    if old_p > COMFORTABLE_P and new_p > PASSING_P and is_tighter:
        return f"it has the smaller residual SD, and Ljung-Box p {old_p:.3f}"
    if new_p <= PASSING_P < old_p and (is_first_pass or is_tighter):
        return f"Ljung-Box p {old_p:.3f} against {new_p:.3f}"
    if _is_nearly_airline(new.model):
        return f"{new.orders} is nearly an airline model"
    return None


def _is_nearly_airline(model: Sarima) -> bool:
    p, d, q, bp, bd, bq = model.orders
    if (p, d, bp, bd, bq) == (1, 0, 0, 1, 1) and q <= 1:
        return model.phi[0] <= NEARLY_A_DIFFERENCE
    return (p, d, q, bp, bd) == (0, 1, 1, 1, 0) and model.bphi[0] <= NEARLY_A_SEASONAL_DIFFERENCE


class _Diagnostic(NamedTuple):
    fails: bool
    value: float  # the smaller the better
    clearly_below: float  # what another model's value must be under to be clearly better


def better(problem: Problem, first: Fitted, second: Fitted) -> Fitted:
    """The lower BIC, unless the other is close and clearly mends a diagnostic without clearly spoiling one."""
    leader, rival = (first, second) if first.fit.bic <= second.fit.bic else (second, first)
    if rival.fit.bic - leader.fit.bic > CLOSE_BIC * abs(_unit_free_bic(problem, leader)):
        return leader
    pairs = list(zip(_diagnostics(problem, leader), _diagnostics(problem, rival), strict=True))
    mends = any(ours.fails and theirs.value < ours.clearly_below for ours, theirs in pairs)
    spoils = any(theirs.fails and ours.value < theirs.clearly_below for ours, theirs in pairs)
    return rival if mends and not spoils else leader


def _unit_free_bic(problem: Problem, fitted: Fitted) -> float:
    """In levels the BIC moves with the unit of the data, so it is taken for the series over its mean size."""
    size = 1.0 if problem.log else float(abs(problem.y).mean()) or 1.0
    return fitted.fit.bic - 2 * math.log(size)


def _diagnostics(problem: Problem, fitted: Fitted) -> list[_Diagnostic]:
    skewness, outliers = shape_tests(fitted.fit.residuals)[0], len(fitted.structure.outliers)
    tests = (
        (fitted.ljung_box, CLEARLY_LJUNG_BOX),
        (fitted.seasonal_ljung_box, CLEARLY_LJUNG_BOX),
        (skewness, CLEARLY_SKEWNESS),
    )
    return [
        *[
            _Diagnostic(test.rejects(FAILING_P), abs(test.statistic), abs(test.statistic) / factor)
            for test, factor in tests
        ],
        _Diagnostic(outliers > TOO_MANY_OUTLIERS * problem.n, outliers, outliers - CLEARLY_OUTLIERS + 0.5),
    ]
