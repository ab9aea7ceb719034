"""The JSON file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pydantic_core import to_json

from .. import __version__
from ..adjustment import Adjustment
from ..arima.model import Sarima
from ..diagnostics.distributions import Test
from ..regressors.digest import holidays_version
from ..seats.analysis import Analysis, Moments
from ..seats.decomposition import SeatsDecomposition
from ..tramo.result import Term
from .aggregate_sections import aggregate_record
from .outcome import Outcome

if TYPE_CHECKING:
    from ..studies.stability import Stability

FORMAT = 1
HEAD = f'{{"format": {FORMAT}, "version": "{__version__}", "series": [\n'
TAIL = "\n]}\n"

Record = dict[str, Any]


def dumps(value: Any, indent: int | None = None) -> bytes:
    """Strict JSON: what is undefined or infinite is null."""
    return to_json(value, inf_nan_mode="null", indent=indent)


def series_record(outcome: Outcome) -> Record:
    status = "ok" if outcome.adjustment else "failed"
    record: Record = {
        "title": outcome.title,
        "status": status,
        "error": outcome.error,
        "warnings": list(outcome.warnings),
    }
    if outcome.adjustment:
        record |= _adjustment(outcome.adjustment)
        if version := holidays_version(outcome.adjustment.spec):
            record["holidays_version"] = version
    if outcome.aggregation:
        record["aggregate"] = aggregate_record(outcome.aggregation)
    if outcome.stability:
        record |= _stability(outcome.stability)
    if outcome.advice:
        from .advice_sections import line_to_paste

        record["advice"] = [
            one.model_dump() | {"line": line_to_paste(outcome.title, one.changes), "file": outcome.advice.spec_file}
            for one in outcome.advice.suggestions
        ]
        record["advice_tried"] = [trial.model_dump() for trial in outcome.advice.tried]
    return record


def _stability(stability: Stability) -> Record:
    record: Record = dict.fromkeys(stability.asked)
    if history := stability.history:
        sizes = {"mean_size": history.mean_size, "mean_growth_size": history.mean_growth_size}
        record["revision_history"] = history._asdict() | sizes
    if stability.spans:
        record["sliding_spans"] = stability.spans._asdict()
    return record


def _adjustment(adjustment: Adjustment) -> Record:
    regarima, series, fit = adjustment.regarima, adjustment.series, adjustment.regarima.fit
    function, final, tests = adjustment.forecast_function, adjustment.final, adjustment.residuals
    return {
        "start": series.label(0),
        "end": series.label(len(series) - 1),
        "frequency": series.frequency,
        "method": adjustment.spec.method.name if adjustment.decomposition else None,
        **_model_span(adjustment),
        "log": regarima.log,
        "mean": regarima.mean is not None,
        **_model(fit.model),
        "arma_se": dict(zip(fit.model.orders.coefficient_names(), fit.arma_errors, strict=True)),
        "loglik": fit.loglik,
        "residual_sd": fit.residual_sd,
        "bic": fit.bic,
        "outliers": [
            {
                "type": term.outlier.kind,
                **series.date(term.outlier.position)._asdict(),
                **_estimate(term),
                "found": term.is_found,
            }
            for term in regarima.outliers
            if term.outlier is not None
        ],
        "flagged_outliers": [
            {
                "type": flag.outlier.kind,
                **series.date(flag.outlier.position)._asdict(),
                "coefficient": flag.coefficient,
                "t": flag.t,
                "set_aside": flag.is_set_aside,
            }
            for flag in regarima.flagged
        ],
        "regression": [
            {
                "name": term.variable.name,
                "kind": term.variable.kind,
                "component": term.variable.effect,
                **_estimate(term),
            }
            for term in regarima.terms
            if term.outlier is None
        ],
        "interpolations": [
            {
                "date": series.label(at),
                "value": float(final.interpolated[at]),
                "se": float(final.errors["original"][at]),
            }
            for at, _, _ in regarima.interpolations
        ],
        "decisions": [decision._asdict() for decision in adjustment.decisions],
        "diagnostics": {
            name: value._asdict() if isinstance(value, Test) else value for name, value in vars(tests).items()
        },
        "forecast_test": regarima.holdout_test._asdict() if len(regarima.holdout) else None,
        "quality": {
            "grade": str(adjustment.quality.grade),
            "reasons": adjustment.quality.reasons,
            "checks": [
                {"name": c.name, "grade": str(c.grade), "value": c.value, "size": c.size, "statistic": c.statistic}
                for c in adjustment.quality.checks
            ],
        },
        "forecast_function": {
            "integration_order": function.integration,
            "long_run_path": function.long_run_path,
            "slope": function.slope,
            "trend": function.trend,
            "seasonal": function.seasonal,
            "transitory": function.transitory,
            "slope_se": function.slope_se,
            "slope_interval_95": function.slope_interval,
        },
        "decomposition": decomposition_record(adjustment),
    }


def _model(model: Sarima) -> Record:
    return {
        "orders": list(model.orders),
        "phi": model.phi,
        "theta": model.theta,
        "bphi": model.bphi,
        "btheta": model.btheta,
    }


def _estimate(term: Term) -> Record:
    return {"coefficient": term.coefficient, "se": term.se, "t": term.t}


def decomposition_record(adjustment: Adjustment) -> Record | None:
    seats, series = adjustment.decomposition, adjustment.series
    if seats is None or adjustment.is_indirect:
        return None
    if not isinstance(seats, SeatsDecomposition):
        return {name: value for name, value in vars(seats).items() if name != "components"}
    record, n, s = analysis_record(seats.analysis), len(series), series.frequency
    for name, moments in seats.estimate_moments.items():
        record["acf"][name]["estimate"] = _moments(moments, s)
    for pair, value in seats.estimate_correlations.items():
        record["crosscorrelation"]["_".join(pair)]["estimate"] = value
    if "seasonal" in record:
        record["seasonal"]["recent"] = seats.estimates.seasonal[max(n - 2 * s - 1, 0) : n].tolist()
        record["seasonal"]["forecast"] = seats.estimates.seasonal[n : n + s].tolist()
    record["growth"] = {
        measure: {
            name: {"dates": g.dates, "rate": g.rates.tolist(), "se": g.errors.tolist(), "margin_95": g.margins.tolist()}
            for name, g in by_name.items()
        }
        for measure, by_name in adjustment.growth.items()
    }
    record["innovations"] = {name: values.tolist() for name, values in seats.estimates.innovations.items()}
    return record


def analysis_record(analysis: Analysis) -> Record:
    """What follows from the model alone."""
    canonical, s = analysis.canonical, analysis.canonical.model.period
    record: Record = {
        "model": _model(canonical.model) | {"log": analysis.log, "sigma": analysis.sigma},
        "ar_roots": [root._asdict() for root in canonical.roots],
        "component_models": {
            name: ({} if name == "irregular" else {"ma": part.ma.tolist(), "ar": part.ar.tolist()})
            | {"variance": part.variance}
            for name, part in canonical.components.items()
        },
        "acf": {
            name: {"component": _moments(moments, s), "estimator": _moments(analysis.estimator_moments[name], s)}
            for name, moments in analysis.component_moments.items()
        },
        "crosscorrelation": {"_".join(pair): {"estimator": value} for pair, value in analysis.correlations.items()},
        "error_variance": {
            name: {
                "final": e.final,
                "revision": e.revision,
                "total": e.total,
                "revision_se_reduction_after_years_1_to_5": e.reductions,
            }
            for name, e in analysis.error_variances.items()
        },
        "concurrent_gain_percent": analysis.concurrent_gain,
        "growth_se": {
            measure.name: {
                name: {"concurrent": e.by_revisions[0], "one_revision": e.by_revisions[1], "final": e.final}
                for name, e in by_name.items()
            }
            for measure, by_name in analysis.growth_errors.items()
        },
        "filter_weights": analysis.filter_weights,
    }
    if errors := analysis.seasonal_errors:
        record["seasonal"] = {"recent_se": errors.recent, "final_se": errors.final, "forecast_se": errors.forecast}
    return record


def _moments(moments: Moments, period: int) -> Record:
    return {"lag1": moments.lag1, f"lag{period}": moments.seasonal_lag, "variance": moments.variance}


def _model_span(adjustment: Adjustment) -> Record:
    """Only if it is not the whole sample."""
    series, span = adjustment.series, adjustment.regarima.model_span
    return {"model_span": [series.label(span[0]), series.label(span[-1])]} if len(span) < len(series) else {}
