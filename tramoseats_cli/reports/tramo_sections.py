"""The report's sections on the model: parameters, decisions, estimates, diagnostics and forecasts."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..adjustment import Adjustment
from ..regressors.digest import holidays_version
from ..spec import Spec
from ..spec.catalogue import GROUPS
from ..spec.writer import assignments
from .document import Block, Columns, Facts, Heading, Numbers, Table, Text, fixed, general


def input_parameters(spec: Spec) -> Iterator[Block]:
    yield Heading("INPUT PARAMETERS")
    rows = [("$INPUT", _parameters(spec))]
    rows += [("$REG", " ".join([*assignments(block), block.file or ""])) for block in spec.regressors]
    rows += [("$CALENDAR", " ".join(assignments(definition))) for definition in spec.calendar.definitions]
    if version := holidays_version(spec):
        rows.append(("Holidays", f"from version {version} of the holidays package"))
    if spec.without_effect:
        rows.append(("No effect", " ".join(spec.without_effect)))
    yield Facts(rows)


def _parameters(spec: Spec) -> str:
    """NOTE is left out, since a batch does not write a report again for a new note."""
    items = [item for name in GROUPS for item in assignments(getattr(spec, name))]
    return " ".join([item for item in items if not item.startswith("NOTE=")]) or "the defaults"


def decisions(adjustment: Adjustment) -> Iterator[Block]:
    if adjustment.decisions:
        yield Heading("AUTOMATIC DECISIONS")
        yield Facts([(step, f"{choice}: {evidence}") for step, choice, evidence in adjustment.decisions])


def estimates(adjustment: Adjustment) -> Iterator[Block]:
    regarima, fit, series = adjustment.regarima, adjustment.regarima.fit, adjustment.series
    yield Heading("ARIMA MODEL ESTIMATION")
    yield Text(
        f"{fit.model.orders} by {_estimator(adjustment.spec)}; polynomials are 1 + c B + ...  "
        f"Log-likelihood {fit.loglik:.3f}, residual SD {fit.residual_sd:.6g}, BIC {fit.bic:.4f}."
    )
    columns = (
        fit.model.orders.coefficient_names(),
        fit.model.coefficients.tolist(),
        fit.arma_errors,
        [1] * fit.estimated if fit.free is None else fit.free.tolist(),
    )
    if fit.model.orders.size:
        rows = [
            (name, fixed(c, 5), _error(se, fixed(se, 5), is_fixed=not free), fixed(c / se, 2))
            for name, c, se, free in zip(*columns, strict=True)
        ]
        yield Table(("PARAMETER", "ESTIMATE", "STD ERROR", "T RATIO"), rows)
    if regarima.terms:
        yield Heading("ESTIMATES OF REGRESSION PARAMETERS")
        yield Table(
            ("VARIABLE", "GOES TO", "VALUE", "ST. ERROR", "T VALUE"),
            [
                (
                    term.variable.name,
                    term.variable.effect,
                    general(term.coefficient, 5),
                    _error(term.se, general(term.se, 5), term.is_fixed),
                    fixed(term.t, 2),
                )
                for term in regarima.terms
            ],
            left=2,
        )
    if regarima.interpolations:
        yield Heading("INTERPOLATED VALUES")
        values, errors = adjustment.final.interpolated, adjustment.final.errors["original"]
        dated = [
            (series.label(at), general(values[at], 8), general(errors[at], 4)) for at, _, _ in regarima.interpolations
        ]
        yield Table(("DATE", "VALUE", "STD ERROR"), dated)


def _error(se: float, text: str, is_fixed: bool) -> str:
    if is_fixed:
        return "fixed"
    return "undefined" if math.isnan(se) else text


def _estimator(spec: Spec) -> str:
    if spec.arima.filter == 4:
        return "conditional least squares"
    return "unconditional least squares" if spec.arima.unconditional else "exact maximum likelihood"


def diagnostics(adjustment: Adjustment) -> Iterator[Block]:
    tests = adjustment.residuals
    named = [
        ("Mean, t", tests.mean),
        (f"Ljung-Box Q, {tests.lags} lags", tests.ljung_box),
        ("Seasonal Q, 2 lags", tests.seasonal_ljung_box),
        ("Normality, chi-square(2)", tests.normality),
        ("Skewness", tests.skewness),
        ("Kurtosis", tests.kurtosis),
        ("Runs, t", tests.runs),
        (f"Squared residuals Q, {tests.lags} lags", tests.squared_ljung_box),
        (f"Out-of-sample F, last {tests.held_back}", tests.out_of_sample),
    ]
    yield Heading("TEST-STATISTICS ON RESIDUALS")
    rows = [
        (name, f"{t.statistic:z.3f}", f"{t.p:.3f}") if t.is_defined else (name, "undefined", "") for name, t in named
    ]
    yield Table((f"{tests.count} RESIDUALS", "STATISTIC", "P-VALUE"), rows)
    if tests.autocorrelations:
        yield Text("")
        yield Numbers("AUTOCORRELATIONS", np.array(tests.autocorrelations), 3)
        yield Text(f"Their standard error is {1 / math.sqrt(tests.count):.3f}.")
    yield Heading("QUALITY")
    checks = [(one.name, str(one.grade), one.printed_value, fixed(one.size)) for one in adjustment.quality.checks]
    yield Table(("CHECK", "GRADE", "P-VALUE OR SHARE", "SIZE, % OF SERIES"), checks, left=2)


def forecasts(adjustment: Adjustment) -> Iterator[Block]:
    final, n, holdout = adjustment.final, len(adjustment.series), adjustment.regarima.holdout
    if not adjustment.regarima.horizon:
        return
    labels, columns = adjustment.series.labels(len(final.original))[n:], []
    for name, title in (("original", "SERIES"), ("sa", "SA SERIES"), ("trend", "TREND"), ("seasonal", "SEASONAL")):
        if name == "original" or adjustment.decomposition is not None:
            columns.append((title, getattr(final, name)[n:], 7))
        if name in final.errors:
            columns.append(("SE", final.errors[name][n:], 4))
    yield Heading("FORECASTS")
    yield Columns("DATE", labels, columns)
    if len(holdout):
        errors, test = adjustment.regarima.holdout_errors, adjustment.regarima.holdout_test
        yield Heading("FORECAST TEST")
        yield Text(f"NBACK holds back {len(holdout)} values. F test of their one-step forecast errors: {test}.")
        columns = [
            ("ACTUAL", holdout.copy(), 7),
            ("FORECAST", final.original[n : n + len(errors)], 7),
            ("ERROR / SE", errors, 3),
        ]
        yield Columns("DATE", labels[: len(errors)], columns)


def forecast_function(adjustment: Adjustment) -> Iterator[Block]:
    function, s = adjustment.forecast_function, adjustment.series.frequency
    polynomial = " ".join([f"{c:+z.6g}{('', ' l', ' l^2', ' l^3')[power]}" for power, c in enumerate(function.trend)])
    annual, lower, upper = (
        f"{100 * s * slope:z.2f}%" if adjustment.log else general(s * slope)
        for slope in (function.slope, *function.slope_interval)
    )
    interval = f"; 95% interval for a year from now {lower} to {upper}" if function.slope_se else ""
    leading = "is fixed by the model" if function.is_deterministic else "moves with each new observation"
    yield Heading("FORECAST FUNCTION")
    if not function.is_defined:
        yield Text("Undefined, and the inertia with it: an AR root cannot be told from a unit root.")
        return
    yield Facts(
        [
            (
                "Integration order",
                f"{function.integration}: {function.long_run_path}; the path's leading coefficient {leading}",
            ),
            (
                "Trend at lead l",
                f"{polynomial.removeprefix('+') or 0}, for the linearised series{' in logs' * adjustment.log}",
            ),
            ("Inertia", f"slope {general(function.slope)} a period, {annual} a year{interval}"),
        ]
    )
    scale = max(map(abs, function.seasonal + function.transitory))
    for label, values in (("SEASONAL", function.seasonal), ("TRANSITORY", function.transitory[:s])):
        if max(map(abs, values), default=0) > 1e-7 * scale + 1e3 * adjustment.regarima.fit.resolution:
            yield Facts([(f"{label.title():17}", f"from lead 1: {' '.join([f'{value:z.4g}' for value in values])}")])
