"""The screenful that opens a report, and that the terminal shows."""

from __future__ import annotations

import math

from ..adjustment import Adjustment
from ..arima.model import Sarima
from ..regressors.variable import Kind
from ..tramo.result import Term
from .document import general

MOST_TERMS = 8
METHOD_NAMES = {"SEATS": "SEATS", "X11": "X-11", "BSM": "the structural model", "CLASSICAL": "moving averages"}


def coefficient_list(model: Sarima) -> str:
    pairs = zip(model.orders.coefficient_names(), model.coefficients.tolist(), strict=True)
    return ", ".join([f"{name} {value:.3f}" for name, value in pairs])


def summary_rows(adjustment: Adjustment) -> list[tuple[str, str]]:
    quality, missing = adjustment.quality, len(adjustment.regarima.interpolations)
    return [
        ("Sample", adjustment.series.span + (f", {missing} missing" if missing else "")),
        *([] if adjustment.is_indirect else _model(adjustment)),
        *_latest(adjustment),
        ("Quality", f"{quality.grade}{': ' if quality.grade else ''}{'; '.join(quality.reasons)}"),
    ]


def _model(adjustment: Adjustment) -> list[tuple[str, str]]:
    regarima = adjustment.regarima
    others = [term for term in regarima.terms if term.variable.kind not in (Kind.MEAN, Kind.OUTLIER)]
    residuals = (
        f"SD {regarima.fit.residual_sd:.5g}, BIC {regarima.fit.bic:.4f}, Ljung-Box {adjustment.residuals.ljung_box}"
    )
    return [
        *_model_span(adjustment),
        ("Model", f"{adjustment.model_label}: {coefficient_list(regarima.model) or 'no coefficients'}"),
        ("Regression", _terms(others)),
        ("Outliers", _latest_outliers(regarima.outliers)),
        ("Residuals", residuals),
    ]


def _model_span(adjustment: Adjustment) -> list[tuple[str, str]]:
    series, span = adjustment.series, adjustment.regarima.model_span
    return [("Model span", series.window(span.start, span.stop).span)] if len(span) < len(series) else []


def _terms(terms: list[Term]) -> str:
    shown = ", ".join([f"{term.variable.name} ({significance(term)})" for term in terms[:MOST_TERMS]])
    if len(terms) > MOST_TERMS:
        return f"{shown} and {len(terms) - MOST_TERMS} more"
    return shown or "none"


def _latest_outliers(outliers: list[Term]) -> str:
    by_date = sorted(outliers, key=lambda term: term.outlier or ())
    earlier, latest = by_date[:-MOST_TERMS], by_date[-MOST_TERMS:]
    return f"{len(earlier)} earlier, then {_terms(latest)}" if earlier else _terms(latest)


def significance(term: Term) -> str:
    if term.is_fixed:
        return "fixed"
    return "t undefined" if math.isnan(term.t) else f"t {term.t:.1f}"


def _latest(adjustment: Adjustment) -> list[tuple[str, str]]:
    final, series, last = adjustment.final, adjustment.series, len(adjustment.series) - 1
    if adjustment.decomposition is None:
        if not adjustment.regarima.horizon:
            return []
        value, se = final.original[last + 1], final.errors["original"][last + 1]
        return [("Forecast", f"{series.label(last + 1)}: {general(value)} (SE {general(se, 3)})")]
    parts = [f"original {general(final.original[last])}"]
    for name, values in (("SA", final.sa), ("benchmarked", final.benchmarked), ("trend", final.trend)):
        before, now = values[last - 1 : last + 1].tolist()
        if math.isnan(now):
            continue
        change = f"{100 * (now / before - 1):+z.2f}%" if adjustment.log else f"{now - before:+z.4g}"
        parts.append(f"{name} {general(now)} ({change})")
    method = "summing" if adjustment.is_indirect else METHOD_NAMES[adjustment.spec.method.name]
    return [("Latest", f"{series.label(last)} by {method}: {', '.join(parts)}")]
