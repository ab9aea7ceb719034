"""Trial fits of a fixed model to the data up to some date, from which the guarded policy decides."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import ModelError
from ..journal import Journal
from ..series import Series
from ..spec import Spec
from ..tramo.outlier_search import search_window
from ..tramo.preparation import cut_sample
from ..tramo.regarima import fit_regarima, set_up
from ..tramo.result import RegArima
from .stored_model import KeptOutlier, StoredModel, fix_model

ROUNDING = 1000  # times a series' resolution, in a forecast


class Surprise(NamedTuple):
    """An observation against its one-step forecast."""

    t: float
    se: float
    is_overwhelming: bool


class Trials:
    """Positions count from the start of `sample`, which is the series as the spec cuts it."""

    def __init__(self, series: Series, spec: Spec) -> None:
        self.series, self.spec, self.sample = series, spec, cut_sample(series, spec).series
        setup = set_up(series, spec, Journal())
        self.model_span = setup.part.span if setup.part else range(len(self.sample))
        problem, first = setup.levels, self.model_span.start
        window = search_window(problem) if self.allows("AO") else range(0)
        self._searched = range(first + window.start, first + window.stop)
        self._users_own = {first + outlier.position for outlier in problem.supplied.outliers}

    def allows(self, kind: str) -> bool:
        """AIO has no word for a seasonal outlier, so only OUTTYPES can rule that out."""
        search = self.spec.outliers
        if not search.enabled or (kind == "SO" and self.sample.frequency == 1):
            return False
        return kind in search.kinds or (kind == "SO" and not search.named_types)

    def up_to(self, spec: Spec, last: int) -> Spec:
        return spec.replace(LASTOBS=self.sample.date(last), NBACK=None, NPRED=0, FH=None)

    def fixed(self, model: StoredModel, last: int) -> Spec:
        return fix_model(self.spec, model, self.sample.start, self.sample.date(last))

    def fit(self, model: StoredModel, last: int) -> RegArima | None:
        """Estimate the model on the data up to `last`. Return None if that fails."""
        return self.fit_spec(self.fixed(model, last), last)

    def fit_spec(self, spec: Spec, last: int) -> RegArima | None:
        try:
            return fit_regarima(self.series, self.up_to(spec, last), Journal())
        except ModelError:
            return None

    def surprise(self, model: StoredModel, at: int) -> Surprise | None:
        """None if the spec allows no outlier there, or the observation is missing or already accounted for.

        An additive outlier at the end of a sample is the one-step forecast error, under a model estimated without it.
        """
        date = self.sample.date(at)
        if at not in self._searched or at in self._users_own or math.isnan(self.sample.values[at]):
            return None
        if any(outlier.date == date for outlier in model.outliers):
            return None
        candidate = KeptOutlier(type="AO", date=date)
        regarima = self.fit(with_outliers(model, added=[candidate]), at)
        term = regarima and next((term for term in regarima.terms if term.variable.name == str(candidate)), None)
        if not (regarima and term) or term.is_fixed:
            return None
        se = term.se if math.isfinite(term.se) else ROUNDING * regarima.fit.resolution  # a series with no random part
        t = term.coefficient / se
        return Surprise(t, se, t * t > regarima.fit.degrees_of_freedom)


def with_outliers(
    model: StoredModel, added: Iterable[KeptOutlier] = (), dropped: Iterable[KeptOutlier] = ()
) -> StoredModel:
    outliers = {str(outlier): outlier for outlier in (*model.outliers, *added)}
    for outlier in dropped:
        del outliers[str(outlier)]
    return model.model_copy(update={"outliers": tuple(sorted(outliers.values(), key=lambda one: (one.date, one.type)))})
