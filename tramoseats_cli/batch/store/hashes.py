"""The hashes by which a night tells what has changed.

They are stored, so a change to a recipe here would have every series computed again.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ...figures_version import FIGURES_VERSION
from ...revision.definition import Definition, digest
from ...revision.stored_model import ModelEntry
from ...series import Series
from ...spec import Spec
from ...spec.regression import UserVariables
from ..options import Options

LATER_FIELDS = {"centre", "lag", "pad", "test"}  # of a `$REG`; they count only where they are written


class Hashes(NamedTuple):
    """These hashes of a series' input are compared with the stored ones to tell what has changed."""

    spec: str
    definition: str  # of the part of the spec that defines the model
    delivery: str  # of the data and the spec
    calendar: str  # of the dates that the spec takes from the holidays package
    fingerprint: str  # of all that the result depends on, apart from the stored model


def model_hash(entry: ModelEntry | None) -> str:
    return digest(entry and entry.to_json())


def spec_hashes(spec: Spec) -> tuple[str, str]:
    """Hash the whole spec, and the part of it that defines the model. NOTE has no bearing on any result."""
    written = sorted(item for item in spec.written if item[0] != "NOTE")
    return digest(written, list(map(_dump, spec.regressors))), Definition.of(spec).digest


def data_hash(series: Series) -> str:
    """Hash the data to twelve digits, which is all that an adopted output has of them."""
    return digest(series.start.ordinal(), series.frequency, [f"{value:.12g}" for value in series.values.tolist()])


def delivery_hash(series: Series, spec_hash: str) -> str:
    return digest(spec_hash, series.start.ordinal(), series.frequency, series.values.tobytes())


def fingerprint(
    series: Series, policy: str, options: Options, spec_hash: str, warnings: list[str], calendar: str = ""
) -> str:
    if policy == "guarded":  # without new data it leaves a model as `annual` does
        policy = "annual"
    settings = f"Settings(policy={policy!r}, plots={options.plots!r}, studies={options.studies!r})".encode()
    start = f"Period(year={series.start.year}, period={series.start.period})".encode()
    parts = FIGURES_VERSION, settings, spec_hash, warnings, start, series.frequency, series.values.tobytes()
    return digest(*parts, calendar) if calendar else digest(*parts)


def _dump(block: UserVariables) -> dict[str, Any]:
    undated = {"headings", "start"} if block.start is None else set()
    unused = LATER_FIELDS - block.model_fields_set
    return block.model_dump(exclude={"path", *undated, *unused})
