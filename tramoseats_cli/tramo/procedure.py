"""The automatic procedure: a benchmark, an identified model that may replace it, and the last checks."""

from __future__ import annotations

from dataclasses import replace

from ..journal import Journal
from ..regressors.variable import Variable
from . import last_checks, pretests
from .airline import compare_with_airline
from .comparison import reason_to_go_back, whiteness
from .outlier_search import critical_value
from .problem import Fitted, Problem, Structure
from .steps import Steps

FIRST_PASS_SLACK, SECOND_PASS_SLACK = 0.025, 0.04  # what the Ljung-Box test's level gives way, from 1 - PCR
LOWEST_VA = 2.0


def choose_model(
    problem: Problem, structure: Structure, seasonal: bool, working_days: Variable | None, journal: Journal
) -> Fitted:
    """From the model that the pretests leave to the final one."""
    steps = Steps(problem, journal, seasonal, critical_value(problem), working_days)
    benchmark = steps.retest(steps.estimate(steps.outliers(structure)), pretests.SIGNIFICANT_T)
    if not problem.spec.identification.is_automatic or benchmark.fit.is_exact:
        return benchmark
    spec = problem.spec.identification
    if spec.accepts_airline and _is_accepted(steps, benchmark, 1 - spec.acceptance):
        return benchmark
    steps, accepted = _accept_or_retry(steps, benchmark)
    accepted = steps.retest(accepted, spec.significance)
    checked = last_checks.run(steps, accepted)
    if spec.compares_with_airline and spec.searches_orders and spec.searches_differences:
        return compare_with_airline(steps, checked)
    return checked


def _accept_or_retry(steps: Steps, benchmark: Fitted) -> tuple[Steps, Fitted]:
    """Identify a model; if its residuals are autocorrelated lower VA and try again; last, try a generous model."""
    spec = steps.problem.spec.identification
    best = _keep_or_go_back(steps, benchmark, steps.identify(benchmark), is_first_pass=True)
    if _is_accepted(steps, best, 1 - spec.acceptance - FIRST_PASS_SLACK):
        return steps, best

    steps = replace(steps, va=max(steps.va * (1 - spec.reduction), LOWEST_VA))
    best = _keep_or_go_back(steps, best, steps.identify_again(best))
    if _is_accepted(steps, best, 1 - spec.acceptance - SECOND_PASS_SLACK) or not spec.searches_orders:
        return replace(steps, is_retry=True), best

    orders = best.orders
    seasonal_part = {"bp": 0 if orders.bd else orders.bp, "bq": 1} if steps.seasonal else {"bp": 0, "bq": 0}
    generous = best.structure.with_orders(p=3, q=1, **seasonal_part)
    steps.journal.decide("last resort", str(generous.orders), "no identified model has white residuals")
    return steps, _keep_or_go_back(steps, best, steps.estimate(steps.outliers(generous)))


def _keep_or_go_back(steps: Steps, best: Fitted, new: Fitted, is_first_pass: bool = False) -> Fitted:
    reason = reason_to_go_back(best, new, is_first_pass)
    if reason is None:
        return new
    steps.journal.decide("comparison", f"back to {best.orders}", reason)
    return best


def _is_accepted(steps: Steps, fitted: Fitted, level: float) -> bool:
    accepted = whiteness(fitted) >= level
    verdict = f"{fitted.orders} {'accepted' if accepted else 'not accepted'}"
    steps.journal.decide("residuals", verdict, f"Ljung-Box {fitted.ljung_box}, against {level:.3f}")
    return accepted
