"""The names of the inputs' outputs. A name stays with the input that had it first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from ...inputs.file_names import composed, name_key
from ...inputs.tree import DataFile
from ..outputs.paths import DRY_RUN_FOLDER, REVIEW_SHEET

RESERVED_NAMES = ("summary", f"{DRY_RUN_FOLDER}/summary", REVIEW_SHEET)


def files_by_output(
    files: Sequence[DataFile],
    inputs: dict[str, str],
    is_renamed: Callable[[DataFile, str], bool] = lambda *_: False,
    is_table: Callable[[str, str], bool] = lambda *_: False,
) -> dict[str, DataFile]:
    """Give each file the name of its outputs. `inputs` has the input that each name had before.

    `is_renamed` says whether a new file is the vanished input of a name, under another suffix. `is_table` says whether
    a name such as NAME.sa belongs to a table of NAME. If NAME.dat and NAME.csv are both new, the .dat file gets NAME.
    """
    sources = {file.source for file in files}
    known = {source: name for name, source in inputs.items() if source in sources}
    vanished = {name: source for name, source in inputs.items() if source not in sources}
    respelt = {composed(source): name for name, source in vanished.items()}
    for file in files:
        if file.source not in known and composed(file.source) in respelt:
            known[file.source] = respelt.pop(composed(file.source))
    vacant = {name_key(name): name for name in respelt.values()}
    taken = {*RESERVED_NAMES, *map(name_key, inputs)}
    counts = Counter(name_key(_plain_name(file)) for file in files)
    stems = {*inputs, *map(_plain_name, files)}
    for file in files:
        name = _plain_name(file)
        if file.source in known:
            continue
        if name_key(name) in vacant and is_renamed(file, vacant[name_key(name)]):
            known[file.source] = vacant.pop(name_key(name))
            continue
        if counts[name_key(name)] > 1 and file.path.suffix.lower() != ".dat":
            name = file.source
        while name_key(name) in taken or any(is_table(name, owner) for owner in _stems(name) if owner in stems):
            name += file.path.suffix or "_"
        taken.add(name_key(name))
        known[file.source] = name
    return {known[file.source]: file for file in files}


def _stems(name: str) -> tuple[str, str]:
    """Return the outputs whose table this name could be, as NAME.sa or as NAME/series_sa."""
    return name.rpartition(".")[0], name.rpartition("/")[0]


def _plain_name(file: DataFile) -> str:
    return str(file.relative.parent / file.relative.stem)
