"""The published series: the components with the regression effects put back."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .components import Components, combine, neutral, remove
from .methods.cycle import cycle_source, hodrick_prescott_cycle, smoothing
from .regressors.variable import Effect
from .series import Array
from .spec.decomposition import Method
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
    errors: dict[str, Array] = field(default_factory=dict)  # standard errors of original, sa, trend and seasonal

    def column(self, name: str) -> Array:
        """By its name in the CSV file."""
        if not name.endswith("_se"):
            return getattr(self, name)
        errors = self.errors.get(name.removesuffix("_se"))
        return np.full(len(self.original), np.nan) if errors is None else errors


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
    sa = trend = seasonal = transitory = irregular = cycle = long_trend = np.full(length, np.nan)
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
        errors,
    )
