"""The report's exercise: its models analysed, and its series, real or simulated, put through their namelists."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...adjustment import Adjustment
from ...arima.model import Sarima
from ...dates import Period
from ...diagnostics.residuals import out_of_sample_test
from ...errors import InputError, Place
from ...inputs.jobs import read
from ...inputs.layers import Context, merge, read_spec_text
from ...inputs.regressor_files import RegressorFiles
from ...journal import Journal
from ...pipeline import adjust
from ...seats.analysis import Analysis, analyse
from ...seats.approximation import decomposable_model
from ...series import Series
from ...spec import Spec
from ..freeze import dat_text
from . import namelists
from .paper import CASES, SUBJECTS, Case, decompositions
from .stand_in import stand_in

HELD_BACK = (12, 18)


class Run(NamedTuple):
    case: Case
    adjustment: Adjustment
    is_real: bool
    test_prefers_logs: bool  # where today's test differs from Table 4, the run follows the table

    @property
    def out_of_sample(self) -> list[float]:
        """The report's F statistics."""
        regarima = self.adjustment.regarima
        return [out_of_sample_test(regarima.fit, regarima.estimated_mean, count).statistic for count in HELD_BACK]

    @property
    def label(self) -> str:
        return self.case.name if self.is_real else f"{self.case.name} (simulated)"


@dataclass(frozen=True)
class Study:
    analyses: dict[str, Analysis]  # of each series' printed model
    screenings: dict[str, Run]  # Table 2
    runs: dict[str, Run]  # Tables 4 to 9
    inputs: dict[str, str]  # the namelists and the stand-ins, as files
    files_read: list[Path]


def reproduce(data: Path | None) -> Study:
    if data is not None and not data.is_dir():
        raise InputError("--data must be a directory", Place(str(data)))
    present = (
        {path.stem.upper(): path for path in sorted(data.iterdir()) if path.suffix.lower() in (".dat", ".csv")}
        if data
        else {}
    )
    paths = {name: present[name] for name in SUBJECTS if name in present}
    if data is not None and not paths:
        raise InputError(f"it holds none of {', '.join(SUBJECTS)} as a .dat or .csv file", Place(str(data)))
    series = {name: _real(name, paths[name]) if name in paths else stand_in(name) for name in SUBJECTS}
    return Study(
        analyses={name: _analysis(name) for name in SUBJECTS},
        screenings={name: _run(CASES[name], namelists.SCREENING, series[name], name in paths) for name in SUBJECTS},
        runs={
            name: _run(case, case.parameters, series[case.subject], case.subject in paths)
            for name, case in CASES.items()
        },
        inputs=namelists.spec_files()
        | {f"{name}.simulated.dat": dat_text(series[name]) for name in SUBJECTS if name not in paths},
        files_read=list(paths.values()),
    )


def _real(name: str, path: Path) -> Series:
    """Cut to the report's span, which the file must cover."""
    subject, series = SUBJECTS[name], read(path)[0][0]
    first = series.position(Period(subject.first_year, 1))
    if series.frequency != 12 or first < 0 or first + subject.length > len(series):
        raise InputError(
            f"the report's {name} is monthly, with {subject.length} values from January {subject.first_year}",
            Place(str(path)),
        )
    return Series(series.values[first : first + subject.length], (subject.first_year, 1), 12, name)


def _analysis(name: str) -> Analysis:
    printed = decompositions()[name]["model"]
    model = Sarima.of(12, 1, 1, printed["phi"], printed["theta"], (), printed["btheta"])
    return analyse(
        decomposable_model(model, Spec(XL=namelists.XL_1998).seats, None, Journal()), printed["sigma"], printed["log"]
    )


def _run(case: Case, parameters: str, series: Series, is_real: bool) -> Run:
    layers = read_spec_text(
        f"{parameters.replace('IREG=1', '')} {namelists.settings_of_1998(parameters)}",
        "Table 3",
        Context(RegressorFiles()),
    )
    holidays = {"IUSER": 1, "REGEFF": 2, "columns": [namelists.holiday_counts(case.subject).tolist()], "names": "HOL"}
    spec = Spec([holidays] * ("IREG=1" in parameters), **dict(merge(layers)[0].written))
    tested = adjust(series, spec)
    return Run(
        case,
        tested if tested.log == case.log else adjust(series, spec.replace(None, LAM=int(not case.log))),
        is_real,
        tested.log,
    )
