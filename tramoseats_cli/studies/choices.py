"""The choices of a run, kept by date, and the specs that hold some or all of them still."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, ValidationInfo, field_validator

from ..adjustment import Adjustment
from ..arima.model import Orders
from ..dates import Period
from ..regressors.variable import Kind
from ..spec import Spec
from ..spec.base import Date, Frozen
from ..spec.regression import OutlierType

# Stored dates are bare, as in 2020-03, whatever the frequency.
TextDate = Annotated[Date, PlainSerializer(lambda date: Period(*date).label())]
WITHOUT_LEAP_YEAR = {2: 1, 7: 6}  # as ITRAD
ORDER_PARAMETERS = ("P", "D", "Q", "BP", "BD", "BQ")
COEFFICIENT_PARAMETERS = ("PHI", "TH", "BPHI", "BTH", "JPR", "JQR", "JPS", "JQS")


class KeptOutlier(Frozen):
    type: OutlierType
    date: TextDate

    def __str__(self) -> str:
        return f"{self.type} {self.date.label()}"


class Choices(Frozen):
    """`outliers` are those that a search found, and not the user's own."""

    frequency: Literal[1, 2, 3, 4, 6, 12]
    identified_through: TextDate  # the last observation when the model was chosen
    estimated_through: TextDate  # and when its coefficients were
    log: bool
    mean: bool
    orders: tuple[int, int, int, int, int, int]
    trading_days: Literal[0, 1, 2, 6, 7]  # as ITRAD
    easter: int = Field(ge=0, le=3)  # as IEAST
    outliers: tuple[KeptOutlier, ...]
    phi: tuple[float, ...]
    theta: tuple[float, ...]
    bphi: tuple[float, ...]
    btheta: tuple[float, ...]
    regression: dict[str, float]

    @field_validator("identified_through", "estimated_through")
    @classmethod
    def _give_frequency(cls, date: Period, info: ValidationInfo) -> Period:
        return date.at_frequency(info.data["frequency"]) if "frequency" in info.data else date

    @field_validator("outliers")
    @classmethod
    def _give_outliers_frequency(cls, outliers: tuple[KeptOutlier, ...], info: ValidationInfo) -> Any:
        return tuple(KeptOutlier(type=one.type, date=cls._give_frequency(one.date, info)) for one in outliers)


def choices_of(adjustment: Adjustment, carried: Choices | None = None) -> Choices:
    """`carried` are the earlier choices that the adjustment's spec held still, if it did."""
    series, regarima, model = adjustment.series, adjustment.regarima, adjustment.regarima.model
    kinds, calendar = {term.variable.kind for term in regarima.terms}, adjustment.spec.calendar
    end = series.date(len(series) - 1)
    trading_days = abs(calendar.trading_days) if Kind.TRADING_DAYS in kinds else 0
    if Kind.LEAP_YEAR not in kinds:
        trading_days = WITHOUT_LEAP_YEAR.get(trading_days, trading_days)
    return Choices(
        frequency=series.frequency,  # type: ignore[arg-type]
        identified_through=carried.identified_through if carried else end,
        estimated_through=end,
        log=regarima.log,
        mean=regarima.mean is not None,
        orders=model.orders,
        trading_days=trading_days,  # type: ignore[arg-type]
        easter=abs(calendar.easter) if Kind.EASTER in kinds else 0,
        outliers=_found_outliers(adjustment, carried.outliers if carried else ()),
        phi=tuple(model.phi),
        theta=tuple(model.theta),
        bphi=tuple(model.bphi),
        btheta=tuple(model.btheta),
        regression={term.variable.name: term.coefficient for term in regarima.terms},
    )


def _found_outliers(adjustment: Adjustment, carried: tuple[KeptOutlier, ...]) -> tuple[KeptOutlier, ...]:
    """By this run's search, or by an earlier one's."""
    found = []
    for term in adjustment.regarima.terms:
        if term.outlier is not None:
            date = adjustment.series.date(term.outlier.position)
            outlier = KeptOutlier(type=term.outlier.kind, date=date)  # type: ignore[arg-type]
            if term.is_found or outlier in carried:
                found.append(outlier)
    return tuple(found)


def hold_model(spec: Spec, choices: Choices, first: Period | None = None, last: Period | None = None) -> Spec:
    """The spec with nothing left to choose.

    The coefficients are estimated; outliers from `first` to `last` are kept.
    """
    kept = [one for one in choices.outliers if (first or one.date) <= one.date <= (last or one.date)]
    changes: dict[str, Any] = {
        "RSA": 0,
        "ITER": None,
        "LAM": 0 if choices.log else 1,
        "IMEAN": int(choices.mean),
        **dict(zip(ORDER_PARAMETERS, choices.orders, strict=True)),
        "INIC": 0,
        "IDIF": 0,
        "IATIP": 0,
        "ITRAD": choices.trading_days,
        "IEAST": choices.easter,
        "OUTLIERS": with_own_outliers(spec, kept, choices.frequency),
    }
    if spec.identification.is_automatic:  # any coefficients given belong to no model
        changes |= dict.fromkeys(COEFFICIENT_PARAMETERS)
        changes["INIT"] = 0
    if choices.trading_days:
        return spec.replace(**changes)
    # Holidays are part of the trading-day variables, and go with them.
    changes["HOLIDAYS"] = "" if spec.calendar.holidays else None
    regressors = [block for block in spec.regressors if block.form != -2]
    return spec.replace(regressors, **changes)


def with_own_outliers(spec: Spec, outliers: list[KeptOutlier], frequency: int) -> list[str] | None:
    """A value for OUTLIERS: the spec's own and then these, each once however its date is written."""
    own = [f"{kind} {_label(date, frequency)}" for kind, date in spec.regression.outliers]
    return list(dict.fromkeys([*own, *map(str, outliers)])) or None


def _label(date: Period, frequency: int) -> str:
    try:
        return date.at_frequency(frequency).label()
    except ValueError:  # the run will refuse it, and say where it was written
        return str(date)


def hold_coefficients(held: Spec, choices: Choices) -> Spec:
    """A spec from `hold_model`, with the coefficients fixed too."""
    return held.replace(
        INIT=2,
        BETA=[f"{name}={value!r}" for name, value in choices.regression.items()] or None,
        PHI=choices.phi or None,
        TH=choices.theta or None,
        BPHI=choices.bphi or None,
        BTH=choices.btheta or None,
    )


def describe_changes(old: Choices, new: Choices) -> list[str]:
    """What differs between two models, the coefficients apart."""
    before, now = _facts(old), _facts(new)
    changes = [f"{name} from {before[name]} to {now[name]}" for name in before if before[name] != now[name]]
    added = [str(outlier) for outlier in new.outliers if outlier not in old.outliers]
    dropped = [str(outlier) for outlier in old.outliers if outlier not in new.outliers]
    for word, names in (("new", added), ("dropped", dropped)):
        if names:
            noun = "outlier" if len(names) == 1 else "outliers"
            changes.append(f"{word} {noun} {', '.join(names)}")
    return changes


def _facts(choices: Choices) -> dict[str, str]:
    return {
        "transformation": "logs" if choices.log else "levels",
        "orders": str(Orders(*choices.orders)),
        "mean": "yes" if choices.mean else "no",
        "trading-day variables": str(choices.trading_days),
        "Easter": "yes" if choices.easter else "no",
    }
