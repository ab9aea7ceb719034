"""An item's namelists while they are being put together, with what could not be carried over exactly."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

from ..dates import Period
from ..errors import InputError, quote
from ..series import Series
from ..spec import Spec
from ..tramo.preparation import cut_sample
from .information import Node
from .namelists import namelist, with_preset
from .workspace import Workspace
from .xml_files import as_day, as_integer
from .xml_files import field as child

ONE_DAY = timedelta(1)


@dataclass
class Draft:
    workspace: Workspace
    series: Series
    version: int  # of the spec's dialect
    parameters: dict[str, Any] = field(default_factory=dict)
    regressors: list[tuple[dict[str, Any], str]] = field(default_factory=list)  # each $REG with the line after it
    calendars: dict[str, str] = field(default_factory=dict)  # the namelists that it needs, by name
    files: set[str] = field(default_factory=set)  # of regressors
    notes: list[str] = field(default_factory=list)
    is_approximate: bool = False

    def set(self, name: str, value: Any, default: Any = None) -> None:
        """A parameter at tsadj's default is not written."""
        if value != default:
            self.parameters[name] = value

    def add(self, name: str, item: str) -> None:
        self.parameters.setdefault(name, []).append(item)

    def fix(self, variable: str, coefficient: float | None) -> None:
        if coefficient is not None:
            self.add("BETA", f"{variable}={coefficient!r}")

    def approximate(self, note: str) -> None:
        self.notes.append(note)
        self.is_approximate = True

    def text(self, title: str | None = None) -> str:
        blocks = [namelist("REG", parameters) + f"{data}\n" for parameters, data in self.regressors]
        return "".join([namelist("INPUT", {"SERIES": title, **with_preset(self.parameters)}), *blocks])

    @property
    def sample(self) -> Series:
        """The series within its span, from whose ends the other spans count."""
        ends = {name: self.parameters[name] for name in ("FIRSTOBS", "LASTOBS") if name in self.parameters}
        return cut_sample(self.series, Spec(**ends)).series if ends else self.series

    def period(self, day: date) -> Period:
        """That holds the day."""
        return Period(day.year, (day.month - 1) * self.series.frequency // 12 + 1, self.series.frequency)

    def after(self, period: Period, count: int) -> Period:
        return Period.from_ordinal(period.ordinal() + count, self.series.frequency)

    def span(self, node: Node, names: tuple[str, str]) -> None:
        """Sets the two parameters for the ends of the node's span."""
        span, key, series = node.element("span"), f"{node.path}span", self.sample
        if span is None or not len(span) or span[0].tag == "all":
            return
        kind, text, first, last = span[0].tag, (span[0].text or "").strip(), None, None
        if kind in ("from", "between"):
            first = self._first(as_day(text if kind == "from" else child(span[0], "start"), key))
        if kind in ("to", "between"):
            last = self._last(as_day(text if kind == "to" else child(span[0], "end"), key))
        if kind == "first":
            last = series.date(as_integer(text, key) - 1)
        elif kind == "last":
            first = series.date(max(len(series) - as_integer(text, key), 0))
            self.approximate(f"{key} is the last {text} periods; its start stays at {first.label()} as data come")
        elif kind == "excluding":
            early, late = (as_integer(child(span[0], name, "0"), key) for name in ("nfirst", "nlast"))
            first = series.date(early) if early else None
            last = series.date(len(series) - 1 - late) if late else None
            if last:
                self.approximate(
                    f"{key} leaves out the last {late} periods; its end stays at {last.label()} as data come"
                )
        elif kind not in ("from", "to", "between"):
            raise InputError(f"{key} is {quote(kind)}, which leaves no data")
        for name, end in zip(names, (first, last), strict=True):
            self.set(name, end and end.label())

    def _first(self, day: date) -> Period:
        """Version 2 keeps the periods that lie wholly within a span."""
        return (
            self.after(self.period(max(day, date.min + ONE_DAY) - ONE_DAY), 1)
            if self.version == 2
            else self.period(day)
        )

    def _last(self, day: date) -> Period:
        """Version 3 drops the period that holds the end."""
        return self.after(self.period(min(day, date.max - ONE_DAY) + ONE_DAY if self.version == 2 else day), -1)
