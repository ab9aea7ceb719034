"""The keys of a long table: the columns that say which series a row belongs to."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import InputError, quote
from ...spec.reading import Reading
from . import headings
from .factors import Factor, KeyColumns
from .sections import section_headings
from .stamps import DAY

SECTIONS = -1  # stands for the headings between the rows, which serve as one more column


@dataclass
class Keys:
    columns: list[int] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    is_long: bool = False  # so that numbers beside a column named "value" only describe it
    former: list[int] = field(default_factory=list)  # the columns that an earlier release made its titles of


def choose_keys(table: KeyColumns, reading: Reading) -> Keys:
    """None in a wide table. A column is a key whether or not it varies, so that a new series renames no other."""
    body = table.body
    if reading.layout == "WIDE":
        return Keys()
    stated = body.grid.named_columns(reading.keys, "KEYSIN")
    candidates = _candidates(table, reading.layout == "LONG")
    columns = stated or _usual_keys(table, candidates)
    # A deleted row repeats a time in its own right.
    has_actions = any(table.means(column, headings.ACTION) for column in table.columns)
    if not (stated or (columns and has_actions)):
        columns = _with_needed(table, columns, [column for column in candidates if column not in columns])
    for column in columns:
        table.merge_spellings(column, columns)
    if not (stated or table.is_sdmx or reading.layout == "LONG"):
        columns = _without_remarks(table, columns)
    if table.has_repeats(columns) and (sections := section_headings(body)):
        table.factors[SECTIONS] = Factor(*sections)
        columns = [SECTIONS, *columns]
    is_named = any(table.means(column, headings.KEY, headings.IDENTIFIER) for column in columns if column != SECTIONS)
    is_long = table.is_sdmx or bool(columns and (is_named or reading.layout == "LONG" or table.has_repeats([])))
    return Keys(columns, [table.factor(column) for column in columns], is_long, _former_keys(table) if columns else [])


def _candidates(table: KeyColumns, is_long: bool) -> list[int]:
    body = table.body
    is_long = is_long or table.has_repeats([])
    values, texts = set(table.values), set(table.texts)
    stop = min(body.axis.column_periods or [body.grid.width])  # among the periods stand their flags
    found = []
    for column in table.columns:
        if column >= stop or (table.are_values_certain and column in values):
            continue
        could_be_number = (is_long or table.is_sdmx) and (table.are_values_certain or _is_code(table, column))
        could_be = column in texts or could_be_number or table.means(column, headings.KEY, headings.IDENTIFIER)
        if could_be and not (_is_attribute(table, column) or _is_label(table, column) or table.is_row_number(column)):
            found.append(column)
    return _without_sdmx_labels(table, found)


def _is_attribute(table: KeyColumns, column: int) -> bool:
    """A heading such as "source" may yet be a key's, if every row has a word under it."""
    if not headings.is_about_the_data(table.body.heading(column)):
        return False
    return table.is_sdmx or column not in table.texts or not table.body.grid.codes[:, column][table.body.rows].all()


def _is_label(table: KeyColumns, column: int) -> bool:
    """`X label` right after `X code`."""
    name = headings.plain(table.body.heading(column))
    before = headings.plain(table.body.heading(column - 1))
    return name.endswith(" label") and before == name.removesuffix("label") + "code"


def _is_code(table: KeyColumns, column: int) -> bool:
    """Whole numbers to the left of the values. Whether they are a key shows in whether one is needed."""
    return column < table.values[-1] and all(map(str.isdecimal, table.body.grid.sample(table.body.rows, column, 50)))


def _without_sdmx_labels(table: KeyColumns, columns: list[int]) -> list[int]:
    """SDMX-CSV with names has after each column of codes one of their labels."""
    body, time = table.body, table.body.axis.dates.column
    names = [headings.plain(body.heading(column)) for column in range(time, min(time + 2, body.grid.width))]
    has_labels = table.is_sdmx and names == ["time period", "time period"]
    return [column for column in columns if not has_labels or (column - time) % 2 == 0]


def _usual_keys(table: KeyColumns, candidates: list[int]) -> list[int]:
    """An identifier alone; or else the columns named as keys, and the text beside the values."""
    candidates = [column for column in candidates if not _is_caption(table, column)]
    identifiers = [column for column in candidates if table.means(column, headings.IDENTIFIER)]
    first_value = next((c for c in table.values if c not in candidates), table.body.grid.width)
    left = [column for column in candidates if column < first_value]
    if table.is_sdmx:
        return identifiers[:1] or left or candidates
    named = [column for column in candidates if table.means(column, headings.KEY, headings.IDENTIFIER)]
    if identifiers:
        return named
    left = [column for column in left if column in table.texts or table.are_values_certain]
    if named:
        left = [column for column in left if not table.means(column, headings.UNIT)]
    right = [column for column in candidates if column in table.texts and not table.means(column, headings.UNIT)]
    is_long = table.are_values_certain or table.has_repeats([])
    return sorted({*named, *left, *(right if is_long and not named else [])})


def _is_caption(table: KeyColumns, column: int) -> bool:
    """Whether it tells about the data, as the day of an update does, or a line of the preamble above dates across."""
    body, grid = table.body, table.body.grid
    words = grid.sample(body.rows, column, 2)
    if headings.is_about_the_data(body.heading(column)) or all(DAY.search(word) for word in words):
        return True
    if not grid.frame.is_transposed or column > body.axis.dates.column:
        return False
    is_set_off = not grid.codes[:, column : body.axis.dates.column].any(axis=0).all()
    return is_set_off or (len(words) == 1 and bool(body.heading(column)))


def _with_needed(table: KeyColumns, keys: list[int], spare: list[int]) -> list[int]:
    """With as few of the spare columns as give each time once to a series."""
    if not spare or not table.has_repeats(keys):
        return keys
    spare = sorted(spare, key=lambda column: (column not in table.texts, column))
    if table.has_repeats(keys + spare):
        return keys or [column for column in spare if column in table.texts]
    for column in reversed(spare):
        fewer = [other for other in spare if other != column]
        if not table.has_repeats(keys + fewer):
            spare = fewer
    return sorted(keys + spare)


def _without_remarks(table: KeyColumns, keys: list[int]) -> list[int]:
    """A column that cuts series into stretches of time, such as "final" and "provisional", may be no key."""
    body, needed = table.body, keys
    for column in reversed(keys):
        others = [other for other in needed if other != column]
        if not (table.means(column, headings.KEY, headings.IDENTIFIER) or table.has_repeats(others)):
            needed = others
    remarks = [c for c in keys if c not in needed and table.count([*needed, c]) > table.count(needed)]
    lasting = [column for column in keys if column not in remarks]
    for column in remarks if table.has_repeats([]) else ():
        if "" not in table.factor(column).words:
            labels = [",".join(map(body.grid.frame.column_label, one)) for one in (keys, lasting)]
            raise InputError(
                f"{quote(body.heading(column))} changes in the course of a series, so it may name another series or "
                f"be a remark; say which with KEYSIN='{labels[0]}' or KEYSIN='{labels[1]}'",
                body.grid.frame.place(body.rows[0], column),
            )
    return lasting


def _former_keys(table: KeyColumns) -> list[int]:
    """The columns that made the titles when a key counted only if it varied."""
    body = table.body
    named = [column for column in table.columns if table.means(column, headings.KEY)]
    if not table.is_sdmx:
        complete = [column for column in table.texts if body.grid.codes[:, column][body.rows].all()]
        return named or (complete if table.has_repeats([]) else [])
    stop = min(body.axis.dates.column, *table.values)
    left = [c for c in table.columns if c < stop and not headings.is_about_the_data(body.heading(c))]
    varying = [column for column in left if len(table.factor(column).words) > 1]
    return [column for column in named if column in left][:1] or varying or left
