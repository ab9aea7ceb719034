"""What the aggregates of an input are made of, and which series are reconciled together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Aggregate(NamedTuple):
    """An `$AGGREGATE` with its patterns resolved."""

    approach: str
    parts: tuple[str, ...]  # titles
    weights: tuple[float, ...]

    @property
    def weighted_parts(self) -> dict[str, float]:
        return dict(zip(self.parts, self.weights, strict=True))


def in_order(aggregates: Mapping[str, Aggregate]) -> list[str]:
    """Each after its parts. Those that are in a circle, or rest on one, are left out."""
    ordered: dict[str, None] = {}
    waiting = list(aggregates)
    while ready := [t for t in waiting if all(p in ordered or p not in aggregates for p in aggregates[t].parts)]:
        ordered |= dict.fromkeys(ready)
        waiting = [title for title in waiting if title not in ordered]
    return list(ordered)


def constraints(aggregates: Mapping[str, Aggregate]) -> dict[str, Aggregate]:
    """Return the aggregates whose parts are made to add up: the reconciled ones, and the indirect ones under them."""
    tied = {title for title, one in aggregates.items() if one.approach == "RECONCILED"}
    unvisited = list(tied)
    while unvisited:
        for part in aggregates[unvisited.pop()].parts:
            if part not in tied and part in aggregates and aggregates[part].approach == "INDIRECT":
                tied.add(part)
                unvisited.append(part)
    return {title: one for title, one in aggregates.items() if title in tied}


def systems(aggregates: Mapping[str, Aggregate]) -> list[list[str]]:
    """The titles of each set of series that the constraints connect."""
    found: list[dict[str, None]] = []
    for title, one in constraints(aggregates).items():
        members = dict.fromkeys([*one.parts, title])
        touched = [system for system in found if not system.keys().isdisjoint(members)]
        found = [system for system in found if system.keys().isdisjoint(members)]
        found.append(dict.fromkeys(member for system in (*touched, members) for member in system))
    return [list(system) for system in found]
