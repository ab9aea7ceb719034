"""Which files of a directory tree are data, and which spec each one takes."""

from __future__ import annotations

import contextlib
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..adjustment import TABLES
from ..errors import InputError, Place, TsadjError
from .dat import looks_like_dat
from .data_file import TABLE_SUFFIXES, WORKBOOK_SUFFIXES
from .file_names import composed, name_key
from .text import read_text

DATA_SUFFIXES = (".dat", *TABLE_SUFFIXES, *WORKBOOK_SUFFIXES)
DOUBTFUL_SUFFIXES = ("", ".txt")  # data only if they look like it, have a spec of their own name, or were data before
HIDDEN_FOLDER = ".tsadj"  # of a batch's output folder
DEFAULT_SPEC = "default.nml"
SUMMARY_HEAD = b"file,series,status,stale,updated,"
IMPORT_HEAD = b"processing,position,name,file,series,status,notes\n"
RESULTS_HEAD = b"series,date,forecast,original,sa,trend,seasonal,"
_UNDECODED = re.compile("[\udc80-\udcff]")  # how Python holds the bytes of a name that it cannot decode
# Loose on purpose: a regressor file must be known as one even while the spec that names it has an error.
_FILE_REFERENCE = re.compile(
    r"""(?:iuser\s*=\s*-\s*[12]|columns\s*=) (?:'[^'\n]*'|"[^"\n]*"|[^$&/])*+ (?:[$&]end|[$&/])
    (?:\s|![^\n]*)* ([^\n]+)""",
    re.IGNORECASE | re.VERBOSE,
)


class DataFile(NamedTuple):
    path: Path
    spec: Path | None
    relative: PurePosixPath
    further_specs: tuple[Path, ...] = ()  # the defaults above its spec, nearest first
    models: Path | None = None  # a models file beside it, from which its new series start
    is_doubtful: bool = False  # it is data only if it was data before
    has_twin: bool = False  # another file's name is the same in composed form

    @property
    def source(self) -> str:
        """The path from the top of the tree, by which the history knows the input."""
        return str(self.relative)

    @property
    def own_spec(self) -> PurePosixPath:
        """The spec file that is named after this one, from the top of the tree. It may not exist yet."""
        is_own = self.spec is not None and name_key(self.spec.stem) == name_key(self.path.stem)
        return self.relative.with_name(self.spec.name if self.spec and is_own else f"{self.path.stem}.nml")


class Tree(NamedTuple):
    files: list[DataFile]
    passed_over: list[Path]
    unusable: list[InputError]  # folders that cannot be read, and files whose names cannot be recorded
    earlier_outputs: list[Path]  # folders and files that tsadj wrote
    idle_specs: list[Path]  # spec files that are named after no data file

    def inputs(self, known: Collection[str] = ()) -> list[DataFile]:
        """Return the data files. `known` are the paths of those that earlier nights had."""
        return [file for file in self.files if not file.is_doubtful or file.source in known]


def survey(root: Path, output: Path) -> Tree:
    if not root.is_dir():
        raise InputError(f"{root} is not a directory; `tsadj run` takes single files")
    unreadable: list[OSError] = []
    earlier_outputs: list[Path] = []
    paths = list(_walk(root, output.resolve(), unreadable, earlier_outputs))
    by_name = {(path.parent, name_key(path.name)): path for path in paths}
    spellings = Counter(composed(str(path)) for path in paths)
    references: dict[str, set[tuple[Path, str]]] = {}
    is_dat = {
        path: _note_references(path, references)
        for path in paths
        if path.suffix.lower() in (".nml", ".dat", *DOUBTFUL_SUFFIXES)
    }

    files, passed_over = [], []
    for path in paths:
        relative, suffix = PurePosixPath(path.relative_to(root).as_posix()), path.suffix.lower()
        own = by_name.get((path.parent, name_key(f"{path.stem}.nml")))
        if suffix in (".nml", ".models") or (_is_regressor(path, references) and not _serves_itself(path, own)):
            continue
        if not own and _is_output_file(path):
            earlier_outputs.append(path)
        elif suffix in DATA_SUFFIXES + DOUBTFUL_SUFFIXES:
            defaults = (by_name.get((root / folder, DEFAULT_SPEC)) for folder in relative.parents)
            specs = tuple(filter(None, (own, *defaults)))
            models = by_name.get((path.parent, name_key(f"{path.stem}.models")))
            is_doubtful = suffix in DOUBTFUL_SUFFIXES and not (is_dat[path] or own)
            has_twin = spellings[composed(str(path))] > 1
            files.append(
                DataFile(path, specs[0] if specs else None, relative, specs[1:], models, is_doubtful, has_twin)
            )
        else:
            passed_over.append(path)
    unusable = [
        InputError(f"the folder cannot be read ({error.strerror})", Place(str(error.filename))) for error in unreadable
    ]
    misnamed = [file for file in files if not file.is_doubtful and _UNDECODED.search(file.source)]
    unusable += [
        InputError("its name is not in the system's encoding; rename it", Place(str(file.path))) for file in misnamed
    ]
    used = {file.spec for file in files}
    named = [path for path in paths if path.suffix.lower() == ".nml" and name_key(path.name) != DEFAULT_SPEC]
    idle_specs = [path for path in named if path not in used]
    return Tree([file for file in files if file not in misnamed], passed_over, unusable, earlier_outputs, idle_specs)


def _walk(root: Path, output: Path, unreadable: list[OSError], outputs: list[Path]) -> Iterator[Path]:
    """Hidden files, editors' lock files and output folders are left out. A linked folder is entered once."""
    seen = {output, root.resolve()}
    for folder, subfolders, names in os.walk(root, onerror=unreadable.append, followlinks=True):
        entered = []
        for name in sorted(subfolders, key=lambda name: (Path(folder, name).is_symlink(), name)):
            if not name.startswith(".") and (real := Path(folder, name).resolve()) not in seen:
                seen.add(real)
                if _is_output_folder(real):
                    outputs.append(Path(folder, name))
                else:
                    entered.append(name)
        subfolders[:] = sorted(entered)
        paths = (Path(folder, name) for name in sorted(names) if not name.startswith((".", "~$")))
        yield from (path for path in paths if path.is_file() or not path.exists())  # no pipes, but broken links


def _note_references(path: Path, references: dict[str, set[tuple[Path, str]]]) -> bool:
    """Note the regressor files that this file names, and return whether it looks like a TRAMO input."""
    try:
        content = read_text(path)
    except TsadjError:
        return False
    for name in _FILE_REFERENCE.findall(content) if "$" in content or "&" in content else ():
        written = PurePosixPath(name_key(name.strip().strip("'\"").replace("\\", "/")))
        references.setdefault(written.name, set()).add((path.parent, str(written)))
    return looks_like_dat(content)


def _is_regressor(path: Path, references: dict[str, set[tuple[Path, str]]]) -> bool:
    """A name is looked up beside the spec, beside any data file below it, and in the working directory."""
    whole = _path_key(path)
    for folder, name in references.get(name_key(path.name), ()):
        resolved = (_path_key(base / name) for base in (folder, Path()))
        if whole in resolved or (path.is_relative_to(folder) and whole.endswith(f"/{name}")):
            return True
    return False


def _path_key(path: Path) -> str:
    return name_key(os.path.normpath(path.absolute()).replace(os.sep, "/"))


def _serves_itself(path: Path, own: Path | None) -> bool:
    """A table with a spec of its own name may hold its regressors among its columns."""
    with contextlib.suppress(TsadjError):
        return own is not None and path.suffix.lower() in DATA_SUFFIXES[1:] and "columns" in read_text(own).lower()
    return False


def _is_output_folder(folder: Path) -> bool:
    """Whether a batch wrote the folder. A copy of one may lack the hidden folder."""
    with contextlib.suppress(OSError):  # the walk reports a folder that cannot be read
        return _starts_with(folder / "summary.csv", SUMMARY_HEAD) or (folder / HIDDEN_FOLDER).is_dir()
    return False


def _is_output_file(path: Path) -> bool:
    """Whether this is NAME.csv as `tsadj run` writes it, a table beside such a file, or the report of an import."""
    if path.name == "import.csv":  # which a spreadsheet may have saved in its own way
        with contextlib.suppress(TsadjError):
            return re.findall(r"\w+", read_text(path).partition("\n")[0]) == IMPORT_HEAD.decode().strip().split(",")
    name, _, column = path.stem.rpartition(".")
    if name and column in TABLES and _starts_with(path.with_name(f"{name}.csv"), RESULTS_HEAD):
        return True
    return path.suffix == ".csv" and _starts_with(path, RESULTS_HEAD)


def _starts_with(path: Path, head: bytes) -> bool:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(head)) == head
    return False
