"""The page of an input or of one series, and a series in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...adjustment import Adjustment
from .. import text
from ..document import Block
from ..outcome import Outcome
from .chart import FigureGroup
from .figures import all_figures
from .markup import render


class _View(NamedTuple):
    title: str
    facts: list[tuple[str, str]]
    figures: list[FigureGroup]
    details: list[Block]


def head(name: str, titles: Sequence[str]) -> str:
    return render("input_head.html", name=name, titles=titles)


def section(outcome: Outcome) -> str:
    return render("input_section.html", view=_view(outcome), number=outcome.number)


def tail() -> str:
    return render("input_tail.html")


def single_page(outcome: Outcome, notes: list[tuple[str, str]], has_figures: bool, index: str) -> str:
    """With a link back to `index`, and `notes` under the summary."""
    return render("series_page.html", view=_view(outcome, has_figures, notes), index=index)


def notebook_view(adjustment: Adjustment) -> str:
    return render("notebook.html", view=_view(Outcome.of(adjustment)))


def _view(outcome: Outcome, has_figures: bool = True, notes: Sequence[tuple[str, str]] = ()) -> _View:
    adjustment, facts = outcome.adjustment, [*text.summary(outcome).rows, *notes]
    if adjustment is None:
        return _View(outcome.title, facts, [], [])
    figures = all_figures(adjustment) if has_figures else []
    return _View(outcome.title, facts, figures, list(text.details(adjustment, outcome.stability)))
