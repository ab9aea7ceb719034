"""Whatever a simulated office does, in whatever order, the promises of docs/batch.md and docs/history.md hold.

The oracle knows what was delivered and what the files of each release were. For a longer search, raise `max_examples`.
"""

import html
import json
import os
import re
import shutil
import tempfile
from collections import Counter, defaultdict
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from nights import snapshot, sql
from numpy.testing import assert_allclose
from office import FILES, TOTAL, TOTALS, Delivery, Office, series
from support import records, rows, tsadj, write

APPROACHES, COLUMNS = ("INDIRECT", "DIRECT", "RECONCILED"), ("sa", "benchmarked")
ACCIDENTS = "shorten mistype rebenchmark swap shift add drop move cut_last_row garble"
HISTORY = Path("out/history.sqlite")
PICKS = st.sampled_from(range(12))
EVENTS = st.lists(st.tuples(st.sampled_from(["next_quarter", "mend"] * 3 + ACCIDENTS.split()), PICKS), max_size=3)
LIMITS = st.sampled_from([None, None, None, 5, 0.001])  # a typo passes 5%, and nearly any change passes 0.001%


class Known(NamedTuple):
    """What the oracle knows of one place. An aggregate's delivery is the tuple of its parts' deliveries."""

    standing: Delivery | None = None  # whose figures are in the files
    release: int = 0  # in which those figures first appeared
    status: str | None = None  # in summary.csv
    judged: Delivery | None = None  # on the last night that could read the file
    is_accepted: bool = False
    limit: float | None = None  # of a hold under --hold-above
    is_mixed_up: bool = False


class Release(NamedTuple):
    """The output folder and the oracle at the end of the run that made a release."""

    files: dict
    known: dict
    numbers: dict
    history: bytes


def batch(*options, output="out"):
    return tsadj("batch", "in", "-o", output, "--jobs", 1, "--plots", "none", *options)


def releases():
    return [number for (number,) in sql("SELECT number FROM release ORDER BY number")]


def numbers():
    return {row[:2]: row[2] for row in sql("SELECT output, title, series FROM published WHERE until IS NULL")}


def summary(folder="out"):
    return {(row["file"][0], row["series"]): row for row in rows(f"{folder}/summary.csv") if row["status"] != "removed"}


def figures():
    found = defaultdict(list)
    for name in FILES:
        for row in rows(f"out/{name}.csv"):
            found[name, row["series"]].append(row)
    return dict(found)


def cells(table, column):
    return {row["date"]: row[column] for row in table if row.get("forecast") != "1" and row[column]}


def values(table, column):
    return np.array(list(cells(table, column).values()), float)


def revision(before, after, column):
    """Return the largest change of a published value, in percent."""
    old, new = cells(before, column), cells(after, column)
    return max((100 * abs(float(new[date]) / float(old[date]) - 1) for date in old.keys() & new.keys()), default=0)


def without_logbook(files):
    """A restore takes no entry of the logbook back."""
    return {name: re.sub(rb"<p>Notes and decisions.*\n", b"", content) for name, (content, _) in files.items()}


def every_byte():
    return {path: path.read_bytes() for path in Path("out").glob("*.*") if path.is_file()} | snapshot()


class Nights(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.known, self.checked = {}, Counter()
        self.released = {}  # by number, also after a prune
        self.withdrawn = {}  # the deliveries that restores took back, at each place where they took back anything
        self.seeds = defaultdict(set)  # the simulated series that each number has stood for
        self.home, self.folder = Path.cwd(), tempfile.mkdtemp()
        os.chdir(self.folder)

    def teardown(self):
        os.chdir(self.home)
        shutil.rmtree(self.folder)

    @initialize(approach=st.sampled_from(APPROACHES))
    def first_night(self, approach):
        self.office = Office(approach)
        self.deliver([])
        self.judge(batch("--table", ",".join(COLUMNS)), None, {}, {})

    @rule(events=EVENTS, limit=LIMITS, policy=st.sampled_from([None, None, "parameters"]))
    def night(self, events=(), limit=None, policy=None):
        """A second night on the same input changes nothing."""
        self.deliver(events)
        options = ["--hold-above", limit] * bool(limit) + ["--policy", policy] * bool(policy)
        before = figures(), snapshot()
        result = batch(*options)
        self.judge(result, limit, *before)
        after = snapshot(with_times=True), releases()
        assert batch(*options).exit_code == result.exit_code
        assert (snapshot(with_times=True), releases()) == after
        self.checked.update(["second night"] + ["other policy"] * bool(policy))

    @rule(events=EVENTS, limit=LIMITS)
    def dry_run_and_night(self, events=(), limit=None):
        self.deliver(events)
        options, before, untouched = ["--hold-above", limit] * bool(limit), (figures(), snapshot()), every_byte()
        dry, foretold = batch("--dry-run", *options), summary("out/dry-run")
        assert every_byte() == untouched
        shutil.rmtree("out/dry-run")
        self.judge(result := batch(*options), limit, *before)
        assert (dry.exit_code, foretold) == (result.exit_code, {at: r | {"page": ""} for at, r in summary().items()})
        self.checked["dry run"] += 1

    @rule(events=EVENTS, how=st.sampled_from(["deleted", "cut", "older"]), pick=PICKS, step=st.sampled_from([1, 3, 7]))
    def damage_and_night(self, events, how, pick, step):
        """The night gives the same bytes as it does in an undamaged copy, which also still has its `.tsadj`."""
        self.deliver(events)
        before = figures(), snapshot()
        undamaged = batch(output=shutil.copytree("out", "copy"))
        is_quiet = snapshot("copy") == before[1]
        shutil.rmtree("out/.tsadj")
        older = self.released[1 + pick % len(self.released)].files
        for name in sorted({*before[1], *[f"{name}.stale" for name in FILES]})[pick % step :: step]:
            path, content = Path("out", name), before[1].get(name, [b""])[0]
            content = older.get(name, [content])[0] if how == "older" else content[: len(content) // 2]
            if path.suffix == ".models" and not (how == "deleted" and is_quiet):
                continue  # other content is an edit, and a series that is computed notes the loss on its page
            if how == "deleted" or not content:
                path.unlink(missing_ok=True)
            else:
                write(path, content)
        result = batch()
        assert (result.exit_code, snapshot()) == (undamaged.exit_code, snapshot("copy"))
        shutil.rmtree("copy")
        self.judge(result, None, *before)
        self.checked[f"outputs {how}"] += 1

    @rule(pick=PICKS)
    def edit_model_and_night(self, pick):
        path = Path(f"out/{FILES[pick % 3]}.models")
        models = json.loads(path.read_text())
        title = sorted(models["series"])[pick % len(models["series"])]
        model = models["series"][title]["model"]
        q = model["orders"][2] = 1 - model["orders"][2]
        model["theta"] = [-0.3] * q
        write(path, json.dumps(models))
        self.night()
        if (known := self.known.get((path.stem, title))) and known.standing:
            assert json.loads(path.read_text())["series"][title]["model"]["orders"][2] == q
            (record,) = [one for one in records(path.with_suffix(".json")) if one["title"] == title]
            assert known.status != "ok" or record["orders"][2] == q
            self.checked["edited model"] += 1

    @precondition(lambda self: self.held())
    @rule(pick=st.none() | PICKS, events=st.just([]) | EVENTS)
    def accept_and_night(self, pick=None, events=()):
        held = self.held() if pick is None else [self.held()[pick % len(self.held())]]
        assert tsadj("accept", "out", *[f"{name}.csv:{title}" for name, title in held]).exit_code == 0
        self.known |= {at: self.known[at]._replace(is_accepted=True) for at in held}
        self.night(events)

    @precondition(lambda self: len(self.released) > 1)
    @rule(pick=PICKS)
    def restore(self, pick):
        kept = releases()
        release = kept[pick % len(kept)]
        files, then, numbers_then, _ = self.released[release]
        assert tsadj("restore", "out", release, "--jobs", 1).exit_code == 0
        assert without_logbook(snapshot()) == without_logbook(files)
        assert (numbers(), releases()) == (numbers_then, [*kept, kept[-1] + 1])
        for later in kept[kept.index(release) :]:
            for at, known in self.released[later].known.items():
                restored = then.get(at, Known())
                if known.release != restored.release or at in self.withdrawn or self.checked["other policy"]:
                    self.withdrawn[at] = {*self.withdrawn.get(at, ()), known.standing} - {None, restored.standing}
        now, self.known = self.known, {}
        for at, known in (dict.fromkeys(now, Known()) | then).items():
            self.known[at] = known._replace(is_accepted=False, limit=known.limit or now.get(at, known).limit)
        self.check_files()
        self.checked["restore"] += 1

    @precondition(lambda self: len(self.released) > 1)
    @rule(keep=st.sampled_from([1, 2, 3]))
    def prune(self, keep):
        files, kept = snapshot(), releases()[-keep:]
        assert tsadj("prune", "out", "--keep", keep).exit_code == 0
        assert (snapshot(), releases()) == (files, kept)
        self.checked["prune"] += 1

    @rule(events=EVENTS, how=st.sampled_from(["empty", "cut", "overwritten", "older"]), pick=PICKS)
    def spoil_history(self, events, how, pick):
        """The night is refused. Then the good history is put back."""
        good, older = HISTORY.read_bytes(), [release.history for release in self.released.values()][:-1]
        half = good[: len(good) // 2]
        spoilt = {"empty": [b""], "cut": [half], "overwritten": [half.ljust(len(good), b"?")], "older": older}[how]
        if spoilt:
            self.deliver(events)
            write(HISTORY, spoilt[pick % len(spoilt)])
            untouched, result = every_byte(), batch()
            assert result.exit_code == 2 and "put back a copy" in result.stderr
            assert {name for name, now in every_byte().items() if now != untouched.get(name)} <= {Path("out/tsadj.log")}
            write(HISTORY, good)
            self.checked[f"history {how}"] += 1

    def held(self):
        return [at for at, known in self.known.items() if known.status == "held"]

    def deliver(self, events):
        for event, pick in events:
            getattr(self.office, event)(pick)
        self.delivered, self.unreadable = self.office.deliver()
        # Data that were published under two numbers, as after an accepted swap, do not tell which series they are.
        self.twins = {seed for seed, count in Counter(chain(*self.seeds.values())).items() if count > 1}

    def origin(self, at):
        """Return the place whose series goes on at this one: the same place, or one that it has left tonight."""
        if at not in self.delivered or self.known.get(at, Known()).standing or self.delivered[at].seed in self.twins:
            return at
        gone = [one for one in self.known if one not in (*self.delivered, TOTAL) and one[0] not in self.unreadable]
        stood = {self.known[one].standing.seed: one for one in gone if self.known[one].standing}
        return stood.get(self.delivered[at].seed, at)

    def is_mixed_up(self, at):
        """Whether the place takes or gives data in an exchange between the columns of its file."""
        seeds = {one: known.standing.seed for one, known in self.known.items() if known.standing and one != TOTAL}
        stood = {one: seed for one, seed in seeds.items() if one[0] == at[0]}
        come = {one: delivery.seed for one, delivery in self.delivered.items() if one[0] == at[0]}
        lost = {seed for one, seed in stood.items() if come.get(one, seed) != seed}
        taken = {seed for one, seed in come.items() if stood.get(one) != seed} & lost
        return len(set(seeds.values())) == len(seeds) and (come[at] in taken or stood.get(at) in taken)

    def expected(self, at, limit, status):
        """Return the case that applies to a place, and the statuses that it allows. None means that the title left."""
        known, new, origin = self.known.get(at, Known()), self.delivered.get(at), self.origin(at)
        last, is_restored = self.known.get(origin, known).standing, origin in self.withdrawn
        withdrawn = {*self.withdrawn.get(at, ()), *self.withdrawn.get(origin, ())}
        if at[0] in self.unreadable:
            return "unreadable", {known.status and "failed"}
        if at == TOTAL:
            parts = {one: delivery.length for one, delivery in self.delivered.items() if one[0] == TOTALS}
            if len(set(parts.values())) > 1 or any(status[one] != "ok" for one in parts):
                return "stale part", {"failed", "held"}
            is_shorter = last and last[0].length > min(parts.values())
            return "aggregate", {"ok", "held"} if limit or is_restored or is_shorter else {"ok"}
        if new is None:
            if any(self.origin(one) == at and status[one] == "ok" for one in self.delivered):
                return "moved", {None}
            if not last or (known.is_accepted and not known.judged):
                return "left", {None}
            return ("open", {"held", None}) if last.seed in self.twins else ("gone", {"held"})
        if known.is_accepted and known.judged == new:
            return "accepted", {"ok"}
        is_same_data = last and last.data == new.data
        if new in withdrawn if is_same_data else new.data in {one.data for one in withdrawn}:
            return "withdrawn", {"held"}
        is_other_series = last and last.seed != new.seed
        is_unmended = known.is_mixed_up and known.judged.seed == new.seed and (is_other_series or not known.standing)
        if self.is_mixed_up(at) or (is_unmended and known.standing != new):
            return "mix-up", {"held"}
        if last and new.length < last.length:
            return "shorter", {"held"}
        is_back = not last and any(new.seed in seeds for seeds in self.seeds.values())
        may_be_unmended = any(one.seed == new.seed for one in withdrawn)  # though it has further quarters
        if (last and limit) or is_other_series or is_back or (is_restored and is_same_data) or may_be_unmended:
            return "open", {"ok", "held"}  # the oracle cannot tell, but `judge` checks the figures against the limit
        return "sound", {"ok"}

    def judge(self, result, option, figures_before, files_before):
        """Check a night against the oracle, and then tell the oracle of it."""
        now, found, number, after = figures(), summary(), numbers(), {}
        status = defaultdict(lambda: None, {at: row["status"] for at, row in found.items()})
        assert result.exit_code == any(one != "ok" for one in status.values()), result.output
        latest = len(self.released)
        number_before = self.released[latest].numbers if latest else {}
        assert releases()[-1] == latest + (now != figures_before)
        parts = tuple(delivery for at, delivery in self.delivered.items() if at[0] == TOTALS)
        is_aggregate_let_through = any(known.is_accepted for at, known in self.known.items() if at[0] == TOTALS)
        for at in sorted({*self.known, *self.delivered, *found}):
            known, origin = self.known.get(at, Known()), self.origin(at)
            limit = min(filter(None, [option, known.limit]), default=None)
            case, allowed = self.expected(at, limit, status)
            assert status[at] in allowed, (at, case, result.output)
            self.checked[case] += 1
            new, old = parts if at == TOTAL else self.delivered.get(at), figures_before.get(origin, [])
            if limit and case != "accepted" and not (at[0] == TOTALS and is_aggregate_let_through):
                assert max(revision(old, now.get(at, []), column) for column in COLUMNS) <= limit * 1.001, at
            if status[at] == "ok":
                after[at] = Known(new, known.release if now[at] == figures_before.get(at) else latest + 1, "ok", new)
                self.withdrawn.get(at, set()).discard(new)
            elif status[at] or case == "unreadable":
                assert now.get(at) == figures_before.get(at)
                after[at] = known._replace(status=status[at])
                if case != "unreadable":
                    after[at] = after[at]._replace(judged=new, is_accepted=False, is_mixed_up=case == "mix-up")
                if limit and status[at] == "held" and "would move" in found[at]["error"]:
                    after[at] = after[at]._replace(limit=limit)
                    self.checked["limit on benchmarked" if "benchmarked" in found[at]["error"] else "limit on sa"] += 1
                    self.checked["limit without the option"] += not option
            if at in now:
                seed = "total" if at == TOTAL else after[at].standing.seed
                is_free = number[at] not in self.seeds or seed in self.seeds[number[at]]
                assert number[at] == number_before[origin] if origin in number_before else is_free, at
                self.seeds[number[at]].add(seed)
        files = snapshot()
        for name in self.unreadable:
            if b'"failed"' not in files_before[f"{name}.json"][0]:  # a record that was marked gets the new reason
                assert all(files[f"{name}.{suffix}"] == files_before[f"{name}.{suffix}"] for suffix in ("out", "json"))
        self.known = after
        self.check_files()

    def check_files(self):
        """The files have the figures of the standing deliveries, agree with each other, and say what is stale."""
        now, found, number, latest = figures(), summary(), numbers(), releases()[-1]
        assert set(now) == set(number) == {at for at, known in self.known.items() if known.standing}
        assert len(set(number.values())) == len(number)
        assert sorted(Path("out").glob("*.pages/*")) == sorted(Path("out", found[at]["page"]) for at in now)
        marks = {name: path.read_text() for name in FILES if (path := Path(f"out/{name}.stale")).exists()}
        assert set(marks) == {name for (name, _), known in self.known.items() if known.status in ("held", "failed")}
        for (name, title), table in now.items():
            known, row = self.known[name, title], found[name, title]
            parts = known.standing if (name, title) == TOTAL else [known.standing]
            assert_allclose(values(table, "original"), sum(series(one).values for one in parts), rtol=1e-11)
            for column in COLUMNS:
                assert cells(rows(f"out/{name}.{column}.csv"), title) == cells(table, column)
            page = html.unescape(Path("out", row["page"]).read_text(encoding="utf-8"))
            assert f"Release {known.release} of " in page and f"from the input {name}.csv" in page
            assert ("This page is stale" in page) == (f"\n{title}: " in marks.get(name, ""))
            if known.status != "ok":
                reason = row["error"].removeprefix("held: ")
                assert reason and reason in marks[name] and reason in page and f">{known.status.title()}<" in page
                assert "Nothing here needs a look" not in page
        if TOTALS not in marks and self.office.approach != "DIRECT":
            parts = [values(table, "benchmarked") for at, table in now.items() if at[0] == TOTALS and at != TOTAL]
            assert_allclose(sum(parts), values(now[TOTAL], "benchmarked"), rtol=1e-10)
        if latest not in self.released:
            self.released[latest] = Release(snapshot(), dict(self.known), number, HISTORY.read_bytes())
            (name, title), column = sorted(now)[latest % len(now)], COLUMNS[latest % 2]
            assert tsadj("history", "out", f"{name}.csv:{title}", "--column", column, "-o", "all.csv").exit_code == 0
            lines = [line.split(",") for line in Path("all.csv").read_text().splitlines() if line[0].isdigit()]
            assert {line[0]: line[-1] for line in lines if line[-1]} == cells(now[name, title], column)


TestNights = Nights.TestCase
# Shrinking a failure would take minutes.
TestNights.settings = settings(max_examples=8, stateful_step_count=12, phases=[Phase.generate])


@pytest.fixture
def nights():
    yield (machine := Nights())
    machine.teardown()


def test_every_check_is_reached(nights):
    """A few random sequences may miss a rule, so this one is written out."""
    nights.first_night("DIRECT")
    for pick in range(9):  # each file of one output, alone
        nights.damage_and_night([], "deleted", pick, 99)
    nights.night([("shorten", 0), ("shift", 1), ("mistype", 1)], limit=5)
    nights.night([("cut_last_row", 0), ("garble", 1)])
    nights.dry_run_and_night([("next_quarter", 0)])
    nights.damage_and_night([], "cut", 0, 1)
    nights.prune(1)
    nights.accept_and_night(1)
    nights.night([("mend", 0), ("move", 0)])
    nights.restore(0)
    nights.damage_and_night([], "older", 0, 1)
    nights.restore(2)  # to a later release
    nights.edit_model_and_night(1)
    nights.restore(4)
    nights.night([("next_quarter", 0), ("drop", 1)])
    nights.restore(4)
    nights.prune(1)
    nights.night(policy="parameters")
    nights.accept_and_night()
    nights.night([("shift", 0), ("rebenchmark", 1)], limit=0.001)
    nights.damage_and_night([], "deleted", 0, 1)
    for how in ("empty", "cut", "overwritten", "older"):
        nights.spoil_history([("next_quarter", 0)], how, -1)
    cases = {"unreadable", "moved", "left", "gone", "accepted", "withdrawn", "mix-up", "shorter", "edited model"}
    assert {*cases, "limit on sa", "limit on benchmarked", "limit without the option"} <= set(+nights.checked)


@pytest.mark.parametrize("approach", APPROACHES)
def test_an_aggregate_is_held_when_only_benchmarked_moves(nights, approach):
    nights.first_night(approach)
    nights.night([("rebenchmark", 2)], limit=0.001)
    nights.night()
    assert nights.checked["limit on benchmarked"] and nights.known[TOTAL].status != "ok"
    nights.accept_and_night()
    nights.restore(0)
    nights.damage_and_night([("swap", 2)], "deleted", 0, 1)


def test_a_new_title_in_a_mix_up_waits_to_be_accepted(nights):
    nights.first_night("DIRECT")
    nights.night([("shift", 1)])
    nights.accept_and_night(0)
    nights.night([("next_quarter", 0)])
    assert nights.held() == [("b", "s5")]


def test_a_move_after_a_restore_takes_one_night(nights):
    nights.first_night("DIRECT")
    nights.night([("rebenchmark", 0)])
    nights.restore(0)
    nights.night([("rebenchmark", 0), ("move", 0)])
    assert not nights.held()


def test_an_empty_stale_mark_is_removed(nights):
    nights.first_night("DIRECT")
    write("out/a.stale", "")
    nights.night()
    assert not Path("out/a.stale").exists()
