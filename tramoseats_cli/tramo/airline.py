"""COMPARE=1: the last word goes to the airline model, if the identified one fails a diagnostic and does worse."""

from __future__ import annotations

from ..arima.model import AIRLINE, Orders
from ..diagnostics.residuals import mean_test, seasonal_ljung_box, shape_tests
from .comparison import PASSING_P, better
from .problem import Fitted
from .steps import Steps

# These limits are the ones at which JDemetra+ 3.6 is seen to make the comparison.
NORMALITY_P, MEAN_P = 0.04, 0.0125
MANY_OUTLIERS = 0.03  # of the observations
PLAIN_AIRLINE = Orders(0, 1, 1)  # for a series that is not seasonal


def compare_with_airline(steps: Steps, fitted: Fitted) -> Fitted:
    orders = AIRLINE if steps.seasonal or fitted.orders.is_seasonal else PLAIN_AIRLINE
    if fitted.orders == orders or fitted.fit.is_exact:
        return fitted
    faults = _faults(fitted, steps.problem.n)
    if not faults:
        steps.journal.decide("airline comparison", f"{fitted.orders} kept", "it fails no diagnostic")
        return fitted
    rival = steps.refit(steps.with_mean(fitted.structure._replace(orders=orders), False))
    chosen = better(steps.problem, fitted, rival)
    scores = f"BIC {rival.fit.bic:.4f} for {rival.orders} against {fitted.fit.bic:.4f}"
    verdict = f"{chosen.orders} {'kept' if chosen is fitted else 'taken'}"
    steps.journal.decide("airline comparison", verdict, f"{', '.join(faults)}; {scores}")
    return chosen


def _faults(fitted: Fitted, n: int) -> list[str]:
    residuals = fitted.fit.residuals
    tests = (
        ("Ljung-Box", fitted.ljung_box, PASSING_P),
        ("QS", seasonal_ljung_box(residuals, fitted.model.period, positive_only=True), PASSING_P),
        ("normality", shape_tests(residuals).normality, NORMALITY_P),
        ("residual mean", mean_test(residuals), MEAN_P),
    )
    faults = [f"{name} {test}" for name, test, level in tests if test.rejects(level)]
    if (outliers := len(fitted.structure.outliers)) > MANY_OUTLIERS * n:
        faults.append(f"{outliers} outliers in {n} periods")
    return faults
