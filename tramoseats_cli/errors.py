"""The errors that users see. Each message names the place and the cause."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

MOST_NAMED = 20  # of a list in a message


class Place(NamedTuple):
    """Where something was read: a file, and a line or a cell of it."""

    source: str
    line: int | None = None
    cell: str | None = None

    def __str__(self) -> str:
        source = printable(self.source)
        if self.cell:
            return f"{source}, {self.cell}"
        return source if self.line is None else f"{source}, line {self.line}"


class TsadjError(Exception):
    """Base of every error that is the input's fault and not the program's.

    Attributes:
        message: What is wrong.
        place: The file, with its line or cell, or None. `str(error)` puts it before the message.

    >>> from tramoseats_cli import Spec, TsadjError
    >>> try:
    ...     Spec(VA=1)
    ... except TsadjError as error:
    ...     print(error)
    VA=1: it must be greater than or equal to 2
    """

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message = message
        self.place = place

    def __str__(self) -> str:
        return self.message if self.place is None else f"{self.place}: {self.message}"


class InputError(TsadjError):
    """A file or a series that cannot be read as it stands."""


class SpecError(TsadjError):
    """A parameter that is unknown, out of range or in conflict with another."""

    def __init__(self, message: str, place: Place | None = None, parameter: str | None = None) -> None:
        super().__init__(message, place)
        self.parameter = parameter


class ModelError(TsadjError):
    """A series that the model asked for cannot describe. `position` is the observation at fault, if one is."""

    def __init__(self, message: str, place: Place | None = None, position: int | None = None) -> None:
        super().__init__(message, place)
        self.position = position


class OutputError(TsadjError):
    """An output that cannot be written, or must not be."""


def quote(text: object, limit: int = 40) -> str:
    """A piece of the user's input, short and safe enough to stand in a message."""
    shown = printable(str(text)[: limit + 1])
    return f"'{shown}'" if len(shown) <= limit else f"'{shown[:limit]}...'"


def some_of(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """List the first names for a message, and count the others."""
    others = f" and {len(names) - most:,} more" if names[most:] else ""
    return ", ".join(names[:most]) + others


def kind_of(value: object) -> str:
    """A wrong argument's type, for a message."""
    return "None" if value is None else f"an object of type {type(value).__name__}"


def printable(text: str) -> str:
    """The text with control characters, which could steer a terminal, replaced by blanks."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
