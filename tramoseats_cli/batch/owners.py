"""The names of the inputs' outputs. A name stays with the input that had it first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

from .paths import DRY_RUN_FOLDER
from .tree import DataFile

RESERVED_NAMES = ("summary", f"{DRY_RUN_FOLDER}/summary")


def output_names(
    files: Sequence[DataFile],
    owners: dict[str, str],
    is_renamed: Callable[[DataFile, str], bool] = lambda *_: False,
    is_table: Callable[[str, str], bool] = lambda *_: False,
) -> dict[str, str]:
    """For each file's path. `is_renamed` says whether a new file is the vanished owner of a name, under another suffix.

    `is_table` says whether a name such as NAME.sa belongs to a table of NAME. Of new files such as NAME.dat and
    NAME.csv, all but the .dat file keep their suffix in the name.
    """
    paths = {str(file.relative) for file in files}
    names = {path: name for name, path in owners.items() if path in paths}
    vacant = {name.casefold(): name for name, path in owners.items() if path not in paths}
    taken = {*RESERVED_NAMES, *map(str.casefold, owners)}
    counts = Counter(_plain_name(file.relative).casefold() for file in files)
    stems = {*owners, *[_plain_name(file.relative) for file in files]}
    for file in files:
        path, name = str(file.relative), _plain_name(file.relative)
        if path in names:
            continue
        if name.casefold() in vacant and is_renamed(file, vacant[name.casefold()]):
            names[path] = vacant.pop(name.casefold())
            continue
        if counts[name.casefold()] > 1 and file.path.suffix.lower() != ".dat":
            name = path
        while name.casefold() in taken or any(is_table(name, owner) for owner in _stems(name) if owner in stems):
            name += file.path.suffix or "_"
        taken.add(name.casefold())
        names[path] = name
    return names


def _stems(name: str) -> tuple[str, str]:
    """The names whose table it could be, as NAME.sa or as NAME/series_sa."""
    return name.rpartition(".")[0], name.rpartition("/")[0]


def _plain_name(path: PurePosixPath) -> str:
    return str(path.parent / path.stem)
