"""A report as a list of blocks, which become fixed-width text here and HTML elsewhere."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..kernels.text import fixed_rows
from ..series import Array, Series, period_names

WIDTH = 126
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
    rows: Sequence[Sequence[str]]
    left: int = 1


class Numbers(NamedTuple):
    """A run of numbers, twelve to a line."""

    label: str
    values: Array
    decimals: int = 4


class YearTable(NamedTuple):
    """Values from the series' first period on, a year to a row."""

    series: Series
    values: Array

    def layout(self) -> tuple[Array, int, int]:
        """The table, the power of ten taken out of it, and the decimals that leave seven digits."""
        s, first = self.series.frequency, self.series.start.period - 1
        table = np.full(-(-(first + len(self.values)) // s) * s, np.nan)
        table[first : first + len(self.values)] = self.values
        largest = float(np.fmax.reduce(np.abs(self.values)))
        digits = math.floor(math.log10(largest * (1 + 1e-7))) + 1 if 0 < largest < math.inf else 1
        power = 0 if -1 <= digits <= YEAR_TABLE_DIGITS else (digits - 1) // 3 * 3
        decimals = YEAR_TABLE_DIGITS - max(digits - power, 1)
        return (table / 10.0**power if power else table).reshape(-1, s), power, decimals


Block: TypeAlias = Heading | Text | Facts | Table | Numbers | YearTable


def fixed(value: float, decimals: int = 3) -> str:
    return "-" if value != value else f"{value:z.{decimals}f}"


def general(value: float, digits: int = 6) -> str:
    return "-" if value != value else f"{value:z.{digits}g}"


def to_text(blocks: Iterable[Block]) -> str:
    lines: list[str] = []
    for block in blocks:
        if isinstance(block, Heading):
            lines += ["", "", f" {block.text}", " " + "-" * len(block.text)]
        elif isinstance(block, Text):
            lines += _wrapped(" ", block.text)
        elif isinstance(block, Facts):
            width = max([len(label) for label, _ in block.rows], default=0) + 2
            for label, text in block.rows:
                lines += _wrapped(f" {label:{width}}", text)
        elif isinstance(block, Table):
            lines += _table(block)
        elif isinstance(block, Numbers):
            lines += _numbers(block)
        else:
            lines += _year_table(block)
    return "\n".join(lines) + "\n"


def _wrapped(lead: str, text: str) -> list[str]:
    lines, room = [], max(WIDTH - len(lead), 40)
    while len(text) > room and (cut := text.rfind(" ", 0, room + 1)) > 0:
        lines.append(lead + text[:cut])
        lead, text = " " * len(lead), text[cut + 1 :]
    return [*lines, (lead + text).rstrip()]


def _table(table: Table) -> list[str]:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    form = " " + "   ".join([f"%-{width}s" if i < table.left else f"%{width}s" for i, width in enumerate(widths)])
    return ["", *[(form % tuple(row)).rstrip() for row in rows]]


def _numbers(block: Numbers) -> list[str]:
    table = np.full(-(-len(block.values) // 12) * 12, np.nan)
    table[: len(block.values)] = block.values
    rows = fixed_rows(table.reshape(-1, 12), 9, block.decimals)
    return [f" {'' if i else block.label:17}{row.rstrip()}" for i, row in enumerate(rows)]


def _year_table(block: YearTable) -> list[str]:
    table, power, decimals = block.layout()
    lines = [f" X 10.0D{power}"] if power else []
    lines.append(" YEAR " + "".join([name.rjust(10) for name in period_names(block.series.frequency)]))
    rows = fixed_rows(table, 10, decimals)
    return lines + [f" {year:4d} {row.rstrip()}" for year, row in enumerate(rows, block.series.start.year)]
