"""What a format finds in a file, and tells the later stages about it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from pydantic import TypeAdapter

from dsn2pds.records.layout import Records
from dsn2pds.times import Integers

MOST_STRETCHES = 1000
"""A label describes each stretch of like records in full, so their number has a limit."""


@dataclass(frozen=True)
class Run:
    """Like records that follow one another."""

    kind: str
    offset: int
    count: int
    first: int
    """The first one's number in its file, from 1."""
    slot: int = 0
    """On a tape, the first one's place in the sequence of records that the station wrote."""


@dataclass(frozen=True)
class Damage:
    offset: int
    nbytes: int
    reason: str
    first: int
    count: int
    """About how many records the bytes stand for; 0 for a few stray bytes."""


@dataclass
class Contents:
    """A raw file or a restored tape. `facts` holds whatever else the format needs: its own subclass of `Facts`."""

    nbytes: int
    runs: list[Run]
    damage: list[Damage] = field(default_factory=list)
    facts: Any = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    refusal: str = ""
    """Why the file, though it can be read, cannot be archived as one product."""

    @property
    def records(self) -> int:
        return sum(run.count for run in self.runs)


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
    records: Records
    numbers: Integers
    slots: Integers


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
    notes: list[str] = field(default_factory=list)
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
