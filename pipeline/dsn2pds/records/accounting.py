"""The scanner's third step: the account of a file's bytes. Each is in a run of records, in structure or in damage.

Only readable records are entered. Whatever they leave out between them is damage, unless it was noted as structure,
so no byte can be forgotten.
"""

import itertools
from dataclasses import replace

import numpy as np

from dsn2pds.records.arrays import stretches
from dsn2pds.records.model import INTERLEAVED, Contents, Damage, Run, Structure
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.records.verdicts import (
    LONG_ZEROS_NBYTES,
    READ_TWICE,
    SIGNATURE_NBYTES,
    SLIPPED,
    ZEROED,
    ZEROED_NBYTES,
    ReadableRecords,
)
from dsn2pds.times import Integers

_MOST_REASONS_SHOWN = 3
_RECORDS_SEARCHED_FOR_ZEROS = 4


class Account:
    """Takes a file's readable records in order, numbers them, and builds the file's `Contents`.

    Damage takes up as many numbers as it could hold records, so that a record keeps the number which it has in a sound
    copy. For example, after records 1 to 7 of 100 bytes, and 196 bytes of damage, the next record is number 10.
    """

    def __init__(self, rules: ScanRules, source: Source) -> None:
        self._rules = rules
        self._source = source
        self.contents = Contents(source.size(), [], marked=tuple(source.unreadable), blocking=rules.blocking)
        self._end = 0
        """The bytes before this offset are accounted for."""
        self._framing_nbytes = rules.blocking.before
        """So many bytes of a tape block's framing should come next."""
        self._next_number = 1
        self._record_nbytes = rules.head_nbytes
        """The length of the records around, by which damage is counted in records."""
        self._noted_reasons: list[tuple[int, str]] = []
        self._noted_structure: list[Structure] = []

    def note_reasons(self, reasons: list[tuple[int, str]]) -> None:
        """Remember the offsets of unreadable records, with why each is so, for when the account reaches them."""
        self._noted_reasons += sorted(reasons)

    def note_structure(self, structure: list[Structure]) -> None:
        """Remember bytes that are no damage, for when the account reaches them."""
        self._noted_structure += structure

    def add(self, records: ReadableRecords) -> Integers:
        """Enter the next readable records, and whatever lies before and between them. Return their numbers."""
        blocking = self._rules.blocking
        framing_after = np.where(records.slot == blocking.records - 1, blocking.extra, 0)
        numbers = np.empty(len(records), np.int64)
        for first, stop in self._rows_of_runs(records, framing_after):
            offset = int(records.offset[first])
            self._record_nbytes = int(records.nbytes[first])
            adjoins = offset == self._end + self._framing_nbytes
            if not adjoins:
                self._add_bytes_up_to(offset)
            run = Run(INTERLEAVED, offset, stop - first, self._next_number, int(records.slot[first]))
            if not self._rules.types_interleave:
                run = replace(run, kind=self._rules.types[records.type[first]].name, record_nbytes=self._record_nbytes)
            self._add_run(run, adjoins)
            numbers[first:stop] = np.arange(run.first, run.last + 1)
            self._next_number = run.last + 1
            self._end = int(records.offset[stop - 1] + records.nbytes[stop - 1])
            self._framing_nbytes = int(framing_after[stop - 1])
        return numbers

    def finish(self) -> Contents:
        """Enter whatever follows the last readable record, and return the whole account."""
        closing_nbytes = min(self._framing_nbytes, self._rules.blocking.after)
        if self.contents.nbytes != self._end + closing_nbytes:
            self._add_bytes_up_to(self.contents.nbytes)
        return self.contents

    def _rows_of_runs(self, records: ReadableRecords, framing_after: Integers) -> list[tuple[int, int]]:
        """Return the first row and the stop of each run: records of one type and length with nothing between them."""
        blocking = self._rules.blocking
        follows_break = np.zeros(len(records), bool)
        follows_break[1:] = records.offset[1:] != (records.offset + records.nbytes + framing_after)[:-1]
        if blocking.extra:
            follows_break[1:] |= records.slot[1:] != (records.slot[:-1] + 1) % blocking.records
        breaks_so_far = np.cumsum(follows_break)
        if self._rules.types_interleave:
            return stretches(breaks_so_far)
        return stretches(breaks_so_far, records.type, records.nbytes)

    def _add_run(self, run: Run, adjoins: bool) -> None:
        """Enter a run, as more of the last one if only the edge of a window parted them."""
        runs = self.contents.runs
        if adjoins and runs:
            last = runs[-1]
            next_slot = (last.slot + last.count) % self._rules.blocking.records
            if (run.kind, run.record_nbytes, run.slot) == (last.kind, last.record_nbytes, next_slot):
                runs[-1] = replace(last, count=last.count + run.count)
                return
        runs.append(run)

    def _add_bytes_up_to(self, stop: int) -> None:
        """Enter bytes that hold no readable record: as structure where they were noted so, and else as damage."""
        while self._noted_structure and self._noted_structure[0].offset < stop:
            structure = self._noted_structure.pop(0)
            if structure.offset >= self._end:
                self._add_damage_up_to(structure.offset)
                self.contents.structure.append(structure)
                self._end = structure.offset + structure.nbytes
        if stop != self._end + self._framing_nbytes:
            self._add_damage_up_to(stop)

    def _add_damage_up_to(self, stop: int) -> None:
        """Enter the bytes up to an offset as damage.

        On a tape, second readings are entered apart from the unreadable records beside them, as only those stand for
        records that may need replacing.
        """
        if self._rules.is_restored:
            noted = [(offset, reason) for offset, reason in self._noted_reasons if self._end <= offset < stop]
            for (_, reason), (next_offset, next_reason) in itertools.pairwise(noted):
                if (reason == READ_TWICE) != (next_reason == READ_TWICE):
                    self._add_stretch_of_damage(next_offset)
        self._add_stretch_of_damage(stop)

    def _add_stretch_of_damage(self, stop: int) -> None:
        """Enter the bytes up to an offset, if there are any, as one `Damage`."""
        start = self._end
        if stop <= start:
            return
        nbytes = stop - start
        noted = list(dict.fromkeys(reason for offset, reason in self._noted_reasons if start <= offset < stop))
        self._noted_reasons = [(offset, reason) for offset, reason in self._noted_reasons if offset >= stop]
        count = round(nbytes / self._record_nbytes)
        ends_file = stop == self.contents.nbytes
        is_cut_last_record = ends_file and nbytes >= SIGNATURE_NBYTES
        if SLIPPED in noted or is_cut_last_record:
            count = max(count, 1)
        reasons = self._reasons_for(start, stop, noted)
        reason = "; ".join(reasons[:_MOST_REASONS_SHOWN])
        self.contents.damage.append(
            Damage(start, nbytes, reason, self._next_number, count, is_copy=READ_TWICE in reasons, ends_file=ends_file)
        )
        self._end = stop
        self._next_number += count

    def _reasons_for(self, start: int, stop: int, noted: list[str]) -> list[str]:
        """Return why some bytes are damage, given the reasons against the records that were located in them."""
        if self._source.is_unreadable(np.array([start]), stop - start)[0]:
            return [MARKED_UNREADABLE]
        # Where zeros hide the headers of records that state their lengths, none is located, and the last seems to slip.
        if noted == [SLIPPED] and self._is_zeroed(start + self._record_nbytes, stop):
            return [ZEROED]
        if noted:
            return noted
        if self._is_zeroed(start, stop):
            return [ZEROED]
        fills_whole_records = (stop - start) % self._record_nbytes == 0
        return ["a broken header" if fills_whole_records else SLIPPED]

    def _is_zeroed(self, start: int, stop: int) -> bool:
        """Return True if zeros explain why no record was located in some bytes. Only their beginning is read."""
        nbytes = min(stop - start, _RECORDS_SEARCHED_FOR_ZEROS * self._record_nbytes)
        data = self._source.read(start, max(nbytes, 0))
        has_long_zeros = bytes(LONG_ZEROS_NBYTES) in data
        if self._rules.types_interleave:
            return has_long_zeros or data.startswith(bytes(ZEROED_NBYTES))
        if len(data) < min(self._record_nbytes, LONG_ZEROS_NBYTES):
            return False
        is_all_zeros = not data.strip(b"\0")
        return is_all_zeros or (has_long_zeros and bool(self._rules.samples))
