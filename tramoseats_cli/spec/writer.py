"""A spec as a namelist that reads back to the same spec."""

from __future__ import annotations

from typing import Any

from ..dates import Period
from .base import Frozen
from .catalogue import GROUPS, aliases
from .reading import Reading
from .regression import Bar, DatedOutlier, FixedEffect, Ramp, UserVariables
from .spec import Spec
from .totals import AggregateDefinition

LINE_WIDTH = 100
EMPTIED = ("CALENDAR", "DAYGROUPS", "MODEL")  # an empty text for one of these undoes an earlier namelist


def assignments(group: Frozen) -> list[str]:
    """`NAME=value` for the parameters that were set, by the user or by RSA."""
    items: list[str] = []
    written = group.model_fields_set
    for alias, name in aliases(type(group)).items() if written else ():
        if name not in written or (value := getattr(group, name)) in (None, ()):
            continue
        if alias in ("COLUMNS", "OF"):
            items.append(f"{alias}={','.join(map(literal, value))}")
        elif alias == "DAYS":  # an item each, so that the lines may break between them
            items += [
                f"{'DAYS=' * (at == 1)}{literal(day)}{',' * (at < len(value))}" for at, day in enumerate(value, 1)
            ]
        elif alias == "CALENDAR":
            items.append(f"{alias}={literal(value[0].name)}")
        elif type(value) is tuple and None in value:
            items += [f"{alias}({i})={literal(item)}" for i, item in enumerate(value, 1) if item is not None]
        elif isinstance(group, Reading) and isinstance(value, tuple):  # a heading may hold a comma
            items.append(f"{alias}={','.join(map(literal, value))}")
        else:
            items.append(f"{alias}={literal(value)}")
    return items


def to_namelist(spec: Spec, title: str | None = None) -> str:
    """The spec with RSA expanded, and with a title as that series' block. Files are named as the user named them."""
    items = [] if title is None else [f"SERIES={literal(title)}"]
    items += [item for name in GROUPS for item in assignments(getattr(spec, name))]
    items += ["HOLIDAYS=''"] * (spec.is_written("HOLIDAYS") and not spec.calendar.holidays)
    items += [f"{name}=''" for name, value in spec.written if name in EMPTIED and value == ""]
    calendars = [_namelist("CALENDAR", assignments(definition)) for definition in spec.calendar.definitions]
    return "".join([_namelist("INPUT", items), *map(_reg_namelist, spec.regressors), *calendars])


def aggregate_namelist(definition: AggregateDefinition) -> str:
    return _namelist("AGGREGATE", assignments(definition))


def _reg_namelist(block: UserVariables) -> str:
    if block.form == 1:
        block = block.model_copy(update={"length": min(map(len, block.columns))})
    if block.file is not None:
        data = [block.file]
    elif block.form == 1 and len(block.columns) > 1:
        # A line to a period. The indent tells them from the filled lines in which version 1.0 wrote each variable.
        data = [" " + " ".join(map(repr, row)) for row in zip(*block.columns, strict=False)]
    elif block.form == 1:
        data = wrap(list(map(repr, block.columns[0])))
    else:
        pairs = block.outliers if block.form == 2 else block.runs
        data = wrap([f"{at} {what}" for at, what in pairs])
    return _namelist("REG", assignments(block)) + "".join(f"{line}\n" for line in data)


def _namelist(name: str, items: list[str]) -> str:
    return " " + "\n   ".join(wrap([f"${name}", *items, "$"])) + "\n"


def wrap(words: list[str]) -> list[str]:
    """In lines filled up to LINE_WIDTH, by which the reader also knows the regressors that version 1.0 froze."""
    lines: list[str] = []
    for word in words:
        if lines and len(lines[-1]) + len(word) < LINE_WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def literal(value: Any) -> str:
    if isinstance(value, str | Period | DatedOutlier | Ramp | FixedEffect | Bar):
        return "'" + str(value).replace("'", "''") + "'"
    if isinstance(value, tuple):
        words = all(isinstance(item, str | tuple) for item in value)
        return literal(",".join(map(str, value))) if words else ",".join(map(literal, value))
    return repr(value)
