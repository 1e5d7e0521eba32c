"""What the tape formats share: records of one length at a steady pace, of which lost ones are replaced."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Format, Opening
from dsn2pds.records.arrays import Mask, combined
from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Block, Contents, Facts
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.times import NO_TIME, Calendar, Integers

RECORDS = "records"
TAPE_HEADER = "tape header"
"""The name of the `Structure` that `TapeFormat.header_nbytes` describes."""

Anchor = dict[str, Any]
"""The stored value of each field of a record, and its `slot`."""


@dataclass
class TapeFacts(Facts):
    anchors: list[Anchor]
    """The first and the last record whose time tag dates the tape."""
    placed: bool = True
    """Whether its records tell where they belong."""
    identity: int = 0
    simulated: bool = False
    """Whether any record bears the simulator's mark."""


class TapeFormat(Format):
    """`stored` holds the `survey_fields` of some records, or all the fields of an anchor."""

    content = "open-loop data"
    layout: Layout
    faults: tuple[str, ...] = ("wrong constants",)
    """Why a record is unreadable, for `fault` 1, 2 and so on."""
    replacement_rule: str
    """Tells the label's reader how to know a replacement record."""
    survey_fields: tuple[str, ...]
    identity: Mapping[str, str]
    """The fields that stay the same all through a tape, with what they are called."""
    number_field: str | None = None
    """The field that counts the records. Without one, their time tags place them."""
    holds_year = True
    holds_time = True
    tag_step_ns = Fraction(0)
    """The finest difference that a tag can show; 0 if tags are known to be exact."""
    has_weak_marker = False
    has_replacement = True
    """Whether the format has a replacement record. If not, gaps stay as they are."""
    header_nbytes = 0
    """The length of a header before the tape's first record, which stays in the binary."""

    @property
    def marker(self) -> Marker:
        return Marker.of_constants(self.layout)

    @property
    def number_modulus(self) -> int:
        """After so many records the counter has wrapped."""
        return self.layout.fields[str(self.number_field)].writable_limits[1] + 1

    @property
    def sample_bytes(self) -> slice:
        start = self.layout.start_bit["samples"] // 8
        return slice(start, start + self.layout.area(self.layout.blank(1), "samples").shape[1])

    def fault(self, records: Records) -> Any:
        """0 for a record whose sync, length and constants hold."""
        return ~self.layout.constants_hold(records)

    @abstractmethod
    def tags(self, stored: Columns, calendar: Calendar) -> Integers:
        """NO_TIME where impossible."""

    @abstractmethod
    def record_ns(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Fraction | None:
        """How long this one record lasts; None if it takes a setting that is not given."""

    @abstractmethod
    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        """Replacement records for these slots, given the nearest good record on each side."""

    def is_flagged_bad(self, stored: Columns) -> Any:
        """Such a record fills its slot, but its header is no sign of anything."""
        return np.False_

    def has_tag(self, stored: Columns) -> Any:
        """Whether the record says that its time tag is valid."""
        return np.True_

    def is_simulated(self, records: Records) -> Any:
        return np.zeros(len(records), bool)

    def doubts(self, records: Records) -> dict[str, Mask]:
        """Records that are at odds with their own flags, by reason."""
        return {}

    def scan_rules(self, opening: Opening) -> ScanRules:
        return _TapeScanRules(self)

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        description = f"The {self.title} records. {self.replacement_rule}"
        return [BinaryTable(RECORDS, f"{self.title} binary records", description, self.layout, 0, contents.records)]

    def instants(self, block: Block, contents: Contents) -> Integers:
        return self.slot_instants(block.slots, contents)

    def slot_instants(self, slots: Any, contents: Contents, anchor: Anchor | None = None) -> Any:
        anchor = anchor or TapeFacts.of(contents).anchors[0]
        if not self.holds_time:
            anchor = TapeFacts.of(contents).anchors[0] | {"slot": contents.runs[0].slot}
        if not self.is_dated(contents) or not (length := self.record_ns(anchor, contents.settings)):
            raise InputError(f"{self.title} records hold no year or no sample rate: give them to get times")
        elapsed = (slots - anchor["slot"]) * length.numerator // length.denominator
        return int(self.tags(anchor, contents.calendar)) + elapsed

    def is_dated(self, contents: Contents) -> bool:
        has_pace = self.record_ns(TapeFacts.of(contents).anchors[0], contents.settings)
        return bool(has_pace and (self.holds_year or contents.calendar.year))

    def span(self, contents: Contents) -> tuple[int, int]:
        """The time of the first record and of the last, each by the anchor that is nearer."""
        anchors, last = TapeFacts.of(contents).anchors, contents.runs[-1]
        start = self.slot_instants(contents.runs[0].slot, contents)
        return start, max(start, self.slot_instants(last.slot + last.count - 1, contents, anchors[-1]))

    def first_dating_record(self, contents: Contents) -> Mapping[str, Any]:
        """Return the stored fields of the first record that dates the tape, which also names and describes it."""
        return TapeFacts.of(contents).anchors[0]

    def gaps(self, contents: Contents) -> list[tuple[int, int]]:
        """Return the start and stop of each time within the tape that has no record, not even a replacement."""
        return []

    def missing_slots(self, first: int, stop: int, contents: Contents) -> list[range]:
        """A leap second in which no record is tagged was not on the station's clock, and is no gap."""
        length = self.record_ns(TapeFacts.of(contents).anchors[0], contents.settings)
        if length and not self.number_field and self.is_dated(contents):
            start, end = (self.slot_instants(slot, contents) for slot in (first, stop))
            for leap in times.LEAP_SECONDS.tolist():
                if start - length < leap <= end - times.SECOND:
                    skipped = first - (start - leap) // length
                    return [range(first, skipped), range(skipped + times.SECOND // length, stop)]
        return [range(first, stop)]


class _TapeScanRules(ScanRules):
    types = (RecordType(RECORDS),)
    is_restored = True

    def __init__(self, tape: TapeFormat) -> None:
        self._tape, self.marker, self.head_nbytes = tape, tape.marker, tape.layout.nbytes
        self.samples, self.faults, self.has_weak_marker = tape.sample_bytes, tape.faults, tape.has_weak_marker

    def examine(self, heads: Records) -> Signs:
        tape = self._tape
        stored, fault = tape.layout.decode(heads, tape.survey_fields), tape.fault(heads)
        is_timely = tape.tags(stored, Calendar(times.ANY_YEAR, 183)) != NO_TIME
        is_certain = (fault == 0) & (is_timely | tape.is_flagged_bad(stored) | ~tape.has_tag(stored))
        family = combined([np.zeros(len(heads), np.int64), *(stored[name] for name in tape.identity)])
        return Signs(is_certain, family=family, fault=fault.astype(np.int8), is_replacement=tape.fabricated(heads))

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        tape = self._tape
        stored = {f"stored_{name}": each for name, each in tape.layout.decode(heads, tape.survey_fields).items()}
        marks = {"fabricated": tape.fabricated(heads), "simulated": tape.is_simulated(heads)}
        return Description(listed=stored | marks, doubts=tape.doubts(heads))
