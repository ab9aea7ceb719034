"""Reading the output files back: a series' fragments by its title, and the release that the pages name."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ...lazy import lazy
from ...reports import text
from ...reports.table import text_cell
from ...running.files import content_of, encode
from ..store.database import FILE
from .paths import MANIFEST, PAGES_SUFFIX, PUBLICATIONS_FOLDER

_TITLE = re.compile(rb'\{"title":("(?:[^"\\]|\\.)*")')

# As the morning page and a series' page name their release. No text of a user's can look so, since it is escaped.
_RELEASE = re.compile(rb'(?:</time>, in [0-9.]+ s\. |<p class="soft source">)Release ([0-9]+)(?: of ([-0-9]+))?')
_CHANGES = re.compile(rb'<dd data-changes="([0-9]+)">')
PAGE_HEAD = 16_384  # bytes, within which a page names its release

Spans = dict[str, tuple[int, int]]


def own_files(folder: Path) -> Iterator[Path]:
    """Yield the files of an output folder, without its publications and any other batch's folder inside it."""
    for parent, subfolders, names in os.walk(folder):
        mark = MANIFEST if Path(parent) == folder / PUBLICATIONS_FOLDER else FILE
        subfolders[:] = [name for name in subfolders if not Path(parent, name, mark).exists()]
        yield from (Path(parent, name) for name in names)


def newest_release(folder: Path) -> tuple[int, Path]:
    """Return the highest release that a page of the folder names, with that page. It is 0 if none names any."""
    index = folder / "index.html"
    pages = [index, *[path for path in own_files(folder) if path.match(f"*{PAGES_SUFFIX}/*.html")]]
    newest = 0, index
    for page in pages:
        with contextlib.suppress(OSError), page.open("rb") as file:
            if (named := release_on_page(file.read(PAGE_HEAD))) and named[0] > newest[0]:
                newest = named[0], page
    return newest


def changes_on_morning_page(folder: Path) -> int:
    """Return how many runs had changed the history when the morning page was written."""
    found = _CHANGES.search(content_of(folder / "index.html"))
    return int(found[1]) if found else 0


def release_on_page(page: bytes) -> tuple[int, str] | None:
    """Return the release that a page names, with its date if the page gives it."""
    found = _RELEASE.search(page)
    return (int(found[1]), (found[2] or b"").decode()) if found else None


class FragmentReader:
    """The three files are read independently, since any of them may be missing, edited or of another night."""

    def __init__(self, report: Path, table: Path, records: Path) -> None:
        self._paths = report, table, records

    @lazy
    def _spans(self) -> tuple[Spans, Spans, Spans]:
        report, table, records = self._paths
        return _report_spans(report), _table_spans(table), _record_spans(records)

    @property
    def titles(self) -> list[str]:
        return list(self._spans[2])

    def fragments(self, title: str) -> list[bytes]:
        """A fragment is empty where its file does not have the title."""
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
    """Yield each line with its offset."""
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
    spans = {}
    for offset, line, title in found:
        with contextlib.suppress(ValueError):  # an edit may have spoilt the title
            if title:
                spans[json.loads(title[1])] = offset, offset + len(line.rstrip(b",\n"))
    return spans
