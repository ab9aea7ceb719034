"""A simulated series in place of one that is not public: the printed model, span, seasonal pattern and effects."""

from __future__ import annotations

import math

import numpy as np

from ...arima.fit import Design, evaluate
from ...arima.polynomial import ONE, difference
from ...dates import Period
from ...kernels.polynomials import linear_filter
from ...regressors.calendar import Span, plain_trading_days
from ...regressors.outliers import Outlier, outlier_filter, outlier_values
from ...series import Array, Series
from .namelists import holiday_counts
from .paper import CASES, KNOWN_OUTLIERS, SIX_VARIABLES, SUBJECTS, decompositions

SEED = 1999  # the report's year, and not picked for its results
LOST_T = 4.5  # for an outlier whose t-value the scan has lost
INDEX_LEVEL = 100.0
BALANCES = ("BDE", "BDI")  # these lie around zero
DECAY = 0.7


def stand_in(name: str) -> Series:
    subject, case = SUBJECTS[name], CASES[name]
    # The legacy generator is the one whose stream numpy keeps fixed.
    random, n, sigma = np.random.RandomState([SEED, list(SUBJECTS).index(name)]), subject.length, case.fit[0]
    model, level = case.model, 0.0 if name in BALANCES else math.log(INDEX_LEVEL) if case.log else INDEX_LEVEL
    # The model is the same backwards in time, so the simulation starts from the printed pattern of the last year.
    lost = len(model.differences) - 1
    pattern = np.array(decompositions()[name]["printed"]["seasonal"]["recent"][::-1][:lost])
    shocks = linear_filter(model.ma, model.ar, sigma * random.standard_normal(n - lost))
    y = linear_filter(
        ONE, model.differences, np.concatenate([linear_filter(model.differences, ONE, level + pattern), shocks])
    )[::-1]

    variables, t_values = zip(*_effects(name, random), strict=True) if sum(case.outlier_counts.values()) else ((), ())
    rows = [difference(values, 1, 1, 12) for values in variables]
    errors = evaluate(model, Design.of(shocks, *rows)).unit_errors
    y = y + sum(t * sigma * error * values for t, error, values in zip(t_values, errors, variables, strict=True))
    return Series(np.round(np.exp(y) if case.log else y, 3), (subject.first_year, 1), 12, f"{name} (simulated)")


def _effects(name: str, random: np.random.RandomState) -> list[tuple[Array, float]]:
    """Each variable with the t-value that its coefficient is sized from."""
    subject, case = SUBJECTS[name], CASES[name]
    days, _, holidays = case.effects
    effects = []
    if not math.isnan(days):  # six variables have no printed t, so IFAE borrows its twin's
        working_days = plain_trading_days(Span(Period(subject.first_year, 1), 12, subject.length), contrasts=False)[0]
        effects.append((working_days.values, CASES["IFAN"].effects[0] if days == SIX_VARIABLES else days))
    if not math.isnan(holidays):
        effects.append((holiday_counts(name)[: subject.length], holidays))
    kinds = [kind for kind, count in case.outlier_counts.items() for _ in range(count)]
    known = KNOWN_OUTLIERS.get(name, [])
    dated = [
        (kinds.pop(kinds.index(kind) if kind else 0), date.ordinal(12) - 12 * subject.first_year, t)
        for kind, date, t in known
    ]
    free = [at for at in range(12, subject.length - 12) if all(abs(at - taken) > 1 for _, taken, _ in dated)]
    dated += [
        (kind, int(at), math.nan)
        for kind, at in zip(kinds, random.choice(free, len(kinds), replace=False), strict=True)
    ]
    for kind, at, t in dated:
        values = outlier_values(Outlier(at, kind), *outlier_filter(kind, 12, DECAY), subject.length)
        effects.append((values, LOST_T * random.choice([-1, 1]) if math.isnan(t) else t))
    return effects
