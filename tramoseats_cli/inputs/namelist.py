"""The syntax of a namelist: `$INPUT RSA=4, TH(1)=-.4 $END`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ..errors import InputError, Place, quote
from .numbers import plain_number
from .text import Lines

Value: TypeAlias = int | float | str
LONGEST_ARRAY = 1000

OPENING = re.compile(r"\s*[$&]\s?(?!END\b)([A-Za-z]\w*)\b(?!\s*[=(])", re.IGNORECASE)
_TOKEN = re.compile(
    r"""[\s,;]*(?:
      (?P<comment>[!\#].*|$)
    | (?P<opening>[$&](?:INPUT|REG|CALENDAR|AGGREGATE)\b)
    | (?P<end>[$&]END\b|[$&/])
    | (?P<name>[A-Z]\w*)\s*(?:\(\s*(?P<index>[+-]?[0-9]+)\s*\)\s*)?=
    | (?:(?P<repeat>[0-9]+)\*)?(?:
        '(?P<single>(?:[^']|'')*)' | "(?P<double>(?:[^"]|"")*)" | (?P<word>(?:[+-]\s+)?[^\s,;=!$&/'"]+)
      )
    )""",
    re.IGNORECASE | re.VERBOSE,
)


class Item(NamedTuple):
    name: str
    element: int | None
    values: list[Value]
    place: Place


@dataclass
class Namelist:
    name: str
    place: Place
    items: list[Item] = field(default_factory=list)


def opening(line: str) -> str | None:
    """The name of the namelist that opens on this line."""
    found = OPENING.match(line)
    return found[1].upper() if found else None


def read_namelist(text: Lines) -> Namelist:
    """Read the namelist at the cursor. Without an opening it is a bare `$INPUT`, which the text's end may close."""
    found = OPENING.match(text.lines[text.index])
    namelist = Namelist(found[1].upper() if found else "INPUT", text.place())
    start, column = text.index, found.end() if found else 0
    while text.index < len(text.lines):
        line = text.lines[text.index]
        token = _TOKEN.match(line, column)
        if token is None:
            if _join_continued_string(text, column):
                continue
            raise InputError(
                f"{quote(line[column:].strip(' ,'))} cannot be read; write NAME=value, with text in quotes",
                text.place(),
            )
        column = token.end()
        if token["comment"] is not None:
            text.index, column = text.index + 1, 0
        elif token["opening"]:
            break
        elif token["end"]:
            text.lines[text.index] = line[column:]  # data may follow on the same line
            return _checked(namelist)
        elif token["name"]:
            index = None if token["index"] is None else int(token["index"][:9])
            namelist.items.append(Item(token["name"].upper(), index, [], text.place()))
        else:
            _add_value(namelist, token, text.place())
    if found:
        text.index = start + 1
        raise InputError(
            f"the ${namelist.name} namelist that opens here is not closed; end it with $ or $END", namelist.place
        )
    return _checked(namelist)


def _join_continued_string(text: Lines, column: int) -> bool:
    """A quoted string may run on over the next lines."""
    rest = text.lines[text.index][column:].lstrip(" \t,;")
    if not rest.startswith(("'", '"')):
        return False
    for index in range(text.index + 1, min(text.index + 200, len(text.lines))):
        if opening(text.lines[index]) or ("=" in text.lines[index].partition(rest[0])[0] and "=" not in rest):
            break
        if rest[0] in text.lines[index]:
            joined = "".join(text.lines[text.index : index + 1])
            for at in range(text.index, index + 1):
                text.lines[at] = "" if at > text.index else joined
            return True
    raise InputError(f"the quotation {quote(rest)} is not closed", text.place())


def _add_value(namelist: Namelist, token: re.Match[str], place: Place) -> None:
    value: Value
    if token["word"] is None:
        value = token["single"].replace("''", "'") if token["double"] is None else token["double"].replace('""', '"')
    else:
        word = "".join(token["word"].split())
        as_number = plain_number(word)
        value = (
            word if as_number is None else int(word) if word.lstrip("+-").isdigit() and len(word) < 19 else as_number
        )
    if not namelist.items:
        raise InputError(f"{quote(value)} stands where NAME=value is expected", place)
    item, repeats = namelist.items[-1], int((token["repeat"] or "1")[:12])
    if token["repeat"] and repeats > LONGEST_ARRAY:
        raise InputError(f"{item.name} is repeated {repeats:,} times; the limit is {LONGEST_ARRAY:,}", place)
    # Past the limit this is most likely an unclosed namelist running into data, which is the better message.
    item.values.extend([value] * min(repeats, LONGEST_ARRAY + 1 - len(item.values)))


def _checked(namelist: Namelist) -> Namelist:
    for item in namelist.items:
        if not item.values:
            raise InputError(f"{item.name[:40]} has no value", item.place)
        if not 1 <= (1 if item.element is None else item.element) <= LONGEST_ARRAY - len(item.values) + 1:
            raise InputError(
                f"the elements of {item.name[:40]} are numbered from 1 to {LONGEST_ARRAY:,} at most", item.place
            )
    return namelist
