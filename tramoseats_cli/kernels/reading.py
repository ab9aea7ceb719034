"""Numbers from text, without a string for each."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from .arrays import Index, scratch, to_array

# Up to here the digits and the power of ten are both exact, so their quotient is rounded as `float` would round it.
EXACT_DIGITS = cython.declare(Index, 15)


def plain_numbers(text: bytes) -> np.ndarray | None:
    """The numbers between blanks and tabs, or None if a word is anything but a decimal with an optional exponent."""
    size = len(text)
    out = scratch(size // 2 + 1)
    count: Index = 0
    at: Index = 0
    while at < size:
        start: Index = at
        digits: Index = 0
        value: float = 0.0
        scale: float = 0.0  # zero before the point
        is_simple: bool = True
        while at < size and text[at] != 32 and text[at] != 9:
            code: Index = text[at]
            if 48 <= code <= 57:
                value, scale, digits = 10.0 * value + (code - 48), 10.0 * scale, digits + 1
            elif code == 46 and scale == 0.0:  # point
                scale = 1.0
            elif code in (43, 45, 69, 101):  # + - E e
                is_simple = is_simple and code == 45 and at == start
            else:
                return None
            at += 1
        if is_simple and 0 < digits <= EXACT_DIGITS:
            out[count] = (-value if text[start] == 45 else value) / (scale or 1.0)
            count += 1
        elif at > start:
            try:
                out[count] = float(text[start:at])
            except ValueError:
                return None
            count += 1
        at += 1
    return to_array(out, 0, count)
