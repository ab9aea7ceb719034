"""Trial fits of a fixed model to the data up to some date, from which the guarded policy decides."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..errors import ModelError
from ..journal import Journal, unheeded
from ..regressors.outliers import Outlier
from ..regressors.user import barred_outliers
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


def guarded_kinds(spec: Spec) -> set[str]:
    """Return the types of outlier that the guard may set. AIO has no word for SO, so only OUTTYPES can rule it out."""
    search, guard = spec.outliers, spec.nights.guard
    if guard == 0 or not (guard or search.enabled):
        return set()
    kinds = set(search.kinds) if search.named_types else {*search.kinds, "SO"}
    return kinds | {"AO"} if guard else kinds


class Trials:
    """Positions count from the start of `sample`, which is the series as the spec cuts it.

    `spec` is the user's, with the dates of its own outliers barred, since a trial gives the stored outliers as well.
    """

    def __init__(self, series: Series, spec: Spec) -> None:
        self.series, self.spec, self.sample = series, spec.barring_given_dates(), cut_sample(series, spec).series
        journal = Journal()
        setup = set_up(series, spec, journal)
        self.unheeded, self.starting_orders = unheeded(journal.warnings), setup.start.orders
        self._barred, self._guarded_kinds = barred_outliers(self.sample, self.spec), guarded_kinds(spec)
        self.model_span = setup.part.span if setup.part else range(len(self.sample))
        problem, first = setup.levels, self.model_span.start
        window = search_window(problem) if self.allows("AO") else range(0)
        self._searched = range(first + window.start, first + window.stop)
        self._users_own = {first + outlier.position for outlier in problem.supplied.outliers}

    def allows(self, kind: str) -> bool:
        """Whether the guard may set outliers of this type."""
        return kind in self._guarded_kinds and not (kind == "SO" and self.sample.frequency == 1)

    @property
    def reaches_new_data(self) -> bool:
        """Whether the guard may test the last observation. ESTLAST and INT2 can end its span earlier."""
        return len(self.sample) - 1 in self._searched

    def bars(self, kind: str, at: int) -> bool:
        """Whether OUTLIERS or NOOUTLIERS keeps a search and a policy from putting this outlier."""
        return Outlier(at, kind) in self._barred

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
        if self.bars("AO", at) or any(outlier.date == date for outlier in model.outliers):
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
