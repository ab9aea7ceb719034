"""What the data files of one batch share: their parsed spec files, and which SERIES patterns have matched."""

from __future__ import annotations

from collections import OrderedDict
from pathlib import Path
from typing import NamedTuple
from weakref import WeakSet

from ..errors import TsadjError
from .layers import Context, WrittenAggregate
from .overrides import Overrides, Pattern, SpecFile, Stack, read_spec
from .regressor_files import RegressorFiles

SPECS_KEPT = 32  # A batch goes folder by folder, so it comes back only to the specs that it used last.


class _Key(NamedTuple):
    path: Path
    is_strict: bool
    data_folder: Path | None  # None if the spec reads alike for the data of any folder


class _Parse(NamedTuple):
    result: SpecFile | TsadjError
    aggregates: list[WrittenAggregate]
    files: dict[Path, None]


class SpecCache:
    """Pass one to every `read_input` of a batch, so that a shared spec file is parsed once.

    It does not notice a change to a file that it has parsed, so each night needs a new one.
    """

    def __init__(self) -> None:
        self.patterns: dict[Pattern, bool] = {}  # each with whether it has matched a series
        self._parses: OrderedDict[_Key, _Parse] = OrderedDict()
        self._listed: WeakSet[Stack] = WeakSet()  # the stacks whose patterns are in `patterns`

    def idle_patterns(self) -> list[Pattern]:
        """The SERIES patterns that have matched no series of any usable file, in the order in which they stand."""
        return [pattern for pattern, has_matched in self.patterns.items() if not has_matched]

    def note_patterns(self, overrides: Overrides) -> None:
        """Record the patterns that one data file was read with, and which of them matched."""
        for stack in overrides.stacks:
            if stack not in self._listed:
                self._listed.add(stack)
                for pattern in stack.patterns:
                    self.patterns.setdefault(pattern, False)
        self.patterns |= dict.fromkeys(overrides.matched, True)

    def read(self, data_file: Path, path: Path, context: Context) -> SpecFile:
        """Do what `read_spec` does, but without parsing a file again."""
        if (path.parent, path.stem) == (data_file.parent, data_file.stem):  # its own NAME.nml serves no other file
            return read_spec(path, context)
        parse = self._parse(path, context.strict, data_file.parent)
        if isinstance(parse.result, TsadjError):
            raise parse.result.with_traceback(None)
        context.aggregates += parse.aggregates
        context.files.used |= parse.files
        return parse.result

    def _parse(self, path: Path, is_strict: bool, data_folder: Path) -> _Parse:
        for_any_folder = _Key(path, is_strict, None)
        for_this_folder = _Key(path, is_strict, data_folder)
        for key in (for_any_folder, for_this_folder):
            if key in self._parses:
                self._parses.move_to_end(key)
                return self._parses[key]
        context = Context(RegressorFiles([data_folder]), is_strict)
        try:
            result: SpecFile | TsadjError = read_spec(path, context)
        except TsadjError as error:
            result = error
        key = for_this_folder if context.files.has_searched_folders else for_any_folder
        self._parses[key] = _Parse(result, context.aggregates, context.files.used)
        if len(self._parses) > SPECS_KEPT:
            self._parses.popitem(last=False)
        return self._parses[key]
