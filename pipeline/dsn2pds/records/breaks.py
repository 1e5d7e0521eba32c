"""Records at the edges of a break, where bytes were lost, added or overwritten."""

from dataclasses import dataclass

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, recurs
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import Window
from dsn2pds.records.verdicts import SIGNATURE_NBYTES, SLIPPED, ZEROED_NBYTES, Verdicts

_STRAY_BYTES = "stray bytes follow; if they slipped into the record, its later values are wrong"
_ZEROS_FOLLOW = "zeroed bytes follow; if they began within the record, its last values are wrong"
_STRAY_BYTES_BEFORE = "stray bytes precede; if they slipped into the record, its earlier samples are wrong"
_TAIL_NBYTES = 8


def judge_breaks(declared: Declaration, window: Window, verdicts: Verdicts, broken: Mask, known_whole: Mask) -> None:
    found = window.found
    if not len(broken):
        return
    framing = declared.blocking.after if found["slot"][-1] == declared.blocking.records - 1 else 0
    breaks = found["slips"] | np.append(broken[1:], False)
    breaks[-1] = window.is_last and len(window.data) - found["start"][-1] - found["nbytes"][-1] not in (0, framing)
    if breaks[-1] and not found["evident"][-1] and not found["filler"][-1] and found["evident"].any():
        verdicts.doubts[_STRAY_BYTES].append(int(np.flatnonzero(found["evident"])[-1]))
    breaks &= found["evident"] & ~found["filler"] & ~found.get("closes", np.False_) & ~verdicts.lost
    if breaks.any():
        edges = _Edges(declared, window, verdicts, broken, known_whole)
        for row in np.flatnonzero(breaks).tolist():
            edges.judge(row)


@dataclass(frozen=True)
class _Break:
    row: int
    following: int | None
    """The next readable record."""
    start: int
    stop: int
    resumed: int
    """Where that begins, or the window ends."""
    between: Records
    """Up to a record's length of the bytes after `stop`."""
    in_step: bool
    is_whole: bool
    """Whether the record before the break is shown to be."""


class _Edges:
    """A record at a break is set against how the window's other records begin and end."""

    def __init__(self, declared: Declaration, window: Window, verdicts: Verdicts, broken: Mask, whole: Mask) -> None:
        self._declared, self._verdicts, self._known_whole = declared, verdicts, whole
        self._found, self._data = window.found, window.data
        starts, samples = window.found["start"], declared.samples
        tails = bytes_at(window.data, starts + window.found["nbytes"] - _TAIL_NBYTES, _TAIL_NBYTES)
        self._tails = np.ascontiguousarray(tails).view(np.int64)[:, 0]
        self._ends_as_others = recurs(np.where(broken, starts, self._tails))
        self._begins_as_others = recurs(np.where(broken, -1 - starts, window.data[starts]))
        self._usual_tails = self._tails[self._ends_as_others & ~broken]
        ends_in_samples = samples and samples.stop in (None, declared.head_nbytes)
        self._has_trailers = bool(not ends_in_samples and 2 * self._ends_as_others.sum() > (~broken).sum())
        self._readable = np.flatnonzero(~broken)

    def judge(self, row: int) -> None:
        declared, at = self._declared, self._break_after(row)
        if at.in_step and at.resumed - at.stop <= at.stop - at.start + declared.blocking.extra:
            return  # the next record alone is broken, and in its place
        zeros_follow = at.between[:ZEROED_NBYTES].tobytes() == bytes(ZEROED_NBYTES)
        zeros_end_the_file = at.following is None and len(at.between) > 0 and not at.between.any()
        if declared.types_interleave and (zeros_follow or zeros_end_the_file):
            # It ends in zeros of its own, which hide where these begin.
            self._verdicts.doubts[_ZEROS_FOLLOW].append(row)
        elif declared.samples and declared.marker.offset > declared.samples.start and at.following is not None:
            self._judge_before_marker(at, at.following)
        elif at.resumed < at.stop:
            self._judge_overlap(at)
        else:
            self._judge_record_before(at)
            self._judge_record_after(at)

    def _break_after(self, row: int) -> _Break:
        found, data = self._found, self._data
        later = self._readable[np.searchsorted(self._readable, row, "right") :]
        following = int(later[0]) if len(later) else None
        start, length = int(found["start"][row]), int(found["nbytes"][row])
        stop, resumed = start + length, len(data) if following is None else int(found["start"][following])
        between = data[stop : min(resumed, stop + length)]
        keeps_step = not found["slips"][row] or (resumed - stop) % length == 0
        in_step = resumed > stop and keeps_step and row + 1 < len(self._tails)
        # A slip leaves zeros at the end of a record that ends in many.
        ends_well = self._has_trailers and self._ends_as_others[row] and (self._tails[row] or in_step or between.any())
        return _Break(row, following, start, stop, resumed, between, in_step, bool(self._known_whole[row] or ends_well))

    def _judge_before_marker(self, at: _Break, following: int) -> None:
        """Where the marker follows the samples, a break most likely lies among the later record's."""
        has_slipped = (at.resumed - at.stop) % (at.stop - at.start) != 0
        if at.resumed < at.stop:
            self._verdicts.condemn(following, SLIPPED)
        elif has_slipped:
            self._verdicts.doubts[_STRAY_BYTES_BEFORE].append(following)
        if has_slipped and not at.is_whole:
            self._verdicts.doubts[_STRAY_BYTES].append(at.row)

    def _judge_overlap(self, at: _Break) -> None:
        """Two records claim the same bytes, or the last one runs past the end."""
        if at.following is None:
            if not self._declared.keeps_cut_record:
                self._verdicts.condemn(at.row, SLIPPED)
            return
        ends_well = self._has_trailers and self._ends_as_others[at.row]
        is_whole = at.is_whole or (ends_well and not self._begins_as_others[at.following])
        self._verdicts.condemn(at.following if is_whole and not self._declared.lengths_vary else at.row, SLIPPED)

    def _judge_record_before(self, at: _Break) -> None:
        data = self._data
        if at.is_whole or _begins_alike(data[at.start : at.stop], at.between):
            return
        if not self._has_trailers and (at.in_step or (data[at.stop - 1] and not at.between.any())):
            return
        is_spared = not self._has_trailers and (self._declared.is_restored or len(self._tails) == 1)
        if is_spared and not _repeats_inside(data[at.start : at.resumed], at.resumed - at.stop):
            self._verdicts.doubts[_STRAY_BYTES].append(at.row)
        else:
            self._verdicts.condemn(at.row, SLIPPED)

    def _judge_record_after(self, at: _Break) -> None:
        """One that begins as no other does, and follows no trailer, has the break within it."""
        if not self._has_trailers or at.following is None or at.resumed == at.stop:
            return
        before = self._data[at.resumed - _TAIL_NBYTES : at.resumed].view(np.int64)[0]
        if not self._begins_as_others[at.following] and before not in self._usual_tails:
            self._verdicts.condemn(at.following, SLIPPED)


def _begins_alike(record: np.ndarray, after: np.ndarray) -> bool:
    """Whether the next record's header begins in its place, though it is broken."""
    opening, other = record[:SIGNATURE_NBYTES], after[:SIGNATURE_NBYTES]
    same = (opening[: len(other)] == other) & (other != 0)
    return bool(same[:2].sum() == 2 or 2 * same.sum() > np.count_nonzero(opening))


def _repeats_inside(data: np.ndarray, period: int) -> bool:
    """Whether the bytes too many are a copy of some within the record, and not of its very end."""
    if not SIGNATURE_NBYTES <= period < len(data) // 2:
        return False
    equal, block = (data[period:] == data[:-period]).tobytes(), b"\1" * period
    return block in equal and not equal.endswith(block)
