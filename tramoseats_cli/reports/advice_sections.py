"""Advice in words: a line for the terminal, and the report's section."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..spec.writer import literal
from ..studies.advice import Advice, SaChange, Suggestion
from .document import Block, Facts, Heading, Table, Text

ANY_SPEC_FILE = "the series' spec file"
_MODEL_NUMBER = re.compile(r" \(model [0-9]+\)$")  # which ITER=1 adds to a title


def line_to_paste(title: str, changes: str) -> str:
    """Make a whole namelist, which changes one series alone. A block names a series without the number of a model."""
    return f"$INPUT SERIES={literal(_MODEL_NUMBER.sub('', title))} {changes} $"


def how_to_apply(title: str, changes: str, spec_file: str) -> str:
    return f"Add to {spec_file or ANY_SPEC_FILE}: {line_to_paste(title, changes)}"


def advice_in_words(advice: Advice) -> str:
    """The best suggestion, or else that there is none. Empty for a series that needs no advice.

    For example: "Use six day contrasts: Good, and the SA series moves by 0.21% on average, 0.80% at most".
    """
    if not advice.suggestions:
        return _nothing_helped(advice) if advice.is_needed else ""
    best = advice.suggestions[0]
    moves = f", and the SA series moves by {_mean_and_largest(best.sa_change)}" if best.sa_change else ""
    return f"{_sentence(best.remedy)}: {best.grade}{moves}"


def advice_section(advice: Advice, title: str) -> Iterator[Block]:
    """Nothing for a series that needs no advice."""
    if not advice.is_needed:
        return
    yield Heading("ADVICE")
    if not advice.suggestions:
        yield Text(f"{_nothing_helped(advice)}.")
    for number, suggestion in enumerate(advice.suggestions, 1):
        yield Facts(_facts(number, suggestion))
        # A table's lines are never broken, which would spoil a quoted name.
        heading = f"To apply it, add this line at the end of {advice.spec_file or ANY_SPEC_FILE}"
        yield Table((heading,), [(line_to_paste(title, suggestion.changes),)], left=1)
        yield Text("")
    if advice.suggestions:
        yield Text("Nothing was applied. These were run, in this order:")
    if advice.tried:
        yield Facts([(trial.grade, _joined(trial.remedy, trial.note)) for trial in advice.tried])


def _nothing_helped(advice: Advice) -> str:
    if not advice.tried:
        return "No remedy suits this series and its spec"
    count = len(advice.tried)
    return "The one remedy tried did not help" if count == 1 else f"None of the {count} remedies tried helped"


def _facts(number: int, suggestion: Suggestion) -> list[tuple[str, str]]:
    rows = [
        (f"Remedy {number}", _sentence(suggestion.remedy)),
        ("New grade", _joined(suggestion.grade, "; ".join(suggestion.reasons))),
        ("New model", suggestion.model),
        ("BIC", _bic(suggestion)),
    ]
    if moved := suggestion.sa_change:
        sizes = f"{_mean_and_largest(moved)} ({moved.largest_at})"
        rows.append(("SA series", f"moves by {sizes}, and {moved.latest:+z.2f}% at the last date"))
    return rows


def _mean_and_largest(moved: SaChange) -> str:
    return f"{moved.mean:.2f}% on average, {moved.largest:.2f}% at most"


def _bic(suggestion: Suggestion) -> str:
    if suggestion.bic_change is None:
        return f"not comparable: {suggestion.bic_note}"
    return f"changes by {suggestion.bic_change:+z.4f} (lower is better) {suggestion.bic_note}".rstrip()


def _joined(head: str, rest: str) -> str:
    return f"{head}: {rest}" if rest else head


def _sentence(words: str) -> str:
    return words[0].upper() + words[1:]
