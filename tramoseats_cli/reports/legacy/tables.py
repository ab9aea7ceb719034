"""table-t.out and table-s.out, and the series files that gretl reads."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...adjustment import Adjustment
from ...components import combine, remove
from ...inputs.numbers import MISSING
from ...regressors.user import REGEFF
from ...regressors.variable import Kind
from ...series import Array
from ...tramo.result import Term
from ..outcome import Outcome
from .fortran import g_format, quoted

Column = tuple[str, str, Array]  # its code in TABTABLES or TABTABLET, its title, and its values


def tramo_table(outcome: Outcome, adjustment: Adjustment) -> str:
    final, regarima = adjustment.final, adjustment.regarima
    corrected = [term for term in regarima.terms if term not in regarima.set_aside]

    def effect(is_wanted: Callable[[Term], bool]) -> Array:
        total = sum((term.effect for term in corrected if is_wanted(term)), np.zeros(len(final.original)))
        return _factor(adjustment, regarima.untransformed(total))

    def of_kinds(*kinds: str) -> Array:
        return effect(lambda term: (term.outlier.kind if term.outlier else term.variable.kind) in kinds)

    users = [term for term in regarima.terms if term.variable.kind in (Kind.USER, Kind.RAMP)]
    columns: list[Column] = [
        ("xo", "Xorig", np.nan_to_num(final.original, nan=MISSING)),
        ("xi", "Xint", final.interpolated),
        ("xl", "Xlin", final.linearized),
        ("re", "RESIDUALS", np.pad(regarima.dated_residuals, (0, regarima.horizon))),
        ("me", "Mean", of_kinds(Kind.MEAN)),
        ("td", "TD", of_kinds(Kind.TRADING_DAYS, Kind.USER_DAYS, Kind.LEAP_YEAR, Kind.PRIOR)),
        ("ee", "EE", of_kinds(Kind.EASTER, Kind.MOVING_HOLIDAY)),
        ("ao", "AO", of_kinds("AO")),
        ("tc", "TC", of_kinds("TC")),
        ("to", "TO", of_kinds("AO", "TC")),
        ("ls", "LS", of_kinds("LS")),
    ]
    for number, user in enumerate(users, 1):
        title = f"Reg{number:2d} (REFF = {REGEFF.index(user.variable.effect)})"
        columns.append(("reg", title, _factor(adjustment, regarima.untransformed(user.effect))))
    wanted = adjustment.spec.output.tramo_columns
    chosen = [column for column in columns if column[0] in wanted or ("all" in wanted and column[0] != "to")]
    header = "".join(title.rjust(21 if code == "reg" else 20) for code, title, _ in chosen)[3:]
    return f"{quoted(outcome.title)}\n  DATE{header}\n{_rows(adjustment, chosen, 20)}"


def seats_table(outcome: Outcome, adjustment: Adjustment) -> str:
    if adjustment.decomposition is None:
        return ""
    final, log, parts = adjustment.final, adjustment.log, adjustment.decomposition.components
    regarima = adjustment.regarima

    def factor(values: Array) -> Array:
        return _factor(adjustment, np.nan_to_num(values, nan=float(log)))

    columns: list[Column] = [
        ("xo", "Series", final.interpolated),
        ("p", "TrendCycle", final.trend),
        ("n", "SAser (rec *)", final.sa),
        ("ca", "Calendar Adjusted", remove(final.interpolated, final.calendar, log)),
        ("all", "SAser (all seas.)", combine(final.sa, final.separate, log)),
        ("s", "Seasonal (*)", factor(final.seasonal)),
        ("cal", "Calendar", factor(final.calendar)),
        ("u", "Irregular", factor(final.irregular)),
        ("c", "Transitory", factor(final.transitory)),
        ("pa", "Preadjust", factor(remove(final.interpolated, final.linearized, log))),
        ("cy", "Cycle", factor(final.cycle)),
        ("ltp", "LongTermTrend", np.where(np.isnan(final.long_trend), final.trend, final.long_trend)),
        ("er", "E-Resid", np.pad(regarima.extended_residuals, (0, regarima.horizon))),
        ("rg0", "Sep. REG Comp.", factor(final.separate)),
        ("rgsa", "REG Comp. in SA", factor(final.regression_in_sa)),
        ("stp", "Stoch TrendCycle", parts.trend),
        ("stn", "Stoch. SASeries", remove(final.linearized, parts.seasonal, log)),
    ]
    wanted = adjustment.spec.output.seats_columns
    chosen = [column for column in columns if column[0] in wanted or "all" in wanted]
    header = "".join(f"{title:>20}" for _, title, _ in chosen)
    return f" {quoted(outcome.title.lower())}\n  DATE {header}\n{_rows(adjustment, chosen, 24)}"


def graph_files(adjustment: Adjustment) -> dict[str, str]:
    """By name: six header lines, then a number for each observation."""
    final, series = adjustment.final, adjustment.series
    named = {"xorigt.t": ("ORIGINAL SERIES", final.interpolated), "xlin.t": ("LINEARIZED SERIES", final.linearized)}
    if adjustment.decomposition is not None:
        named["safin.t"] = "FINAL SA SERIES", final.sa
        named["trfin.t"] = "FINAL TREND-CYCLE", final.trend
        named["irfin.t"] = "FINAL IRREGULAR", _factor(adjustment, final.irregular)
        named["sfin.t"] = "FINAL SEASONAL", _factor(adjustment, final.seasonal)
    head = "".join(f"{value:6d}\n" for value in (len(series), series.start.period, series.start.year, series.frequency))
    return {
        name: f"{head} {quoted(series.title)}\n {title}\n"
        + "".join(f"{value:22.14E}\n" for value in values[: len(series)].tolist())
        for name, (title, values) in named.items()
    }


def _factor(adjustment: Adjustment, values: Array) -> Array:
    return 100 * values if adjustment.log else values


def _rows(adjustment: Adjustment, columns: list[Column], first_width: int) -> str:
    lines = []
    for position, values in enumerate(zip(*(values.tolist() for _, _, values in columns), strict=True)):
        year, period = adjustment.series.date(position)
        first, *others = (value if math.isfinite(value) else 0.0 for value in values)  # as the originals pad residuals
        lines.append(
            f"{period:2d}-{year:4d}{g_format(first, first_width, 9)}{''.join([g_format(v, 20, 9) for v in others])}\n"
        )
    return "".join(lines)
