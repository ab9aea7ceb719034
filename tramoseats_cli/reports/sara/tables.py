"""Tables 1 to 9, with the computed value after each printed one, and the five tables of each series."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from ...regressors.variable import Kind
from ...studies.sara.namelists import settings_of_1998
from ...studies.sara.paper import KNOWN_OUTLIERS, SIX_VARIABLES, SUBJECTS, WITH_MEAN
from ...studies.sara.reproduction import Run, Study
from ..document import Block, Facts, Heading, Table, Text, fixed, general
from .agreement import Figure

SIGNIFICANT_T = 1.96
FIVE_TABLES = {
    "component_models": "(1) MODELS FOR THE COMPONENTS",
    "acf": "(2) AUTOCORRELATIONS, VARIANCES AND CROSSCORRELATIONS",
    "crosscorrelation": "(2) AUTOCORRELATIONS, VARIANCES AND CROSSCORRELATIONS",
    "error_variance": "(3) ERROR ANALYSIS",
    "concurrent_gain_percent": "(3) ERROR ANALYSIS",
    "seasonal": "(4) SEASONAL COMPONENT: RECENT ESTIMATES AND FORECASTS",
    "growth_se": "(5) STANDARD ERROR OF THE RATES OF GROWTH",
}

Pairs = Iterable[tuple[str, str]]


def overview_tables(study: Study) -> Iterator[Block]:
    runs = list(study.runs.values())
    yield Heading("TABLE 1: DESCRIPTION OF THE SERIES")
    rows = [
        (
            name,
            s.meaning,
            "real" if study.runs[name].is_real else "SIMULATED",
            f"{s.first_year}-01",
            study.runs[name].adjustment.series.label(s.length - 1),
            str(s.length),
        )
        for name, s in SUBJECTS.items()
    ]
    yield Table(("SERIES", "MEANING", "DATA HERE", "FROM", "TO", "OBSERVATIONS"), rows, left=3)
    yield from _side_by_side(
        "TABLE 2: TRADING DAY AND EASTER PRETESTS; SIGNIFICANCE OF HOLIDAYS",
        ("TRADING DAY", "EASTER", "HOLIDAY t"),
        study.screenings.values(),
        _pretests,
    )
    yield Heading("TABLE 3: INPUT NAMELISTS")
    yield Table(
        ("", "PRINTED", "DEFAULTS OF 1998, WRITTEN OUT"),
        [(r.case.name, r.case.parameters, settings_of_1998(r.case.parameters)) for r in runs],
        left=3,
    )
    yield from _side_by_side(
        "TABLE 4: IDENTIFIED MODELS", ("", "MODEL", "AO TC LS", "TD t", "EE t", "HOL t"), runs, _models
    )
    for run in runs:
        if run.test_prefers_logs != run.case.log:
            yield Text(
                f"{run.label}: today's test prefers {'logs' if run.test_prefers_logs else 'levels'}; "
                "the run follows Table 4."
            )
    yield from _side_by_side(
        "TABLE 5: ARIMA MODEL PARAMETER ESTIMATES", ("PHI", "TH", "BPHI", "BTH"), runs, _coefficients
    )
    yield Heading("TABLE 6: OUTLIERS")
    yield Facts([row for run in runs for row in _outliers(run)])
    yield from _side_by_side("TABLE 7: RESIDUAL ROOT MEAN SQUARED ERROR AND BIC", ("RMSE", "BIC"), runs, _fit)
    yield from _side_by_side(
        "TABLE 8: RESIDUAL DIAGNOSTICS", ("Q", "N", "SKEWNESS t", "KURTOSIS t", "Qs"), runs, _diagnostics
    )
    yield from _side_by_side(
        "TABLE 9: OUT-OF-SAMPLE FORECAST F-TEST", ("DELETING 12", "DELETING 18"), runs, _out_of_sample
    )


def _side_by_side(
    title: str, header: tuple[str, ...], runs: Iterable[Run], pairs: Callable[[Run], Pairs]
) -> Iterator[Block]:
    rows = []
    for run in runs:
        printed, computed = zip(*pairs(run), strict=True)
        rows += [(run.case.name, "printed", *printed), ("", "computed" if run.is_real else "simulated", *computed)]
    yield Heading(title)
    yield Table(("", "", *header), rows, left=2)


def _t_values(run: Run, kind: Kind) -> list[float]:
    return [term.t for term in run.adjustment.regarima.terms if term.variable.kind is kind]


def _pretests(run: Run) -> Pairs:
    subject, (holiday,) = SUBJECTS[run.case.name], _t_values(run, Kind.USER)
    yield "YES" if subject.has_trading_days else "NO", "YES" if _t_values(run, Kind.TRADING_DAYS) else "NO"
    yield "NO", "YES" if _t_values(run, Kind.EASTER) else "NO"
    printed, computed = (fixed(t, 2) if abs(t) >= SIGNIFICANT_T else "NO" for t in (subject.holiday_t, holiday))
    yield printed, computed


def _models(run: Run) -> Pairs:
    case, regarima = run.case, run.adjustment.regarima
    kinds = [term.outlier.kind for term in regarima.terms if term.outlier]
    yield "log" if case.log else "level", "log" if regarima.log else "level"
    yield (
        f"{'mean, ' * (case.name in WITH_MEAN)}{case.model.orders}",
        f"{'mean, ' * (regarima.mean is not None)}{regarima.model.orders}",
    )
    yield (
        "  ".join(map(str, case.outlier_counts.values())),
        "  ".join(str(kinds.count(kind)) for kind in case.outlier_counts),
    )
    for printed, kind in zip(case.effects, (Kind.TRADING_DAYS, Kind.EASTER, Kind.USER), strict=True):
        found = _t_values(run, kind)
        yield (
            "6 var" if printed == SIX_VARIABLES else fixed(printed, 1),
            "6 var" if len(found) > 1 else fixed(found[0] if found else math.nan, 1),
        )


def _coefficients(run: Run) -> Pairs:
    for factor in ("phi", "theta", "bphi", "btheta"):
        printed, computed = (
            " ".join(map(fixed, getattr(model, factor))) or "-"
            for model in (run.case.model, run.adjustment.regarima.model)
        )
        yield printed, computed


def _outliers(run: Run) -> list[tuple[str, str]]:
    known, total = KNOWN_OUTLIERS.get(run.case.name, []), sum(run.case.outlier_counts.values())
    printed = [f"{o.kind} {o.date.label(12)}{f' ({o.t})' * (not math.isnan(o.t))}".strip() for o in known]
    printed += [f"{total - len(known)} whose dates the scan has lost"] * (total > len(known))
    computed = [f"{term.variable.name} ({term.t:.1f})" for term in run.adjustment.regarima.outliers]
    return [
        (f"{run.case.name} printed", ", ".join(printed) or "none"),
        (f"{run.case.name} {'computed' if run.is_real else 'simulated'}", ", ".join(computed) or "none"),
    ]


def _numbers(printed: list[float], computed: list[float], decimals: int) -> Pairs:
    return [(fixed(a, decimals), fixed(b, decimals)) for a, b in zip(printed, computed, strict=True)]


def _fit(run: Run) -> Pairs:
    fit = run.adjustment.regarima.fit
    return [*_numbers(run.case.fit[:1], [fit.residual_sd], 4), *_numbers(run.case.fit[1:], [fit.bic], 2)]


def _diagnostics(run: Run) -> Pairs:
    tests = run.adjustment.residuals
    computed = [
        tests.ljung_box.statistic,
        tests.normality.statistic,
        *tests.shape_t_values,
        tests.seasonal_ljung_box.statistic,
    ]
    return _numbers(run.case.diagnostics, computed, 1)


def _out_of_sample(run: Run) -> Pairs:
    return _numbers(run.case.out_of_sample, run.out_of_sample, 2)


def five_tables(figures: list[Figure]) -> Iterator[Block]:
    for title, group in groupby(figures, lambda figure: FIVE_TABLES[figure.path.partition(".")[0]]):
        yield Heading(title)
        yield Table(
            ("FIGURE", "", "PRINTED", "COMPUTED"),
            [(_name(f.path), f.verdict, general(f.printed, 5), general(f.computed, 4)) for f in group],
            left=2,
        )


def _name(path: str) -> str:
    """The record's path in words."""
    stem, _, index = path.removesuffix("]").partition("[")
    words = (
        re.sub(r"^(component_models|acf|error_variance|growth_se|seasonal)\.", "", stem)
        .replace("_1_to_5", "")
        .replace("_", " ")
        .replace(".", ", ")
    )
    if not index:
        return words
    if stem.startswith("component_models"):
        return f"{words}, lag {index}"
    return f"{words} {int(index) + (-24 if 'recent' in stem else 1)}"
