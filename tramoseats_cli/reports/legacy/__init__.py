"""The files of the original programs that users' scripts read by position."""

from __future__ import annotations

from collections.abc import Callable

from ... import __version__
from ...adjustment import Adjustment
from ..file_format import Format
from ..outcome import Outcome
from . import matrices, tables


def _format(name: str, program: str, header: str, fragment: Callable[[Outcome, Adjustment], str]) -> Format:
    """One banner line, as scripts expect. A series that failed has no fragment."""
    banner = f"  *** {program} tables written by tsadj {__version__}".ljust(116) + "***\n"
    return Format(
        name,
        lambda *_: banner + header,
        lambda outcome: fragment(outcome, outcome.adjustment) if outcome.adjustment else "",
    )


LEGACY_FORMATS = {
    "tramo": [_format("table-t.out", "Tramo", "", tables.tramo_table)]
    + [_format(name, "Tramo", header, row) for name, header, row in matrices.TRAMO_MATRICES],
    "seats": [_format("table-s.out", "Seats", "", tables.seats_table)]
    + [_format(name, "Seats", header, row) for name, header, row in matrices.SEATS_MATRICES],
}
