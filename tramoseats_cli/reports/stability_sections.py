"""The report's sections on the revision history and the sliding spans."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..studies.stability import UNSTABLE_PERCENT, RevisionHistory, SlidingSpans, Stability
from .document import Block, Columns, Facts, Heading, Text

UNDEFINED = Text("Undefined: the series is too short, or too few of its samples could be adjusted.")


def stability_sections(stability: Stability) -> Iterator[Block]:
    if "revision_history" in stability.asked:
        yield Heading("REVISION HISTORY")
        yield from _history(stability.history) if stability.history else [UNDEFINED]
    if "sliding_spans" in stability.asked:
        yield Heading("SLIDING SPANS")
        yield _spans(stability.spans) if stability.spans else UNDEFINED


def _history(history: RevisionHistory) -> Iterator[Block]:
    yield Text(
        f"The SA series was revised by {history.mean_size:.3f}% on average, "
        f"and its growth by {history.mean_growth_size:.3f} points."
    )
    columns = [
        ("CONCURRENT", np.array(history.concurrent), 7),
        ("LATEST", np.array(history.latest), 7),
        ("REVISION %", np.array(history.revisions), 3),
        ("OF GROWTH", np.array(history.growth_revisions), 3),
    ]
    yield Columns("DATE", history.dates, columns)


def _spans(spans: SlidingSpans) -> Facts:
    beyond = f"of the dates differ by more than {UNSTABLE_PERCENT:g}% between spans; at most by"
    return Facts(
        [
            ("Spans", ", ".join(spans.spans)),
            ("Seasonal", f"{spans.unstable_seasonal:.1%} {beyond} {spans.largest_seasonal:.2f}%"),
            ("Growth", f"{spans.unstable_growth:.1%} {beyond} {spans.largest_growth:.2f} points"),
        ]
    )
