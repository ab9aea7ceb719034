"""Namelists as a person would write them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..spec.catalogue import PRESETS
from ..spec.writer import literal

WIDTH = 100


def namelist(name: str, parameters: Mapping[str, Any]) -> str:
    """A list is written item by item, so that a long one can break between them. None is left out."""
    words = [f"${name}"]
    for key, value in parameters.items():
        if value is not None:
            items = [_literal(item) for item in (value if isinstance(value, list) else [value])]
            items[0] = f"{key}={items[0]}"
            words += [*[f"{item}," for item in items[:-1]], items[-1]]
    lines = [""]
    for word in [*words, "$"]:
        if len(lines[-1]) + len(word) >= WIDTH and word != "$" and lines[-1].strip():
            lines.append("  ")
        lines[-1] += f" {word}"
    return "\n".join(lines) + "\n"


def with_preset(parameters: dict[str, Any]) -> dict[str, Any]:
    """The same, with the RSA that stands for most of them. A search for the orders tests the mean by itself."""
    presets = {name: preset | _own_easter(preset, parameters) for name, preset in PRESETS.items()}
    fitting = (name for name, preset in presets.items() if preset.items() <= parameters.items())
    name = max(fitting, key=lambda name: len(PRESETS[name]))
    implied = PRESETS[name] | ({"IMEAN": -1} if "INIC" in parameters else {})
    return {"RSA": name} | {key: value for key, value in parameters.items() if implied.get(key) != value}


def _own_easter(preset: dict[str, Any], parameters: dict[str, Any]) -> dict[str, Any]:
    """JDemetra+'s presets pretest another Easter window, which is then written beside RSA."""
    return {"IEAST": parameters["IEAST"]} if "IEAST" in preset and parameters.get("IEAST", 0) < 0 else {}


def _literal(value: Any) -> str:
    return literal(int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e9 else value)
