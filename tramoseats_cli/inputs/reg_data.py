"""What follows a `$REG` namelist: a file's name, values, or pairs of a position and a length or a type."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..dates import Period
from ..errors import InputError, Place, quote
from ..spec.regression import OUTLIER_TYPES, UserVariables
from .inline_regressors import inline_columns
from .namelist import opening
from .regressor_files import RegressorFiles
from .text import Lines
from .values import check_complete, read_values


def read_data(
    text: Lines, block: UserVariables, files: RegressorFiles, is_end: Callable[[int, bool], bool], warnings: list[str]
) -> dict[str, Any]:
    """The data that follow a `$REG`, as fields of its block."""
    if block.form < 0:
        name = text.peek()
        if name is None or opening(name):
            raise InputError(f"IUSER={block.form} must be followed by a line with a file's name", text.place())
        place, name = text.place(), name.strip("'\"")
        text.index += 1
        return files.read(name, block, place, warnings)
    if block.form == 1:
        if not block.length:
            raise InputError("IUSER=1 needs ILONG, the number of values that follow", text.place())
        found = read_values(text, block.length * block.count, "ILONG", is_end)
        check_complete(found.values, lambda position: Place(text.source, found.line_of(position)))
        return {"columns": inline_columns(found, block.count, text, warnings)}
    if block.form == 2:
        return {"outliers": _read_pairs(text, block.count, "NSER", "position type", _outlier_type)}
    return {"runs": _read_pairs(text, block.runs_count, "ISEQ", "start length", _count)}


def _read_pairs(text: Lines, count: int, promise: str, form: str, second: Callable[[str], Any]) -> tuple[Any, ...]:
    words: list[tuple[str, Place]] = []
    while len(words) < 2 * count and (line := text.peek()) is not None and not opening(line):
        words += [(word.strip("'\""), text.place()) for word in line.partition("!")[0].replace(",", " ").split()]
        text.index += 1
    pairs: list[Any] = []
    for index, (word, place) in enumerate(words[: 2 * count]):
        try:
            pairs.append(second(word) if index % 2 else _position(word))
        except ValueError as error:
            raise InputError(f"{promise}={count} asks for {count} pairs `{form}`, but {error}", place) from None
    if len(words) != 2 * count:
        place = words[-1][1] if words else text.place()
        raise InputError(f"{promise}={count} asks for {count} pairs `{form}`, but there are {len(words) / 2:g}", place)
    return tuple(zip(pairs[::2], pairs[1::2], strict=True))


def _position(word: str) -> int | Period:
    if word.isdecimal():
        return _count(word)
    try:
        return Period.parse(word)
    except ValueError:
        raise ValueError(f"{quote(word)} is neither a position nor a date") from None


def _count(word: str) -> int:
    if not (word.isdecimal() and len(word) < 7 and int(word) > 0):
        raise ValueError(f"{quote(word)} is not a whole number from 1 to 999999")
    return int(word)


def _outlier_type(word: str) -> str:
    if word.upper() not in OUTLIER_TYPES:
        raise ValueError(f"{quote(word)} is not one of {', '.join(OUTLIER_TYPES)}")
    return word.upper()
