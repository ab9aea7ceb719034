"""What one cell says about time: a date, a year, or a period of whichever year."""

from __future__ import annotations

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from ...dates import FREQUENCY_BY_LETTER, LONGEST_DATE, month_number, read_date
from . import headings

TABLE_YEARS = range(1000, 3000)  # any other number of four digits is a value
SHORTEST_MONTH_NAME = 3  # letters


class Form(IntEnum):
    """How a period is written. One that names its frequency has that as its form; these leave it open."""

    MONTH = 13  # a month's name or a day, which may stand for its quarter
    NUMBER = 14
    ROMAN = 15
    TERM = 16  # T: four months in SDMX, but a quarter in French, Italian and Spanish
    TOTAL = 17  # of several periods


class Stamp(NamedTuple):
    year: int = 0  # 0 if another cell has it
    period: int = 1
    form: int = 1
    swapped: int = 0  # the month, if day and month are the other way round
    is_short: bool = False  # the year has two digits

    @property
    def is_year(self) -> bool:
        return self.form == 1 and self.year > 0

    @property
    def is_period(self) -> bool:
        return not self.year and self.form != Form.TOTAL


POSSIBLE_FREQUENCIES: dict[int, tuple[int, ...]] = {
    Form.NUMBER: (4, 12),
    Form.ROMAN: (4, 12),
    Form.TERM: (3, 4),
    Form.TOTAL: (1,),
}
TOTAL = Stamp(form=Form.TOTAL)
_NUMERALS = {
    name: number
    for number, name in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1)
}
_ORDINALS = {
    name: number
    for number, names in enumerate(
        (
            "first primo primer primero primeiro premier erstes eerste",
            "second secondo segundo deuxieme zweites tweede",
            "third terzo tercer tercero terceiro troisieme drittes derde",
            "fourth quarto cuarto quatrieme viertes vierde",
        ),
        1,
    )
    for name in names.split()
}
# Czech, Slovak, Finnish, Turkish, Russian and Greek. They count only in full, since their beginnings are other months'
# or other words: Finnish marraskuu is November.
_FULL_MONTH_NAMES = """
leden tammikuu ocak январь ιανουάριος
únor helmikuu şubat февраль φεβρουάριος
březen marec maaliskuu март μάρτιος
duben huhtikuu nisan апрель απρίλιος
květen toukokuu mayıs май μάιος
červen kesäkuu haziran июнь ιούνιος
červenec heinäkuu temmuz июль ιούλιος
srpen elokuu ağustos август αύγουστος
září syyskuu eylül сентябрь σεπτέμβριος
říjen lokakuu ekim октябрь οκτώβριος
marraskuu kasım ноябрь νοέμβριος
prosinec joulukuu aralık декабрь δεκέμβριος
"""  # noqa: RUF001
_MONTH_BY_FULL_NAME = {
    headings.unaccented(name): month
    for month, names in enumerate(_FULL_MONTH_NAMES.strip().splitlines(), 1)
    for name in names.split()
}
_UNITS = {
    12: re.compile(f"{headings.MONTH.pattern}|月|월"),
    4: re.compile(f"{headings.QUARTER.pattern}|quart|qrt|qu|qr|vj|kw|kv|tr"),
    3: re.compile("cuatrimestre|quadrimestre"),
    2: re.compile("half|halbjahr|hj|sem|semest(er|re)"),
}
_FILLERS = frozenset({"de", "del", "di", "of", "to", "bis", "年", "년"})
_ORDINAL_ENDING = re.compile(r"(?<=[0-9])\.?(?:st|nd|rd|th|er|e|eme|o|:[ae])\b")
_FIGURE = re.compile(r"[-+.,0-9]+")
_SMALL_NUMBER = re.compile(r"([0-9]{1,2})(?:[.,]0*)?")
_NUMERIC_DATE = re.compile(r"[0-9]{4}(?:[-.][0-9]+){0,2}|[0-9]{8}|[0-9]{1,2}(?:[-.][0-9]+){1,2}")
_SUPERSCRIPTS = re.compile("[¹²³⁰⁴-⁹⁽⁾ᵃ-ᵛʳ†‡]+\\)?")
_FOOTNOTE = re.compile(
    r"(?: ?[(\[][^()\[\]]{1,15}[)\]]| ?\*+| [0-9a-z][)/]|(?<=[a-z.])[0-9]\)|(?<=[0-9]{4})[0-9]\)"
    r"|(?:(?<=[0-9])| )[pre]| (?:prov|prel|rev)\w*\.?)+$",
    re.IGNORECASE,
)
_YEAR_AND_NUMBER = re.compile(r"([12][0-9]{3})([0-9]{2})")
_R_PREFIX = re.compile(r"^X(?=(?:19|20)[0-9]{2})")  # R puts it before a heading that starts with a digit
_YEAR = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")
DAY = re.compile(r"\b(?:[12][0-9]{3}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[-./ ]\w{1,9}[-./ ][12][0-9]{3})(?![0-9])")


@lru_cache(maxsize=8192)
def read_stamp(word: str) -> Stamp | None:
    """None if the word says nothing about time. A footnote's mark after it does no harm."""
    if not word or len(word) > LONGEST_DATE:
        return None
    if _FIGURE.fullmatch(word):
        if number := _SMALL_NUMBER.fullmatch(word):
            return _numbered(int(number[1]), Form.NUMBER)
        word = re.sub(r",0+$|\.$", "", word)
        if joined := _YEAR_AND_NUMBER.fullmatch(word):
            period = _numbered(int(joined[2]), Form.NUMBER)
            return period and period._replace(year=int(joined[1]))
        return _date(word) if _NUMERIC_DATE.fullmatch(word) else None
    word = _SUPERSCRIPTS.sub("", word).strip()
    word = _R_PREFIX.sub("", word)
    return _read(word) or _read(_FOOTNOTE.sub("", word))


def _read(word: str) -> Stamp | None:
    year = _YEAR.search(word)
    if year is None:
        return _date(word) or _period(word)
    rest = f"{word[: year.start()]} {word[year.end() :]}"
    if any(map(str.isalpha, rest)):
        if period := _period(rest):
            is_the_year = period == TOTAL and headings.means(rest, headings.YEAR)
            return Stamp(int(year[0])) if is_the_year else period._replace(year=int(year[0]))
        if headings.means(rest, headings.EDITION):
            return None
        if not any(c.isascii() and c.isalnum() for c in rest):  # a month in another script is not the bare year
            return Stamp(int(year[0])) if rest.strip() in _FILLERS else None
    return _date(word)


def _date(word: str) -> Stamp | None:
    written = read_date(word) if len(word) > 3 else None
    if written is None or written.date.year not in TABLE_YEARS:
        return None
    frequency = written.date.frequency
    if frequency == 3:
        form: int = Form.TERM
    elif frequency is None:
        form = Form.NUMBER
    else:
        form = Form.MONTH if frequency == 12 and not written.names_frequency else frequency
    return Stamp(*written.date, form, written.swapped, written.is_short)


def _period(text: str) -> Stamp | None:
    """Such as `March`, `M03`, `03 March`, `Q1`, `I`, `1st quarter`, `Jan-Mar` or `Annual`."""
    if headings.means(text, headings.TOTAL):
        return TOTAL
    text = _ORDINAL_ENDING.sub("", headings.unaccented(text))
    tokens = [token for token in re.findall(r"[0-9]+|[^\W\d_]+", text) if token not in _FILLERS]
    months = [month for token in tokens if (month := _month(token))]
    numbers = [int(token) if token.isdecimal() else _NUMERALS.get(token) or _ORDINALS.get(token) for token in tokens]
    match tokens, months, [number for number in numbers if number is not None]:
        case [_], [month], []:
            return Stamp(0, month, Form.MONTH)
        case [token], [], [number] if token not in _ORDINALS and token == text.strip(" -/.,*"):
            return _numbered(number, Form.NUMBER if token.isdecimal() else Form.ROMAN)
        case [_, _], [first, last], [] if first == last:  # in two languages
            return Stamp(0, first, Form.MONTH)
        case [_, _], [first, last], []:
            return _run_of_months(first, last)
        case [_, _], [], [first, last] if first < last and all(token in _NUMERALS for token in tokens):
            return _run_of_months(first, last)
        case [unit, _, same_unit, _], [], [1, last] if unit == same_unit and last > 1 and _of_unit(unit, last):
            return TOTAL  # Q1-Q4
        case [_, _], [month], [number] if number == month and not re.fullmatch(r"\w+[-/ .']*[0-9]{2}", text.strip()):
            return Stamp(0, month, Form.MONTH)
        case [_, _], [month], [] if any(map(_UNITS[4].fullmatch, tokens)):  # the ABS's "March quarter"
            return Stamp(0, (month + 2) // 3, 4)
        case [_, _], [], [number]:
            return _of_unit(tokens[numbers.index(None)], number)
    return None


def _month(token: str) -> int:
    """0 if it is no month's name."""
    if len(token) < SHORTEST_MONTH_NAME:
        return 0
    return _MONTH_BY_FULL_NAME.get(token) or month_number(token)


def _of_unit(unit: str, number: int) -> Stamp | None:
    if unit == "t":
        return _numbered(number, Form.TERM) if number <= 4 else None
    frequency = FREQUENCY_BY_LETTER.get(unit) or next((f for f, names in _UNITS.items() if names.fullmatch(unit)), 0)
    if (unit, number) in (("q", 5), ("s", 3), ("jj", 0)):  # annual figures at the BLS, like its M13, and at CBS
        return TOTAL
    return _numbered(number, frequency) if frequency > 1 else None


def _numbered(number: int, form: int) -> Stamp | None:
    if number == 13 and form in (12, Form.NUMBER):
        return TOTAL
    return Stamp(0, number, form) if 1 <= number <= min(form, 12) else None


def _run_of_months(first: int, last: int) -> Stamp | None:
    length = last - first + 1
    if length in (3, 6) and last % length == 0:
        return Stamp(0, last // length, 12 // length)
    return TOTAL if first == 1 else None


def overlap(one: Stamp, other: Stamp) -> bool:
    """Whether the two could be the same time, at whichever frequencies."""
    is_same_year = one.year == other.year or not (one.year and other.year)
    return is_same_year and bool(_months(one) & _months(other))


def _months(stamp: Stamp) -> set[int]:
    """All that the stamp could cover."""
    if stamp.form == Form.MONTH:
        return {stamp.period, stamp.swapped} - {0}
    lengths = [12 // frequency for frequency in POSSIBLE_FREQUENCIES.get(stamp.form, (stamp.form,))]
    return {(stamp.period - 1) * length + month + 1 for length in lengths for month in range(length)}
