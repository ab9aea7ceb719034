"""The whole spec of a run, built from parameters under their namelist names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any

from ..dates import Period
from ..errors import SpecError, kind_of
from .base import Frozen, as_upper
from .calendar import Calendar
from .catalogue import (
    GROUP_OF,
    GROUPS,
    INPUT_PARAMETERS,
    NOT_IMPLEMENTED,
    PRESETS,
    WITHOUT_EFFECT,
    aliases,
    unknown_name,
)
from .decomposition import X11, Method, Output, Seats, Structural
from .nights import Nights
from .reading import Reading
from .regression import Bar, DatedOutlier, FixedEffect, Ramp, Regression, UserVariables
from .totals import Benchmarking
from .tramo import Arima, Forecasting, Identification, OutlierSearch, Sample, Transformation, orders_in


class Spec(Frozen):
    """What to do with a series, under the names and defaults of the `$INPUT` namelist. It is frozen.

    `Spec()` is the original programs' default, with nothing automatic: the airline model with a mean, in levels.
    `Spec(RSA=4)` chooses the transformation, the calendar effects, the model and the outliers.

    Args:
        regressors: The `$REG` namelists, each a dict of its parameters with its data under `columns`. A column runs
            from the first observation to the last forecast.
        **parameters: Those that `tsadj parameters` lists, in either case. An array is a list, and None is the default.

    Raises:
        TsadjError: If a parameter is unknown, out of range or in conflict with another.

    >>> Spec(RSA=4, HOLIDAYS="IT")
    Spec(RSA=4, HOLIDAYS='IT')
    >>> Spec(LAM=0, INIT=2, TH=[-0.4], BTH=[-0.6])
    Spec(LAM=0, INIT=2, TH=(-0.4,), BTH=(-0.6,))
    >>> strike = [float(t == 30) for t in range(144 + 24)]
    >>> Spec([dict(IUSER=1, REGEFF=3, columns=[strike])], RSA=3)
    Spec(<1 $REG>, RSA=3)
    """

    sample: Sample
    transformation: Transformation
    arima: Arima
    identification: Identification
    outliers: OutlierSearch
    calendar: Calendar
    regression: Regression
    forecasting: Forecasting
    method: Method
    seats: Seats
    x11: X11
    structural: Structural
    benchmarking: Benchmarking
    output: Output
    nights: Nights
    reading: Reading
    regressors: tuple[UserVariables, ...]
    written: tuple[tuple[str, Any], ...]  # the parameters as given, before RSA is expanded

    def __init__(self, regressors: Iterable[UserVariables | dict[str, Any]] = (), **parameters: Any) -> None:
        blocks = _blocks(regressors)
        if "written" in parameters:  # as `model_validate` passes a dump
            parameters = _dumped_parameters(parameters, blocks)
        written = {name.upper(): _immutable(value) for name, value in parameters.items() if value is not None}
        grouped: dict[str, dict[str, Any]] = {name: {} for name in GROUPS}
        for name, value in _expand(written, blocks).items():
            if name in GROUP_OF:
                grouped[GROUP_OF[name]][name] = value
            elif name not in INPUT_PARAMETERS:
                raise SpecError(unknown_name(name), parameter=name)
            elif name in NOT_IMPLEMENTED and value != 0:
                raise SpecError(f"{name}={value}: {NOT_IMPLEMENTED[name]} are not implemented", parameter=name)
        groups: dict[str, Any] = {
            name: GROUPS[name].build(values) if values else _defaults(name) for name, values in grouped.items()
        }
        # The groups are valid, and a schema of the whole would only lengthen every start-up.
        self.__setstate__(
            Spec.model_construct(**groups, regressors=blocks, written=tuple(written.items())).__getstate__()
        )
        self._check_conflicts()

    def __repr__(self) -> str:
        items = [f"{name}={value!r}" for name, value in self.written]
        if self.regressors:
            items.insert(0, f"<{len(self.regressors)} $REG>")
        return f"Spec({', '.join(items)})"

    __str__ = __repr__

    def replace(self, regressors: Iterable[UserVariables] | None = None, **parameters: Any) -> Spec:
        """A copy with some parameters changed.

        Args:
            regressors: In place of all the present ones, if given.
            **parameters: The new values. None takes a parameter back to its default.

        Returns:
            The new spec, checked like any other.

        >>> Spec(RSA=4, VA=3.2).replace(VA=None, OUTLIERS="AO 2020-03")
        Spec(RSA=4, OUTLIERS='AO 2020-03')
        """
        written = dict(self.written) | {name.upper(): value for name, value in parameters.items()}
        if regressors is not None:
            written.pop("IREG", None)
        return Spec(self.regressors if regressors is None else regressors, **written)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Spec:
        """Pydantic's would take a parameter's name in `update` and ignore it."""
        fields = {name: value for name, value in (update or {}).items() if name in Spec.model_fields}
        parameters = {name: value for name, value in (update or {}).items() if name not in fields}
        copy = self.replace(**parameters) if parameters else self
        return super(Spec, copy).model_copy(update=fields, deep=deep)

    @property
    def expanded(self) -> dict[str, Any]:
        """The parameters as written, and those that RSA stands for."""
        return _expand(dict(self.written), self.regressors)

    def barring_given_dates(self) -> Spec:
        """Return the spec with the dates of OUTLIERS added to NOOUTLIERS, so that no other outlier comes there."""
        given = [Bar(None, date, date) for _, date in self.regression.outliers]
        bars = dict.fromkeys([*self.regression.bars, *given])
        return self if len(bars) == len(self.regression.bars) else self.replace(NOOUTLIERS=list(map(str, bars)))

    def is_written(self, name: str) -> bool:
        return any(name == written for written, _ in self.written)

    @property
    def without_effect(self) -> list[str]:
        """The parameters given that steer only the original programs' internals."""
        return [name for name, value in self.written if name in WITHOUT_EFFECT or (name == "IFILT" and value != 4)]

    @property
    def user_days_test(self) -> str | None:
        """The TEST of the `$REG` namelists that have one."""
        return next((block.test for block in self.regressors if block.test), None)

    @property
    def uses_seats(self) -> bool:
        return bool(self.method.enabled) and self.method.name == "SEATS"

    def _check_conflicts(self) -> None:
        if self.sample.titles:
            raise SpecError("SERIES belongs in a spec file; a Spec is already one series' own", parameter="SERIES")
        supplied = sum(block.count for block in self.regressors)
        if supplied != self.regression.count:
            raise SpecError(f"IREG={self.regression.count}, but the $REG namelists supply {supplied}", parameter="IREG")
        for name, order in (("BP", self.arima.bp), ("BQ", self.arima.bq)):
            if order > 1 and self.uses_seats:
                source = "MODEL" if self.arima.model else name
                raise SpecError(f"{name}={order}: SEATS takes seasonal orders up to 1; add SEATS=0", parameter=source)
        if self.sample.first and self.sample.last and self.sample.first.is_after(self.sample.last):
            raise SpecError("FIRSTOBS is after LASTOBS", parameter="FIRSTOBS")
        if (
            self.sample.model_first
            and self.sample.model_last
            and self.sample.model_first.is_after(self.sample.model_last)
        ):
            raise SpecError("ESTFIRST is after ESTLAST", parameter="ESTFIRST")
        if len({block.test for block in self.regressors} - {None}) > 1:
            raise SpecError(
                "the $REG variables with TEST stay or go together, so they need the same TEST", parameter="IREG"
            )
        if self.calendar.holidays and not self.calendar.trading_days:
            raise SpecError("HOLIDAYS changes the trading-day variables, so it needs ITRAD", parameter="HOLIDAYS")
        if any(block.form == -2 for block in self.regressors) and not self.calendar.trading_days:
            raise SpecError("IUSER=-2 changes the trading-day variables, so it needs ITRAD", parameter="IREG")
        if any(block.form == -2 for block in self.regressors) and (
            self.calendar.definitions or self.calendar.stock_day
        ):
            raise SpecError("the holiday counts of IUSER=-2 go with neither CALENDAR nor STOCKDAY", parameter="IREG")
        fixed_types = [kind for block in self.regressors for _, kind in block.outliers]
        if self.method.enabled and "IO" in fixed_types + [outlier.kind for outlier in self.regression.outliers]:
            raise SpecError("an innovational outlier (IO) belongs to no component; add SEATS=0", parameter="SEATS")
        if isinstance(self.outliers.first, int) and self.outliers.first < 0:
            raise SpecError(f"INT1={self.outliers.first}: it must be a position from 1 on, or a date", parameter="INT1")


def _blocks(regressors: Any) -> tuple[UserVariables, ...]:
    if isinstance(regressors, str | Mapping) or not isinstance(regressors, Iterable):
        raise SpecError(
            f"a spec takes its parameters by name, as in Spec(RSA=4); its first argument is a list of regressors, "
            f"not {kind_of(regressors)}"
        )
    return tuple(map(_block, regressors))


def _block(block: Any) -> UserVariables:
    """A dump has the fields' own names, and the defaults too."""
    if isinstance(block, UserVariables):
        return block
    if not isinstance(block, Mapping):
        raise SpecError(f"a regressor is a dict such as dict(IUSER=1, columns=[values]), not {kind_of(block)}")
    fields = UserVariables.model_fields
    parameters = {}
    for name, value in block.items():
        alias = fields[name].alias if name in fields else None
        if alias is None or value != fields[name].default:
            parameters[alias or name] = value
    return UserVariables.build(parameters)


def _dumped_parameters(dump: dict[str, Any], blocks: tuple[UserVariables, ...]) -> dict[str, Any]:
    """The parameters as they were written, and over them any that was edited in the dump or added to it."""
    try:
        parameters = dict(dump["written"])
        dumped = Spec(blocks, **parameters)
        for group, fields in dump.items():
            if group not in GROUPS:
                parameters |= {} if group == "written" else {group: fields}
                continue
            alias_of = {name: alias for alias, name in aliases(GROUPS[group]).items()}
            alias_of["decimal_mark"] = "DECIMAL"  # older dumps have it under `sample`
            before = [getattr(dumped, group).model_dump(mode=mode, by_alias=True) for mode in ("python", "json")]
            for name, value in fields.items():
                alias = alias_of.get(name, name)
                if all(alias not in one or value != one[alias] for one in before):
                    parameters[alias] = value
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise SpecError(f"this is not the dump of a spec ({type(error).__name__}: {error})") from None
    return parameters


def _expand(written: dict[str, Any], blocks: tuple[UserVariables, ...]) -> dict[str, Any]:
    """Write RSA and MODEL out. An automatic search tests the mean, and MODEL does not end that test."""
    preset = as_upper(written.get("RSA", 0))
    expanded = next((items for number, items in PRESETS.items() if preset in (number, str(number))), {}) | written
    if expanded.get("INIC", 0) != 0 or expanded.get("IDIF") == 3:
        expanded.setdefault("IMEAN", -1)
    if orders := orders_in(expanded.get("MODEL")):
        expanded |= orders | {"INIC": 0, "IDIF": 0}
    if blocks:
        expanded.setdefault("IREG", sum(block.count for block in blocks))
    # The original programs write "not set" as a number outside the range.
    unset = {"VA": 0, "HPPER": -1, "HPLAN": -1, "INT2": 0, "HOLIDAYS": "", "FIRSTOBS": "00-0000", "LASTOBS": "00-0000"}
    unset |= dict.fromkeys(("CALENDAR", "ESTFIRST", "ESTLAST", "BENCHMARK", "MODEL"), "")
    return {name: value for name, value in expanded.items() if name not in unset or unset[name] != value}


def _immutable(value: Any) -> Any:
    """As a namelist would give it, so that it survives JSON."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Period | date | DatedOutlier | Ramp | FixedEffect | Bar):
        return str(value)
    value = tuple(value.items()) if isinstance(value, Mapping) else value
    return tuple(map(_immutable, value)) if isinstance(value, list | tuple) else value


@cache
def _defaults(group: str) -> Frozen:
    return GROUPS[group].model_construct()
