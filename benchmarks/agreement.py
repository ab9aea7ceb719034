"""How often tsadj makes JDemetra+'s choices on your series: python benchmarks/agreement.py DATA_FILE [PRESET ...]

Each of JDemetra+'s presets, as it ships it, is set against the namelist that docs/migration.md gives as its equivalent.
The file's own namelists are ignored.
"""

from __future__ import annotations

import sys
from collections import Counter

import numpy as np
import peer

from tramoseats_cli import Series, Spec, TsadjError, adjust, read
from tramoseats_cli.arima.model import Orders

EQUIVALENTS = {
    "RSAfull": {"RSA": "FULL"},
    "RSA1": {"RSA": 1, "SMOD": 0.8},
    "RSA2": {"RSA": 2, "IEAST": -3, "SMOD": 0.8},
    "RSA3": {"RSA": 3, "SMOD": 0.8},
    "RSA4": {"RSA": 4, "IEAST": -3, "SMOD": 0.8},
    "RSA5": {"RSA": 5, "IEAST": -3, "SMOD": 0.8},
}
DEFAULT_PRESETS = ("RSAfull", "RSA4")
CLOSE = 1e-3  # the mean distance between the SA series, over their mean size
MEASURES = ("transformation", "ARIMA orders", "outliers", f"SA series, within {CLOSE:.1%} on average")


def compare(series: Series, spec: Spec, theirs: peer.Answer) -> tuple[list[bool], str]:
    """Which of the measures agree, and a description of the two results."""
    try:
        ours = adjust(series, spec)
    except TsadjError as error:
        return [False] * len(MEASURES), f"refused: {error}"
    outliers = {term.variable.name for term in ours.regarima.outliers}
    gap = np.nanmean(np.abs(ours.sa - theirs.sa)) / (np.nanmean(np.abs(theirs.sa)) or 1.0)
    agrees = [ours.log == theirs.log, ours.orders == theirs.orders, outliers == theirs.outliers, bool(gap < CLOSE)]
    counts = f"{len(outliers)} outliers against {len(theirs.outliers)}"
    return agrees, f"{ours.orders} against {Orders(*theirs.orders)}, {counts}, SA {gap:.2%} apart"


def measure(preset: str, series: list[Series]) -> None:
    jdemetra, spec = peer.JDemetra(preset), Spec(**EQUIVALENTS[preset])
    print(f"{spec} against JDemetra+'s {preset}")
    agreed, compared = Counter(), 0
    for one in series:
        theirs = jdemetra.answer(one) if one.frequency in (4, 12) else None
        if theirs is None:
            print(f"  {one.title}: left out, for want of a result from JDemetra+")
            continue
        agrees, description = compare(one, spec, theirs)
        compared += 1
        agreed.update(name for name, holds in zip(MEASURES, agrees, strict=True) if holds)
        if not all(agrees):
            print(f"  {one.title}: {description}")
    for name in MEASURES if compared else ():
        print(f"  The same {name}: {agreed[name]} of {compared} ({agreed[name] / compared:.1%})")


def main(arguments: list[str]) -> None:
    if not arguments or not set(arguments[1:]) <= set(EQUIVALENTS):
        raise SystemExit(f"{__doc__}\nThe presets are {', '.join(EQUIVALENTS)}.")
    if not peer.is_installed():
        raise SystemExit(peer.NOT_INSTALLED)
    try:
        series = [one for one, _ in read(arguments[0])]
    except TsadjError as error:
        raise SystemExit(str(error)) from None
    for preset in arguments[1:] or DEFAULT_PRESETS:
        measure(preset, series)


if __name__ == "__main__":
    main(sys.argv[1:])
