"""A run's choices as an ordinary namelist, as the blocks of a table's spec, or as a whole input file."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ..errors import ModelError
from ..inputs.numbers import MISSING
from ..pipeline import adjust
from ..revision.stored_model import StoredModel, fix_coefficients, fix_model, stored_model_of
from ..series import Series
from ..spec import Spec
from ..spec.catalogue import GROUP_OF
from ..spec.writer import assignments, to_namelist

SAME_FIGURES = 1e-7


def frozen_spec(series: Series, spec: Spec, stored: StoredModel | None, fixes_coefficients: bool) -> Spec:
    """From the stored model, or else from a run, whose figures the frozen spec must then give again."""
    original = None
    if (model := stored) is None:
        model = stored_model_of(original := adjust(series, spec))
    frozen = fix_model(spec, model)
    frozen = fix_coefficients(frozen, model) if fixes_coefficients else frozen
    again = adjust(series, frozen)
    if original is not None:
        ours, theirs = (np.nan_to_num([one.final.sa, one.final.original]) for one in (again, original))
        if np.abs(ours - theirs).max() > SAME_FIGURES * np.abs(theirs).max():
            raise ModelError("the frozen model does not give the same figures; please report it with the input")
    return frozen


def namelist_in(spec: Spec, folder: Path | None, title: str | None = None) -> str:
    """With the regressor files named as seen from the folder, or with None in full. A title makes it a SERIES block."""
    blocks = []
    for block in spec.regressors:
        if block.path is not None:
            path = Path(block.path).resolve()
            is_near = folder is not None and folder.resolve().drive == path.drive
            name = os.path.relpath(path, folder.resolve()) if folder and is_near else str(path)
            block = block.model_copy(update={"file": name})
        blocks.append(block)
    return to_namelist(spec.replace(blocks), title)


def table_spec(pairs: list[tuple[Series, Spec]], folder: Path) -> str:
    """A block for each series. The first namelist says how the table is read, and serves a series that is added."""
    reading = {name: value for name, value in pairs[0][1].written if GROUP_OF.get(name) == "reading"}
    first = " ".join(["RSA=4", *assignments(pairs[0][1].reading)])
    blocks = [namelist_in(spec.replace(**dict.fromkeys(reading)), folder, series.title) for series, spec in pairs]
    return f" $INPUT {first} $\n" + "".join(blocks)


def dat_text(series: Series) -> str:
    values = [repr(value if value == value else MISSING) for value in series.values.tolist()]
    # A title that would be read as a comment or a namelist goes in quotes, which the reader takes off.
    title = series.title if series.title[:1].isalpha() else f'"{series.title}"'
    return "\n".join(
        [title, f"{len(series)} {series.start.year} {series.start.period} {series.frequency}", *values, ""]
    )


def input_file(pairs: list[tuple[Series, Spec]], folder: Path | None) -> str:
    """Each series with its own namelist."""
    return "".join(dat_text(series) + namelist_in(spec.replace(None, ITER=3), folder) for series, spec in pairs)
