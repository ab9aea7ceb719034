"""A model as it is stored between runs, and the specs that keep it fixed."""

from __future__ import annotations

import math
import zlib
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainSerializer, ValidationInfo, field_validator

from ..adjustment import Adjustment
from ..arima.model import Orders
from ..dates import Period
from ..regressors.calendar import LEAP_YEAR_ADJUSTMENT, WORKING_DAYS
from ..regressors.user import fixed_coefficients
from ..regressors.variable import Kind
from ..series import Array
from ..spec import Spec
from ..spec.base import Date, Frozen
from ..spec.regression import OutlierType
from ..spec.tramo import ORDER_PARAMETERS, orders_in
from ..stored import Stored
from ..tramo.result import RegArima

# Stored dates are bare, as in 2020-03, whatever the frequency.
TextDate = Annotated[Date, PlainSerializer(lambda date: Period(*date).label())]
WITH_LEAP_YEAR = {1: 2, 6: 7}  # as ITRAD
NO_TRADING_DAYS = {"CALENDAR": "", "DAYGROUPS": "", "STOCKDAY": 0}
COEFFICIENT_PARAMETERS = ("PHI", "TH", "BPHI", "BTH", "JPR", "JQR", "JPS", "JQS")


class KeptOutlier(Frozen):
    type: OutlierType
    date: TextDate
    provisional: bool = False  # a revision policy's own, until a review confirms it

    def __str__(self) -> str:
        return f"{self.type} {self.date.label()}"


class StoredModel(Frozen):
    """All that a run chose and estimated. `outliers` has those that a search found, and none that the spec lists."""

    frequency: Literal[1, 2, 3, 4, 6, 12]
    identified_through: TextDate  # the last observation when the model was chosen
    estimated_through: TextDate  # and when its coefficients were
    log: bool
    mean: bool
    orders: tuple[int, int, int, int, int, int]
    trading_days: Literal[0, 1, 2, 6, 7]  # as ITRAD
    lone_leap_year: bool = False  # without trading days
    user_days: bool | None = None  # whether the `$REG` variables with TEST are kept; None if there are none
    leap_year_adjustment: bool = False
    easter: int = Field(ge=0, le=3)  # as IEAST
    outliers: tuple[KeptOutlier, ...]
    phi: tuple[float, ...]
    theta: tuple[float, ...]
    bphi: tuple[float, ...]
    btheta: tuple[float, ...]
    regression: dict[str, float]
    latest: tuple[float | None, ...] = ()  # the year of data up to `estimated_through`, by which a revision shows
    data_checksum: int | None = None  # of all the data up to then

    @field_validator("identified_through", "estimated_through")
    @classmethod
    def _give_frequency(cls, date: Period, info: ValidationInfo) -> Period:
        return date.at_frequency(info.data["frequency"]) if "frequency" in info.data else date

    @field_validator("outliers")
    @classmethod
    def _give_outliers_frequency(cls, outliers: tuple[KeptOutlier, ...], info: ValidationInfo) -> Any:
        return tuple(one.model_copy(update={"date": cls._give_frequency(one.date, info)}) for one in outliers)


class ModelEntry(Stored):
    """A series' entry in NAME.models."""

    spec: str  # the digest of the definition under which the model was chosen
    model: StoredModel


def stored_model_of(adjustment: Adjustment, carried: StoredModel | None = None) -> StoredModel:
    """Return the model to store. `carried` is the earlier model, if the adjustment's spec kept one fixed."""
    return stored_model_in(adjustment.regarima, adjustment.spec, carried)


def stored_model_in(regarima: RegArima, spec: Spec, carried: StoredModel | None = None) -> StoredModel:
    """Do as `stored_model_of`, from TRAMO's result alone."""
    series, model = regarima.series, regarima.model
    kinds, calendar = {term.variable.kind for term in regarima.terms}, spec.calendar
    end = series.date(len(series) - 1)
    days = [term.variable.name for term in regarima.terms if term.variable.kind is Kind.TRADING_DAYS]
    trading_days = 0 if not days else 1 if days[0] == WORKING_DAYS else 6
    if Kind.LEAP_YEAR in kinds:
        trading_days = WITH_LEAP_YEAR.get(trading_days, trading_days)
    return StoredModel(
        frequency=series.frequency,  # type: ignore[arg-type]
        identified_through=carried.identified_through if carried else end,
        estimated_through=end,
        log=regarima.log,
        mean=regarima.mean is not None,
        orders=model.orders,
        trading_days=trading_days,  # type: ignore[arg-type]
        lone_leap_year=Kind.LEAP_YEAR in kinds and not days,
        user_days=Kind.USER_DAYS in kinds if spec.user_days_test else None,
        leap_year_adjustment=any(term.variable.name == LEAP_YEAR_ADJUSTMENT for term in regarima.terms),
        easter=abs(calendar.easter) if Kind.EASTER in kinds else 0,
        outliers=found_outliers(regarima, carried.outliers if carried else ()),
        phi=tuple(model.phi),
        theta=tuple(model.theta),
        bphi=tuple(model.bphi),
        btheta=tuple(model.btheta),
        regression={
            term.variable.name: term.coefficient for term in regarima.terms if term.variable.kind is not Kind.PRIOR
        },
        latest=tuple(None if math.isnan(value) else value for value in series.values[-series.frequency :].tolist()),
        data_checksum=checksum_of(series.values),
    )


def checksum_of(values: Array) -> int:
    """Every missing value counts as the same one, whatever its bits."""
    return zlib.crc32(np.nan_to_num(values, nan=np.inf).astype("<f8").tobytes())


def found_outliers(regarima: RegArima, carried: tuple[KeptOutlier, ...] = ()) -> tuple[KeptOutlier, ...]:
    """Return the outliers that a search found, in this run or in an earlier one."""
    earlier, found = {str(outlier): outlier for outlier in carried}, []
    for term in regarima.terms:
        if term.outlier is not None and term.variable.name in earlier:
            found.append(earlier[term.variable.name])
        elif term.outlier is not None and term.is_found:
            date = regarima.series.date(term.outlier.position)
            is_flagged = term in regarima.set_aside
            found.append(KeptOutlier(type=term.outlier.kind, date=date, provisional=is_flagged))  # type: ignore[arg-type]
    return tuple(found)


def fix_model(spec: Spec, model: StoredModel, first: Period | None = None, last: Period | None = None) -> Spec:
    """The spec with nothing left to choose.

    The coefficients are estimated; outliers from `first` to `last` are kept.
    """
    kept = [one for one in model.outliers if (first or one.date) <= one.date <= (last or one.date)]
    changes: dict[str, Any] = {
        "RSA": 0,
        "ITER": None,
        "LAM": 0 if model.log else 1,
        "IMEAN": int(model.mean),
        **dict(zip(ORDER_PARAMETERS, model.orders, strict=True)),
        "INIC": 0,
        "IDIF": 0,
        "IATIP": 0,
        "ITRAD": model.trading_days,
        "ILEAP": 1 if model.lone_leap_year else None,
        "IEAST": model.easter,
        "SMOD": spec.seats.seasonal_boundary,  # RSA may have set it
        "OUTLIERS": with_own_outliers(spec, kept, model.frequency),
    }
    if tuple(orders_in(spec.arima.model).values()) != tuple(model.orders):
        changes["MODEL"] = None
    if spec.user_days_test:  # variables that the model has not seen are kept, as those without TEST are
        changes["IUSERTD"] = int(model.user_days is not False)
    if spec.calendar.adjustment == "AUTO":
        changes["ADJUST"] = "LEAPYEAR" if model.leap_year_adjustment else "NONE"
    if spec.outliers.uncorrected_periods:  # there is no search left to flag anything
        changes["INT2"] = None
    if spec.identification.is_automatic:  # any coefficients given belong to no model
        changes |= dict.fromkeys(COEFFICIENT_PARAMETERS)
        changes["INIT"] = 0
    if model.trading_days:
        return spec.replace(**changes)
    # Holidays are part of the trading-day variables, and go with them.
    changes |= dict.fromkeys(("WEEKEND", "DAYSOFF", "WORKDAYS"))
    changes["HOLIDAYS"] = "" if spec.calendar.holidays else None
    changes |= {name: none for name, none in NO_TRADING_DAYS.items() if spec.is_written(name)}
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


def fix_coefficients(fixed: Spec, model: StoredModel) -> Spec:
    """A spec from `fix_model`, with the coefficients fixed too. A coefficient that the spec gives wins."""
    coefficients = model.regression | fixed_coefficients(model.frequency, fixed)
    return fixed.replace(
        INIT=2,
        BETA=[f"{name}={value!r}" for name, value in coefficients.items()] or None,
        PHI=model.phi or None,
        TH=model.theta or None,
        BPHI=model.bphi or None,
        BTH=model.btheta or None,
    )


def rescaled(model: StoredModel, factor: float) -> StoredModel:
    """For the same series times a factor. In logs that moves only the mean of a model without differences."""
    regression = dict(model.regression)
    orders = Orders(*model.orders)
    if not model.log:
        regression = {name: factor * value for name, value in regression.items()}
    elif "Mean" in regression and not (orders.d or orders.bd):
        regression["Mean"] += math.log(factor)
    latest = tuple(None if value is None else factor * value for value in model.latest)
    return model.model_copy(update={"regression": regression, "latest": latest})
