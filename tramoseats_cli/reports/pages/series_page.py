"""The page of an input, or of one series."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from .. import text
from ..document import Facts
from ..outcome import Outcome
from .figures import all_figures
from .markup import TAIL, Html, folded, grade_badge, link, page_head, preformatted, to_html

__all__ = ["TAIL", "head", "section", "single_page"]


def head(name: str, titles: Sequence[str]) -> str:
    links = "".join(link(title, f"#series-{number}") for number, title in enumerate(titles, 1))
    return page_head(name) + (f"<nav>{links}</nav>\n" if len(titles) > 1 else "")


def section(outcome: Outcome) -> str:
    return (
        f'<section class="series" id="series-{outcome.number}"><h2>{escape(outcome.title)}</h2>\n'
        f"{_body(outcome, True)}</section>\n"
    )


def single_page(outcome: Outcome, notes: list[tuple[str, str]], has_figures: bool, index: str) -> str:
    """With a link back to `index`, and `notes` under the summary."""
    hint = (
        '<p class="soft">Nothing here needs a look, so no figure was drawn; <code>--plots all</code> draws them.</p>\n'
    )
    body = _body(outcome, has_figures, notes) + hint * (not has_figures)
    return f"{page_head(outcome.title)}<p>{link('All series', index)}</p>\n{body}{TAIL}"


def _body(outcome: Outcome, has_figures: bool, notes: Sequence[tuple[str, str]] = ()) -> str:
    rows = [(label, _with_badge(value) if label == "Quality" else value) for label, value in text.summary(outcome).rows]
    summary, adjustment = to_html([Facts([*rows, *notes])]), outcome.adjustment
    if adjustment is None:
        return summary
    report = preformatted([*text.details(adjustment), *outcome.further_sections])
    return (
        summary
        + (all_figures(adjustment) if has_figures else "")
        + folded("The model, its diagnostics and its analysis", report)
    )


def _with_badge(quality: str) -> Html:
    grade, _, reasons = quality.partition(":")
    return Html(grade_badge(grade) + escape(reasons))
