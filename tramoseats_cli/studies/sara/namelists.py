"""The report's inputs as files: the 16 namelists of Table 3, and the counts of Italian holidays."""

from __future__ import annotations

from ...dates import Period
from ...regressors.calendar import Span
from ...regressors.holidays import public_holidays
from ...series import Array
from .paper import CASES, SUBJECTS, Case

HORIZON = 24
SCREENING = "RSA=4 IREG=1"  # the first run of every series, which gives Table 2
XL_1998 = 0.99
LEVELS_TODAY = ("IPI",)  # today's log test prefers levels, as the report foretells; the namelists follow Table 4


def holiday_counts(subject: str) -> Array:
    """Those that fall on a weekday, for the series and its forecasts."""
    span = Span(Period(SUBJECTS[subject].first_year, 1), 12, SUBJECTS[subject].length + HORIZON)
    return span.days_among(day for day in public_holidays("IT", span.years) if day.weekday() < 5)


def settings_of_1998(parameters: str) -> str:
    """Those that today's defaults would set otherwise."""
    return f"{'ITRAD=-1 ' * ('RSA=4' in parameters)}{'VA=3.5 ' * ('VA=' not in parameters)}XL={XL_1998}"


def namelist(case: Case) -> str:
    lines = [
        f"! {case.name}: {SUBJECTS[case.subject].meaning}. Table 3 of the SARA report, then the defaults of 1998.",
        f" $INPUT {case.parameters}",
        f"        {settings_of_1998(case.parameters)}{' LAM=0' * (case.subject in LEVELS_TODAY)} $",
    ]
    if "IREG=1" in case.parameters:
        rows = SUBJECTS[case.subject].length + HORIZON
        lines += [f" $REG IUSER=-1 NSER=1 ILONG={rows} REGEFF=2 $", _holiday_file(case.subject)]
    return "\n".join(lines) + "\n"


def _holiday_file(subject: str) -> str:
    return f"holidays_{SUBJECTS[subject].first_year}.txt"


def spec_files() -> dict[str, str]:
    """By name: the contents of `specs/sara/`."""
    files = {f"{case.name}.nml": namelist(case) for case in CASES.values()}
    for case in CASES.values():
        if "IREG=1" in case.parameters:
            files[_holiday_file(case.subject)] = "HOL\n" + "".join(
                f"{count:.0f}\n" for count in holiday_counts(case.subject)
            )
    return files
