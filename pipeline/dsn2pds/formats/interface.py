"""What a format module provides. docs/adding-a-format.md walks through it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, field_validator

from dsn2pds.formats.doppler import DopplerData
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.finder import Marker
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Band, Block, Contents, Observation, Panel
from dsn2pds.records.source import Source
from dsn2pds.times import Integers


class Settings(BaseModel):
    """What the config may say about a format. A setting whose default is None must be given before a build."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        return value.strip().lower() if isinstance(value, str) else value


class Format(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    content: ClassVar[str]
    """What the data are, in a few words for titles."""
    collection: ClassVar[str]
    extension: ClassVar[str]
    settings: ClassVar[type[Settings]] = Settings
    panels: ClassVar[tuple[Panel, ...]] = ()
    companion_extension: ClassVar[str | None] = None
    newer_than_configs: ClassVar[bool] = False
    """Configs were released before this format, so a file that the config cannot describe is passed over."""
    own_framings: ClassVar[tuple[tuple[bytes, int, int], ...]] = ()
    """Framings that stay in the binary: the bytes before a block, its length, and how many bytes follow it."""

    @abstractmethod
    def recognises(self, head: bytes) -> bool: ...

    @abstractmethod
    def observe(self, contents: Contents) -> Observation: ...

    @abstractmethod
    def binary_tables(self, contents: Contents) -> list[BinaryTable]: ...

    @abstractmethod
    def tables(self, contents: Contents) -> list[Table]: ...

    @abstractmethod
    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        """The values that a block gives to the columns of one table."""

    def bands(self, contents: Contents) -> list[Band]:
        return []

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        """A band's samples, with a row a record."""
        raise KeyError(band)

    def instants(self, block: Block, contents: Contents) -> Integers:
        """When each record of samples begins, by its time tag or its slot."""
        raise KeyError(self.name)

    def sample_delay_ns(self, block: Block) -> Any:
        """How long after the time tag a record's first sample was taken."""
        return 0

    def sky_frequency(self, block: Block, band: str, seconds_after: float = 0.0) -> Any:
        """For each record, the sky frequency that was recorded as 0 Hz; NaN where the record does not tell."""
        return np.full(len(block.records), np.nan)

    def fabricated(self, records: Records) -> NDArray[np.bool_]:
        return np.zeros(len(records), bool)

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        """Points for the panels, by key: columns `time`, `value`, `station` and, as byte strings, any `band`."""
        return iter(())

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        """The block's Doppler and ramps, from which passes and their noise are found."""
        return iter(())


class FileFormat(Format):
    """A file that is archived as it is, damage included."""

    @abstractmethod
    def scan(self, source: Source, nbytes: int) -> Contents: ...

    @abstractmethod
    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]: ...


class TapeFormat(Format):
    """Records of one length in an unbroken sequence: parts are merged, and lost records replaced.

    The survey leaves `TapeFacts` (kit/tape_facts.py).
    """

    layout: ClassVar[Layout]
    marker: ClassVar[Marker]
    faults: ClassVar[tuple[str, ...]]
    """Why a record is unreadable, for `fault` 1, 2 and so on."""
    replacement_rule: ClassVar[str]
    """Tells the label's reader how to know a replacement record."""
    constant_fields: ClassVar[tuple[str, ...]] = ()
    """The fields behind `identity` and `tail`, so that a message can say which of them is odd."""
    doubts: ClassVar[tuple[str, ...]] = ()
    """What is odd about a record that is kept, for `doubt` 1, 2 and so on."""

    @abstractmethod
    def judge(self, records: Records) -> Columns:
        """Columns for the survey:

        fault     0 if the record is readable
        slot      its place in the sequence, by its own account; NO_TIME if it gives none
        trusted   whether that place is evidence
        timed     whether it can date the tape
        identity  a number made from what stays the same all through a tape

        Optional:

        tail        a number made from its last bytes, if they stay the same through a file
        origin      a number made from spacecraft and station, which even a record that is not trusted should share
        doubt       0 unless the record is at odds with its own flags
        simulated   whether it bears the simulator's mark
        clock       its time tag in ns from New Year, where the slot comes from something else
        plain_slot  its slot on a clock that knows no leap seconds
        """

    @abstractmethod
    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        """Replacement records for these slots, given the nearest good record on each side."""

    def missing_slots(self, first: int, stop: int, contents: Contents) -> list[range]:
        """Which of the slots between two records the station would have filled."""
        return [range(first, stop)]

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        description = f"The {self.title} records. {self.replacement_rule}"
        return [BinaryTable("records", f"{self.title} binary records", description, self.layout, 0, contents.records)]
