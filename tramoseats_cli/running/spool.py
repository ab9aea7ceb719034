"""Results that wait until the last of their input is known."""

from __future__ import annotations

import contextlib
import pickle
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO, Generic, TypeVar

from ..errors import Place, TsadjError

IN_MEMORY = 100 * 2**20  # bytes; beyond that they wait in a temporary file

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """Takes items, and then gives them back once, in order."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._count = file, 0

    def add(self, item: Item) -> None:
        with _explained():
            pickle.dump(item, self._file)
        self._count += 1

    def __iter__(self) -> Iterator[Item]:
        with _explained():
            self._file.seek(0)
            for _ in range(self._count):
                yield pickle.load(self._file)


@contextlib.contextmanager
def spooled() -> Iterator[Spool]:
    with SpooledTemporaryFile(IN_MEMORY) as file:
        yield Spool(file)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = f"the results cannot wait here for the other series ({error.strerror or error})"
        raise TsadjError(f"{reason}; set TMPDIR to a folder with room", Place(gettempdir())) from None
