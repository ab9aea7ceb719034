"""The lines of a long text, split a block at a time. As separate strings, short lines take ten times their size."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from typing import overload

BLOCK = 1 << 20  # characters
BLOCKS_KEPT = 3


class LongText:
    """Reads like `text.split("\\n")`, but for negative indices."""

    def __init__(self, text: str, block: int = BLOCK) -> None:
        self._text = text
        self._offsets, self._first_lines = [0], [0]  # of each block, and of one past the last
        while self._offsets[-1] <= len(text):
            start, stop = self._offsets[-1], text.find("\n", self._offsets[-1] + block)
            stop = len(text) if stop < 0 else stop
            self._offsets.append(stop + 1)
            self._first_lines.append(self._first_lines[-1] + text.count("\n", start, stop) + 1)
        self._blocks: dict[int, list[str]] = {}
        self._edits: dict[int, dict[int, str]] = {}  # by block, and by line within it

    def __len__(self) -> int:
        return self._first_lines[-1]

    def __iter__(self) -> Iterator[str]:
        return (line for number in range(len(self._offsets) - 1) for line in self._block(number))

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, int):
            number, line = self._locate(index)
            return self._block(number)[line]
        first, stop, _ = index.indices(len(self))
        lines: list[str] = []
        while first + len(lines) < stop:
            number, line = self._locate(first + len(lines))
            lines += self._block(number)[line : stop - self._first_lines[number]]
        return lines

    def __setitem__(self, index: int, content: str) -> None:
        number, line = self._locate(index)
        self._block(number)[line] = self._edits.setdefault(number, {})[line] = content

    def _locate(self, index: int) -> tuple[int, int]:
        if not 0 <= index < len(self):
            raise IndexError(index)
        number = bisect_right(self._first_lines, index) - 1
        return number, index - self._first_lines[number]

    def _block(self, number: int) -> list[str]:
        if number not in self._blocks:
            if len(self._blocks) == BLOCKS_KEPT:
                del self._blocks[next(iter(self._blocks))]
            lines = self._blocks[number] = self._text[self._offsets[number] : self._offsets[number + 1] - 1].split("\n")
            for line, content in self._edits.get(number, {}).items():
                lines[line] = content
        return self._blocks[number]
