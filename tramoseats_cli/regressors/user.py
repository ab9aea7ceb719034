"""The variables that the user supplies: `$REG` namelists, ramps and fixed outliers."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from ..arima.polynomial import ONE, differences, product
from ..dates import FREQUENCY_NAMES, Period, read_date
from ..errors import ModelError, SpecError
from ..journal import Journal
from ..kernels.polynomials import linear_filter
from ..series import Array, Series
from ..spec import Spec
from ..spec.regression import OUTLIER_TYPES, UserVariables
from .outliers import Outlier
from .variable import Effect, Kind, Variable

REGEFF = (
    Effect.SEPARATE,
    Effect.TREND,
    Effect.SEASONAL,
    Effect.IRREGULAR,
    Effect.ADJUSTED,
    Effect.TRANSITORY,
    Effect.CALENDAR,
    Effect.TREND,
)


@dataclass
class Supplied:
    offset: int  # periods from the one that the user counts as 1 to the first of the sample
    variables: list[Variable] = field(default_factory=list)
    outliers: list[Outlier] = field(default_factory=list)
    holiday_counts: list[Array] = field(default_factory=list)


def supplied_variables(series: Series, offset: int, horizon: int, spec: Spec, journal: Journal) -> Supplied:
    """`series` is the sample in use, which starts `offset` periods after the period that the user counts from."""
    result, length = Supplied(offset), len(series) + horizon

    def locate(where: int | Period, parameter: str = "$REG") -> int:
        return series.position(where, parameter) if isinstance(where, Period) else where - 1 - offset

    wanted = [Outlier(locate(outlier.date, "OUTLIERS"), outlier.kind) for outlier in spec.regression.outliers]
    for block in spec.regressors:
        wanted += [Outlier(locate(where), kind) for where, kind in block.outliers]
        if block.form == 0:
            runs = [(locate(where) + offset, count) for where, count in block.runs]
            columns = [_intervention(block, runs, offset + length, series.frequency)[offset:]]
        else:
            columns = [_covering(block, column, series, offset, length) for column in block.columns]
        if block.form == -2:
            result.holiday_counts += columns
            continue
        for index, values in enumerate(columns):
            name = _name(block, index, [variable.name for variable in result.variables])
            result.variables.append(Variable(name, Kind.USER, REGEFF[block.effect], values, block.effect in (2, 6)))
    for ramp in spec.regression.ramps:
        first, last = locate(ramp.first, "RAMPS"), locate(ramp.last, "RAMPS")
        if first >= last:
            raise SpecError(f"RAMPS: '{ramp}' does not end in a later period than it starts", parameter="RAMPS")
        values = np.clip((np.arange(length) - first) / (last - first), 0, 1)
        result.variables.append(
            Variable(f"Ramp {series.label(first)} {series.label(last)}", Kind.RAMP, Effect.TREND, values)
        )
    result.outliers = _usable(wanted, series, journal)
    return result


def fixed_coefficients(frequency: int, spec: Spec) -> dict[str, float]:
    """BETA's, by the variables' names. The dates in the name of an outlier or a ramp may be written in any way."""
    fixed = {}
    for name, coefficient in spec.regression.fixed:
        kind, *words = name.split(" ")
        if kind in (*OUTLIER_TYPES, "Ramp") and words and all(map(read_date, words)):
            with contextlib.suppress(ValueError):  # the name then matches no variable, which is reported
                name = " ".join([kind, *[Period.parse(word).at_frequency(frequency).label() for word in words]])
        fixed[name] = coefficient
    return fixed


def _usable(wanted: list[Outlier], series: Series, journal: Journal) -> list[Outlier]:
    kept: dict[tuple[int, str], Outlier] = {}
    for outlier in wanted:
        name = f"{outlier.kind} {series.label(outlier.position)}"
        if not 0 <= outlier.position < len(series):
            sample = f"{series.label(0)} to {series.label(len(series) - 1)}"
            journal.warn(f"The outlier {name} is outside the sample ({sample}) and is left out.")
        elif outlier.kind == "SO" and series.frequency == 1:
            journal.warn(f"The outlier {name} is left out: annual data have no seasons.")
        elif (outlier.position, outlier.kind) in kept:
            journal.warn(f"The outlier {name} is given twice and is used once.")
        else:
            kept[outlier.position, outlier.kind] = outlier
    return sorted(kept.values())


def _intervention(block: UserVariables, runs: list[tuple[int, int]], length: int, frequency: int) -> Array:
    values = np.zeros(length)
    for first, count in runs:
        values[max(first, 0) : max(first + count, 0)] = 1.0
    seasonal = np.array([1.0] + [0.0] * (frequency - 1) + [-block.seasonal_decay])
    unit_roots = differences(block.integrated, block.integrated, frequency)
    return linear_filter(ONE, product([np.array([1.0, -block.decay]), seasonal, unit_roots]), values)


def _covering(block: UserVariables, column: tuple[float, ...], series: Series, offset: int, length: int) -> Array:
    source = f"The regressor file {block.file}" if block.file else "A regressor given by IUSER=1"
    if block.start is not None:
        return _by_date(source, block.start, column, series, length)
    if len(column) < offset + length:
        raise ModelError(
            f"{source} has {len(column)} rows and ends in "
            f"{series.label(len(column) - offset - 1)}, but the series and its "
            f"{length - len(series)} forecasts need {offset + length}, up to {series.label(length - 1)}. "
            "Extend it (and ILONG), or lower NPRED."
        )
    return np.array(column[offset : offset + length])


def _by_date(source: str, start: Period, column: tuple[float, ...], series: Series, length: int) -> Array:
    if start.frequency not in (None, series.frequency):
        raise ModelError(
            f"{source} is {FREQUENCY_NAMES[start.frequency]}, but the series is {FREQUENCY_NAMES[series.frequency]}"
        )
    first = series.position(start, "$REG")
    if first > 0 or first + len(column) < length:
        remedy = "Extend it, or set FIRSTOBS" if first > 0 else "Extend it, or lower NPRED"
        raise ModelError(
            f"{source} runs from {series.label(first)} to {series.label(first + len(column) - 1)}, but the series and "
            f"its {length - len(series)} forecasts need {series.label(0)} to {series.label(length - 1)}. {remedy}."
        )
    return np.array(column[-first : length - first])


def _name(block: UserVariables, index: int, taken: list[str]) -> str:
    if index < len(block.names):
        name = block.names[index]
    elif block.file:
        name = PurePath(block.file.replace("\\", "/")).stem + (f"[{index + 1}]" if block.count > 1 else "")
    else:
        name = f"Reg {len(taken) + 1}"
    name = name.replace(",", " ").strip()[:40]  # BETA separates names by commas
    return f"{name} ({len(taken) + 1})" if name in taken else name
