"""The namelists from outside a data file: a spec file's, those that it has for single series, and `--set`."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, Place, quote
from ..journal import Unheeded
from .layer import Layer
from .layers import Context, read_spec_file, read_spec_text


class Pattern(NamedTuple):
    """A value of SERIES, and where it was written."""

    text: str
    place: Place

    @property
    def warning(self) -> str:
        return Unheeded(f"{self.place}: SERIES={quote(self.text, 200)} matches no series, so it has no effect.")


class Stack:
    """Layers in the order in which they apply. The SERIES blocks among them are indexed by their patterns."""

    def __init__(self, layers: list[Layer]) -> None:
        self._layers = layers
        self._general = {index for index, layer in enumerate(layers) if not layer.patterns}
        self.patterns: list[Pattern] = []
        self._blocks: dict[str, list[tuple[int, Pattern]]] = {}  # by the pattern's text, each with its layer's index
        for index, layer in enumerate(layers):
            for text in layer.patterns:
                pattern = Pattern(text, layer.places["SERIES"])
                self.patterns.append(pattern)
                self._blocks.setdefault(text, []).append((index, pattern))
        self._starred = [text for text in self._blocks if "*" in text]

    def layers(self, blocks: Iterable[int] = ()) -> list[Layer]:
        """The layers that are for all series, and among them the SERIES blocks with these indices."""
        return [self._layers[index] for index in sorted(self._general.union(blocks))]

    def match(self, titles: Collection[str], matched: set[Pattern]) -> dict[str, set[int]]:
        """The indices of the blocks for each title that has any. The patterns that match are added to `matched`."""
        found = {title: [title] for title in titles if title in self._blocks}
        found |= {text: matches(text, titles) for text in self._starred}
        blocks: dict[str, set[int]] = {}
        for text, its_titles in found.items():
            for index, pattern in self._blocks[text]:
                for title in its_titles:
                    blocks.setdefault(title, set()).add(index)
                    matched.add(pattern)
        return blocks


class SpecFile(NamedTuple):
    """The namelists of a spec file. Many data files may share them, so nothing may change them."""

    models: list[Layer]  # the namelists without SERIES
    blocks: Stack

    @property
    def is_overlay(self) -> bool:
        """Whether the file has no model of its own."""
        return len(self.models) <= 1 and all(layer.is_overlay for layer in self.models)


SpecReader = Callable[[Path, Context], SpecFile]


class Overrides:
    """One list of layers for each model of the spec file, with the later layer winning.

    Each list starts with one of the `models` and goes on through the `stacks`.
    """

    def __init__(self, models: list[list[Layer]], stacks: list[Stack]) -> None:
        self._models, self.stacks = models, stacks
        self.general = self._under([stack.layers() for stack in stacks])
        self.matched: set[Pattern] = set()

    def select(self, titles: Collection[str]) -> dict[str, list[list[Layer]]]:
        """The models of each series that a SERIES block is for. The others take the general ones."""
        blocks = {stack: stack.match(titles, self.matched) for stack in self.stacks}
        return {
            title: self._under([stack.layers(blocks[stack].get(title, ())) for stack in self.stacks])
            for title in set[str]().union(*blocks.values())
        }

    def _under(self, groups: list[list[Layer]]) -> list[list[Layer]]:
        above = [layer for group in groups for layer in group]
        return [[*model, *above] for model in self._models]


def matches(pattern: str, titles: Collection[str]) -> list[str]:
    """A pattern that is itself a title means that series alone, so that a title may hold a star."""
    if pattern in titles:
        return [pattern]
    if "*" not in pattern:
        return []
    first, *middle, last = map(re.escape, pattern.split("*"))
    expression = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + f".*{last}")
    return list(filter(expression.fullmatch, titles))


def read_spec(path: Path, context: Context) -> SpecFile:
    """Parse a spec file. Its aggregates, and the regressor files that it uses, go to the context."""
    earlier = len(context.aggregates)
    layers = read_spec_file(path, context)
    if not (layers or context.aggregates[earlier:]):
        raise InputError("the file holds no namelist; write at least $INPUT RSA=4 $", Place(str(path)))
    models, blocks = [layer for layer in layers if not layer.patterns], [layer for layer in layers if layer.patterns]
    if len(models) > 1 and models[0].parameters.get("ITER") != 1:
        raise InputError(
            "a second $INPUT namelist needs SERIES='...' to name its series, or ITER=1 in the first", models[1].place
        )
    return SpecFile(models, Stack(blocks))


def read_overrides(
    spec_path: Path | None,
    settings: Iterable[str],
    context: Context,
    further: Sequence[Path] = (),
    read: SpecReader = read_spec,
) -> Overrides:
    """A spec file with no model of its own lies over the first of the `further` ones."""
    models: list[list[Layer]] = [[]]
    stacks: list[Stack] = []
    for path in (spec_path, *further) if spec_path else ():
        spec = read(path, context)
        stacks.insert(0, spec.blocks)
        if not spec.is_overlay:
            models = [[model] for model in spec.models]
            break
        stacks.insert(0, Stack(spec.models))
    extra = [layer for text in settings for layer in read_spec_text(text, "--set", context)]
    return Overrides(models, [*stacks, Stack(extra)])
