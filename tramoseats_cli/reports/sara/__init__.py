"""The SARA report, as text and as a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...studies.sara.paper import SUBJECTS
from ...studies.sara.reproduction import Study
from ...studies.sara.stand_in import SEED
from ..document import Block, Facts, Heading, Text, to_text
from ..pages.charts import all_figures
from ..pages.markup import render
from ..text import BANNER, title_lines
from .agreement import Verdict, figures
from .tables import five_tables, overview_tables

TITLE = "The SARA report (Maravall 1999), reproduced"
SOURCES = [
    (
        "From the models",
        "Every figure of the five tables that needs no data is computed from the printed model, and agrees if the "
        "rounding of Table 5 can explain the gap.",
    ),
    (
        "Calibrated",
        "Each series' sigma, which the report does not print, "
        "is worked back from the standard error of the final seasonal "
        "estimator. The models that SEATS put in place of BDI's and PCO's are worked back from their printed component "
        "models. These figures are not counted.",
    ),
    (
        "From real data",
        "A series given with --data goes through the whole pipeline. "
        "The programs have changed since 1998, so its figures "
        "are counted apart: close means within the final standard "
        "error for a seasonal estimate, and within 0.05 (5% above 1) "
        "for a sample moment.",
    ),
    (
        "Simulated",
        "Istat's other series of 1998 are not public. "
        f"Each is replaced by a stand-in, drawn with the seed {SEED} from its "
        "printed model, span and seasonal pattern, with effects "
        "sized from their t-values and lost outlier dates drawn. "
        "Its figures show the method at work, and are never counted as agreement.",
    ),
    (
        "Misprints",
        "PCO's SA numerator has lost a minus sign, and one autocorrelation "
        "of LGO is a rounding case. BDI's revision figures "
        "look cut short by a finite sum at BTH = -.98. "
        "These are marked as not comparable. The scan's Table 5 gives BDI's "
        "third MA coefficient the wrong sign (the text's +.284 is used), and its Table 6 has lost most dates.",
    ),
]


def agreement_rows(study: Study) -> list[tuple[str, str]]:
    counts = Counter(figure.verdict for name in SUBJECTS for figure in figures(study, name))
    real = [name for name in SUBJECTS if study.runs[name].is_real]
    from_data = (
        f"{counts[Verdict.CLOSE]} of {counts[Verdict.CLOSE] + counts[Verdict.APART]} "
        f"figures of {', '.join(real)} are close to the print"
    )
    return [
        (
            "From the models",
            f"{counts[Verdict.AGREES]:,} of {counts[Verdict.AGREES] + counts[Verdict.DIFFERS]:,} printed figures agree",
        ),
        ("From real data", from_data if real else "none: no series was given with --data"),
        (
            "Not counted",
            f"{counts[Verdict.CALIBRATED]} calibrated, "
            f"{counts[Verdict.NOT_COMPARABLE]} not comparable, {counts[Verdict.SIMULATED]} simulated",
        ),
        ("Simulated series", ", ".join(name for name in SUBJECTS if name not in real) or "none"),
    ]


def _agreement(study: Study) -> list[Block]:
    return [Heading("AGREEMENT WITH THE PRINT"), Facts(agreement_rows(study))]


def _overview(study: Study) -> Iterator[Block]:
    yield from (Heading("WHAT IS REPRODUCED FROM WHAT"), Facts(SOURCES))
    yield from overview_tables(study)


def _about(study: Study, name: str) -> Text:
    counts = Counter(figure.verdict for figure in figures(study, name))
    data = "real" if study.runs[name].is_real else "SIMULATED"
    compared = counts[Verdict.AGREES] + counts[Verdict.DIFFERS]
    return Text(
        f"{SUBJECTS[name].meaning}. The data are {data}. From the printed model, "
        f"{counts[Verdict.AGREES]} of {compared} figures agree."
    )


def sara_text(study: Study) -> str:
    sections = [
        title_lines(study.runs[name].label) + to_text([_about(study, name), *five_tables(figures(study, name))])
        for name in SUBJECTS
    ]
    return f"{BANNER} {TITLE}\n{to_text([*_agreement(study), *_overview(study)])}{''.join(sections)}"


class _Part(NamedTuple):
    """A folded section of the page."""

    anchor: str
    label: str
    blocks: list[Block]


def _parts(blocks: Iterable[Block]) -> list[_Part]:
    """One for each heading. "TABLE 4: IDENTIFIED MODELS" has the anchor `table-4`."""
    parts: list[_Part] = []
    for block in blocks:
        if isinstance(block, Heading):
            anchor = block.text.partition(":")[0].lower().replace(" ", "-")
            parts.append(_Part(anchor, block.text, []))
        else:
            parts[-1].blocks.append(block)
    return parts


def sara_page(study: Study) -> str:
    sections = [
        {
            "anchor": name,
            "label": f"{study.runs[name].label}: {SUBJECTS[name].meaning}",
            "about": _about(study, name),
            "tables": five_tables(figures(study, name)),
            "figures": all_figures(study.runs[name].adjustment, "" if study.runs[name].is_real else " (simulated)"),
        }
        for name in SUBJECTS
    ]
    return render(
        "sara.html", title=TITLE, opening=_agreement(study), parts=_parts(_overview(study)), sections=sections
    )
