"""What a format module provides. docs/development.md walks through it."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, field_validator

from dsn2pds.formats.doppler import DopplerData
from dsn2pds.records.blocks import blocks_of_interleaved, blocks_of_runs, gathered
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import INTERLEAVED, Band, Block, Contents, Observation, Panel
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Calendar, Integers

OPENING_NBYTES = 1 << 17
CorrectedYear = Annotated[
    int | None,
    Field(
        ge=1960,
        le=2100,
        exclude_if=lambda year: year is None,
        description="The year in which the recording begins, if that in its records is wrong throughout.",
    ),
]


@dataclass(frozen=True)
class Opening:
    """What is known of a file before it is scanned."""

    head: bytes
    """Its first bytes, after any attached label."""
    nbytes: int
    calendar: Calendar = field(default_factory=Calendar)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Those of the format's `scan_settings` that are given."""


def with_corrected_year(time: Column, contents: Contents) -> Column:
    """A time column that no longer follows from the binary alone, if the archivist gave the year."""
    if contents.calendar.year is None:
        return time
    return replace(time, description=f"{time.description} The year is the archivist's, not the record's.", formula=None)


class Settings(BaseModel):
    """What the config may say about a format. A setting whose default is None must be given before a build."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        return value.strip().lower() if isinstance(value, str) else value


class Format(ABC):
    """Unless it is a `TapeFormat`, a file is archived as it is, damage included."""

    name: str
    title: str
    content: str
    """What the data are, in a few words for titles."""
    collection: str
    extension: str
    settings: type[Settings] = Settings
    scan_settings: tuple[str, ...] = ("year",)
    """The settings that bear on verdicts. A file is scanned again when the config gives one."""
    panels: tuple[Panel, ...] = ()
    companion_extension: str | None = None
    skip_if_unconfigured = False
    """Configs were released before this format, so a file that the config cannot describe is passed over."""
    label_span_may_exceed_data = False
    """Whether a file's label gives the span and station that were asked for, and not those of its records."""
    is_regrouped = False
    """Whether the archived binary has the records gathered by type, and nothing else: see restore/regrouping.py."""
    own_framings: tuple[tuple[bytes, int, int], ...] = ()
    """Framings that stay in the binary: the bytes before a block, its length, and how many bytes follow it."""

    @abstractmethod
    def scan_rules(self, opening: Opening) -> ScanRules:
        """What the scanner needs to know of this file's records."""

    @functools.cached_property
    def default_scan_rules(self) -> ScanRules:
        """With nothing known of the file."""
        return self.scan_rules(Opening(b"", 0))

    def recognises(self, head: bytes) -> bool:
        """By one evident record; or by two like ones in a row, if the marker is weak."""
        rules = self.default_scan_rules
        if not rules.marker.may_occur_in(head):
            return False
        located = certain_records(rules, np.frombuffer(head, np.uint8))
        if not rules.has_weak_marker:
            return len(located.start) > 0
        stops = located.start + located.nbytes
        following = located.select(np.searchsorted(located.start, stops).clip(max=len(stops) - 1))
        return bool(((following.start == stops) & (following.family == located.family)).any())

    def summarise(self, scan: Scan, source: Source) -> None:  # noqa: B027
        """Adds the format's own facts and notes to `scan.contents`."""

    def blocks(self, source: Source, contents: Contents, kinds: Collection[str] | None = None) -> Iterator[Block]:
        """The readable records, or those of some types. Each type's come in file order."""
        if any(run.kind == INTERLEAVED for run in contents.runs):
            rules = self.scan_rules(Opening(source.read(0, OPENING_NBYTES), contents.nbytes, contents.calendar))
            return blocks_of_interleaved(rules, source, contents.runs, kinds)
        runs = [run for run in contents.runs if kinds is None or run.kind in kinds]
        order = list(dict.fromkeys(run.kind for run in runs))
        runs.sort(key=lambda run: order.index(run.kind))
        nbytes = self.block_nbytes(contents)
        return gathered(blocks_of_runs(source, runs, contents.blocking, nbytes), nbytes)

    def block_nbytes(self, contents: Contents) -> int:
        return BLOCK_NBYTES

    @abstractmethod
    def observe(self, contents: Contents) -> Observation: ...

    @abstractmethod
    def binary_tables(self, contents: Contents) -> list[BinaryTable]: ...

    @abstractmethod
    def tables(self, contents: Contents) -> list[Table]: ...

    def all_tables(self, contents: Contents) -> list[Table]:
        """With those that can be read from the file, but are not archived."""
        return self.tables(contents)

    @abstractmethod
    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        """The values that a block gives to the columns of one table; no rows, if it is of another type."""

    def table_rows(self, blocks: Callable[[], Iterable[Block]], contents: Contents, key: str) -> Iterator[Columns]:
        """All the rows of a table. A format whose rows depend on later records may go through `blocks` twice."""
        return (self.rows(block, contents, key) for block in blocks())

    def bands(self, contents: Contents) -> list[Band]:
        return []

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        """A band's samples, with a row a record."""
        raise KeyError(band)

    def instants(self, block: Block, contents: Contents) -> Integers:
        """When each record of samples begins, by its time tag or its slot."""
        raise KeyError(self.name)

    def sample_delay_ns(self, block: Block, contents: Contents) -> Any:
        """How long after the time tag a record's first sample was taken."""
        return 0

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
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
