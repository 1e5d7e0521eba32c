"""What the scanner is told of records that are a header and complex samples, as the RSR and the OLR write them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Opening
from dsn2pds.formats.sample_stream import StreamTimes, judge_stream
from dsn2pds.notices import Kind, about_records
from dsn2pds.records.arrays import commonest, select
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import Contents, Facts, Run
from dsn2pds.records.scan_rules import Classes, Located, RecordType, ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import SECOND

SAMPLES, OTHER_SHAPE = "samples", "other shape"
SAMPLE_WIDTHS = (1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Shape:
    """What all records of a file share."""

    header_nbytes: int
    record_nbytes: int
    bits: int
    rate: int

    def samples_in(self, nbytes: Any) -> Any:
        return (nbytes - self.header_nbytes) * 4 // self.bits

    @property
    def record_ns(self) -> int:
        return max(int(self.samples_in(self.record_nbytes)) * SECOND // self.rate, 1)


@dataclass
class IqFacts(Facts):
    shape: Shape
    span: StreamTimes
    spacecraft: int
    antennas: list[int]
    band: str
    channel: str
    """For the product's id."""
    receiver: str
    """In words."""
    simulated: bool


class IqScanRules(ScanRules):
    """`examine` must give `like` as `shape_code` makes it."""

    types = (RecordType(SAMPLES), RecordType(OTHER_SHAPE, "undecoded"))
    lengths_vary = keeps_cut_record = True

    def __init__(self, opening: Opening) -> None:
        self.samples, self._calendar = slice(self.head_nbytes, None), opening.calendar
        shapes = certain_records(self, np.frombuffer(opening.head, np.uint8)).family
        self._shape = commonest(shapes) if len(shapes) else None
        # At one bit, a strong carrier near the centre gives the same sample for seconds on end.
        self.zeros_are_signal = self._shape is not None and self._shape & 0xFF == 1

    def classify(self, heads: Records, located: Located, previous_type: int | None) -> Classes:
        if self._shape is None and len(heads):
            self._shape = commonest(located.family)
        return Classes((located.family != self._shape).astype(np.int16), located.fault)


def shape_code(nbytes: Any, bits: Any) -> Any:
    return nbytes << 8 | bits


def sample_records(scan: Scan, source: Source) -> Columns:
    """What was listed of the records of the file's own shape. Two of another in a row are another recording."""
    for run in (run for run in scan.contents.runs if run.kind == OTHER_SHAPE):
        if run.count > 1 or SAMPLES not in scan.listed:
            raise InputError(
                f"{source.path}: at byte {run.offset or run.count * run.record_nbytes:,} the record length or sample "
                "width changes. One product holds one kind of record: split a copy of the file there."
            )
        text = "of another length or sample width; no rows"
        scan.contents.notes.append(about_records(Kind.UNDECODED, [run.first], text))
    listed = scan.listed[SAMPLES]
    return {
        "number": listed.number,
        "offset": listed.offset,
        "nbytes": listed.nbytes,
        "time": listed.time,
    } | listed.fields


def judge_records(
    source: Source, contents: Contents, records: Columns, shape: Shape, stream: dict[str, str]
) -> tuple[StreamTimes, Columns]:
    """As `judge_stream`; gives the records that name and date the product."""
    durations = shape.samples_in(records["nbytes"]) * SECOND / shape.rate
    span, dating = judge_stream(source.path, contents, records | {"duration_ns": durations}, stream)
    return span, select(records, dating)


def sample_runs(contents: Contents) -> list[Run]:
    return [run for run in contents.runs if run.kind == SAMPLES]
