"""The last checks of an accepted model: for seasonality missed or imagined, and for too few differences."""

from __future__ import annotations

from dataclasses import replace

from ..arima.model import Orders
from ..diagnostics.residuals import autocorrelations, mean_test
from ..diagnostics.seasonality import seasonal_f_test
from .comparison import FAILING_P, PASSING_P, better
from .pretests import STRONG, SeasonalityTests
from .problem import Fitted, Structure
from .simplify import largest_positive_root
from .steps import Steps

NEAR_UNIT_ROOT, DRIFTING_RESIDUALS_T = 0.9, 1.6
NEAR_SEASONAL_UNIT_ROOT = -0.91
AUTOCORRELATED_P = 0.005
MOSTLY_POSITIVE = ((12, 9), (25, 17))  # of the first so many lags, counting lag 0, at least so many


def run(steps: Steps, fitted: Fitted) -> Fitted:
    spec, was_found = steps.problem.spec.identification, steps.seasonal
    if not (spec.searches_orders and spec.searches_differences) or fitted.fit.is_exact:
        return fitted
    if steps.problem.period > 1:
        is_present = _has_seasonality(steps, fitted)
        steps, fitted = _reconsider_seasonality(steps, fitted, is_present)
        was_found = was_found or is_present
    fitted = _mean_that_is_a_unit_root(steps, fitted)
    if steps.problem.period > 1:
        fitted = _missing_seasonal_difference(steps, fitted, was_found)
    return _missing_regular_difference(steps, fitted)


def _has_seasonality(steps: Steps, fitted: Fitted) -> bool:
    problem, test, name = steps.problem, fitted.seasonal_ljung_box, "seasonal Ljung-Box of the residuals"
    if not test.rejects(FAILING_P):
        test = seasonal_f_test(problem.corrected(fitted), problem.period, fitted.orders, problem.resolution)
        name = "F test of seasonal dummies"
    steps.journal.decide("seasonality check", "present" if test.rejects(FAILING_P) else "absent", f"{name} {test}")
    return test.rejects(FAILING_P)


def _reconsider_seasonality(steps: Steps, fitted: Fitted, is_present: bool) -> tuple[Steps, Fitted]:
    """Identify once more, as a seasonal series, if the check contradicts the pretest or leaves a doubt."""
    if is_present and steps.seasonal:
        return steps, fitted
    if not is_present:
        is_doubtful = fitted.ljung_box.rejects(PASSING_P) or fitted.seasonal_ljung_box.rejects(PASSING_P)
        if not (fitted.orders.is_seasonal or (is_doubtful and not steps.seasonal)):
            return steps, fitted
        fitted = steps.refit(fitted.structure._replace(orders=Orders(0, 1, 1, 0, 0, 1)))
    steps = replace(steps, seasonal=True)
    return steps, steps.retest(steps.identify(fitted), steps.problem.spec.identification.significance)


def _mean_that_is_a_unit_root(steps: Steps, fitted: Fitted) -> Fitted:
    orders = fitted.orders
    if not (fitted.structure.mean and orders.d < 2):
        return fitted
    root, t = largest_positive_root(fitted.model.phi), mean_test(fitted.fit.residuals).statistic
    if not (root >= NEAR_UNIT_ROOT and abs(t) > DRIFTING_RESIDUALS_T):
        return fitted
    structure = steps.with_mean(fitted.structure.with_orders(p=orders.p - 1, d=orders.d + 1), False)
    steps.journal.decide("regular difference", str(structure.orders), f"AR root {root:.3f}, residual mean t {t:.2f}")
    return steps.refit(structure)


def _missing_seasonal_difference(steps: Steps, fitted: Fitted, was_found: bool) -> Fitted:
    orders = fitted.orders
    structure = steps.with_mean(fitted.structure.with_orders(bp=0, bd=1, bq=1), False)
    if orders.bp == 1 and not orders.bd and fitted.model.bphi[0] < NEAR_SEASONAL_UNIT_ROOT:
        steps.journal.decide("seasonal difference", str(structure.orders), f"BPHI {fitted.model.bphi[0]:.3f}")
        fitted = steps.refit(structure)
    else:
        tests = SeasonalityTests.of(fitted.fit.residuals, steps.problem.period)
        if sum(test.rejects(STRONG) for test in tests) >= (1 if steps.seasonal else 2):
            fitted = _try(steps, fitted, structure, "seasonal difference", f"residuals' {tests}")
    if was_found and not (fitted.orders.bd or fitted.orders.bq):
        fitted = _try(steps, fitted, structure, "seasonal difference", "a seasonal series has neither D nor Q")
    return fitted


def _missing_regular_difference(steps: Steps, fitted: Fitted) -> Fitted:
    orders = fitted.orders
    if orders.d == 2 or not fitted.ljung_box.rejects(AUTOCORRELATED_P):
        return fitted
    r = autocorrelations(fitted.fit.residuals, MOSTLY_POSITIVE[-1][0] - 1)
    if not any(sum(value > 0 for value in r[:lags]) >= needed for lags, needed in MOSTLY_POSITIVE):
        return fitted
    structure = steps.with_mean(fitted.structure.with_orders(d=orders.d + 1, q=min(orders.q + 1, 3)), False)
    return _try(
        steps, fitted, structure, "regular difference", f"positive autocorrelations, Ljung-Box {fitted.ljung_box}"
    )


def _try(steps: Steps, fitted: Fitted, structure: Structure, step: str, reason: str) -> Fitted:
    rival = steps.refit(structure)
    chosen = better(steps.problem, fitted, rival)
    scores = f"BIC {rival.fit.bic:.4f} for {rival.orders} against {fitted.fit.bic:.4f}"
    steps.journal.decide(step, f"{chosen.orders} {'taken' if chosen is not fitted else 'kept'}", f"{reason}; {scores}")
    return chosen
