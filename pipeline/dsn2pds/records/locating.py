"""The scanner's first step: finding where records lie, wherever lost or added bytes have put them.

Records of one length are *in step* if each begins where the one before ends. The step is followed from the first
record for as long as the bytes bear it out, through records that are themselves broken. Where a *certain* record
(`Signs.is_certain`) turns up out of step, bytes have slipped, and the step is taken up anew from there. Records that
state their own lengths are found by their marker instead.

Nothing is judged here. A file is read one `ScanWindow` at a time, so that memory does not grow with it.
"""

from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.records.arrays import Mask, bytes_at, found_in, recurs, stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.scan_rules import Located, ScanRules
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

WINDOW_NBYTES = 2 * BLOCK_NBYTES
_SMALLEST_READ_NBYTES = 1 << 14
"""Reading or searching fewer bytes at a time would save nothing."""
_FIRST_LOOK_RECORDS = 256
_MOST_LOOKAHEAD_RECORDS = 256


@dataclass
class ScanWindow:
    """Some megabytes of a file, and the records that lie in them."""

    base: int
    """The offset of `data` in the file."""
    data: Records
    located: Located
    """A row for each place where a record should stand, whatever that place holds."""
    heads: Records
    """The opening bytes of each of those places."""
    is_last: bool
    lookahead_row: int
    """The rows from this one on serve only to judge those before. The next window begins with them."""

    @property
    def looks_ahead(self) -> bool:
        """Whether some records are left for the next window. If none are, the last one is judged in this."""
        return self.lookahead_row < len(self.located)


def read_window(
    rules: ScanRules, source: Source, base: int, slot: int = 0, in_filler: bool = False, least_nbytes: int = 0
) -> ScanWindow:
    """Read a file from the offset `base`, where a record should begin, and locate the records there.

    `slot` is that record's place in its tape block, and `in_filler` says that it follows the end of a file. A caller
    that wants only a few records gives the least that they can fill as `least_nbytes`, and gets a smaller window.
    """
    nbytes = WINDOW_NBYTES
    if least_nbytes:
        nbytes = min(4 * least_nbytes + _SMALLEST_READ_NBYTES, WINDOW_NBYTES)
    while True:
        # A short rest of the file joins this window, as its few records could not be judged by themselves.
        is_last = source.size() - base < nbytes * 3 // 2
        data = np.frombuffer(source.read(base, 2 * nbytes if is_last else nbytes), np.uint8)
        located = (
            _locate_by_lengths(rules, data) if rules.lengths_vary else _locate_by_step(rules, data, slot, in_filler)
        )
        lookahead_row = _lookahead_row(located)
        if is_last or (rules.lengths_vary and _ends_far_from_records(located, len(data))):
            lookahead_row = len(located)
        if is_last or lookahead_row or not len(located):
            heads = bytes_at(data, located.start, rules.head_nbytes)
            return ScanWindow(base, data, located, heads, is_last, lookahead_row)
        # The records are so long that all of these would only be looked ahead at.
        longest = located.nbytes.argmax()
        require_bearable_length(rules, source, base + int(located.start[longest]), int(located.nbytes[longest]))
        nbytes *= 2


def require_bearable_length(rules: ScanRules, source: Source, offset: int, nbytes: int) -> None:
    """Refuse a file whose record at this offset claims a greater length than its format allows."""
    if nbytes > rules.longest_nbytes:
        raise InputError(
            f"{source.path}: the record at byte {offset:,} claims {nbytes:,} bytes; the limit is "
            f"{rules.longest_nbytes:,}. Its header is likely damaged: look for a better copy."
        )


def certain_records(rules: ScanRules, data: Records) -> Located:
    """Return every certain record in some bytes, at whatever offset, in order. They may overlap."""
    starts = rules.marker.starts(data, rules.shortest_nbytes)
    # A weak marker can fit at most offsets, and the heads at all of them would fill the memory.
    batch_size = max(BLOCK_NBYTES // rules.head_nbytes, 1)
    batches = []
    for first in range(0, max(len(starts), 1), batch_size):
        batch = _examine_at(rules, data, starts[first : first + batch_size])
        batches.append(batch.select(batch.is_certain))
    return Located.joined(batches)


def has_header(rules: ScanRules, source: Source, start: int) -> bool:
    """Return True if the tape header that the rules allow for stands at this offset of a file.

    A header's bytes may be anything, so the first certain record tells: it must lie in step with the header's end.
    With a header of 32 bytes and records of 100, one at 32 or at 232 shows a header, and one at 0 or at 200 shows none.
    """
    if not rules.header_nbytes:
        return False
    data = source.read(start, rules.header_nbytes + _FIRST_LOOK_RECORDS * rules.head_nbytes)
    certain = certain_records(rules, np.frombuffer(data, np.uint8))
    is_followed = found_in(certain.stop, certain.start)
    if rules.has_weak_marker and is_followed.any():
        certain = certain.select(is_followed)
    if not len(certain):
        return False
    after_header = int(certain.start[0]) - rules.header_nbytes
    return after_header >= 0 and after_header % rules.head_nbytes == 0


def _examine_at(rules: ScanRules, data: Records, starts: Integers) -> Located:
    """Return what the bytes at these offsets show of being records."""
    signs = rules.examine(bytes_at(data, starts, rules.head_nbytes))
    if not rules.lengths_vary:
        signs.nbytes = np.full(len(starts), rules.head_nbytes)
    return Located(**vars(signs), start=starts)


def _ends_far_from_records(located: Located, data_nbytes: int) -> bool:
    """Return True if half a window with no record follows the last one, so that reading on would tell nothing of it.

    Without this, a file whose later gigabytes are zeroed would be read whole in search of the next record.
    """
    return len(located) > 0 and data_nbytes - int(located.stop.max()) >= WINDOW_NBYTES // 2


def _lookahead_row(located: Located) -> int:
    """Return the row at which the next window starts, a little before this one's end.

    Prefer one between two certain records in step, so that no damage spans the cut; else any certain record.
    """
    count = len(located)
    latest = max(count - 2 - min(count // 32, _MOST_LOOKAHEAD_RECORDS), 0)
    is_certain = located.is_certain & ~located.is_filler
    next_is_certain = is_certain[1:]
    both_are_certain = next_is_certain & is_certain[:-1] & ~located.slips[:-1]
    for may_end_window in (both_are_certain, next_is_certain):
        rows = np.flatnonzero(may_end_window[:latest])
        # A cut near the beginning would have most bytes read again and again.
        if len(rows) and rows[-1] > count // 4:
            return int(rows[-1]) + 1
    return latest


def _locate_by_lengths(rules: ScanRules, data: Records) -> Located:
    """Locate records that state their own lengths. Only certain ones are found, as no other's length can be trusted."""
    located = _records_of_first_length(rules, data) or certain_records(rules, data)
    is_inside = _is_inside_another(located, len(data))
    if is_inside.any():
        located = located.select(~is_inside)
    next_starts = np.append(located.start[1:], len(data))
    return replace(located, slips=located.stop != next_starts)


def _records_of_first_length(rules: ScanRules, data: Records) -> Located | None:
    """Return the records if all are certain and as long as the first, which spares searching every offset."""
    first = _examine_at(rules, data, np.zeros(1, np.int64))
    if not first.is_certain[0]:
        return None
    length = int(first.nbytes[0])
    located = _examine_at(rules, data, np.arange(0, len(data) - rules.shortest_nbytes + 1, length))
    # A first length that leads to no second record may itself be wrong.
    if len(located) >= 2 and located.is_certain.all() and (located.nbytes == length).all():
        return located
    return None


def _is_inside_another(located: Located, data_nbytes: int) -> Mask:
    """Return which apparent records lie within a real one, whose length leads to a further record or to the end."""
    stops = located.stop
    row_after = np.searchsorted(located.start, stops)
    covers_others = row_after > np.arange(len(located)) + 1
    leads_on = found_in(stops, located.start) | (stops == data_nbytes)
    is_inside = np.zeros(len(located), bool)
    for row in np.flatnonzero(covers_others & leads_on).tolist():
        if not is_inside[row]:
            is_inside[row + 1 : row_after[row]] = True
    return is_inside


def _locate_by_step(rules: ScanRules, data: Records, slot: int, in_filler: bool) -> Located:
    """Locate records of one length, of which the first should begin with the data and have this slot."""
    starts = rules.blocking.starts(0, slot, rules.head_nbytes, len(data))
    in_step = _records_at(rules, data, starts, _slots_from(rules, slot, len(starts)), in_filler)
    out_of_step = _certain_out_of_step(rules, data, in_step)
    if rules.has_weak_marker and len(out_of_step) and len(in_step):
        overlapped_rows = np.searchsorted(in_step.start, out_of_step.start, "right") - 1
        out_of_step = out_of_step.select(~_is_proved_in_step(rules, data, in_step)[overlapped_rows])
    if not len(out_of_step):
        return in_step

    candidates = Located.joined([out_of_step, in_step.select(in_step.is_certain)])
    candidates = candidates.select(np.argsort(candidates.start))
    candidates.is_filler = _is_filler(candidates, in_filler)
    if rules.has_weak_marker:
        candidates.is_certain = _is_borne_out(candidates)
        if not candidates.is_certain[np.searchsorted(candidates.start, out_of_step.start)].any():
            return in_step
    starts, slots, slips = _StepFollower(rules, candidates, len(data)).follow(slot)
    return replace(_records_at(rules, data, starts, slots, in_filler), slips=slips)


def _records_at(rules: ScanRules, data: Records, starts: Integers, slots: Integers, in_filler: bool) -> Located:
    """Return the consecutive records at these offsets, with their slots and their filler marked."""
    located = _examine_at(rules, data, starts)
    return replace(located, slot=slots, is_filler=_is_filler(located, in_filler))


def _slots_from(rules: ScanRules, first_slot: int, count: int) -> Integers:
    """Return the places in their tape blocks of so many records in a row."""
    return (first_slot + np.arange(count)) % rules.blocking.records


def _is_filler(located: Located, opens_in_filler: bool) -> Mask:
    """Return which records follow one that closes a file, and come before the next that opens one.

    They have no meaning, though they may be left over from earlier records and look like them.
    """
    if not (opens_in_filler or located.closes_file.any()):
        return np.zeros(len(located), bool)
    rows = np.arange(len(located))
    never = -2
    closed_before_first = -1 if opens_in_filler else never
    last_closing = np.maximum.accumulate(np.where(located.closes_file, rows, closed_before_first))
    last_opening = np.maximum.accumulate(np.where(located.opens_file, rows, never))
    last_earlier_closing = np.append(closed_before_first, last_closing[:-1])
    return np.asarray(last_earlier_closing > last_opening)


def _certain_out_of_step(rules: ScanRules, data: Records, in_step: Located) -> Located:
    """Return the certain records at other offsets than those in step.

    They are looked for only near places in step that hold no certain record, and near bytes left over at the end.
    """
    length = rules.head_nbytes
    edges = np.append(in_step.start, len(data))
    ends_whole = len(in_step) > 0 and in_step.start[-1] + length == len(data)
    is_suspect = np.append(~in_step.is_certain, not ends_whole)
    rows_a_search = max(_SMALLEST_READ_NBYTES // length, 1)
    needs_search = np.logical_or.reduceat(is_suspect, np.arange(0, len(is_suspect), rows_a_search))
    results = [in_step.select(slice(0))]
    for first, stop in stretches(needs_search):
        if needs_search[first]:
            first_byte = int(edges[first * rows_a_search - 1]) if first else 0
            stop_byte = edges[min(stop * rows_a_search, len(in_step))] + 2 * length
            certain = certain_records(rules, data[first_byte:stop_byte])
            results.append(replace(certain, start=certain.start + first_byte))
    certain = Located.joined(results)
    # Neighbouring searches overlap, and may both have found a record.
    distinct_starts, rows = np.unique(certain.start, return_index=True)
    return certain.select(rows[~found_in(distinct_starts, edges)])


def _is_proved_in_step(rules: ScanRules, data: Records, in_step: Located) -> Mask:
    """Return the places in step that are right though they are not certain. This is for weak markers.

    Such places mostly read as records of known types, and lead up to a record that confirms the step beyond chance.
    Whatever looks like a record across them is then made of their own bytes, and shows no slip.
    """
    classes = rules.classify(bytes_at(data, in_step.start, rules.head_nbytes), in_step, None)
    is_known_type = np.array([each.role != "undecoded" for each in rules.types])[classes.type]
    reads_well = is_known_type & (classes.fault == 0)
    next_is_certain = np.append(in_step.is_certain[1:], False)
    confirms_step = in_step.is_certain & (next_is_certain | in_step.is_unmistakable)
    # Each record that confirms the step ends a stretch, whose uncertain records vote on it.
    stretch = np.cumsum(np.append(False, confirms_step[:-1]))
    votes = np.where(reads_well, 1, -1) * ~in_step.is_certain
    mostly_reads_well = np.bincount(stretch, votes) > 0
    is_confirmed = stretch < confirms_step.sum()
    return np.asarray(mostly_reads_well[stretch] & is_confirmed)


def _is_borne_out(candidates: Located) -> Mask:
    """Return the records at which step may be regained, though the marker is weak.

    Such a record is followed at once by another, or has another of its family, or is unmistakable by itself.
    """
    is_followed = found_in(candidates.stop, candidates.start)
    return is_followed | recurs(candidates.family) | candidates.is_unmistakable


class _StepFollower:
    """Follows the step for as long as records bear it out, and else takes it up at the next certain record.

    For example, with records of 100 bytes and certain ones at 0, 100, 300, 396 and 496, the places are 0, 100, 200,
    300, 396 and 496. The one at 200 is broken, but in step. The one at 300 is marked as slipping.
    """

    def __init__(self, rules: ScanRules, candidates: Located, data_nbytes: int) -> None:
        self._rules = rules
        self._length = rules.head_nbytes
        self._data_nbytes = data_nbytes
        self._apparent_starts = candidates.start[~candidates.is_filler]
        self._certain_starts = candidates.start[candidates.is_certain & ~candidates.is_filler]
        self._closing_starts = candidates.start[candidates.closes_file]

    def follow(self, slot: int) -> tuple[Integers, Integers, Mask]:
        """Return the `start`, `slot` and `slips` of every place, given the slot of the one at offset 0."""
        all_starts = []
        all_slots = []
        all_slips = []
        start = 0
        while True:
            starts, resumption = self._step_from(start, slot)
            slips = np.zeros(len(starts), bool)
            slips[-1:] = resumption is not None
            all_starts.append(starts)
            all_slots.append(_slots_from(self._rules, slot, len(starts)))
            all_slips.append(slips)
            if resumption is None:
                return np.concatenate(all_starts), np.concatenate(all_slots), np.concatenate(all_slips)
            expected_slot = slot + round((resumption - start) / self._length)
            slot = self._rules.blocking.slot_at(resumption, expected_slot, self._length, self._apparent_starts)
            start = resumption

    def _step_from(self, start: int, slot: int) -> tuple[Integers, int | None]:
        """Return the places in step with one record, up to the first slip; and where records resume after that."""
        later = self._certain_starts[np.searchsorted(self._certain_starts, start, "right") :]
        # Looking nearby first keeps the work linear in a file of many slips.
        nearby_stop = min(start + _FIRST_LOOK_RECORDS * self._length, self._data_nbytes)
        for stop in (nearby_stop, self._data_nbytes):
            starts = self._rules.blocking.starts(start, slot, self._length, stop)
            within_reach = later if stop == self._data_nbytes else later[: np.searchsorted(later, starts[-2])]
            resumption = self._first_out_of_step(within_reach, starts)
            if resumption is not None:
                return self._places_before(resumption, starts), resumption
        return starts, None

    def _first_out_of_step(self, certain_starts: Integers, starts: Integers) -> int | None:
        """Return the first of some certain records that is at none of these places, and so shows a slip.

        One that lies across two places which both hold records is made of their bytes, and shows nothing.
        """
        out_of_step = certain_starts
        if len(starts):
            holds_record = np.append(found_in(starts, self._apparent_starts), False)
            rows = np.searchsorted(starts, certain_starts, "right") - 1
            lies_across_records = holds_record[rows] & holds_record[rows + 1]
            out_of_step = certain_starts[(starts[rows] != certain_starts) & ~lies_across_records]
        return int(out_of_step[0]) if len(out_of_step) else None

    def _places_before(self, resumption: int, starts: Integers) -> Integers:
        """Return the places up to the last that holds a record before a slip. The slip may lie anywhere after that."""
        earlier = starts[: np.searchsorted(starts, resumption)]
        held_rows = np.flatnonzero(found_in(earlier, self._apparent_starts))
        if not len(held_rows):
            return starts[:0]
        if earlier[held_rows[-1]] in self._closing_starts:
            # Filler follows, which shows no records, and runs up to the next file.
            return starts[starts + self._length <= resumption]
        return starts[: held_rows[-1] + 1]
