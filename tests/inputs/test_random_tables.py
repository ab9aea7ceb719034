"""Known series in random layouts: the reader gives the same series, or a refusal."""

import random

import numpy as np
import pytest
from published import ENGLISH, FRENCH, GERMAN, ITALIAN, ROMAN, SHORT, SPANISH, jobs, transposed

from tramoseats_cli import TsadjError

TABLES = 100  # to a seed
MOST_REFUSED = 0.15
PERIOD_NAMES = {
    12: [ENGLISH, FRENCH, GERMAN, ITALIAN, SHORT, SPANISH, [f"M{m:02d}" for m in range(1, 13)], list(range(1, 13))],
    4: [ROMAN[:4], ["Q1", "Q2", "Q3", "Q4"], ["T1", "T2", "T3", "T4"], [f"{q}. Quartal" for q in "1234"], [1, 2, 3, 4]],
}


class Table:
    def __init__(self, chance):
        self.chance = chance
        self.frequency = chance.choice([4, 12])
        self.period_names = chance.choice(PERIOD_NAMES[self.frequency])
        self.delimiter = chance.choice(",;\t|")
        self.mark, self.separator = chance.choice([(".", ""), (",", ""), (".", ","), (",", "."), (",", " ")])
        self.decimals = chance.choice([0, 1, 2])
        self.years = list(range(first := chance.randint(1985, 2015), first + chance.randint(3, 6)))
        self.series = {name: self.values() for name in ["Food", "Fuel", "Cars"][: chance.randint(1, 3)]}
        self.periods = list(range(1, self.frequency + 1))
        self.dates = [(year, period) for year in self.years for period in self.periods]
        self.has_totals = self.perhaps()
        if self.perhaps():
            self.years.reverse()
            self.dates.reverse()

    def perhaps(self):
        return self.chance.random() < 0.3

    def values(self):
        level, frequency = self.chance.choice([8, 100, 900, 2000, 45_000]), self.frequency
        first = self.years[0] * frequency + self.chance.choice([0, self.chance.randrange(frequency)])
        stop = (self.years[-1] + 1) * frequency - self.chance.randrange(frequency)
        return {
            (ordinal // frequency, ordinal % frequency + 1): round(level * self.chance.uniform(0.8, 1.2), self.decimals)
            for ordinal in range(first, stop)
        }

    def cell(self, name, year, period):
        value = self.series[name].get((year, period))
        if value is None:
            return self.chance.choice(["", ":", "...", ": c", "#N/A"])
        word = f"{value:,.{self.decimals}f}".translate({ord(","): self.separator, ord("."): self.mark})
        return word + (self.chance.choice([" p", "(r)", "*"]) if self.chance.random() < 0.03 else "")

    def stub(self, may_omit_years):
        """The headings of the time's columns, and what they hold for a date."""
        months, names = 12 // self.frequency, self.period_names
        opening = self.dates[0][1]
        styles = [
            (["date"], lambda y, p: [f"{y}-{p * months:02d}-28"]),
            ([""], lambda y, p: [f"{y}{'M' if months == 1 else 'Q'}{p}"]),
            (["time"], lambda y, p: [f"{y + (p - 1) / self.frequency:.3f}".replace(".", self.mark)]),
            (["Period"], lambda y, p: [f"{names[p - 1]} {y}"]),
            (["Year", "Period"], lambda y, p: [y, names[p - 1]]),
            (["", ""], lambda y, p: [y, names[p - 1]]),
            (["period", "year"], lambda y, p: [names[p - 1], y]),
            (["DATE", "Label"], lambda y, p: [f"01/{p * months:02d}/{y}", f"{y} {names[p - 1]}"]),
        ]
        if may_omit_years:
            styles += [(["", ""], lambda y, p: [y if p == opening else "", names[p - 1]])] * 2
        return self.chance.choice(styles)

    def wide(self):
        headings, stub = self.stub(True)
        rows = [[*headings, *self.series]]
        if self.perhaps():
            rows.append(["Unit", *[""] * (len(headings) - 1), *["2015=100"] * len(self.series)])
        return rows + [[*stub(*date), *[self.cell(name, *date) for name in self.series]] for date in self.dates]

    def long(self):
        headings, stub = self.stub(False)
        key, value = (
            self.chance.choice(["series", "geo", "Branch"]),
            self.chance.choice(["value", "OBS_VALUE", "Total"]),
        )
        rows = [
            [name, *stub(*date), self.cell(name, *date), self.chance.choice(["", "", "p"]), "Index"]
            for name in self.series
            for date in self.dates
        ]
        if self.perhaps():
            self.chance.shuffle(rows)
        rows.insert(0, [key, *headings, value, "flag", "unit"])
        order = self.chance.sample(range(len(rows[0])), len(rows[0])) if self.perhaps() else range(len(rows[0]))
        return [[row[column] for column in order] for row in rows]

    def crossed(self):
        total = ["Total"] * self.has_totals
        rows = [["Item", "Year", *self.period_names, *total]]
        for name in self.series:
            for year in self.years:
                cells = [self.cell(name, year, period) for period in self.periods]
                rows.append([name, f"{year}{'*' * self.perhaps()}", *cells, *[99] * self.has_totals])
        return rows if len(self.series) > 1 else [row[1:] for row in rows]

    def rows(self):
        layout = self.chance.choice([self.wide, self.long, self.crossed])
        rows = layout()
        if layout != self.long and self.perhaps():
            rows = transposed(rows)
        if self.perhaps():
            rows = [["Table 3: output, 2015=100"], ["Last update", "15/02/2021"], [], *rows]
        if self.perhaps():
            rows += [[], ["1) Provisional"], ["Source: invented, 2021"]]
        return rows


def observations(series):
    return {tuple(series.date(i)): value for i, value in enumerate(series.values.tolist()) if not np.isnan(value)}


@pytest.mark.parametrize("seed", range(3))
def test_the_same_series_or_a_refusal(here, seed):
    refused = 0
    for number in range(TABLES):
        table = Table(random.Random(seed * TABLES + number))
        try:
            found = jobs(table.rows(), delimiter=table.delimiter)
        except TsadjError:
            refused += 1
            continue
        refused += any(job.error for job in found)
        if any("could be" in warning for job in found for warning in job.warnings):
            continue
        if table.delimiter == "," and (table.separator, table.decimals) == (".", 0):
            continue  # 45.123 throughout is three decimals, for all that the file shows
        assert len(found) == len(table.series), number
        for job in found:
            assert job.error or observations(job.series) in table.series.values(), number
    assert refused < MOST_REFUSED * TABLES
