"""The report's sections on SEATS: the five tables of the SARA report, the filters and recent growth."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..adjustment import Adjustment
from ..seats.analysis import CONVERGENCE_YEARS, Analysis, Moments
from ..seats.approximation import describe
from ..seats.decomposition import SeatsDecomposition
from .document import Block, Columns, Heading, Numbers, Table, Text, fixed, general

TITLES = {"trend": "TREND", "adjusted": "SA SERIES", "original": "ORIGINAL"}
MEASURES = {
    "period_to_period": "Period to period",
    "centred_3_period": "Centred 3-period",
    "centred_annual": "Centred annual",
}


def _title(name: str) -> str:
    return TITLES.get(name) or name.upper()


def analysis_sections(analysis: Analysis, adjustment: Adjustment | None = None) -> Iterator[Block]:
    """Without an adjustment, what the model alone gives."""
    decomposition = adjustment.decomposition if adjustment else None
    seats = decomposition if isinstance(decomposition, SeatsDecomposition) else None
    yield from _component_models(analysis)
    yield from _moments(analysis, seats)
    yield from _errors(analysis)
    yield from _seasonal(analysis, adjustment, seats)
    yield from _growth(analysis, adjustment)
    yield Heading("WIENER-KOLMOGOROV FILTERS")
    yield Text("The weights from lag 0 on; each filter is symmetric.")
    for name, weights in analysis.filter_weights.items():
        yield Numbers(_title(name), np.array(weights[: max(3 * analysis.canonical.model.period, 12)]))


def _component_models(analysis: Analysis) -> Iterator[Block]:
    canonical = analysis.canonical
    yield Heading("MODELS FOR THE COMPONENTS")
    yield Text(
        f"Of {describe(canonical.model)}. Variances are in units of VAR(A); the SD of A is {analysis.sigma:.5g}."
    )
    for name, component in canonical.components.items():
        yield Text("")
        yield Text(f"{_title(name)}: INNOV. VAR. {component.variance:.5f}")
        if name != "irregular":
            yield Numbers("  NUMERATOR", component.ma)
            yield Numbers("  DENOMINATOR", component.ar)
    if canonical.roots:
        rows = [
            (
                str(number),
                root.component,
                f"{root.modulus:.4f}",
                f"{root.degrees:.1f}",
                f"{360 / root.degrees:.2f}" if root.degrees else "-",
            )
            for number, root in enumerate(canonical.roots, 1)
        ]
        yield Table(("AR ROOT", "GOES TO", "MODULUS", "DEGREES", "PERIOD"), rows, left=2)


def _moments(analysis: Analysis, seats: SeatsDecomposition | None) -> Iterator[Block]:
    kinds: dict[str, dict[str, Moments]] = {
        "component": analysis.component_moments,
        "estimator": analysis.estimator_moments,
    }
    if seats:
        kinds["estimate"] = seats.estimate_moments
    yield Heading("AUTOCORRELATION FUNCTION OF COMPONENTS (STATIONARY TRANSFORMATION)")
    rows = [
        (_title(name) if kind == "component" else "", kind, *map(fixed, by_name[name]))
        for name in analysis.component_moments
        for kind, by_name in kinds.items()
    ]
    yield Table(("", "", "LAG 1", f"LAG {analysis.canonical.model.period}", "VAR."), rows, left=2)
    if analysis.correlations:
        yield Heading("CROSSCORRELATION BETWEEN STATIONARY TRANSFORMATION OF ESTIMATORS")
        columns = [analysis.correlations, *([seats.estimate_correlations] if seats else [])]
        rows = [
            ("-".join(pair).upper(), *[fixed(column[pair]) for column in columns]) for pair in analysis.correlations
        ]
        yield Table(("", "ESTIMATOR", "ESTIMATE")[: 1 + len(columns)], rows)


def _errors(analysis: Analysis) -> Iterator[Block]:
    errors = analysis.error_variances.values()
    rows = [
        ("Variance of the final estimation error", *[fixed(e.final) for e in errors]),
        ("Variance of the revision in the concurrent estimator", *[fixed(e.revision) for e in errors]),
        ("Variance of the total error of the concurrent estimator", *[fixed(e.total) for e in errors]),
    ]
    rows += [
        (
            f"Reduction in the revision's SE after {year + 1} year{'s' * bool(year)}, %",
            *[fixed(e.reductions[year], 2) for e in errors],
        )
        for year in range(CONVERGENCE_YEARS)
    ]
    yield Heading("ERROR ANALYSIS")
    yield Table(("", *map(_title, analysis.error_variances)), rows)
    if not math.isnan(analysis.concurrent_gain):
        yield Text(
            "Concurrent adjustment lowers the revision's RMSE by "
            f"{analysis.concurrent_gain:.2f}% against adjusting once a year."
        )


def _seasonal(analysis: Analysis, adjustment: Adjustment | None, seats: SeatsDecomposition | None) -> Iterator[Block]:
    if (errors := analysis.seasonal_errors) is None:
        return
    s, se = analysis.canonical.model.period, np.array(errors.recent + errors.forecast)
    yield Heading("SEASONAL COMPONENT: RECENT ESTIMATES AND FORECASTS")
    yield Text(
        f"{'In logs. ' * analysis.log}Period 0 is the last observation. "
        f"The final estimator's standard error is {errors.final:.4g}."
    )
    leads = np.arange(-2.0 * s, s + 1)
    if adjustment is None or seats is None:
        yield Columns("PERIOD", [f"{lead:6.0f}" for lead in leads], [("STD ERROR", se, 4)])
        return
    stop = len(adjustment.series) + s
    shown = min(len(se), stop)
    columns = [
        ("PERIOD", leads[-shown:], 1),
        ("ESTIMATE", seats.estimates.seasonal[stop - shown : stop], 5),
        ("STD ERROR", se[-shown:], 4),
    ]
    yield Columns("DATE", adjustment.series.labels(len(seats.estimates.seasonal))[stop - shown : stop], columns)


def _growth(analysis: Analysis, adjustment: Adjustment | None) -> Iterator[Block]:
    unit = "in percent" if analysis.log else "in the series' unit"
    yield Heading("STANDARD ERROR OF THE RATES OF GROWTH")
    rows = [
        (
            MEASURES[measure.name],
            _title(name),
            general(e.by_revisions[0], 4),
            general(e.by_revisions[1], 4),
            general(e.final, 4),
        )
        for measure, by_name in analysis.growth_errors.items()
        for name, e in by_name.items()
    ]
    yield Table((unit.upper(), "", "CONCURRENT", "1 REVISION", "FINAL"), rows, left=2)
    if adjustment is None:
        return
    yield Heading("RECENT RATES OF GROWTH")
    yield Text(
        f"On the period before, and centred over a year with the help of forecasts; {unit}. "
        "The 95% interval is the rate plus or minus its margin."
    )
    columns = []
    for measure, span in (("period_to_period", "PERIOD"), ("centred_annual", "YEAR")):
        for name, growth in adjustment.growth[measure].items():
            if name != "original":
                title = f"{'SA' if name == 'adjusted' else 'TREND'} {span}"
                columns += [(title, growth.rates, 4), ("MARGIN", growth.margins, 3)]
    yield Columns("DATE", growth.dates, columns)
