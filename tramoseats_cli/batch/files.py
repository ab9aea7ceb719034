"""Output files that appear whole or not at all, and never in place of an input."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ..errors import OutputError, Place

TEMPORARY_SUFFIX = ".tsadj-tmp"


class Staging:
    """Files written under temporary names, which take their own names together at the end."""

    def __init__(self, durable: bool) -> None:
        self._durable = durable
        self._staged: list[tuple[Path, Path]] = []
        self._open: list[BinaryIO] = []
        self.current: Path | None = None

    def open(self, path: Path) -> BinaryIO:
        self.current = path
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            raise OutputError("a directory of that name is in the way", Place(str(path)))
        temporary = path.with_name(f".{os.getpid()}-{id(self):x}-{len(self._staged)}{TEMPORARY_SUFFIX}")
        temporary.unlink(missing_ok=True)
        self._open.append(temporary.open("xb"))
        self._staged.append((temporary, path))
        return self._open[-1]

    def write(self, path: Path, content: bytes | str) -> None:
        self.open(path).write(encode(content))
        self._close(self._open.pop())

    def commit(self) -> None:
        """In the order of opening, so that the last file can vouch for those before it."""
        while self._open:
            self._close(self._open.pop())
        while self._staged:
            temporary, self.current = self._staged[0]
            temporary.replace(self.current)
            del self._staged[0]

    def discard(self) -> None:
        for file in self._open:
            with contextlib.suppress(OSError):
                file.close()
        for temporary, _ in self._staged:
            with contextlib.suppress(OSError):
                temporary.unlink()

    def _close(self, file: BinaryIO) -> None:
        with file:
            if self._durable:
                file.flush()
                os.fsync(file.fileno())


@contextlib.contextmanager
def staged(durable: bool = False) -> Iterator[Staging]:
    """If the block fails, no file changes. `durable` waits for the disk, so that a power cut leaves no empty file."""
    staging = Staging(durable)
    try:
        yield staging
        staging.commit()
    except OSError as error:
        raise OutputError(f"cannot be written ({error.strerror or error})", Place(str(staging.current))) from None
    finally:
        staging.discard()


def write_files(contents: dict[Path, str], inputs: Iterable[Path] = ()) -> None:
    refuse_to_overwrite(contents, inputs)
    with staged() as staging:
        for path, content in contents.items():
            staging.write(path, content)


def encode(content: str | bytes) -> bytes:
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def refuse_to_overwrite(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    sources = [source for source in inputs if source.exists()]
    for output in outputs:
        with contextlib.suppress(OSError):
            if any(output.samefile(source) for source in sources):
                raise OutputError(
                    "this output would overwrite an input; choose another place with -o", Place(str(output))
                )
