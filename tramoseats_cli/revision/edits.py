"""An edit of a spec reopens the stored choices that it bears on, and no others."""

from __future__ import annotations

from enum import StrEnum
from typing import Any, NamedTuple

from ..journal import Journal
from ..regressors.user import fixed_coefficients
from ..regressors.variable import Kind
from ..spec import Spec
from ..spec.catalogue import GROUP_OF, GROUPS, aliases
from ..spec.tramo import ORDER_PARAMETERS
from ..spec.writer import literal
from ..tramo.regarima import fit_regarima
from ..tramo.result import RegArima
from .definition import Definition
from .stored_model import (
    COEFFICIENT_PARAMETERS,
    StoredModel,
    fix_coefficients,
    fix_model,
    stored_model_in,
)
from .trials import Trials


class Choice(StrEnum):
    TRANSFORMATION = "the transformation"
    ORDERS = "the orders"
    MEAN = "the mean"
    COEFFICIENTS = "the ARMA coefficients"
    TRADING_DAYS = "the trading days"
    EASTER = "Easter"
    OUTLIERS = "the outliers"


MOVING_HOLIDAYS = frozenset({"MOVHOL", "MOVBEFORE", "MOVAFTER"})
EASTER = frozenset({"IEAST", "IDUR"})
SETTLED_BY = {
    Choice.TRANSFORMATION: {*aliases(GROUPS["transformation"])},
    Choice.ORDERS: {*ORDER_PARAMETERS, "MODEL", *aliases(GROUPS["identification"])},
    Choice.MEAN: {"IMEAN"},
    Choice.COEFFICIENTS: {*COEFFICIENT_PARAMETERS, "INIT", "INCON", "IFILT"},
    Choice.TRADING_DAYS: {*aliases(GROUPS["calendar"])} - EASTER - MOVING_HOLIDAYS,
    Choice.EASTER: {*EASTER},
    Choice.OUTLIERS: {*aliases(GROUPS["outliers"])} - {"SOFORM"},
}
# These give the model other variables, or another sample, and leave its choices as they are.
FURTHER_BEARING = frozenset(
    {*MOVING_HOLIDAYS, "OUTLIERS", "NOOUTLIERS", "SOFORM", "RAMPS", "BETA", "FIRSTOBS", "LASTOBS", "NBACK", "$REG"}
)
# Every choice was made on a sample, so another start, or another model span, reopens them all.
REOPENING_ALL = frozenset({"FIRSTOBS", "ESTFIRST", "ESTLAST"})
BEARING = FURTHER_BEARING.union(REOPENING_ALL, *SETTLED_BY.values())
KINDS_OF = {
    Choice.MEAN: (Kind.MEAN,),
    Choice.TRADING_DAYS: (Kind.TRADING_DAYS, Kind.USER_DAYS, Kind.LEAP_YEAR, Kind.PRIOR),
    Choice.EASTER: (Kind.EASTER,),
    Choice.OUTLIERS: (Kind.OUTLIER,),
}


class Edit(NamedTuple):
    """What has changed in a spec since a model was stored under it."""

    before: Spec | None  # without its regressors; None if it is not known
    names: frozenset[str] = frozenset()  # of the parameters that bear on the model, and "$REG"
    reopened: frozenset[Choice] = frozenset()
    redefines_regressors: bool = False  # and does not just add some
    details: tuple[str, ...] = ()  # each parameter that was written otherwise, in words

    @property
    def is_total(self) -> bool:
        return self.before is None or bool(self.names & REOPENING_ALL)

    def __str__(self) -> str:
        return "the spec was edited" + (f" ({', '.join(self.details)})" if self.details else "")


def edit_between(old: Definition | None, spec: Spec) -> Edit:
    before = old and old.spec_without_regressors()
    if old is None or before is None:
        return Edit(None)
    names = {name for name in BEARING - {"$REG"} if _value(before, name) != _value(spec, name)}
    reopened = {choice for choice, parameters in SETTLED_BY.items() if names & parameters}
    if Choice.ORDERS in reopened or (spec.uses_seats and not before.uses_seats and _allows_second_seasonal(before)):
        reopened |= {Choice.ORDERS, Choice.MEAN, Choice.COEFFICIENTS}
    if Choice.TRANSFORMATION in reopened and spec.calendar.adjustment == "AUTO":  # only logs have the adjustment
        reopened.add(Choice.TRADING_DAYS)
    blocks = Definition.of(spec).regressors
    if blocks != old.regressors:
        names.add("$REG")
    if _of_trading_days(blocks) != _of_trading_days(old.regressors):
        reopened.add(Choice.TRADING_DAYS)
    redefines_regressors = blocks[: len(old.regressors)] != old.regressors
    details = _details(before, spec) + ("another $REG",) * ("$REG" in names)
    return Edit(before, frozenset(names), frozenset(reopened), redefines_regressors, details)


def _details(old: Spec, new: Spec) -> tuple[str, ...]:
    before, now, details = dict(Definition.of(old).parameters), dict(Definition.of(new).parameters), []
    for name in sorted((before.keys() | now.keys()) - {"IREG"}):
        if name not in now:
            details.append(f"{name}={_shown(old, name)} taken out")
        elif name not in before:
            details.append(f"{name}={_shown(new, name)} added")
        elif _shown(old, name) != _shown(new, name):
            details.append(f"{name} from {_shown(old, name)} to {_shown(new, name)}")
        elif before[name] != now[name]:
            details.append(f"{name}={_shown(new, name)} defined otherwise")
    return tuple(details)


def _shown(spec: Spec, name: str) -> str:
    """A calendar is stored with its whole definition, of which its name is enough."""
    if name == "CALENDAR" and spec.calendar.definitions:
        return literal(spec.calendar.definitions[0].name)
    return literal(dict(spec.written)[name])


def with_given_orders(edit: Edit | None, trials: Trials, stored: StoredModel) -> Edit | None:
    """MODEL holds even if the spec is unchanged, as when the stored model was edited or came from elsewhere."""
    if not trials.spec.arima.model or stored.orders == trials.starting_orders:
        return edit
    edit = edit or Edit(trials.spec, details=(f"MODEL={literal(trials.spec.arima.model)} overrules the stored model",))
    return edit._replace(reopened=edit.reopened | {Choice.ORDERS, Choice.MEAN, Choice.COEFFICIENTS})


def guess_definition(digest: str, spec: Spec) -> Definition | None:
    """Find the definition behind a digest that the history lacks, by leaving things out of the present spec."""
    parameters, regressors = Definition.of(spec)
    guesses = [Definition([item for item in parameters if item != added], regressors) for added in parameters]
    guesses.append(Definition([item for item in parameters if item[0] in {*BEARING, "RSA", "IREG"}], regressors))
    guesses += [Definition(parameters, regressors[:count]) for count in range(len(regressors))]
    return next((guess for guess in guesses if guess.digest == digest), None)


def revise(trials: Trials, stored: StoredModel, edit: Edit, keeps_coefficients: bool) -> StoredModel:
    """Make the reopened choices anew, on the data that the stored model has seen.

    The policy then takes the new data as on any night. Only reopened outliers are searched in all the data.
    """
    sample, spec = trials.sample, trials.spec
    last = len(sample) - 1
    if Choice.OUTLIERS in edit.reopened:
        stored = stored.model_copy(update={"outliers": ()})
    else:
        last = min(sample.position(stored.estimated_through), last)
    open_spec = trials.up_to(_with_open_choices(trials, stored, edit, last), last)
    regarima = fit_regarima(trials.series, open_spec, Journal())
    revised = stored_model_in(regarima, open_spec, stored)
    has_same_form = (revised.log, revised.orders) == (stored.log, stored.orders)
    if keeps_coefficients and has_same_form and Choice.COEFFICIENTS not in edit.reopened:
        kept = stored.model_copy(update={"regression": _kept_coefficients(regarima, stored, edit)})
        fixed = fix_coefficients(fix_model(spec, revised, sample.start), kept)
        revised = stored_model_in(fit_regarima(trials.series, trials.up_to(fixed, last), Journal()), fixed, revised)
    if revised.estimated_through != stored.estimated_through:
        return revised
    # The policy needs the earlier data, to tell which values were revised tonight.
    return revised.model_copy(update={"latest": stored.latest, "data_checksum": stored.data_checksum})


def _with_open_choices(trials: Trials, stored: StoredModel, edit: Edit, last: int) -> Spec:
    asked = trials.spec.expanded
    reopened = {name: asked.get(name) for choice in edit.reopened for name in SETTLED_BY[choice]}
    if stored.outliers:  # they are fixed as given ones, and must not sway the differences
        reopened["DIFREG"] = None
    regressors = trials.spec.regressors if Choice.TRADING_DAYS in edit.reopened else None
    return trials.fixed(stored, last).replace(regressors, **reopened)


def _kept_coefficients(regarima: RegArima, stored: StoredModel, edit: Edit) -> dict[str, float]:
    """Return the stored coefficients of the variables that the edit has not redefined."""
    assert edit.before is not None
    changed = {kind for choice in edit.reopened for kind in KINDS_OF.get(choice, ())}
    if edit.names & MOVING_HOLIDAYS:
        changed.add(Kind.MOVING_HOLIDAY)
    if edit.redefines_regressors:
        changed.add(Kind.USER)
    given = fixed_coefficients(stored.frequency, edit.before)
    names = [term.variable.name for term in regarima.terms if term.variable.kind not in changed]
    if "SOFORM" in edit.names:
        names = [name for name in names if not name.startswith("SO ")]
    return {name: stored.regression[name] for name in names if name in stored.regression and name not in given}


def _value(spec: Spec, name: str) -> Any:
    group = GROUP_OF[name]
    return getattr(getattr(spec, group), aliases(GROUPS[group])[name])


def _allows_second_seasonal(spec: Spec) -> bool:
    """Whether the search may choose orders that SEATS does not take."""
    return spec.identification.order_search == 4


def _of_trading_days(blocks: list[list[tuple[str, Any]]]) -> list[Any]:
    """Return the `$REG` blocks that count as trading days: holiday counts, and variables with TEST."""
    return [block for block in blocks if ("IUSER", -2) in block or dict(block).get("TEST")]
