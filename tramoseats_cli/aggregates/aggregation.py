"""An aggregate's result, from its direct adjustment and the figures of its parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment
from ..final import Figures
from ..journal import Decision, Record
from ..methods import benchmarking
from ..series import Array
from ..spec import Spec
from .comparison import Comparison, compare
from .indirect import indirect_adjustment
from .reconciliation import Reconciled
from .structure import Aggregate

STEP = "reconciliation"


class Sources(NamedTuple):
    """What an aggregate takes from the other series."""

    parts: Sequence[Figures]
    reconciled: Reconciled | None = None


class Aggregation(NamedTuple):
    aggregate: Aggregate
    comparison: Comparison
    moves: tuple[tuple[str, benchmarking.Correction], ...]  # of its parts in a reconciliation, the largest first


def aggregated(
    direct: Adjustment, spec: Spec, aggregate: Aggregate, sources: Sources
) -> tuple[Adjustment, Aggregation]:
    """The adjustment to publish. `spec` is the aggregate's, as the user wrote it."""
    indirect = indirect_adjustment(direct, spec, sources.parts, aggregate.weights)
    published, reconciled = indirect if aggregate.approach == "INDIRECT" else direct, sources.reconciled
    if reconciled:
        decision = Decision(STEP, "`benchmarked` adds up", f"its largest correction is {reconciled.move}")
        published = _with_benchmarked(published, reconciled.benchmarked, decision, reconciled.warnings)
    return published, Aggregation(aggregate, compare(direct, indirect), reconciled.moves if reconciled else ())


def awaiting_reconciliation(part: Adjustment, totals: Sequence[str]) -> Adjustment:
    """Its `benchmarked` is empty until it is reconciled with these aggregates."""
    evidence = "that sets `benchmarked` in the CSV file, and the aggregate's report has the corrections"
    decision = Decision(STEP, f"with {', '.join(totals)}", evidence)
    return _with_benchmarked(part, np.full(len(part.final.sa), np.nan), decision)


def _with_benchmarked(
    adjustment: Adjustment, values: Array, decision: Decision, warnings: Sequence[str] = ()
) -> Adjustment:
    """In place of its own benchmarking."""
    decisions = [one for one in adjustment.decisions if one.step not in (benchmarking.STEP, STEP)]
    record = Record((*decisions, decision), tuple(dict.fromkeys([*adjustment.warnings, *warnings])))
    return replace(adjustment, final=replace(adjustment.final, benchmarked=values), record=record)
