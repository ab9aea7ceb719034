"""The record of a run: each automatic choice with its evidence, and each substitution."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Decision(NamedTuple):
    step: str
    choice: str
    evidence: str


class Unheeded(str):
    """A warning that an instruction of the user's was not followed. It is shown before other warnings."""


def unheeded(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(warning for warning in warnings if isinstance(warning, Unheeded))


class Record(NamedTuple):
    """A finished journal."""

    decisions: tuple[Decision, ...]
    warnings: tuple[str, ...]


@dataclass
class Journal:
    decisions: list[Decision] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def decide(self, step: str, choice: str, evidence: str) -> None:
        self.decisions.append(Decision(step, choice, evidence))

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def warn_unheeded(self, message: str) -> None:
        self.warn(Unheeded(message))

    def record(self) -> Record:
        return Record(tuple(self.decisions), tuple(self.warnings))
