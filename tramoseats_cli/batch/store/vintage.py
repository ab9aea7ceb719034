"""A vintage is one result for one series: its figures, and all that they were made from."""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import from_json, to_json

from ...dates import Period
from ...final import Figures
from ...journal import Decision
from ...monitoring.assessment import Baseline
from ...monitoring.findings import Findings
from ...monitoring.suspect_values import Forecast
from ...revision.decisions import PolicyDecisions
from ...revision.stored_model import ModelEntry
from ...series import Array, Series
from ...spec import Spec
from ...spec.regression import UserVariables
from ...stored import Stored, formerly
from ...studies.advice import Advice
from . import codec
from .database import decompressed


class Recipe(Stored):
    """What it takes, beside the data and the regressors, to compute a vintage's report and page again."""

    parameters: dict[str, Any]  # as the policy applied them, with the model written out
    regressors: tuple[int, ...]  # the numbers, from 0, of the `$REG` blocks that the policy kept
    decisions: tuple[Decision, ...]
    provisional: tuple[str, ...]
    warnings: tuple[str, ...]  # on the input
    plots: str
    studies: tuple[str, ...]
    totals: tuple[str, ...] = ()  # the aggregates with which the series is reconciled
    advice: Advice | None = None
    given: tuple[str, ...] | None = None  # the user's own outliers; versions before 1.3.0 did not record them
    unheeded: tuple[str, ...] = ()

    @property
    def policy_decisions(self) -> PolicyDecisions:
        return PolicyDecisions(self.decisions, self.provisional, self.given or (), self.unheeded)


class PublishedIn(NamedTuple):
    """A publication, with the id of the vintage that a series had in it."""

    label: str
    vintage: int


class Details(Stored):
    findings: Findings = formerly("row", "findings")
    forecast: Forecast = formerly("outlook", "forecast")
    fingerprint: str = ""  # only up to format 2; a vintage's info has it since
    has_line_end: bool = True  # whether the data file ended with a newline
    model_before_data: ModelEntry | None = formerly("basis", "model_before_data", None)
    recipe: Recipe | None = None  # an adopted vintage has none
    benchmarked: tuple[float, ...] = ()  # that column, as far as it has values
    previous: int | None = None  # the id of the vintage that the page draws as the previous release
    published_in: PublishedIn | None = None  # which the page draws too

    def packed(self, benchmarked: Array) -> bytes:
        known = tuple(benchmarked[np.isfinite(benchmarked)].tolist())
        return zlib.compress(self.replace(benchmarked=known).to_json().encode(), 1)


class Vintage(NamedTuple):
    series: Series  # as it was delivered
    figures: Figures  # with the digits of the CSV file
    details: Details

    @property
    def baseline(self) -> Baseline:
        return Baseline(self.series, self.figures, self.details.forecast, self.details.findings)

    def packed(self, parameters: str | None, model: ModelEntry | None) -> PackedVintage:
        series, figures, details = self
        data = series.values[series.position(figures.start) :]
        return PackedVintage(
            frequency=series.frequency,
            data_start=series.start.ordinal(),
            first=figures.start.ordinal(),
            observed=figures.observed,
            parameters=parameters,
            model=model.to_json() if model else None,
            data=zlib.compress(to_json(series.values.tolist(), inf_nan_mode="null"), 1),
            figures=codec.pack(figures.columns, data, details.forecast.log),
            details=details.packed(figures.columns["benchmarked"]),
        )


class PackedVintage(NamedTuple):
    """A vintage as the columns of its table hold it. It is unpacked where it is needed, which is often a worker."""

    frequency: int
    data_start: int  # in periods since year 0
    first: int  # the same, of the figures
    observed: int
    parameters: str | None  # the spec as it was written, in JSON
    model: str | None
    data: bytes
    figures: bytes
    details: bytes
    outputs: bytes | None = None  # its fragments, where they could not be computed again

    def series(self, title: str = "") -> Series:
        values = np.array(from_json(decompressed(self.data)), dtype=float)
        return Series(values, Period.from_ordinal(self.data_start, self.frequency), self.frequency, title)

    def unpacked_details(self) -> Details:
        return Details.model_validate_json(decompressed(self.details))

    def unpacked(self, title: str = "", last_column: str = "irregular") -> Vintage:
        """The columns after `last_column` are left out, apart from `benchmarked`."""
        series, details = self.series(title), self.unpacked_details()
        data = series.values[self.first - self.data_start :]
        columns = codec.unpack(self.figures, data, details.forecast.log, last_column)
        columns["benchmarked"] = np.full(len(columns["original"]), np.nan)
        columns["benchmarked"][: len(details.benchmarked)] = details.benchmarked
        start = Period.from_ordinal(self.first, self.frequency)
        return Vintage(series, Figures(start, self.observed, columns), details)

    def sa(self) -> Series:
        return self.unpacked(last_column="sa").figures.sample("sa")

    @property
    def model_entry(self) -> ModelEntry | None:
        return None if self.model is None else ModelEntry.model_validate_json(self.model)

    def is_consistent(self) -> bool:
        """Whether the dates fit the figures. This is the test for damage to a vintage that has no seal."""
        series, figures, details = self.unpacked(last_column="original")
        original = figures.sample("original")
        data = series.values[self.first - self.data_start :][: self.observed]
        has_its_end = original.label(len(original) - 1) == details.findings.end
        return has_its_end and np.allclose(original.values, data, rtol=1e-9, atol=1e-200, equal_nan=True)


def pack_outputs(fragments: Sequence[bytes]) -> bytes:
    return zlib.compress(b"\0".join(fragments))


def unpack_outputs(packed: bytes) -> list[bytes]:
    return decompressed(packed).split(b"\0")


def pack_regressors(spec: Spec) -> bytes:
    blocks = [
        block.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude={"path"}) for block in spec.regressors
    ]
    return zlib.compress(json.dumps(blocks).encode())


def unpack_regressors(packed: bytes | None) -> list[UserVariables]:
    """The names are put back after the validation, which would split a name at its commas."""
    blocks = json.loads(decompressed(packed)) if packed else []
    return [UserVariables.build(one).model_copy(update={"names": tuple(one.get("names", ()))}) for one in blocks]
