"""Finding and reading the files that `$REG` namelists name."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import limits
from ..errors import InputError, Place, quote
from ..spec.regression import UserVariables
from .file_names import composed, name_key
from .numbers import ambiguity, decimal_marks, observation
from .text import CutShortError, is_blank, read_text
from .values import check_complete

if TYPE_CHECKING:
    from .entry import Entry

Columns = tuple[tuple[float, ...], ...]


class _Table(NamedTuple):
    names: tuple[str, ...]
    columns: Columns


@dataclass
class RegressorFiles:
    """Looks beside the file that names the regressor, then in `folders`, then in the working directory."""

    folders: list[Path] = field(default_factory=list)
    used: dict[Path, None] = field(default_factory=dict)  # a set, in the order of first use
    has_searched_folders: bool = False  # Some file was not beside the file that names it, so `folders` mattered.
    _tables: dict[tuple[Path, int], _Table] = field(default_factory=dict)
    _dated: dict[Path, list[Entry]] = field(default_factory=dict)

    def read(self, name: str, block: UserVariables, place: Place, warnings: list[str]) -> dict[str, object]:
        """The fields of the block that the file gives. Without COLUMNS it has dates only if it is no plain table."""
        path = self._find(name, place)
        self.used[path] = None
        fields: dict[str, object] = {"file": name, "path": str(path)}
        if not block.headings:
            try:
                return fields | self._by_position(path, name, block, place, warnings)
            except InputError as error:
                if not self._has_dates(path):
                    raise error from None
        from .dated_regressors import dated_fields

        return fields | dated_fields(self._entries(path), block, name, place, warnings)

    def _by_position(
        self, path: Path, name: str, block: UserVariables, place: Place, warnings: list[str]
    ) -> dict[str, object]:
        if (path, block.count) not in self._tables:
            self._tables[path, block.count] = _read_table(path, block.count)
        names, columns = self._tables[path, block.count]
        if block.length and len(columns[0]) < block.length:
            warnings.append(f"{place}: ILONG={block.length}, but {name} has {len(columns[0])} rows; those are used.")
        return {"names": names, "columns": tuple(column[: block.length or None] for column in columns)}

    def _entries(self, path: Path) -> list[Entry]:
        from .dated_regressors import read_dated

        if path not in self._dated:
            self._dated[path] = read_dated(path)
        return self._dated[path]

    def _has_dates(self, path: Path) -> bool:
        try:
            return bool(self._entries(path))
        except CutShortError:
            raise
        except InputError:
            return False

    def _find(self, name: str, place: Place) -> Path:
        folders = list(dict.fromkeys([Path(place.source).parent, *self.folders, Path()]))
        relative = Path(name.replace("\\", "/"))
        for form in (composed, name_key):
            for folder in folders:
                with suppress(OSError, ValueError):
                    if found := _search(folder, relative, form):
                        return found
                self.has_searched_folders = True
        raise InputError(
            f"the regressor file {quote(name, 200)} is not in {' or '.join(f'{f}{os.sep}' for f in folders)}", place
        )


def _search(folder: Path, relative: Path, form: Callable[[str], str]) -> Path | None:
    """The file under the folder whose path is `relative`, when names are compared in that form."""
    for part in relative.parts:
        if not (folder / part).exists():
            names = (entry.name for entry in folder.iterdir())
            part = min((name for name in names if form(name) == form(part)), default=part)
        folder = folder / part
    return folder if folder.is_file() else None


def _read_table(path: Path, count: int) -> _Table:
    lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if not is_blank(line)]
    rows = [(number, _split(line, count)) for number, line in lines]
    names: tuple[str, ...] = ()
    if rows and all(observation(word, ".") is None and observation(word, ",") is None for word in rows[0][1]):
        heading = rows.pop(0)[1]
        if all(re.fullmatch(r"[-+]?[0-9.,]+\w?[0-9.]*", word) for word in heading):
            raise InputError(f"{quote(heading[0])} is not a number", Place(str(path), lines[0][0]))
        names = (" ".join(heading),) if count == 1 else tuple(heading) if len(heading) == count else ()
    if not 0 < len(rows) <= limits.MAX_OBSERVATIONS + limits.MAX_HORIZON:
        raise InputError(f"the regressor file has {len(rows):,} rows of numbers", Place(str(path)))
    votes, doubtful = decimal_marks(word for _, words in rows for word in words)
    mark, values = "," if votes[","] > votes["."] else ".", []
    for number, words in rows:
        place = Place(str(path), number)
        if len(words) != count:
            raise InputError(f"NSER={count} asks for {count} columns, but this row has {len(words)}", place)
        for word in words:
            if word == doubtful and "," in word and not any(votes.values()):
                raise InputError(f"{ambiguity(word)}; write decimal points and no thousands separators", place)
            if (value := observation(word, mark)) is None:
                raise InputError(f"{quote(word)} is not a number", place)
            values.append(value)
    table = np.array(values)
    check_complete(table, lambda position: Place(str(path), rows[position // count][0]))
    return _Table(names, tuple(map(tuple, table.reshape(-1, count).T.tolist())))


def _split(line: str, count: int) -> list[str]:
    """Commas are part of the numbers if the row has its columns without them."""
    words = [word.strip(",\"'") for word in line.replace(";", " ").split()]
    return (
        words
        if len(words) == count
        else [word.strip("\"'") for word in line.replace(";", " ").replace(",", " ").split()]
    )
