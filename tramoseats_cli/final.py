"""The published series: the components with the regression effects put back."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .components import Components, combine, neutral, remove
from .dates import Period
from .journal import Journal
from .methods.benchmarking import benchmark, target_of
from .methods.cycle import cycle_source, hodrick_prescott_cycle, smoothing
from .regressors.variable import Effect
from .series import Array, Series
from .spec.decomposition import Method
from .spec.totals import Benchmarking
from .tramo.result import RegArima


@dataclass(frozen=True, eq=False)
class FinalSeries:
    """Over the sample and the forecasts; NaN throughout for what was not computed.

    Under logs, with + in place of x otherwise:
    interpolated = sa x seasonal x separate, and sa = trend x transitory x irregular x regression_in_sa.
    """

    original: Array  # NaN where missing, and followed by its forecasts
    interpolated: Array
    linearized: Array
    calendar: Array
    separate: Array
    regression_in_sa: Array
    sa: Array
    trend: Array
    seasonal: Array  # with the calendar
    transitory: Array
    irregular: Array
    cycle: Array
    long_trend: Array
    benchmarked: Array
    calendar_adjusted: Array
    errors: dict[str, Array] = field(default_factory=dict)  # standard errors of original, sa, trend and seasonal

    def column(self, name: str) -> Array:
        """By its name in the CSV file."""
        if not name.endswith("_se"):
            return getattr(self, name)
        errors = self.errors.get(name.removesuffix("_se"))
        return np.full(len(self.original), np.nan) if errors is None else errors


class Figures(NamedTuple):
    """A series' rows of the CSV file. The first `observed` are the sample's, and the others forecasts."""

    start: Period
    observed: int
    columns: dict[str, Array]

    def sample(self, column: str, title: str = "") -> Series:
        return Series(self.columns[column][: self.observed], self.start, self.start.frequency or 12, title)


def is_multiplicative(columns: dict[str, Array]) -> bool:
    """By which of the two identities the figures keep."""
    whole, parts = columns["interpolated"], np.nan_to_num([columns[name] for name in ("sa", "seasonal", "separate")])
    if np.isnan(columns["sa"]).all():  # without a decomposition: a factor is positive, and an effect is centred
        return bool((columns["calendar"] > 0).all())
    with np.errstate(over="ignore"):
        return bool(np.nanmax(np.abs(parts.prod(axis=0) - whole)) < np.nanmax(np.abs(parts.sum(axis=0) - whole)))


def with_calendar_adjusted(columns: dict[str, Array]) -> dict[str, Array]:
    """Add that column to figures that were stored without it."""
    adjusted = remove(columns["interpolated"], columns["calendar"], is_multiplicative(columns))
    return columns | {"calendar_adjusted": adjusted}


def restore_effects(components: Components | None, regarima: RegArima, spec: Method) -> FinalSeries:
    log, n, length = regarima.log, len(regarima.series), len(regarima.extended)
    effects = {effect: regarima.untransformed(values) for effect, values in regarima.effects.items()}

    def restored(values: Array, effect: Effect) -> Array:
        return combine(values, effects[effect], log) if effect in effects else values

    def scaled(errors: Array, values: Array) -> Array:
        return errors * values if log else errors

    original = np.concatenate([regarima.series.values, regarima.untransformed(regarima.extended[n:])])
    interpolated = np.where(np.isnan(original), regarima.untransformed(regarima.extended), original)
    original_errors = np.concatenate([np.full(n, np.nan), regarima.forecast_errors])
    for interpolation in regarima.interpolations:
        original_errors[interpolation.position] = interpolation.se
    errors = {"original": scaled(original_errors, interpolated)}
    none, linearized = neutral(length, log), regarima.untransformed(regarima.linearised)
    calendar, separate, inside = (
        restored(none, effect) for effect in (Effect.CALENDAR, Effect.SEPARATE, Effect.ADJUSTED)
    )
    sa = trend = seasonal = transitory = irregular = cycle = long_trend = benchmarked = np.full(length, np.nan)
    if components is not None:
        seasonal = restored(restored(components.seasonal, Effect.SEASONAL), Effect.CALENDAR)
        sa = remove(remove(interpolated, seasonal, log), separate, log)
        trend = restored(components.trend, Effect.TREND)
        transitory = restored(components.transitory, Effect.TRANSITORY)
        irregular = restored(components.irregular, Effect.IRREGULAR)
        for name, source, values in (
            ("sa", "adjusted", sa),
            ("trend", "trend", trend),
            ("seasonal", "seasonal", seasonal),
        ):
            if source in components.errors:
                errors[name] = scaled(components.errors[source], values)
        if source_number := cycle_source(spec, n, regarima.series.frequency):
            # The cycle is taken from the linearised series, so that a level shift stays whole in the long-term trend.
            sources = (
                (components.trend, trend),
                (remove(linearized, components.seasonal, log), sa),
                (linearized, interpolated),
            )
            stochastic, whole = sources[source_number - 1]
            weight = smoothing(spec, regarima.series.frequency)
            cycle = regarima.untransformed(hodrick_prescott_cycle(np.log(stochastic) if log else stochastic, weight))
            long_trend = remove(whole, cycle, log)
    for term in regarima.set_aside:  # it is not corrected
        linearized = combine(linearized, regarima.untransformed(term.effect), log)
    return FinalSeries(
        original,
        interpolated,
        linearized,
        calendar,
        separate,
        inside,
        sa,
        trend,
        seasonal,
        transitory,
        irregular,
        cycle,
        long_trend,
        benchmarked,
        remove(interpolated, calendar, log),
        errors,
    )


def with_annual_totals(final: FinalSeries, regarima: RegArima, spec: Benchmarking, journal: Journal) -> FinalSeries:
    if not spec.is_asked:
        return final
    if np.isnan(final.sa[0]):
        journal.warn_unheeded("BENCHMARK has no effect under SEATS=0, since there is no SA series.")
        return final
    target = target_of(spec, final.interpolated, final.calendar, regarima.log)
    return replace(final, benchmarked=benchmark(regarima.series, final.sa, target, spec, journal))
