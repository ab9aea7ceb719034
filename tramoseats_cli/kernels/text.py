"""Tables of numbers as text. Python's own formatting would take longer than the adjustment."""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from math import floor, log10
    from typing import TypeAlias

    from .arrays import Index, Vector, require, scratch, vector

    Bytes: TypeAlias = bytearray
    Digits: TypeAlias = int

POWERS = cython.declare(Vector, np.array([float(f"1e{k}") for k in range(300)]))
PAIRS = cython.declare(Bytes, bytearray(b"".join([b"%02d" % pair for pair in range(100)])))
BLANKS = cython.declare(list, [" " * count for count in range(80)])

# A number in the CSV file.
SIGNIFICANT = cython.declare(Index, 12)
LONGEST_NUMBER = cython.declare(Index, 22)  # with its comma, sign, point and exponent
SMALLEST_PLAIN_EXPONENT = cython.declare(Index, -5)
SMALLEST = cython.declare(cython.double, 1e-280)  # less is written as zero
LARGEST = cython.declare(cython.double, 1e280)  # more is taken as infinite

# A number in a fixed field.
MOST_WHOLE_DIGITS = cython.declare(Index, 8)
MOST_DECIMALS = cython.declare(Index, 7)
LARGEST_DIGITS = cython.declare(cython.double, 1e18)  # as an integer of 64 bits
CELL_GAP = cython.declare(Index, 3)


def delimited_rows(columns: list[np.ndarray], head: bytes, labels: tuple[bytes, ...], observed: Index) -> bytes:
    """CSV lines: the head, a label, 0 for the first `observed` lines and 1 after, and the columns' values.

    Numbers have twelve significant digits, and what is not finite is left empty.
    """
    count, rows = len(columns), len(labels)
    require(count > 0, "a column")
    table = scratch(count * rows)
    for j in range(count):
        column: Vector = columns[j]
        require(len(column) == rows, "a value for each label")
        for i in range(rows):
            table[i * count + j] = column[i]
    size: Index = rows * (len(head) + len(",0\n") + count * LONGEST_NUMBER)
    for label in labels:
        size += len(label)
    buffer = bytearray(size)
    out: Bytes = buffer
    end: Index = 0
    for i in range(rows):
        end = _write_text(out, end, head)
        end = _write_text(out, end, labels[i])
        out[end] = ord(",")
        out[end + 1] = ord("0") if i < observed else ord("1")
        end = _write_numbers(out, end + 2, table[i * count : (i + 1) * count])
        out[end] = ord("\n")
        end += 1
    return bytes(memoryview(buffer)[:end])


@cython.cfunc
@cython.exceptval(check=False)
def _write_numbers(out: Bytes, start: Index, values: Vector) -> Index:
    """Each after a comma. The first often recurs, and its text is then copied."""
    out[start] = ord(",")
    first_length: Index = _write_general(out, start + 1, values[0]) - start
    end: Index = start + first_length
    for j in range(1, len(values)):
        if values[j] == values[0]:
            for k in range(first_length):
                out[end + k] = out[start + k]
            end += first_length
        else:
            out[end] = ord(",")
            end = _write_general(out, end + 1, values[j])
    return end


def fixed_rows(
    values: Vector, per_row: Index, skipped: Index, width: Index, decimals: Index, scale: float
) -> list[str]:
    """The values times `scale` in right-aligned fields, `per_row` to a row, with the first `skipped` fields blank."""
    require(per_row > 0 and skipped >= 0 and width > 0 and 0 <= decimals < len(POWERS) - 1, "a layout of fields")
    rows: Index = (skipped + len(values) + per_row - 1) // per_row
    line: Index = per_row * width + 1
    buffer = bytearray(b" ") * (rows * line)
    out: Bytes = buffer
    for i in range(len(values)):
        row: Index = (skipped + i) // per_row
        field: Index = (skipped + i) % per_row
        _write_fixed(out, row * line + (field + 1) * width, width, values[i] * scale, decimals)
    for i in range(1, rows):
        out[i * line - 1] = ord("\n")
    return buffer.decode("ascii").rstrip().split("\n")


def fixed_columns(columns: list[tuple], width: Index) -> tuple:
    """Rows of right-aligned fields from columns of (values, significant digits), and each column's power of ten."""
    require(len(columns) > 0 and width > 0, "a column and a width")
    first_values, _ = columns[0]
    rows: Index = len(first_values)
    line: Index = len(columns) * width + 1
    buffer = bytearray(b" ") * (rows * line)
    out: Bytes = buffer
    powers = []
    values: Vector
    decimals: Index
    for j in range(len(columns)):
        values, digits = columns[j]
        require(len(values) == rows, "columns of one length")
        power, decimals = layout(values, digits)
        powers.append(power)
        scale: float = 10.0**-power
        for i in range(rows):
            _write_fixed(out, i * line + (j + 1) * width, width, values[i] * scale, decimals)
    for i in range(rows):
        out[(i + 1) * line - 1] = ord("\n")
    return buffer.decode("ascii").splitlines(), powers


def aligned_cells(rows: list[tuple], left: Index) -> str:
    """Lines of cells, three blanks apart. The first `left` columns are aligned left, and the rest right."""
    require(len(rows) > 0, "a row")
    count: Index = len(rows[0])
    widths = vector(count)
    for row in rows:
        for j in range(min(count, len(row))):
            widths[j] = max(widths[j], len(row[j]))
    pieces = []
    for row in rows:
        blanks: Index = 1  # owed to the next cell that has text, so that no line ends in blanks
        for j in range(min(count, len(row))):
            cell = row[j]
            padding: Index = cython.cast(cython.Py_ssize_t, widths[j]) - len(cell)
            if j >= left:
                blanks += padding
            if cell:
                pieces.append(BLANKS[blanks] if blanks < len(BLANKS) else " " * blanks)
                pieces.append(cell)
                blanks = 0
            if j < left:
                blanks += padding
            blanks += CELL_GAP
        pieces.append("\n")
    return "".join(pieces)


def labelled_lines(labels: list[str], rows: list[str]) -> str:
    pieces = []
    for i in range(min(len(labels), len(rows))):
        pieces.append(labels[i])
        pieces.append(rows[i])
        pieces.append("\n")
    return "".join(pieces)


def layout(values: Vector, digits: Index) -> tuple:
    """The power of ten to take out, and the decimals, that show the largest value with so many significant digits."""
    largest: float = 0.0
    for i in range(len(values)):
        if largest < abs(values[i]) < LARGEST:
            largest = abs(values[i])
    whole_digits: Index = 1  # negative for the zeros after the point
    if largest > SMALLEST:
        rounded: float = largest * (1.0 + 1e-7)
        whole_digits = cython.cast(cython.Py_ssize_t, floor(log10(rounded))) + 1
    is_too_small: bool = digits - min(whole_digits, 1) > MOST_DECIMALS + 2  # two digits may be given up
    power: Index = 0
    if is_too_small or whole_digits > MOST_WHOLE_DIGITS:
        power = 3 * cython.cast(cython.Py_ssize_t, floor((whole_digits - 1) / 3.0))
    decimals: Index = digits - (whole_digits - power)
    return power, min(max(decimals, 0), MOST_DECIMALS)


@cython.cfunc
@cython.exceptval(check=False)
def _write_fixed(out: Bytes, stop: Index, width: Index, value: float, decimals: Index) -> cython.void:
    """NaN is left blank, and a value too wide for its field shows as asterisks."""
    if value != value:
        return
    scaled: float = abs(value) * POWERS[decimals] + 0.5
    has_digits: bool = scaled < LARGEST_DIGITS
    digits: Digits = cython.cast(cython.ulonglong, scaled) if has_digits else 0
    count: Index = _count_digits(digits, decimals + 1)
    start: Index = stop - count - (1 if decimals else 0)
    sign_width: Index = 1 if value < 0.0 else 0
    if not has_digits or start - sign_width <= stop - width:
        for k in range(stop - width + 1, stop):
            out[k] = ord("*")
        return
    _write_digits(out, start, digits, count, decimals)
    if value < 0.0 and digits > 0:
        out[start - 1] = ord("-")


@cython.cfunc
def _write_text(out: Bytes, end: Index, text: bytes) -> Index:
    character: cython.uchar
    for character in text:
        out[end] = character
        end += 1
    return end


@cython.cfunc
@cython.exceptval(check=False)
def _write_general(out: Bytes, end: Index, value: float) -> Index:
    size: float = abs(value)
    if not size < LARGEST:
        return end
    if size < SMALLEST:
        out[end] = ord("0")
        return end + 1
    if value < 0.0:
        out[end] = ord("-")
        end += 1
    if size == 1.0:  # a neutral factor, of which there are whole columns
        out[end] = ord("1")
        return end + 1

    exponent: Index = _exponent(size)
    shift: Index = SIGNIFICANT - 1 - exponent
    scaled: float = size * POWERS[shift] if shift >= 0 else size / POWERS[-shift]
    digits: Digits = cython.cast(cython.ulonglong, scaled + 0.5)
    if digits >= POWERS[SIGNIFICANT]:  # rounded up to the next power of ten
        digits //= 10
        exponent += 1
    is_plain: bool = SMALLEST_PLAIN_EXPONENT <= exponent < SIGNIFICANT
    decimals: Index = SIGNIFICANT - 1 - (exponent if is_plain else 0)

    zeros: Index = 0  # at the end of the decimals, which are dropped
    while zeros + 4 <= decimals and digits % 10_000 == 0:
        digits //= 10_000
        zeros += 4
    while zeros < decimals and digits % 10 == 0:
        digits //= 10
        zeros += 1
    count: Index = max(SIGNIFICANT, decimals + 1) - zeros
    end = _write_digits(out, end, digits, count, decimals - zeros)
    return end if is_plain else _write_exponent(out, end, exponent)


@cython.cfunc
@cython.exceptval(check=False)
def _write_exponent(out: Bytes, end: Index, exponent: Index) -> Index:
    out[end] = ord("e")
    out[end + 1] = ord("-") if exponent < 0 else ord("+")
    magnitude: Index = exponent if exponent > 0 else -exponent
    return _write_digits(out, end + 2, magnitude, _count_digits(magnitude, 2), 0)


@cython.cfunc
@cython.exceptval(check=False)
def _exponent(size: float) -> Index:
    """floor(log10(size)). For the usual sizes it is quicker to count the digits of ten thousand times the size."""
    if not 1e-4 <= size < 1e9:
        return cython.cast(cython.Py_ssize_t, floor(log10(size)))
    fewest: Index = 1 if size < 0.1 else 4
    return _count_digits(cython.cast(cython.ulonglong, size * 1e4), fewest) - 5


@cython.cfunc
@cython.exceptval(check=False)
def _write_digits(out: Bytes, start: Index, digits: Digits, count: Index, decimals: Index) -> Index:
    """Write `count` digits, the last `decimals` of them after a point, and return where they end."""
    stop: Index = start + count + (1 if decimals else 0)
    if decimals:
        digits = _write_lowest(out, stop, digits, decimals)
        out[stop - decimals - 1] = ord(".")
    _write_lowest(out, start + count - decimals, digits, count - decimals)
    return stop


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _write_lowest(out: Bytes, stop: Index, digits: Digits, count: Index) -> Digits:
    """Write the lowest `count` digits before `stop`, and return the others."""
    while count > 1:
        pair: Index = 2 * (digits % 100)
        tens, units = PAIRS[pair], PAIRS[pair + 1]
        out[stop - 2], out[stop - 1] = tens, units
        digits //= 100
        stop -= 2
        count -= 2
    if count:
        out[stop - 1] = ord("0") + digits % 10
        digits //= 10
    return digits


@cython.cfunc
@cython.exceptval(check=False)
def _count_digits(digits: Digits, fewest: Index) -> Index:
    size = cython.cast(cython.double, cython.cast(cython.longlong, digits))
    while size >= POWERS[fewest]:
        fewest += 1
    return fewest
