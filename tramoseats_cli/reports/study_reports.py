"""The files of `tsadj inertia` and `tsadj compare`."""

from __future__ import annotations

import numpy as np

from ..adjustment import Adjustment
from ..diagnostics.distributions import Test
from ..studies.comparison import REVISION_YEARS, Entrant, percent_changes, periodogram
from ..studies.inertia import InertiaPath
from .document import Facts, Heading, Table, Text, fixed, general
from .pages.chart import BLUE, GREY, ORANGE, PALETTE, Chart, figure_group, frequency_chart, years
from .pages.markup import render
from .table import csv_line
from .tramo_sections import forecast_function

MEASURES = (
    "QS and F test the changes of the SA series for seasonality that is left; a p-value below 0.01 says that some is. "
    "Roughness is the standard deviation of those changes, in percent. Revisions are the mean distance, in percent, "
    f"from the concurrent estimates of the last {REVISION_YEARS} "
    "years to today's, for the SA series and for its growth."
)


def inertia_csv(adjustment: Adjustment, path: InertiaPath) -> str:
    series, columns = adjustment.series, (path.slopes, path.annual_rates, path.lower, path.upper)
    rows = zip(series.labels(len(series))[path.first :], *[column.tolist() for column in columns], strict=True)
    header = "series,date,slope,annual_rate,annual_rate_lower,annual_rate_upper\n"
    return header + "".join(csv_line((series.title, *row)) for row in rows)


def inertia_table(adjustment: Adjustment, path: InertiaPath) -> Table:
    rates = zip(path.annual_rates.tolist(), path.lower.tolist(), path.upper.tolist(), strict=True)
    rows = [
        (adjustment.series.label(at), general(rate, 4), f"{general(lower, 4)} to {general(upper, 4)}")
        for at, (rate, lower, upper) in enumerate(rates, path.first)
    ]
    return Table(("Origin", "% a year" if adjustment.log else "A year", "95% interval for a year later"), rows)


def inertia_page(adjustment: Adjustment, path: InertiaPath) -> str:
    series, n = adjustment.series, len(adjustment.series)
    t, unit = years(series, n), "percent a year" if adjustment.log else "units a year"
    inertia = Chart(f"Inertia: the expected growth of the trend at each origin, {unit}", is_wide=True)
    inertia.band(t[path.first :], path.lower, path.upper, BLUE, "95% interval for a year later")
    inertia.line(t[path.first :], path.annual_rates, BLUE)
    levels = Chart("The series", is_wide=True)
    levels.line(t, series.values, GREY, "original").line(t, adjustment.trend, ORANGE, "trend")
    about = Text(
        f"Model {adjustment.model_label}, estimated on the whole sample. "
        "The slope is net of outliers and other regression effects."
    )
    return render(
        "study.html",
        title=f"Inertia of {series.title}",
        opening=[about],
        figures=[figure_group("Over time", [inertia, levels])],
        closing=forecast_function(adjustment),
    )


def comparison_table(entrants: list[Entrant]) -> Table:
    def p(test: Test) -> str:
        return fixed(test.p) if test.is_defined else "undefined"

    rows = [
        ("Model", *[e.adjustment.model_label for e in entrants]),
        ("Outliers", *[str(len(e.adjustment.regarima.outliers)) for e in entrants]),
        ("Seasonality left, QS p", *[p(e.qs) for e in entrants]),
        ("Seasonality left, F p", *[p(e.seasonal_f) for e in entrants]),
        ("Roughness, %", *[fixed(e.roughness) for e in entrants]),
        ("Revisions of SA, %", *[fixed(e.history.mean_size) if e.history else "undefined" for e in entrants]),
        ("Revisions of growth", *[fixed(e.history.mean_growth_size) if e.history else "undefined" for e in entrants]),
    ]
    by_date = _sa_by_date(entrants)
    rows += [(f"SA {date}", *[general(value) for value in by_date[date]]) for date in sorted(by_date)[-3:]]
    return Table(("", *[entrant.label for entrant in entrants]), rows)


def _sa_by_date(entrants: list[Entrant]) -> dict[str, list[float]]:
    """The samples may differ."""
    table: dict[str, list[float]] = {}
    for index, entrant in enumerate(entrants):
        sa = entrant.adjustment.sa
        for date, value in zip(entrant.adjustment.series.labels(len(sa)), sa.tolist(), strict=True):
            table.setdefault(date, [np.nan] * len(entrants))[index] = value
    return table


def comparison_csv(entrants: list[Entrant]) -> str:
    rows = sorted(_sa_by_date(entrants).items())
    return csv_line(["date", *[entrant.label for entrant in entrants]]) + "".join(
        csv_line([date, *values]) for date, values in rows
    )


def comparison_page(entrants: list[Entrant], notes: list[tuple[str, str]]) -> str:
    first = entrants[0].adjustment
    series, s = first.series, first.series.frequency
    whole = Chart("The SA series", is_wide=True).series(series, GREY, "original")
    recent, revisions, spectra = Chart("The last four years"), Chart("Revisions of the concurrent estimates, %"), []
    original = first.final.interpolated[: len(series)]
    frequencies, power = periodogram(percent_changes(original, original), s)
    for index, entrant in enumerate(entrants):
        colour, sa = PALETTE[index % len(PALETTE)], entrant.adjustment.sa
        t = years(entrant.adjustment.series, len(sa))
        whole.line(t, sa, colour, entrant.label)
        recent.line(t[-4 * s :], sa[-4 * s :], colour, entrant.label)
        if entrant.history:
            dated = np.isin(entrant.adjustment.series.labels(len(sa)), entrant.history.dates)
            revisions.line(t[dated], np.array(entrant.history.revisions), colour, entrant.label)
        chart = frequency_chart(entrant.label, s, (power.max() - 60, power.max() + 3))
        spectra.append(
            chart.line(frequencies, power, GREY, "original").line(*periodogram(entrant.changes, s), colour, "SA")
        )
    warnings = [Heading("Warnings"), Facts(notes)] if notes else []
    return render(
        "study.html",
        title=f"Adjustments of {series.title}",
        opening=[comparison_table(entrants), Text(MEASURES), *warnings],
        figures=[
            figure_group("Side by side", [whole, recent, revisions]),
            figure_group("Periodograms of the changes, in decibels by cycles a year", spectra),
        ],
        closing=[],
    )
