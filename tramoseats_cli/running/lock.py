"""The lock that keeps two commands from writing to one output folder."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..errors import OutputError, Place

IN_USE = (errno.EAGAIN, errno.EWOULDBLOCK, errno.EACCES, errno.EDEADLK)


@contextlib.contextmanager
def locked(folder: Path, lock_file: Path) -> Iterator[None]:
    """The system holds the lock, and gives it up when the process ends in any way."""
    try:
        descriptor = _open(lock_file)
    except OSError as error:
        raise OutputError(f"cannot be written ({error.strerror})", Place(str(folder))) from None
    try:
        _lock(descriptor, folder)
        yield
    finally:
        os.close(descriptor)


def _open(path: Path) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY)  # a colleague's file can be locked without the right to write to it


def _lock(descriptor: int, folder: Path) -> None:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in IN_USE:
            message = "another tsadj batch is writing to this folder and holds its lock"
        else:
            message = f"this file system cannot lock files ({error.strerror}); put the output folder on a local disk"
        raise OutputError(message, Place(str(folder))) from None
