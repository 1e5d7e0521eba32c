"""Small operations on columns, which have a row for each record."""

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
                setattr(self, name, np.full(count, column))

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
    return {name: values[rows] for name, values in columns.items()}


def concatenated(blocks: list[Columns]) -> Columns:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def stretches(*columns: Any) -> list[tuple[int, int]]:
    """The start and stop of each stretch over which all of these columns are constant."""
    count = len(columns[0])
    changes = np.flatnonzero(np.logical_or.reduce([column[1:] != column[:-1] for column in columns])) + 1
    edges = [0, *changes.tolist(), count] if count else []
    return list(itertools.pairwise(edges))


def commonest(values: Any) -> Any:
    """The earliest of the values that occur most often."""
    if (values == values[0]).all():
        return values[0].item()
    distinct, first, counts = np.unique(values, return_index=True, return_counts=True)
    return distinct[np.lexsort((first, -counts))[0]].item()


def recurs(values: Integers) -> Mask:
    """The values that another row holds too."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray(counts[places] > 1)


def among(values: Any, codes: Any) -> Mask:
    """`np.isin` for values of up to ten bits, at a fraction of its cost."""
    table = np.zeros(1024, bool)
    table[list(codes)] = True
    return np.asarray(table.take(values))


def found_in(values: Integers, ordered: Integers) -> Mask:
    """`np.isin` for an array that is in order already, at a fraction of its cost."""
    if not len(ordered):
        return np.zeros(len(values), bool)
    return np.asarray(ordered.take(np.searchsorted(ordered, values), mode="clip") == values)


def rows_where(chosen: Mask) -> slice | Integers:
    """A slice where the rows follow one another, which spares a copy."""
    rows = np.flatnonzero(chosen)
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] < len(rows) else rows


def combined(columns: Any) -> Integers:
    """One number for each row of some integer columns. Rows that differ all but never share one."""
    total: Any = np.zeros(1, np.uint64)
    for column in columns:
        total = (total ^ np.asarray(column).astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        total ^= total >> np.uint64(29)
    return np.asarray(total).view(np.int64)


def bytes_at(data: Records, offsets: Integers, nbytes: int) -> Records:
    """A row of bytes from each offset. Rows that lie end to end are not copied; zeros stand beyond the last byte."""
    if not len(offsets):
        return np.empty((0, nbytes), np.uint8)
    if (lacking := int(offsets.max()) + nbytes - len(data)) > 0:
        data = np.concatenate([data, np.zeros(lacking, np.uint8)])
    steps = np.diff(offsets)
    windows = sliding_window_view(data, nbytes)
    if len(steps) and steps[0] >= nbytes and (steps == steps[0]).all():
        return np.asarray(windows[offsets[0] : offsets[-1] + 1 : steps[0]])
    return np.asarray(windows[offsets])
