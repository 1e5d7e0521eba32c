"""What a format provides to the rest of the pipeline. docs/development.md shows how to add one.

A `Format` holds no state. Its methods are called in three stages:

1. The survey asks whether it `recognises` a file, scans the file by its `scan_rules`, and lets it `summarise` the scan.
   What comes of that is the file's `Contents`.
2. The plan and the labels ask what those contents make: `observe`, `tables`, `binary_tables` and `bands`.
3. The workflow's steps read the records in `blocks`, and turn each into `rows`, `samples`, `points` or `doppler`.

Tapes add to this in `tape.TapeFormat`, and RSR and OLR files in `iq_format.IqFormat`.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from dsn2pds.formats.doppler import DopplerData
from dsn2pds.records.arrays import Mask, found_in
from dsn2pds.records.blocks import blocks_of_interleaved, blocks_of_runs, gathered
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import INTERLEAVED, Block, Contents
from dsn2pds.records.observation import Band, Observation, Panel
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Calendar, Integers

OPENING_NBYTES = 1 << 17
"""How much of a file a format is shown before it gives its scan rules."""

CorrectedYear = Annotated[
    int | None,
    Field(
        ge=1960,
        le=2100,
        exclude_if=lambda year: year is None,
        description="The year in which the recording begins, if that in its records is wrong throughout.",
    ),
]
"""The `year` setting of a format whose records hold one. Unlike other settings that default to None, it is optional."""


@dataclass(frozen=True)
class Opening:
    """What is known of a file before it is scanned."""

    head: bytes
    """Its first bytes, after any attached label."""
    nbytes: int
    """Its length, less that of any attached label."""
    calendar: Calendar = field(default_factory=Calendar)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Those of the format's `scan_settings` that are given."""


def with_corrected_year(time: Column, contents: Contents) -> Column:
    """Return a time column that says so if the archivist gave the year. It then has no formula to check it by."""
    if contents.calendar.year is None:
        return time
    return replace(time, description=f"{time.description} The year is the archivist's, not the record's.", formula=None)


class Settings(BaseModel):
    """What the config may say about a format. A setting whose default is None must be given before a build."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        """Return text in lower case and without blanks around it, so that `X` and `x` are one band."""
        return value.strip().lower() if isinstance(value, str) else value


class Format(ABC):
    """One kind of raw file. Unless it is a tape or is regrouped, a file is archived as it is, damage and all."""

    name: str
    """Its key under `formats` in a config."""
    title: str
    """What messages and labels call it."""
    content: str
    """What the data are, in a few words for titles."""
    collection: str
    """The collection that its products go to."""
    extension: str
    """That of the archived binary."""
    settings: type[Settings] = Settings
    scan_settings: tuple[str, ...] = ("year",)
    """The settings that bear on verdicts. A file is scanned again when the config gives one."""
    panels: tuple[Panel, ...] = ()
    """What the browse page plots, if this is a tracking format."""
    companion_extension: str | None = None
    """That of an archived companion, if the format has them: see `companions`."""
    skip_if_unconfigured = False
    """Whether a file that the config cannot describe is passed over, as configs are older than this format."""
    label_span_may_exceed_data = False
    """Whether a file's label gives the span and station that were asked for, and not those of its records."""
    is_regrouped = False
    """Whether the archived binary has the records gathered by type, and nothing else: see restore/regrouping.py."""
    own_framings: tuple[tuple[bytes, int, int], ...] = ()
    """Framings that stay in the binary, each as the bytes before a block, its length, and how many bytes follow it."""

    # The survey.

    @abstractmethod
    def scan_rules(self, opening: Opening) -> ScanRules:
        """Return what the scanner needs to know of the records of a file that opens so."""

    @functools.cached_property
    def default_scan_rules(self) -> ScanRules:
        """The rules that hold when nothing is known of a file."""
        return self.scan_rules(Opening(b"", 0))

    def recognises(self, head: bytes) -> bool:
        """Return True if a file that begins with these bytes is in this format.

        One certain record anywhere in them shows that. If the marker is weak, it takes two of one family in a row.
        """
        rules = self.default_scan_rules
        if not rules.marker.may_occur_in(head):
            return False
        certain = certain_records(rules, np.frombuffer(head, np.uint8))
        if not rules.has_weak_marker:
            return len(certain) > 0
        followed = certain.select(found_in(certain.stop, certain.start))
        following = certain.select(np.searchsorted(certain.start, followed.stop))
        return bool((following.family == followed.family).any())

    def summarise(self, scan: Scan, source: Source) -> None:  # noqa: B027
        """Add the format's own facts, doubts and notes to `scan.contents`. A tape's are added by its restoration."""

    # The plan and the labels.

    @abstractmethod
    def observe(self, contents: Contents) -> Observation:
        """Return who recorded what, and when, as the file's sound records and its settings tell."""

    @abstractmethod
    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        """Return the tables by which the label describes the records of the archived binary."""

    @abstractmethod
    def tables(self, contents: Contents) -> list[Table]:
        """Return the ASCII tables that are archived beside the binary."""

    def all_tables(self, contents: Contents) -> list[Table]:
        """Return the archived tables, and any others that the API can read from the file."""
        return self.tables(contents)

    def bands(self, contents: Contents) -> list[Band]:
        """Return the file's streams of samples. A tracking file has none."""
        return []

    # The records.

    def blocks(self, source: Source, contents: Contents, kinds: Collection[str] | None = None) -> Iterator[Block]:
        """Yield the readable records; only those of the types named in `kinds`, if it is given.

        The records of each type come in file order, but the types need not.
        """
        if any(run.kind == INTERLEAVED for run in contents.runs):
            rules = self.scan_rules(Opening(source.read(0, OPENING_NBYTES), contents.nbytes, contents.calendar))
            return blocks_of_interleaved(rules, source, contents.runs, kinds)
        runs = [run for run in contents.runs if kinds is None or run.kind in kinds]
        # With all runs of a type together, the short ones can be gathered into large blocks.
        kinds_in_order = list(dict.fromkeys(run.kind for run in runs))
        runs.sort(key=lambda run: kinds_in_order.index(run.kind))
        nbytes = self.block_nbytes(contents)
        return gathered(blocks_of_runs(source, runs, contents.blocking, nbytes), nbytes)

    def block_nbytes(self, contents: Contents) -> int:
        """Return about how many bytes of records to hand out at a time."""
        return BLOCK_NBYTES

    @abstractmethod
    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        """Return the values that a block gives to the columns of one table; no rows, if it is of another type."""

    def table_rows(self, blocks: Callable[[], Iterable[Block]], contents: Contents, key: str) -> Iterator[Columns]:
        """Yield all the rows of one table. A format whose rows depend on later records may call `blocks` twice."""
        return (self.rows(block, contents, key) for block in blocks())

    # Records of samples.

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        """Return the samples of one of the `bands`, with a row for each record."""
        raise KeyError(band)

    def instants(self, block: Block, contents: Contents) -> Integers:
        """Return when each record of samples begins, by its time tag or its slot."""
        raise KeyError(self.name)

    def sample_delay_ns(self, block: Block, contents: Contents) -> Any:
        """Return how long after its time tag each record's first sample was taken; or one number for all."""
        return 0

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
        """Return the sky frequency that was recorded as 0 Hz, so long after each record begins; NaN where unknown."""
        return np.full(len(block.records), np.nan)

    def fabricated(self, records: Records) -> Mask:
        """Return which records are replacements that a restoration made, and so hold no data."""
        return np.zeros(len(records), bool)

    # Tracking records.

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        """Yield the key of one of the `panels` and the block's points for it, for each panel that gets any.

        The points have the columns `time`, `value` and `station`, and may have `band` as byte strings.
        """
        return iter(())

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        """Yield the block's Doppler and ramps, from which passes and their noise are found."""
        return iter(())
