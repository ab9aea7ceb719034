"""The XML files of a workspace, which is somebody else's: no entities, and limits on size and depth."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from .. import limits
from ..errors import InputError, Place, quote

DEEPEST = 64  # elements; a processing has about twenty
MOST_ELEMENTS = 5_000_000


def read_xml(path: Path) -> Element:
    """The root, with the namespaces taken off all tags."""
    place = Place(str(path))
    try:
        if not path.is_file():
            raise InputError("there is no such file", place)
        if path.stat().st_size > limits.MAX_FILE_BYTES:
            raise InputError(f"the file is larger than {limits.MAX_FILE_BYTES >> 20} MB", place)
        with path.open("rb") as file:
            return _root(iterparse(file, ("start", "end"), forbid_dtd=True), place)
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})", place) from None
    except DefusedXmlException:
        raise InputError("it has a DOCTYPE or entities, which no workspace needs; they are not read", place) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"this is not well-formed XML ({error})", place) from None


def _root(events: Iterator[tuple[str, Element]], place: Place) -> Element:
    depth = 0
    for count, (event, element) in enumerate(events):
        depth += 1 if event == "start" else -1
        if depth > DEEPEST or count > 2 * MOST_ELEMENTS:
            raise InputError(f"it is nested deeper than {DEEPEST}, or has over {MOST_ELEMENTS:,} elements", place)
        element.tag = element.tag.rpartition("}")[2]
    return element


def field(element: Element, name: str, default: str | None = None) -> str:
    """A child's text or an attribute, since the versions differ in which they write."""
    text = element.findtext(name, element.get(name, default))
    if text is None:
        raise InputError(f"<{element.tag[:40]}> has no {name}")
    return text.strip()


def as_number(text: str, what: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = float("nan")
    if not abs(number) <= limits.MAX_MAGNITUDE:
        raise InputError(f"{what} is {quote(text)}, which is not a number")
    return number


def as_integer(text: str, what: str) -> int:
    number = as_number(text, what)
    if not number.is_integer() or abs(number) > 10**6:
        raise InputError(f"{what} is {quote(text)}, which is not a small whole number")
    return int(number)


def as_day(text: str, what: str) -> date:
    """A time or a zone after it is passed over, and a month alone is its first day."""
    try:
        return date.fromisoformat(f"{text}-01"[:10])
    except ValueError:
        raise InputError(f"{what} is {quote(text)}, which is not a date") from None
