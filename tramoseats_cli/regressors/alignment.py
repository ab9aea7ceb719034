"""A `$REG` variable's data, laid over the sample and its forecasts."""

from __future__ import annotations

import numpy as np

from ..dates import FREQUENCY_NAMES
from ..errors import ModelError
from ..journal import Journal
from ..series import Array, Series
from ..spec.regression import UserVariables

UP_TO_THE_END = 2  # as PAD


def aligned_columns(block: UserVariables, series: Series, offset: int, length: int, journal: Journal) -> list[Array]:
    """`length` values of each. Rows without dates count from `offset` periods before the sample."""
    if not block.columns:
        return []
    source = f"The regressor file {block.file}" if block.file else "A regressor given by IUSER=1"
    first = _first_position(source, block, series, offset) + block.lag
    if block.lag:
        source += f", at LAG={block.lag},"
    columns = []
    for column in block.columns:
        before, after = max(first, 0), max(length - first - len(column), 0)
        if (before or after) and not block.pad:
            raise ModelError(f"{source} {_shortfall(block, series, first, len(column), length)}")
        if block.pad == UP_TO_THE_END and first + len(column) < len(series):
            end, last = series.label(first + len(column) - 1), series.label(len(series) - 1)
            raise ModelError(f"{source} ends in {end}, and the series in {last}. Extend it; PAD=1 would count it as 0.")
        if before or after:
            sides = [f"before {series.label(first)}"] if before else []
            sides += [f"from {series.label(first + len(column))} on"] if after else []
            journal.warn(f"{source} has no values {' and '.join(sides)}; PAD={block.pad} counts them as 0.")
            column = (0.0,) * before + column + (0.0,) * after
        columns.append(np.array(column[before - first : before - first + length]))
    return columns


def _first_position(source: str, block: UserVariables, series: Series, offset: int) -> int:
    if block.start is None:
        return -offset
    if block.start.frequency not in (None, series.frequency):
        theirs, ours = FREQUENCY_NAMES[block.start.frequency], FREQUENCY_NAMES[series.frequency]
        raise ModelError(f"{source} is {theirs}, but the series is {ours}")
    return series.position(block.start, "$REG")


def _shortfall(block: UserVariables, series: Series, first: int, rows: int, length: int) -> str:
    end, needed = series.label(first + rows - 1), series.label(length - 1)
    whole = f"the series and its {length - len(series)} forecasts"
    if block.start is None and first <= 0:
        remedy = "Extend it (and ILONG), or lower NPRED."
        return f"has {rows} rows and ends in {end}, but {whole} need {length - first}, up to {needed}. {remedy}"
    remedy = "Extend it, or set FIRSTOBS." if first > 0 else "Extend it, or lower NPRED."
    if block.lag:
        remedy += " PAD=1 would count it as 0 there."
    return f"runs from {series.label(first)} to {end}, but {whole} need {series.label(0)} to {needed}. {remedy}"
