"""The parameter reference, made from the spec's own fields."""

from __future__ import annotations

from collections.abc import Iterator

from ..spec.catalogue import GROUPS_OF_ALL_NAMELISTS, NOT_IMPLEMENTED, PRESETS, WITHOUT_EFFECT
from ..spec.writer import literal
from .document import Block, Facts, Heading, Text

INTRODUCTION = (
    "Names and defaults are those of the original programs, except where a parameter is marked New. "
    "A dagger (†) marks behaviour that no file of the original programs was at hand to confirm."
)
TOLERATED = (
    f"These are accepted, and listed in the report as having no effect: {' '.join(sorted(WITHOUT_EFFECT))}. "
    f"These are refused unless 0, since they would change the figures: {' '.join(NOT_IMPLEMENTED)}. "
    "Any other name is a warning, and an error under `--strict`."
)


def _groups() -> Iterator[tuple[str, list[tuple[str, str, str]]]]:
    """Each group's title, with the name, default and meaning of its parameters."""
    for group in GROUPS_OF_ALL_NAMELISTS:
        fields = [field for field in group.model_fields.values() if field.alias]
        rows = [
            (str(f.alias), "" if f.default in (None, ()) else literal(f.default), str(f.description)) for f in fields
        ]
        yield str(group.__doc__), rows


def _presets() -> list[tuple[str, str]]:
    return [
        (f"RSA={literal(n)}", " ".join(f"{k}={v}" for k, v in preset.items()) or "nothing automatic")
        for n, preset in PRESETS.items()
    ]


def reference(names: frozenset[str] = frozenset()) -> Iterator[Block]:
    """All the parameters, or those named."""
    for title, rows in _groups():
        shown = [
            (f"{name}={default}" if default else name, text)
            for name, default, text in rows
            if name in names or not names
        ]
        if shown:
            yield Heading(title.replace("`", ""))
            yield Facts(shown)
    if "RSA" in names or not names:
        yield Heading("Presets")
        yield Facts(_presets())
    if not names or names & (WITHOUT_EFFECT | NOT_IMPLEMENTED.keys()):
        yield from (Heading("Other names"), Text(TOLERATED), Text(INTRODUCTION))


def markdown() -> str:
    lines = ["# Parameters", "", "This page is the output of `tsadj parameters --markdown`.", INTRODUCTION]
    for title, rows in _groups():
        lines += ["", f"## {title}", "", "| Name | Default | Meaning |", "|---|---|---|"]
        lines += ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]
    lines += [
        "",
        "## Presets",
        "",
        "| Preset | Means |",
        "|---|---|",
        *(f"| {name} | {text} |" for name, text in _presets()),
    ]
    return "\n".join([*lines, "", "## Other names", "", TOLERATED, ""])
