"""The output files of an input."""

from __future__ import annotations

from collections.abc import Sequence

from . import record, table, text
from .file_format import Format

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
CSV_FRAGMENT, JSON_FRAGMENT = map(list(STANDARD).index, ("csv", "json"))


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

            found.append(Format("{}.html", series_page.head, series_page.section, tail=series_page.tail()))
        else:
            from .legacy import LEGACY_FORMATS

            found += LEGACY_FORMATS[group]
    return found
