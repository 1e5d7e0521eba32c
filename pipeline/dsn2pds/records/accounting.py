"""The account of a file's bytes: each is in a run of records, in structure or in damage."""

from dataclasses import replace

import numpy as np

from dsn2pds.records.arrays import stretches
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import INTERLEAVED, Contents, Damage, Run, Structure
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.records.verdicts import LONG_ZEROS_NBYTES, READ_TWICE, SIGNATURE_NBYTES, SLIPPED, ZEROED, ZEROED_NBYTES
from dsn2pds.times import Integers

_MOST_REASONS = 3


class Account:
    """Takes a file's readable records in order, and numbers them. Unreadable ones keep their numbers."""

    def __init__(self, declared: Declaration, source: Source) -> None:
        self._declared, self._source = declared, source
        self.contents = Contents(source.size(), [], marked=tuple(source.unreadable), blocking=declared.blocking)
        self._end, self._number, self._length = 0, 1, declared.head_nbytes
        self._framing = declared.blocking.before
        """How many bytes of framing should come next."""
        self._reasons: list[tuple[int, str]] = []
        self._structure: list[Structure] = []

    def note(self, reasons: list[tuple[int, str]], structure: list[Structure]) -> None:
        """What is known of bytes that the coming records leave out: why a record at an offset is unreadable."""
        self._reasons += sorted(reasons)
        self._structure += structure

    def add(self, kept: Columns) -> Integers:
        """Gives the numbers of records with these `offset`, `nbytes`, `slot` and `type`."""
        blocking, offsets, lengths, slots = self._declared.blocking, kept["offset"], kept["nbytes"], kept["slot"]
        framing = (slots == blocking.records - 1) * blocking.extra
        breaks = offsets[1:] != (offsets + lengths + framing)[:-1]
        if blocking.extra:
            breaks |= slots[1:] != (slots[:-1] + 1) % blocking.records
        alike = () if self._declared.types_interleave else (kept["type"], lengths)
        numbers = np.arange(len(offsets))
        for start, stop in stretches(np.cumsum(np.append(False, breaks))[: len(offsets)], *alike):
            offset, self._length = int(offsets[start]), int(lengths[start])
            adjoins = offset == self._end + self._framing
            if not adjoins:
                self.pass_over(offset)
            kind, length = (self._declared.types[kept["type"][start]].name, self._length) if alike else (INTERLEAVED, 0)
            self._extend(Run(kind, offset, stop - start, self._number, int(slots[start]), length), adjoins)
            numbers[start:stop] += self._number - start
            self._number += stop - start
            self._end, self._framing = int(offsets[stop - 1] + lengths[stop - 1]), int(framing[stop - 1])
        return numbers

    def finish(self) -> Contents:
        if self.contents.nbytes != self._end + min(self._framing, self._declared.blocking.after):
            self.pass_over(self.contents.nbytes)
        return self.contents

    def pass_over(self, stop: int) -> None:
        while self._structure and self._structure[0].offset < stop:
            if (each := self._structure.pop(0)).offset >= self._end:
                self._add_damage(each.offset)
                self.contents.structure.append(each)
                self._end = each.offset + each.nbytes
        if stop != self._end + self._framing:
            self._add_damage(stop)

    def _extend(self, run: Run, adjoins: bool) -> None:
        runs, blocking = self.contents.runs, self._declared.blocking
        is_alike = runs and (runs[-1].kind, runs[-1].record_nbytes) == (run.kind, run.record_nbytes)
        if adjoins and is_alike and (runs[-1].slot + runs[-1].count) % blocking.records == run.slot:
            runs[-1] = replace(runs[-1], count=runs[-1].count + run.count)
        else:
            runs.append(run)

    def _add_damage(self, stop: int) -> None:
        start = self._end
        if stop <= start:
            return
        reasons = list(dict.fromkeys(reason for offset, reason in self._reasons if start <= offset < stop))
        self._reasons = [each for each in self._reasons if each[0] >= stop]
        count = round((stop - start) / self._length)
        if SLIPPED in reasons or (stop == self.contents.nbytes and stop - start >= SIGNATURE_NBYTES):
            count = max(count, 1)
        if self._source.is_unreadable(np.array([start]), stop - start)[0]:
            reasons = [MARKED_UNREADABLE]
        elif reasons in ([], [SLIPPED]) and self._holds_zeros(start, stop, len(reasons)):
            reasons = [ZEROED]
        elif not reasons:
            reasons = ["a broken header" if (stop - start) % self._length == 0 else SLIPPED]
        reason = "; ".join(reasons[:_MOST_REASONS])
        self.contents.damage.append(Damage(start, stop - start, reason, self._number, count, READ_TWICE in reasons))
        self._end, self._number = stop, self._number + count

    def _holds_zeros(self, start: int, stop: int, records_before: int) -> bool:
        """Of bytes in which no record was found."""
        start += records_before * self._length
        data = self._source.read(start, max(min(stop - start, 4 * self._length), 0))
        if self._declared.types_interleave:
            return data.startswith(bytes(ZEROED_NBYTES)) or bytes(LONG_ZEROS_NBYTES) in data
        is_zeroed = not data.strip(b"\0") or (self._declared.samples and bytes(LONG_ZEROS_NBYTES) in data)
        return bool(is_zeroed) and len(data) >= min(self._length, LONG_ZEROS_NBYTES)
