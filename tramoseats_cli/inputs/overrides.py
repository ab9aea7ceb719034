"""The namelists from outside a data file: a spec file's, those that it has for single series, and `--set`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, Place, quote
from .layer import Layer
from .layers import Context, read_spec_file, read_spec_text


class Pattern(NamedTuple):
    """A value of SERIES, and where it was written."""

    text: str
    place: Place

    @property
    def warning(self) -> str:
        return f"{self.place}: SERIES={quote(self.text, 200)} matches no series, so it has no effect."


class Overrides:
    """One list of layers for each model of the spec file, with the later layer winning."""

    def __init__(self, models: list[list[Layer]]) -> None:
        self._models = models
        self.general = [[layer for layer in layers if not layer.patterns] for layers in models]
        self.patterns = {
            Pattern(text, layer.places["SERIES"]): False for layer in models[0] for text in layer.patterns
        }  # each with whether it has matched a series

    def select(self, titles: Collection[str]) -> dict[str, list[list[Layer]]]:
        """The models of each series that a SERIES block is for. The others take the general ones."""
        blocks: dict[str, set[int]] = {}
        for index, layer in enumerate(self._models[0]):
            for text in layer.patterns:
                found = matches(text, titles)
                self.patterns[Pattern(text, layer.places["SERIES"])] = bool(found)
                for title in found:
                    blocks.setdefault(title, set()).add(index)
        general = {index for index, layer in enumerate(self._models[0]) if not layer.patterns}
        return {
            title: [[layers[index] for index in sorted(general | own)] for layers in self._models]
            for title, own in blocks.items()
        }


def matches(pattern: str, titles: Collection[str]) -> list[str]:
    """A pattern that is itself a title means that series alone, so that a title may hold a star."""
    if pattern in titles:
        return [pattern]
    if "*" not in pattern:
        return []
    first, *middle, last = map(re.escape, pattern.split("*"))
    expression = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + f".*{last}")
    return list(filter(expression.fullmatch, titles))


def read_overrides(
    spec_path: Path | None, settings: Iterable[str], context: Context, further: Sequence[Path] = ()
) -> Overrides:
    """A spec file with no model of its own lies over the first of the `further` ones."""
    models = _read_models(spec_path, context, further) if spec_path else [[]]
    extra = [layer for text in settings for layer in read_spec_text(text, "--set", context)]
    return Overrides([[*layers, *extra] for layers in models])


def _read_models(path: Path, context: Context, further: Sequence[Path]) -> list[list[Layer]]:
    earlier = len(context.aggregates)
    layers = read_spec_file(path, context)
    if not (layers or context.aggregates[earlier:]):
        raise InputError("the file holds no namelist; write at least $INPUT RSA=4 $", Place(str(path)))
    models, blocks = [layer for layer in layers if not layer.patterns], [layer for layer in layers if layer.patterns]
    if len(models) > 1 and models[0].parameters.get("ITER") != 1:
        raise InputError(
            "a second $INPUT namelist needs SERIES='...' to name its series, or ITER=1 in the first", models[1].place
        )
    if len(models) > 1 or not all(layer.is_overlay for layer in models):
        return [[model, *blocks] for model in models]
    below = _read_models(further[0], context, further[1:]) if further else [[]]
    return [[*layers, *models, *blocks] for layers in below]
