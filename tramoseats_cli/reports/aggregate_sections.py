"""An aggregate in the report and in the JSON file: its parts, and its direct against its indirect adjustment."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..aggregates.aggregation import Aggregation
from ..aggregates.comparison import Discrepancy, Measures
from ..aggregates.structure import Aggregate
from ..diagnostics.quality import Check
from .document import Block, Facts, Heading, Table, Text

MOST_PARTS, MOST_MOVES = 8, 10
APPROACHES = {
    "INDIRECT": "indirect, as the sum of the adjusted parts",
    "DIRECT": "direct, as the adjusted sum",
    "RECONCILED": "direct, with the parts' `benchmarked` made to add up to its own",
}


def aggregate_rows(aggregation: Aggregation) -> list[tuple[str, str]]:
    """For the summary."""
    aggregate, whole = aggregation.aggregate, aggregation.comparison.spans[0]
    gaps = (
        f"they differ by {whole.level_gap.mean:.2f}% on average, "
        f"and in the sign of growth in {whole.opposite_signs:.0f}% of the periods"
    )
    return [
        ("Aggregate", f"{formula(aggregate, MOST_PARTS)}; {APPROACHES[aggregate.approach]}"),
        ("Two ways", f"direct and indirect: {gaps}"),
    ]


def formula(aggregate: Aggregate, most: int | None = None) -> str:
    """Of its first `most` parts, or of all."""
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.12g} x '}{part}"
        for part, weight in zip(aggregate.parts[:most], aggregate.weights, strict=False)
    ]
    others = len(aggregate.parts) - len(terms)
    return " ".join(terms).removeprefix("+ ") + f" and {others} more" * bool(others)


def aggregate_sections(aggregation: Aggregation) -> Iterator[Block]:
    aggregate, comparison, moves = aggregation
    yield Heading("DIRECT AGAINST INDIRECT ADJUSTMENT")
    if len(aggregate.parts) > MOST_PARTS:
        yield Facts([("Parts", formula(aggregate))])
    columns = [_measures(span) for span in comparison.spans]
    rows = [(name, *[column[name] for column in columns]) for name in columns[0]]
    yield Table(("DIRECT LESS INDIRECT", *[f"{span.first} TO {span.last}" for span in comparison.spans]), rows)
    rows = [(direct.name, _verdict(direct), _verdict(indirect)) for direct, indirect in comparison.checks]
    yield Table(("WHAT IS LEFT, WITH ITS P-VALUE OR SHARE", "DIRECT", "INDIRECT"), rows)
    if moves:
        yield Heading("RECONCILIATION")
        yield Text(f"The largest correction of each part, for the {min(len(moves), MOST_MOVES)} that move most.")
        rows = [(part, f"{move.share:+z.2%}", move.date) for part, move in moves[:MOST_MOVES]]
        yield Table(("PART", "BENCHMARKED LESS SA", "DATE"), rows)


def _measures(span: Measures) -> dict[str, str]:
    return {
        "Gap in level, mean size, %": f"{span.level_gap.mean:.3f}",
        "Gap in level, largest, %": _largest(span.level_gap),
        "Gap in growth, mean size, points": f"{span.growth_gap.mean:.3f}",
        "Gap in growth, largest, points": _largest(span.growth_gap),
        "Periods with growth of opposite signs, %": f"{span.opposite_signs:.1f}",
        "Roughness (RMS of growth), direct, %": f"{span.roughness.direct:.3f}",
        "Roughness (RMS of growth), indirect, %": f"{span.roughness.indirect:.3f}",
    }


def _largest(gap: Discrepancy) -> str:
    return f"{gap.largest:+z.3f} in {gap.date}"


def _verdict(check: Check) -> str:
    return f"{check.grade}, {check.printed_value}"


def aggregate_record(aggregation: Aggregation) -> dict[str, Any]:
    aggregate, comparison, moves = aggregation
    return {
        **aggregate._asdict(),
        "comparison": [
            {name: value._asdict() if isinstance(value, tuple) else value for name, value in span._asdict().items()}  # type: ignore[attr-defined]
            for span in comparison.spans
        ],
        "checks": [
            {
                "name": direct.name,
                "direct": {"grade": str(direct.grade), "value": direct.value},
                "indirect": {"grade": str(indirect.grade), "value": indirect.value},
            }
            for direct, indirect in comparison.checks
        ],
        "corrections": [{"part": part, "percent": 100 * move.share, "date": move.date} for part, move in moves],
    }
