"""The decimal mark of a table, and whether a dot or a comma could be a thousands separator instead."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from ...errors import InputError
from ...series import Array
from ..numbers import ambiguity, decimal_marks
from .cell_values import Cells, unflagged, written
from .grid import Grid

DECISIVE_LEAD = 200  # of the cells that only one decimal mark can read
THOUSANDFOLD = 30  # values further apart than this are nearer to a factor of 1,000 than to one of 1
NEARBY = 3  # a value within this factor of a series' range could belong to it
_WHOLE_BELOW_THOUSAND = re.compile(r"[-+]?[1-9][0-9]{0,2}")
_DOTTED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")


def decimal_mark(grid: Grid, series: Callable[[], Iterable[Cells]]) -> tuple[str, list[str]]:
    """The mark that more cells need, and the warnings that go with it. It raises if the cells leave it open."""
    votes: Counter[str] = Counter()
    doubtful: tuple[str, Cells] | None = None
    for cells in series():
        own_votes, word = decimal_marks(unflagged(one) for one in written(grid, cells) if "." in one or "," in one)
        votes.update(own_votes)
        doubtful = doubtful or ((word, cells) if word else None)
        if abs(votes["."] - votes[","]) >= DECISIVE_LEAD:
            break
    if votes.total() or doubtful is None:
        return "," if votes[","] > votes["."] else ".", []
    error = _open_mark(grid, *doubtful)
    if "," in doubtful[0] or grid.delimiter == ";":
        raise error
    # Three decimals throughout are common, as in price indices. Whole numbers beside them speak against that.
    has_hundreds = False
    for cells in series():
        words = [unflagged(word) for word in written(grid, cells)]
        whole, dotted = _whole_numbers(words), [word for word in words if _DOTTED.fullmatch(word)]
        if whole and dotted and not _could_be_round(whole, [abs(float(word)) for word in dotted]):
            raise _open_mark(grid, dotted[0], cells)
        if not dotted and max(whole, default=0) >= 100:
            has_hundreds = True
            if grid.delimiter != "," or cells.columns[0] == doubtful[1].columns[0]:
                raise error
    if grid.delimiter == "," and not has_hundreds:
        return ".", []
    return ".", [f"{error.place}: {ambiguity(doubtful[0])}, and was read as the first; DECIMAL='.' or ',' says which."]


def check_separators(grid: Grid, cells: Cells, values: Array, mark: str) -> None:
    """Refuse a series that has `1.219` beside `781`, though other series have a point as their decimal mark."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    is_whole = sizes == np.floor(sizes)
    if is_whole.all() or not is_whole.any() or sizes.max() >= 1000:
        return
    if sizes[is_whole].mean() < THOUSANDFOLD * sizes[~is_whole].mean():
        return
    words = [unflagged(word) for word in written(grid, cells)]
    votes, doubtful = decimal_marks(words)
    if doubtful and not votes[mark]:
        raise _open_mark(grid, doubtful, cells)
    if _has_lost_thousands(sizes):
        index = int(np.argmax(np.abs(values) % 1 > 0))
        raise InputError(
            f"{values[index]:g} stands beside {sizes.max():g}, as if a spreadsheet had taken a thousands separator for "
            f"the decimal mark; correct the file, or confirm the values with DECIMAL='{mark}'",
            grid.frame.place(cells.rows[index], cells.columns[index]),
        )


def _has_lost_thousands(sizes: Array) -> bool:
    """Whether the small values, times 1,000, are whole numbers that continue the large ones."""
    is_large = sizes >= 100
    large, thousands = sizes[is_large], 1000 * sizes[~is_large]
    if not len(large) or not len(thousands) or (large % 1).any():
        return False
    whole = np.round(thousands)
    has_three_decimals = np.allclose(thousands, whole, rtol=0) and (whole % 10).any()
    is_apart = large.min() > NEARBY * sizes[~is_large].max()
    return bool(has_three_decimals and is_apart and 1000 <= whole.min() < NEARBY * large.max())


def _whole_numbers(words: list[str]) -> list[int]:
    """The sizes of those that would need no thousands separator."""
    return [abs(int(word)) for word in words if _WHOLE_BELOW_THOUSAND.fullmatch(word)]


def _could_be_round(whole: list[int], decimals: list[float]) -> bool:
    """Whether the whole numbers are of the others' size, as an index of 100 is beside 101.219."""
    sizes = [*whole, *decimals]
    return max(sizes) < THOUSANDFOLD * min(sizes) and max(whole) < NEARBY * max(decimals)


def _open_mark(grid: Grid, word: str, cells: Cells) -> InputError:
    index = list(map(unflagged, grid.words(*cells))).index(word)
    place = grid.frame.place(cells.rows[index], cells.columns[index])
    return InputError(f"{ambiguity(word)}; say which with DECIMAL='.' or DECIMAL=',' in the spec", place)
