"""What the first bytes of a tape's record should be, to judge by the records around it.

A record is found by its marker, and the bytes before that are taken on trust. After a slip they may be another
record's. `breaks` asks here whether they are what the station would have written.

A byte can be foreseen in two cases: if it takes only a few values, as flags and a tape's number do, or if it counts
the records. Of any other byte nothing is said.
"""

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Records
from dsn2pds.records.verdicts import SIGNATURE_NBYTES
from dsn2pds.times import Integers

_MOST_VALUES = 8
_RECORDS_A_VALUE = 3
"""A byte takes few values if it has at most `_MOST_VALUES`, and so many records for each."""
_FEWEST_TELLING_BYTES = 2
_MOST_MISSING_AT_AN_END = 8
"""So many records may be missing just before a window's last one, or just after its first, without it seeming odd."""


class Openings:
    """The first bytes of a window's records.

    Only `intact_rows`, which no slip can have touched, show what is usual.
    """

    def __init__(self, heads: Records, intact_rows: Integers) -> None:
        self._heads = heads
        self._intact_rows = intact_rows

    def odd_bytes(self, row: int, nbytes: int) -> Mask:
        """Return which of a record's first bytes can be foreseen, and are something else.

        For example, among records that open 10 01 00 1A, 10 01 00 1B and so on, all four of 83 7C 90 77 are odd.
        """
        expected = [self._expected_values(row, place) for place in range(nbytes)]
        held = self._heads[row, :nbytes].tolist()
        return np.array([bool(values) and byte not in values for byte, values in zip(held, expected, strict=True)])

    def is_intact(self, row: int) -> bool:
        """Return True if a record's opening has no odd byte, and a few that were foreseen and are not 0."""
        opening = self._heads[row, :SIGNATURE_NBYTES].tolist()
        telling = [byte and byte in self._expected_values(row, place) for place, byte in enumerate(opening)]
        return sum(telling) >= _FEWEST_TELLING_BYTES and not self.odd_bytes(row, len(opening)).any()

    def should_open_with(self, row: int, byte: int) -> bool:
        """Return True if a record's first byte can be foreseen, and this is a value that it should have."""
        return byte in self._expected_values(row, place=0)

    def _expected_values(self, row: int, place: int) -> set[int]:
        """Return the values that a record's byte at some place should have; none if that cannot be foreseen."""
        other_rows = self._intact_rows[self._intact_rows != row]
        values = self._heads[other_rows, place]
        distinct = np.unique(values)
        if len(distinct) <= min(_MOST_VALUES, len(values) // _RECORDS_A_VALUE):
            return set(distinct.tolist())
        counts_records = 2 * np.count_nonzero(np.diff(values) == 1) >= len(values)
        if not counts_records:
            return set()
        next_place = int(np.searchsorted(other_rows, row))
        return _counts_between(values[:next_place].tolist(), values[next_place:].tolist())


def _counts_between(earlier: list[int], later: list[int]) -> set[int]:
    """Return the values that a counting byte can have between those of earlier and of later records. It wraps at 256.

    Records may be missing, so between 26 and 30 it can be 27, 28 or 29. One of the two lists may be empty.
    """
    before = earlier[-1] if earlier else later[0] - _MOST_MISSING_AT_AN_END - 2
    after = later[0] if later else earlier[-1] + _MOST_MISSING_AT_AN_END + 2
    return {(before + step) % 256 for step in range(1, (after - before) % 256)}
