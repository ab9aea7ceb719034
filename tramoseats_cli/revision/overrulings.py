"""OUTLIERS and NOOUTLIERS overrule the outliers of a stored model."""

from __future__ import annotations

from ..journal import Journal
from ..regressors.user import barred_outliers
from ..spec import Spec
from ..spec.regression import Bar
from .stored_model import KeptOutlier, StoredModel, found_outliers, with_own_outliers
from .trials import Trials, with_outliers
from .yearly_review import weed


def overruled(trials: Trials, stored: StoredModel, before: Spec | None, journal: Journal) -> StoredModel:
    """Drop the stored outliers that the spec rules out. `before` is the spec as it was, if it has been edited.

    A date is searched again if it has lost its outlier and is still open to other types, or if a bar was lifted there.
    """
    sample, given = trials.sample, with_own_outliers(trials.spec, [], stored.frequency) or ()
    dropped = [one for one in stored.outliers if trials.bars(one.type, sample.position(one.date)) or str(one) in given]
    for outlier in dropped:
        journal.decide("overruled", str(outlier), "OUTLIERS or NOOUTLIERS settles its date")
    needless = {str(outlier) for outlier in dropped}.difference(given)
    coefficients = {name: value for name, value in stored.regression.items() if name not in needless}
    model = with_outliers(stored, dropped=dropped).model_copy(update={"regression": coefficients})

    if provisional := [outlier.date for outlier in dropped if outlier.provisional]:
        # The later ones may only have made up for an outlier of the wrong type.
        model = weed(
            trials,
            model,
            _last_seen(trials, model),
            may_go=lambda outlier, *_: outlier.provisional and outlier.date > min(provisional),
            when="beside the user's outliers",
            journal=journal,
        )

    positions = {sample.position(outlier.date) for outlier in dropped}
    if before and before.regression != trials.spec.regression:
        formerly_barred = barred_outliers(sample, before.barring_given_dates())
        positions |= {at for at, kind in formerly_barred if not trials.bars(kind, at)}
    return with_outliers(model, added=_search_at(trials, model, positions))


def _last_seen(trials: Trials, model: StoredModel) -> int:
    return min(trials.sample.position(model.estimated_through), len(trials.sample) - 1)


def _search_at(trials: Trials, model: StoredModel, positions: set[int]) -> list[KeptOutlier]:
    """Search those of the dates that the model has seen. The policy tests any later date as a new observation."""
    sample, search = trials.sample, trials.spec.outliers
    last = _last_seen(trials, model)
    opened = {at for at in positions if 0 <= at <= last and not all(trials.bars(kind, at) for kind in search.kinds)}
    if not (opened and search.enabled):
        return []
    closed = [Bar(None, sample.date(at), sample.date(at)) for at in range(last + 1) if at not in opened]
    bars = [str(bar) for bar in (*trials.spec.regression.bars, *closed)]
    regarima = trials.fit_spec(trials.fixed(model, last).replace(IATIP=1, NOOUTLIERS=bars), last)
    return list(found_outliers(regarima)) if regarima else []
