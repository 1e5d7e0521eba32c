"""Scanning records that are a header and complex (I/Q) samples: what the RSR and the OLR have in common.

Each record states its own length and sample width, which together are its *shape*. One product holds records of one
shape. `iq_format` makes the product's tables from the facts that are found here.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Opening
from dsn2pds.formats.sample_stream import StreamTimes, judge_stream
from dsn2pds.notices import Kind, about_records
from dsn2pds.records.arrays import commonest
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import Contents, Facts, ListedRecords, Run
from dsn2pds.records.scan_rules import Classes, Located, RecordType, ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import SECOND, Integers

# The two record types: records of the file's own shape, and those of any other.
SAMPLES = "samples"
OTHER_SHAPE = "other shape"
SAMPLE_WIDTHS = (1, 2, 4, 8, 16)
"""The bits that each I and each Q can have."""


@dataclass(frozen=True)
class Shape:
    """The sizes that all records of a file share."""

    header_nbytes: int
    record_nbytes: int
    bits: int
    """In each I and each Q."""
    rate: int
    """Complex samples a second."""

    def samples_in(self, nbytes: Any) -> Any:
        """Return the number of complex samples in a record of this length, which may have been cut short."""
        return (nbytes - self.header_nbytes) * 8 // (2 * self.bits)

    @property
    def record_ns(self) -> int:
        """How long a whole record lasts."""
        return max(int(self.samples_in(self.record_nbytes)) * SECOND // self.rate, 1)


@dataclass
class IqFacts(Facts):
    """What the survey learns of an RSR or OLR file, from its sound records."""

    shape: Shape
    times: StreamTimes
    spacecraft: int
    antennas: list[int]
    band: str
    channel: str
    """The receiver and its channel, as the product's id has them."""
    receiver: str
    """The same, in words."""
    simulated: bool


class IqScanRules(ScanRules):
    """Sorts records by their shape. A subclass's `examine` must give each record's `shape_code` as its `family`."""

    types = (RecordType(SAMPLES), RecordType(OTHER_SHAPE, "undecoded"))
    lengths_vary = True
    keeps_cut_record = True

    def __init__(self, opening: Opening) -> None:
        """Take the commonest shape among the opening records for the file's own."""
        self.samples = slice(self.head_nbytes, None)
        self._calendar = opening.calendar
        shapes = certain_records(self, np.frombuffer(opening.head, np.uint8)).family
        self._own_shape = commonest(shapes) if len(shapes) else None
        # At one bit, a strong carrier near the centre gives the same sample for seconds on end.
        self.zeros_are_signal = self._own_shape is not None and _bits_of(self._own_shape) == 1

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        """Tell records of the file's own shape from the others. All are readable, as only certain ones are located."""
        if self._own_shape is None and len(located):
            # The file's opening was damaged throughout.
            self._own_shape = commonest(located.family)
        is_other_shape = located.family != self._own_shape
        return Classes(type=is_other_shape.astype(np.int16), fault=located.fault)


def shape_code(nbytes: Integers, bits: Integers) -> Integers:
    """Return one number for each record's length and sample width."""
    return nbytes << 8 | bits


def _bits_of(code: int) -> int:
    """Return the sample width that a `shape_code` holds."""
    return code & 0xFF


def sample_records(scan: Scan, source: Source) -> ListedRecords:
    """Return the records of the file's own shape, and add a note to `scan.contents` for each lone one of another.

    Two of another shape in a row are another recording, for which the file is refused.
    """
    for run in scan.contents.runs:
        if run.kind != OTHER_SHAPE:
            continue
        if run.count > 1 or SAMPLES not in scan.listed:
            opens_file = run.offset == 0
            change = run.count * run.record_nbytes if opens_file else run.offset
            raise InputError(
                f"{source.path}: at byte {change:,} the record length or sample width changes. "
                "One product holds one kind of record: split a copy of the file there."
            )
        text = "of another length or sample width; no rows"
        scan.contents.notes.append(about_records(Kind.UNDECODED, [run.first], text))
    return scan.listed[SAMPLES]


def judge_records(
    source: Source,
    contents: Contents,
    records: ListedRecords,
    shape: Shape,
    identity: Mapping[str, str],
    counter_steps: Integers | None = None,
) -> tuple[StreamTimes, ListedRecords]:
    """Do as `judge_stream` does, for records that each last as long as their samples."""
    durations_ns = shape.samples_in(records.nbytes) * SECOND / shape.rate
    return judge_stream(source.path, contents, records, durations_ns, identity, counter_steps)


def sample_runs(contents: Contents) -> list[Run]:
    """Return the runs of records that give rows: those of the file's own shape."""
    return [run for run in contents.runs if run.kind == SAMPLES]
