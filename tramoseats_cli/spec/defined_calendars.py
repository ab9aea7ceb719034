"""Calendars that the user defines in `$CALENDAR` namelists: lists of holidays, chains and weighted sums."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from ..errors import SpecError, quote
from .base import Frozen, Repeated, as_tuple, as_words
from .holiday_rules import read_day, read_rule

MOST_CALENDARS = 100  # that one calendar may be made of
FORMS = ({"MEANS", "DAYS"}, {"FIRST", "THEN", "BREAK"}, {"OF", "WEIGHTS"})

Pairs: TypeAlias = tuple[tuple[str, Any], ...]


def _rules(value: Any) -> tuple[str, ...]:
    rules = tuple(" ".join(text.split()) for text in as_words(value))
    for text in rules:
        read_rule(text)
    return rules


Name: TypeAlias = Annotated[str, BeforeValidator(lambda value: str(value).strip()), Field(min_length=1)]
Day: TypeAlias = Annotated[str, BeforeValidator(lambda value: read_day(str(value).strip()).isoformat())]
Weight: TypeAlias = Annotated[float, Field(ge=0, le=100)]


class CalendarDefinition(Frozen):
    """A `$CALENDAR` namelist"""

    name: Name | None = Field(None, alias="NAME", description="New. The name by which CALENDAR asks for it.")
    means: Literal[0, 1] = Field(
        1, alias="MEANS", description="New. 1 takes the holidays' long-term means off the variables; 0 does not."
    )
    days: Annotated[tuple[str, ...], BeforeValidator(_rules)] = Field(
        (),
        alias="DAYS",
        description="New. The holidays: '12-25', 'Easter+1', 'Orthodox Easter-2', '2nd Mon of 10', 'last Mon of 05', "
        "'2011-03-17'. Each may be followed by `weight 0.5`, `from 2001-01-01` and `to 2012-12-31`.",
    )
    first: Name | None = Field(None, alias="FIRST", description="New. In a chain, the calendar before BREAK.")
    then: Name | None = Field(
        None, alias="THEN", description="New. In a chain, the calendar from the period that holds BREAK on."
    )
    break_day: Day | None = Field(None, alias="BREAK", description="New. A day, as in '2005-01-01'.")
    summed: Annotated[tuple[Name, ...], Repeated] = Field(
        (), alias="OF", description="New. The calendars of a weighted sum: 'A','B'."
    )
    weights: Annotated[tuple[Weight, ...], Repeated] = Field(
        (), alias="WEIGHTS", description="New. The weight of each one's holidays."
    )

    @model_validator(mode="after")
    def _check_form(self) -> CalendarDefinition:
        if self.name is None:
            raise ValueError("a calendar needs a NAME")
        written = {name for name, _ in self.pairs}
        if sum(bool(written & form) for form in FORMS) > 1:
            raise ValueError("a calendar has DAYS and MEANS, or FIRST, THEN and BREAK, or OF and WEIGHTS; not a mix")
        chain = (self.first, self.then, self.break_day)
        if any(chain) and not all(chain):
            raise ValueError("a chain of calendars needs FIRST, THEN and BREAK")
        if len(self.summed) != len(self.weights):
            raise ValueError(f"OF names {len(self.summed)} calendars, but WEIGHTS has {len(self.weights)} numbers")
        return self

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of the calendars that it is made of."""
        return (self.first, self.then) if self.first and self.then else self.summed

    @property
    def pairs(self) -> Pairs:
        """Its parameters, but for those at their defaults, as plain data."""
        fields = CalendarDefinition.model_fields.items()
        return tuple((str(f.alias), getattr(self, name)) for name, f in fields if getattr(self, name) != f.default)


def with_parts(name: str, known: Mapping[str, CalendarDefinition]) -> tuple[CalendarDefinition, ...]:
    """The named calendar, and after it all that it is made of. An unknown name or a circle is a ValueError."""
    found: dict[str, CalendarDefinition] = {}

    def visit(name: str, path: tuple[str, ...]) -> None:
        if name in path:
            raise ValueError(f"the calendars go in a circle: {', '.join(map(quote, (*path, name)))}")
        if name in found:
            return
        if name not in known:
            user = f", which {quote(path[-1])} is made of" if path else ""
            others = f"; there are {', '.join(map(quote, known))}" if known else ""
            raise ValueError(f"no $CALENDAR has the name {quote(name)}{user}{others}")
        if len(found) == MOST_CALENDARS:
            raise ValueError(f"it is made of more than {MOST_CALENDARS} calendars")
        found[name] = known[name]
        for part in known[name].parts:
            visit(part, (*path, name))

    visit(name, ())
    return tuple(found.values())


def as_pairs(definitions: tuple[CalendarDefinition, ...]) -> tuple[Pairs, ...]:
    """A value for CALENDAR that needs no file, and survives JSON."""
    return tuple(definition.pairs for definition in definitions)


def _definitions(value: Any) -> tuple[CalendarDefinition, ...]:
    if isinstance(value, str):
        raise ValueError("a name needs its $CALENDAR; in Python give the definition, as in dict(NAME='A', DAYS=[...])")
    items = as_tuple(value)
    try:
        is_one = bool(items) and isinstance(items[0][0], str)  # it opens with a parameter, and not with a list of them
        return tuple(CalendarDefinition.build(dict(item)) for item in ([items] if is_one else items))
    except SpecError as error:
        raise ValueError(error.message) from None
    except (TypeError, IndexError):
        raise ValueError(
            "it must be a calendar's definition, as in dict(NAME='A', DAYS=[...]), or a list of them"
        ) from None


def _complete(definitions: tuple[CalendarDefinition, ...]) -> tuple[CalendarDefinition, ...]:
    known = {str(definition.name): definition for definition in definitions}
    if len(known) < len(definitions):
        raise ValueError("two calendars have the same NAME")
    return with_parts(next(iter(known)), known) if known else ()


# The calendar in use, and then its parts.
Definitions: TypeAlias = Annotated[
    tuple[CalendarDefinition, ...], BeforeValidator(_definitions), AfterValidator(_complete), PlainSerializer(as_pairs)
]
