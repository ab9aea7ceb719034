"""The wide tables of one input in a publication."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...methods.growth_rates import contributions, growth_rates, touches_zero
from ...reports.wide_tables import Column, csv_lines, sheets
from ...reports.workbook import workbook
from ..store.publications import PUBLICATION_COLUMNS
from .figures import InputFigures, Member

DISCREPANCY = "discrepancy"  # between an aggregate that is adjusted directly and its parts
NEGLIGIBLE_DISCREPANCY = 1e-6  # percentage points; the rounding of twelve digits leaves less
LEVEL_FORMAT, RATE_FORMAT = "#,##0.00", "0.00"  # of a workbook's cells


def tables_of(figures: InputFigures) -> dict[str, list[Column]]:
    """Return the tables by their names, in the order of a workbook's sheets."""
    members = list(figures.members.values())
    tables = {
        name: [Column(one.title, one.figures.start, one.figures.columns[name]) for one in members]
        for name in PUBLICATION_COLUMNS
    }
    tables["sa_growth"] = [column.rate("growth") for column in tables["sa"]]
    tables["sa_yoy"] = [column.rate("yoy") for column in tables["sa"]]
    tables["revisions"] = list(map(_revisions, members))
    if aggregates := [member for member in members if member.parts]:
        tables["contributions"] = [column for total in aggregates for column in _contributions(figures, total)]
    return tables


def files_of(name: str, tables: dict[str, list[Column]], suffix: str) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content. `name` is that of the input's outputs."""
    if suffix == "xlsx":
        formats = {table: LEVEL_FORMAT if table in PUBLICATION_COLUMNS else RATE_FORMAT for table in tables}
        every = (sheet for table, series in tables.items() for sheet in sheets(series, table, formats[table]))
        yield f"{name}.xlsx", workbook(every)
    else:
        yield from ((f"{name}.{table}.csv", b"".join(csv_lines(series))) for table, series in tables.items())


def _revisions(member: Member) -> Column:
    revised, (start, observed, _) = member.revisions, member.figures
    return Column(member.title, start, revised.percent if revised else np.full(observed, np.nan))


def _contributions(figures: InputFigures, total: Member) -> Iterator[Column]:
    """What the parts do not account for has a column of its own, so the columns always sum to the growth."""
    start, sa = total.figures.start, total.figures.columns["sa"]
    as_differences = touches_zero(sa)
    rest = growth_rates(sa, 1, as_differences)
    for title, part in figures.weighted_parts(total, "sa"):
        own = contributions(part, sa, 1, as_differences)
        rest = rest - np.nan_to_num(own)
        yield Column(f"{total.title}: {title}", start, own)
    unit = np.abs(sa).max() / 100 if as_differences else 1.0
    if (np.abs(rest) > NEGLIGIBLE_DISCREPANCY * unit).any():
        yield Column(f"{total.title}: {DISCREPANCY}", start, rest)
