"""The parameters that overrule the guesses made in reading a data file."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .base import Frozen, Upper, as_tuple


def _as_names(value: Any) -> Any:
    """A name may hold a comma, so several are written as `'a','b'`."""
    if isinstance(value, dict):
        raise ValueError("it must be given whole, not by element")
    return tuple(str(item).strip() for item in as_tuple(value) if item is not None and str(item).strip())


def _text_encoding(name: str | None) -> str | None:
    try:
        b"text".decode(name or "utf-8", "replace")
    except (LookupError, ValueError):
        raise ValueError("it must name an encoding, such as 'utf-8', 'cp1250' or 'gb18030'") from None
    return name


Names = BeforeValidator(_as_names)


class Reading(Frozen):
    """Reading tables"""

    encoding: Annotated[str | None, AfterValidator(_text_encoding)] = Field(
        None, alias="ENCODING", description="New. The encoding of a data file that is not UTF-8, such as 'cp1250'."
    )
    sheets: Annotated[tuple[str, ...], Names] = Field(
        (), alias="SHEET", description="New. The sheets to read, by name or number. By default all that are visible."
    )
    delimiter: Annotated[Literal[",", ";", "|", "TAB", "SPACE", None], Upper] = Field(
        None, alias="DELIMITER", description="New. What separates the cells of a text table."
    )
    decimal_mark: Literal[".", ",", None] = Field(
        None,
        alias="DECIMAL",
        description="New. The decimal mark of a CSV file in which `1,234` could be read both ways.",
    )
    layout: Annotated[Literal["WIDE", "LONG", "CROSS", None], Upper] = Field(
        None,
        alias="LAYOUT",
        description="New. WIDE: a series to a column or row. LONG: keys say which series a row belongs to. "
        "CROSS: years by months or quarters.",
    )
    time: Annotated[tuple[str, ...], Names] = Field(
        (),
        alias="TIMEIN",
        max_length=2,
        description="New. Where the dates are, or the years and then the periods: by heading, column letter or row "
        "number.",
    )
    keys: Annotated[tuple[str, ...], Names] = Field(
        (), alias="KEYSIN", description="New. The columns that name the series in a long table."
    )
    values: Annotated[tuple[str, ...], Names] = Field(
        (), alias="VALUESIN", description="New. The columns that hold the values, or the rows if the dates run across."
    )
    titles: Annotated[tuple[str, ...], Names] = Field(
        (), alias="TITLESIN", description="New. The rows that hold the titles, or the columns if the dates run across."
    )
    skipped: Annotated[tuple[str, ...], Names] = Field(
        (), alias="SKIP", description="New. Rows and columns to leave out, as in `SKIP='1-4','F'`."
    )
    date_order: Annotated[Literal["DMY", "MDY", None], Upper] = Field(
        None, alias="DATEORDER", description="New. Whether `01/02/2020` has its day or its month first."
    )
    frequency: Literal[1, 2, 3, 4, 6, 12, None] = Field(
        None,
        alias="PERIODS",
        description="New. Periods a year of a table whose dates leave that open, or mix several frequencies.",
    )
