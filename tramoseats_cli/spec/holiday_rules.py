"""The days of a `$CALENDAR`, each a rule such as `12-24 weight 0.5` or `Easter+60`."""

from __future__ import annotations

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ..errors import quote

DAY_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
LAST = -1
PLACES = {"1ST": 1, "2ND": 2, "3RD": 3, "4TH": 4, "LAST": LAST}
LARGEST_OFFSET = 366  # days
A_LEAP_YEAR = 2000
FORMS = "'12-25', 'Easter+1', 'Orthodox Easter-2', '2nd Mon of 10', 'last Mon of 05' or '2011-03-17'"

_OFFSET = r"(?: ?(?P<sign>[+-]) ?(?P<days>[0-9]{1,6}))?"
_SINGLE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_FIXED = re.compile(r"(?P<month>[0-9]{1,2})-(?P<day>[0-9]{1,2})" + _OFFSET)
_EASTER = re.compile(r"(?P<orthodox>ORTHODOX )?EASTER" + _OFFSET)
_WEEKDAY = re.compile(r"(?P<place>\w+) (?P<weekday>\w+) OF (?P<month>[0-9]{1,2})" + _OFFSET)
_QUALIFIER = re.compile(r" (WEIGHT|FROM|TO)\b ?")


class FixedDay(NamedTuple):
    month: int
    day: int


class EasterSunday(NamedTuple):
    is_orthodox: bool


class WeekdayOfMonth(NamedTuple):
    place: int  # from 1, or LAST
    weekday: int  # from 0 for Monday
    month: int


Anchor: TypeAlias = FixedDay | EasterSunday | WeekdayOfMonth | date


class Rule(NamedTuple):
    """A holiday, `offset` days after its anchor. It is valid from `first` to `last`, both included."""

    anchor: Anchor
    offset: int = 0
    weight: float = 1.0
    first: date = date.min
    last: date = date.max


@lru_cache(maxsize=4096)
def read_rule(text: str) -> Rule:
    """Raises a ValueError that quotes the text.

    >>> read_rule("Easter-2 weight 0.5")[:3]
    (EasterSunday(is_orthodox=False), -2, 0.5)
    """
    day, *rest = _QUALIFIER.split(" ".join(text.upper().split()))
    try:
        return _qualified(_read_day(day), rest[::2], rest[1::2])
    except ValueError as error:
        raise ValueError(f"in {quote(text, 80)}, {error}") from None


def read_weekday(word: str) -> int:
    """From 0 for Monday, by its name or the name's first three letters."""
    for weekday, name in enumerate(DAY_NAMES):
        if word.upper() in (name, name[:3]):
            return weekday
    raise ValueError(f"{quote(word)} is not a day of the week; write them as in 'FRI, SAT'")


def read_day(word: str) -> date:
    try:
        return date.fromisoformat(word)
    except ValueError:
        raise ValueError(f"{quote(word)} is not a day; write year, month and day, as in '2024-12-24'") from None


def _read_day(text: str) -> Rule:
    anchor: Anchor
    if _SINGLE.fullmatch(text):
        return Rule(read_day(text))
    if found := _FIXED.fullmatch(text):
        anchor = FixedDay(int(found["month"]), int(found["day"]))
        _check_day_of_year(*anchor)
    elif found := _EASTER.fullmatch(text):
        anchor = EasterSunday(bool(found["orthodox"]))
    elif found := _WEEKDAY.fullmatch(text):
        if found["place"] not in PLACES:
            raise ValueError("the weekday's place must be 1st, 2nd, 3rd, 4th or last")
        anchor = WeekdayOfMonth(PLACES[found["place"]], read_weekday(found["weekday"]), int(found["month"]))
        _check_day_of_year(anchor.month, 1)
    else:
        raise ValueError(f"the day cannot be read; write it as {FORMS}, and then any of weight, from and to")
    offset = int(found["sign"] + found["days"]) if found["days"] else 0
    if abs(offset) > LARGEST_OFFSET:
        raise ValueError(f"the offset is more than {LARGEST_OFFSET} days")
    return Rule(anchor, offset)


def _check_day_of_year(month: int, day: int) -> None:
    try:
        date(A_LEAP_YEAR, month, day)
    except ValueError:
        raise ValueError("no year has such a day; the month comes first, as in '12-25'") from None


def _qualified(rule: Rule, words: list[str], values: list[str]) -> Rule:
    given = dict(zip(words, values, strict=True))
    if len(given) < len(words):
        raise ValueError("weight, from and to may each stand once")
    if "WEIGHT" in given:
        rule = rule._replace(weight=_read_weight(given["WEIGHT"]))
    if "FROM" in given:
        rule = rule._replace(first=read_day(given["FROM"]))
    if "TO" in given:
        rule = rule._replace(last=read_day(given["TO"]))
    if rule.first > rule.last:
        raise ValueError("from is after to")
    return rule


def _read_weight(word: str) -> float:
    try:
        weight = float(word)
    except ValueError:
        weight = math.nan
    if not 0 <= weight <= 1:
        raise ValueError("the weight must be a number from 0 to 1, with a decimal point")
    return weight
