"""Numbers and titles as Fortran writes them."""

from __future__ import annotations

import math


def exponent_form(value: float, digits: int) -> str:
    """0.dddE+ee."""
    if value == 0:
        return f"{0:.{digits}f}E+00"
    mantissa, _, exponent = f"{abs(value):.{digits - 1}e}".partition("e")
    sign = "-" if value < 0 else ""
    return f"{sign}0.{mantissa.replace('.', '')}E{int(exponent) + 1:+03d}"


def g_format(value: float, width: int, digits: int) -> str:
    """Gw.d: fixed, and followed by four blanks, from 0.1 up to 10^digits. What is undefined is a dash."""
    if not math.isfinite(value):
        return "-    ".rjust(width)
    whole = int(f"{value:.{digits - 1}e}".partition("e")[2]) + 1
    if 0 <= whole <= digits:
        return f"{value:z#.{digits - whole}f}    ".rjust(width)
    return exponent_form(value, digits).rjust(width)


def quoted(title: str) -> str:
    return '"' + title.replace('"', "'") + '"'
