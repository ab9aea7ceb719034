"""Names for the tree, from a workspace's: plain, short, and each its own."""

from __future__ import annotations

import re

from ..errors import printable

LONGEST_TITLE, LONGEST_FILE_NAME = 150, 80
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)  # no file can be called so on Windows


class Names:
    def __init__(self, *reserved: str) -> None:
        self._taken = set(reserved)

    def unique(self, name: str, form: str = "{} ({})") -> str:
        found, number = name, 1
        while found.casefold() in self._taken:
            number += 1
            found = form.format(name, number)
        self._taken.add(found.casefold())
        return found

    def file(self, name: str) -> str:
        plain = re.sub(r"[^\w-]+", "_", name).strip("_-")[:LONGEST_FILE_NAME] or "unnamed"
        return self.unique(plain + "_" * bool(_DEVICE.fullmatch(plain)), "{}-{}")


def title_of(name: str, longest: int = LONGEST_TITLE) -> str:
    """A line break becomes a star, as in the cruncher's files. What would start a formula in a spreadsheet goes."""
    lines = (" ".join(printable(line).split()) for line in name.splitlines())
    return " * ".join(filter(None, lines)).lstrip("=+-@#' ")[:longest].strip() or "unnamed"
