"""The revision history and the sliding spans, as additions to a series' report and record."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..series import Series
from ..studies.stability import UNSTABLE_PERCENT, revision_history, sliding_spans
from .document import Block, Columns, Facts, Heading, Text
from .outcome import Outcome

TOO_SHORT = Text("Undefined: the series is too short.")


def with_studies(outcome: Outcome, series: Series, studies: Collection[str]) -> Outcome:
    """`studies` holds any of "revision_history" and "sliding_spans"."""
    adjustment = outcome.adjustment
    if adjustment is None or adjustment.decomposition is None:
        return outcome
    sections: list[Block] = []
    record: dict[str, object] = dict.fromkeys(studies)
    if "revision_history" in studies:
        sections += [Heading("REVISION HISTORY"), TOO_SHORT]
        if history := revision_history(series, adjustment):
            sizes = {"mean_size": history.mean_size, "mean_growth_size": history.mean_growth_size}
            record["revision_history"] = history._asdict() | sizes
            titles = (("CONCURRENT", 7), ("LATEST", 7), ("REVISION %", 3), ("OF GROWTH", 3))
            sections[-1:] = [
                Text(
                    f"The SA series was revised by {history.mean_size:.3f}% on "
                    f"average, and its growth by {history.mean_growth_size:.3f} points."
                ),
                Columns(
                    "DATE",
                    history.dates,
                    [(title, np.array(v), digits) for (title, digits), v in zip(titles, history[1:], strict=True)],
                ),
            ]
    if "sliding_spans" in studies:
        sections += [Heading("SLIDING SPANS"), TOO_SHORT]
        if spans := sliding_spans(series, adjustment):
            record["sliding_spans"] = spans._asdict()
            beyond = f"of the dates differ by more than {UNSTABLE_PERCENT:g}% between spans; at most by"
            sections[-1] = Facts(
                [
                    ("Spans", ", ".join(spans.spans)),
                    ("Seasonal", f"{spans.unstable_seasonal:.1%} {beyond} {spans.largest_seasonal:.2f}%"),
                    ("Growth", f"{spans.unstable_growth:.1%} {beyond} {spans.largest_growth:.2f} points"),
                ]
            )
    return replace(outcome, further_sections=sections, further_record=outcome.further_record | record)
