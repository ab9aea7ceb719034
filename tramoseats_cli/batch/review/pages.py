"""The page of a review, and the document of the changes that came of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple
from urllib.parse import quote

from ...monitoring.findings import Findings
from ...reports.document import Block, Facts, Heading, Table, Text, fixed
from ...reports.pages.chart import BLUE, ORANGE, PURPLE, Chart, FigureGroup, figure_group, years
from ...reports.pages.markup import render
from ...revision.measures import revisions
from ...studies.model_review import Extreme, ModelReview
from ..outputs.summary import SummaryRow
from .sheet import ADOPT, Reviewed


class _Section(NamedTuple):
    row: Reviewed
    href: str
    level: str
    growth: str
    table: list[Block]
    figures: list[FigureGroup]


def review_page(rows: Sequence[Reviewed], name: str, release: int, time: datetime) -> str:
    """The rows must be sorted by their effect."""
    return render(
        "review.html",
        name=name,
        release=release,
        time=time,
        sections=[_section(row, row.review) for row in rows if row.review],
        to_adopt=sum(row.decision == ADOPT for row in rows),
        left_out=[row for row in rows if row.review is None],
    )


def _section(row: Reviewed, review: ModelReview) -> _Section:
    current, fresh = review.current, review.fresh
    comparison = [
        ("Model", current.model, fresh.model),
        ("Calendar", current.calendar, fresh.calendar),
        ("Outliers", current.outliers, fresh.outliers),
        ("BIC", fixed(current.bic, 4), _fresh_bic(review)),
        ("Grade", str(current.grade), str(fresh.grade)),
    ]
    level, growth = _in_words(review.level_revision, "%"), _in_words(review.growth_revision, " points")
    table = Table(("", "Current", "Identified afresh"), comparison, left=3)
    return _Section(row, "../" + quote(row.page), level, growth, [table], [_charts(review)])


def _fresh_bic(review: ModelReview) -> str:
    """A BIC in logs cannot be set against one in levels before it is brought to the same scale."""
    own = fixed(review.fresh.bic, 4)
    comparable = own if review.bic_change is None else fixed(review.current.bic + review.bic_change, 4)
    return own if comparable == own else f"{comparable} on the current model's scale, and {own} on its own"


def _in_words(extreme: Extreme, unit: str) -> str:
    return f"{extreme.value:+z.2f}{unit} in {extreme.date}" if round(extreme.value, 2) else "none"


def _charts(review: ModelReview) -> FigureGroup:
    current, fresh = review.current.sa, review.fresh.sa
    both = Chart("SA series").shadow(years(current, len(current)), current.values, ORANGE, "current")
    both.series(fresh, BLUE, "identified afresh")
    revised = revisions(current, fresh)
    unit = "%" if revised.is_relative else "% of its mean size"
    gaps = Chart(f"Revisions if the fresh model is adopted, {unit}")
    return figure_group("", [both, gaps.bars(years(fresh, len(fresh)), revised.percent, PURPLE)])


class Signed(NamedTuple):
    """A decision that was carried out."""

    file: str
    title: str
    decision: str
    note: str
    findings: Findings


def changes_document(
    head: Facts, signed: Sequence[Signed], followers: Sequence[SummaryRow], refusals: Sequence[str], release: int
) -> str:
    """`followers` have new figures without a new model: aggregates, and the series that are reconciled with them."""
    blocks = [head, *_changes(signed)]
    if followers:
        rows = [(row.title, row.file, _largest_revisions(row.findings)) for row in followers]
        blocks.append(Heading(f"Series that moved with the adopted ones: {len(rows):,}"))
        blocks.append(Table(("Series", "File", "Largest revisions"), rows, left=3))
    if refusals:
        blocks += [Heading("Rows that were refused"), *map(Text, refusals)]
    return render("document.html", title=f"The review of the models in release {release}", content=blocks)


def _changes(signed: Sequence[Signed]) -> Iterator[Block]:
    adopted, kept = [one for one in signed if one.decision == ADOPT], [one for one in signed if one.decision != ADOPT]
    yield Heading(f"Models that were adopted: {len(adopted):,}")
    if adopted:
        header = ("Series", "File", "New model", "Changes", "Largest revisions", "Note")
        yield Table(header, list(map(_adopted_row, adopted)), left=len(header))
    yield Heading(f"Models that were kept: {len(kept):,}")
    if noted := [(one.title, one.file, one.findings.model, one.note) for one in kept if one.note]:
        yield Table(("Series", "File", "Model", "Note"), noted, left=4)
    if others := [one.title for one in kept if not one.note]:
        yield Text(f"These have no note: {', '.join(others)}.")


def _adopted_row(one: Signed) -> tuple[str, ...]:
    changes = "; ".join(one.findings.changes[1:]) or "none"
    return one.title, one.file, one.findings.model, changes, _largest_revisions(one.findings), one.note


def _largest_revisions(findings: Findings) -> str:
    moved = findings.revision
    if not (moved and moved.is_noticeable):
        return "none"
    level = f"{moved.subject} {moved.sa:+z.2f}% in {moved.sa_date}"
    return f"{level}; growth {moved.growth:+z.2f} points in {moved.growth_date}"
