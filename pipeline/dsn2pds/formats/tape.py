"""What the tape formats share: records of one length, written at a steady pace, of which lost ones are replaced.

REDR, RSC-11-6 and every declared tape are a `TapeFormat`. A format only says what its fields mean: each record's time
tag, its number, and what a replacement record looks like. The package restore/ decides which records are lost.

A record's *slot* is its place in the sequence that the station wrote, in which a lost record has a slot too. A slot
gives a time, so every record has one, whatever its own tag says.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Format, Opening
from dsn2pds.records.arrays import Mask, combined
from dsn2pds.records.columns import BinaryTable
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Block, Contents, Damage, Doubt, Facts, Run
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.times import NO_TIME, Calendar, Integers

RECORDS = "records"
"""The name of a tape's one type of record."""

# The columns that the scanner lists of every record of a tape, beside its `survey_fields`. No field has such a name.
IS_FABRICATED = "is fabricated"
IS_SIMULATED = "is simulated"
FINGERPRINTS = "sample fingerprints"
"""Numbers made from a few places among the samples. Two readings of a record share one, even if one is spoilt."""
_FINGERPRINTS_A_RECORD = 4
_FINGERPRINT_NBYTES = 16
_MID_YEAR_DAY = 183


@dataclass(frozen=True)
class DatingRecord:
    """A record whose time tag gives the times of the others."""

    slot: int
    fields: dict[str, Any]
    """The stored value of each of its fields."""


@dataclass(frozen=True)
class Pause:
    """Time that passed between two slots in a row."""

    slot: int
    """The first slot after it."""
    nanoseconds: int
    is_leap_second: bool = False
    """Whether it is only a leap second that the station's clock left out, so that the recording did not stop."""


@dataclass
class ScannedPart:
    """What the scanner found in one file, before any clock was judged. The joined tape is judged anew from this."""

    runs: list[Run]
    damage: list[Damage]
    doubts: list[Doubt]


@dataclass
class TapeFacts(Facts):
    """What is known of one file of a tape, or of a restored tape, besides its runs."""

    dating_records: list[DatingRecord]
    """The first and the last record that can date it; none if no record has a possible tag."""
    pauses: list[Pause] = field(default_factory=list)
    simulated: bool = False
    """Whether any record bears the simulator's mark."""
    identity: int | None = None
    """A number that is equal for files of one spacecraft, station and set-up. None if too few records tell."""
    beat: int = 0
    """How far its tags lie from whole multiples of a record's length. Parts of one recording agree in it."""
    as_scanned: ScannedPart | None = None
    """Of a file; a restored tape has none."""


class TapeFormat(Format):
    """The base of the tape formats.

    An argument named `stored` holds stored values by their fields' names: the `survey_fields` of some records, or all
    the fields of one.
    """

    content = "open-loop data"
    layout: Layout
    faults: tuple[str, ...] = ("wrong constants",)
    """Why a record is unreadable, where `fault` gives 1, 2 and so on."""
    replacement_rule: str
    """Tells the label's reader how to know a replacement record."""
    first_sample_rule = ""
    """Tells the label's reader how the true time of a sample differs from the tagged one, if it does."""
    survey_fields: tuple[str, ...]
    """The fields that are needed to judge a tape: its time, its counter, its flag and its `identity`."""
    identity: Mapping[str, str]
    """The fields that stay the same all through a tape, each with what a message calls it."""
    number_field: str | None = None
    """The field that counts the records. Without one, their time tags place them."""
    holds_year = True
    holds_time = True
    tag_step_ns = Fraction(0)
    """The finest difference that a tag can show; 0 if tags are known to be exact."""
    has_weak_marker = False
    """Whether other bytes pass for a record now and then."""
    has_replacement = True
    """Whether the format has a replacement record. If not, gaps stay as they are."""
    header_nbytes = 0
    """The length of a header before the tape's first record, which stays in the binary."""

    # What each format says of its records.

    @abstractmethod
    def tags(self, stored: Columns, calendar: Calendar) -> Integers:
        """Return the instant of each record's time tag, or NO_TIME where it is impossible."""

    @abstractmethod
    def record_ns(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Fraction | None:
        """Return how long one record lasts; or None, if that takes a setting which is not given."""

    @abstractmethod
    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        """Return replacement records for these slots, given the nearest good record on each side."""

    def fault(self, records: Records) -> Any:
        """Return 0 for each record whose sync, length and constants hold, and else the number of one of `faults`."""
        return ~self.layout.constants_hold(records)

    def is_flagged_bad(self, stored: Columns) -> Any:
        """Return the records that the station flagged. Each fills its slot, but its header may hold nonsense."""
        return np.False_

    def has_tag(self, stored: Columns) -> Any:
        """Return the records, of one file and in its order, whose time tag is meant to be used."""
        return np.True_

    def is_simulated(self, records: Records) -> Any:
        """Return the records that bear the simulator's mark."""
        return np.zeros(len(records), bool)

    def doubts(self, records: Records) -> dict[str, Mask]:
        """Return the records that are at odds with their own flags, by the reason for doubting them."""
        return {}

    @property
    def marker(self) -> Marker:
        """The bytes by which a record is found again after a slip."""
        return Marker.of_constants(self.layout)

    @property
    def number_modulus(self) -> int:
        """After how many records the counter begins again."""
        return self.layout.fields[str(self.number_field)].writable_limits[1] + 1

    @property
    def sample_bytes(self) -> slice:
        """The bytes of a record that hold its samples."""
        start = self.layout.start_bit["samples"] // 8
        return slice(start, start + self.layout.area(self.layout.blank(1), "samples").shape[1])

    # Scanning and describing.

    def scan_rules(self, opening: Opening) -> ScanRules:
        return _TapeScanRules(self)

    def survey_columns(self, records: Records) -> Columns:
        """Return all that a restoration needs to know of some records: their `survey_fields`, and three marks."""
        return self.layout.decode(records, self.survey_fields) | {
            IS_FABRICATED: self.fabricated(records),
            IS_SIMULATED: self.is_simulated(records),
            FINGERPRINTS: _fingerprints(records[:, self.sample_bytes]),
        }

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        name = f"{self.title} binary records"
        description = f"The {self.title} records. {self.replacement_rule}".strip()
        return [BinaryTable(RECORDS, name, description, self.layout, contents.runs[0].offset, contents.records)]

    # Times.

    def first_dating_record(self, contents: Contents) -> Mapping[str, Any]:
        """Return the stored fields of the first record that dates the tape, which also names and describes it."""
        return TapeFacts.of(contents).dating_records[0].fields

    def is_dated(self, contents: Contents) -> bool:
        """Return whether the records and the settings together tell enough to give times."""
        has_pace = self.record_ns(self.first_dating_record(contents), contents.settings)
        return bool(has_pace and (self.holds_year or contents.calendar.year))

    def require_dated(self, contents: Contents) -> None:
        """Refuse to give times while a setting that they need is not given."""
        if not self.is_dated(contents):
            raise InputError(f"{self.title} records hold no year or no sample rate: give them to get times")

    def instants(self, block: Block, contents: Contents) -> Integers:
        return self.slot_instants(block.slots, contents)

    def slot_instants(self, slots: Any, contents: Contents, dated_by: DatingRecord | None = None) -> Any:
        """Return when these slots begin, counted from the first dating record unless another is given."""
        self.require_dated(contents)
        facts = TapeFacts.of(contents)
        dated_by = dated_by or facts.dating_records[0]
        # Records that hold no time all get the start that the archivist gave, which is that of the first slot.
        own_slot = dated_by.slot if self.holds_time else contents.runs[0].slot
        length = self.record_ns(dated_by.fields, contents.settings) or Fraction(0)
        recorded = (slots - own_slot) * length.numerator // length.denominator
        paused = _paused_ns(facts.pauses, slots) - _paused_ns(facts.pauses, own_slot)
        return int(self.tags(dated_by.fields, contents.calendar)) + recorded + paused

    def span(self, contents: Contents) -> tuple[int, int]:
        """Return the times of the first record and of the last, each by the dating record that is nearer to it."""
        first_slot = contents.runs[0].slot
        last_slot = contents.runs[-1].slot + contents.runs[-1].count - 1
        start = int(self.slot_instants(first_slot, contents))
        stop = int(self.slot_instants(last_slot, contents, TapeFacts.of(contents).dating_records[-1]))
        return start, max(start, stop)

    def gaps(self, contents: Contents) -> list[tuple[int, int]]:
        """Return the start and stop of each time within the tape that has no record, not even a replacement.

        These are the gaps that were not filled, and the pauses.
        """
        last_slot_before = {
            each.slot: each.slot - 1 for each in TapeFacts.of(contents).pauses if not each.is_leap_second
        }
        for earlier, later in pairwise(contents.runs):
            if later.slot > earlier.slot + earlier.count:
                last_slot_before[later.slot] = earlier.slot + earlier.count - 1
        if not last_slot_before:
            return []
        later_slots, earlier_slots = np.array(sorted(last_slot_before.items())).T
        length = int(self.record_ns(self.first_dating_record(contents), contents.settings) or 0)
        starts = self.slot_instants(earlier_slots, contents) + length
        return list(zip(starts.tolist(), self.slot_instants(later_slots, contents).tolist(), strict=True))


def _paused_ns(pauses: list[Pause], slots: Any) -> Any:
    """Return the length of all the pauses before each slot."""
    if not pauses:
        return 0
    totals = np.cumsum([0, *(each.nanoseconds for each in pauses)])
    return totals[np.searchsorted([each.slot for each in pauses], slots, "right")]


def _fingerprints(samples: Records) -> Integers:
    """Return a row of numbers for each record, made from bytes at both ends of its samples and evenly between."""
    width = min(_FINGERPRINT_NBYTES, samples.shape[1])
    starts = np.linspace(0, samples.shape[1] - width, _FINGERPRINTS_A_RECORD).astype(int)
    chosen = np.zeros((len(samples), len(starts), _FINGERPRINT_NBYTES), np.uint8)
    for place, start in enumerate(starts):
        chosen[:, place, :width] = samples[:, start : start + width]
    words = chosen.view(np.uint64)
    return combined([words[:, :, 0], words[:, :, 1]])


class _TapeScanRules(ScanRules):
    """Finds and lists a tape's records. Their times are judged later, in restore/."""

    types = (RecordType(RECORDS),)
    is_restored = True

    def __init__(self, tape: TapeFormat) -> None:
        self._tape = tape
        self.marker = tape.marker
        self.head_nbytes = tape.layout.nbytes
        self.header_nbytes = tape.header_nbytes
        self.samples = tape.sample_bytes
        self.faults = tape.faults
        self.has_weak_marker = tape.has_weak_marker

    def examine(self, heads: Records) -> Signs:
        """A record is certain if its constants hold and its time is possible, or is not meant to be used."""
        tape = self._tape
        stored = tape.layout.decode(heads, tape.survey_fields)
        fault = tape.fault(heads)
        has_possible_time = tape.tags(stored, Calendar(times.ANY_YEAR, _MID_YEAR_DAY)) != NO_TIME
        needs_no_time = tape.is_flagged_bad(stored) | ~tape.has_tag(stored)
        # The zeros give the result its length where the format has no `identity`.
        family = combined([np.zeros(len(heads), np.int64), *(stored[name] for name in tape.identity)])
        return Signs(
            is_certain=(fault == 0) & (has_possible_time | needs_no_time),
            family=family,
            fault=fault.astype(np.int8),
            is_replacement=tape.fabricated(heads),
        )

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        return Description(listed=self._tape.survey_columns(heads), doubts=self._tape.doubts(heads))
