"""What a format finds in a file, and tells the later stages about it."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from dsn2pds.notices import Notice
from dsn2pds.records.layout import Records
from dsn2pds.times import Calendar, Integers

MOST_STRETCHES = 1000
"""A label describes each stretch of like records in full, so their number has a limit."""
INTERLEAVED = "interleaved"
"""The kind of a run whose records are of several types."""
IMPOSSIBLE_TIME = "its time is impossible"
OUT_OF_ORDER = "its time is out of order"
APART_IN_TIME = "its time lies apart from that of the other records"
MISTIMED = (IMPOSSIBLE_TIME, OUT_OF_ORDER, APART_IN_TIME)
"""The reasons for doubting a record's time."""


@dataclass(frozen=True)
class Blocking:
    """Tape blocks of so many records, with so many bytes of framing before and after each."""

    records: int = 1
    before: int = 0
    after: int = 0

    @property
    def extra(self) -> int:
        return self.before + self.after

    def distance(self, slot: int, count: Any, length: int) -> Any:
        """From the start of the record in this slot of a block to the start of the one `count` records later."""
        return count * length + (slot + count) // self.records * self.extra if self.extra else count * length

    def starts(self, first: int, slot: int, length: int, stop: int) -> Integers:
        """Of the record at `first`, and of all that follow it and end by `stop`."""
        starts: Integers = first + self.distance(slot, np.arange(max(stop - first, 0) // length), length)
        return starts[starts + length <= stop] if self.extra else starts

    def slot_at(self, start: int, expected: int, length: int, evident: Integers) -> int:
        """The slot that puts the following frames between evident records; of equals, the nearest to that expected."""
        if not self.extra:
            return expected % self.records
        ahead = np.arange(2 * self.records)
        near = set(evident[np.searchsorted(evident, start) :][: len(ahead)].tolist())
        slots = ((expected + step) % self.records for step in sorted(range(-self.records, self.records), key=abs))
        return int(max(slots, key=lambda slot: len(near.intersection(start + self.distance(slot, ahead, length)))))


@dataclass(frozen=True)
class Run:
    """Readable records of one kind that follow one another."""

    kind: str
    offset: int
    count: int
    first: int
    """The first one's number in its file, from 1."""
    slot: int = 0
    """The first one's place: on a tape, in the sequence that the station wrote; in a blocked file, in its block."""
    record_nbytes: int = 0
    """0 in an interleaved run."""

    @property
    def last(self) -> int:
        return self.first + self.count - 1


@dataclass(frozen=True)
class Damage:
    offset: int
    nbytes: int
    reason: str
    first: int
    count: int
    """About how many records the bytes stand for; 0 for a few stray bytes."""
    is_copy: bool = False
    """Whether the bytes were read twice, and so stand for no record that was lost."""


@dataclass(frozen=True)
class Structure:
    """Bytes that are no records and no damage: a wrapper, an attached label, the end of the filler."""

    offset: int
    nbytes: int
    name: str


@dataclass(frozen=True)
class Doubt:
    """Records that keep their bytes, place and rows, but do not name or date the product."""

    first: int
    count: int
    reason: str


def doubts_of(numbers: Integers, reason: str) -> list[Doubt]:
    """`numbers` rise."""
    pieces = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return [Doubt(int(piece[0]), len(piece), reason) for piece in pieces if len(piece)]


@dataclass(frozen=True)
class Series:
    """The records of one type that share their `Description.series`.

    Values whose names begin with station, band or spacecraft are such, where above 0. `interval_ns` is the beat that
    the records keep. A header's `announced_start` and `announced_stop` give the span of the data.
    """

    kind: str
    values: dict[str, int]
    first: int
    offset: int
    """The number and the offset of its first record."""
    records: int
    sound: int
    """How many of them are not doubtful. `start` and `stop` are theirs."""
    start: int | None
    stop: int | None


@dataclass
class Contents:
    """A raw file or a restored tape. `facts` holds whatever else the format needs: its own subclass of `Facts`."""

    nbytes: int
    runs: list[Run]
    damage: list[Damage] = field(default_factory=list)
    structure: list[Structure] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    marked: tuple[tuple[int, int], ...] = ()
    """The stretches that its container marks as read with errors."""
    blocking: Blocking = field(default_factory=Blocking)
    calendar: Calendar = field(default_factory=Calendar)
    facts: Any = field(default_factory=dict)
    notes: list[Notice] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    refusal: str = ""
    """Why the file, though it can be read, cannot be archived as one product."""

    @property
    def records(self) -> int:
        return sum(run.count for run in self.runs)

    def is_doubtful(self, numbers: Integers, reasons: Container[str] | None = None) -> NDArray[np.bool_]:
        doubts = [each for each in self.doubts if reasons is None or each.reason in reasons]
        if not doubts:
            return np.zeros(len(numbers), bool)
        firsts, stops = np.sort([(each.first, each.first + each.count) for each in doubts], axis=0).T
        return np.searchsorted(firsts, numbers, "right") > np.searchsorted(stops, numbers, "right")

    def sound_series(self, kinds: Iterable[str] | None = None) -> list[Series]:
        """Those that may name and date the product: all of them, if every record is doubtful."""
        wanted = None if kinds is None else set(kinds)
        series = [each for each in self.series if wanted is None or each.kind in wanted]
        return [each for each in series if each.sound] or series


def named_in(series: Iterable[Series], what: str) -> list[int]:
    """The stations, bands or spacecraft of some series."""
    values = (value for each in series for name, value in each.values.items() if name.startswith(what))
    return sorted({value for value in values if value > 0})


def span_of(series: Iterable[Series]) -> tuple[int | None, int | None]:
    moments = [moment for each in series for moment in (each.start, each.stop) if moment is not None]
    return min(moments, default=None), max(moments, default=None)


class Facts:
    """The base of the dataclass in which a format keeps what it learnt of a file."""

    @classmethod
    def of(cls, contents: Contents) -> Self:
        # Contents that came back from JSON hold plain values, as only the format knows their class.
        if not isinstance(contents.facts, cls):
            contents.facts = TypeAdapter(cls).validate_python(contents.facts)
        facts: Self = contents.facts
        return facts


@dataclass(frozen=True)
class Block:
    """Records of one type and length, in file order."""

    records: Records
    numbers: Integers
    slots: Integers
    kind: str = ""

    def select(self, rows: Any) -> "Block":
        return Block(self.records[rows], self.numbers[rows], self.slots[rows], self.kind)


@dataclass(frozen=True)
class Receiver:
    """One of the receivers whose samples share a tape's records."""

    antenna: int
    band: str
    polarization: str
    channel: str = ""


@dataclass
class Observation:
    """Who recorded what, and when. Times are instants, and None when unknown."""

    spacecraft: int
    antennas: list[int]
    bands: list[str]
    start: int | None
    stop: int | None
    simulated: bool
    polarization: str = "u"
    channel: str = ""
    """Tells apart recordings that share everything else; at most three characters."""
    record_ns: int = 0
    """How long a record lasts; 0 if records do not cover time continuously."""
    created: int | None = None
    details: dict[str, str] = field(default_factory=dict)
    gaps: list[tuple[int, int]] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    measured_until: int | None = None
    """When the last measurement ends, if that is after `stop`, the last record's time tag."""
    receivers: dict[str, Receiver] = field(default_factory=dict)
    """By the name of their `Band`, where they may differ in more than their band. Polarization is `m` if mixed."""

    def of(self, band: str | None) -> "Observation":
        """What one `Band` observed; all of it, for no name."""
        if one := self.receivers.get(band or ""):
            return replace(
                self, antennas=[one.antenna], bands=[one.band], polarization=one.polarization, channel=one.channel
            )
        return replace(self, bands=[band]) if band else self

    @property
    def end(self) -> int | None:
        return self.stop if self.measured_until is None else self.measured_until


@dataclass(frozen=True)
class Band:
    """One stream of samples."""

    name: str
    rate: int
    lowest: int
    highest: int
    step: int = 1
    is_complex: bool = False


@dataclass(frozen=True)
class Panel:
    """One quantity that the browse page of a tracking file plots against time, by station and band."""

    key: str
    title: str
    axis: str
