"""From the `$AGGREGATE` namelists to each aggregate's parts and its series."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..aggregates.structure import Aggregate, constraints, in_order
from ..dates import FREQUENCY_NAMES
from ..errors import InputError, quote
from ..series import Series
from ..spec import Spec
from ..tramo.preparation import cut_sample
from .layers import WrittenAggregate
from .overrides import matches


class Hierarchy:
    """The aggregates of an input with these series. One that has an error keeps the parts that could be found."""

    def __init__(self, written: Sequence[WrittenAggregate], titles: Collection[str]) -> None:
        self._titles, self.written = titles, _by_title(written, titles)
        self.errors: dict[str, str] = {}
        self.aggregates = {title: self._resolved(title) for title in self.written}
        self.order = in_order(self.aggregates)
        for title in self.aggregates.keys() - set(self.order):
            self.errors[title] = f"it rests on a circle of aggregates: {' is made of '.join(self._circle(title))}"
        for title in self.order:
            self._check_overlap(title)
        self.constraints = constraints(self.aggregates)

    def totals(self) -> dict[str, tuple[str, ...]]:
        """For each series that a reconciliation moves, the aggregates that it is a part of there."""
        found: dict[str, tuple[str, ...]] = {}
        for title, aggregate in self.constraints.items():
            for part in aggregate.parts:
                found[part] = (*found.get(part, ()), title)
        return found

    def warnings(self, title: str) -> list[str]:
        """A pattern that matches series takes no aggregate, which may surprise if that adds other series."""
        _, place, warnings = self.written[title]
        covered = self._series_under(title)
        return warnings + [
            f"{place}: {quote(pattern, 200)} matches series, so it leaves out the aggregate {other}."
            for pattern in self.written[title].definition.of
            if pattern not in self.written and matches(pattern, self._titles)
            for other in matches(pattern, self.written)
            if other in self.order and covered.isdisjoint(self._series_under(other))
        ]

    def _resolved(self, title: str) -> Aggregate:
        definition, parts = self.written[title].definition, dict[str, float]()
        for pattern, weight in zip(definition.of, definition.weights or [1.0] * len(definition.of), strict=True):
            found = self._matches(pattern, title)
            if not found:
                self.errors.setdefault(title, self._unknown(pattern))
            for part in found:
                if part in parts:
                    self.errors.setdefault(title, f"OF takes {part} twice; name it once, with the weight that it has")
                parts[part] = weight
        return Aggregate(definition.approach, tuple(parts), tuple(parts.values()))

    def _matches(self, pattern: str, title: str) -> list[str]:
        """A pattern takes aggregates only if it matches no series, so that `*` counts nothing twice."""
        if pattern in self.written:
            return [pattern]
        return matches(pattern, self._titles) or [other for other in matches(pattern, self.written) if other != title]

    def _unknown(self, pattern: str) -> str:
        from difflib import get_close_matches

        if "*" in pattern:
            return f"OF={quote(pattern, 200)} matches no series of this input"
        known = {title.casefold(): title for title in (*self._titles, *self.written)}
        nearest = get_close_matches(pattern.casefold(), known, n=1)
        hint = f" (did you mean {quote(known[nearest[0]], 200)}?)" if nearest else ""
        return f"OF names {quote(pattern, 200)}, which is no series of this input{hint}"

    def _circle(self, title: str) -> list[str]:
        path = [title]
        while path[-1] not in path[:-1]:
            path.append(
                next(p for p in self.aggregates[path[-1]].parts if p in self.aggregates and p not in self.order)
            )
        return path[path.index(path[-1]) :]

    def _check_overlap(self, title: str) -> None:
        """Named parts may overlap, as a total less one of its parts does. Those of one pattern would by mistake."""
        for pattern in self.written[title].definition.of:
            owners: dict[str, str] = {}
            for part in filter(self.written.__contains__, self._matches(pattern, title)):
                for series in self._series_under(part):
                    if owners.setdefault(series, part) != part:
                        both = f"{owners[series]} and {part}"
                        self.errors.setdefault(title, f"OF={quote(pattern, 200)} takes {both}, which share series")

    def _series_under(self, title: str) -> set[str]:
        if title not in self.aggregates:
            return {title}
        return set().union(*map(self._series_under, self.aggregates[title].parts))


def _by_title(written: Sequence[WrittenAggregate], titles: Collection[str]) -> dict[str, WrittenAggregate]:
    found: dict[str, WrittenAggregate] = {}
    for one in written:
        title = one.definition.title
        if title in found:
            raise InputError(f"the aggregate {quote(title, 200)} is also defined in {found[title].place}", one.place)
        if title in titles:
            raise InputError(f"the input has a series {quote(title, 200)}; give the aggregate another TITLE", one.place)
        found[title] = one
    return found


class Part(NamedTuple):
    series: Series
    spec: Spec


def summed_series(title: str, spec: Spec, parts: Mapping[str, Part], weights: Sequence[float], is_tied: bool) -> Series:
    """The weighted sum of the originals. It is missing where one of them is."""
    specs = {title: spec} | {name: part.spec for name, part in parts.items()}
    for name, its_spec in specs.items():
        if not its_spec.method.enabled:
            raise InputError(f"{name} has SEATS=0, and an aggregate needs SA series")
    data = [part.series for part in parts.values()]
    if other := next((series for series in data if series.frequency != data[0].frequency), None):
        first, second = (f"{series.title} is {FREQUENCY_NAMES[series.frequency]}" for series in (data[0], other))
        raise InputError(f"its parts have different frequencies: {first}, and {second}")
    samples = [cut_sample(*part).series for part in parts.values()]
    latest = max(data, key=_start)
    length = min(map(_stop, data)) - _start(latest)
    if length <= 0:
        raise _unequal_spans(latest, min(data, key=_stop), "they have no date in common")
    columns = [series.values[series.position(latest.start) :][:length] for series in data]
    total = sum(weight * values for weight, values in zip(weights, columns, strict=True))
    series = Series(np.asarray(total), latest.start, latest.frequency, title)
    _check_spans(cut_sample(series, spec).series, spec, samples, is_tied)
    return series


def _check_spans(sample: Series, spec: Spec, parts: list[Series], is_tied: bool) -> None:
    """An aggregate is shorter than a part only if its own FIRSTOBS or LASTOBS says so, and it is not reconciled."""
    for end, name, is_cut in ((_start, "FIRSTOBS", spec.sample.first), (_stop, "LASTOBS", spec.sample.last)):
        earliest, latest = min(parts, key=end), max(parts, key=end)
        shortest = latest if end is _start else earliest
        is_covered = end(sample) >= end(shortest) if end is _start else end(sample) <= end(shortest)
        if is_cut and is_covered and not is_tied:
            continue
        edge = shortest.label(0 if end is _start else len(shortest) - 1)
        remedy = f"mend the data, or give {'all of them and ' * is_tied}the aggregate {name}='{edge}'"
        if end(earliest) != end(latest):
            raise _unequal_spans(earliest, latest, remedy)
        if end(sample) != end(shortest):
            raise _unequal_spans(shortest, sample, f"give them the same {name}" if is_tied else remedy)


def _unequal_spans(one: Series, other: Series, remedy: str) -> InputError:
    first, second = (f"{s.title} runs from {s.label(0)} to {s.label(len(s) - 1)}" for s in (one, other))
    return InputError(f"the spans are unequal: {first}, and {second}; {remedy}")


def _start(series: Series) -> int:
    return series.start.ordinal()


def _stop(series: Series) -> int:
    return _start(series) + len(series)
