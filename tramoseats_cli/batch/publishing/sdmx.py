"""NAME.sdmx.csv: the rows of an SDMX-CSV input again, with adjusted values under other codes of adjustment."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from ...errors import some_of
from ...final import Figures
from ...inputs.tables.headings import plain
from ...inputs.tables.sdmx import SdmxRows
from ...reports.table import csv_number


class Code(NamedTuple):
    code: str
    name: str


class CodeList(NamedTuple):
    unadjusted: Code
    calendar: Code
    seasonal: Code
    both: Code


CROSS_DOMAIN = CodeList(  # SDMX's own list, CL_SEASONAL_ADJUST
    Code("N", "Neither seasonally adjusted nor calendar adjusted data"),
    Code("W", "Calendar adjusted data, not seasonally adjusted"),
    Code("S", "Seasonally adjusted data, not calendar adjusted"),
    Code("Y", "Calendar and seasonally adjusted data"),
)
EUROSTAT = CodeList(
    Code("NSA", "Unadjusted data (i.e. neither seasonally adjusted nor calendar adjusted data)"),
    Code("CA", "Calendar adjusted data, not seasonally adjusted data"),
    Code("SA", "Seasonally adjusted data, not calendar adjusted data"),
    Code("SCA", "Seasonally and calendar adjusted data"),
)
NEW_DIMENSION, NEW_CONFIDENTIALITY = "ADJUSTMENT", "CONF_STATUS"  # for an input that lacks such a column
FREE = ("", "F")  # the codes of confidentiality that restrict nothing
ACTION, REPLACE = ("ACTION", 0), "R"  # the action of all rows, if the input has several
# These patterns are for headings as `plain` gives them.
_ADJUSTMENT = re.compile(r"(?!price)(.* )?(adj|adjust|adjusted|adjustment)")
_CONFIDENTIALITY = re.compile(r"(obs )?conf(identiality)?( status)?")
_OBSERVATION_FLAG = re.compile(r"(obs )?flags?")
_KEY = re.compile(r"((series|obs|ts) )?key")
_LETTER_C = re.compile(r"[a-z]{0,2}c[a-z]{0,2}", re.IGNORECASE)  # among Eurostat's flags it means confidential
_FORMULA = re.compile(r"=|[-+@].*[(|!]", re.DOTALL)  # a code may start with the last three signs too

# Rows of the file, as the cells of each column. A column goes by its heading, and by how many before it have the same.
Block: TypeAlias = dict[tuple[str, int], list[str]]


class SdmxSeries(NamedTuple):
    title: str
    rows: SdmxRows  # as they came with the figures
    latest: SdmxRows | None  # as they came last, which may be with a delivery that is held or was taken back
    figures: Figures
    has_calendar: bool


class SdmxFile:
    """Give it the series of one input, and then take its `content` and its `warnings`."""

    def __init__(self, series: Sequence[SdmxSeries]) -> None:
        self._blocks: list[Block] = []
        self._keys: set[tuple[str, ...]] = set()
        self._left_out: list[str] = []
        self.confidential: list[str] = []  # the titles of the series that have such a value
        self._has_new_dimension = False
        # An unadjusted series goes before a calendar-adjusted one that would get the same key.
        pairs = [(one, _Dimension.of(one.rows)) for one in series]
        for one, dimension in sorted(pairs, key=lambda pair: not pair[1].is_unadjusted):
            self._add(one, dimension)

    def _add(self, series: SdmxSeries, dimension: _Dimension) -> None:
        rows, versions = series.rows, dimension.versions(series.has_calendar)
        own = _restrictions(rows)
        later = {one: flag for one, flag in _restrictions(series.latest or rows).items() if one not in own}
        if own or later:
            self.confidential.append(series.title)
        ordinals, columns = _observations(series)
        key = tuple(cells[0] for cells in dimension.recoded(columns, dimension.codes.both)[: rows.time_column])
        if not versions or (key in self._keys and not dimension.is_unadjusted):
            self._left_out.append(series.title)
            return
        self._keys.add(key)
        self._has_new_dimension |= dimension.column is None
        for name, code in versions:
            adjusted = list(columns)
            adjusted[rows.value_column] = _values(series, name, ordinals, columns[rows.value_column])
            block = dict(zip(_numbered(dimension.headings), dimension.recoded(adjusted, code), strict=True))
            _restrict(block, ordinals, later)
            self._blocks.append(block)

    @property
    def content(self) -> bytes:
        """It is empty if no series can be written. The separator is a comma, whatever the input's was."""
        if not self._blocks:
            return b""
        headings = list(dict.fromkeys(heading for block in self._blocks for heading in block))
        has_mixed_actions = len({cell for block in self._blocks for cell in block.get(ACTION, ())}) > 1
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(_as_texts([name for name, _ in headings]))
        for block in self._blocks:
            count = len(next(iter(block.values())))
            columns = block | {ACTION: [REPLACE] * count} if has_mixed_actions else block
            writer.writerows(zip(*[_as_texts(columns.get(one, [""] * count)) for one in headings], strict=True))
        return text.getvalue().encode("utf-8", "replace")

    @property
    def warnings(self) -> Iterator[str]:
        if self._left_out:
            reason = "which were delivered as adjusted, or under a code that tsadj does not know"
            yield f"the SDMX file lacks these series, {reason}: {some_of(self._left_out)}"
        if self._has_new_dimension:
            yield f"the input has no dimension of adjustment, so the SDMX file has a new column {NEW_DIMENSION}"


class _Dimension(NamedTuple):
    """The dimension of adjustment in the rows of one series."""

    rows: SdmxRows
    column: int | None  # None if the input has no such dimension
    codes: CodeList
    delivered: Code | None  # None for a code that is not known

    @classmethod
    def of(cls, rows: SdmxRows) -> _Dimension:
        columns = _columns(rows, _ADJUSTMENT)
        if not columns:
            return cls(rows, None, CROSS_DOMAIN, CROSS_DOMAIN.unadjusted)
        for column, codes in product(columns, (CROSS_DOMAIN, EUROSTAT)):
            (cell,) = rows.cells(column, [0])
            for code in codes:
                if cell == code.name or _code(cell) == code.code:
                    return cls(rows, column, codes, code)
        return cls(rows, columns[0], CROSS_DOMAIN, None)

    @property
    def is_unadjusted(self) -> bool:
        return self.delivered == self.codes.unadjusted

    def versions(self, has_calendar: bool) -> list[tuple[str, Code]]:
        """Return the columns of the figures to write, each with its code."""
        codes = self.codes
        if self.is_unadjusted:
            return [("sa", codes.both if has_calendar else codes.seasonal), ("calendar_adjusted", codes.calendar)]
        return [("sa", codes.both)] if self.delivered == codes.calendar else []

    @property
    def headings(self) -> list[str]:
        names, time = list(self.rows.headings), self.rows.time_column
        return [*names[:time], NEW_DIMENSION, *names[time:]] if self.column is None else names

    def recoded(self, columns: list[list[str]], new: Code) -> list[list[str]]:
        """Return the columns under another code: in the dimension, in a column of its names, and in the keys."""
        columns, at, old, count = list(columns), self.column, self.delivered, len(columns[0])
        if at is None or old is None:
            columns.insert(self.rows.time_column, [new.code] * count)
            return columns
        earlier = sum(_code(cells[0]) == old.code for cells in columns[:at])
        for key in _columns(self.rows, _KEY):
            columns[key] = [_with_part(cell, old.code, earlier, new.code) for cell in columns[key]]
        forms = {old.code: new.code, old.name: new.name}
        columns[at] = [forms.get(columns[at][0], f"{new.code}: {new.name}")] * count
        has_names = at + 1 < len(columns) and columns[at + 1][0] == old.name
        if has_names or at + 1 in _columns(self.rows, _ADJUSTMENT):
            columns[at + 1] = [new.name] * count
        return columns


def _observations(series: SdmxSeries) -> tuple[list[int], list[list[str]]]:
    """Return the periods to write in their order, and their cells in each column.

    A value outside the adjusted sample is left out.
    """
    rows, first = series.rows, series.figures.start.ordinal()
    wanted = {*range(first, first + series.figures.observed), *rows.missing}
    numbers = sorted((at for at, one in enumerate(rows.ordinals) if one in wanted), key=rows.ordinals.__getitem__)
    return [rows.ordinals[at] for at in numbers], [rows.cells(at, numbers) for at in range(len(rows.headings))]


def _restrictions(rows: SdmxRows) -> dict[int, tuple[str, str]]:
    """Return the periods that are confidential, each with a heading and a cell that say so."""
    found, every = dict[int, tuple[str, str]](), range(len(rows.ordinals))
    confidentiality = _columns(rows, _CONFIDENTIALITY)[:1]  # a column of the codes' names may follow
    for at, heading in enumerate(rows.headings):
        cells = zip(rows.ordinals, rows.cells(at, every), strict=True)
        if at == rows.value_column:
            found |= {one: (NEW_CONFIDENTIALITY, "C") for one, cell in cells if _LETTER_C.fullmatch(cell.strip(":() "))}
        elif _OBSERVATION_FLAG.fullmatch(plain(heading)):
            found |= {one: (heading, cell) for one, cell in cells if _LETTER_C.fullmatch(_code(cell))}
        elif at in confidentiality:
            found |= {one: (heading, cell) for one, cell in cells if _code(cell) not in FREE}
    return found


def _restrict(block: Block, ordinals: list[int], restrictions: dict[int, tuple[str, str]]) -> None:
    """Put these flags of confidentiality into the rows, in a new column if need be."""
    for at, ordinal in enumerate(ordinals):
        if ordinal in restrictions:
            heading, cell = restrictions[ordinal]
            block.setdefault((heading, 0), [""] * len(ordinals))[at] = cell


def _values(series: SdmxSeries, column: str, ordinals: list[int], marks: list[str]) -> list[str]:
    """A value keeps the flag in its cell. A missing one stays so, since an estimate could disclose it."""
    values, first = series.figures.columns[column].tolist(), series.figures.start.ordinal()
    missing = set(series.rows.missing)
    return [
        mark if ordinal in missing else f"{csv_number(values[ordinal - first])} {mark}".strip()
        for ordinal, mark in zip(ordinals, marks, strict=True)
    ]


def _with_part(key: str, old: str, earlier: int, new: str) -> str:
    """Replace the dimension's part of a key. So many `earlier` dimensions have the same code, and their parts stay."""
    parts = key.split(".")
    if places := [at for at, part in enumerate(parts) if part == old]:
        parts[places[min(earlier, len(places) - 1)]] = new
    return ".".join(parts)


def _columns(rows: SdmxRows, meaning: re.Pattern[str]) -> list[int]:
    return [at for at, heading in enumerate(rows.headings) if meaning.fullmatch(plain(heading))]


def _code(cell: str) -> str:
    """A cell may have the code's name after a colon."""
    return cell.partition(":")[0]


def _numbered(headings: Sequence[str]) -> list[tuple[str, int]]:
    return [(heading, headings[:at].count(heading)) for at, heading in enumerate(headings)]


def _as_texts(cells: list[str]) -> list[str]:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    guarded = {cell: f"'{cell}" for cell in set(cells) if _FORMULA.match(cell)}
    return [guarded.get(cell, cell) for cell in cells] if guarded else cells
