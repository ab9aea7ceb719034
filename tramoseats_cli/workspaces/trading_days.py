"""A spec's trading days and leap year, which TRAMO-SEATS and X-13 write alike."""

from __future__ import annotations

from itertools import groupby

from ..regressors.calendar import WEEKDAYS, WORKING_DAYS
from .calendars import WITHOUT_HOLIDAYS
from .draft import Draft
from .information import Node
from .model import chosen
from .names import title_of
from .regression import REGEFF, Use, add_columns, find_variable, fixed_value, own_coefficient
from .xml_files import as_number

ONE, SIX = 1, 6  # as ITRAD
GROUPS = {
    "td2c": "Mon-Sat, Sun",
    "td2d": "Mon-Thu, Fri-Sun",
    "td3": "Mon-Fri, Sat, Sun",
    "td3c": "Mon-Thu, Fri-Sat, Sun",
    "td4": "Mon-Thu, Fri, Sat, Sun",
    "td4c": "Mon, Tue-Fri, Sat, Sun",
    "td6": "Mon, Tue, Wed, Thu, Fri, Sat-Sun",
}
OPTIONS = {"none": 0, "workingdays": ONE, "td2": ONE, "tradingdays": SIX, "td7": SIX}
OPTIONS |= dict.fromkeys(GROUPS, SIX)


def trading_days(draft: Draft, td: Node, fixed: Node, test: str | None, is_chosen: bool = False) -> bool:
    """`test` is as TDTEST, and `is_chosen` leaves the variables to F tests. Returns whether there is a leap year."""
    coefficients = [one.value if one.is_fixed else None for one in td.coefficients("tdcoef")]
    coefficients += [as_number(word, f"{fixed.path}td") for word in fixed.words("td")]
    has_leap_year = _has_leap_year(draft, td)
    if names := td.words("user"):
        td.ignore("option", "holidays", "stocktd", "lpcoef")
        _user_variables(draft, names, coefficients, fixed, "F" if is_chosen else test)
        return False
    stock_day, days = td.integer("stocktd", 0), chosen(td, "option", OPTIONS)
    holidays = td.text("holidays")
    if stock_day:
        days, has_leap_year, is_chosen = SIX, False, False
        draft.set("STOCKDAY", stock_day)
    elif (days or is_chosen) and holidays not in ("", WITHOUT_HOLIDAYS):
        draft.calendars |= draft.workspace.calendars.definitions(holidays, draft.version)
        draft.set("CALENDAR", title_of(holidays))
        if (
            draft.version == 2
            and (days == ONE or is_chosen)
            and any(" weight " in text for text in draft.calendars.values())
        ):
            draft.approximate(
                "version 2 loses the holidays' weights in its working days; here they count, as in version 3"
            )
        if any(" of " in text and "MEANS=0" not in text for text in draft.calendars.values()):
            draft.approximate("the long-term mean of a holiday on a fixed weekday is on that day; version 3 spreads it")
    if is_chosen:
        draft.set("ITRAD", -8)
        if draft.version == 3 and not has_leap_year:  # version 2 tests it in any case
            draft.set("ILEAP", 0)
        return "ILEAP" not in draft.parameters
    if not days:
        return False
    draft.set("ITRAD", (days + has_leap_year) * (-1 if test else 1))
    draft.set("TDTEST", test or "T", "T")
    draft.set("DAYGROUPS", None if stock_day else GROUPS.get(td.option("option")))
    _fix(draft, [WORKING_DAYS] if days == ONE else list(WEEKDAYS[:6]), coefficients)
    draft.fix("Leap year", own_coefficient(td, "lpcoef") if draft.version == 3 else fixed_value(fixed, "lp"))
    return has_leap_year


def _has_leap_year(draft: Draft, td: Node) -> bool:
    option = td.option("leapyear")
    if option == "lengthofperiod":
        draft.approximate(f"{td.path}leapyear: the leap year stands for the length of the period")
    return option in ("true", "leapyear", "lengthofperiod")


def _fix(draft: Draft, names: list[str], coefficients: list[float | None]) -> None:
    if ("DAYGROUPS" in draft.parameters or "STOCKDAY" in draft.parameters) and any(
        one is not None for one in coefficients
    ):
        draft.approximate("the fixed coefficients of its day groups or stock days are estimated; BETA can fix them")
        return
    for name, coefficient in zip(names, coefficients, strict=False):
        draft.fix(name, coefficient)


def _user_variables(
    draft: Draft, names: list[str], coefficients: list[float | None], fixed: Node, test: str | None
) -> None:
    uses = []
    for at, name in enumerate(name.removeprefix("td|") for name in names):
        coefficient = fixed_value(fixed, "td|" + name.replace(".", "@"))
        if variable := find_variable(draft, name):
            uses.append(Use(variable, REGEFF["calendareffect"]))
            draft.fix(uses[-1].name, coefficients[at] if at < len(coefficients) else coefficient)
    blocks = [list(block) for _, block in groupby(uses, lambda use: (use.variable.file, use.variable.series.span))]
    for block in blocks:
        add_columns(draft, block, test)
