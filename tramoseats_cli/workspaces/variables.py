"""A workspace's groups of regressors, as columns of dated tables."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..dates import FREQUENCY_NAMES
from ..errors import InputError, TsadjError, quote
from ..series import Series
from .information import series_in
from .names import Names, title_of

FOLDER = "regressors"
LONGEST_HEADING = 26  # with a number and a lag it is still within a variable's name


class Variable(NamedTuple):
    file: str  # from the top of the tree
    series: Series  # with the column's heading as its title


class Variables:
    """A group's variables share a file, or one for each frequency. A heading stands once in the whole workspace."""

    def __init__(self, groups: dict[str, Element | TsadjError]) -> None:
        self._unreadable = {group: error for group, error in groups.items() if isinstance(error, TsadjError)}
        self._found: dict[str, Variable | TsadjError] = {}
        self._files, self._headings = Names(), Names("date")
        readable = {group: root for group, root in groups.items() if isinstance(root, Element)}
        uses = Counter(one.get("name", "") for root in readable.values() for one in root)
        for group, root in readable.items():
            self._add_group(group, root, {name for name, count in uses.items() if count > 1})

    def find(self, name: str) -> Variable | None:
        """By GROUP.NAME. None if the workspace has no such variable."""
        found = self._found.get(name)
        for group, error in self._unreadable.items():
            if found is None and name.startswith(f"{group}."):
                found = error
        if isinstance(found, TsadjError):
            raise InputError(f"its variable {quote(name, 200)} cannot be used: {found}")
        return found

    def by_file(self) -> dict[str, list[Series]]:
        files: dict[str, list[Series]] = {}
        for found in self._found.values():
            if isinstance(found, Variable):
                files.setdefault(found.file, []).append(found.series)
        return files

    def _add_group(self, group: str, root: Element, shared: set[str]) -> None:
        files: dict[int, str] = {}
        for element in root:
            name = element.get("name", "")
            try:
                series = _complete(element, self._heading(f"{group}.{name}" if name in shared else name))
            except TsadjError as error:
                self._found[f"{group}.{name}"] = error
                continue
            if series.frequency not in files:
                label = f"{group}-{FREQUENCY_NAMES[series.frequency]}" if files else group
                files[series.frequency] = f"{FOLDER}/{self._files.file(label)}.csv"
            self._found[f"{group}.{name}"] = Variable(files[series.frequency], series)

    def _heading(self, name: str) -> str:
        """Its end tells more than its start. It begins with a letter, so that it is not taken for a value."""
        heading = title_of(title_of(name.replace(",", " ").replace("=", " "), len(name))[-LONGEST_HEADING:])
        return self._headings.unique(heading if heading[0].isalpha() else f"x{heading}")


def _complete(element: Element, heading: str) -> Series:
    data = element.find("tsdata")
    series = series_in(element if data is None else data, heading)
    if np.isnan(series.values).any():
        raise InputError(f"its value of {series.label(int(np.isnan(series.values).argmax()))} is missing")
    return series
