"""The page of an input or of one series, and a series in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from ...adjustment import Adjustment
from .. import text
from ..advice_sections import advice_section
from ..aggregate_sections import aggregate_sections
from ..document import Block
from ..outcome import Outcome
from .chart import FigureGroup
from .charts import all_figures
from .main_charts import NO_EARLIER, Earlier, aggregate_figures, main_figures
from .markup import render
from .still import svg

Shown: TypeAlias = Literal["none", "main", "all"]  # of the figures


class _View(NamedTuple):
    """In the order of the page."""

    title: str
    facts: list[tuple[str, str]]
    blocks: list[Block]
    figures: list[FigureGroup]
    details: list[Block]


def head(name: str, titles: Sequence[str]) -> str:
    return render("input_head.html", name=name, titles=titles)


def section(outcome: Outcome) -> str:
    return render("input_section.html", view=_view(outcome), number=outcome.number)


def tail() -> str:
    return render("input_tail.html")


def single_page(
    outcome: Outcome,
    notes: list[tuple[str, str]],
    shown: Shown,
    index: str,
    earlier: Earlier = NO_EARLIER,
) -> str:
    """Return the page of one series in a batch. It links back to `index`, and has `notes` under its summary."""
    view = _view(outcome, shown, notes, earlier)
    return render("series_page.html", view=view, shown=shown, index=index)


def notebook_view(adjustment: Adjustment) -> str:
    return render("notebook.html", view=_view(Outcome.of(adjustment)), svg=svg)


def _view(
    outcome: Outcome,
    shown: Shown = "all",
    notes: Sequence[tuple[str, str]] = (),
    earlier: Earlier = NO_EARLIER,
) -> _View:
    adjustment, facts = outcome.adjustment, [*text.summary(outcome).rows, *notes]
    if adjustment is None:
        return _View(outcome.title, facts, [], [], [])
    figures = [] if shown == "none" else [main_figures(adjustment, earlier)]
    if outcome.aggregation and figures:
        figures.append(aggregate_figures(adjustment, outcome.aggregation))
    if shown == "all":
        figures += all_figures(adjustment)
    blocks = list(advice_section(outcome.advice, outcome.title)) if outcome.advice else []
    if outcome.aggregation:
        blocks += aggregate_sections(outcome.aggregation)
    return _View(outcome.title, facts, blocks, figures, list(text.details(adjustment, outcome.stability)))
