"""What all parts of a spec share: immutability, and the field types that namelists spell in their own way."""

from __future__ import annotations

from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from ..errors import SpecError, quote
from ..series import Period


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
        raise SpecError(f"{name}={_shown(parameters.get(name))}: {reason}", parameter=name)


def _shown(value: Any) -> str:
    if isinstance(value, list | tuple):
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


def as_date(value: Any) -> Any:
    return Period.parse(str(value)) if isinstance(value, str | int) else value


def as_position_or_date(value: Any) -> Any:
    return Period.parse(value) if isinstance(value, str) else value


Date: TypeAlias = Annotated[Period, BeforeValidator(as_date)]
PositionOrDate: TypeAlias = Annotated[int | Period, BeforeValidator(as_position_or_date)]
Coefficients: TypeAlias = Annotated[tuple[float | None, ...], BeforeValidator(as_tuple)]
Upper = BeforeValidator(as_upper)
Words = BeforeValidator(as_words)
Repeated = BeforeValidator(as_tuple)
