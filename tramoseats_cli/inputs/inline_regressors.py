"""The values that follow `$REG IUSER=1`, and which variable each belongs to."""

from __future__ import annotations

from ..errors import Place
from ..spec.writer import wrap
from .text import Lines
from .values import Values


def inline_columns(found: Values, count: int, text: Lines, warnings: list[str]) -> tuple[tuple[float, ...], ...]:
    """A line is a period, as in a regressor file, if each holds one value of each of the `count` variables.

    The cursor of `text` is after the values.
    """
    length = len(found.values) // count
    by_variable = tuple(map(tuple, found.values.reshape(count, length).tolist()))
    if count == 1 or length == 1:
        return by_variable
    per_line = {found.per_line} if isinstance(found.per_line, int) else {*found.per_line} - {0}
    if per_line != {count}:
        doubt, remedy = f"the lines do not each hold NSER={count} values", "Write a line for each period"
    elif _is_frozen_by_variable(found, text):
        doubt, remedy = "the lines are filled as tsadj 1.0 wrote them", "If each line is a period, indent the lines"
    else:
        return tuple(map(tuple, found.values.reshape(length, count).T.tolist()))
    warnings.append(
        f"{Place(text.source, found.first_line)}: {doubt}, so the first {length} values are taken as the first "
        f"variable, the next {length} as the second, and so on. {remedy}."
    )
    return by_variable


def _is_frozen_by_variable(found: Values, text: Lines) -> bool:
    """Version 1.0 wrote one variable after another in filled lines, which may hold NSER values each by chance."""
    lines = [line for line in text.lines[found.first_line - 1 : text.index] if line.strip()]
    return lines == wrap([repr(value) for value in found.values.tolist()])
