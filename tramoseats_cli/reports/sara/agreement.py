"""Each printed figure of the five tables against its computed one, and what counts as agreement."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, NamedTuple

from ...studies.sara.paper import decompositions
from ...studies.sara.reproduction import Study
from ..record import analysis_record, decomposition_record

REPLACED_MODELS = ("BDI", "PCO")  # worked back from their printed component models


class Verdict(StrEnum):
    AGREES = "agrees"
    DIFFERS = "DIFFERS"
    CALIBRATED = "calibrated"
    NOT_COMPARABLE = "not comparable"
    CLOSE = "real data: close"
    APART = "real data: apart"
    SIMULATED = "simulated"


class Figure(NamedTuple):
    path: str  # in the `decomposition` record
    printed: float
    computed: float
    verdict: Verdict


def figures(study: Study, name: str) -> list[Figure]:
    entry, run = decompositions()[name], study.runs[name]
    from_model = dict(_flatten(analysis_record(study.analyses[name])))
    from_data = dict(_flatten(decomposition_record(run.adjustment)))
    found = []
    for path, printed in _flatten(entry["printed"]):
        needs_data = "estimate" in path.split(".") or path.startswith(("seasonal.recent[", "seasonal.forecast["))
        computed = (from_data if needs_data else from_model).get(path, math.nan)
        if needs_data:
            # A seasonal estimate is close within its final standard error; a sample moment within a twentieth.
            bound = (
                entry["printed"]["seasonal"]["final_se"] if path.startswith("seasonal") else 0.05 * max(abs(printed), 1)
            )
            verdict = (
                Verdict.SIMULATED
                if not run.is_real
                else Verdict.CLOSE
                if abs(computed - printed) <= bound
                else Verdict.APART
            )
        elif path in entry["not_comparable"]:
            verdict = Verdict.NOT_COMPARABLE
        elif path == "seasonal.final_se" or (name in REPLACED_MODELS and path.startswith("component_models")):
            verdict = Verdict.CALIBRATED
        else:
            verdict = Verdict.AGREES if abs(computed - printed) <= tolerance(path, printed) else Verdict.DIFFERS
        found.append(Figure(path, printed, computed, verdict))
    return found


def tolerance(path: str, printed: float) -> float:
    """What the rounding of Table 5's coefficients to three decimals, and of the figure itself, can explain."""
    if "reduction" in path or "gain" in path:
        return 0.15
    if path.startswith("seasonal"):
        return 0.005 * printed
    if not path.startswith("component_models"):
        return max(0.0015, 0.01 * abs(printed))
    return max(0.01 * printed, 2e-5) if path.endswith("variance") else 0.012


def _flatten(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(node, dict | list):
        yield path.lstrip("."), node
        return
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield from _flatten(value, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}")
