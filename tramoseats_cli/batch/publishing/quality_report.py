"""quality.html: a report on all the series of a publication. Its lists are cut, so that it prints in a few pages."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

from ...dates import FREQUENCY_NAMES
from ...errors import some_of
from ...reports.diagnostics_table import OUTLIER_TYPES
from ...reports.document import Block, Facts, Heading, Table, Text, counted, fixed
from ...reports.pages.markup import render
from ..outputs.summary import GRADES, SummaryRow, briefly
from ..store.logbook import clock
from ..store.publications import Publication, RevisionSummary
from .facts import SeriesFacts
from .figures import Horizon

MOST_ROWS, MOST_NOTES = 12, 40  # of a table
METHOD_NAMES = {"SEATS": "TRAMO-SEATS", "X11": "TRAMO and X-11", "BSM": "TRAMO and a structural model"}


class Domain(NamedTuple):
    """All that the report is made of."""

    publications: Sequence[Publication]  # with this one as the last
    series: Sequence[SeriesFacts]
    stale: Sequence[str]
    common_jumps: Sequence[str]
    flagged: Sequence[SummaryRow]
    horizons: dict[str, Horizon]  # by input
    gone: Sequence[str]  # the titles that only the last publication had
    notes: Sequence[tuple[str, ...]]  # since the last publication: when and who, on what, and the text
    warnings: Sequence[str]


def revision_summary(series: Sequence[SeriesFacts]) -> RevisionSummary | None:
    revised = [one.revised for one in series if one.revised and one.revised.is_comparable]
    if not revised:
        return None
    return RevisionSummary(
        series=len(revised),
        median=median(abs(one.largest) for one in revised),
        largest=max(abs(one.largest) for one in revised),
        mean_growth=fmean(one.growth for one in revised),
        mean_absolute_growth=fmean(abs(one.growth) for one in revised),
    )


def quality_report(domain: Domain) -> str:
    sections = (_head, _methods, _grades, _outliers, _revisions, _horizons, _changes)
    blocks = [block for section in sections for block in section(domain)]
    return render(
        "document.html", title=f"Quality report on publication {domain.publications[-1].label}", content=blocks
    )


def _head(domain: Domain) -> Iterator[Block]:
    this, diagnostics = domain.publications[-1], [one.diagnostics for one in domain.series]
    inputs = len({one.row.file for one in domain.series})
    facts = [
        ("Published", f"{clock(this.time)} by {this.login}, from release {this.release}"),
        ("Note", this.note),
        ("Series", f"{len(diagnostics):,} in {inputs:,} input{'s' * (inputs > 1)}"),
        ("Frequency", _counts(FREQUENCY_NAMES[row["frequency"]] for row in diagnostics)),
        ("Last date", _counts(row["end"] for row in diagnostics)),
    ]
    if this.base_year:
        facts.append(("Base year", f"Each adjusted index has the original's mean in {this.base_year}."))
    yield Facts([(label, text) for label, text in facts if text])
    if domain.stale:
        yield Heading("Published by force")
        yield Text(
            "These series have the figures of an earlier delivery, or are left out if they never had any. "
            "The column state of diagnostics.csv marks each one that is published."
        )
        yield from _listing(("Series and reason",), [(line,) for line in domain.stale])
    if domain.warnings:
        yield Heading("Warnings")
        yield from _listing(("Warning",), [(text,) for text in domain.warnings])


def _methods(domain: Domain) -> Iterator[Block]:
    series, modelled = domain.series, _with_models(domain)
    methods = [one.diagnostics.get("method") or "no decomposition" for one in series]
    effects = ({name.split(" (")[0] for name in one.diagnostics["calendar"].split("; ")} - {""} for one in modelled)
    yield Heading("Methods, calendars and policy")
    facts = [
        ("Method", _counts(METHOD_NAMES.get(method, method) for method in methods)),
        ("Transformation", _counts("logs" if one.diagnostics["log"] else "levels" for one in modelled)),
        ("ARIMA orders", _counts(one.diagnostics["model"] for one in modelled)),
        ("Calendar", _counts(one.calendar for one in modelled)),
        ("Calendar effects", _counts(name for names in effects for name in sorted(names))),
        ("Benchmarked", _counts("yes" if one.is_benchmarked else "no" for one in series)),
        ("Revision policy", _counts(one.row.policy or "not known" for one in modelled)),
    ]
    yield Facts([(label, text or "none") for label, text in facts])
    yield Text("The numbers in brackets count series.")


def _grades(domain: Domain) -> Iterator[Block]:
    grades = Counter(one.row.findings.grade for one in domain.series)
    yield Heading("Grades and open flags")
    yield Text("A series takes the worst grade of its checks. diagnostics.csv has every test of every series.")
    shares = [(grade, f"{grades[grade]:,}", f"{grades[grade] / grades.total():.0%}") for grade in reversed(GRADES)]
    yield Table(("Grade", "Series", "Share"), [row for row in shares if grades[row[0]]])
    yield from map(Text, domain.common_jumps)
    worst_first = sorted(domain.flagged, key=lambda row: (not row.flags, GRADES.index(row.findings.grade)))
    rows = [
        (row.title, row.file, row.findings.grade, "; ".join(briefly(row.flags)) or f"acknowledged: {row.notes}")
        for row in worst_first
    ]
    yield from _listing(("Series", "File", "Grade", "Flags"), rows, "No series has a flag.")


def _outliers(domain: Domain) -> Iterator[Block]:
    modelled = _with_models(domain)
    types = {name.upper(): sum(one.diagnostics[name] for one in modelled) for name in OUTLIER_TYPES}
    observations = sum(one.diagnostics["observations"] for one in modelled)
    yield Heading("Outliers")
    if not (total := sum(types.values())):
        yield Text("No model has an outlier.")
        return
    by_type = ", ".join(f"{count:,} {name}" for name, count in types.items() if count)
    dates = [(one.diagnostics["end"], date) for one in modelled for date in sorted(set(one.outlier_dates))]
    facts = [
        ("In all", f"{total:,}, which is {total / observations:.1%} of the observations: {by_type}"),
        ("Commonest dates", _counts(date.label() for _, date in dates)),
        ("At the last date", f"{sum(end == date.label() for end, date in dates):,} series"),
    ]
    yield Facts(facts)


def _revisions(domain: Domain) -> Iterator[Block]:
    yield Heading("Revisions so far")
    rows = [
        (one.label, f"{summary.series:,}", *[fixed(value, 2) for value in _measures(summary)])
        for one in reversed(domain.publications)
        if (summary := one.revisions)
    ]
    if not rows:
        yield Text("There are none yet, since no series was in two publications in a row.")
        return
    yield Text(
        "Each publication is compared with the one before. A series' revision of the level is its largest at any date, "
        "in percent. Its revision of growth is that of the rate that had been the latest, in percentage points. "
        "Series that touch zero or were rebased are left out."
    )
    header = ("Publication", "Series", "Level: median", "Level: largest", "Growth: mean size", "Growth: mean")
    yield Table(header, rows[:MOST_ROWS])
    revised = [(one.row, own) for one in domain.series if (own := one.revised) and own.is_comparable]
    revised = [(row, own) for row, own in revised if round(own.largest, 2)]
    revised.sort(key=lambda pair: -abs(pair[1].largest))
    largest = [(row.title, row.file, own.date, f"{own.largest:+.2f}", f"{own.growth:+z.2f}") for row, own in revised]
    header_of_largest = ("Revised most this time", "File", "Date", "Level", "Growth")
    yield from _listing(header_of_largest, largest, "This publication revises no series.", left=3)


def _measures(summary: RevisionSummary) -> tuple[float, ...]:
    return summary.median, summary.largest, summary.mean_absolute_growth, summary.mean_growth


def _horizons(domain: Domain) -> Iterator[Block]:
    if (years := domain.publications[-1].horizon) is None:
        return
    yield Heading(f"The horizon of revisions: {years} year{'s' * (years != 1)}")
    yield Text(
        "The adjusted figures before the date are those of the last publication. That leaves a step at the date, which "
        "is the revision of the period before it that was not published. diagnostics.csv has the step of each series. "
        "The steps that earlier publications left at other dates are not shown."
    )
    horizons = sorted(domain.horizons.items(), key=lambda pair: -abs(pair[1].largest_step))
    rows = [(file, f"the start of {one.year}", one.title, f"{one.largest_step:+z.3f}") for file, one in horizons]
    header = ("File", "Date", "Series with the largest step", "Step, %")
    yield from _listing(header, rows, "No figure of an earlier publication lies before that date.", left=3)


def _changes(domain: Domain) -> Iterator[Block]:
    if len(domain.publications) > 1:
        new = [one.row.title for one in domain.series if one.is_new]
        yield Heading(f"Changes since publication {domain.publications[-2].label}")
        yield Facts([("New series", some_of(new) or "none"), ("No longer published", some_of(domain.gone) or "none")])
        titles = defaultdict(list)
        for one in domain.series:
            if one.changes:
                titles["; ".join(one.changes)].append(one.row.title)
        rows = [(some_of(names), text) for text, names in sorted(titles.items(), key=lambda pair: -len(pair[1]))]
        yield from _listing(("Series", "Change of the model"), rows, "No model has changed but for its coefficients.")
    yield Heading("Notes and decisions")
    header = ("When and who", "Series", "Note")
    yield from _listing(header, domain.notes, "There are none since the last publication.", most=MOST_NOTES)


def _with_models(domain: Domain) -> list[SeriesFacts]:
    return [one for one in domain.series if "model" in one.diagnostics]


def _counts(values: Iterable[str]) -> str:
    return counted(values, MOST_ROWS)


def _listing(
    header: Sequence[str], rows: Sequence[tuple[str, ...]], if_none: str = "", left: int = 0, most: int = MOST_ROWS
) -> Iterator[Block]:
    yield Table(header, rows[:most], left or len(header)) if rows else Text(if_none)
    if rest := rows[most:]:
        yield Text(f"{len(rest):,} more are not shown.")
