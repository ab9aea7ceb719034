"""A report as a list of blocks, which become fixed-width text here and HTML elsewhere."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

from ..kernels.text import aligned_cells, fixed_columns, fixed_rows, labelled_lines, layout
from ..series import Array, Series, period_names

WIDTH = 126
COLUMN_WIDTH = 13
YEAR_TABLE_DIGITS = 7


class Heading(NamedTuple):
    text: str


class Text(NamedTuple):
    text: str


class Facts(NamedTuple):
    """Labelled lines."""

    rows: list[tuple[str, str]]


class Table(NamedTuple):
    """The first `left` columns are aligned left, and the rest right."""

    header: Sequence[str]
    rows: Sequence[tuple[str, ...]]
    left: int = 1


class Columns(NamedTuple):
    """A table of numbers beside a column of labels. Each column is (title, values, significant digits)."""

    label: str
    labels: Sequence[str]
    columns: list[tuple[str, Array, int]]

    def cells(self) -> tuple[list[str], list[str]]:
        """The titles, and the rows as fields of COLUMN_WIDTH."""
        rows, powers = fixed_columns([column[1:] for column in self.columns], COLUMN_WIDTH)
        return [
            f"{column[0]} /1E{power}" if power else column[0]
            for column, power in zip(self.columns, powers, strict=True)
        ], rows


class Numbers(NamedTuple):
    """A run of numbers, twelve to a line."""

    label: str
    values: Array
    decimals: int = 4


class YearTable(NamedTuple):
    """Values from the period `first` of the series on, times `scale`, a year to a row."""

    series: Series
    values: Array
    scale: float = 1.0
    first: int = 0


Block: TypeAlias = Heading | Text | Facts | Table | Columns | Numbers | YearTable


def fixed(value: float, decimals: int = 3) -> str:
    return "-" if value != value else f"{value:z.{decimals}f}"


def general(value: float, digits: int = 6) -> str:
    return "-" if value != value else f"{value:z.{digits}g}"


def counted(values: Iterable[str], most: int) -> str:
    """List the commonest values with their counts, as in "logs (12), levels (3)". The rest are counted together."""
    counts = Counter(values).most_common()
    parts = [f"{value} ({count:,})" for value, count in counts[:most]]
    if others := sum(count for _, count in counts[most:]):
        parts.append(f"others ({others:,})")
    return ", ".join(parts)


def to_text(blocks: Iterable[Block]) -> str:
    return "".join([_RENDERERS[type(block)](block) for block in blocks])


def _heading(block: Heading) -> str:
    return f"\n\n {block.text}\n {'-' * len(block.text)}\n"


def _text(block: Text) -> str:
    return _wrapped(" ", block.text) if block.text else "\n"


def _facts(block: Facts) -> str:
    width = max([len(label) for label, _ in block.rows], default=0) + 2
    return "".join([_wrapped(" " + label.ljust(width), text) for label, text in block.rows])


def _wrapped(lead: str, text: str) -> str:
    done, room = "", max(WIDTH - len(lead), 40)
    while len(text) > room and (cut := text.rfind(" ", 0, room + 1)) > 0:
        done, lead, text = f"{done}{lead}{text[:cut]}\n", " " * len(lead), text[cut + 1 :]
    return f"{done}{lead}{text}\n"


def _table(table: Table) -> str:
    return "\n" + aligned_cells([tuple(table.header), *table.rows], table.left)


def _columns(block: Columns) -> str:
    titles, rows = block.cells()
    header = "".join([f" {title}".rjust(COLUMN_WIDTH) for title in titles])
    return "\n" + labelled_lines(_padded(block.label, *block.labels), [header, *rows])


@lru_cache(maxsize=16)
def _padded(*labels: str) -> list[str]:
    width = max(map(len, labels))
    return [f" {label:{width}}" for label in labels]


def _numbers(block: Numbers) -> str:
    return f" {block.label:17}" + f"\n{'':18}".join(fixed_rows(block.values, 12, 0, 9, block.decimals, 1.0)) + "\n"


def _year_table(block: YearTable) -> str:
    (year, period), s = block.series.date(block.first), block.series.frequency
    power, decimals = layout(block.values if block.scale == 1 else block.values * block.scale, YEAR_TABLE_DIGITS)
    rows = fixed_rows(block.values, s, period - 1, 10, min(decimals, 6), block.scale / 10.0**power)
    head = f" X 10.0D{power}\n{_year_header(s)}" if power else _year_header(s)
    return head + labelled_lines(_year_labels(year, len(rows)), rows)


@cache
def _year_header(frequency: int) -> str:
    return " YEAR " + "".join([name.rjust(10) for name in period_names(frequency)]) + "\n"


@lru_cache(maxsize=16)
def _year_labels(first: int, count: int) -> list[str]:
    return [f" {year:4d} " for year in range(first, first + count)]


_RENDERERS: dict[type, Callable[[Any], str]] = {
    Heading: _heading,
    Text: _text,
    Facts: _facts,
    Table: _table,
    Columns: _columns,
    Numbers: _numbers,
    YearTable: _year_table,
}
