"""JDemetra+'s last result for an item, as the model that a batch starts from."""

from __future__ import annotations

import numpy as np

from ..adjustment import Adjustment
from ..errors import ModelError
from ..pipeline import adjust
from ..series import Series
from ..spec import Spec
from ..studies.choices import Choices, KeptOutlier, choices_of, hold_model, with_own_outliers

SAME_FIGURES = 1e-4  # of the series' size


def seed(series: Series, spec: Spec, last: Adjustment) -> Choices:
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
    choices = choices_of(last).model_copy(update={"outliers": tuple(found), "user_days": user_days})
    held = adjust(series, hold_model(spec, choices))
    if len(held.sa) != len(last.sa) or np.abs(held.sa - last.sa).max() > SAME_FIGURES * np.abs(last.sa).max():
        raise ModelError("its spec has been changed since that result")
    return choices_of(held, choices)
