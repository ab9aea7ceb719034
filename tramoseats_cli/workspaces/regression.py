"""A spec's outliers, ramps, interventions and user variables."""

from __future__ import annotations

import re
from datetime import date
from typing import Any, NamedTuple

from ..errors import InputError, quote
from .draft import ONE_DAY, Draft
from .information import Node
from .variables import Variable
from .xml_files import as_day

REGEFF = {"series": 0, "trend": 1, "seasonal": 2, "irregular": 3, "seasonallyadjusted": 4, "calendareffect": 6}
UNDEFINED = 8
USUAL_EFFECTS = {"AO": "irregular", "TC": "irregular", "LS": "trend", "SO": "seasonal", "ramp": "trend"}
LONG_SEQUENCE, SLOW_DECAY = 365, 0.8  # days, and a delta, from which version 2 gives an intervention to the trend
MOST_LAGS = 60
_DAY = r"(\d{4}-\d\d(?:-\d\d)?)"


class Use(NamedTuple):
    """Of a variable in a spec."""

    variable: Variable
    effect: int
    lag: int = 0

    @property
    def name(self) -> str:
        return self.variable.series.title + (f" lag {self.lag}" if self.lag else "")


def regression_variables(draft: Draft, regression: Node) -> None:
    """Version 2 lists them, and keeps their fixed coefficients apart. In version 3 each is a subset with its own."""
    regression.ignore("coefficients")
    fixed = regression["fixedcoefficients"]
    for word in regression.words("outliers"):
        kind, day = _parts(rf"([A-Z]{{2}})\.{_DAY}(?:\.\w+)?", word, "outlier")
        start = as_day(day, "an outlier's date")
        _outlier(draft, kind, start, fixed_value(fixed, f"{kind} ({start})"))
    for word in regression.words("ramps"):
        start, end = (as_day(day, "a ramp's date") for day in _parts(rf"rp\.{_DAY}\.{_DAY}", word, "ramp"))
        _ramp(draft, start - ONE_DAY, end + ONE_DAY, fixed_value(fixed, f"rp${start}${end}"))
    for node in regression.numbered("outlier"):
        kind = node.text("type").upper()
        _outlier(draft, kind, as_day(node.text("pos"), f"{node.path}pos"), own_coefficient(node))
        _check_effect(draft, node, kind)
        if (rate := node.number("rate", 0.7)) != draft.parameters.get("DELTATC", 0.7) and kind == "TC":
            draft.approximate(f"{node.path}rate is {rate:g}, but all transitory changes decay at DELTATC")
        node.ignore("name", "period", "zeroended")
    for node in regression.numbered("ramp"):
        start, end = (as_day(node.text(key), node.path + key) for key in ("start", "end"))
        _ramp(draft, start, end, own_coefficient(node))
        _check_effect(draft, node, "ramp")
        node.ignore("name")
    for node in regression.numbered("intervention"):
        _intervention(draft, node, fixed)
    for node in regression.numbered("user"):
        _user_variable(draft, node, fixed)


def fixed_value(fixed: Node, key: str) -> float | None:
    return fixed.number(key, 0) if key in fixed else None


def own_coefficient(node: Node, key: str = "coef") -> float | None:
    return next((one.value for one in node.coefficients(key) if one.is_fixed), None)


def find_variable(draft: Draft, name: str) -> Variable | None:
    """None where version 2 goes on without it."""
    variable = draft.workspace.variables.find(name)
    if variable and variable.series.frequency == draft.series.frequency:
        return variable
    fault = f"its variable {quote(name, 200)} {'has another frequency' if variable else 'is not in the workspace'}"
    if draft.version == 3:
        raise InputError(fault)
    draft.approximate(f"{fault}, and is left out")
    return None


def add_columns(draft: Draft, uses: list[Use], test: str | None = None) -> None:
    """One `$REG` for variables of one file, component and lag.

    Outside its data a variable is 0, as in JDemetra+. But one that is kept up today must not run out unnoticed.
    """
    first = uses[0]
    data = first.variable.series
    is_kept_up = data.date(len(data) - 1 + first.lag) >= draft.sample.date(len(draft.sample) - 1)
    parameters = {"COLUMNS": [use.variable.series.title for use in uses], **_component(first.effect)}
    draft.regressors.append(
        (parameters | {"LAG": first.lag or None, "TEST": test, "PAD": 2 if is_kept_up else 1}, first.variable.file)
    )
    draft.files.add(first.variable.file)


def _parts(pattern: str, word: str, what: str) -> tuple[str, ...]:
    found = re.fullmatch(pattern, word)
    if found is None:
        raise InputError(f"its {what} {quote(word)} cannot be read")
    return found.groups()


def _outlier(draft: Draft, kind: str, day: date, coefficient: float | None) -> None:
    if kind not in USUAL_EFFECTS:
        raise InputError(f"its outlier of {day} has the type {quote(kind)}, which is not known")
    name = f"{kind} {draft.period(day).label()}"
    if name not in draft.parameters.get("OUTLIERS", ()):
        draft.add("OUTLIERS", name)
        draft.fix(name, coefficient)
    if kind == "TC" and name.partition(" ")[2] < max(draft.sample.label(0), draft.parameters.get("ESTFIRST", "")):
        draft.approximate(f"{name} lies before the span, and is left out with its tail")
    if kind == "SO" and draft.version == 3:
        draft.set("SOFORM", 3)


def _ramp(draft: Draft, start: date, end: date, coefficient: float | None) -> None:
    name = f"{draft.period(start).label()} {draft.period(end).label()}"
    draft.add("RAMPS", name)
    draft.fix(f"Ramp {name}", coefficient)


def _stated_effect(node: Node) -> str | None:
    attributes = [node.words(key) for key in node.numbered_keys("attribute")]
    stated = [words[-1] for words in attributes if words[:1] == ["regeffect"]] or node.words("effect")
    return stated[0].lower() if stated else None


def _check_effect(draft: Draft, node: Node, kind: str) -> None:
    if (effect := _stated_effect(node)) not in (None, USUAL_EFFECTS[kind]):
        draft.approximate(
            f"{node.path[:-1]} is given to the component {effect}; here it goes to the {USUAL_EFFECTS[kind]}"
        )


def _regeff(effect: str | None) -> int:
    if effect not in (*REGEFF, None, "undefined"):
        raise InputError(f"the component {quote(effect)} is not known")
    return REGEFF.get(effect or "", UNDEFINED)


def _component(effect: int) -> dict[str, Any]:
    """JDemetra+ centres no variable."""
    return {"REGEFF": effect, "CENTRE": 0 if effect in (REGEFF["seasonal"], REGEFF["calendareffect"]) else None}


def _intervention(draft: Draft, node: Node, fixed: Node) -> None:
    written = [_parts(rf"{_DAY}\.{_DAY}", word, "sequence") for word in node.words("sequences")]
    sequences = [(as_day(start, "a sequence"), as_day(end, "a sequence")) for start, end in written]
    delta, deltas = node.number("delta", 0), node.number("deltas", 0)
    effect = _stated_effect(node) or (_effect_in_version_2(sequences, delta, deltas) if draft.version == 2 else None)
    runs = [
        (draft.period(start), draft.period(end).ordinal() - draft.period(start).ordinal() + 1)
        for start, end in sequences
    ]
    if not runs:
        draft.notes.append(f"{node.path[:-1]} has no sequence, and is left out")
        node.ignore(*node)
        return
    parameters = {"IUSER": 0, "ISEQ": len(runs), "DELTA": delta or None, "DELTAS": deltas or None}
    data = " ".join(f"{start.label()} {length}" for start, length in runs)
    draft.regressors.append((parameters | _component(_regeff(effect)), data))
    coefficient = own_coefficient(node) if draft.version == 3 else fixed_value(fixed, node.text("name"))
    draft.fix(f"Reg {len(draft.regressors)}", coefficient)  # the interventions come first
    node.ignore("name")


def _effect_in_version_2(sequences: list[tuple[date, date]], delta: float, deltas: float) -> str | None:
    is_long = any((end - start).days + 1 >= LONG_SEQUENCE for start, end in sequences)
    if deltas > 0:
        return None if delta > 0 or is_long else "seasonal"
    return "trend" if is_long or delta > SLOW_DECAY else "irregular"


def _user_variable(draft: Draft, node: Node, fixed: Node) -> None:
    name, effect = node.text("id") or node.text("name"), _regeff(_stated_effect(node))
    first = node.integer("firstlag", node.integer("lag", 0))
    last = node.integer("lastlag", first)
    if max(abs(first), abs(last)) > MOST_LAGS:
        raise InputError(f"its variable {quote(name, 200)} has a lag beyond {MOST_LAGS}")
    coefficient = own_coefficient(node) if draft.version == 3 else fixed_value(fixed, name.replace(".", "@"))
    node.ignore("name")
    if variable := find_variable(draft, name):
        for lag in range(min(first, last), max(first, last) + 1):
            add_columns(draft, [use := Use(variable, effect, lag)])
            draft.fix(use.name, coefficient)
