"""An output file as a head, a fragment for every series, and a tail, so that fragments can be made apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .outcome import Outcome


class Format(NamedTuple):
    filename: str  # {} stands for the input's name
    head: Callable[[str, Sequence[str]], str]  # from the input's name and its titles
    fragment: Callable[[Outcome], str | bytes]
    separator: str = ""
    tail: str = ""
