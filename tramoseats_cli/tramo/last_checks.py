"""The last checks of an accepted model: for seasonality missed or imagined, working days, and too few differences."""

from __future__ import annotations

import math
from dataclasses import replace

from ..arima.model import Orders
from ..diagnostics.distributions import f_test
from ..diagnostics.peaks import spectral_peaks
from ..diagnostics.residuals import autocorrelations, mean_test
from ..kernels.polynomials import inner
from ..regressors.variable import Kind
from .comparison import FAILING_P, PASSING_P, better
from .outlier_search import known_search
from .pretests import SIGNIFICANT_T
from .problem import Fitted, Structure
from .seasonality import STRONG, SeasonalityCheck, SeasonalityTests, has_many_gaps
from .simplify import largest_positive_root
from .steps import Steps

NEAR_UNIT_ROOT, DRIFTING_RESIDUALS_T = 0.9, 1.6
NEAR_SEASONAL_UNIT_ROOT = -0.91
AUTOCORRELATED_P = 0.005
MOSTLY_POSITIVE = ((12, 9), (25, 17))  # of the first so many lags, counting lag 0, at least so many


def run(steps: Steps, fitted: Fitted) -> Fitted:
    problem, spec = steps.problem, steps.problem.spec.identification
    if not (spec.searches_orders and spec.searches_differences) or fitted.fit.is_exact:
        return fitted
    if problem.period == 1:
        return _missing_regular_difference(steps, _mean_that_is_a_unit_root(steps, fitted))
    check = SeasonalityCheck(problem, fitted, steps.seasonal)
    steps, fitted = _reconsider_seasonality(steps, fitted, check)
    fitted = _mean_that_is_a_unit_root(steps, fitted)
    fitted = _seasonality_in_residuals(steps, fitted)
    fitted = _working_days_in_residuals(steps, fitted)
    fitted = _neither_seasonal_difference_nor_ma(steps, fitted, check)
    fitted = _seasonality_that_gaps_hide(steps, fitted, check)
    return _missing_regular_difference(steps, fitted)


def _reconsider_seasonality(steps: Steps, fitted: Fitted, check: SeasonalityCheck) -> tuple[Steps, Fitted]:
    """Identify once more, as a seasonal series, if the check contradicts the pretest or leaves a doubt."""
    is_present, evidence = check.verdict()
    steps.journal.decide("seasonality check", "present" if is_present else "absent", evidence)
    if is_present and steps.seasonal:
        return steps, fitted
    if not is_present:
        is_doubtful = fitted.ljung_box.rejects(PASSING_P) or fitted.seasonal_ljung_box.rejects(PASSING_P)
        is_doubtful = is_doubtful and not (steps.seasonal or has_many_gaps(steps.problem))
        if not (fitted.orders.is_seasonal or is_doubtful):
            return steps, fitted
        fitted = steps.refit(fitted.structure._replace(orders=Orders(0, 1, 1, 0, 0, 1)))
    steps = replace(steps, seasonal=True)
    identified = steps.identify_again(fitted) if steps.is_retry else steps.identify(fitted)
    return steps, steps.retest(identified, steps.problem.spec.identification.significance)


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


def _with_seasonal_difference(steps: Steps, fitted: Fitted) -> Structure:
    return steps.with_mean(fitted.structure.with_orders(bp=0, bd=1, bq=1), False)


def _seasonality_in_residuals(steps: Steps, fitted: Fitted) -> Fitted:
    problem, orders, residuals = steps.problem, fitted.orders, fitted.fit.residuals
    structure = _with_seasonal_difference(steps, fitted)
    if orders.bp == 1 and not orders.bd and fitted.model.bphi[0] < NEAR_SEASONAL_UNIT_ROOT:
        steps.journal.decide("seasonal difference", str(structure.orders), f"BPHI {fitted.model.bphi[0]:.3f}")
        return steps.refit(structure)
    if known_search(problem, structure, steps.va) == fitted.structure:  # the trial would be this very model
        return fitted
    tests = SeasonalityTests.of(residuals, problem.period, problem.resolution)
    peaks = spectral_peaks(residuals, problem.period, problem.log)
    votes = tests.qs.rejects(STRONG) + tests.friedman.rejects(STRONG) + peaks.are_seasonal
    if votes < (1 if steps.seasonal else 2):
        return fitted
    return _try(steps, fitted, steps.refit(structure), "seasonal difference", f"residuals' {tests}, peaks {peaks}")


def _working_days_in_residuals(steps: Steps, fitted: Fitted) -> Fitted:
    """Where the F tests chose no trading days, the final model may show what the airline model hid."""
    calendar, residuals = fitted.structure.calendar, fitted.fit.residuals
    if steps.working_days is None or any(one.kind in (Kind.TRADING_DAYS, Kind.LEAP_YEAR) for one in calendar):
        return fitted
    days = steps.working_days.values[steps.problem.n - len(residuals) : steps.problem.n]
    explained = inner(days, residuals) ** 2 / (inner(days, days) or math.inf)
    left = inner(residuals, residuals) - explained
    test = f_test(explained / left * (len(residuals) - 1) if left > 0 else math.nan, 1, len(residuals) - 1)
    if not test.rejects(FAILING_P):
        return fitted
    rival = steps.refit(fitted.structure._replace(calendar=(steps.working_days, *calendar)))
    if any(variable.kind is Kind.MEAN and abs(t) < SIGNIFICANT_T for variable, t in rival.t.items()):
        rival = steps.refit(steps.with_mean(rival.structure, False))
    return _try(steps, fitted, rival, "working days", f"F test on the residuals {test}")


def _neither_seasonal_difference_nor_ma(steps: Steps, fitted: Fitted, check: SeasonalityCheck) -> Fitted:
    """A seasonal AR part stands alone, unless the model has a calendar variable too."""
    orders = fitted.orders
    has_calendar = any(one.kind is not Kind.PRIOR for one in fitted.structure.calendar)
    has_calendar = has_calendar or any(one.is_plain_calendar for one in steps.problem.supplied.variables)
    if orders.bd or orders.bq or (orders.bp and not has_calendar) or not check.has_any_sign:
        return fitted
    rival = steps.refit(_with_seasonal_difference(steps, fitted))
    return _try(steps, fitted, rival, "seasonal difference", "a series with signs of seasonality has neither D nor Q")


def _seasonality_that_gaps_hide(steps: Steps, fitted: Fitted, check: SeasonalityCheck) -> Fitted:
    """The orders are chosen on the interpolated series, in which many gaps blur the pattern that the F test finds."""
    if fitted.orders.bp or fitted.orders.bd or not (has_many_gaps(steps.problem) and check.verdict()[0]):
        return fitted
    structure = _with_seasonal_difference(steps, fitted)
    steps.journal.decide("seasonal difference", str(structure.orders), "the series is seasonal and has many gaps")
    return steps.refit(structure)


def _missing_regular_difference(steps: Steps, fitted: Fitted) -> Fitted:
    orders = fitted.orders
    if orders.d == 2 or not fitted.ljung_box.rejects(AUTOCORRELATED_P):
        return fitted
    r = autocorrelations(fitted.fit.residuals, MOSTLY_POSITIVE[-1][0] - 1)
    if not any(sum(value > 0 for value in r[:lags]) >= needed for lags, needed in MOSTLY_POSITIVE):
        return fitted
    structure = steps.with_mean(fitted.structure.with_orders(d=orders.d + 1, q=min(orders.q + 1, 3)), False)
    reason = f"positive autocorrelations, Ljung-Box {fitted.ljung_box}"
    return _try(steps, fitted, steps.refit(structure), "regular difference", reason)


def _try(steps: Steps, fitted: Fitted, rival: Fitted, step: str, reason: str) -> Fitted:
    chosen = better(steps.problem, fitted, rival)
    scores = f"BIC {rival.fit.bic:.4f} for {rival.orders} against {fitted.fit.bic:.4f}"
    steps.journal.decide(step, f"{chosen.orders} {'taken' if chosen is not fitted else 'kept'}", f"{reason}; {scores}")
    return chosen
