"""A workspace's calendars as `$CALENDAR` namelists."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from ..errors import InputError, TsadjError, quote
from ..regressors.calendar import WEEKDAYS
from ..series import MONTHS
from .namelists import namelist
from .names import title_of
from .xml_files import as_day, as_integer, as_number, field

WITHOUT_HOLIDAYS = "Default"
FIXED_EVENTS = {
    "newyear": "01-01",
    "mayday": "05-01",
    "assumption": "08-15",
    "halloween": "10-31",
    "allsaintsday": "11-01",
    "armistice": "11-11",
    "christmas": "12-25",
}
DAYS_FROM_EASTER = {
    "shrovemonday": -48,
    "shrovetuesday": -47,
    "ashwednesday": -46,
    "maundythursday": -3,
    "goodfriday": -2,
    "easter": 0,
    "eastermonday": 1,
    "ascension": 39,
    "pentecost": 49,
    "whitmonday": 50,
    "corpuschristi": 60,
}
WEEKDAY_EVENTS = {"laborday": "1st Mon of 09", "thanksgiving": "4th Thu of 11"}
PLACES = {1: "1st", 2: "2nd", 3: "3rd", 4: "4th", 5: "5th", -1: "last"}
OPEN_YEARS = range(1583, 3000)  # a validity that starts or ends outside them is open at that end


class Calendars:
    def __init__(self, root: Element | TsadjError) -> None:
        self._error = root if isinstance(root, TsadjError) else None
        self._elements = {} if isinstance(root, TsadjError) else {one.get("name", ""): one for one in root}

    def definitions(self, name: str, version: int, within: tuple[str, ...] = ()) -> dict[str, str]:
        """The namelist of a calendar, after those of the calendars that it is made of."""
        if name in within or len(within) > len(self._elements):
            raise InputError(f"the calendar {quote(name)} is made of itself")
        element = self._elements.get(name)
        if element is None and name != WITHOUT_HOLIDAYS:
            raise InputError(
                f"its calendar {quote(name)} is not in the workspace" + f": {self._error}" * bool(self._error)
            )
        try:
            parts, parameters = ([], {}) if element is None else _parameters(element, version)
        except TsadjError as error:
            raise InputError(f"the calendar {quote(name)}: {error}") from None
        found: dict[str, str] = {}
        for part in dict.fromkeys(parts):
            found |= self.definitions(part, version, (*within, name))
        return found | {name: namelist("CALENDAR", {"NAME": title_of(name), **parameters})}


def _parameters(element: Element, version: int) -> tuple[list[str], dict[str, Any]]:
    """With the names of the calendars that it is made of."""
    if element.tag == "nationalCalendar":
        is_julian = _is_true(element, "julianCal")
        days = [_event(event, is_julian, version) for event in element.iterfind("specialDayEvent")]
        return [], {"MEANS": None if _is_true(element, "meancorrection", "true") else 0, "DAYS": days or None}
    if element.tag == "chainedCalendar":
        first, then = field(element, "startCalendar"), field(element, "endCalendar")
        day = as_day(field(element, "calendarBreak"), "its break")
        return [first, then], {"FIRST": title_of(first), "THEN": title_of(then), "BREAK": str(day)}
    if element.tag == "compositeCalendar":
        weighted = element.findall("wCalendar")
        parts = [field(one, "item", "") or field(one, "ref") for one in weighted]
        weights = [as_number(field(one, "weight", "1"), "a weight") for one in weighted]
        return parts, {"OF": list(map(title_of, parts)), "WEIGHTS": weights}
    raise InputError(f"its kind, {quote(element.tag)}, is not known")


def _event(event: Element, is_julian: bool, version: int) -> str:
    """In version 3 a validity ends before its last date."""
    day = next((one for one in event if one.tag != "validityperiod"), None)
    if day is None:
        raise InputError("an event has no day")
    words = [_day(day, is_julian or _is_true(day, "julian"))]
    if (weight := as_number(field(day, "weight", "1"), "a weight")) != 1:
        words.append(f"weight {weight:g}")
    for validity in event.iterfind("validityperiod"):
        for word, name in (("from", "start"), ("to", "end")):
            text = field(validity, name, "")
            if text[:4].isdecimal() and text[4:5] == "-" and int(text[:4]) in OPEN_YEARS:
                excluded = timedelta(name == "end" and version == 3)
                words.append(f"{word} {as_day(text, 'a validity') - excluded}")
    return " ".join(words)


def _day(day: Element, is_julian: bool) -> str:
    offset = as_integer(field(day, "offset", "0"), "an offset")
    if day.tag == "fixedDay":
        return f"{_month(day):02d}-{as_integer(field(day, 'day'), 'a day'):02d}"
    if day.tag == "easterRelatedDay":
        return _moved("Orthodox Easter" if is_julian else "Easter", offset)
    if day.tag == "specialCalendarDay":
        return _special_day(field(day, "event"), offset, is_julian)
    if day.tag == "fixedWeekDay":
        weekday = (field(day, "dayofweek", "") or field(day, "dayOfWeek")).capitalize()
        place = as_integer(field(day, "week", "") or field(day, "place"), "a week")
        if weekday in WEEKDAYS and place in PLACES:
            return f"{PLACES[place]} {weekday[:3]} of {_month(day):02d}"
    if day.tag == "singleDate":
        return str(as_day(field(day, "date"), "a single date"))
    raise InputError(f"its day {quote(' '.join([day.tag, *map(str.strip, day.itertext())]), 80)} is not known")


def _special_day(written: str, offset: int, is_julian: bool) -> str:
    event = written.lower().replace("_", "")
    if event.startswith("julian"):
        event, is_julian = event.removeprefix("julian"), True
    if event in DAYS_FROM_EASTER:
        return _moved("Orthodox Easter" if is_julian else "Easter", DAYS_FROM_EASTER[event] + offset)
    if event in WEEKDAY_EVENTS:
        return _moved(WEEKDAY_EVENTS[event], offset)
    if event not in FIXED_EVENTS:
        raise InputError(f"its event {quote(written)} is not known")
    if abs(offset) < 28:  # which crosses no end of February, and so gives the same date every year
        return f"{date.fromisoformat(f'2001-{FIXED_EVENTS[event]}') + timedelta(offset):%m-%d}"
    return _moved(FIXED_EVENTS[event], offset)


def _moved(day: str, offset: int) -> str:
    return f"{day}{offset:+d}" if offset else day


def _month(day: Element) -> int:
    text = field(day, "month")
    return MONTHS.index(text[:3].upper()) + 1 if text[:3].upper() in MONTHS else as_integer(text, "a month")


def _is_true(element: Element, name: str, default: str = "false") -> bool:
    return field(element, name, default).lower() in ("true", "1")
