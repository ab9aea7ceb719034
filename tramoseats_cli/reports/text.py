"""The fixed-width report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .. import __version__
from ..adjustment import Adjustment, SumOfParts
from ..regressors.variable import Effect
from ..seats.decomposition import SeatsDecomposition
from . import tramo_sections
from .aggregate_sections import aggregate_rows, aggregate_sections
from .document import WIDTH, Block, Facts, Heading, Text, YearTable, to_text
from .method_sections import method_section
from .outcome import Outcome
from .seats_sections import analysis_sections
from .summary import summary_rows

if TYPE_CHECKING:
    from ..studies.stability import Stability

BANNER = f" tsadj {__version__}: seasonal adjustment by TRAMO-SEATS\n"
FULL, REDUCED, SUMMARY, NONE = range(4)  # OUT


def report(outcome: Outcome) -> str:
    detail = outcome.adjustment.spec.output.detail if outcome.adjustment else SUMMARY
    if detail == NONE:
        return ""
    blocks: list[Block] = [summary(outcome)]
    if outcome.advice:
        from .advice_sections import advice_section

        blocks += advice_section(outcome.advice, outcome.title)
    if outcome.aggregation and detail <= REDUCED:
        blocks += aggregate_sections(outcome.aggregation)
    if outcome.adjustment and detail <= REDUCED:
        blocks += details(outcome.adjustment, outcome.stability)
    if outcome.adjustment and detail == FULL:
        blocks += series_tables(outcome.adjustment)
    return title_lines(outcome.title) + to_text(blocks)


def title_lines(title: str) -> str:
    return f"\n {'=' * (WIDTH - 1)}\n SERIES TITLE: {title}\n {'=' * (WIDTH - 1)}\n"


def summary(outcome: Outcome) -> Facts:
    rows = summary_rows(outcome.adjustment) if outcome.adjustment else [("FAILED", str(outcome.error))]
    if outcome.aggregation:
        rows[1:1] = aggregate_rows(outcome.aggregation)
    return Facts(rows + [("Warning", warning) for warning in outcome.warnings])


def summary_text(adjustment: Adjustment) -> str:
    return (title_lines(adjustment.series.title) + to_text([summary(Outcome.of(adjustment))])).strip("\n")


def details(adjustment: Adjustment, stability: Stability | None) -> Iterator[Block]:
    if isinstance(adjustment.decomposition, SumOfParts):  # it has no model of its own
        yield from tramo_sections.decisions(adjustment)
        return
    yield from tramo_sections.input_parameters(adjustment.spec)
    yield from tramo_sections.decisions(adjustment)
    yield from tramo_sections.estimates(adjustment)
    yield from tramo_sections.diagnostics(adjustment)
    yield from tramo_sections.forecasts(adjustment)
    yield from tramo_sections.forecast_function(adjustment)
    if isinstance(adjustment.decomposition, SeatsDecomposition):
        yield from analysis_sections(adjustment.decomposition.analysis, adjustment)
    elif adjustment.decomposition is not None:
        yield from method_section(adjustment.decomposition)
    if stability:
        from .stability_sections import stability_sections

        yield from stability_sections(stability)


def series_tables(adjustment: Adjustment) -> Iterator[Block]:
    final, n, effects = adjustment.final, len(adjustment.series), adjustment.regarima.effects
    factor, kind = (100.0, "FACTORS (X 100)") if adjustment.log else (1.0, "COMPONENT")
    tables = [("ORIGINAL SERIES", final.original, 1.0)]
    if effects:
        tables.append(("LINEARIZED SERIES", final.linearized, 1.0))
    if adjustment.decomposition is not None:
        tables += [("FINAL SEASONALLY ADJUSTED SERIES", final.sa, 1.0), ("FINAL TREND-CYCLE", final.trend, 1.0)]
        if not np.isnan(final.benchmarked[0]):
            tables.append(("BENCHMARKED SEASONALLY ADJUSTED SERIES", final.benchmarked, 1.0))
        tables += [
            (f"FINAL SEASONAL {kind}", final.seasonal, factor),
            (f"FINAL IRREGULAR {kind}", final.irregular, factor),
        ]
        if (final.transitory[:n] != float(adjustment.log)).any():
            tables.append((f"FINAL TRANSITORY {kind}", final.transitory, factor))
        if adjustment.spec.method.cycle_source > 0 and not adjustment.is_indirect:
            tables += [(f"CYCLE {kind}", final.cycle, factor), ("LONG-TERM TREND", final.long_trend, 1.0)]
    if Effect.CALENDAR in effects:
        tables.append((f"CALENDAR {kind}", final.calendar, factor))
    for title, values, scale in tables:
        yield Heading(title)
        yield YearTable(adjustment.series, values[:n], scale)
    if isinstance(adjustment.decomposition, SeatsDecomposition):
        yield Heading("INNOVATIONS IN THE COMPONENTS")
        yield Text(f"For the last three years{', in logs' * adjustment.log}. The JSON file has them all.")
        first = max(n - 3 * adjustment.series.frequency, 0)
        for name, values in adjustment.decomposition.estimates.innovations.items():
            yield Text(name.upper())
            yield YearTable(adjustment.series, values[first:], first=first)
