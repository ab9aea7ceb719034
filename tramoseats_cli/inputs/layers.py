"""The meaning of namelists: an `$INPUT` with its `$REG`s is a layer, and layers merge into a spec."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, get_origin

from .. import limits
from ..errors import InputError, Place, SpecError, quote
from ..journal import Unheeded
from ..spec import Spec
from ..spec.base import Frozen
from ..spec.catalogue import (
    AGGREGATE_PARAMETERS,
    CALENDAR_PARAMETERS,
    GROUPS_OF_ALL_NAMELISTS,
    INPUT_PARAMETERS,
    REG_PARAMETERS,
    unknown_name,
)
from ..spec.defined_calendars import CalendarDefinition
from ..spec.regression import UserVariables
from ..spec.totals import AggregateDefinition
from ..spec.tramo import ORDER_PARAMETERS
from .calendars import Calendars, resolved
from .layer import Layer
from .namelist import Item, Namelist, opening, read_namelist
from .reg_data import read_data
from .regressor_files import RegressorFiles
from .text import Lines, read_text, tidy

ARRAYS = frozenset(
    field.alias
    for group in GROUPS_OF_ALL_NAMELISTS
    for field in group.model_fields.values()
    if get_origin(field.annotation) is tuple
) - {"CALENDAR"}  # a name in a namelist
COEFFICIENTS = ("PHI", "TH", "BPHI", "BTH")
LONE_CALENDAR = "a $CALENDAR needs an $INPUT beside it, such as $INPUT ITRAD=7 CALENDAR='A' $"


class WrittenAggregate(NamedTuple):
    definition: AggregateDefinition
    place: Place
    warnings: list[str]


@dataclass
class Context:
    """What reading one input needs and finds."""

    files: RegressorFiles
    strict: bool = False
    aggregates: list[WrittenAggregate] = field(default_factory=list)


def read_layer(
    text: Lines, context: Context, is_end: Callable[[int, bool], bool], calendars: Calendars | None = None
) -> Layer:
    """Read the `$INPUT` at the cursor and the `$REG`s after it. `is_end` is as for `read_values`.

    Any `$CALENDAR` before, among or after them is added to `calendars`, which the layers of a spec file share.
    """
    calendars, start = calendars or Calendars(), text.place()
    warnings = _read_calendars(text, context, calendars)
    if (line := text.peek()) is None or (text.place() != start and not opening(line)):
        raise InputError(LONE_CALENDAR, start)
    if opening(line) == "REG":
        layer = Layer(text.place())
    else:
        namelist = read_namelist(text)
        if namelist.name == "AGGREGATE":
            raise InputError("an $AGGREGATE belongs in a spec file, or in --set", namelist.place)
        if namelist.name != "INPUT":
            raise InputError(
                f"${namelist.name[:40]} is not a namelist; there are $INPUT, $REG, $CALENDAR and $AGGREGATE",
                namelist.place,
            )
        layer = _interpret(namelist, INPUT_PARAMETERS, context)
        layer.patterns = _patterns(layer)
    layer.calendars = calendars
    layer.warnings += warnings + _read_calendars(text, context, calendars)
    while opening(text.peek() or "") == "REG":
        reg = _interpret(read_namelist(text), REG_PARAMETERS, context)
        layer.warnings += reg.warnings
        block = _built(UserVariables, reg)
        layer.regressors.append(block.model_copy(update=read_data(text, block, context.files, is_end, layer.warnings)))
        if sum(block.count for block in layer.regressors) > limits.MAX_REGRESSORS:
            raise InputError(f"there are more than {limits.MAX_REGRESSORS} regression variables", reg.place)
        layer.warnings += _read_calendars(text, context, calendars)
    return layer


def _read_calendars(text: Lines, context: Context, calendars: Calendars) -> list[str]:
    """Those at the cursor. An unknown name is always an error, since a calendar without its days would still run."""
    warnings = []
    while opening(text.peek() or "") == "CALENDAR":
        written = _interpret(read_namelist(text), CALENDAR_PARAMETERS, replace(context, strict=True))
        calendars.add(_built(CalendarDefinition, written), written.place)
        warnings += written.warnings
    return warnings


def _built(group: type[Frozen], written: Layer) -> Any:
    parameters = {
        name: _with_elements([], value) if isinstance(value, dict) else value
        for name, value in written.parameters.items()
    }
    try:
        return group.build(parameters)
    except SpecError as error:
        raise SpecError(error.message, written.places.get(error.parameter or "", written.place)) from None


def _patterns(layer: Layer) -> tuple[str, ...]:
    """Takes SERIES out of the layer's parameters."""
    written = layer.parameters.pop("SERIES", [])
    if isinstance(written, dict) or not all(str(text).strip() for text in written):
        raise InputError("SERIES takes titles in quotes, as in SERIES='IT','FR*'", layer.places["SERIES"])
    return tuple(str(text).strip() for text in written)


def read_spec_file(path: Path, context: Context) -> list[Layer]:
    return read_spec_text(read_text(path), str(path), context)


def read_spec_text(content: str, source: str, context: Context) -> list[Layer]:
    """One layer, or several if the text has several `$INPUT`s; none if it is empty. Aggregates go to the context."""
    text = Lines.of(tidy(content), source)
    has_opening = any(opening(line) for line in text.lines)
    layers: list[Layer] = []
    calendars, warnings, earlier = Calendars(), [], len(context.aggregates)
    while (line := text.peek()) is not None:
        is_first = not (layers or context.aggregates[earlier:])
        if line.startswith("#") or (has_opening and is_first and not opening(line) and "=" not in line):
            text.index += 1  # a comment, or a heading above the namelist
        elif opening(line) == "CALENDAR":
            warnings += _read_calendars(text, context, calendars)
        elif opening(line) == "AGGREGATE":
            written = _interpret(read_namelist(text), AGGREGATE_PARAMETERS, replace(context, strict=True))
            context.aggregates.append(
                WrittenAggregate(_built(AggregateDefinition, written), written.place, written.warnings)
            )
        elif not (is_first or opening(line)):
            raise InputError(f"{quote(line)} stands after the end of the namelist", text.place())
        else:
            layers.append(read_layer(text, context, lambda index, _: bool(opening(text.lines[index])), calendars))
    if calendars.places and not layers:
        raise InputError(LONE_CALENDAR, next(iter(calendars.places.values())))
    for layer in layers:
        layer.warnings += warnings
    return layers


def merge(layers: Sequence[Layer]) -> tuple[Spec, dict[str, Place]]:
    """The spec in which later layers win, and where each of its parameters was written."""
    parameters: dict[str, Any] = {}
    places: dict[str, Place] = {}
    regressors: list[UserVariables] = []
    for layer in layers:
        if layer.regressors or layer.parameters.get("IREG") == 0:
            regressors = layer.regressors
            parameters.pop("IREG", None)
        for name in _superseded_by(layer):
            parameters.pop(name, None)
        for name, value in layer.parameters.items():
            parameters[name] = _with_elements(parameters.get(name, []), value) if isinstance(value, dict) else value
        places |= layer.places
    try:
        if "CALENDAR" in parameters:
            parameters["CALENDAR"] = resolved(parameters["CALENDAR"], [layer.calendars for layer in layers])
        return Spec(regressors, **parameters), places
    except SpecError as error:
        raise SpecError(
            error.message, places.get(error.parameter or "", layers[-1].place if layers else None)
        ) from None


def _superseded_by(layer: Layer) -> tuple[str, ...]:
    """MODEL takes the place of the orders of earlier layers, and a later layer's search takes the place of MODEL."""
    if layer.parameters.get("MODEL"):
        return ORDER_PARAMETERS
    asks_for_search = layer.parameters.get("INIC") or layer.parameters.get("IDIF") == 3
    return ("MODEL",) if asks_for_search else ()


def _with_elements(array: list[Any], elements: dict[int, Any]) -> list[Any]:
    merged = dict(enumerate(array, 1)) | elements
    return [merged.get(number) for number in range(1, max(merged) + 1)]


def _interpret(namelist: Namelist, known: frozenset[str], context: Context) -> Layer:
    layer = Layer(namelist.place)
    for item in namelist.items:
        if item.name not in known:
            if context.strict:
                raise SpecError(unknown_name(item.name, known), item.place)
            layer.warnings.append(Unheeded(f"{item.place}: {unknown_name(item.name, known)}; it is ignored."))
            continue
        before, value = layer.parameters.get(item.name), _value(item)
        if isinstance(value, dict) and before is not None:
            value = before | value if isinstance(before, dict) else _with_elements(before, value)
        elif before is not None and before != value:
            layer.warnings.append(Unheeded(f"{item.place}: {item.name} is given twice; the later value is used."))
        layer.parameters[item.name], layer.places[item.name] = value, item.place
    return layer


def _value(item: Item) -> Any:
    values, is_array = item.values, item.name in ARRAYS
    whole = [value for value in values[:2] if isinstance(value, int)]
    # `VA=3,2` and `TH=-0,4` are decimal commas. Read as lists they would pass for something else.
    if len(whole) == 2 and whole[1] >= 0 and (not is_array or (item.name in COEFFICIENTS and whole[0] == 0 < whole[1])):
        raise InputError(
            f"{item.name}={whole[0]},{whole[1]} is read as two values; write decimals with a point", item.place
        )
    if is_array:
        return values if item.element is None else dict(enumerate(values, item.element))
    if len(values) > 1:
        raise InputError(
            f"{item.name} takes one value, but {quote(values[1])} follows it; write NAME=value", item.place
        )
    if item.element not in (None, 1):
        raise InputError(f"{item.name} is not an array", item.place)
    return values[0]
