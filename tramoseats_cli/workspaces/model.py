"""What the TRAMO-SEATS and X-13 specs have in common: the transformation, the spans and the ARIMA model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from ..errors import InputError, quote
from .draft import Draft
from .information import Node

Value = TypeVar("Value")

FUNCTIONS = {"none": 1, "log": 0, "auto": -1}  # as LAM
ADJUSTMENTS = {"none": None, "leapyear": "LEAPYEAR", "lengthofperiod": "LENGTH"}
BENCHMARKS = {"original": "ORIGINAL", "calendaradjusted": "CALENDAR"}
# Each polynomial's key, with the parameters for its order, its coefficients and which of them are fixed.
POLYNOMIALS = {
    "phi": ("P", "PHI", "JPR"),
    "theta": ("Q", "TH", "JQR"),
    "bphi": ("BP", "BPHI", "JPS"),
    "btheta": ("BQ", "BTH", "JQS"),
}
AIRLINE = {"P": 0, "D": 1, "Q": 1, "BP": 0, "BD": 1, "BQ": 1}
HIGHEST_ORDER = 3
STARTING_VALUE = -0.1


def chosen(node: Node, key: str, options: Mapping[str, Value], default: str = "none") -> Value:
    option = node.option(key, default)
    if option not in options:
        raise InputError(f"{node.path}{key} is {quote(node.text(key))}, which is not known")
    return options[option]


def transformation(draft: Draft, transform: Node) -> None:
    draft.set("LAM", chosen(transform, "function", FUNCTIONS))
    draft.set("ADJUST", chosen(transform, "adjust", ADJUSTMENTS))
    if transform.flag("outliers"):
        draft.approximate("transform.outliers: the log test is made without first removing large outliers")
    transform.ignore("preliminarycheck")


def estimation(draft: Draft, model: Node) -> Node:
    """Sets the model span. Some versions misspell the key."""
    estimate = model["estimate" if "estimate" in model else "esimate"]
    draft.span(estimate, ("ESTFIRST", "ESTLAST"))
    estimate.ignore("tol")
    return estimate


def is_automatic(draft: Draft, model: Node) -> bool:
    return model["automdl"].flag("enabled", draft.version == 3 and "automdl" in model)


def search_the_model(draft: Draft, model: Node) -> None:
    """Whatever orders and mean the spec has beside it."""
    draft.parameters |= {"INIC": 3, "IDIF": 3, "IMEAN": -1}
    model.ignore("arima")
    model["regression"].ignore("mu", "checkmu")


def given_model(draft: Draft, model: Node) -> None:
    arima, regression = model["arima"], model["regression"]
    arima.ignore("period")
    polynomials = {key: arima.coefficients(key) for key in POLYNOMIALS}
    if any(len(coefficients) > HIGHEST_ORDER for coefficients in polynomials.values()):
        draft.approximate(f"its ARIMA model has an order above {HIGHEST_ORDER}, so the model is identified instead")
        search_the_model(draft, model)
        return
    mean = arima.coefficients("mu") or regression.coefficients("mu")
    has_mean = bool(mean) or ("mean" in arima and arima.option("mean") != "false")
    draft.set("IMEAN", -1 if regression.flag("checkmu") else int(has_mean))
    if mean and mean[0].is_fixed:
        draft.fix("Mean", mean[0].value)
        draft.approximate("its mean is fixed in the decomposition too, where JDemetra+ estimates it again")
    if "arima" not in model:
        return
    orders = {names[0]: len(polynomials[key]) for key, names in POLYNOMIALS.items()}
    orders |= {name: arima.integer(name.lower(), int(draft.version == 2)) for name in ("D", "BD")}
    if orders != AIRLINE:
        draft.parameters |= {name: orders[name] for name in AIRLINE}
    for key, (_, name, flags) in POLYNOMIALS.items():
        if any(one.is_fixed for one in polynomials[key]):
            draft.set("INIT", 1)
            draft.set(name, [one.value if one.is_fixed else STARTING_VALUE for one in polynomials[key]])
            draft.set(flags, [int(one.is_fixed) for one in polynomials[key]])


def search_outliers(draft: Draft, outlier: Node, types: set[str], critical_value: float, decay: float) -> None:
    """The decay also shapes the transitory changes that are given."""
    draft.set("DELTATC", decay, 0.7)
    span = outlier.element("span")
    if not types or (span is not None and span.find("none") is not None):
        outlier.ignore(*outlier)
        return
    if types - {"AO", "LS", "TC", "SO"}:
        raise InputError(f"the outlier types {quote(' '.join(sorted(types)))} are not all known")
    draft.set("IATIP", 1)
    draft.set("OUTTYPES", ", ".join(sorted(types)), "AO, LS, TC")
    draft.set("VA", critical_value, 0)
    if "SO" in types and draft.version == 3:
        draft.set("SOFORM", 3)
    draft.span(outlier, ("INT1", "INT2"))


def forecasts(draft: Draft, horizon: int) -> None:
    """A negative number counts years."""
    frequency = draft.series.frequency
    draft.set("NPRED", horizon if horizon >= 0 else -horizon * frequency, 2 * frequency)


def benchmarking(draft: Draft, node: Node) -> None:
    if node.flag("enabled"):
        target = node.option("target", "original")
        if target not in BENCHMARKS:
            raise InputError(f"{node.path}target is {quote(target)}; it must be Original or CalendarAdjusted")
        draft.set("BENCHMARK", BENCHMARKS[target])
        draft.set("BENCHRHO", node.number("rho", 1), 1)
        draft.set("BENCHLAMBDA", node.number("lambda", 1))  # written, it holds for a series around zero too
        draft.set("BENCHFORECAST", int(node.flag("forecast")), 0)
        if node.flag("forecast"):
            draft.approximate("benchmarking: it rests on forecasts of the SA series, which can differ from JDemetra+'s")
        if node.option("bias") != "none":
            draft.approximate("benchmarking: the bias correction is left out, which matters only with rho below 1")
    node.ignore("target", "rho", "lambda", "forecast", "bias")
