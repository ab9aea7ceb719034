"""The one path from events to files, which a batch, a dry run and a restore all take.

1. `apply` changes the states of an output, and stages the files that show them.
2. `commit` puts each series' status on its page, stores all states in one transaction, and renames the staged files.
3. `write_morning` writes the summary and the morning page.
"""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from ... import __version__
from ...errors import OutputError, printable
from ...inputs.file_names import name_key
from ...lazy import lazy
from ...running.files import Staging, write_files
from ..compute.updates import Update
from ..options import Options
from ..outputs.current import CurrentOutputs
from ..outputs.fragments import Fragments
from ..outputs.marks import INTERRUPTED, stale_text
from ..outputs.morning import Morning, write_morning
from ..outputs.morning_page import PageHead
from ..outputs.overview import Overview, unheeded_instructions
from ..outputs.page_status import PageStatus, stage_statuses
from ..outputs.paths import DRY_RUN_FOLDER, Paths
from ..outputs.summary import SummaryRow
from ..outputs.writer import Writer, tables_wanted, with_tables_on_disk
from ..state import InputFailed, SeriesState, States, last_run, transition
from ..store.history import Rendering
from ..store.logbook import Kind, Logbook, LogbookEntry, Remark, login_name
from ..store.publications import Publications
from ..store.releases import Releases
from ..store.vintage import pack_outputs
from .folder import Folder

DRY_RUN = "This is a dry run. Nothing was published, and the series' own pages were not written."


class _Staged(NamedTuple):
    staging: Staging
    unreplaced: Rendering  # the record of the files, should they have to stay as they are
    replaced: Rendering


class Run:
    def __init__(self, folder: Folder, command: str, options: Options, inputs: dict[str, str]) -> None:
        """`inputs` has the input of each output, as it is tonight."""
        self.folder, self.history, self.releases = folder, folder.history, Releases(folder.history)
        self.started = datetime.now().astimezone()
        self.states = dict(folder.states)
        self.errors: dict[str, OutputError] = {}  # of the outputs that could not be written
        self.has_release = False
        self._command, self._options, self._inputs = command, options, inputs
        self._name_keys = set(map(name_key, inputs))
        self._staged: dict[str, _Staged] = {}
        self._remarks: list[tuple[int | None, Remark]] = []

    def close(self) -> None:
        """Remove the staged files of a run that ends before its commit."""
        for staged in self._staged.values():
            staged.staging.discard()

    def paths(self, output: str) -> Paths:
        return Paths(self.folder.path, output, self._inputs[output])

    def outputs(self, output: str) -> CurrentOutputs:
        return CurrentOutputs(self.paths(output), self.history)

    def apply(self, outputs: CurrentOutputs, before: States, updates: Iterable[Update]) -> bool:
        """Give the output an update for each of its titles, in their new order. Return whether its files change.

        The states change even if the files cannot be written. The next run then writes the files.
        """
        name, is_staged = outputs.paths.name, False
        self.states[name] = {}
        listed = self._transitions(outputs, before, self.states[name], updates)
        try:
            wanted = tables_wanted(outputs, self._options, self._name_keys)
            is_staged = not self.folder.is_dry_run and self._stage(outputs, listed, wanted)
        except OutputError as error:
            self.errors[name] = error
            self.history.save_rendering(name, outputs.unreplaced())
        deque(listed, maxlen=0)
        return is_staged

    def _transitions(
        self, outputs: CurrentOutputs, before: States, after: States, updates: Iterable[Update]
    ) -> Iterator[tuple[SeriesState, Fragments | None]]:
        """Fill `after`, and yield each state that the files list, with any new fragments."""
        for title, event, fragments, remarks in updates:
            old = before.get(title) or SeriesState(output=outputs.paths.name, title=title)
            new = after[title] = old if event is None else transition(old, event)
            self._remarks += [(new.series, remark) for remark in remarks]
            # This version may be unable to compute again what another version wrote.
            is_last_chance = old.vintage and old.vintage != new.vintage and old.vintage.version != __version__
            if is_last_chance and old.vintage and (kept := outputs.intact_fragments(old)):
                self.history.keep_outputs(old.vintage.id, pack_outputs(kept))
            if new.is_listed:
                yield new, fragments

    def _stage(
        self, outputs: CurrentOutputs, listed: Iterator[tuple[SeriesState, Fragments | None]], wanted: Rendering
    ) -> bool:
        """Render the files, unless no series has new fragments and the files are up to date. Return whether it did."""
        first: list[tuple[SeriesState, Fragments | None]] = []
        for state, fragments in listed:
            first.append((state, fragments))
            if fragments:
                break
        else:
            if outputs.is_up_to_date([state for state, _ in first], wanted):
                return False
        if not self._options.drops_tables:
            wanted = with_tables_on_disk(wanted, outputs.paths, self._name_keys)
        staging = Staging(durable=True)
        with staging.guarded():
            writer = Writer(staging, outputs, wanted)
            for state, fragments in chain(first, listed):
                writer.put(state, fragments)
            self._staged[outputs.paths.name] = _Staged(staging, outputs.unreplaced(), writer.close())
        return True

    def commit(self, is_always_a_release: bool = False) -> None:
        """Until the history is committed no output changes, so a run that stops earlier has published nothing."""
        has_changed = self._save_states()
        self.has_release = is_always_a_release or self.releases.differ_from(self.states)
        if self.has_release:
            self.releases.add(self.states, self._command, self.started, login_name())
        logbook = Logbook(self.history.database)
        if self._options.note:
            logbook.add(None, Remark(Kind.RUN_NOTE, self._options.note), self.started)
        for series, remark in self._remarks:
            logbook.add(series, remark, self.started)
        if self.has_release or has_changed:
            self.history.count_change()
            self.history.drop_unused()
        if not self.folder.is_dry_run:
            entries = logbook.by_series()
            for name in [name for name in self.states if name not in self.errors]:
                self._finish_staging(name, entries)
        for name, staged in self._staged.items():
            self.history.save_rendering(name, staged.replaced)
        self.history.database.commit()
        for name, staged in self._staged.items():
            done = staged.replaced.replace(obsolete=(), former_models=None)
            self.history.save_rendering(name, done if self._rename(name, staged.staging) else staged.unreplaced)
        if not self.folder.is_dry_run:
            self._mark_unwritten()
        self.history.database.commit()

    @lazy
    def _overview(self) -> Overview:
        return Overview.of(self.states, self._inputs, self.history)

    def _finish_staging(self, name: str, logbook: dict[int | None, list[LogbookEntry]]) -> None:
        """Add the statuses of an output's pages, which may change although its series do not, and then its mark."""
        outputs, listed = self.outputs(name), [state for state in self.states[name].values() if state.is_listed]
        statuses = {
            state.title: PageStatus.of(state, self._overview.rows.get(state.place), logbook.get(state.series, ()))
            for state in listed
            if state.vintage
        }
        was_staged = name in self._staged
        staged = self._staged.pop(name, _Staged(Staging(durable=True), outputs.rendering, outputs.rendering))
        try:
            with staged.staging.guarded():
                replaced = stage_statuses(staged.staging, outputs.paths, staged.replaced, statuses)
                if was_staged or replaced != staged.replaced:
                    outputs.stage_stale_mark(staged.staging, listed)
                    self._staged[name] = staged._replace(replaced=replaced)
        except OutputError as error:
            self.errors[name] = error
            self.history.save_rendering(name, staged.unreplaced)

    def _save_states(self) -> bool:
        """Return whether any state has changed."""
        saved_inputs, has_changed = self.history.inputs(), False
        for name, states in self.states.items():
            is_same = list(states.values()) == list(self.folder.states.get(name, {}).values())
            if states and not (is_same and self._inputs[name] == saved_inputs.get(name)):
                self.history.set_input(name, self._inputs[name])
                self.history.save_states(name, states)
                has_changed = True
        return has_changed

    def _rename(self, name: str, staging: Staging) -> bool:
        """The output is marked as stale while its files are of different nights. They change all together or not."""
        mark = self.folder.path / self.paths(name).stale_mark
        try:
            with staging.guarded():
                if any(path != mark for path, _ in staging.seal()):
                    write_files({mark: INTERRUPTED})
                staging.commit()
        except OutputError as error:
            self.errors[name] = error
        return name not in self.errors

    def _mark_unwritten(self) -> None:
        for name, error in self.errors.items():
            listed = [state for state in self._as_shown(name) if state.is_listed]
            text = stale_text(listed, self._inputs[name]) or f"{error}\n"
            with contextlib.suppress(OutputError):  # the exit status tells of a full disk
                write_files({self.folder.path / self.paths(name).stale_mark: text})

    def _as_shown(self, output: str) -> list[SeriesState]:
        """The series of an output whose files lag behind the history are shown as failed."""
        states = list(self.states.get(output, {}).values())
        if output not in self.errors:
            return states
        return [transition(state, InputFailed(str(self.errors[output]))) for state in states]

    def summary_rows(self, output: str) -> Iterator[SummaryRow]:
        """Call this after the commit."""
        paths = self.paths(output)
        for state in self._as_shown(output):
            row = self._overview.rows.get(state.place)
            if output in self.errors:
                row = SummaryRow.of(printable(paths.source), state, self.history.run)
            if row:
                has_page = row.state.vintage is not None and not self.folder.is_dry_run
                yield replace(row, page=paths.page(state.title)) if has_page else row

    def write_morning(
        self, rows: list[SummaryRow], title: str, notices: list[str], idle_specs: list[str] | None = None
    ) -> Morning:
        """`idle_specs` are the warnings on spec files and blocks that match nothing, which only a batch knows."""
        common, unheeded = self._overview.common_jumps, unheeded_instructions(rows, idle_specs or ())
        tonight = [str(one) for one in common if one.is_news]
        for message in (*tonight, *notices, *(idle_specs or ())):
            self.folder.log(message)
        folder, release = self.folder.path, self.releases.last
        if self.folder.is_dry_run:
            notices, folder, release = [DRY_RUN, *notices], folder / DRY_RUN_FOLDER, 0
        ended = datetime.now().astimezone()
        changes, publication = self.history.changes, Publications(self.history).last
        head = PageHead(title, self.started, ended, release, notices, common, unheeded, changes, publication)
        written = write_morning(folder, rows, head)
        # A run with files that could not be written is not counted, so that its news is shown again with them.
        if last_run(self.states) >= self.history.run and not self.errors:
            self.history.count_run()
        newly_unheeded = []
        if idle_specs is not None:
            known = self.history.swap_unheeded(set().union(*[one.digests for one in unheeded]))
            newly_unheeded = [one for one in unheeded if not one.digests <= known]
        return Morning(rows, written, tonight, unheeded, newly_unheeded)
