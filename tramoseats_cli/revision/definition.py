"""The part of a spec that defines a model, and the digest by which a stored model names it.

Users' models files hold these digests, so their recipe must never change.
"""

from __future__ import annotations

import hashlib
from typing import Any, NamedTuple

from ..errors import SpecError
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.regression import UserVariables

NOT_DEFINING = ("output", "nights", "benchmarking")  # groups of parameters that have no bearing on the model


class Definition(NamedTuple):
    """A spec without its regressors' values and without the options of the report."""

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

    def spec_without_regressors(self) -> Spec | None:
        """Return None if this version refuses the parameters."""
        try:
            return Spec(**{name: value for name, value in self.parameters if name != "IREG"})
        except SpecError:
            return None

    @property
    def digest(self) -> str:
        return digest(*self)


def digest(*parts: object) -> str:
    """Hash the parts to twenty characters. A part that is not bytes counts by its `repr`."""
    encoded = (part if isinstance(part, bytes) else repr(part).encode() for part in parts)
    return hashlib.sha256(b"\0".join(encoded)).hexdigest()[:20]


def _defining_fields(block: UserVariables) -> list[tuple[str, Any]]:
    names = block.model_fields_set - {"path", "columns", "length", "start"}
    return sorted((UserVariables.model_fields[name].alias or name, _as_tuples(getattr(block, name))) for name in names)


def _as_tuples(value: Any) -> Any:
    """A date becomes (year, period), as the digests of format 1 have it."""
    return tuple(map(_as_tuples, value)) if isinstance(value, tuple | list) else value
