"""An output folder that has no history yet becomes the first release of one."""

from __future__ import annotations

import base64
import contextlib
import csv
import json
import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import TsadjError
from ...reports.formats import CSV_PIECE, widened_pieces
from ...reports.table import figures_in, rows_checksum
from ..findings import Row
from ..monitoring import Outlook
from ..owners import output_names
from ..paths import Paths
from ..stale import unmarked
from ..state import StoredModel, read_models
from ..tree import DataFile
from .database import Database
from .figures import STORED_COLUMNS
from .old_outputs import OldOutputs
from .store import History
from .vintage import Details, Vintage, pack_outputs

_VERSION = re.compile(rb'"version": "([^"]*)"')


def adopt(database: Database, folder: Path, files: Sequence[DataFile]) -> None:
    """Makes the tables, in one transaction with what the folder holds. The outputs are kept byte for byte."""
    database.create()
    history = History(database, "adopted")
    owners = _owners_in_summary(folder)
    owners |= {name: source for source, name in output_names(files, owners).items()}
    for name, source in owners.items():
        paths = Paths(folder, name, source)
        if paths.models.exists() or paths.state.exists():
            history.set_owner(name, source)
            _adopt_outputs(history, paths)
    database.commit()


def _owners_in_summary(folder: Path) -> dict[str, str]:
    """A series' page lies in a folder with its outputs' name."""
    owners = {}
    with (
        contextlib.suppress(OSError, ValueError, KeyError, csv.Error),
        (folder / "summary.csv").open(encoding="utf-8", newline="") as file,
    ):
        for row in csv.DictReader(file):
            name, source = (re.sub("^'(?=[-=+@])", "", row[key] or "") for key in ("page", "file"))
            name = name.rpartition(".pages/")[0]
            if name and not any(Path(path).is_absolute() or ".." in Path(path).parts for path in (name, source)):
                owners[name] = source
    return owners


def _adopt_outputs(history: History, paths: Paths) -> None:
    models: dict[str, StoredModel] = {}
    cached: dict[str, Any] = {}
    with contextlib.suppress(TsadjError):  # the night reports that
        models = read_models(paths.models).series
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        cached = {one["row"]["title"]: one for one in json.loads(paths.state.read_bytes())["series"]}
    outputs, entries = OldOutputs(*paths.outputs), []
    titles = outputs.titles
    version = _version(paths.outputs[-1]) if titles else ""
    for title in titles:
        try:
            vintage = _vintage(paths, title, outputs.pieces(title), version, models.get(title), cached.get(title, {}))
        except (ArithmeticError, LookupError, TypeError, ValueError, TsadjError):
            continue  # it had failed, or the files were edited: there are no figures to keep
        entries.append(history.add_vintage(paths.name, title, vintage, None, None))
    if entries:
        summary = paths.folder / "summary.csv"
        written = (summary if summary.exists() else paths.outputs[-1]).stat().st_mtime
        history.add_release(datetime.fromtimestamp(written), {"tsadj": version})
        history.publish(paths.name, entries)


def _version(records: Path) -> str:
    with records.open("rb") as file:
        found = _VERSION.search(file.readline(200))
    return found[1].decode("utf-8", "replace") if found else ""


def _vintage(
    paths: Paths, title: str, pieces: list[bytes], version: str, model: StoredModel | None, cached: dict[str, Any]
) -> Vintage:
    """Its spec and policy are not known, and of its data only the sample is."""
    pieces, page = widened_pieces(unmarked(pieces), title), b""
    record, figures = json.loads(pieces[-1]), figures_in(pieces[CSV_PIECE], title, STORED_COLUMNS)
    with contextlib.suppress(OSError):
        page = (paths.folder / paths.page(title)).read_bytes()
    plain = {"title": title, "end": record["end"], "grade": record["quality"]["grade"], "page": paths.page(title)}
    row = Row.model_validate(cached.get("row", {}) | plain).with_news()
    published = cached.get("published") or {}
    outlook = Outlook(
        log=record["log"],
        residual_sd=record["residual_sd"],
        forecasts=_doubles(published.get("forecasts", "")),
        errors=_doubles(published.get("errors", "")),
    )
    details = Details(row=row, outlook=outlook, fingerprint=cached.get("fingerprint", ""))
    return Vintage(
        version=version,
        policy="",
        delivery="",
        checksum=rows_checksum(pieces[CSV_PIECE]),
        parameters=None,
        model=model.model_dump_json(exclude_defaults=True) if model else None,
        outputs=pack_outputs(pieces, page),
        **Vintage.packed(figures.sample("original"), figures, details),
    )


def _doubles(text: str) -> tuple[float, ...]:
    return tuple(np.frombuffer(base64.urlsafe_b64decode(text), "<f8").tolist())
