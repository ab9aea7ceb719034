"""What each column is: values, a key, the time said again, or something about the data."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from ...errors import InputError, quote
from ...spec.reading import Reading
from ..numbers import MISSING_WORDS
from . import headings
from .body import Body
from .cell_values import is_figure, unflagged
from .doubts import check_keys, check_values, check_years
from .factors import Factor, KeyColumns, groups
from .grid import distinct, spread
from .keys import Keys, choose_keys
from .numeric_dates import decimal_year, serial_stamp
from .profile import FEWEST_NAMES
from .stamps import POSSIBLE_FREQUENCIES, TOTAL, Form, Stamp, overlap, read_stamp

SAMPLED = 24  # cells by which a column is judged
SEARCHED = 500  # cells in which a column of text is searched for a digit
LONGEST_FLAG = 3  # characters


@dataclass
class Columns:
    values: list[int]
    keys: Keys
    is_sdmx: bool = False
    skipped: list[int] = field(default_factory=list)


def assign_columns(body: Body, reading: Reading) -> Columns:
    """Every filled column gets a role, or is listed as skipped."""
    grid = body.grid
    samples = {column: grid.sample(body.rows, column, SAMPLED) for column in body.filled}
    crossed = body.axis.column_periods or {}
    columns = [c for c in body.filled if c in crossed or not _repeats_time(body, c, samples[c])]
    texts = [column for column in columns if column not in crossed and _is_text(samples[column])]
    named = [column for column in columns if headings.means(body.heading(column), headings.VALUE)]
    observed = [column for column in named if headings.plain(body.heading(column)).startswith("obs")]
    stated = grid.named_columns(reading.values, "VALUESIN")
    numeric = sorted(set(columns) - set(texts))
    values = _crossed_values(body, stated, numeric) if crossed else stated or observed[:1] or named[:1] or numeric
    is_sdmx = bool(observed) and reading.layout != "WIDE"
    candidates = KeyColumns(body, columns, texts, values, bool(stated or named or crossed), is_sdmx)
    keys = choose_keys(candidates, reading)
    others = [column for column in columns if column not in keys.columns]
    if keys.is_long and not (stated or named or crossed):
        values = [column for column in values if column not in keys.columns and not _counts_rows(body, column)]
        values = [column for column in values if not headings.is_about_the_data(body.heading(column))] or values
    elif not (keys.is_long or stated or crossed):
        values = _wide_values(body, others, texts)
        values = [column for column in values if column in named or not _describes(body, column, bool(named))] or values
    if keys.columns and len(values) > 1 and not (stated or crossed):
        values = [column for column in values if _varies(candidates, keys, column)] or values
    if keys.is_long and named and not (stated or crossed or is_sdmx):
        _report_other_figures(candidates, keys, [column for column in numeric if column not in values])
    if not (stated or reading.layout):
        check_values(body, values, others)
    if not (reading.keys or reading.time):
        check_keys(body, keys.columns)
    if not reading.time:
        check_years(body)
    skipped = sorted(set(body.filled) - set(values) - set(keys.columns))
    return Columns(values, keys, is_sdmx, skipped)


def _varies(table: KeyColumns, keys: Keys, column: int) -> bool:
    """Whether it changes within some series. One that does not is a weight, a base year or a code."""
    series = groups(keys.factors, len(table.body.rows))
    in_first = table.body.rows[series == series[0]][:SEARCHED]
    if len(set(table.body.grid.words(in_first, column))) > 1:  # the usual case, quickly
        return True
    factor = Factor(*table.body.grid.factor(table.body.rows, column))
    return len(distinct(groups([*keys.factors, factor], len(series)))) > len(distinct(series))


def _report_other_figures(table: KeyColumns, keys: Keys, columns: list[int]) -> None:
    """Beside a column named "value", figures that change over time may be a second measure, such as a volume."""
    body = table.body
    for column in columns:
        heading = body.heading(column)
        if column in keys.columns or not heading or headings.is_about_the_data(heading) or _counts_rows(body, column):
            continue
        if _varies(table, keys, column):
            place = body.grid.frame.place(body.rows[0], column)
            body.warnings.append(
                f"{place}: the figures under {quote(heading)} are ignored; VALUESIN says which to read."
            )


def _describes(body: Body, column: int, has_value_column: bool) -> bool:
    """Whether it is a code or a scale: a constant that stands before the time, or beside a column named "value"."""
    if not has_value_column and column > body.axis.dates.column:
        return False
    return len(body.grid.factor(body.rows, column)[0]) == 1


def _is_text(sample: list[str]) -> bool:
    figures = sum(map(is_figure, sample))
    if 2 * figures >= len(sample):
        return False
    words = [word for word in sample if unflagged(word)]
    if not words:  # marks of missing values alone: a series without values, unless they could as well be flags
        return any(word.upper() not in MISSING_WORDS and not word.startswith(":") for word in sample)
    return 2 * figures < len(words)


def _repeats_time(body: Body, column: int, sample: list[str]) -> bool:
    """Whether the column says again, in whole or in part, what time its row has."""
    heading = body.heading(column)
    if headings.means(heading, headings.DAY) and body.axis.periods:
        return True
    is_named, is_text = headings.means(heading, headings.TIME), _is_text(sample)
    starts_alike = _could_be(sample[0], Stamp(*body.times[0].tolist()))
    if not (is_named or is_text or starts_alike or read_stamp(sample[0])):
        return False
    positions = spread(len(body.rows), SEARCHED)
    words = body.grid.words(body.rows[positions], column)
    pairs = [(word, Stamp(*time)) for word, time in zip(words, body.times[positions].tolist(), strict=True) if word]
    if (is_named or is_text) and len(pairs) == len(words) and _names_periods(pairs):
        return True
    if is_text and not body.axis.column_periods and _names_years(pairs):
        return True
    if not is_named:
        stamps = [read_stamp(word) or Stamp() for word, _ in pairs]
        if TOTAL in stamps:
            return False  # a key
        if all(time.is_year for _, time in pairs) and not all(stamp.year for stamp in stamps):
            return False  # any period lies within its year
        is_bare_number = all(stamp.is_period and stamp.form == Form.NUMBER for stamp in stamps)
        if is_bare_number and (len(pairs) < len(words) or len(pairs) < 2 * len(set(stamps))):
            return False  # a dummy variable may be 1 in each January, and a trend may start 1, 2, 3
    return bool(pairs) and all(_could_be(word, time) for word, time in pairs)


def _names_periods(pairs: list[tuple[str, Stamp]]) -> bool:
    """Whether each period of the year has a word of its own, the same in all years, in whichever language or code."""
    links = {(word, time.period) for word, time in pairs}
    is_one_to_one = len(links) == len({word for word, _ in links}) == len({period for _, period in links})
    return is_one_to_one and FEWEST_NAMES <= len(links) <= len(pairs) // 2


def _names_years(pairs: list[tuple[str, Stamp]]) -> bool:
    """Whether each word holds its row's year, as a date in another language does, or a fiscal year next to it."""
    if len({word for word, _ in pairs}) < FEWEST_NAMES:
        return False
    return all(any(str(time.year + step) in word for step in (0, 1, -1)) for word, time in pairs)


def _could_be(word: str, time: Stamp) -> bool:
    stamp = read_stamp(word)
    if stamp and overlap(stamp, time):
        return True
    return any(other and overlap(other, time) for other in (serial_stamp(word), decimal_year(word, 12)))


def _crossed_values(body: Body, stated: list[int], numeric: list[int]) -> list[int]:
    """The periods' columns. Other figures beside them are totals or changes, provided that no period is lacking."""
    crossed, grid = body.axis.column_periods or {}, body.grid
    periods = [column for column, stamp in crossed.items() if stamp.is_period]
    if stated:
        return [column for column in stated if column in periods]
    body.has_totals = body.has_totals or any(column in numeric for column in crossed if column not in periods)
    others = [column for column in numeric if column not in crossed and column > body.axis.dates.column]
    if others and not _fill_the_year([crossed[column] for column in periods]):
        row, label = body.axis.period_row or 0, grid.frame.column_label(others[0])
        raise InputError(
            f"{quote(grid.word(row, others[0]))} stands among the periods of the year, but is none that is known; "
            f"correct it, or leave it out with SKIP='{label}'",
            grid.frame.place(row, others[0]),
        )
    return periods


def _fill_the_year(stamps: list[Stamp]) -> bool:
    """Whether none of the commonest kind of period is lacking. Months may stand for their quarters."""
    form = Counter(stamp.form for stamp in set(stamps)).most_common(1)[0][0]
    periods = sorted({stamp.period for stamp in stamps if stamp.form == form})
    if form == Form.MONTH:
        return 12 % len(periods) == 0 and periods == list(range(periods[0], 13, 12 // len(periods)))
    return periods[-1] == len(periods) and len(periods) in POSSIBLE_FREQUENCIES.get(form, (form,))


def _wide_values(body: Body, columns: list[int], texts: list[int]) -> list[int]:
    """A column of text may be numbers that cannot be read, so it fails as a series unless it has no digit at all."""
    grid, values, is_text = body.grid, [], set(texts)
    for column in columns:
        heading = body.heading(column)
        if column in is_text and headings.is_about_the_data(heading):
            continue
        if column not in is_text:
            values += [] if _counts_rows(body, column) else [column]
            continue
        words = grid.sample(body.rows, column, SEARCHED)
        if any(re.search("[0-9]", word) and not read_stamp(word) for word in words) and len(set(words)) > 1:
            values.append(column)
        elif heading or any(len(word) > LONGEST_FLAG for word in words):
            place = grid.frame.place(body.rows[0], column)
            body.warnings.append(f"{place}: the column {quote(heading)} holds text and is ignored.")
    for column in sorted(set(range(grid.width)) - set(body.filled) - set(body.axis.columns)):
        if (heading := body.heading(column)) and not headings.is_about_the_data(heading):
            place = grid.frame.place(body.rows[0], column)
            body.warnings.append(f"{place}: the column {quote(heading)} is empty and is ignored.")
    return values


def _counts_rows(body: Body, column: int) -> bool:
    """The row numbers that pandas and R write before the data."""
    if column > body.axis.dates.column:
        return False
    if headings.plain(body.heading(column)) == "id":
        return True
    words = body.grid.words(body.rows[:SEARCHED], column)
    return any(words == [str(start + i) for i in range(len(words))] for start in (0, 1))
