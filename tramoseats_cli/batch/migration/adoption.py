"""The outputs of a folder that has no history become the first release of a new one."""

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
from ...inputs.tree import DataFile
from ...monitoring.findings import Findings
from ...monitoring.suspect_values import Forecast
from ...reports.table import figures_in, rows_checksum
from ...revision.stored_model import ModelEntry
from ...running.files import content_of
from ..outputs.current import CurrentOutputs
from ..outputs.marks import unmarked
from ..outputs.paths import PAGES_SUFFIX, Paths
from ..outputs.reading import changes_on_morning_page, newest_release, release_on_page
from ..planning.names import files_by_output
from ..state import Cause, FirstRelease, Hold, SeriesState, States, Status, VintageInfo, last_run
from ..store.codec import STORED_COLUMNS
from ..store.database import Database
from ..store.hashes import model_hash
from ..store.history import History
from ..store.models_file import read_models
from ..store.releases import Releases, as_stale
from ..store.vintage import Details, Vintage, pack_outputs
from .existing_files import Cache, save_with_files

INHERITED = "; that was found before the history was started anew, so the series needs `tsadj accept`"
_VERSION = re.compile(rb'"version": "([^"]*)"')


def adopt(database: Database, folder: Path, files: Sequence[DataFile]) -> bool:
    """Make the tables and commit them, with the outputs kept byte for byte. Return whether there were any."""
    database.raise_format()
    history, inputs = History(database), _inputs_in_summary(folder)
    inputs |= {name: file.source for name, file in files_by_output(files, inputs).items()}
    every = [Paths(folder, name, source) for name, source in inputs.items()]
    adopted = [paths for paths in every if _is_of_a_batch(paths)]
    for paths in adopted:
        history.set_input(paths.name, paths.source)
    releases = Releases(history)
    newest, _ = newest_release(folder)
    releases.next = max(newest, 1)  # the pages keep the numbers that they have
    time, states = _time_of(folder), {}
    for paths in adopted:
        release = FirstRelease(
            number=releases.next, date=str(time.date()), source=paths.source, vintage=0, is_on_page=False
        )
        states[paths.name] = _adopt_output(history, CurrentOutputs(paths, history), release)
    versions = [state.vintage.version for group in states.values() for state in group.values() if state.vintage]
    if versions or newest:
        releases.add(states, "adopted", time, None, {"tsadj": max(versions, default="")})
    database.insert("counter", "run", last_run(states))
    database.insert("counter", "changes", changes_on_morning_page(folder))
    database.commit()
    return bool(versions)


def _inputs_in_summary(folder: Path) -> dict[str, str]:
    """summary.csv names each series' input and its page, which lies in a folder named after its outputs."""
    inputs = {}
    with (
        contextlib.suppress(OSError, ValueError, KeyError, csv.Error),
        (folder / "summary.csv").open(encoding="utf-8", newline="") as file,
    ):
        for row in csv.DictReader(file):
            page, source = (re.sub("^'(?=[-=+@])", "", row[key] or "") for key in ("page", "file"))
            name = page.rpartition(f"{PAGES_SUFFIX}/")[0]
            if name and not any(Path(path).is_absolute() or ".." in Path(path).parts for path in (name, source)):
                inputs[name] = source
    return inputs


def _is_of_a_batch(paths: Paths) -> bool:
    """Outputs of the same name that `tsadj run` wrote are not adopted."""
    return (
        any((paths.folder / name).exists() for name in (paths.models, paths.stale_mark)) or Cache(paths).path.exists()
    )


def _time_of(folder: Path) -> datetime:
    summary = folder / "summary.csv"
    return (datetime.fromtimestamp(summary.stat().st_mtime) if summary.exists() else datetime.now()).astimezone()


def _adopt_output(history: History, outputs: CurrentOutputs, release: FirstRelease) -> States:
    paths, cache, states = outputs.paths, Cache(outputs.paths), States()
    models: dict[str, ModelEntry] = {}
    with contextlib.suppress(TsadjError):  # the night reports a models file that cannot be read
        models = read_models(paths.folder / paths.models)
    stale_lines = content_of(paths.folder / paths.stale_mark).decode("utf-8", "replace").splitlines()
    for title in outputs.reader.titles:
        state = SeriesState(output=paths.name, title=title, model=models.get(title))
        # A series without figures had failed, or its files were edited.
        with contextlib.suppress(ArithmeticError, LookupError, TypeError, ValueError):
            states[title] = _with_hold(_with_vintage(history, outputs, state, cache, release), stale_lines)
    return save_with_files(history, outputs, states, cache)


def _with_vintage(
    history: History, outputs: CurrentOutputs, state: SeriesState, cache: Cache, release: FirstRelease
) -> SeriesState:
    """The vintage's spec and policy are not known, and of its data only the sample is."""
    on_disk, cached = outputs.on_disk(state.title), cache.series.get(state.title, {})
    fragments = unmarked(on_disk).widened(state.title)
    if not fragments.rows:
        return state
    record, figures = json.loads(fragments.record), figures_in(fragments.rows, state.title, STORED_COLUMNS)
    findings = Findings.model_validate(
        cached.get("row", {}) | {"end": record["end"], "grade": record["quality"]["grade"]}
    )
    details = Details(findings=findings.on_a_later_night(), forecast=_forecast(record, cached.get("published") or {}))
    vintage = Vintage(figures.sample("original"), figures, details).packed(None, state.model)
    if named := release_on_page(on_disk.page):
        release = release.replace(number=named[0], date=named[1], is_on_page=True)
    number = history.new_id()
    info = VintageInfo(
        id=number,
        version=_version(outputs.paths),
        checksum=rows_checksum(fragments.rows),
        release=release.replace(vintage=number),
        fingerprint=cached.get("fingerprint", ""),
        model=model_hash(state.model),
    )
    history.add_vintage(info, vintage._replace(outputs=pack_outputs(fragments)))
    return cache.added_to(
        state.replace(series=number, vintage=info, status=Status.PUBLISHED, findings=details.findings)
    )


def _with_hold(state: SeriesState, stale_lines: list[str]) -> SeriesState:
    """A series that was held stays held. The evidence is lost with the history, so only an acceptance ends that."""
    beginning = f"{state.title}: held: "
    reason = next((line.removeprefix(beginning) for line in stale_lines if line.startswith(beginning)), None)
    if reason is None:
        return state
    state = as_stale(state, reason, is_held=True)
    if state.status is Status.MISSING:
        return state.replace(hold=Hold(cause=Cause.GONE, reason=reason))
    reason = reason.removesuffix(INHERITED) + INHERITED
    return state.replace(hold=Hold(cause=Cause.INHERITED, reason=reason, delivery="unknown", inherited=reason))


def _version(paths: Paths) -> str:
    with (paths.folder / paths.standard[-1]).open("rb") as file:
        found = _VERSION.search(file.readline(200))
    return found[1].decode("utf-8", "replace") if found else ""


def _forecast(record: dict[str, Any], cached: dict[str, str]) -> Forecast:
    """The first builds of version 1.0.0 cached the forecasts, as doubles in base 64."""
    forecasts, errors = (
        np.frombuffer(base64.urlsafe_b64decode(cached.get(key, "")), "<f8").tolist() for key in ("forecasts", "errors")
    )
    return Forecast(log=record["log"], residual_sd=record["residual_sd"], forecasts=forecasts, errors=errors)
