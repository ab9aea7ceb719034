"""One item of a processing to its namelists, which are proved by reading and running them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..adjustment import Adjustment
from ..errors import InputError, TsadjError, quote
from ..inputs.layers import Context, merge
from ..inputs.numbers import MISSING
from ..inputs.overrides import read_overrides
from ..inputs.regressor_files import RegressorFiles
from ..pipeline import adjust
from ..revision.stored_model import StoredModel
from ..running.attempt import internal_error
from ..series import Series
from ..spec import Spec
from . import tramo_seats, x13
from .draft import Draft
from .information import Node, series_in, trimmed
from .seeds import seed
from .workspace import Item, Workspace
from .xml_files import field as child

UNREAD_SHOWN = 5


@dataclass
class Conversion:
    """A row of import.csv. Unless it is skipped it has a draft."""

    processing: str
    position: int | None
    name: str
    title: str = ""
    file: str = ""
    draft: Draft | None = None
    spec: Spec | None = None
    last_model: StoredModel | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def status(self) -> str:
        return "skipped" if self.draft is None else "approximate" if self.draft.is_approximate else "converted"


class Converter:
    """`scratch` is a folder that holds the regressors' files as the tree will."""

    def __init__(self, workspace: Workspace, scratch: Path, keeps_models: bool) -> None:
        self._workspace, self._scratch, self._keeps_models = workspace, scratch, keeps_models
        self._files = RegressorFiles()

    def convert(self, processing: str, item: Item, title: str) -> Conversion:
        """Whatever is wrong with an item costs only itself."""
        try:
            return self._convert(Conversion(processing, item.position, item.name, title), item)
        except Exception as error:
            reason = error.message if isinstance(error, TsadjError) else internal_error(error)
            return Conversion(processing, item.position, item.name, notes=[reason.replace(str(self._scratch), ".")])

    def _convert(self, conversion: Conversion, item: Item) -> Conversion:
        if item.data is None:
            raise InputError("the workspace holds no data for it")
        series, spec, last = series_in(item.data, conversion.title), item.spec(), item.last_result()
        has_missing_code = MISSING in series.values  # which a table cannot hold as a value
        values = np.where(series.values == MISSING, np.nan, series.values)
        series = trimmed(Series(values, series.start, series.frequency, series.title))
        is_x13 = _method(spec)[0] == "x13"
        draft = self._x13_draft(series, spec, last) if is_x13 else self._draft(series, spec)
        if last is not None and {"OUTLIERS", "IATIP"} <= draft.parameters.keys():
            with suppress(TsadjError):  # a last result that cannot be read is no loss here
                _give_outliers_that_share_a_date(draft, self._draft(series, last))
        if has_missing_code:
            draft.approximate(f"its values of {MISSING:g} are taken as missing")
        adjustment = self._run(draft)
        conversion.draft, conversion.spec = draft, adjustment.spec
        if self._keeps_models and last is None:
            draft.notes.append("it has no last result, so its model is identified on the first night")
        elif self._keeps_models and last is not None:
            try:
                conversion.last_model = seed(series, conversion.spec, self._run(self._draft(series, last)))
            except TsadjError as error:
                draft.notes.append(f"its last model is not kept, and one is identified instead: {error.message}")
        conversion.notes = [*draft.notes, *[f"warning: {warning}" for warning in adjustment.warnings]]
        return conversion

    def _x13_draft(self, series: Series, spec: Node, last: Node | None) -> Draft:
        """X-13's automatic choices are not TRAMO's, so its last ones are written out if it has any."""
        draft = self._draft(series, spec)
        is_automatic = draft.parameters["LAM"] < 0 or "INIC" in draft.parameters or "IATIP" in draft.parameters
        if last is not None and is_automatic:
            try:
                kept = self._draft(series, spec)
                x13.take_last_choices(kept, self._draft(series, last))
                self._run(kept)
            except TsadjError as error:
                draft.notes.append(f"its last model cannot be used: {error.message}")
            else:
                kept.approximate("X-13 becomes METHOD='X11', with its last model and outliers written out")
                return kept
        draft.approximate("X-13 becomes METHOD='X11'" + ", with TRAMO's automatic choices" * is_automatic)
        return draft

    def _draft(self, series: Series, spec: Node) -> Draft:
        method, version = _method(spec)
        draft = Draft(self._workspace, series, version)
        (x13 if method == "x13" else tramo_seats).convert(draft, spec)
        if unread := list(spec.unread()):
            more = f" and {len(unread) - UNREAD_SHOWN} more" if len(unread) > UNREAD_SHOWN else ""
            draft.approximate(f"not converted: {', '.join(unread[:UNREAD_SHOWN])}{more}")
        return draft

    def _run(self, draft: Draft) -> Adjustment:
        path = self._scratch / "item.nml"
        path.write_text("".join([*draft.calendars.values(), draft.text()]), encoding="utf-8")
        (layers,) = read_overrides(path, (), Context(self._files, strict=True)).general
        return adjust(draft.series, merge(layers)[0])


def _give_outliers_that_share_a_date(draft: Draft, last: Draft) -> None:
    """JDemetra+ may find a second outlier at the date of a given one. tsadj searches none there, so both are given."""
    given, in_result = draft.parameters["OUTLIERS"], last.parameters.get("OUTLIERS", [])
    dates = {name.split()[1] for name in given if name in in_result}
    if found := [name for name in in_result if name not in given and name.split()[1] in dates]:
        given.extend(found)
        draft.approximate(f"{', '.join(found)} was found at the date of a given outlier, and is now given too")


def _method(spec: Node) -> tuple[str, int]:
    """With the version whose dialect the spec is in."""
    algorithm = spec.element("algorithm")
    if algorithm is None:
        raise InputError("its spec names no method")
    method = child(algorithm, "name").lower()
    if method not in ("tramoseats", "x13"):
        raise InputError(f"its method is {quote(method)}; TRAMO-SEATS and X-13 are converted")
    return method, 3 if child(algorithm, "version", "").startswith("3") else 2
