"""What all parts of a spec share: immutability, and the field types that namelists spell in their own way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, GetPydanticSchema, ValidationError
from pydantic_core import core_schema

from ..dates import Period
from ..errors import SpecError, quote

QUOTING_THEMSELVES = ("CALENDAR", "DAYS")  # their values are long, and their messages quote the part at fault


class Frozen(BaseModel):
    """A group of parameters. Each field's alias is its name in a namelist."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, protected_namespaces=()
    )

    @classmethod
    def build(cls, parameters: dict[str, Any]) -> Any:
        """Validate, and put pydantic's first complaint in the user's terms."""
        try:
            return cls.model_validate(parameters)
        except ValidationError as error:
            first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it must")
        reason = reason.replace("Tuple should", "it must").replace(" after validation", "")
        reason = reason.partition(", unable to")[0].partition(", got a number")[0].replace("a valid ", "of type ")
        if not first["loc"]:
            raise SpecError(reason)
        name = str(first["loc"][0])
        if name in QUOTING_THEMSELVES:
            raise SpecError(f"{name}: {reason}", parameter=name)
        raise SpecError(f"{name}={_shown(parameters.get(name))}: {reason}", parameter=name)


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple) and not isinstance(value, Period):
        return ",".join(map(_shown, value[:6])) + (",..." if len(value) > 6 else "")
    return quote(value) if isinstance(value, str) else "" if value is None else str(value)


def as_tuple(value: Any) -> Any:
    """An array given as one value is an array of one."""
    return value if isinstance(value, list | tuple) else (value,)


def as_words(value: Any) -> Any:
    """A list of words, whether given as `'a,b'` or as `'a','b'`."""
    return tuple(word.strip() for item in as_tuple(value) for word in str(item or "").split(",") if word.strip())


def as_upper(value: Any) -> Any:
    return value.strip().upper() if isinstance(value, str) else value


def as_date(value: Any) -> Period:
    """From text, a year, a `datetime.date`, or (year, period)."""
    if isinstance(value, Period):
        return value
    if isinstance(value, list | tuple):
        is_pair = len(value) == 2 and all(map(_is_whole, value))
        value = "{:04}-{:02}".format(*map(int, value)) if is_pair else value
    elif isinstance(value, float):  # 1959.10 has lost its zero by now
        raise ValueError("a date with a point needs quotes; better write it as '2020-03'")
    return Period.parse(str(value))


def _is_whole(value: Any) -> bool:
    return hasattr(value, "__index__") or (isinstance(value, float) and value.is_integer())


def as_position_or_date(value: Any) -> int | Period:
    return int(value) if _is_whole(value) else as_date(value)


def _dumped(value: Any, info: core_schema.SerializationInfo) -> Any:
    """As a pair a date would lose its frequency, so one that has any is dumped as text."""
    return str(value) if isinstance(value, Period) and (value.frequency or info.mode_is_json()) else value


def _validated_by(convert: Callable[[Any], Any]) -> GetPydanticSchema:
    dump = core_schema.plain_serializer_function_ser_schema(_dumped, info_arg=True)
    return GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(convert, serialization=dump))


Date: TypeAlias = Annotated[Period, _validated_by(as_date)]
PositionOrDate: TypeAlias = Annotated[int | Period, _validated_by(as_position_or_date)]
Coefficients: TypeAlias = Annotated[tuple[float | None, ...], BeforeValidator(as_tuple)]
Upper = BeforeValidator(as_upper)
Words = BeforeValidator(as_words)
Repeated = BeforeValidator(as_tuple)
