"""JDemetra+'s last result for an item, as the model that a batch starts from."""

from __future__ import annotations

import numpy as np

from ..adjustment import Adjustment
from ..errors import ModelError
from ..pipeline import adjust
from ..revision.stored_model import (
    WITH_LEAP_YEAR,
    KeptOutlier,
    StoredModel,
    fix_model,
    stored_model_of,
    with_own_outliers,
)
from ..series import Series
from ..spec import Spec

SAME_FIGURES = 1e-4  # of the series' size
CHANGED = "its spec has been changed since that result"


def seed(series: Series, spec: Spec, last: Adjustment) -> StoredModel:
    """The choices that, held under the item's spec, give the figures of its last result.

    That result has as given outliers both the user's and those that the search found.
    """
    sample, own = last.series, with_own_outliers(spec, [], series.frequency) or []
    found = [
        KeptOutlier(type=term.outlier.kind, date=sample.date(term.outlier.position))  # type: ignore[arg-type]
        for term in last.regarima.outliers
        if term.outlier and term.variable.name not in own
    ]
    tested = {name for block in spec.regressors if block.test for name in block.names}
    user_days = any(term.variable.name in tested for term in last.regarima.terms) if tested else None
    model = stored_model_of(last).model_copy(update={"outliers": tuple(found), "user_days": user_days})
    if not _could_choose(spec, model):
        raise ModelError(CHANGED)
    fixed = adjust(series, fix_model(spec, model))
    if len(fixed.sa) != len(last.sa) or np.abs(fixed.sa - last.sa).max() > SAME_FIGURES * np.abs(last.sa).max():
        raise ModelError(CHANGED)
    return stored_model_of(fixed, model)


def _could_choose(spec: Spec, model: StoredModel) -> bool:
    """Whether they agree with all that the spec gives. A held model would overrule that."""
    arima, calendar = spec.arima, spec.calendar
    orders = arima.p, arima.d, arima.q, arima.bp, arima.bd, arima.bq
    days = abs(calendar.trading_days)
    if calendar.chooses_by_f_tests:
        possible_days = {0, *WITH_LEAP_YEAR, *WITH_LEAP_YEAR.values()}
    elif calendar.trading_days < 0:
        possible_days = {0, days, *[fewer for fewer, more in WITH_LEAP_YEAR.items() if more == days]}
    else:
        possible_days = {days}
    return (
        spec.transformation.choice in (-1, int(not model.log))
        and (spec.identification.is_automatic or model.orders == orders)
        and arima.mean in (-1, int(model.mean))
        and model.trading_days in possible_days
        and model.easter in (abs(calendar.easter), *[0] * (calendar.easter < 0))
        and all(spec.outliers.enabled and outlier.type in spec.outliers.kinds for outlier in model.outliers)
    )
