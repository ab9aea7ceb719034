"""The transitions of a series' state, as the table in docs/development.md has them."""

from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tramoseats_cli.batch.state import (
    Accepted,
    Cause,
    Computed,
    Failed,
    FirstRelease,
    Held,
    Hold,
    InputFailed,
    Kept,
    MixUp,
    ModelEdited,
    NotDelivered,
    OutputsDeleted,
    Restored,
    SeriesState,
    Unchanged,
    VintageInfo,
    Withdrawal,
    transition,
)
from tramoseats_cli.monitoring.findings import Findings

NEW = SeriesState(output="a", title="x")
VINTAGE = VintageInfo(
    id=1, version="1", checksum=0, release=FirstRelease(number=1, date="2020-01-01", source="a.csv", vintage=1)
)
COMPUTED = Computed(1, VINTAGE, None, Findings(grade="Good"), (), run=1)
EVENTS = {
    "computed": COMPUTED,
    "unchanged": Unchanged((), run=2),
    "failed": Failed("no model"),
    "unreadable": InputFailed("no file"),
    "held": Held(Hold(cause=Cause.LOSS, reason="shorter", delivery="d1")),
    "moved_far": Held(Hold(cause=Cause.REVISION, reason="by 9%", delivery="d2", limit=5)),
    "mixed_up": Held(Hold(cause=Cause.MIX_UP, reason="y's data", delivery="d3", mix_up=MixUp(reason="y's data"))),
    "dropped": NotDelivered(run=2),
    "unread": NotDelivered(run=2, read_error="line 5"),
    "input_gone": NotDelivered(run=2, is_input_gone=True),
    "moved": NotDelivered(run=2, new_input="b.csv"),
    "input_renamed": NotDelivered(run=2, new_input="b.csv", is_input_gone=True),
    "deleted": OutputsDeleted(),
    "edited": ModelEdited(None),
    "accepted": Accepted(),
    "kept": Kept(),
    "restored": Restored(transition(NEW, COMPUTED), (Withdrawal(data="later", delivery="later", policy="guarded"),)),
    "taken_back": Restored(None, (Withdrawal(data="later", delivery="later", policy="guarded"),)),
}


def after(names, state=NEW):
    return reduce(transition, [EVENTS[name] for name in names], state)


@pytest.mark.parametrize(
    ("events", "status", "has_figures", "is_live", "cause"),
    [
        ("computed", "published", True, True, None),
        ("failed", "failed", False, False, None),
        ("held", "held", False, False, "loss"),
        ("held dropped", "removed", False, False, None),
        ("computed failed", "failed", True, True, None),
        ("computed failed unchanged", "published", True, True, None),
        ("computed held", "held", True, True, "loss"),
        ("computed held unchanged", "published", True, True, None),
        ("computed held accepted", "held", True, True, "loss"),
        ("computed held accepted computed", "published", True, True, None),
        ("computed kept", "published", True, True, None),
        ("computed held kept", "held", True, True, "loss"),
        ("computed held failed", "failed", True, True, "loss"),
        ("computed held unreadable", "failed", True, True, "loss"),
        ("computed held restored", "published", True, True, "loss"),
        ("computed dropped", "missing", True, True, "gone"),
        ("computed dropped dropped", "missing", True, True, "gone"),
        ("computed dropped unchanged", "published", True, True, None),
        ("computed dropped accepted dropped", "removed", False, False, None),
        ("computed dropped accepted unreadable dropped", "removed", False, False, None),
        ("computed held accepted dropped", "missing", True, True, "gone"),
        ("computed unread", "failed", True, True, None),
        ("computed dropped unread", "missing", True, True, "gone"),
        ("computed moved", "moved", False, False, None),
        ("computed moved dropped", "moved", False, False, None),
        ("computed input_gone", "missing", True, True, "gone"),
        ("computed input_gone accepted input_gone", "removed", True, False, None),
        ("computed input_gone accepted input_gone unchanged", "published", True, True, None),
        ("computed input_gone deleted", "removed", False, False, None),
        ("computed input_renamed", "moved", True, False, None),
        ("computed input_renamed held", "held", True, False, "loss"),
        ("computed input_renamed held input_gone", "moved", True, False, None),
        ("computed taken_back", "removed", False, False, None),
        ("computed taken_back restored", "published", True, True, None),
    ],
)
def test_the_table_of_transitions(events, status, has_figures, is_live, cause):
    state = after(events.split())
    assert (state.status, state.vintage is not None, state.is_live) == (status, has_figures, is_live)
    assert (state.hold and state.hold.cause) == cause


@pytest.mark.parametrize(
    ("events", "is_accepted"),
    [
        ("held accepted", True),
        ("held accepted failed", True),
        ("held accepted moved_far", False),
        ("held accepted restored", False),
    ],
)
def test_an_acceptance_waits_through_a_failure_but_covers_nothing_else(events, is_accepted):
    assert after(["computed", *events.split()]).accepts("d1") == is_accepted


SEQUENCES = st.lists(st.sampled_from(sorted(EVENTS)), max_size=8)
INTERLUDES = ["failed", "unreadable", "held", "dropped", "unread", "input_gone", "edited", "restored"]


@given(st.lists(st.sampled_from(INTERLUDES), max_size=8))
def test_a_hold_remembers_its_limit_and_its_mix_up_until_the_series_is_published(events):
    hold = after(["computed", "moved_far", "mixed_up", *events]).hold
    assert (hold.limit, hold.mix_up.reason) == (5, "y's data")


@given(SEQUENCES, st.sampled_from(sorted(EVENTS)))
def test_an_event_that_comes_twice_changes_nothing_more(events, last):
    once = after([*events, last])
    assert after([last], once) == once


@given(SEQUENCES)
def test_a_state_is_stored_whole(events):
    state = after(events)
    assert SeriesState.model_validate_json(state.to_json()) == state
