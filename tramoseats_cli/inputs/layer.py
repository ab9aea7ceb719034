"""A layer is what one `$INPUT` with its `$REG`s says. The module `layers` reads and merges them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..errors import Place
from ..spec.catalogue import GROUP_OF
from ..spec.regression import UserVariables
from .calendars import Calendars

NOT_OF_THE_MODEL = frozenset({"nights", "reading", "benchmarking"})  # groups of parameters


@dataclass
class Layer:
    """A whole array is a list here, and one given by element is a dict from its numbers to its values."""

    place: Place
    parameters: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    regressors: list[UserVariables] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    patterns: tuple[str, ...] = ()  # SERIES: the titles that it is for, if not for all
    calendars: Calendars = field(default_factory=Calendars)  # of its file

    @property
    def is_overlay(self) -> bool:
        """What would apply without it still does, since it is for single series or says nothing about the model."""
        # Figures have been published from namelists in which DECIMAL, with or without a policy, stands for RSA=0.
        groups = {GROUP_OF.get(name) for name in self.parameters if name != "DECIMAL"}
        if "DECIMAL" in self.parameters and groups.isdisjoint({"reading", "benchmarking"}):
            return bool(self.patterns)
        return bool(self.patterns) or (bool(groups) and groups <= NOT_OF_THE_MODEL and not self.regressors)
