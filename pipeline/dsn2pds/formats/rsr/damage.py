"""Which RSR records with a sound header still cannot be used, and why."""

import numpy as np

from dsn2pds.formats.rsr import witnesses
from dsn2pds.formats.rsr.facts import Shape
from dsn2pds.records import integrity
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import select
from dsn2pds.records.integrity import READ_TWICE, SLIPPED, ZEROED, Stretch
from dsn2pds.records.layout import Columns
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.wording import listed

LEAST_ZEROS = 256
"""Among samples. A receiver's noise gives no such run."""
_LEAST_ZEROS_AT_A_BREAK = 32
_LONGEST_SLIP_AT_THE_END = 16
_SHORTEST_BLOCK = 64
_MOST_REASONS = 4
_UNREADABLE = "unreadable header, or cut short"
_MISTIMED = "a time tag that the records around it contradict"


class Verdicts:
    """Judges the records `found` in a file. A record keeps the first reason that is found against it."""

    def __init__(self, source: Source, nbytes: int, found: Columns, shape: Shape) -> None:
        self._source, self._nbytes, self._found, self._shape = source, nbytes, found, shape
        self._reasons: dict[str, Mask] = {}
        self.kept = np.ones(len(found["offset"]), bool)
        offsets, length = found["offset"], shape.record_nbytes
        self._room = np.diff(offsets, append=nbytes)
        self._reject(MARKED_UNREADABLE, source.is_unreadable(offsets, length))
        # Zeros in every record are the recording's own, and no sign of a bad copy.
        if not found["zeros"].all():
            self._reject(ZEROED, found["zeros"] | self._ends_in_zeros())
        self._reject(READ_TWICE, integrity.read_twice(source, offsets, length, found["instant"]))
        self._reject(SLIPPED, self._slipped())
        self._reject_outliers()

    def why(self, stretch: Stretch) -> str:
        """What is wrong with some bytes that no kept record holds."""
        rows = slice(*np.searchsorted(self._found["offset"], (stretch.start, stretch.stop)))
        reasons = [reason for reason, rejected in self._reasons.items() if rejected[rows].any()]
        if any(start < stretch.stop and stop > stretch.start for start, stop in self._source.unreadable):
            reasons.append(MARKED_UNREADABLE)
        nbytes = stretch.stop - stretch.start
        data = self._source.read(stretch.start, min(nbytes, 2 * self._shape.record_nbytes))
        if not reasons and (bytes(LEAST_ZEROS) in data or not data.strip(b"\0")) and not self._found["zeros"].all():
            reasons.append(ZEROED)
        if reasons in ([], [SLIPPED]) and self._repeats_itself(stretch):
            return READ_TWICE
        return listed(list(dict.fromkeys(reasons))[:_MOST_REASONS]) or _UNREADABLE

    def _repeats_itself(self, stretch: Stretch) -> bool:
        """A block shorter than a record, read twice, repeats no header and so looks like a slip."""
        period = (stretch.stop - stretch.start) % self._shape.record_nbytes
        if period < _SHORTEST_BLOCK or stretch.stop - stretch.start > 3 * self._shape.record_nbytes:
            return False
        start = max(stretch.start - period, 0)
        data = np.frombuffer(self._source.read(start, stretch.stop + period - start), np.uint8)
        return bytes(period) in (data[period:] ^ data[:-period]).tobytes()

    def _reject(self, reason: str, records: Mask) -> None:
        if (records := records & self.kept).any():
            self._reasons[reason] = records
            self.kept &= ~records

    def _ends_in_zeros(self) -> Mask:
        """Zeros that wiped the next header, or the end of the file, may have begun in a record's last samples."""
        length, result = self._shape.record_nbytes, np.zeros(len(self.kept), bool)
        for row in np.union1d(np.flatnonzero(self._room > length), [len(result) - 1]).tolist():
            end = min(int(self._found["offset"][row]) + length, self._nbytes)
            zeros = integrity.zeros_around(self._source, end, LEAST_ZEROS)
            result[row] = zeros.start < end and zeros.stop - zeros.start >= _LEAST_ZEROS_AT_A_BREAK
        return result

    def _slipped(self) -> Mask:
        """A record has no trailer, so only what follows it shows that it has its true length."""
        length = self._shape.record_nbytes
        result = self._room < length
        # A file may end anywhere, but hardly by chance within a few bytes of a record's end.
        result[-1] &= len(result) > 1 and length - self._room[-1] < _LONGEST_SLIP_AT_THE_END
        for row in np.flatnonzero((self._room > length) & (self._room % length != 0)).tolist():
            extra = int(self._room[row]) - length
            after = self._source.read(int(self._found["offset"][row]) + length, min(extra, 8))
            is_header, is_padding = after.startswith(b"NJ"), extra >= 4 and not after.strip(b"\0")
            result[row] = len(result) > 1 and not (is_header or is_padding)
        return np.asarray(result)

    def _reject_outliers(self) -> None:
        # The header of a record with damaged samples is still a witness, but a second copy is none.
        doubtful = [self._reasons[reason] for reason in (MARKED_UNREADABLE, READ_TWICE) if reason in self._reasons]
        rows = np.flatnonzero(~np.any([np.zeros_like(self.kept), *doubtful], axis=0))
        if not len(rows):
            return
        heard = select(self._found, rows)
        for name, called in witnesses.IDENTITY.items():
            reason = f"names another {called} than the records around it"
            self._reject(reason, self._among(rows[witnesses.strangers(heard, name)]))
        witnesses.require_one_stream(select(self._found, self.kept), self._source.path)
        self._reject(_MISTIMED, self._among(rows[witnesses.mistimed(heard, self._shape)]))

    def _among(self, rows: np.ndarray) -> Mask:
        result = np.zeros(len(self.kept), bool)
        result[rows] = True
        return result
