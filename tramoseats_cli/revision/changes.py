"""The differences between two stored models, in words."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from ..arima.model import Orders
from .stored_model import KeptOutlier, ModelEntry, StoredModel
from .trials import with_outliers

LONGEST_RUN = 6  # of outliers that are named one by one
MOST_COEFFICIENTS = 6  # that are named with their values


def describe_changes(old: StoredModel, new: StoredModel) -> list[str]:
    """Name what differs between two models, apart from their coefficients."""
    before, now = _facts(old), _facts(new)
    changes = [f"{name} from {before[name]} to {now[name]}" for name in before if before[name] != now[name]]
    old_names, new_names = set(map(str, old.outliers)), set(map(str, new.outliers))
    was_provisional = {str(outlier) for outlier in old.outliers if outlier.provisional}
    provisional = [outlier for outlier in new.outliers if outlier.provisional]
    settled = [outlier for outlier in new.outliers if not outlier.provisional]
    groups = {
        "new": [outlier for outlier in settled if str(outlier) not in old_names],
        "provisional": [outlier for outlier in provisional if str(outlier) not in was_provisional],
        "confirmed": [outlier for outlier in settled if str(outlier) in was_provisional],
        "dropped": [outlier for outlier in old.outliers if str(outlier) not in new_names],
    }
    return changes + [outliers_in_words(word, outlier_names(group)) for word, group in groups.items() if group]


def changes_with_given(
    old: StoredModel, new: StoredModel, given: tuple[str, ...], given_before: tuple[str, ...] | None
) -> list[str]:
    """Name what differs between two models, and between the user's own outliers beside them.

    Without `given_before`, the user's earlier outliers are known only by the coefficients of the old model.
    """
    taken_over = [outlier for outlier in old.outliers if str(outlier) in given]
    changes = describe_changes(with_outliers(old, dropped=taken_over), new)
    if added := [name for name in given if name not in (old.regression if given_before is None else given_before)]:
        changes.append(outliers_in_words("given", added))
    if withdrawn := [name for name in given_before or () if name not in given]:
        changes.append(outliers_in_words("no longer given", withdrawn))
    return changes


def outlier_names(outliers: Sequence[KeptOutlier]) -> list[str]:
    """A long run of one type at successive dates, as the policy `current` leaves, is named by its two ends."""
    names = []
    for _, pairs in groupby(enumerate(outliers), lambda pair: (pair[1].type, pair[1].date.ordinal() - pair[0])):
        run = [str(outlier) for _, outlier in pairs]
        names += run if len(run) <= LONGEST_RUN else [run[0], f"and so on up to {run[-1]}"]
    return names


def changes_between(old: ModelEntry | None, new: ModelEntry | None) -> list[str]:
    """Name what differs between two entries, if both are known."""
    if not (old and new):
        return []
    changes = describe_changes(old.model, new.model)
    return changes if old.spec == new.spec else [*changes, "the model is that of another spec"]


def outliers_in_words(adjective: str, names: list[str]) -> str:
    noun = "outlier" if len(names) == 1 else "outliers"
    return f"{adjective} {noun} {', '.join(names)}"


def describe_coefficients(old: StoredModel, new: StoredModel) -> list[str]:
    """Name the coefficients that both models have, and whose values differ."""
    before, now = _coefficients(old), _coefficients(new)
    names = [name for name in before if before[name] != now.get(name, before[name])]
    changes = [f"{name} from {before[name]:.6g} to {now[name]:.6g}" for name in names[:MOST_COEFFICIENTS]]
    if further := names[MOST_COEFFICIENTS:]:
        changes.append(f"{len(further)} more coefficients")
    return changes


def _coefficients(model: StoredModel) -> dict[str, float]:
    factors = {"PHI": model.phi, "TH": model.theta, "BPHI": model.bphi, "BTH": model.btheta}
    arma = {f"{name}({lag})": value for name, values in factors.items() for lag, value in enumerate(values, 1)}
    return arma | model.regression


def _facts(model: StoredModel) -> dict[str, str]:
    return {
        "transformation": "logs" if model.log else "levels",
        "orders": str(Orders(*model.orders)),
        "mean": "yes" if model.mean else "no",
        "trading-day variables": str(model.trading_days),
        "lone leap year": "yes" if model.lone_leap_year else "no",
        "tested user variables": "yes" if model.user_days else "no",
        "leap-year adjustment": "yes" if model.leap_year_adjustment else "no",
        "Easter": f"IEAST={model.easter}" if model.easter > 1 else "yes" if model.easter else "no",
    }
