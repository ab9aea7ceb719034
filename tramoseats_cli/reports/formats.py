"""The output files of an input.

Each is a head, a piece for every series, and a tail, so that pieces can be made apart.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from . import record, table, text
from .outcome import Outcome


class Format(NamedTuple):
    filename: str  # {} stands for the input's name
    head: Callable[[str, Sequence[str]], str]  # from the input's name and its titles
    piece: Callable[[Outcome], str | bytes]
    separator: str = ""
    tail: str = ""


STANDARD = {
    "out": Format("{}.out", lambda *_: text.BANNER, text.report),
    "csv": Format("{}.csv", lambda *_: table.HEADER, table.rows),
    "json": Format(
        "{}.json",
        lambda *_: record.HEAD,
        lambda outcome: record.dumps(record.series_record(outcome)),
        ",\n",
        record.TAIL,
    ),
}


def formats(groups: Sequence[str]) -> list[Format]:
    """The formats of the named groups: standard, html, tramo and seats.

    The last three are imported only if asked for.
    """
    found: list[Format] = []
    for group in groups:
        if group == "standard":
            found += STANDARD.values()
        elif group == "html":
            from .pages import series_page

            found.append(Format("{}.html", series_page.head, series_page.section, tail=series_page.TAIL))
        else:
            from .legacy import LEGACY_FORMATS

            found += LEGACY_FORMATS[group]
    return found
