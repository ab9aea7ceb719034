"""The ARMA orders, by the BIC of Hannan-Rissanen estimates, with a lean towards simple and balanced models."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple, TypeAlias

from ..arima.fit import has_room
from ..arima.model import Orders
from ..kernels.identification import HannanRissanen
from ..series import Array

LIMITS = {2: (2, 1), 3: (3, 1), 4: (3, 2)}  # INIC: the largest regular and seasonal orders
SHORTLIST = 5
OPENING_AR_ORDER = 3  # the regular part under which the seasonal one is first chosen
WIDE_MARGIN, MIDDLE_MARGIN, NARROW_MARGIN = 0.01, 0.0075, 0.0025
MARGIN_SCALES = ((0.003, 1 / 16), (0.03, 1 / 4), (math.inf, 1.0))  # by the spread of the shortlist's BICs

Parts: TypeAlias = tuple[tuple[int, int], ...]  # (AR order, MA order) pairs


class Candidate(NamedTuple):
    bic: float
    orders: Orders


def choose_orders(
    w: Array, period: int, base: Orders, regular: int, seasonal: int
) -> tuple[Orders, list[Candidate]] | None:
    """The choice and the shortlist, or None if the series is too short. `base` gives the differences."""
    d, bd, m = base.d, base.bd, len(w)
    if not has_room(Orders(regular, d, regular, 0 if bd else seasonal, bd, seasonal), period, m):
        return choose_orders(w, period, base, 2, min(seasonal, 1)) if regular > 2 else None
    estimator = HannanRissanen(w)
    scored: dict[Orders, Candidate] = {}

    def ranked(regular_parts: Parts, seasonal_parts: Parts) -> list[Candidate]:
        candidates = _combinations(regular_parts, seasonal_parts, d, bd)
        for orders in candidates:
            if orders not in scored:
                scored[orders] = Candidate(_score(orders, period, estimator, m), orders)
        return _best_first([scored[orders] for orders in candidates])

    best = Orders(d=d, bd=bd)
    if seasonal:
        opening = ranked(((OPENING_AR_ORDER, 0),), _parts_up_to(seasonal))
        if regular < OPENING_AR_ORDER:  # they choose the seasonal part, but are no candidates themselves
            scored.clear()
        best = _first(opening or ranked(((1, 0),), _parts_up_to(seasonal)), best)
    best = _first(ranked(_parts_up_to(regular), ((best.bp, best.bq),)), best)
    ranked(((best.p, best.q),), _parts_up_to(seasonal))
    shortlist = _best_first(scored.values())[:SHORTLIST]
    if not shortlist:
        return None
    return (_simplest(shortlist) if seasonal else _first(shortlist, best)), shortlist


@cache
def _parts_up_to(order: int) -> Parts:
    return tuple((ar, ma) for ar in range(order + 1) for ma in range(order + 1))


@cache
def _combinations(regular_parts: Parts, seasonal_parts: Parts, d: int, bd: int) -> list[Orders]:
    return [Orders(p, d, q, bp, bd, bq) for p, q in regular_parts for bp, bq in seasonal_parts]


def _score(orders: Orders, period: int, estimator: HannanRissanen, m: int) -> float:
    p, _, q, bp, _, bq = orders
    ssq = estimator.residual_ssq(p, bp, q, bq, period)
    return math.log(ssq / m) + (p + q + bp + bq) * math.log(m) / m if ssq > 0 else math.inf


def _best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted([candidate for candidate in candidates if candidate.bic < math.inf])


def _first(ranking: list[Candidate], otherwise: Orders) -> Orders:
    """The best model that has a coefficient."""
    return next((candidate.orders for candidate in ranking if candidate.orders.size), otherwise)


def _simplest(shortlist: list[Candidate]) -> Orders:
    """Walk down the shortlist, and move to a simpler or better balanced model when its BIC is within a margin."""
    spread = shortlist[-1].bic - shortlist[0].bic
    scale = next(factor for bound, factor in MARGIN_SCALES if spread < bound)
    chosen, used = shortlist[0], 0.0
    for rank, candidate in enumerate(shortlist[1:], 1):
        margin = _margin(candidate.orders, chosen.orders, rank == 1)
        if candidate.bic - chosen.bic < margin * scale - used:
            chosen, used = candidate, used + candidate.bic - shortlist[0].bic
    return chosen.orders if chosen.orders.size else _first(shortlist[shortlist.index(chosen) :], chosen.orders)


def _margin(new: Orders, old: Orders, is_runner_up: bool) -> float:
    size, old_size = new.p + new.q, old.p + old.q
    seasonal_size, old_seasonal_size = new.bp + new.bq, old.bp + old.bq
    imbalance, old_imbalance = abs(new.p + new.d - new.q), abs(old.p + old.d - old.q)
    seasonal_imbalance, old_seasonal_imbalance = abs(new.bp + new.bd - new.bq), abs(old.bp + old.bd - old.bq)
    same_size, same_seasonal_size = size == old_size, seasonal_size == old_seasonal_size

    if same_size and same_seasonal_size and (imbalance < old_imbalance or seasonal_imbalance < old_seasonal_imbalance):
        return WIDE_MARGIN
    if same_seasonal_size and new.q == old.q and new.p < old.p and size > 0:
        return MIDDLE_MARGIN
    better_regular = same_seasonal_size and (
        0 < size < old_size
        or (size > old_size and imbalance == 0)
        or (size <= old_size and new.p > 0 and new.q > 0 and imbalance < old_imbalance)
        or (is_runner_up and size == 1 and old_size == 0)
    )
    better_seasonal = same_size and (
        0 < seasonal_size < old_seasonal_size or (seasonal_size > old_seasonal_size and seasonal_imbalance == 0)
    )
    balanced = imbalance == 0 and seasonal_imbalance == 0
    return NARROW_MARGIN if balanced or better_regular or better_seasonal else -math.inf
