"""What a format tells the scanner, so that one scanner can locate and judge the records of every format.

A format gives a subclass of `ScanRules`. The scanner puts three questions to it, each about many records at once:

1. `examine`: do these bytes begin a record? They may come from any offset. The answer is `Signs`.
2. `classify`: of records that follow one another, what is each one's type, and is it readable? The answer is `Classes`.
3. `describe`: of readable records of one type, what are their times, stations and so on? The answer is a `Description`.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from dsn2pds.records.arrays import ColumnSet, Mask, all_false, all_zero, stretches
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Blocking
from dsn2pds.times import Integers

Role = Literal["data", "header", "filler", "undecoded"]


@dataclass(frozen=True)
class Marker:
    """Bytes that every sound record holds, by which records can be searched for at any offset.

    A record has one of the `patterns` at `offset`. Of each byte, only the bits of `mask` count.
    """

    offset: int
    patterns: tuple[bytes, ...]
    mask: int = 0xFF

    @classmethod
    def of_constants(cls, layout: Layout) -> Self:
        """Return the best marker that a layout's constant fields make.

        That is the stretch of constant bytes with most bytes other than 0, as zeros are common anywhere. If no whole
        byte is constant, it is the byte with most constant bits.
        """
        among_zeros = layout.blank(1)[0]
        among_ones = layout.encode(np.full((1, layout.nbytes), 0xFF, np.uint8), layout.constants)[0]
        constant_bits = ~(among_zeros ^ among_ones)
        is_constant = constant_bits == 0xFF
        constant_stretches = [slice(start, stop) for start, stop in stretches(is_constant) if is_constant[start]]
        if not constant_stretches:
            offset = int(np.bitwise_count(constant_bits).argmax())
            return cls(offset, (among_zeros[offset].tobytes(),), mask=int(constant_bits[offset]))
        best = max(constant_stretches, key=lambda stretch: np.count_nonzero(among_zeros[stretch]))
        return cls(best.start, (among_zeros[best].tobytes(),))

    def may_occur_in(self, data: bytes) -> bool:
        """Return False if the marker is surely nowhere in these bytes. This rules a format out quickly."""
        return self.mask != 0xFF or any(pattern in data for pattern in self.patterns)

    def starts(self, data: Records, head_nbytes: int) -> Integers:
        """Return each offset at which a record would have its marker, and room for `head_nbytes`, in rising order."""
        offset_count = max(len(data) - head_nbytes + 1, 0)
        if self.mask != 0xFF:
            data = data & np.uint8(self.mask)
        by_pattern = [self._starts_of(pattern, data, offset_count) for pattern in self.patterns]
        if len(by_pattern) == 1:
            return by_pattern[0]
        return np.unique(np.concatenate(by_pattern))

    def _starts_of(self, pattern: bytes, data: Records, offset_count: int) -> Integers:
        """Return the offsets below `offset_count` at which a record would hold one pattern."""
        # Only one byte is compared at every offset. A 0 would rule out too few, so it is the last that is not 0.
        telling = max(len(pattern.rstrip(b"\0")) - 1, 0)
        starts = np.flatnonzero(data[self.offset + telling :][:offset_count] == pattern[telling])
        for place, byte in enumerate(pattern, self.offset):
            starts = starts[data[starts + place] == byte]
        return starts


@dataclass(frozen=True)
class RecordType:
    """One type of a format's records, such as an ODF's ramps. Its name is the `kind` of runs, blocks and series."""

    name: str
    role: Role = "data"
    """Time order is judged among data records, and begins anew after a record of any other role."""
    dates_product: bool = True
    """Whether the times of these records count toward the product's start and stop."""


@dataclass
class Signs(ColumnSet):
    """What some bytes show, by themselves, of being a record: the answer of `ScanRules.examine`."""

    is_certain: Mask
    """Whether they surely begin a record. After slipped bytes, the scanner regains step at a certain record.
    One that is not certain may still be readable, if it lies in step with those that are."""
    nbytes: Integers = field(default_factory=all_zero)
    """The record's length. The scanner fills it in where all records have one length."""
    family: Integers = field(default_factory=all_zero)
    """Any number that is equal for records of one station and type, and so should recur in a file."""
    type: NDArray[Any] = field(default_factory=all_zero)
    fault: NDArray[Any] = field(default_factory=all_zero)
    """`type` and `fault` are as in `Classes`, as far as the record alone tells."""
    is_unmistakable: Mask = field(default_factory=all_false)
    """Where the marker is weak: whether the record needs no other to bear it out. An ODF's group header is such."""
    is_replacement: Mask = field(default_factory=all_false)
    """Whether an earlier restoration fabricated it. It may then equal the record before, and be no second reading."""
    closes_file: Mask = field(default_factory=all_false)
    opens_file: Mask = field(default_factory=all_false)
    """All that lies between a record that closes a file and the next that opens one is filler."""


@dataclass
class Located(Signs):
    """The places in some bytes where records should stand, in order, with the signs that each place shows."""

    start: Integers = field(default_factory=all_zero)
    """The offset within those bytes."""
    slot: Integers = field(default_factory=all_zero)
    """The place in its tape block, from 0."""
    is_filler: Mask = field(default_factory=all_false)
    slips: Mask = field(default_factory=all_false)
    """Whether the next record is out of step with this one, so that bytes were lost or added between their starts."""

    @property
    def stop(self) -> Integers:
        """The offset just after each record."""
        return self.start + self.nbytes


@dataclass
class Classes(ColumnSet):
    """What each of some consecutive records is, given its neighbours: the answer of `ScanRules.classify`."""

    type: NDArray[Any]
    """An index into `ScanRules.types`."""
    fault: NDArray[Any]
    """0 if the record is readable; else the number, from 1, of its reason in `ScanRules.faults`."""
    is_implausible: Mask = field(default_factory=all_false)
    """Whether noise is a likelier source than a station. It counts only where most neighbours are such too."""


@dataclass
class Description:
    """What some readable records of one type say: the answer of `ScanRules.describe`. A column has a row a record."""

    time: Integers | None = None
    """Each record's instant, or NO_TIME where its tag is impossible. None for a type that has no time."""
    series: Columns = field(default_factory=dict)
    """Small integers, such as station and band. Records that agree in all of them are counted as one `Series`."""
    listed: Columns = field(default_factory=dict)
    """Values that the format wants of the whole file. It gets them back as `ListedRecords.fields`."""
    listed_rows: Integers | slice = field(default_factory=lambda: slice(None))
    """The records that `listed` is about. They are kept in memory, so they should be few unless records are long."""
    doubts: dict[str, Mask] = field(default_factory=dict)
    """The records that are at odds with themselves, by the reason for doubting them."""


class ScanRules(ABC):
    """How the records of one file are told. A format makes one for each file, as some rules depend on its opening.

    The `heads` that the methods get are whole records or, where lengths vary, the first `head_nbytes` of each.
    """

    types: Sequence[RecordType]
    marker: Marker
    head_nbytes: int
    lengths_vary = False
    """Whether each record states its own length, which `examine` then gives."""
    longest_nbytes = 1 << 28
    """A file whose records claim more is refused, since a few records must fit in memory at once."""
    types_interleave = False
    """Whether types take turns, as in a TNF. Runs are then not parted by type, which would make too many."""
    has_weak_marker = False
    """Whether other bytes pass for a record now and then. Step is then regained only where others bear a record out."""
    blocking = Blocking()
    header_nbytes = 0
    """The length of a header that stands before a tape's first record. A later part of the tape has none."""
    samples: slice | None = None
    """The bytes of a record that hold samples, if any do. The format then judges times itself, by the records' pace."""
    zeros_are_signal = False
    """Whether a working receiver writes long stretches of zeros among the samples."""
    keeps_cut_record = False
    """Whether a last record that is cut short keeps its header and its whole 32-bit words."""
    is_restored = False
    """Whether unreadable records leave the archived binary, as on a tape. Only the plainest proof then counts."""
    faults: Sequence[str] = ()
    """Why a record is unreadable, for `Classes.fault` 1, 2 and so on."""

    @property
    def shortest_nbytes(self) -> int:
        """The least length of a record. The head of one below `head_nbytes` runs on into whatever follows it."""
        return self.head_nbytes

    @abstractmethod
    def examine(self, heads: Records) -> Signs:
        """Return what these bytes show of being records. They may come from any offset, and be no records at all."""

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """Return the type of each of some consecutive records, and whether it is readable.

        `previous_type` is that of the last readable record before them. By default `examine` has the last word.
        """
        return Classes(located.type, located.fault)

    @abstractmethod
    def describe(self, record_type: RecordType, heads: Records) -> Description:
        """Return the times and series of some readable records of one type, and whatever else the format wants kept."""

    def structure(self, data: Records) -> tuple[int, str]:
        """Return the length and name of a wrapper or the like that opens these bytes, which lie between records.

        The length is 0 if there is none.
        """
        return 0, ""
