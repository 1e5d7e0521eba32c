"""The verdicts on one window's records while they are being reached, and the reasons that all formats share.

The reasons are shown to users, in warnings and labels.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds.records.arrays import ColumnSet, Mask, all_zero
from dsn2pds.times import Integers

SIGNATURE_NBYTES = 12
"""Within so many opening bytes, a record of every known format has its marker or its time."""
ZEROED_NBYTES = 64
"""So many zeros after a record are more than its own spare bytes, which a slip could have pushed out of it."""
LONG_ZEROS_NBYTES = 256
"""Half the smallest disk sector, so that a zeroed sector leaves at least so many zeros in some record."""

# Why a record is unreadable.
ZEROED = "zeroed bytes"
READ_TWICE = "a block read twice"
SLIPPED = "cut short, or bytes slipped"
NOISE = "impossible values"

# Why a record is doubtful.
LONG_ZEROS = f"{LONG_ZEROS_NBYTES} or more zero bytes in a row among the samples"


class Verdicts:
    """Which of a window's records are unreadable or doubtful, and why. Each rule adds what it finds."""

    def __init__(self, count: int) -> None:
        self.is_unreadable = np.zeros(count, bool)
        self.unreadable_by_reason: dict[str, Mask] = {}
        self.doubtful_rows_by_reason: dict[str, list[int]] = defaultdict(list)

    def condemn(self, rows: Any, reason: str) -> None:
        """Mark some records, chosen by a mask or by their rows, as unreadable. A record keeps its first reason."""
        is_new = np.zeros(len(self.is_unreadable), bool)
        is_new[rows] = True
        is_new &= ~self.is_unreadable
        if is_new.any():
            self.unreadable_by_reason[reason] = self.unreadable_by_reason.get(reason, False) | is_new
            self.is_unreadable |= is_new

    def doubt(self, row: int, reason: str) -> None:
        """Mark a record as doubtful. That has no effect if it also proves unreadable."""
        self.doubtful_rows_by_reason[reason].append(row)


@dataclass
class ReadableRecords(ColumnSet):
    """The records of a window that were not condemned. The scanner fills in the last four columns as it goes."""

    row: Integers
    """In the window."""
    offset: Integers
    """In the file."""
    nbytes: Integers
    slot: Integers
    type: NDArray[Any]
    number: Integers = field(default_factory=all_zero)
    """In the file, from 1. It stays 0 for those that are only looked ahead at."""
    group: Integers = field(default_factory=all_zero)
    """Rises at each record that is not data, such as a header. Time order begins anew with each group."""
    time: Integers = field(default_factory=all_zero)
    series_key: Integers = field(default_factory=all_zero)
    """Equal for the records of one series."""
