"""What a format declares, so that the scanner can locate and judge the records of one of its files."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from dsn2pds.records.arrays import Mask, stretches
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Blocking
from dsn2pds.times import Integers

Role = Literal["data", "header", "filler", "undecoded"]


@dataclass(frozen=True)
class Marker:
    """Every sound record holds one of these byte strings at this offset. Only the bits of `mask` count."""

    offset: int
    patterns: tuple[bytes, ...]
    mask: int = 0xFF

    @classmethod
    def of_constants(cls, layout: Layout) -> Self:
        """The longest stretch of bytes that a layout's constants fill; or else the byte with most such bits."""
        constants = layout.blank(1)
        free = {name: field.constant for name, field in layout.fields.items() if field.constant is not None}
        fixed = ~(layout.encode(np.full_like(constants, 0xFF), free) ^ constants)[0]
        whole = [(start, stop) for start, stop in stretches(fixed == 0xFF) if fixed[start] == 0xFF]
        if not whole:
            place = int(np.bitwise_count(fixed).argmax())
            return cls(place, (constants[0, place : place + 1].tobytes(),), int(fixed[place]))
        start, stop = max(whole, key=lambda each: np.count_nonzero(constants[0, each[0] : each[1]]))
        return cls(start, (constants[0, start:stop].tobytes(),))

    def may_occur_in(self, data: bytes) -> bool:
        """A quick way to rule a format out."""
        return self.mask != 0xFF or any(pattern in data for pattern in self.patterns)

    def starts(self, data: Records, head_nbytes: int) -> Integers:
        """Where a record might begin."""
        room, found = max(len(data) - head_nbytes + 1, 0), []
        data = data if self.mask == 0xFF else data & np.uint8(self.mask)
        for pattern in self.patterns:
            first = self.offset + len(pattern.rstrip(b"\0") or b"\0") - 1
            starts = np.flatnonzero(data[first : first + room] == pattern[first - self.offset])
            for place, byte in enumerate(pattern, self.offset):
                starts = starts[data[starts + place] == byte]
            found.append(starts)
        return np.unique(np.concatenate(found)) if found[1:] else found[0]


@dataclass(frozen=True)
class RecordType:
    name: str
    role: Role = "data"
    """Time order is judged among data records, and begins anew after any other."""
    dates_product: bool = True


@dataclass
class Description:
    """What the scanner is told of some readable records of one type. A column has a row a record."""

    time: Integers | None = None
    """NO_TIME where it is impossible."""
    series: Columns = field(default_factory=dict)
    """Small integers by which records are counted: see `Series`."""
    listed: Columns = field(default_factory=dict)
    """Columns that the format needs of the whole file, as `Scan.listed`."""
    listed_rows: Integers | slice = field(default_factory=lambda: slice(None))
    """The records that `listed` is about. They should be few, unless records are long."""
    doubts: dict[str, Mask] = field(default_factory=dict)
    """Records at odds with themselves, by reason."""


class Declaration(ABC):
    """The `heads` that its methods get are whole records or, where their length varies, their first `head_nbytes`."""

    types: Sequence[RecordType]
    marker: Marker
    head_nbytes: int
    lengths_vary = False
    """If so, `synchronise` gives them."""
    types_interleave = False
    """If so, the file's runs are not parted by type, and blocks are picked out when it is read."""
    has_weak_marker = False
    """Whether other bytes pass for a record now and then. One is then found only beside or like another."""
    blocking = Blocking()
    samples: slice | None = None
    """The bytes of a record that hold samples. The format then judges times by the records' pace."""
    zeros_are_signal = False
    """Whether a working receiver writes long stretches of zeros."""
    keeps_cut_record = False
    """Whether a last record that is cut short keeps its header and whole 32-bit words."""
    is_restored = False
    """Whether unreadable records leave the archived binary, so that only the plainest proof may count."""
    faults: Sequence[str] = ()
    """Why a record is unreadable, for `fault` 1, 2 and so on."""

    @property
    def shortest_nbytes(self) -> int:
        """The head of a record that is shorter than `head_nbytes` runs on into whatever follows it."""
        return self.head_nbytes

    @abstractmethod
    def synchronise(self, heads: Records) -> Columns:
        """Of bytes from any offset:

        evident  whether they surely begin a record. Step is regained at such records; others may still be readable
        nbytes   the record's length, if that varies
        like     optional: a number that records of one station and kind share
        is_firm  optional: whether a record is beyond chance by itself, though the marker is weak
        replaced optional: whether it is a replacement record, which may equal the one before
        closes   optional: whether filler follows it, up to the next record that `opens` a file
        """

    def classify(self, heads: Records, found: Columns, previous: int | None) -> Columns:
        """Of records in step, with the columns of `synchronise`, their `slot` and whether they are `filler`:

        type      their place in `types`; `previous` is that of the record before the first
        fault     0 if readable
        possible  optional: False if noise is the likelier source. It counts only where most neighbours are such too
        """
        return {"type": np.zeros(len(heads), np.int16), "fault": np.zeros(len(heads), np.int8)}

    @abstractmethod
    def describe(self, record_type: RecordType, heads: Records) -> Description: ...

    def structure(self, data: Any) -> tuple[int, str]:
        """How many of these bytes, which lie between records, begin with a wrapper or the like; and its name."""
        return 0, ""
