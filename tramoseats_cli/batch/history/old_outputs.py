"""The pieces that a series has in the output files that have no history, found by its title."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path

from ...lazy import lazy
from ...reports import text
from ...reports.table import text_cell
from ...running.files import encode

_TITLE = re.compile(rb'\{"title":("(?:[^"\\]|\\.)*")')

Spans = dict[str, tuple[int, int]]


class OldOutputs:
    """Each file is read on its own terms, so whatever moment a run was killed at, the last good pieces are found."""

    def __init__(self, report: Path, table: Path, records: Path) -> None:
        self._paths = report, table, records

    @lazy
    def _spans(self) -> tuple[Spans, Spans, Spans]:
        report, table, records = self._paths
        return _report_spans(report), _table_spans(table), _record_spans(records)

    @property
    def titles(self) -> list[str]:
        return list(self._spans[2])

    def pieces(self, title: str) -> list[bytes]:
        """Empty where a file has none."""
        keys = title, _first_cell(text_cell(title)), title
        found = []
        for path, spans, key in zip(self._paths, self._spans, keys, strict=True):
            start, stop = spans.get(key, (0, 0))
            found.append(_read(path, start, stop) if stop > start else b"")
        return found


def _first_cell(line: str) -> str:
    quoted = re.match(r'"((?:[^"]|"")*)"', line)
    return quoted[1].replace('""', '"') if quoted else line.partition(",")[0]


def _read(path: Path, start: int, stop: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(stop - start)


def _lines(path: Path) -> Iterator[tuple[int, bytes]]:
    """Each line with its offset."""
    offset = 0
    try:
        with path.open("rb") as file:
            for line in file:
                yield offset, line
                offset += len(line)
    except OSError:
        return


def _report_spans(path: Path) -> Spans:
    before = encode(text.title_lines("\0")).partition(b"\0")[0]
    rule, prefix = before[: before.rindex(b"\n") + 1], before[before.rindex(b"\n") + 1 :]
    starts, end = [], 0
    for offset, line in _lines(path):
        if line.startswith(prefix):
            starts.append((line[len(prefix) : -1].decode("utf-8", "replace"), offset - len(rule)))
        end = offset + len(line)
    stops = [start for _, start in starts[1:]] + [end]
    return {title: (start, stop) for (title, start), stop in zip(starts, stops, strict=False)}


def _table_spans(path: Path) -> Spans:
    spans: Spans = {}
    prefix, title, start = b"\0", "", 0
    for offset, line in _lines(path):
        if offset and not line.startswith(prefix):
            title, start = _first_cell(line.decode("utf-8", "replace")), offset
            prefix = encode(text_cell(title) + ",")
        if offset:
            spans[title] = start, offset + len(line)
    return spans


def _record_spans(path: Path) -> Spans:
    found = ((offset, line, _TITLE.match(line)) for offset, line in _lines(path))
    return {json.loads(title[1]): (offset, offset + len(line.rstrip(b",\n"))) for offset, line, title in found if title}
