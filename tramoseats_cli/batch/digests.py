"""Short names for data, specs and models, by which a night tells what has changed.

While a fingerprint stays, so do the published figures, and stored models hold a spec's digest. So no recipe here may
change between releases.
"""

from __future__ import annotations

import hashlib
from typing import Any, NamedTuple

from ..figures_version import FIGURES_VERSION
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.regression import UserVariables
from .settings import Settings
from .state import StoredModel

NOT_DEFINING = ("output", "nights", "benchmarking")  # groups of parameters that have no bearing on the model
LATER_FIELDS = {"centre", "lag", "pad", "test"}  # of a `$REG`; they count only where they are written


class Definition(NamedTuple):
    """What of a spec defines the model. The regressors' values and the report's options are no part of it."""

    parameters: list[tuple[str, Any]]
    regressors: list[list[tuple[str, Any]]]

    @classmethod
    def of(cls, spec: Spec) -> Definition:
        defining = [
            (name, value)
            for name, value in sorted(spec.written)
            if GROUP_OF.get(name, "output") not in NOT_DEFINING and name != "ITER"
        ]
        return cls(defining, list(map(_defining_fields, spec.regressors)))

    @classmethod
    def from_json(cls, parameters: list[Any], regressors: list[Any]) -> Definition:
        return cls(list(_as_tuples(parameters)), [list(block) for block in _as_tuples(regressors)])

    @property
    def digest(self) -> str:
        return digest(*self)


def digest(*parts: object) -> str:
    encoded = (part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()[:20]


def model_digest(stored: StoredModel | None) -> str:
    return digest(stored and stored.model_dump_json(exclude_defaults=True))


def spec_digests(spec: Spec) -> tuple[str, str]:
    """Of everything, and of what defines the model."""
    return digest(sorted(spec.written), list(map(_dump, spec.regressors))), Definition.of(spec).digest


def delivery_digest(series: Series, spec_digest: str) -> str:
    """Of what the office delivered: the data and the spec, under whatever title."""
    return digest(spec_digest, series.start.ordinal(), series.frequency, series.values.tobytes())


def fingerprint(series: Series, settings: Settings, spec_digest: str, warnings: list[str], calendar: str = "") -> str:
    """Of all that a result depends on. `calendar` is the digest of its holidays' dates, if it has any."""
    if settings.policy == "guarded":  # without new data it leaves a model as `annual` does
        settings = settings._replace(policy="annual")
    start = f"Period(year={series.start.year}, period={series.start.period})".encode()
    parts = FIGURES_VERSION, settings, spec_digest, warnings, start, series.frequency, series.values.tobytes()
    return digest(*parts, calendar) if calendar else digest(*parts)


def _dump(block: UserVariables) -> dict[str, Any]:
    undated = {"headings", "start"} if block.start is None else set()
    unused = LATER_FIELDS - block.model_fields_set
    return block.model_dump(exclude={"path", *undated, *unused})


def _defining_fields(block: UserVariables) -> list[tuple[str, Any]]:
    names = block.model_fields_set - {"path", "columns", "length", "start"}
    return sorted((UserVariables.model_fields[name].alias or name, _as_tuples(getattr(block, name))) for name in names)


def _as_tuples(value: Any) -> Any:
    """A date becomes (year, period), as format 1's digests have it."""
    return tuple(map(_as_tuples, value)) if isinstance(value, tuple | list) else value
