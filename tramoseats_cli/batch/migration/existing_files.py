"""What the files of an earlier version tell about the states of their series."""

from __future__ import annotations

import contextlib
import json
import zlib
from typing import Any

from ...errors import TsadjError
from ...inputs.file_names import name_key
from ...inputs.tree import HIDDEN_FOLDER
from ...monitoring.findings import Findings
from ...reports.table import rows_checksum
from ...reports.table_files import TableContents
from ..outputs.current import CurrentOutputs, rendering_key
from ..outputs.marks import unmarked
from ..outputs.paths import Paths
from ..outputs.writer import with_tables_on_disk
from ..state import SeriesState, States, Status
from ..store.history import History, Rendering

CACHE_FOLDER = f"{HIDDEN_FOLDER}/state"  # where versions up to 1.1.0 kept a part of the state
UNKNOWN = -1  # a checksum that nothing has


class Cache:
    """An output's file in the cache of an earlier version. One that is missing or cannot be read counts as empty."""

    def __init__(self, paths: Paths) -> None:
        self.path = paths.folder / CACHE_FOLDER / f"{paths.source}.json"
        self.content: dict[str, Any] = {}
        self.series: dict[str, dict[str, Any]] = {}
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            self.content = json.loads(self.path.read_bytes())
            self.series = {one["row"]["title"]: one for one in self.content["series"]}

    def added_to(self, state: SeriesState) -> SeriesState:
        """Add what only the cache knew: the inputs and findings of the last run, if that moved no figure."""
        cached, info = self.series.get(state.title), state.vintage
        if not (cached and info) or cached.get("pieces", [0, info.checksum])[1:2] != [info.checksum]:
            return state
        row = cached["row"]
        info = info.replace(
            fingerprint=cached.get("fingerprint", ""),
            policy=cached.get("policy") or info.policy,
            calendar=cached.get("calendar", ""),
            model=cached.get("stored_model") or info.model,
            awaits_reconciliation=row.get("awaits_reconciliation", False),
        )
        state = state.replace(vintage=info, findings=Findings.model_validate(row), run=cached.get("night", 0))
        return state.replace(status=Status.FAILED, reason=row["error"], is_marked=True) if row.get("error") else state


def save_with_files(history: History, outputs: CurrentOutputs, states: States, cache: Cache) -> States:
    """Store an output's states, and a record of its files that vouches only for those that fit the states."""
    paths = outputs.paths
    files: dict[str, int] = {}
    with contextlib.suppress(TsadjError):  # the night reports a models file that cannot be read
        states = outputs.with_model_edits(states)
        files[paths.models] = outputs.checksum(paths.models) or 0
    listed = [state for state in states.values() if state.is_listed]
    wanted = Rendering.model_validate({"cruncher": cache.content.get("cruncher")})
    wanted = with_tables_on_disk(wanted, paths, set(map(name_key, history.inputs())))
    tables, fragments = TableContents(wanted.table_files), {}
    for state in listed:
        found = unmarked(outputs.on_disk(state.title))
        whole_rows = found.widened(state.title).rows
        if state.vintage and found.record and rows_checksum(whole_rows) == state.vintage.checksum:
            tables.add(state.title, whole_rows, found.record)
            files[paths.page(state.title)] = outputs.checksum(paths.page(state.title)) or 0
            cached = cache.series.get(state.title, {}).get("pieces")
            report, rows, record, page = found.checksums
            if cached:
                report, _, record = cached
            fragments[state.vintage.id] = report, rows, record, page if found.page else UNKNOWN
    checksums = cache.content.get("outputs") or [outputs.checksum(name) or 0 for name in paths.standard]
    files |= zip(paths.standard, checksums, strict=True)
    for table in wanted.table_files:
        files[table.filename(paths.name)] = zlib.crc32(b"".join(tables.content(table)))
    is_whole = len(fragments) == len(listed) and outputs.reader.titles == [state.title for state in listed]
    is_current = is_whole and all(state.status is Status.PUBLISHED for state in listed)
    key = rendering_key(listed, paths.source) if is_current else "outdated"
    if listed:
        history.save_rendering(paths.name, wanted.replace(key=key, files=files, fragments=fragments))
    history.save_states(paths.name, states)
    return states
