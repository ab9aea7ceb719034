"""The `$CALENDAR` definitions of a spec's files, by name."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..errors import Place, SpecError, quote
from ..spec.defined_calendars import CalendarDefinition, as_pairs, with_parts


@dataclass
class Calendars:
    """Those of one file."""

    definitions: dict[str, CalendarDefinition] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)

    def add(self, definition: CalendarDefinition, place: Place) -> None:
        """A definition may be repeated, as in a frozen spec, but not changed."""
        name = str(definition.name)
        if self.definitions.setdefault(name, definition).pairs != definition.pairs:
            earlier = self.places[name].line
            raise SpecError(f"the calendar {quote(name)} is defined otherwise in line {earlier}; rename one", place)
        self.places.setdefault(name, place)


def resolved(name: Any, files: list[Calendars]) -> Any:
    """CALENDAR's value with the definitions in place of the name. Those of a later file win."""
    name = str(name).strip()
    known = {name: definition for file in files for name, definition in file.definitions.items()}
    try:
        return as_pairs(with_parts(name, known)) if name else ""
    except ValueError as error:
        raise SpecError(f"CALENDAR={quote(name)}: {error}", parameter="CALENDAR") from None
