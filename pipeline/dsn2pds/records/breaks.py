"""The rules for the records on either side of a break, where bytes were lost, added or overwritten.

A record's header can be sound while its end is not: if 4 bytes are lost from the middle of record 7, the only sign is
that record 8 begins 4 bytes early. So where the next readable record does not follow at once, it must be decided
which of the two holds the break. Either the two overlap, or *stray bytes* lie between them.

The evidence is how the window's other records begin and end. Where most records end in the same bytes as some other,
they are said to have *trailers*, and a record that still ends in one is whole. Records that end in samples have none.
On a tape, a record's first bytes tell too: see `openings`.
"""

from dataclasses import dataclass

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, shared_with
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import ScanWindow
from dsn2pds.records.openings import Openings
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.verdicts import SIGNATURE_NBYTES, SLIPPED, ZEROED_NBYTES, Verdicts

_STRAY_BYTES_FOLLOW = "stray bytes follow; if they slipped into the record, its later values are wrong"
_STRAY_BYTES_PRECEDE = "stray bytes precede; if they slipped into the record, its earlier samples are wrong"
_ZEROS_FOLLOW = "zeroed bytes follow; if they began within the record, its last values are wrong"
_ODD_OPENING = "bytes slipped just before its marker, and its first bytes are unlike those of the other records"
_LOSS_FOLLOWS = "bytes were lost just after it; if the loss began within the record, its last values are wrong"
_TAIL_NBYTES = 8
"""So many of a record's last bytes are compared with other records', as one integer."""


def judge_breaks(
    rules: ScanRules, window: ScanWindow, verdicts: Verdicts, is_broken: Mask, is_copy: Mask, is_known_whole: Mask
) -> None:
    """Condemn or doubt the records beside each break in a window.

    `is_broken` marks the records that fail their format's own checks, `is_copy` those that lie in a second reading,
    and `is_known_whole` those that something else has shown to be complete.
    """
    located = window.located
    if not len(located):
        return
    precedes_break = located.slips | np.append(is_broken[1:], False)
    precedes_break[-1] = _ends_out_of_step(rules, window)
    ends_in_uncertain_record = not located.is_certain[-1] and not located.is_filler[-1]
    if precedes_break[-1] and ends_in_uncertain_record and located.is_certain.any():
        # The slip may lie anywhere after the header of the last certain record.
        verdicts.doubt(int(np.flatnonzero(located.is_certain)[-1]), _STRAY_BYTES_FOLLOW)

    is_at_stake = located.is_certain & ~located.is_filler & ~located.closes_file & ~verdicts.is_unreadable
    rows = np.flatnonzero(precedes_break & is_at_stake).tolist()
    if rows:
        judge = _BreakJudge(rules, window, verdicts, is_broken, is_copy, is_known_whole)
        for row in rows:
            judge.judge_break_after(row)


def _ends_out_of_step(rules: ScanRules, window: ScanWindow) -> bool:
    """Return True if the window's last record is to be judged now, and the window does not end with it or its block."""
    located = window.located
    ends_a_block = located.slot[-1] == rules.blocking.records - 1
    framing_nbytes = rules.blocking.after if ends_a_block else 0
    return not window.looks_ahead and len(window.data) - located.stop[-1] not in (0, framing_nbytes)


@dataclass(frozen=True)
class _Break:
    """One break. Offsets are within the window."""

    row_before: int
    row_after: int | None
    """The next unbroken record, if the window has one."""
    start_before: int
    stop_before: int
    """Where the record before the break begins, and where it ends if it is whole."""
    resumption: int
    """Where the record after the break begins, or else the window ends."""
    stray_bytes: Records
    """What lies between those two records, up to one record's length of it."""
    keeps_step: bool
    """True if the bytes between them would fill whole records, so that they were overwritten and none slipped."""

    @property
    def record_nbytes(self) -> int:
        """The length of the record before the break."""
        return self.stop_before - self.start_before

    @property
    def stray_nbytes(self) -> int:
        """How many bytes lie between the two records. It is negative if they overlap."""
        return self.resumption - self.stop_before


class _BreakJudge:
    """Judges the records at a break by how the window's other records begin and end."""

    def __init__(
        self,
        rules: ScanRules,
        window: ScanWindow,
        verdicts: Verdicts,
        is_broken: Mask,
        is_copy: Mask,
        is_known_whole: Mask,
    ) -> None:
        self._rules = rules
        self._located = window.located
        self._data = window.data
        self._verdicts = verdicts
        self._is_known_whole = is_known_whole
        self._unbroken_rows = np.flatnonzero(~is_broken)
        # A copy is spoilt just as its original is, and two records that lost as many bytes are spoilt alike. So neither
        # copies nor the records beside a slip show what is usual.
        is_original = ~is_broken & ~is_copy
        precedes_slip = np.append(window.located.slips[:-1], _ends_out_of_step(rules, window))
        follows_slip = np.append(False, precedes_slip[:-1])
        self._openings = Openings(window.heads, intact_rows=np.flatnonzero(is_original & ~follows_slip))
        has_usual_start = _preferring(is_original & ~follows_slip, is_original)
        has_usual_end = _preferring(is_original & ~precedes_slip, is_original)

        first_bytes = window.data[window.located.start]
        self._begins_as_another = shared_with(first_bytes, has_usual_start)
        tails = bytes_at(window.data, window.located.stop - _TAIL_NBYTES, _TAIL_NBYTES)
        self._tails = np.ascontiguousarray(tails).view(np.int64)[:, 0]
        self._ends_as_another = shared_with(self._tails, has_usual_end)
        self._trailers = self._tails[self._ends_as_another & is_original]
        ends_in_samples = rules.samples and rules.samples.stop in (None, rules.head_nbytes)
        most_end_alike = 2 * self._ends_as_another[has_usual_end].sum() > has_usual_end.sum()
        self._has_trailers = bool(most_end_alike and not ends_in_samples)

    def judge_break_after(self, row: int) -> None:
        """Apply whichever rule fits the break that follows a record."""
        rules = self._rules
        at = self._break_after(row)
        if at.keeps_step and at.stray_nbytes <= at.record_nbytes + rules.blocking.extra:
            # The next record alone is broken, and it is in its place.
            return
        if rules.types_interleave and _zeros_follow(at):
            # A TNF's record ends in zeros of its own, which hide where these begin.
            self._verdicts.doubt(row, _ZEROS_FOLLOW)
        elif rules.samples and rules.marker.offset > rules.samples.start and at.row_after is not None:
            self._judge_with_late_marker(at, at.row_after)
        elif at.stray_nbytes < 0:
            self._judge_overlap(at)
        else:
            self._judge_record_before_stray_bytes(at)
            self._judge_record_after_stray_bytes(at)

    def _break_after(self, row: int) -> _Break:
        """Return the measurements of the break that follows a record."""
        located = self._located
        later_rows = self._unbroken_rows[np.searchsorted(self._unbroken_rows, row, "right") :]
        row_after = int(later_rows[0]) if len(later_rows) else None
        length = int(located.nbytes[row])
        start = int(located.start[row])
        stop = start + length
        resumption = len(self._data) if row_after is None else int(located.start[row_after])
        has_room_for_whole_records = not located.slips[row] or (resumption - stop) % length == 0
        return _Break(
            row_before=row,
            row_after=row_after,
            start_before=start,
            stop_before=stop,
            resumption=resumption,
            stray_bytes=self._data[stop : min(resumption, stop + length)],
            keeps_step=resumption > stop and has_room_for_whole_records and row + 1 < len(located),
        )

    def _ends_in_trailer(self, row: int) -> bool:
        """Return True if records have trailers, and this one has its own in place."""
        return self._has_trailers and bool(self._ends_as_another[row])

    def _is_whole_before(self, at: _Break) -> bool:
        """Return True if the record before the break is known to be complete."""
        if self._is_known_whole[at.row_before]:
            return True
        # A record that ends in many zeros still does after a slip. The zeros that were pushed out then follow it.
        trailer_tells = self._tails[at.row_before] != 0 or at.keeps_step or at.stray_bytes.any()
        return self._ends_in_trailer(at.row_before) and bool(trailer_tells)

    def _judge_with_late_marker(self, at: _Break, row_after: int) -> None:
        """Judge a break between records whose marker follows their samples.

        Both markers stand, and the later record's samples are most of what lies between them. So a loss is taken to be
        the later record's, unless that still opens as it should. Added bytes may be in neither record, so they only
        raise doubts.
        """
        has_slipped = at.stray_nbytes % at.record_nbytes != 0
        if at.stray_nbytes < 0 and self._openings.is_intact(row_after) and not self._is_whole_before(at):
            self._verdicts.condemn(at.row_before, SLIPPED)
        elif at.stray_nbytes < 0:
            self._verdicts.condemn(row_after, SLIPPED)
        elif has_slipped:
            self._verdicts.doubt(row_after, _STRAY_BYTES_PRECEDE)
        if has_slipped and not self._is_whole_before(at):
            self._verdicts.doubt(at.row_before, _STRAY_BYTES_FOLLOW)

    def _judge_overlap(self, at: _Break) -> None:
        """Condemn one of two records that claim the same bytes, or a last one that runs past the end of the file.

        The earlier record is the one that lost bytes, unless it is shown to be whole.
        """
        if at.row_after is None:
            if not self._rules.keeps_cut_record:
                self._verdicts.condemn(at.row_before, SLIPPED)
            return
        later_lost_its_opening = self._ends_in_trailer(at.row_before) and not self._begins_as_another[at.row_after]
        earlier_is_whole = self._is_whole_before(at) or later_lost_its_opening
        # A record that states its length was found by its opening, so it cannot have lost that.
        if earlier_is_whole and not self._rules.lengths_vary:
            self._verdicts.condemn(at.row_after, SLIPPED)
        elif self._rules.is_restored:
            self._judge_overlap_by_opening(at, at.row_after)
        else:
            self._verdicts.condemn(at.row_before, SLIPPED)

    def _judge_overlap_by_opening(self, at: _Break, row_after: int) -> None:
        """Decide, by the bytes that two records of a tape both claim, whether the later one lost its first bytes.

        That can be so only if they all lie before its marker. Say that 4 bytes are shared. If they are what the later
        record should open with, the earlier one lost 4 bytes. If they are not, they are the earlier one's last samples,
        and it is whole. If only the first of them are wrong, the loss took bytes of both.
        """
        shared_nbytes = -at.stray_nbytes
        marker_offset = self._rules.marker.offset
        is_odd = self._openings.odd_bytes(row_after, min(shared_nbytes, marker_offset))
        lacks_its_trailer = self._has_trailers and not self._ends_in_trailer(at.row_before)
        earlier_may_be_whole = shared_nbytes <= marker_offset and not lacks_its_trailer
        if earlier_may_be_whole and is_odd[-1]:
            self._verdicts.condemn(row_after, SLIPPED)
        elif earlier_may_be_whole and is_odd.sum() > 1:
            # Its last sample may equal the expected byte by chance.
            self._verdicts.condemn(row_after, SLIPPED)
            self._verdicts.doubt(at.row_before, _LOSS_FOLLOWS)
        else:
            self._verdicts.condemn(at.row_before, SLIPPED)
            if is_odd.any():
                self._verdicts.doubt(row_after, _ODD_OPENING)

    def _judge_record_before_stray_bytes(self, at: _Break) -> None:
        """Decide whether the stray bytes after a record are its own end, pushed out by bytes that slipped into it."""
        record = self._data[at.start_before : at.stop_before]
        if self._is_whole_before(at) or _opens_alike(record, at.stray_bytes):
            return
        if self._rules.is_restored and self._ends_in_trailer(at.row_before):
            # Its trailer and the stray bytes are all zeros, so nothing tells whether it is whole.
            self._verdicts.doubt(at.row_before, _STRAY_BYTES_FOLLOW)
            return
        if self._has_trailers:
            self._verdicts.condemn(at.row_before, SLIPPED)
            return
        zeros_begin_after_it = record[-1] != 0 and not at.stray_bytes.any()
        if at.keeps_step or zeros_begin_after_it:
            return
        # Proof is needed on a tape, as a condemned record is taken off it; and after a file's last record, as copying
        # often adds a few bytes such as a line feed.
        needs_proof = self._rules.is_restored or at.row_before == len(self._located) - 1
        if needs_proof and not _repeats_inside(self._data[at.start_before : at.resumption], at.stray_nbytes):
            self._verdicts.doubt(at.row_before, _STRAY_BYTES_FOLLOW)
        else:
            self._verdicts.condemn(at.row_before, SLIPPED)

    def _judge_record_after_stray_bytes(self, at: _Break) -> None:
        """Decide whether the stray bytes slipped into the next record, before the marker by which it was found.

        Its first byte is then a stray one, and its true first byte is the first of the stray bytes. On a tape both must
        be seen to condemn it, since a first byte that is merely rare may be a flag.
        """
        if at.row_after is None or at.stray_nbytes == 0 or not self._opens_oddly_after_stray_bytes(at, at.row_after):
            return
        if self._rules.is_restored and not self._openings.should_open_with(at.row_after, int(at.stray_bytes[0])):
            self._verdicts.doubt(at.row_after, _ODD_OPENING)
        else:
            self._verdicts.condemn(at.row_after, SLIPPED)

    def _opens_oddly_after_stray_bytes(self, at: _Break, row_after: int) -> bool:
        """Return True if the record after stray bytes begins as no other does, and no trailer shows its start."""
        if self._has_trailers:
            tail_before = self._data[at.resumption - _TAIL_NBYTES : at.resumption].view(np.int64)[0]
            return not self._begins_as_another[row_after] and tail_before not in self._trailers
        if not self._rules.is_restored or at.keeps_step or self._rules.marker.offset == 0:
            return False
        return bool(self._openings.odd_bytes(row_after, 1)[0])


def _preferring(best: Mask, fallback: Mask) -> Mask:
    """Return the best records to learn from or, if there are not even two of them to compare, the fallback."""
    return best if best.sum() >= 2 else fallback


def _zeros_follow(at: _Break) -> bool:
    """Return True if the stray bytes open with many zeros, or are all zeros up to the end of the window."""
    if at.stray_bytes[:ZEROED_NBYTES].tobytes() == bytes(ZEROED_NBYTES):
        return True
    return at.row_after is None and len(at.stray_bytes) > 0 and not at.stray_bytes.any()


def _opens_alike(record: Records, stray_bytes: Records) -> bool:
    """Return True if the bytes after a record open as it does: the next header is in its place, though it is broken.

    They must share its first two bytes, or most of its opening bytes. Zeros do not count.
    """
    opening = record[:SIGNATURE_NBYTES]
    stray_opening = stray_bytes[:SIGNATURE_NBYTES]
    is_same = (opening[: len(stray_opening)] == stray_opening) & (stray_opening != 0)
    return bool(is_same[:2].sum() == 2 or 2 * is_same.sum() > np.count_nonzero(opening))


def _repeats_inside(data: Records, surplus_nbytes: int) -> bool:
    """Return True if a record and its surplus bytes hold some stretch of just that length twice in a row.

    That stretch was then read twice, within the record. A copy of the record's very end leaves it whole, and so does
    not count.
    """
    if not SIGNATURE_NBYTES <= surplus_nbytes < len(data) // 2:
        return False
    equals_earlier = (data[surplus_nbytes:] == data[:-surplus_nbytes]).tobytes()
    all_equal = b"\1" * surplus_nbytes
    return all_equal in equals_earlier and not equals_earlier.endswith(all_equal)
