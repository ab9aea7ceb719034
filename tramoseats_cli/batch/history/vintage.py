"""A series as one release published it: its figures, and all that they were made from."""

from __future__ import annotations

import json
import zlib
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import from_json, to_json

from ...dates import Period
from ...final import Figures
from ...journal import Decision
from ...reports.formats import CSV_PIECE, widened_pieces
from ...reports.table import rows_checksum
from ...series import Array, Series
from ...spec import Spec
from ...spec.regression import UserVariables
from ...studies.advice import Advice
from ..findings import Record, Row
from ..monitoring import Outlook
from ..state import StoredModel
from .database import decompressed
from .figures import DIGITS, pack, unpack


class Recipe(Record):
    """With the data and the regressors, what gives the same outputs again."""

    parameters: dict[str, Any]  # as the policy applied them, with the model written out
    regressors: tuple[int, ...]  # the numbers, from 0, of the `$REG` blocks that it kept
    decisions: tuple[Decision, ...]
    provisional: tuple[str, ...]
    warnings: tuple[str, ...]  # on the input
    plots: str
    studies: tuple[str, ...]
    totals: tuple[str, ...] = ()  # the aggregates with which it is reconciled
    advice: Advice | None = None


class Details(Record):
    row: Row
    outlook: Outlook
    fingerprint: str = ""
    has_line_end: bool = True  # its data file had, after the last line
    basis: StoredModel | None = None  # the model as it stood before these data came
    recipe: Recipe | None = None  # None in an adopted folder
    benchmarked: tuple[float, ...] = ()  # that column, as far as it has values
    previous: int | None = None  # the id of the vintage that its page draws under it

    def with_benchmarked(self, values: Array) -> Details:
        known = values[np.isfinite(values)].tolist()
        return self.model_copy(update={"benchmarked": tuple(float(f"{value:.{DIGITS}g}") for value in known)})

    def packed(self) -> bytes:
        return zlib.compress(self.model_dump_json(exclude_defaults=True).encode(), 1)


class Vintage(NamedTuple):
    """The columns of the table `vintage`."""

    version: str
    policy: str
    delivery: str
    checksum: int  # of its rows of the CSV file
    frequency: int
    data_start: int  # in periods since year 0
    first: int  # the same of the figures
    observed: int
    parameters: str | None
    model: str | None
    data: bytes
    figures: bytes
    details: bytes
    outputs: bytes | None = None

    @staticmethod
    def packed(series: Series, figures: Figures, details: Details) -> dict[str, Any]:
        """The fields that hold these."""
        data = series.values[series.position(figures.start) :]
        return {
            "frequency": series.frequency,
            "data_start": series.start.ordinal(),
            "first": figures.start.ordinal(),
            "observed": figures.observed,
            "data": zlib.compress(to_json(series.values.tolist(), inf_nan_mode="null"), 1),
            "figures": pack(figures.columns, data, details.outlook.log),
            "details": details.with_benchmarked(figures.columns["benchmarked"]).packed(),
        }

    def series(self, title: str) -> Series:
        return series_of(self.data, self.data_start, self.frequency, title)

    def unpacked_details(self) -> Details:
        return Details.model_validate_json(decompressed(self.details))

    def opened(self, title: str, last_column: str = "irregular") -> Past:
        series, details = self.series(title), self.unpacked_details()
        columns = unpack(self.figures, series.values[self.first - self.data_start :], details.outlook.log, last_column)
        columns["benchmarked"] = np.full(len(columns["original"]), np.nan)
        columns["benchmarked"][: len(details.benchmarked)] = details.benchmarked
        return Past(series, Figures(Period.from_ordinal(self.first, self.frequency), self.observed, columns), details)

    def sa(self) -> Series:
        return self.opened("", last_column="sa").figures.sample("sa")

    def reconciled(self, benchmarked: Array, pieces: list[bytes]) -> Vintage:
        """With another column `benchmarked`, which these pieces have."""
        details = self.unpacked_details().with_benchmarked(benchmarked)
        outputs = self.outputs and pack_outputs(pieces, decompressed(self.outputs).rpartition(b"\0")[2])
        return self._replace(details=details.packed(), checksum=rows_checksum(pieces[CSV_PIECE]), outputs=outputs)

    @property
    def stored_model(self) -> StoredModel | None:
        return None if self.model is None else StoredModel.model_validate_json(self.model)


class Previous(NamedTuple):
    """A vintage with its id."""

    number: int
    vintage: Vintage


class Past(NamedTuple):
    """A vintage, unpacked."""

    series: Series
    figures: Figures
    details: Details


def series_of(data: bytes, start: int, frequency: int, title: str) -> Series:
    values = np.array(from_json(decompressed(data)), dtype=float)
    return Series(values, Period.from_ordinal(start, frequency), frequency, title)


def pack_outputs(pieces: list[bytes], page: bytes) -> bytes:
    return zlib.compress(b"\0".join([*pieces, page]))


def unpack_outputs(packed: bytes, title: str) -> tuple[list[bytes], bytes]:
    *pieces, page = decompressed(packed).split(b"\0")
    return widened_pieces(pieces, title), page


def pack_regressors(spec: Spec) -> bytes:
    blocks = [
        block.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude={"path"}) for block in spec.regressors
    ]
    return zlib.compress(json.dumps(blocks).encode())


def unpack_regressors(packed: bytes | None) -> list[UserVariables]:
    """A name may hold commas, at which the validation would split it."""
    blocks = json.loads(decompressed(packed)) if packed else []
    return [UserVariables.build(one).model_copy(update={"names": tuple(one.get("names", ()))}) for one in blocks]
