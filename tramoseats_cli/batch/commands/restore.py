"""`tsadj restore`: the states of an earlier release are applied again, as a new release."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError, OutputError, Place, some_of
from ...revision.changes import changes_between
from ...running.workers import Lost, Pool, available_cores
from ..compute.updates import Update
from ..options import Options
from ..outputs.current import CurrentOutputs, rendering_key
from ..outputs.rebuilding import Archive, Rebuilt, rebuild
from ..state import Restored, SeriesState, States, Status, VintageInfo, Withdrawal
from ..store.publications import Publications
from .folder import writing
from .run import Run


class Restoration(NamedTuple):
    release: int  # the new one
    restored: int  # series
    partial: list[str]  # the series of which only the figures and the model came back
    later: list[str]  # the inputs that came after that release, and whose outputs were removed
    errors: list[OutputError]


def restore(output: Path, release: int, processes: int | None, advance: Callable[[], None]) -> Restoration:
    """Each input's files come back together. Those that cannot be written are left to the next run."""
    with writing(output) as folder, contextlib.closing(Pool(rebuild, processes or available_cores())) as pool:
        inputs = folder.history.inputs()
        run = Run(folder, f"restore {release}", Options(), inputs)
        if release not in (numbers := run.releases.numbers):
            has_no_gap = numbers and numbers[-1] - numbers[0] < len(numbers)
            kept = f"those from {numbers[0]} to {numbers[-1]}" if has_no_gap else some_of(list(map(str, numbers[::-1])))
            place = Place(str(folder.history.database.path))
            raise InputError(f"there is no release {release}; the history has {kept or 'none'}", place)
        restorer = _Restorer(run, release, pool, advance)
        then = run.releases.states_at(release)
        restored, later = 0, []
        with contextlib.closing(run):
            for name, now in folder.states.items():
                outputs = run.outputs(name)
                if run.apply(outputs, now, restorer.updates(outputs, now, then.get(name, {}))):
                    restored += len(then.get(name, {}))
                    if name not in then:
                        later.append(inputs[name])
            run.commit(is_always_a_release=True)
        folder.log(f"release {run.releases.next}: {restored} series restored from release {release}")
        notices = [f"Release {release} was restored."]
        run.write_morning([row for name in inputs for row in run.summary_rows(name)], output.resolve().name, notices)
        return Restoration(run.releases.next, restored, restorer.partial, later, list(run.errors.values()))


class _Restorer:
    def __init__(self, run: Run, release: int, pool: Pool[Archive, Rebuilt], advance: Callable[[], None]) -> None:
        self._run, self._history, self._release, self._pool, self._advance = run, run.history, release, pool, advance
        self._publications = Publications(run.history)
        self.partial: list[str] = []

    def updates(self, outputs: CurrentOutputs, now: States, then: States) -> Iterator[Update]:
        """Yield an update for each title of an output. The workers rebuild the fragments that are not on disk."""
        is_same = rendering_key(list(then.values()), outputs.paths.source) == outputs.rendering.key
        lacking = [state for state in then.values() if state.vintage and not outputs.intact_fragments(state)]
        rebuilt = self._rebuilt(outputs, lacking)
        lacking_titles = {state.title for state in lacking}
        later = self._later_vintages(outputs.paths.name, now)
        for title in dict.fromkeys([*then, *now]):
            state = then.get(title)
            withdrawn = self._withdrawals(now.get(title), state, later.get(title, []))
            if state and is_same and title in now:
                state = state.replace(findings=now[title].findings, run=now[title].run)
            elif state and state.status is Status.PUBLISHED:
                changes = changes_between(now[title].model if title in now else None, state.model)
                findings = state.findings.on_a_later_night((f"restored from release {self._release}", *changes))
                state = state.replace(findings=findings, run=self._history.run)
            if state and state.vintage:
                vintage = self._history.vintage(state.vintage.id)
                state = state.replace(findings=self._publications.with_revision(state.findings, state.series, vintage))
            yield Update(
                title, Restored(state, withdrawn), next(rebuilt).fragments if title in lacking_titles else None
            )
            self._advance()

    def _rebuilt(self, outputs: CurrentOutputs, states: list[SeriesState]) -> Iterator[Rebuilt]:
        def archive(state: SeriesState) -> Archive:
            return Archive.of(state, outputs.paths, self._history)

        for state, answer in zip(states, self._pool.in_order(map(archive, states)), strict=True):
            result = rebuild(archive(state)) if isinstance(answer, Lost) else answer
            if not result.is_whole:
                self.partial.append(state.title)
            yield result

    def _later_vintages(self, output: str, now: States) -> dict[str, list[VintageInfo]]:
        """Return the vintages that each title has had since the release, and the one that it has now."""
        found = {title: [state.vintage] for title, state in now.items() if state.vintage and state.is_live}
        for entry in self._run.releases.entries("output = ? AND since > ? AND NOT has_moved", output, self._release):
            found.setdefault(entry.title, []).append(self._history.info(entry.vintage, entry.series))
        return found

    def _withdrawals(
        self, now: SeriesState | None, then: SeriesState | None, later: list[VintageInfo]
    ) -> tuple[Withdrawal, ...]:
        """The later vintages are taken back, on top of what earlier restores took back. The restored one is not."""
        restored = then.vintage if then and then.departure is not Status.MOVED else None
        its_input = (restored.delivery, restored.policy) if restored else None
        withdrawn = {one: None for one in (now.withdrawn if now else ()) if (one.delivery, one.policy) != its_input}
        for info in later:
            has_same_input = restored and (info.fingerprint, info.policy) == (restored.fingerprint, restored.policy)
            is_restored = restored and info.id == restored.id
            if not (is_restored or (has_same_input and then and then.status is Status.PUBLISHED)):
                withdrawn[self._run.releases.withdrawal(info, restored)] = None
        return tuple(withdrawn)
