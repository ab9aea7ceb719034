"""A TRAMO-SEATS spec of JDemetra+ as parameters. What is absent has JDemetra+'s default, and never a preset's."""

from __future__ import annotations

from . import model
from .draft import Draft
from .information import Node
from .regression import REGEFF, fixed_value, own_coefficient, regression_variables
from .trading_days import trading_days

# Each key is the parameter's name in small letters.
IDENTIFICATION = {"PCR": 0.95, "PC": 0.12, "UB1": 0.97, "UB2": 0.91, "CANCEL": 0.05, "TSIG": 1.0}
SEATS = {"XL": 0.95, "RMOD": 0.5, "EPSPHI": 2.0}
SEASONAL_BOUNDARY = 0.8
EASTER = {"none": 0, "unused": 0, "includeeaster": 1, "includeeastermonday": 2, "standard": 3}
TESTS = {"none": None, "separate_t": "T", "joint_f": "F"}
F_TESTS = "ftest"


def convert(draft: Draft, spec: Node) -> None:
    tramo = spec["tramo"]
    tramo.ignore("algorithm")
    model.transformation(draft, tramo["transform"])
    draft.set("FCT", tramo["transform"].number("fct", 0.95), 0.95)
    draft.span(tramo["transform"], ("FIRSTOBS", "LASTOBS"))
    estimate = model.estimation(draft, tramo)
    if not estimate.flag("eml", True) and draft.version == 2:  # version 3 takes the exact likelihood all the same
        draft.set("INCON", 1)
        draft.approximate(f"{estimate.path}eml is false: INCON=1 stands for it")
    draft.set("UBP", estimate.number("ubp", 0.96), 0.96)
    _identification(draft, tramo)
    outlier = tramo["outlier"]
    types = {word.upper() for word in outlier.words("types")}
    model.search_outliers(draft, outlier, types, outlier.number("va", 0), outlier.number("deltatc", 0.7))
    draft.set("IMVX", int(outlier.flag("eml") and bool(types)), 0)
    regression = tramo["regression"]
    regression_variables(draft, regression)
    _trading_days(draft, regression["calendar"]["td"], regression["fixedcoefficients"])
    _easter(draft, regression["calendar"]["easter"], regression["fixedcoefficients"])
    _order_of_the_tests(draft)
    _seats(draft, spec["seats"])
    model.benchmarking(draft, spec["benchmarking"])


def _identification(draft: Draft, tramo: Node) -> None:
    automdl = tramo["automdl"]
    if not model.is_automatic(draft, tramo):
        automdl.ignore(*automdl)
        model.given_model(draft, tramo)
        return
    model.search_the_model(draft, tramo)
    for name, default in IDENTIFICATION.items():
        draft.set(name, automdl.number(name.lower(), default), default)
    draft.set("COMPARE", int(automdl.flag("compare")), 0)
    draft.set("ACCEPTAIRLINE", int(automdl.flag("fal")), 0)


def _trading_days(draft: Draft, td: Node, fixed: Node) -> None:
    choice = td.option("mauto", F_TESTS if td.flag("auto") else "unused")
    if choice not in ("unused", F_TESTS):
        draft.approximate(f"{td.path}mauto is {td.text('mauto')}; F tests choose the trading days instead")
    test = model.chosen(td, "testtype", TESTS, "separate_t" if td.flag("test") else "none")
    has_leap_year = trading_days(draft, td, fixed, test, is_chosen=choice != "unused")
    if (level := td.number("pftd", 0.01)) != 0.01 and draft.parameters.get("ITRAD") == -8:
        draft.set("PFTD", level)
    is_tested = draft.parameters.get("ITRAD", 0) < 0  # an untested leap year stays a variable
    if td.flag("autoadjust") and has_leap_year and is_tested and "ADJUST" not in draft.parameters:
        draft.set("ADJUST", "AUTO")


def _easter(draft: Draft, easter: Node, fixed: Node) -> None:
    end = model.chosen(easter, "type", EASTER)
    days, is_tested = easter.integer("duration", 6), easter.flag("test")
    if not end:
        easter.ignore(*easter)
    elif easter.flag("julian"):
        draft.approximate(f"{easter.path}julian: MOVHOL stands for it, with its own long-term mean and no pretest")
        after = {1: 0, 2: 1, 3: 0}[end]
        draft.parameters |= {"MOVHOL": "ORTHODOX_EASTER", "MOVBEFORE": max(days - 1 - after, 0), "MOVAFTER": after}
    else:
        draft.set("IEAST", -end if is_tested else end)
        draft.set("IDUR", days, 6)
        coefficient = own_coefficient(easter, "coefficient") if draft.version == 3 else fixed_value(fixed, "easter")
        draft.fix("Easter", coefficient)


def _order_of_the_tests(draft: Draft) -> None:
    """Where given variables meet an automatic choice, JDemetra+ does not treat them as the original program does."""
    parameters, blocks = draft.parameters, [block for block, _ in draft.regressors]
    has_untested_days = any(block["REGEFF"] == REGEFF["calendareffect"] and not block.get("TEST") for block in blocks)
    has_untested_calendar = has_untested_days or parameters.get("ITRAD", 0) > 0 or parameters.get("IEAST", 0) > 0
    if parameters["LAM"] < 0 and has_untested_calendar:
        draft.set("LAMCAL", 1)
    if "IDIF" in parameters and (blocks or "OUTLIERS" in parameters or "RAMPS" in parameters):
        draft.set("DIFREG", 0)


def _seats(draft: Draft, seats: Node) -> None:
    for name, default in SEATS.items():
        draft.set(name, seats.number(name.lower(), default), default)
    draft.set("SMOD", seats.number("smod", SEASONAL_BOUNDARY))
    if seats.number("stsmod", SEASONAL_BOUNDARY) != SEASONAL_BOUNDARY:
        draft.approximate(f"seats.stsmod is {seats.text('stsmod')}; {SEASONAL_BOUNDARY} is used")
    admissibility = seats.option("admiss", "legacy")
    draft.set("NOADMISS", int(admissibility != "none"), 1)
    if admissibility not in ("legacy", "none"):
        draft.approximate(
            f"seats.admiss is {seats.text('admiss')}; a model without a decomposition is replaced instead"
        )
    model.forecasts(draft, seats.integer("npred", -1 if draft.version == 2 else -2))
    if seats.integer("nback", 0):
        draft.notes.append("seats.nback: no backcasts are written")
    seats.ignore("method")
