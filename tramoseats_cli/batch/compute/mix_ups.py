"""Series that are delivered with each other's data, as when columns are swapped or shifted."""

from __future__ import annotations

from ...monitoring.deliveries import SAME_SHARE, continues, dated_values
from ..planning.identity import Identities
from ..planning.plan import Item, Plan
from ..state import MixUp, SeriesState


def mix_ups(plan: Plan, identities: Identities) -> dict[str, str]:
    """Return the reason to hold each series of a file that is caught up in a mix-up, by title."""
    items = [item for item in plan.due if not item.job.aggregate]
    estranged = {item.job.title for item in items if _has_other_data(item, identities)}
    reasons: dict[str, str] = {}
    for item in items:
        title, hold = item.job.title, item.state.hold
        if title in estranged or (estranged and item.origin is None):
            donor = _donor(item, identities)
            is_donor_estranged = donor is not None and donor.output == item.state.output and donor.title in estranged
            if donor and (title in estranged or is_donor_estranged):
                reasons[title] = f"its data are those that were published as {identities.described(donor)}"
            if donor and is_donor_estranged:
                reasons.setdefault(donor.title, f"its published data now come under the title {title}")
        # The evidence goes once the other series is published anew, so the hold itself must remember.
        if hold and hold.mix_up and (title in estranged or _still_has(item, hold.mix_up)):
            reasons[title] = hold.mix_up.reason
        origin = item.origin
        if origin and origin.title != title and origin.hold and origin.hold.mix_up:  # as when the file is renamed
            reasons[title] = f"its data are those that were published as {identities.described(origin)}"
    return reasons


def _has_other_data(item: Item, identities: Identities) -> bool:
    """Whether a title that is in use comes with data that have nothing in common with its published ones."""
    assert item.job.series is not None
    return item.origin is item.state and not continues(identities.data(item.state), item.job.series)


def _still_has(item: Item, mix_up: MixUp) -> bool:
    """Whether a title without published data of its own still comes with the data for which it was held."""
    assert item.job.series is not None
    found = set(mix_up.probes).intersection(dated_values(item.job.series))
    return item.origin is not item.state and len(found) > SAME_SHARE * len(mix_up.probes)


def _donor(item: Item, identities: Identities) -> SeriesState | None:
    """Return the series whose published data the item has, unless the two have always been the same."""
    assert item.job.series is not None
    matches = identities.matches(item.job.series, *item.state.place)
    donor = next((one for one in matches if one.is_live and one.place != item.state.place), None)
    return None if donor and item.origin and identities.are_twins(item.state, donor) else donor
