"""The indirect adjustment of an aggregate: the weighted sum of its adjusted parts.

Factors do not add up. So each part is taken apart into a ladder of levels, from its original down to its trend. The
levels are summed, and the aggregate's components are the steps between the sums.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment import Adjustment, SumOfParts
from ..components import Components, combine, remove
from ..diagnostics.quality import Quality
from ..final import Figures, FinalSeries, is_multiplicative
from ..journal import Journal
from ..methods.benchmarking import Years, annual_gap, benchmark, target_of
from ..pipeline import adjust
from ..review import figure_checks
from ..series import Array, Series
from ..spec import Spec

ROUNDING = 1e-9  # of the series' size
# The columns of a part that an aggregate needs.
PART_COLUMNS = (
    *("interpolated", "sa", "trend", "seasonal", "calendar", "transitory", "irregular"),
    *("linearized", "separate", "benchmarked"),
)


class Levels(NamedTuple):
    interpolated: Array
    linearized: Array
    without_calendar: Array
    without_separate: Array
    sa: Array
    without_regression: Array  # of what the SA series keeps
    without_irregular: Array
    trend: Array

    @classmethod
    def of(cls, columns: dict[str, Array]) -> Levels:
        log, whole, trend = is_multiplicative(columns), columns["interpolated"], columns["trend"]
        without_irregular = combine(trend, columns["transitory"], log)
        return cls(
            interpolated=whole,
            linearized=columns["linearized"],
            without_calendar=remove(whole, columns["calendar"], log),
            without_separate=remove(whole, columns["separate"], log),
            sa=columns["sa"],
            without_regression=combine(without_irregular, columns["irregular"], log),
            without_irregular=without_irregular,
            trend=trend,
        )


def indirect_adjustment(
    direct: Adjustment, spec: Spec, parts: Sequence[Figures], weights: Sequence[float]
) -> Adjustment:
    """`direct` lends its dates, the form of the components, and the outliers that the checks leave out."""
    series, length = direct.series, len(direct.final.sa)
    sums = Levels(*_summed(series, length, parts, weights, [np.array(Levels.of(part.columns)) for part in parts]))
    if direct.log and (np.array(sums) <= 0).any():  # such a sum has no factors
        direct = adjust(series, spec.replace(LAM=1, NBACK=None, NPRED=direct.regarima.horizon))
    final, journal = _final_series(series, sums, direct.log), Journal()
    own = [part.columns["benchmarked" if is_benchmarked(part) else "sa"][np.newaxis] for part in parts]
    target = target_of(spec.benchmarking, final.interpolated, final.calendar, direct.log)
    if any(map(is_benchmarked, parts)):
        final = replace(final, benchmarked=_summed(series, length, parts, weights, own)[0])
        if spec.benchmarking.is_asked:
            _warn_of_other_totals(series, final.benchmarked, target, journal)
    elif spec.benchmarking.is_asked:
        known = np.count_nonzero(~np.isnan(final.sa))
        benchmarked = benchmark(series, final.sa[:known], target[:known], spec.benchmarking, journal)
        final = replace(final, benchmarked=np.concatenate([benchmarked, final.sa[known:]]))
    components = _components(direct, final)
    quality = Quality(figure_checks(direct.regarima, components, final, journal))
    decomposition = SumOfParts(components, len(parts))
    return replace(direct, decomposition=decomposition, final=final, quality=quality, record=journal.record())


def is_benchmarked(part: Figures) -> bool:
    return not np.isnan(part.columns["benchmarked"][0])


def _summed(
    series: Series, length: int, parts: Sequence[Figures], weights: Sequence[float], rows: list[Array]
) -> Array:
    """Of each part's `rows`, from the series' first date. It is NaN where a part's forecasts have ended."""
    total = np.zeros((len(rows[0]), length))
    for part, weight, values in zip(parts, weights, rows, strict=True):
        shared = values[:, -series.position(part.start) :][:, :length]
        total[:, : shared.shape[1]] += weight * shared
        total[:, shared.shape[1] :] = np.nan
    return total


def _final_series(series: Series, sums: Levels, log: bool) -> FinalSeries:
    unknown = np.full(len(sums.sa), np.nan)
    return FinalSeries(
        original=np.concatenate([series.values, sums.interpolated[len(series) :]]),
        interpolated=sums.interpolated,
        linearized=sums.linearized,
        calendar=remove(sums.interpolated, sums.without_calendar, log),
        separate=remove(sums.interpolated, sums.without_separate, log),
        regression_in_sa=_step(sums.sa, sums.without_regression, log),
        sa=sums.sa,
        trend=sums.trend,
        seasonal=remove(sums.without_separate, sums.sa, log),
        transitory=remove(sums.without_irregular, sums.trend, log),
        irregular=remove(sums.without_regression, sums.without_irregular, log),
        cycle=unknown,
        long_trend=unknown,
        benchmarked=unknown,
        calendar_adjusted=sums.without_calendar,
        errors={"original": unknown},  # the parts' errors are correlated, and nothing says how
    )


def _step(upper: Array, lower: Array, log: bool) -> Array:
    """None, if the two differ only by the rounding of the parts' twelve digits."""
    is_rounding = np.nanmax(np.abs(upper - lower)) <= ROUNDING * np.nanmax(np.abs(upper))
    return remove(upper, upper if is_rounding else lower, log)


def _warn_of_other_totals(series: Series, benchmarked: Array, target: Array, journal: Journal) -> None:
    years = Years.of(series, len(series), uses_forecasts=False)
    if gap := annual_gap(series, years, years.totals(benchmarked) - years.totals(target), benchmarked):
        journal.warn(f"`benchmarked` is the sum of its parts', so it misses the totals of its own BENCHMARK by {gap}.")


def _components(direct: Adjustment, final: FinalSeries) -> Components:
    """Of the linearised series: the direct ones, and what the indirect figures differ by."""
    assert direct.decomposition is not None
    own, log = direct.decomposition.components, direct.log

    def shifted(name: str) -> Array:
        return combine(getattr(own, name), remove(getattr(final, name), getattr(direct.final, name), log), log)

    return Components(shifted("trend"), shifted("seasonal"), shifted("transitory"), shifted("irregular"))
