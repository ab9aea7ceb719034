"""Whether a delivery would undo a restore."""

from __future__ import annotations

from ...series import Series
from ..planning.identity import Identities
from ..planning.plan import Item
from ..state import Cause, SeriesState, Withdrawal
from ..store.hashes import data_hash, delivery_hash

WITHDRAWN = "a restore took back the figures that this input gave"


def split_withdrawals(item: Item, identities: Identities) -> tuple[bool, tuple[Withdrawal, ...]]:
    """Return whether a restore took back tonight's delivery, and the withdrawals of other deliveries."""
    state, origin = item.state, item.origin
    there = identities.states[origin.output].get(origin.title) if origin else None
    verdicts = {}
    for one in there.withdrawn if there else ():
        verdicts[one] = _is_tonights(one, item, identities, origin if origin and origin.is_live else None)
    for one in state.withdrawn:
        verdicts[one] = _is_tonights(one, item, identities, state if origin is state else None)
    # A new title stays held even after the series that it continues has been removed.
    hold = state.hold if origin is not state else None
    was_held = bool(hold and item.hashes and (hold.cause, hold.delivery) == (Cause.RESTORE, item.hashes.delivery))
    return was_held or any(verdicts.values()), tuple(one for one, is_tonights in verdicts.items() if not is_tonights)


def _is_tonights(withdrawal: Withdrawal, item: Item, identities: Identities, restored: SeriesState | None) -> bool:
    """`restored` has the figures that stand in place of the withdrawn ones, if any do.

    Other data than the restored ones are known under any spec. If the restore took back a spec that came with the
    restored data, that spec is known with any data. If it took back only a policy, all three must be the same.
    """
    series, hashes = item.job.series, item.hashes
    assert series is not None and hashes is not None
    if not (restored and restored.vintage):
        return _is_start_of(withdrawal, series)
    restored_data = identities.data(restored)
    if not _is_start_of(withdrawal, restored_data):
        return _is_start_of(withdrawal, series)
    if withdrawal.delivery == restored.vintage.delivery:
        return withdrawal.delivery == hashes.delivery and withdrawal.policy == item.policy
    if withdrawal.data == data_hash(restored_data):
        return withdrawal.delivery in (hashes.delivery, delivery_hash(restored_data, hashes.spec))
    return withdrawal.data == data_hash(series)


def _is_start_of(withdrawal: Withdrawal, series: Series) -> bool:
    """Whether the series has the withdrawn data. It may go on after them only if they looked wrong."""
    start = Series(series.values[: withdrawal.length or None], series.start, series.frequency)
    return data_hash(start) == withdrawal.data
