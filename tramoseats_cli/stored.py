"""The base class of the values that a batch stores as JSON."""

from __future__ import annotations

from typing import Any, Self

from pydantic import AliasChoices, BaseModel, ConfigDict, Field


class Stored(BaseModel):
    """The field names are on disk. So a new field needs a default, and a renamed field needs `formerly`."""

    model_config = ConfigDict(frozen=True, defer_build=True, ser_json_inf_nan="constants", protected_namespaces=())

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def to_json(self) -> str:
        return self.model_dump_json(exclude_defaults=True)


def formerly(old_name: str, name: str, default: Any = ...) -> Any:
    """Declare a field that earlier versions stored under another name."""
    return Field(default, validation_alias=AliasChoices(name, old_name))
