"""JDemetra+'s trees of named values. They know which values were never asked for, so none is dropped in silence."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import InputError
from ..series import Series
from .xml_files import as_integer, as_number, field


class Coefficient(NamedTuple):
    value: float | None
    is_fixed: bool


class Node:
    def __init__(self, element: Element | None = None, path: str = "") -> None:
        self.path = path
        items = () if element is None else element.iterfind("item")
        self._values = {item.get("name", ""): item[0] for item in items if len(item)}
        self._subsets: dict[str, Node] = {}
        self._asked: set[str] = set()

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __getitem__(self, key: str) -> Node:
        """A subset, which is empty if it is absent."""
        if key not in self._subsets:
            self._subsets[key] = Node(self._values.get(key), f"{self.path}{key}.")
        return self._subsets[key]

    def numbered(self, stem: str) -> list[Node]:
        """The subsets stem1, stem2 and so on."""
        return [self[key] for key in self.numbered_keys(stem)]

    def numbered_keys(self, stem: str) -> list[str]:
        return sorted((key for key in self if re.fullmatch(rf"{stem}\d+", key)), key=lambda key: (len(key), key))

    def element(self, key: str) -> Element | None:
        self._asked.add(key)
        return self._values.get(key)

    def ignore(self, *keys: str) -> None:
        """Values that have no effect on the figures."""
        self._asked.update(keys)

    def text(self, key: str, default: str = "") -> str:
        element = self.element(key)
        return default if element is None else (element.text or "").strip()

    def option(self, key: str, default: str = "none") -> str:
        """In small letters, since the versions differ in their capitals."""
        return self.text(key, default).lower()

    def flag(self, key: str, default: bool = False) -> bool:
        return self.option(key, str(default)) in ("true", "1")

    def number(self, key: str, default: float) -> float:
        return as_number(self.text(key, repr(default)), self.path + key)

    def integer(self, key: str, default: int) -> int:
        return as_integer(self.text(key, repr(default)), self.path + key)

    def words(self, key: str) -> list[str]:
        element = self.element(key)
        return [] if element is None else " ".join(element.itertext()).split()

    def coefficients(self, key: str) -> list[Coefficient]:
        """Of a `params`, or the one of a `param`."""
        element = self.element(key)
        if element is None:
            return []
        found = []
        for one in element.findall("coef") if element.tag == "params" else [element]:
            text = field(one, "value", "")
            value = as_number(text, self.path + key) if text not in ("", "NaN") else None
            found.append(Coefficient(value, one.get("type") == "Fixed" and value is not None))
        return found

    def unread(self) -> Iterator[str]:
        """The keys, in full, of the values that nobody asked for."""
        for key, element in self._values.items():
            if key not in self._asked:
                yield from self[key].unread() if element.tag == "subset" else [self.path + key]


def series_in(element: Element, title: str) -> Series:
    """From a `ts` or a `tsdata`, without any missing values at its ends."""
    if not field(element, "data", ""):
        raise InputError("the workspace holds no data for it")
    frequency, year, period = (as_integer(field(element, name), name) for name in ("freq", "firstYear", "firstPeriod"))
    values = [np.nan if word == "NaN" else as_number(word, "a value") for word in field(element, "data").split()]
    return trimmed(Series(values, (year, period), frequency, title))


def trimmed(series: Series) -> Series:
    known = np.flatnonzero(~np.isnan(series.values))
    if not len(known):
        raise InputError("all its values are missing")
    return series.window(int(known[0]), int(known[-1]) + 1)
