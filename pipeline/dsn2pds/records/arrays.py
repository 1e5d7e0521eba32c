"""Small operations on columns: arrays with a row for each record. They spare the rules a Python loop over records."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsn2pds.records.layout import Columns, Records
from dsn2pds.times import Integers

Mask = NDArray[np.bool_]
"""A column that is True for each record that is meant."""


def all_zero() -> Any:
    """Return the default for a column of integers in a `ColumnSet`."""
    return np.zeros((), np.int64)


def all_false() -> Any:
    """Return the default for a mask in a `ColumnSet`."""
    return np.zeros((), bool)


@dataclass
class ColumnSet:
    """The base of dataclasses whose fields are arrays of one length, with a row for each record.

    The first field is required, and sets the length. One that is given as a single value is repeated in every row.
    """

    def __post_init__(self) -> None:
        count = len(self)
        for name, column in vars(self).items():
            if np.ndim(column) == 0:
                # Zeros cost nothing until they are used.
                setattr(self, name, np.full(count, column) if column else np.zeros(count, np.asarray(column).dtype))

    def __len__(self) -> int:
        first_column = next(iter(vars(self).values()))
        return len(first_column)

    def select(self, rows: object) -> Self:
        """Return some of the rows, chosen by a mask, a slice or their indices."""
        return type(self)(**select(vars(self), rows))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the rows of all these parts, one part after another. There must be at least one."""
        return cls(**concatenated([vars(part) for part in parts]))


def select(columns: Columns, rows: object) -> Columns:
    """Return some rows of every column, chosen by a mask, a slice or their indices."""
    return {name: values[rows] for name, values in columns.items()}


def concatenated(blocks: list[Columns]) -> Columns:
    """Return the rows of several sets of the same columns, one set after another. There must be at least one."""
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def stretches(*columns: Any) -> list[tuple[int, int]]:
    """Return the first row and the stop of each stretch of rows over which all of these columns are constant.

    For example, the column 7 7 7 2 7 has the stretches (0, 3), (3, 4) and (4, 5).
    """
    count = len(columns[0])
    if not count:
        return []
    differs_from_next = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
    later_starts = np.flatnonzero(differs_from_next) + 1
    return list(itertools.pairwise([0, *later_starts.tolist(), count]))


def commonest(values: Any) -> Any:
    """Return the value that occurs most often, as a Python value. Of several such, it is the one that occurs first."""
    if (values == values[0]).all():
        return values[0].item()
    distinct, first_rows, counts = np.unique(values, return_index=True, return_counts=True)
    return distinct[np.lexsort((first_rows, -counts))[0]].item()


def recurs(values: Integers) -> Mask:
    """Return which rows have a value that some other row has too."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(counts[places] > 1)


def shared_with(values: Any, is_witness: Mask) -> Mask:
    """Return which rows have a value that some other row, among the witnesses, has too."""
    _, places = np.unique(values, return_inverse=True)
    witnesses_of_value = np.bincount(places, weights=is_witness)[places]
    return np.asarray(witnesses_of_value - is_witness > 0)


def among(values: Any, codes: Any) -> Mask:
    """Return which values are among the codes, as `np.isin` does but far faster. All must be from 0 to 1023."""
    table = np.zeros(1024, bool)
    table[list(codes)] = True
    return np.asarray(table.take(values))


def found_in(values: Integers, ordered: Integers) -> Mask:
    """Return which values are in an array that is in rising order, as `np.isin` does but far faster."""
    if not len(ordered):
        return np.zeros(len(values), bool)
    return np.asarray(ordered.take(np.searchsorted(ordered, values), mode="clip") == values)


def rows_where(chosen: Mask) -> slice | Integers:
    """Return the rows that a mask chooses: as a slice if they are consecutive, as indexing by that copies nothing."""
    rows = np.flatnonzero(chosen)
    are_consecutive = len(rows) > 0 and rows[-1] - rows[0] + 1 == len(rows)
    return slice(rows[0], rows[-1] + 1) if are_consecutive else rows


def combined(columns: Any) -> Integers:
    """Return a 64-bit hash of each row of some integer columns. Rows that differ all but never share one."""
    total: Any = np.zeros(1, np.uint64)
    for column in columns:
        # The multiplier is 2**64 over the golden ratio. It spreads low bits upward, and the shift high bits downward.
        total = (total ^ np.asarray(column).astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        total ^= total >> np.uint64(29)
    return np.asarray(total).view(np.int64)


def bytes_at(data: Records, offsets: Integers, nbytes: int) -> Records:
    """Return a row of `nbytes` bytes from each of some offsets in `data`. Zeros stand for any beyond its end.

    Rows that are evenly spaced and do not overlap are a view of the data, and no copy.
    """
    if not len(offsets):
        return np.empty((0, nbytes), np.uint8)
    if int(offsets.max()) + nbytes > len(data):
        # An offset that comes from a false length may be gigabytes beyond, and gives the same row as the end does.
        offsets = np.minimum(offsets, len(data))
        data = np.concatenate([data, np.zeros(nbytes, np.uint8)])
    from_every_offset = sliding_window_view(data, nbytes)
    steps = np.diff(offsets)
    if len(steps) and steps[0] >= nbytes and (steps == steps[0]).all():
        return np.asarray(from_every_offset[offsets[0] : offsets[-1] + 1 : steps[0]])
    return np.asarray(from_every_offset[offsets])
