"""A workspace to a tree: a table and a namelist for each processing, the regressors, and import.csv."""

from __future__ import annotations

import contextlib
import csv
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..batch.store.models_file import models_text
from ..dates import FREQUENCY_NAMES, Period
from ..errors import InputError, OutputError, Place, TsadjError, printable
from ..inputs.jobs import read_input
from ..inputs.text import read_text
from ..inputs.tree import IMPORT_HEAD
from ..reports.table import csv_line, text_cell
from ..revision.definition import Definition
from ..revision.stored_model import ModelEntry
from ..running.files import encode, refuse_to_overwrite, staged, write_files
from ..series import Series
from .conversion import Conversion, Converter
from .namelists import namelist
from .names import Names, title_of
from .variables import FOLDER
from .workspace import Member, Workspace

REPORT = "import.csv"
RESERVED_NAMES = ("import", "default", "summary", FOLDER)
# For a table whose titles could be taken for something else.
PLAIN_READING = {"LAYOUT": "WIDE", "TIMEIN": "A", "TITLESIN": "1", "DECIMAL": "."}
_AMBIGUOUS = re.compile(r"-?\d{1,3}\.\d{3}")  # its point could set off thousands


class Imported(NamedTuple):
    conversions: list[Conversion]
    warnings: list[str]


def import_workspace(
    index: Path, output: Path, keeps_models: bool, overwrites: bool, advance: Callable[[], None]
) -> Imported:
    """The files appear together or not at all."""
    workspace = Workspace(index)
    if output.resolve().is_relative_to(workspace.folder.resolve()):
        raise OutputError("this lies in the workspace; choose another folder with -o", Place(str(output)))
    if not workspace.processings:
        raise InputError("the workspace has no processing (multi-document), so nothing to convert", Place(str(index)))
    with tempfile.TemporaryDirectory() as scratch:
        tree = _Tree(workspace, Path(scratch), keeps_models, advance)
        conversions = [one for processing in workspace.processings for one in tree.add(processing)]
    for document in workspace.documents:
        reason = "it is a single document; put it into a processing in JDemetra+"
        conversions.append(Conversion("", None, document.name, notes=[reason]))
    used = {file for one in conversions if one.draft for file in one.draft.files}
    files = tree.files | {file: text for file, text in tree.regressors.items() if file in used}
    files[REPORT] = IMPORT_HEAD.decode() + "".join(map(_report_line, conversions))
    contents = {output / name: text for name, text in files.items()}
    outdated = [path for path in _earlier_import(output) if path.is_file() and path not in contents]
    if not overwrites:
        _refuse_to_replace(contents, outdated)
    refuse_to_overwrite(contents, [index])
    with staged() as staging:
        for path in outdated:
            staging.remove(path)
        for path, text in contents.items():
            staging.write(path, text)
    unused = [Path(file).stem for file in tree.regressors if file not in used]
    warnings = [f"no item uses the variables of {', '.join(unused)}, so they are not written"] * bool(unused)
    return Imported(conversions, warnings)


class _Tree:
    def __init__(self, workspace: Workspace, scratch: Path, keeps_models: bool, advance: Callable[[], None]) -> None:
        self._workspace, self._scratch, self._advance = workspace, scratch, advance
        self._converter, self._names = Converter(workspace, scratch, keeps_models), Names(*RESERVED_NAMES)
        self.files: dict[str, str] = {}
        self.regressors = {file: table(series) for file, series in workspace.variables.by_file().items()}
        write_files({scratch / file: text for file, text in self.regressors.items()})

    def add(self, processing: Member) -> list[Conversion]:
        try:
            items = self._workspace.items(processing)
        except TsadjError as error:
            return [Conversion(processing.name, None, "", notes=[str(error)])]
        titles, conversions, by_frequency = Names("date"), [], dict[int, list[Conversion]]()
        for item in items:
            conversions.append(
                one := self._converter.convert(processing.name, item, titles.unique(title_of(item.name)))
            )
            if one.draft:
                by_frequency.setdefault(one.draft.series.frequency, []).append(one)
            self._advance()
        for frequency, group in by_frequency.items():
            suffix = f"-{FREQUENCY_NAMES[frequency]}" if len(by_frequency) > 1 else ""
            self._add_files(self._names.file(processing.name + suffix), processing, group)
        return conversions

    def _add_files(self, name: str, processing: Member, group: list[Conversion]) -> None:
        series = [one.draft.series for one in group if one.draft]
        files = {f"{name}.csv": table(series), f"{name}.nml": self._spec(processing, group, {})}
        if not self._reads_back(files, series):
            files[f"{name}.nml"] = self._spec(processing, group, PLAIN_READING)
            if not self._reads_back(files, series):
                for one in group:
                    one.draft, one.notes = None, ["its table does not read back; give the items plainer names"]
                return
        models = {
            one.title: ModelEntry(spec=Definition.of(one.spec).digest, model=one.last_model)
            for one in group
            if one.spec and one.last_model
        }
        self.files |= files | ({f"{name}.models": models_text(models)} if models else {})
        for one in group:
            one.file = f"{name}.csv"

    def _spec(self, processing: Member, group: list[Conversion], reading: dict[str, str]) -> str:
        origin = printable(f"{processing.name} of the JDemetra+ workspace {self._workspace.index.name}")
        parts = [f"! The processing {origin}.\n! The first namelist serves any series that has no block of its own.\n"]
        parts[0] += namelist("INPUT", {"RSA": "FULL", **reading})
        drafts = [(one.title, one.draft) for one in group if one.draft]
        parts += {name: text for _, draft in drafts for name, text in draft.calendars.items()}.values()
        for title, draft in drafts:
            parts.append("".join(f"! {printable(note)}\n" for note in draft.notes) + draft.text(title))
        return "\n".join(parts)

    def _reads_back(self, files: dict[str, str], series: list[Series]) -> bool:
        data, spec = paths = [self._scratch / name for name in files]
        write_files(dict(zip(paths, files.values(), strict=True)))
        try:
            found = [job.series for job in read_input(data, spec).jobs]
        except TsadjError:
            return False
        return len(found) == len(series) and all(map(_are_equal, found, series))


def table(columns: list[Series]) -> str:
    """Of series of one frequency, with every digit."""
    first = min(series.start.ordinal() for series in columns)
    stop = max(series.start.ordinal() + len(series) for series in columns)
    rows = [[Period.from_ordinal(ordinal, columns[0].frequency).label()] for ordinal in range(first, stop)]
    for series in columns:
        cells = ["" if value != value else repr(value).removesuffix(".0") for value in series.values.tolist()]
        if all("." not in cell or _AMBIGUOUS.fullmatch(cell) for cell in cells):
            cells = [cell + "0" * ("." in cell) for cell in cells]
        dated = dict(enumerate(cells, series.start.ordinal() - first))
        for at, row in enumerate(rows):
            row.append(dated.get(at, ""))
    header = ["date", *[text_cell(series.title) for series in columns]]
    return "".join(",".join(row) + "\n" for row in [header, *rows])


def _are_equal(found: Series | None, series: Series) -> bool:
    has_same_head = found is not None and (found.title, found.start) == (series.title, series.start)
    return found is not None and has_same_head and np.array_equal(found.values, series.values, equal_nan=True)


def _report_line(one: Conversion) -> str:
    title = one.title if one.draft else ""
    return csv_line([one.processing, one.position, one.name, one.file, title, one.status, "; ".join(one.notes)])


def _earlier_import(output: Path) -> list[Path]:
    """The files that its report names, with their namelists, models and regressors. A batch would run any that stay."""
    names: set[str] = set()
    with contextlib.suppress(TsadjError, csv.Error):
        names = {row.get("file") or "" for row in csv.DictReader(read_text(output / REPORT).splitlines(keepends=True))}
    found = []
    for name in sorted(name for name in names if re.fullmatch(r"[\w-]+\.csv", name)):
        found += [(output / name).with_suffix(suffix) for suffix in (".csv", ".nml", ".models")]
        with contextlib.suppress(TsadjError):
            spec = read_text((output / name).with_suffix(".nml"))
            found += [output / line for line in re.findall(rf"^{FOLDER}/[\w-]+\.csv$", spec, re.MULTILINE)]
    return found


def _refuse_to_replace(contents: dict[Path, str], outdated: list[Path]) -> None:
    differing = [path for path, text in contents.items() if path.is_file() and path.read_bytes() != encode(text)]
    if lost := [*differing, *outdated]:
        raise OutputError(
            "this file is there already, and may have been edited; choose another folder, or add --overwrite",
            Place(str(lost[0])),
        )
