"""An X-13 spec of JDemetra+ as parameters: TRAMO's model with X-11's filters, which is near it and not the same."""

from __future__ import annotations

import math

from . import model
from .draft import Draft
from .information import Node
from .regression import fixed_value, own_coefficient, regression_variables
from .trading_days import trading_days

FILTERS = {"s3x3": "3x3", "s3x5": "3x5", "s3x9": "3x9", "stable": "stable", "x11default": "x11default"}
NEAREST_FILTERS = {"s3x1": "3x3", "s3x15": "3x9", "msr": "3x5"}
MODES = {"additive": 1, "multiplicative": 0, "logadditive": 0, "pseudoadditive": 0}  # as LAM
SIGMA_LIMITS = [1.5, 2.5]
EASTER_DAYS = 8
AICC_MARGIN = -2.0  # by which X-13 prefers logs


def convert(draft: Draft, spec: Node) -> None:
    regarima, x11 = spec["regarima"], spec["x11"]
    basic = regarima["basic"]
    regarima.ignore("algorithm")
    basic.ignore("preliminarycheck")
    draft.set("METHOD", "X11")
    draft.span(basic, ("FIRSTOBS", "LASTOBS"))
    has_model = "regarima" in spec and basic.flag("preprocess", True) and basic.flag("preprocessing", True)
    if has_model:
        _model(draft, regarima)
    else:
        regarima.ignore(*[key for key in regarima if key != "basic"])
        draft.parameters |= {"LAM": MODES.get(x11.option("mode"), MODES["additive"]), "IMEAN": 0}
    _filters(draft, x11)
    model.forecasts(draft, x11.integer("fcasts", -1) if has_model else 0)
    backcasts = x11.integer("bcasts", 0)
    draft.set("NBACKCAST", backcasts if backcasts >= 0 else -backcasts * draft.series.frequency, 0)
    model.benchmarking(draft, spec["benchmarking"])


def take_last_choices(draft: Draft, last: Draft) -> None:
    """What the spec leaves to a test or a search becomes what the last result has. All else stays the spec's."""
    asked, found = draft.parameters, last.parameters
    taken: list[str] = []
    if asked["LAM"] < 0:
        taken += ["LAM", "FCT"]
    if "INIC" in asked:
        taken += ["INIC", "IDIF", "IMEAN", *model.AIRLINE]
    if asked.get("ITRAD", 0) < 0:
        taken += ["ITRAD", "ILEAP", "TDTEST", "DAYGROUPS", "STOCKDAY", "CALENDAR"]
        taken += ["ADJUST"] if asked.get("ADJUST") == "AUTO" else []
        draft.calendars = last.calendars
    if asked.get("IEAST", 0) < 0:
        taken += ["IEAST", "IDUR"]
    for name in taken:
        asked.pop(name, None)
        draft.set(name, found.get(name))
    if tested := [block["COLUMNS"] for block, _ in draft.regressors if block.get("TEST")]:
        draft.set("IUSERTD", int(any(block.get("COLUMNS") in tested for block, _ in last.regressors)))
    if "IATIP" in asked:
        _take_outliers(draft, found.get("OUTLIERS", []))


def _take_outliers(draft: Draft, outliers: list[str]) -> None:
    """The search goes on from the last observation, unless its span has an end."""
    asked = draft.parameters
    draft.set("OUTLIERS", list(dict.fromkeys([*asked.get("OUTLIERS", []), *outliers])), [])
    asked["INT1"] = draft.sample.label(len(draft.sample) - 1)
    if "INT2" in asked:
        for name in ("IATIP", "OUTTYPES", "VA", "INT1", "INT2"):
            asked.pop(name, None)
        draft.approximate("no outliers are searched in new data, since the span of its search has an end")


def _model(draft: Draft, regarima: Node) -> None:
    model.transformation(draft, regarima["transform"])
    margin = regarima["transform"].number("aicdiff", AICC_MARGIN)
    if draft.parameters["LAM"] < 0:
        draft.set("FCT", round(math.exp(min(margin / len(draft.series), 1)), 3))
    model.estimation(draft, regarima)
    if model.is_automatic(draft, regarima):
        model.search_the_model(draft, regarima)
    else:
        model.given_model(draft, regarima)
    regarima.ignore("automdl")  # its limits are those of another procedure
    _outlier_search(draft, regarima["outlier"])
    regression = regarima["regression"]
    regression.ignore("aicdiff")
    regression_variables(draft, regression)
    td, fixed = regression["tradingdays"], regression["fixedcoefficients"]
    is_chosen = td.option("automatic", td.text("auto", "unused")) not in ("unused", "false")
    has_leap_year = trading_days(draft, td, fixed, None if td.option("test") == "none" else "F", is_chosen)
    if td.flag("autoadjust", True) and has_leap_year and draft.parameters["LAM"] < 0:
        draft.parameters.setdefault("ADJUST", "AUTO")
    td.ignore("autopval1", "autopval2")
    for holiday in [*regression.numbered("mh"), *([regression["easter"]] if "easter" in regression else [])]:
        _easter(draft, holiday, fixed)


def _outlier_search(draft: Draft, outlier: Node) -> None:
    values = {kind: outlier.number(kind.lower(), 0) for kind in ("AO", "LS", "TC", "SO") if kind.lower() in outlier}
    critical_value = outlier.number("defcv", 0) or max(values.values(), default=0) or _critical_value(len(draft.series))
    model.search_outliers(draft, outlier, set(values), critical_value, outlier.number("tcrate", 0.7))
    outlier.ignore("method", "maxiter", "lsrun")


def _critical_value(length: int) -> float:
    """Within 0.03 of X-13's default, from five years of months to thirty."""
    return round(3.85 + 0.2 * math.log(length / 120), 2)


def _easter(draft: Draft, holiday: Node, fixed: Node) -> None:
    kind, days, is_tested = (
        holiday.option("type"),
        holiday.integer("param", EASTER_DAYS),
        holiday.option("test") != "none",
    )
    if kind in ("easter", "sceaster"):
        draft.set("IEAST", -3 if is_tested else 3)
        draft.set("IDUR", days, 6)
        draft.fix("Easter", own_coefficient(holiday) if draft.version == 3 else fixed_value(fixed, "easter"))
    elif kind == "julianeaster":
        draft.parameters |= {"MOVHOL": "ORTHODOX_EASTER", "MOVBEFORE": days}
    elif kind not in ("none", "unused"):
        draft.approximate(f"its moving holiday {holiday.text('type')} is left out")


def _filters(draft: Draft, x11: Node) -> None:
    if x11.option("mode") in ("logadditive", "pseudoadditive"):
        draft.approximate(f"x11.mode is {x11.text('mode')}; the multiplicative mode is used")
    draft.set("SIGMALIM", [x11.number("lsigma", SIGMA_LIMITS[0]), x11.number("usigma", SIGMA_LIMITS[1])], SIGMA_LIMITS)
    draft.set("TRENDMA", x11.integer("trendma", 0), 0)
    asked = [word.lower() for word in x11.words("seasonalma")]
    if set(asked) - {"msr"}:
        others = sorted(set(asked) - set(FILTERS))
        if others:
            draft.approximate(f"x11.seasonalma has {', '.join(others)}, for which the nearest filter stands")
        filters = [(FILTERS | NEAREST_FILTERS).get(word, NEAREST_FILTERS["msr"]) for word in asked]
        draft.set("SEASONALMA", filters if len(set(filters)) > 1 else filters[0])
    if x11.option("calendarsigma") != "none":
        draft.approximate("x11.calendarsigma: all periods share one standard deviation for their extreme values")
    if not x11.flag("seasonal", True):
        draft.approximate("x11.seasonal is false, but a seasonal component is estimated")
    if x11.flag("excludeforecast"):
        draft.approximate("x11.excludeforecast: the forecasts count in the search for extreme values")
    x11.ignore("sigmavec", "bias")
