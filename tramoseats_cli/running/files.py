"""Output files that appear whole or not at all, and never in place of an input."""

from __future__ import annotations

import contextlib
import os
import sys
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from ..errors import OutputError, Place

if TYPE_CHECKING:
    from ..reports.file_format import Format

TEMPORARY_SUFFIX = ".tsadj-tmp"
# Windows cannot rename or remove an open file, and a virus scanner or an indexer opens each new one for a moment.
PAUSES = (0.01, 0.05, 0.2, 0.5) if sys.platform == "win32" else ()  # seconds, before each further try

Moves = list[tuple[Path, Path | None]]  # each target with its temporary file, or with None if it is to be removed


class Staging:
    """Files written under temporary names, which take their own names together at the end."""

    def __init__(self, durable: bool) -> None:
        self._durable = durable
        self._staged: dict[Path, Path | None] = {}
        self._open: dict[Path, BinaryIO] = {}
        self.current: Path | None = None  # the file to blame for an error

    def append(self, path: Path, content: bytes) -> None:
        self.current = path
        if path not in self._open:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                raise OutputError("a directory of that name is in the way", Place(str(path)))
            temporary = self._staged[path] = _temporary(path)
            self._open[path] = temporary.open("xb")
        self._open[path].write(content)

    def write(self, path: Path, content: bytes | str, durable: bool = True) -> None:
        self.append(path, encode(content))
        self._close(path, durable)

    def content(self, path: Path) -> bytes:
        """Read back what `write` has staged for a path. The result is empty if there is nothing."""
        self.current, temporary = path, self._staged.get(path)
        return temporary.read_bytes() if temporary else b""

    def remove(self, path: Path) -> None:
        self._staged[path] = None

    def withdraw(self, path: Path) -> None:
        """Leave the file as it is after all."""
        with contextlib.suppress(OSError, KeyError):
            self._open.pop(path).close()
        if temporary := self._staged.pop(path, None):
            with contextlib.suppress(OSError):
                temporary.unlink()

    def seal(self) -> Moves:
        """End the writing, and return what `commit` will do."""
        for path in list(self._open):
            self._close(path, durable=True)
        return list(self._staged.items())

    def commit(self) -> None:
        """In the order of their first writing. If a file cannot be replaced, those before it are put back."""
        replaced: list[tuple[Path, Path | None]] = []  # each with its former self
        try:
            for path, temporary in self.seal():
                self.current = path
                replaced.append((path, _keep(path)))
                move(temporary, path)
        except BaseException:
            for path, former in reversed(replaced):
                with contextlib.suppress(OSError):
                    move(former, path)
            raise
        finally:
            for former in filter(None, dict(replaced).values()):
                with contextlib.suppress(OSError):
                    former.unlink()
        self._staged.clear()

    def discard(self) -> None:
        for path in list(self._staged):
            self.withdraw(path)

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """If the block fails, discard the staged files, and name the file that could not be written."""
        try:
            yield
        except BaseException as error:
            self.discard()
            if not isinstance(error, OSError):
                raise
            hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
            message = f"cannot be written ({error.strerror or error}){hint}"
            raise OutputError(message, Place(str(self.current))) from None

    def _close(self, path: Path, durable: bool) -> None:
        self.current = path
        with self._open.pop(path) as file:
            if durable and self._durable:
                file.flush()
                os.fsync(file.fileno())


def move(temporary: Path | None, path: Path) -> None:
    for pause in PAUSES:
        try:
            return _move(temporary, path)
        except PermissionError:
            time.sleep(pause)
    return _move(temporary, path)


def _move(temporary: Path | None, path: Path) -> None:
    if temporary is None:
        path.unlink(missing_ok=True)
    else:
        temporary.replace(path)


def _temporary(path: Path) -> Path:
    return path.with_name(f".{os.urandom(8).hex()}{TEMPORARY_SUFFIX}")


def _keep(path: Path) -> Path | None:
    """A second name for the file, if there is one. Where the disk has no hard links it gives up its first."""
    former = _temporary(path)
    try:
        os.link(path, former, follow_symlinks=False)
    except FileNotFoundError:
        return None
    except (OSError, NotImplementedError):
        if not path.is_file():
            return None
        move(path, former)
    return former


@contextlib.contextmanager
def staged(durable: bool = False) -> Iterator[Staging]:
    """If the block fails, no file changes. `durable` waits for the disk, so that a power cut leaves no empty file."""
    staging = Staging(durable)
    with staging.guarded():
        yield staging
        staging.commit()


class Assembly:
    """The files of one input, put together from each series' fragments as they come."""

    def __init__(
        self, staging: Staging, formats: Sequence[Format], paths: Sequence[Path], name: str, titles: Sequence[str]
    ) -> None:
        self._staging, self._formats, self._paths, self._is_empty = staging, formats, paths, True
        self._separators = [encode(one.separator) for one in formats]
        self._append([encode(one.head(name, titles)) for one in formats])

    def add(self, fragments: Sequence[bytes]) -> None:
        if not self._is_empty:
            self._append(self._separators)
        self._append(fragments)
        self._is_empty = False

    def finish(self) -> None:
        self._append([encode(one.tail) for one in self._formats])

    def _append(self, contents: Sequence[bytes]) -> None:
        for path, content in zip(self._paths, contents, strict=True):
            if content:
                self._staging.append(path, content)


def write_files(contents: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> None:
    refuse_to_overwrite(contents, inputs)
    with staged() as staging:
        for path, content in contents.items():
            staging.write(path, content)


def content_of(path: Path) -> bytes:
    """Read a file. One that cannot be read counts as empty."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def checksum(path: Path) -> int | None:
    """Return a file's CRC-32, or None if the file cannot be read."""
    total = 0
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                total = zlib.crc32(block, total)
    except OSError:
        return None
    return total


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
