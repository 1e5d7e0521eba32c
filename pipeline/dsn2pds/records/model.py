"""What the scanner and a format find in a file, in the form that all later stages read.

`Contents` is the account of a file: its runs of readable records, its damage and structure, its doubts and its
series. It is saved as JSON with the plan, so it holds no arrays. The records themselves come in a `Block` at a time.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal, Self

import numpy as np
from pydantic import InstanceOf, TypeAdapter

from dsn2pds.notices import Notice
from dsn2pds.records.arrays import Mask, concatenated, select
from dsn2pds.records.layout import Columns, Records
from dsn2pds.times import Calendar, Integers

MOST_STRETCHES = 1000
"""A label describes each run and each damaged place in full, so their number has a limit."""
INTERLEAVED = "interleaved"
"""The `kind` of a run whose records are of several types."""
TAPE_HEADER = "tape header"
"""The name of the `Structure` that `ScanRules.header_nbytes` describes."""

# The reasons for doubting a record's time.
IMPOSSIBLE_TIME = "its time is impossible"
OUT_OF_ORDER = "its time is out of order"
APART_IN_TIME = "its time lies apart from that of the other records"
MISTIMED = (IMPOSSIBLE_TIME, OUT_OF_ORDER, APART_IN_TIME)

# The names in `Series.values` that mean the same in every format. The scanner's own rules read these.
Naming = Literal["station", "band", "spacecraft"]
"""A value whose name begins so, such as `station_transmitting`, names one of these. 0 stands for none."""
INTERVAL_NS = "interval_ns"
"""The time from one record of the series to the next; 0 if they keep no beat."""
ANNOUNCED_START = "announced_start"
ANNOUNCED_STOP = "announced_stop"
"""The instants between which a header says that the file's data lie."""


@dataclass(frozen=True)
class Blocking:
    """Tape blocks of so many records, with so many bytes of framing before and after each block.

    For example, a TDF copied with a 2-byte length before each block of 28 records has `Blocking(28, before=2)`. A
    record's place in its block, from 0, is its slot. The default is a file with nothing between its records.
    """

    records: int = 1
    before: int = 0
    after: int = 0

    @property
    def extra(self) -> int:
        """The number of bytes between the last record of a block and the first of the next."""
        return self.before + self.after

    def distance(self, slot: int, count: Any, length: int) -> Any:
        """Return the bytes from the start of the record in this slot to the start of the one `count` records later."""
        if not self.extra:
            return count * length
        block_edges = (slot + count) // self.records
        return count * length + block_edges * self.extra

    def starts(self, first: int, slot: int, length: int, stop: int) -> Integers:
        """Return the offsets of the record at `first`, which has this slot, and of all after it that end by `stop`."""
        most_records = max(stop - first, 0) // length
        starts: Integers = first + self.distance(slot, np.arange(most_records), length)
        return starts[starts + length <= stop] if self.extra else starts

    def slot_at(self, start: int, expected: int, length: int, known_starts: Integers) -> int:
        """Return the slot of the record at which step is regained after a slip.

        It is the slot that puts the most of the next two blocks' records at offsets where records are known to start.
        Of slots that do equally well, it is the nearest to the expected one.
        """
        if not self.extra:
            return expected % self.records
        counts_ahead = np.arange(2 * self.records)
        known_ahead = set(known_starts[np.searchsorted(known_starts, start) :][: len(counts_ahead)].tolist())

        def records_explained(slot: int) -> int:
            return len(known_ahead.intersection(start + self.distance(slot, counts_ahead, length)))

        nearest_first = sorted(range(-self.records, self.records), key=abs)
        return int(max(((expected + shift) % self.records for shift in nearest_first), key=records_explained))


class Condition(StrEnum):
    """What a tape's restoration makes of some records. Replacements are modelled on good records alone."""

    GOOD = "good"
    FLAGGED_BAD = "flagged bad"
    """The station itself flagged them, so their headers may hold nonsense."""
    FOREIGN = "foreign"
    """They name another spacecraft, antenna or the like than the rest of the tape."""
    FABRICATED = "fabricated"


@dataclass(frozen=True)
class Run:
    """Readable records of one type and length, with nothing between them but a tape block's framing."""

    kind: str
    """The name of their `RecordType`; or INTERLEAVED, in a format whose types take turns."""
    offset: int
    count: int
    first: int
    """The first one's number in its file, from 1."""
    slot: int = 0
    """The first one's place in what the station wrote: among all the records of a tape, or else in its tape block."""
    record_nbytes: int = 0
    """0 in an interleaved run."""
    condition: Condition = Condition.GOOD
    """Only a tape has runs in any other."""

    @property
    def last(self) -> int:
        """The last one's number in its file."""
        return self.first + self.count - 1


@dataclass(frozen=True)
class Damage:
    """Bytes that hold no readable record, and are not structure."""

    offset: int
    nbytes: int
    reason: str
    first: int
    """The number of the first record that the bytes stand for; of the next record, if they stand for none."""
    count: int
    """About how many records the bytes stand for; 0 for a few stray bytes."""
    is_copy: bool = False
    """Whether the bytes were read twice, and so stand for no record that was lost."""
    ends_file: bool = False
    """Whether they are the file's last bytes, so that no next record exists."""


@dataclass(frozen=True)
class Structure:
    """Bytes that are no records and no damage: a wrapper, an attached label, the end of the filler."""

    offset: int
    nbytes: int
    name: str


@dataclass(frozen=True)
class Doubt:
    """Consecutive doubtful records. They keep their bytes, place and rows, but do not name or date the product."""

    first: int
    count: int
    reason: str


def doubts_of(numbers: Integers, reason: str) -> list[Doubt]:
    """Return a doubt for each stretch of some rising record numbers: 4, 5, 6 and 9 give one of 4 to 6, and one of 9."""
    stretches = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return [Doubt(int(stretch[0]), len(stretch), reason) for stretch in stretches if len(stretch)]


@dataclass(frozen=True)
class Series:
    """The records of one type that share a station, a band and whatever else their format counts them by."""

    kind: str
    """The name of their `RecordType`."""
    values: dict[str, int]
    """What they share, by the names in `Description.series`. See `Naming` and the constants beside it."""
    first: int
    """The number of the first record."""
    offset: int
    """The offset of the first record."""
    records: int
    sound: int
    """How many of the records are not doubtful."""
    start: int | None
    stop: int | None
    """The earliest and the latest time of the sound records; None if none of them has a time."""


def named_by(values: Mapping[str, int], naming: Naming) -> set[int]:
    """Return the stations, the bands or the spacecraft that the values of one series name."""
    return {value for name, value in values.items() if name.startswith(naming) and value > 0}


def named_in(series: Iterable[Series], naming: Naming) -> list[int]:
    """Return the stations, the bands or the spacecraft of some series, each once, in rising order."""
    return sorted({value for each in series for value in named_by(each.values, naming)})


def span_of(series: Iterable[Series]) -> tuple[int | None, int | None]:
    """Return the earliest and the latest time of the sound records of some series."""
    instants = [instant for each in series for instant in (each.start, each.stop) if instant is not None]
    return min(instants, default=None), max(instants, default=None)


@dataclass
class ListedRecords:
    """Readable records of one type, with the values that their format asked the scanner to keep of them."""

    number: Integers
    """In the file, from 1."""
    offset: Integers
    nbytes: Integers
    time: Integers
    """NO_TIME where a record's is impossible, or its type has none."""
    fields: Columns
    """The columns of `Description.listed`."""

    def __len__(self) -> int:
        return len(self.number)

    def select(self, rows: Any) -> "ListedRecords":
        """Return some of the records, chosen by a mask, a slice or their indices."""
        return ListedRecords(
            self.number[rows], self.offset[rows], self.nbytes[rows], self.time[rows], select(self.fields, rows)
        )

    @staticmethod
    def joined(parts: Sequence["ListedRecords"]) -> "ListedRecords":
        """Return the records of all these parts, one part after another. There must be at least one."""
        return ListedRecords(
            number=np.concatenate([part.number for part in parts]),
            offset=np.concatenate([part.offset for part in parts]),
            nbytes=np.concatenate([part.nbytes for part in parts]),
            time=np.concatenate([part.time for part in parts]),
            fields=concatenated([part.fields for part in parts]),
        )


class Facts:
    """The base of the dataclass in which a format keeps what it learnt of a file, such as `OdfFacts`."""

    @classmethod
    def of(cls, contents: "Contents") -> Self:
        """Return a file's facts as this class, which must be that of the file's format."""
        if not isinstance(contents.facts, cls):
            # Only the format knows the class, so facts that came back from JSON are given it on first use.
            contents.facts = TypeAdapter(cls).validate_python(contents.facts)
        return contents.facts


SavedFacts = dict[str, Any]
"""The fields of some `Facts`, as a saved plan holds them. Nothing but `Facts.of` reads these."""


@dataclass
class Contents:
    """All that is known of a raw file, or of a restored tape. Each byte is in its runs, its damage or its structure."""

    nbytes: int
    runs: list[Run]
    damage: list[Damage] = field(default_factory=list)
    structure: list[Structure] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    marked: tuple[tuple[int, int], ...] = ()
    """The start and stop of each stretch of bytes that its container marks as read with errors."""
    blocking: Blocking = field(default_factory=Blocking)
    calendar: Calendar = field(default_factory=Calendar)
    """Gives a year to time tags that have none, or a wrong one."""
    facts: InstanceOf[Facts] | SavedFacts | None = None
    """What else the format learnt. Read it through the format's own class, as in `OdfFacts.of(contents)`."""
    notes: list[Notice] = field(default_factory=list)
    """What the user should be told of the file, besides its damage and doubts."""
    settings: dict[str, Any] = field(default_factory=dict)
    """The values of the format's `Settings` that hold for this file."""
    refusal: str = ""
    """Why the file, though it can be read, cannot be archived as one product."""

    @property
    def records(self) -> int:
        """The number of readable records."""
        return sum(run.count for run in self.runs)

    def is_doubtful(self, numbers: Integers, reasons: Container[str] | None = None) -> Mask:
        """Return which of the records with these numbers are doubtful: for any reason, or for one of those given."""
        doubts = [each for each in self.doubts if reasons is None or each.reason in reasons]
        if not doubts:
            return np.zeros(len(numbers), bool)
        # Doubts may overlap. A record lies in one if more have begun by its number than have ended.
        begun = np.searchsorted(np.sort([each.first for each in doubts]), numbers, "right")
        ended = np.searchsorted(np.sort([each.first + each.count for each in doubts]), numbers, "right")
        return begun > ended

    def sound_series(self, kinds: Iterable[str] | None = None) -> list[Series]:
        """Return the series, of all types or of some, that may name and date the product.

        They are those with a sound record; or all of them, if every record is doubtful.
        """
        wanted = None if kinds is None else set(kinds)
        series = [each for each in self.series if wanted is None or each.kind in wanted]
        return [each for each in series if each.sound] or series


@dataclass(frozen=True)
class Block:
    """Records of one type and length, in file order, with each one's number and slot as `Run` has them."""

    records: Records
    numbers: Integers
    slots: Integers
    kind: str = ""
    """The name of their `RecordType`."""

    def select(self, rows: Any) -> "Block":
        """Return some of the records, chosen by a mask, a slice or their indices."""
        return Block(self.records[rows], self.numbers[rows], self.slots[rows], self.kind)
