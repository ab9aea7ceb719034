"""The parts of reconciled aggregates, moved so that they add up to these and keep their annual totals.

Not all that is asked can always hold. The parts' annual totals go before an aggregate's own, and of two totals that
share all their parts the first goes before the second.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..errors import ModelError
from ..final import Figures, is_multiplicative
from ..journal import Journal
from ..methods.benchmarking import LARGE_MOVE, NOTICEABLE, Correction, Years, annual_gap, cholette, scale_of, target_of
from ..series import Array
from ..spec.totals import Benchmarking
from .structure import Aggregate, in_order

# Without annual totals nothing holds a series' level under rho = 1, and two parts could move far apart at no cost.
LARGEST_FREE_RHO = 0.9  # a month
DEPENDENT = 1e-9  # what is left of a sum of weights that others give, as a share of it
TOLERANCE = 1e-9  # of the sum of the sizes of a constraint's terms
TOO_UNEQUAL = "; the series that may move are zero, or too small beside the rest"


class Member(NamedTuple):
    figures: Figures
    spec: Benchmarking


class Reconciled(NamedTuple):
    """What became of one series."""

    benchmarked: Array
    move: Correction
    warnings: tuple[str, ...] = ()
    moves: tuple[tuple[str, Correction], ...] = ()  # of its parts, the largest first


def reconcile(members: Mapping[str, Member], constraints: Mapping[str, Aggregate]) -> dict[str, Reconciled]:
    """The members have the same sample. `constraints` are the aggregates among them whose parts must add up."""
    system = _System(members, constraints)
    system.choose_fixed_totals()
    system.choose_annual_totals()
    return system.results(system.solve())


class _System:
    def __init__(self, members: Mapping[str, Member], constraints: Mapping[str, Aggregate]) -> None:
        self.members, self.constraints = members, {title: constraints[title] for title in in_order(constraints)}
        self.sample = next(iter(members.values())).figures.sample("sa")
        self.length = min(int(np.isfinite(one.figures.columns["sa"]).sum()) for one in members.values())
        self.sa = {title: one.figures.columns["sa"][: self.length] for title, one in members.items()}
        asking = {title: one for title, one in members.items() if one.spec.is_asked}
        self.years = Years.of(self.sample, self.length, all(one.spec.uses_forecasts for one in asking.values()))
        wishes = [
            Years.of(self.sample, len(one.figures.columns["sa"]), bool(one.spec.uses_forecasts))
            for one in asking.values()
        ]
        self.drops_forecasts = any(years != self.years for years in wishes)
        self.totals = {title: self._own_totals(one) for title, one in asking.items() if self.years.number}
        self.leaves = [title for title in members if title not in constraints]
        self.composition = self._composition()
        parts = {part for one in constraints.values() for part in one.parts}
        self.tops = [title for title in constraints if title not in parts]
        self.fixed: dict[str, Array] = {}
        self.journals = {title: Journal() for title in members}

    def _own_totals(self, member: Member) -> Array:
        columns = member.figures.columns
        target = target_of(member.spec, columns["interpolated"], columns["calendar"], is_multiplicative(columns))
        return self.years.totals(target)

    def _composition(self) -> dict[str, Array]:
        """Each aggregate as weights of the leaves."""
        place = {title: at for at, title in enumerate(self.leaves)}
        found: dict[str, Array] = {}
        for title, aggregate in self.constraints.items():
            found[title] = np.zeros(len(self.leaves))
            for part, weight in aggregate.weighted_parts.items():
                if part in place:
                    found[title][place[part]] += weight
                else:
                    found[title] += weight * found[part]
        return found

    def choose_fixed_totals(self) -> None:
        """Those that are no part of another stay, unless the ones before them settle their sum."""
        rests = _dependencies([(self.composition[title], np.zeros(0)) for title in self.tops])
        self.fixed = {title: self.sa[title] for title, rest in zip(self.tops, rests, strict=True) if rest is None}

    def choose_annual_totals(self) -> None:
        """An aggregate gives up its own where those of other series settle them."""
        if not self.totals:
            return
        is_bound = np.array([title in self.totals for title in self.leaves])
        known = np.array([self.totals.get(title, np.zeros(self.years.number)) for title in self.leaves])
        moving = [title for title in self.constraints if title in self.totals and title not in self.fixed]
        titles = [*moving, *self.fixed]
        wanted = {title: self.totals.get(title, self.years.totals(self.sa[title])) for title in titles}
        equations = [(self.composition[t] * ~is_bound, wanted[t] - self.composition[t] @ known) for t in titles]
        for title, excess in zip(titles, _dependencies(equations), strict=True):
            if excess is not None:
                self._warn_of_other_totals(title, excess)
                self.totals.pop(title, None)
                if title in self.fixed:
                    self.totals[title] = wanted[title] - excess
        for title in self.fixed.keys() & self.totals.keys():
            spec = self.members[title].spec
            self.fixed[title] = cholette(self.sa[title], self._scale(title), self.years, self.totals[title], spec.rho)

    def _warn_of_other_totals(self, title: str, excess: Array) -> None:
        if gap := annual_gap(self.sample, self.years, -excess, self.sa[title]):
            own = "its own BENCHMARK" if title in self.totals else "its SA series"
            self.journals[title].warn(
                f"The annual totals of `benchmarked` are the sums of its parts', and miss those of {own} by {gap}."
            )

    def _scale(self, title: str) -> Array:
        spec = self.members[title].spec
        return scale_of(self.sample, self.sa[title], spec, self.journals[title] if spec.is_asked else Journal())

    def _rho(self, title: str) -> float:
        rho = self.members[title].spec.rho
        return rho if title in self.totals else min(rho, LARGEST_FREE_RHO ** (12 / self.sample.frequency))

    def solve(self) -> dict[str, Array]:
        from scipy import sparse

        from . import denton

        moving = {title: at for at, title in enumerate(title for title in self.members if title not in self.fixed)}
        constraints = sparse.lil_matrix((len(self.constraints), len(moving)))
        sums = np.zeros((len(self.constraints), self.length))
        for row, (title, aggregate) in enumerate(self.constraints.items()):
            constraints[row, [moving[part] for part in aggregate.parts]] = aggregate.weights
            if title in self.fixed:
                sums[row] = self.fixed[title]
            else:
                constraints[row, moving[title]] = -1
        values = np.array([self.sa[title] for title in moving])
        unit = np.abs(values).mean() or 1.0  # so that series of different exponents compare, whatever their unit
        bound = [title for title in moving if title in self.totals]
        problem = denton.Problem(
            values=values,
            scale=np.array([self._scale(title) * unit ** (1 - self.members[title].spec.exponent) for title in moving]),
            rho=np.array([self._rho(title) for title in moving]),
            constraints=constraints.tocsr(),
            sums=sums,
            reach=np.array([np.count_nonzero(self.composition[title]) + 1 for title in self.constraints]),
            years=self.years,
            bound=np.array([moving[title] for title in bound], dtype=int),
            totals=np.array([self.totals[title] for title in bound]),
        )
        solved = self.fixed | dict(zip(moving, denton.solve(problem), strict=True))
        self._verify(solved)
        return solved

    def _verify(self, solved: dict[str, Array]) -> None:
        for title, aggregate in self.constraints.items():
            terms = np.array([weight * solved[part] for part, weight in aggregate.weighted_parts.items()])
            if not np.abs(terms.sum(axis=0) - solved[title]).max() <= TOLERANCE * np.abs(terms).sum(axis=0).max():
                raise ModelError(f"the parts of {title} cannot be made to add up to it{TOO_UNEQUAL}")
        for title, totals in self.totals.items():
            gap = np.abs(self.years.totals(solved[title]) - totals).max()
            if not gap <= TOLERANCE * self.years.totals(np.abs(solved[title])).max():
                raise ModelError(f"{title} cannot keep its annual totals and add up with the others{TOO_UNEQUAL}")

    def results(self, solved: dict[str, Array]) -> dict[str, Reconciled]:
        moves = {title: Correction.between(self.sample, self.sa[title], solved[title]) for title in self.members}
        found = {}
        for title, member in self.members.items():
            parts = self.constraints[title].parts if title in self.constraints else ()
            of_parts = sorted([(part, moves[part]) for part in parts], key=lambda pair: -abs(pair[1].share))
            beyond = np.full(len(member.figures.columns["sa"]) - self.length, np.nan)
            warnings = [*self.journals[title].warnings, *self._warnings(title, moves[title], of_parts)]
            found[title] = Reconciled(np.append(solved[title], beyond), moves[title], tuple(warnings), tuple(of_parts))
        return found

    def _warnings(self, title: str, move: Correction, of_parts: list[tuple[str, Correction]]) -> Iterator[str]:
        if title in self.tops and self.drops_forecasts:
            yield "BENCHFORECAST has no effect: every benchmarked series needs it, and a year of forecasts."
        if title in self.tops and title not in self.fixed and abs(move.share) > NOTICEABLE:
            yield f"Other aggregates of the same series settle its sum, so `benchmarked` follows them, by up to {move}."
        if far := [(part, moved) for part, moved in of_parts if abs(moved.share) > LARGE_MOVE]:
            others = f", and {len(far) - 1} more parts by over {LARGE_MOVE:.0%}" * (len(far) > 1)
            yield f"The reconciliation moves {far[0][0]} by {far[0][1]}{others}."


def _dependencies(equations: list[tuple[Array, Array]]) -> Iterator[Array | None]:
    """For each (weights, sides): None if it is new, or else by how much its sides exceed what the earlier give."""
    basis: list[tuple[int, Array, Array]] = []  # each with its pivot
    for weights, sides in equations:
        size = np.abs(weights).max()
        for pivot, earlier, earlier_sides in basis:
            if factor := weights[pivot] / earlier[pivot]:
                weights, sides = weights - factor * earlier, sides - factor * earlier_sides
        pivot = int(np.abs(weights).argmax())
        is_new = abs(weights[pivot]) > DEPENDENT * size
        if is_new:
            basis.append((pivot, weights, sides))
        yield None if is_new else sides
