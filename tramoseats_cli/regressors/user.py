"""The variables that the user supplies: `$REG` namelists, ramps and fixed outliers."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from ..arima.polynomial import ONE, differences, product
from ..dates import Edge, Period, read_date
from ..errors import SpecError
from ..journal import Journal
from ..kernels.polynomials import linear_filter
from ..series import Array, Series
from ..spec import Spec
from ..spec.regression import OUTLIER_TYPES, UserVariables
from .alignment import aligned_columns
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
    Effect.UNDEFINED,
)


@dataclass
class Supplied:
    offset: int  # periods from the one that the user counts as 1 to the first of the sample
    variables: list[Variable] = field(default_factory=list)
    tested: list[Variable] = field(default_factory=list)  # the trading-day variables with TEST
    outliers: list[Outlier] = field(default_factory=list)
    holiday_counts: list[Array] = field(default_factory=list)


def supplied_variables(series: Series, offset: int, horizon: int, spec: Spec, journal: Journal) -> Supplied:
    """`series` is the sample in use, which starts `offset` periods after the period that the user counts from."""
    result, length = Supplied(offset), len(series) + horizon
    names: list[str] = []

    def locate(where: int | Period, parameter: str = "$REG") -> int:
        return series.position(where, parameter) if isinstance(where, Period) else where - 1 - offset

    wanted = [Outlier(locate(outlier.date, "OUTLIERS"), outlier.kind) for outlier in spec.regression.outliers]
    for block in spec.regressors:
        wanted += [Outlier(locate(where), kind) for where, kind in block.outliers]
        if block.form == 0:
            runs = [(locate(where) + offset, count) for where, count in block.runs]
            columns = [_lagged_intervention(block, runs, offset + length, series.frequency)[offset:]]
        else:
            columns = aligned_columns(block, series, offset, length, journal)
        if block.form == -2:
            result.holiday_counts += columns
            continue
        kind, variables = (Kind.USER_DAYS, result.tested) if block.test else (Kind.USER, result.variables)
        for index, values in enumerate(columns):
            names.append(_name(block, index, names))
            variables.append(Variable(names[-1], kind, REGEFF[block.effect], values, block.is_centred))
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


def barred_outliers(series: Series, spec: Spec) -> set[Outlier]:
    """Return the outliers within the series that NOOUTLIERS rules out."""
    barred = set()
    for kind, first, last in spec.regression.bars:
        start = max(series.position(first, "NOOUTLIERS", Edge.FIRST), 0)
        stop = min(series.position(last, "NOOUTLIERS", Edge.LAST) + 1, len(series))
        kinds = (kind,) if kind else OUTLIER_TYPES
        barred |= {Outlier(position, one) for position in range(start, stop) for one in kinds}
    return barred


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
            journal.warn_unheeded(f"The outlier {name} is outside the sample ({sample}) and is left out.")
        elif outlier.kind == "SO" and series.frequency == 1:
            journal.warn_unheeded(f"The outlier {name} is left out: annual data have no seasons.")
        elif (outlier.position, outlier.kind) in kept:
            journal.warn(f"The outlier {name} is given twice and is used once.")
        else:
            kept[outlier.position, outlier.kind] = outlier
    return sorted(kept.values())


def _lagged_intervention(block: UserVariables, runs: list[tuple[int, int]], length: int, frequency: int) -> Array:
    delay, lead = max(block.lag, 0), max(-block.lag, 0)
    values = _intervention(block, runs, length + lead, frequency)
    return np.concatenate([np.zeros(delay), values[lead:]])[:length]


def _intervention(block: UserVariables, runs: list[tuple[int, int]], length: int, frequency: int) -> Array:
    values = np.zeros(length)
    for first, count in runs:
        values[max(first, 0) : max(first + count, 0)] = 1.0
    seasonal = np.array([1.0] + [0.0] * (frequency - 1) + [-block.seasonal_decay])
    unit_roots = differences(block.integrated, block.integrated, frequency)
    return linear_filter(ONE, product([np.array([1.0, -block.decay]), seasonal, unit_roots]), values)


def _name(block: UserVariables, index: int, taken: list[str]) -> str:
    if index < len(block.names):
        name = block.names[index]
    elif block.file:
        name = PurePath(block.file.replace("\\", "/")).stem + (f"[{index + 1}]" if block.count > 1 else "")
    else:
        name = f"Reg {len(taken) + 1}"
    name = name.replace(",", " ").strip()[:40]  # BETA separates names by commas
    if block.lag:
        name += f" lag {block.lag}"
    return f"{name} ({len(taken) + 1})" if name in taken else name
