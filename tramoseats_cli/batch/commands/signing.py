"""`tsadj review --apply`: the decisions of a sheet become a release. No other series is touched."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ...aggregates.structure import systems
from ...errors import InputError, OutputError, quote
from ...inputs.file_names import composed
from ...reports.document import Facts
from ...reports.table import as_text
from ...running.files import write_files
from ...running.workers import Pool, available_cores
from ..compute.advice import SiblingCalendars
from ..compute.tasks import Tasks
from ..compute.updates import Answer, Update, Updates
from ..compute.work import work
from ..options import Options
from ..outputs.summary import SummaryRow, Trouble, troubles
from ..planning.plan import Plan
from ..planning.planner import with_due_aggregates
from ..review.files import Written, document_path
from ..review.pages import Signed, changes_document
from ..review.sheet import ADOPT, KEEP, SheetRow, read_sheet
from ..review.subjects import INDIRECT, Subject, Subjects
from ..state import Computed, Kept, Unchanged, transition
from ..store.logbook import Kind, Remark, login_name
from .folder import writing
from .run import Run

OUTCOMES = {KEEP: "the model is kept", ADOPT: "a fresh model is adopted"}

Decisions = dict[tuple[str, str], SheetRow]  # by output and title


class Signing(NamedTuple):
    signed: list[Signed]
    refusals: list[str]
    passed_over: int  # rows that keep a model which was not reviewed
    release: int | None = None
    document: Path | None = None
    troubles: tuple[Trouble, ...] = ()  # which the adoptions have caused
    errors: tuple[OutputError, ...] = ()


def sign(root: Path, output: Path, sheet: Path, options: Options, advance: Callable[[], None]) -> Signing:
    rows, pool = read_sheet(sheet), Pool(work, options.processes or available_cores())
    with writing(output) as folder, contextlib.closing(pool):
        subjects = Subjects(root, folder, options)
        inputs = [of_input for of_input in subjects.by_input() if of_input]
        decisions, refusals, passed_over = _checked(rows, inputs, Written.read(output), sheet.stat().st_mtime)
        if not decisions:
            return Signing([], refusals, passed_over)
        run = Run(folder, "review", options, subjects.identities.inputs)
        plans = [_plan(of_input, decisions) for of_input in inputs]
        tasks = [Tasks(plan, options, folder.history, subjects.identities) for plan in plans]
        calendars = SiblingCalendars()
        answers = pool.in_order(chain.from_iterable(one.each(calendars) for one in tasks), options.time_limit)
        updates = Updates(folder.history, subjects.identities, run.releases.next, str(run.started.date()))
        with contextlib.closing(run):
            for plan, of_plan in zip(plans, tasks, strict=True):
                run.apply(plan.outputs, plan.states, _updates(plan, updates, of_plan, answers, decisions, advance))
            run.commit(is_always_a_release=True)
        return _finish(run, root, options, decisions, Signing([], refusals, passed_over))


def _checked(
    rows: list[SheetRow], inputs: list[list[Subject]], written: Written, saved_at: float
) -> tuple[Decisions, list[str], int]:
    """Return the decisions that can be carried out, the refusals, and the number of rows that decide nothing."""
    finder, decisions, refusals, passed_over = _Finder(inputs), Decisions(), [], 0
    seen: Decisions = {}
    for row in rows:
        subject, siblings = finder.find(row)
        if subject and (first := seen.setdefault(subject.state.place, row)) is not row:
            raise InputError(f"{quote(row.title)} has a row already, in line {first.place.line}", row.place)
        key = Written.key(subject.file, subject.title) if subject else Written.key(row.file, row.title)
        fingerprint = row.fingerprint or written.fingerprint(key, saved_at)
        if fingerprint == "" and row.decision == KEEP:
            passed_over += not (subject and subject.is_indirect)
        elif reason := _refusal(row, subject, siblings, fingerprint):
            refusals.append(f"{row.place}: {row.title}: {reason}")
        elif subject:
            decisions[subject.state.place] = row._replace(file=subject.file, title=subject.title)
    return decisions, refusals, passed_over


def _refusal(row: SheetRow, subject: Subject | None, siblings: list[Subject], fingerprint: str | None) -> str:
    if subject is None:
        return f"{quote(row.file, 200)} has no such series that is published"
    if subject.is_indirect:
        return INDIRECT
    if not fingerprint:
        return "it was not reviewed; run `tsadj batch`, and then `tsadj review` again"
    if fingerprint != subject.fingerprint:
        remedy = "run `tsadj batch` and review it again, or give the --set that the review had"
        return f"its data, its spec or its model have changed since the review; {remedy}"
    if subject.obstacle:
        return subject.obstacle
    if row.decision == ADOPT and subject.title in _in_aggregates(siblings):
        for other in filter(lambda one: one.obstacle, siblings):
            return f"the aggregates of its file cannot be made again before {other.title} is settled: {other.obstacle}"
    return ""


def _in_aggregates(subjects: list[Subject]) -> set[str]:
    """Return the titles of a file's aggregates and of their parts."""
    aggregates = {item.job.title: item.job.aggregate for item in subjects[0].plan.items if item.job.aggregate}
    return set(aggregates).union(*[one.parts for one in aggregates.values()], *systems(aggregates))


class _Finder:
    """A spreadsheet may have changed a title, as 007 to 7, so a row is also known by its fingerprint."""

    def __init__(self, inputs: list[list[Subject]]) -> None:
        pairs = [(subject, of_input) for of_input in inputs for subject in of_input]
        self._by_fingerprint = {pair[0].fingerprint: pair for pair in pairs}
        self._by_name = {_name(pair[0].file, pair[0].title): pair for pair in pairs}

    def find(self, row: SheetRow) -> tuple[Subject | None, list[Subject]]:
        """Return the series of a row, with all the series of its input."""
        named, marked = self._by_name.get(_name(row.file, row.title)), self._by_fingerprint.get(row.fingerprint)
        if named and marked and named[0] is not marked[0] and marked[0].title[:1].isalpha():
            message = f"{quote(row.title)} has the fingerprint of {quote(marked[0].title)}; sort whole rows only"
            raise InputError(message, row.place)
        return marked or named or (None, [])


def _name(file: str, title: str) -> tuple[str, ...]:
    """A spreadsheet may keep or drop the apostrophe that guards a text which looks like a formula."""
    return tuple(composed(as_text(text.strip())) for text in (file, title))


def _plan(subjects: list[Subject], decisions: Decisions) -> Plan:
    """Only the adopted series are due, and their aggregates."""
    states, items = dict(subjects[0].plan.states), []
    for subject in subjects:
        row = decisions.get(subject.state.place)
        is_adopted = row is not None and row.decision == ADOPT
        if row and not is_adopted:
            states[subject.title] = transition(subject.state, Kept())
        if subject.item:
            items.append(subject.item._replace(is_due=is_adopted, is_adopted=is_adopted, notes=()))
    adopted = [item for item in items if item.is_adopted]
    has_aggregates = not _in_aggregates(subjects).isdisjoint(item.job.title for item in adopted)
    return replace(subjects[0].plan, states=states, items=with_due_aggregates(items) if has_aggregates else adopted)


def _updates(
    plan: Plan,
    updates: Updates,
    tasks: Tasks,
    answers: Iterator[Answer],
    decisions: Decisions,
    advance: Callable[[], None],
) -> Iterator[Update]:
    """Yield an update for each title of an output, with the decision on it for the logbook."""
    planned, computed = {item.job.title for item in plan.items}, updates.of(plan, tasks, answers)
    for title, state in plan.states.items():
        update = next(computed) if title in planned else Update(title, None)
        if isinstance(update.event, Unchanged):
            update = Update(title, None)
        row = decisions.get(state.place)
        if row and (row.decision == KEEP or isinstance(update.event, Computed)):
            text = f"{OUTCOMES[row.decision]}: {row.note}" if row.note else OUTCOMES[row.decision]
            update = update._replace(remarks=(*update.remarks, Remark(Kind.REVIEW, text)))
            advance()
        yield update


def _finish(run: Run, root: Path, options: Options, decisions: Decisions, signing: Signing) -> Signing:
    folder, release = run.folder, run.releases.next
    rows = [row for name in run.states for row in run.summary_rows(name)]
    caused = troubles([row for row in rows if not _had_trouble(run, row.state.place)])
    signed = [
        Signed(row.file, row.title, row.decision, row.note, state.findings)
        for (name, title), row in decisions.items()
        if not (state := run.states[name][title]).has_trouble
    ]
    adopted = sum(one.decision == ADOPT for one in signed)
    outcome = f"{adopted:,} adopted and {len(signed) - adopted:,} kept"
    folder.log(f"release {release}: the review was applied, with {outcome}")
    run.write_morning(rows, root.resolve().name, [f"Release {release} applied the review of the models: {outcome}."])
    facts = [("Signed by", login_name()), ("Time", f"{run.started:%Y-%m-%d %H:%M}"), ("Models", outcome)]
    if options.note:
        facts.append(("Note", options.note))
    document = document_path(folder.path, release)
    adopted_titles = {(one.file, one.title) for one in signed if one.decision == ADOPT}
    followers = [row for row in rows if _has_new_figures(run, row) and (row.file, row.title) not in adopted_titles]
    refusals = [*signing.refusals, *map(str, caused)]
    write_files({document: changes_document(Facts(facts), signed, followers, refusals, release)})
    errors = tuple(run.errors.values())
    return signing._replace(signed=signed, release=release, document=document, troubles=tuple(caused), errors=errors)


def _has_new_figures(run: Run, row: SummaryRow) -> bool:
    return row.state.vintage is not None and row.state.vintage.release.number == run.releases.next


def _had_trouble(run: Run, place: tuple[str, str]) -> bool:
    before = run.folder.states[place[0]].get(place[1])
    return before is not None and before.has_trouble
