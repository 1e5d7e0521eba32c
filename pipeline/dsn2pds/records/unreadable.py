"""The records of a window that no working station could have written, and why."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, found_in, recurs
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import Window
from dsn2pds.records.model import Structure
from dsn2pds.records.source import MARKED_UNREADABLE, Source

ZEROED = "zeroed bytes"
READ_TWICE = "a block read twice"
SLIPPED = "cut short, or bytes slipped"
NOISE = "impossible values"
LONG_ZEROS_NBYTES = 256
"""Half the smallest disk sector, so that a zeroed one leaves as many in some record."""
OPENING_NBYTES = 12
"""Within these, every known format has its marker or its time."""
LONG_ZEROS = f"{LONG_ZEROS_NBYTES} or more zero bytes in a row among the samples"
_STRAY_BYTES = "stray bytes follow; if they slipped into the record, its later values are wrong"
_ZEROS_FOLLOW = "zeroed bytes follow; if they began within the record, its last values are wrong"
ZEROED_NBYTES = 64
"""More than the spare bytes at a record's end, which a slip could push out of it."""
_TAIL_NBYTES = 8


@dataclass
class Verdicts:
    reasons: dict[str, Mask]
    """A record has the first reason that is found against it."""
    lost: Mask
    doubts: dict[str, list[int]]
    """The rows of records that are kept, by reason."""

    def condemn(self, rows: Any, reason: str) -> None:
        chosen = np.zeros(len(self.lost), bool)
        chosen[rows] = True
        if (chosen := chosen & ~self.lost).any():
            self.reasons[reason] = self.reasons.get(reason, False) | chosen
            self.lost |= chosen


def judge(
    declared: Declaration,
    source: Source,
    window: Window,
    classes: Columns,
    repeats: tuple[Mask, Mask],
    structure: list[Structure],
) -> Verdicts:
    """`repeats` are the first and the second copies of records that were read twice."""
    found, (originals, copies) = window.found, repeats
    verdicts = Verdicts({}, np.zeros(len(found["start"]), bool), defaultdict(list))
    marked = source.is_unreadable(window.base + found["start"], found["nbytes"])
    verdicts.condemn(marked & ~found["filler"], MARKED_UNREADABLE)
    verdicts.condemn(copies, READ_TWICE)
    broken = (classes["fault"] > 0) | _noise(found, (classes["fault"] > 0) | ~classes.get("possible", np.True_))
    # A window ends anywhere, so its last record seems to slip. That one is judged in the next.
    slips = found["slips"] if window.is_last else found["slips"][:-1]
    if broken.any() or slips.any() or declared.samples:
        _Zeros(declared, window, classes, verdicts).judge(broken, structure)
    for number in np.unique(classes["fault"][broken]).tolist():
        verdicts.condemn(broken & (classes["fault"] == number), declared.faults[number - 1] if number else NOISE)
    stops = window.base + found["start"] + found["nbytes"]
    before_structure = found_in(stops, np.array([each.offset for each in structure]))
    _judge_breaks(declared, window, verdicts, broken, originals | before_structure)
    return verdicts


def _noise(found: Columns, impossible: Mask) -> Mask:
    """Between two evident records, where most are impossible, the rest pass only by chance."""
    unsure = ~found["evident"] & ~found["filler"]
    if not (impossible & unsure).any():
        return np.zeros(len(unsure), bool)
    stretch = np.cumsum(~unsure)
    count, against = (np.bincount(stretch, weights)[stretch] for weights in (unsure, impossible & unsure))
    return np.asarray(unsure & (count > 1) & (2 * against > count))


class _Zeros:
    """A zeroed stretch that breaks a header spoils every record in which it wiped anything."""

    def __init__(self, declared: Declaration, window: Window, classes: Columns, verdicts: Verdicts) -> None:
        self._declared, self._data, self._verdicts, self._types = declared, window.data, verdicts, classes["type"]
        self._found, self._base = window.found, window.base
        self._starts, self._stops = window.found["start"], window.found["start"] + window.found["nbytes"]
        self._models = np.flatnonzero(window.found["evident"])

    def judge(self, broken: Mask, structure: list[Structure]) -> None:
        holds_samples = self._declared.samples and not self._declared.zeros_are_signal
        if not (broken.any() or self._found["slips"].any() or (holds_samples and self._may_be_long())):
            return
        edges = np.flatnonzero(np.diff(self._data == 0, prepend=False, append=False)).reshape(-1, 2)
        zeros = edges[edges[:, 1] - edges[:, 0] >= OPENING_NBYTES]
        is_long = zeros[:, 1] - zeros[:, 0] >= LONG_ZEROS_NBYTES
        in_damage = np.diff(self._damage_before(zeros, broken, structure))[:, 0]
        proved = (in_damage >= OPENING_NBYTES) | (is_long & (in_damage > 0) & bool(holds_samples))
        if self._declared.types_interleave:
            # Such records hold many zeros of their own, so these must lie where a record should have begun.
            vacant = np.setdiff1d(np.append(0, self._stops), self._starts)
            first, last = zeros[:, 0], zeros[:, 1] - OPENING_NBYTES
            proved &= np.searchsorted(vacant, first) < np.searchsorted(vacant, last, "right")
        unproved = zeros[is_long & ~proved] if holds_samples else zeros[:0]
        self._models = self._models[~broken[self._models]]
        if holds_samples:
            self._models = np.setdiff1d(self._models, np.searchsorted(self._stops, zeros[is_long | proved, 0], "right"))
        for start, stop in zeros[proved].tolist():
            self._condemn(start, stop, broken)
        for start, stop in unproved.tolist():
            if any(self._wipes_a_constant(row, start, stop) for row in self._rows(start, stop)):
                self._condemn(start, stop, broken)
            else:
                self._verdicts.doubts[LONG_ZEROS] += [
                    row for row in self._rows(start, stop) if self._in_samples(row, start, stop)
                ]

    def _may_be_long(self) -> bool:
        words = self._data[: len(self._data) // 8 * 8].view(np.uint64)[:: LONG_ZEROS_NBYTES // 8 // 3] == 0
        return bool((words[1:] & words[:-1]).any())

    def _damage_before(self, places: np.ndarray, broken: Mask, structure: list[Structure]) -> np.ndarray:
        """How many of the bytes before each place belong to no record whose header stands."""
        spans = [(each.offset - self._base, each.offset - self._base + each.nbytes) for each in structure]
        # A tracking record may end in zeros of its own, so only its opening tells.
        lost_nbytes = self._found["nbytes"] if self._declared.samples else OPENING_NBYTES
        records = np.stack([self._starts + np.where(broken, lost_nbytes, 0), self._stops], axis=1)
        held = np.concatenate([records, np.reshape(spans, (-1, 2))])
        held = held[np.argsort(held[:, 0])].astype(np.int64)
        edges = np.maximum.accumulate(np.concatenate([[0], held.ravel(), [len(self._data)]]))
        lost = np.diff(edges) * (np.arange(len(edges) - 1) % 2 == 0)
        return np.asarray(np.interp(places, edges, np.append(0, np.cumsum(lost))))

    def _rows(self, start: int, stop: int) -> range:
        return range(np.searchsorted(self._stops, start, "right"), np.searchsorted(self._starts, stop))

    def _condemn(self, start: int, stop: int, broken: Mask) -> None:
        rows = self._rows(start, stop)
        wiped = list(rows[1:-1])
        for row in {*rows[:1], *rows[-1:]}:
            within = min(stop, self._stops[row]) - max(start, self._starts[row])
            if broken[row]:
                is_wiped = within >= OPENING_NBYTES or self._wipes_a_constant(row, start, stop)
            else:
                # Where whole records were zeroed, the last sample before them may be 0 by chance.
                by_chance = within < 4 and (stop - start - within) % self._found["nbytes"][row] == 0
                in_samples = self._in_samples(row, start, stop) and not by_chance
                is_wiped = in_samples or self._wipes_a_constant(row, start, stop)
            if is_wiped:
                wiped.append(row)
        self._verdicts.condemn([row for row in wiped if not self._found["filler"][row]], ZEROED)

    def _in_samples(self, row: int, start: int, stop: int) -> bool:
        if not self._declared.samples:
            return False
        first, end, _ = self._declared.samples.indices(self._found["nbytes"][row])
        return bool(start < self._starts[row] + end and stop > self._starts[row] + first)

    def _wipes_a_constant(self, row: int, start: int, stop: int) -> bool:
        """Whether the zeros stand where the nearest like records agree on something else."""
        length = int(self._found["nbytes"][row])
        covered = np.zeros(length, bool)
        covered[max(start - self._starts[row], 0) : stop - self._starts[row]] = True
        covered[self._declared.samples or slice(0)] = False
        if not covered.any():
            return False
        models = self._models[(self._models != row) & (self._types[self._models] == self._types[row])]
        alike = models[self._found["like"][models] == self._found["like"][row]]
        models = alike if len(alike) else models
        nearest = np.sort(models[np.argsort(np.abs(models - row), kind="stable")[:2]])
        usual = bytes_at(self._data, self._starts[nearest], length)[:, covered]
        return bool(len(usual) and ((usual[0] != 0) & (usual[0] == usual[-1])).any())


def _judge_breaks(declared: Declaration, window: Window, verdicts: Verdicts, broken: Mask, known_whole: Mask) -> None:
    """Bytes were lost, added or overwritten somewhere at each break. The records at its edges may be among them."""
    found, data, count = window.found, window.data, len(broken)
    starts, stops = found["start"], found["start"] + found["nbytes"]
    if not count:
        return
    framing = declared.blocking.after if found["slot"][-1] == declared.blocking.records - 1 else 0
    breaks = found["slips"] | np.append(broken[1:], False)
    breaks[-1] = window.is_last and len(data) - stops[-1] not in (0, framing)
    if breaks[-1] and not found["evident"][-1] and not found["filler"][-1] and found["evident"].any():
        verdicts.doubts[_STRAY_BYTES].append(int(np.flatnonzero(found["evident"])[-1]))
    breaks &= found["evident"] & ~found["filler"] & ~found.get("closes", np.False_) & ~verdicts.lost
    if not breaks.any():
        return
    tails = np.ascontiguousarray(bytes_at(data, stops - _TAIL_NBYTES, _TAIL_NBYTES)).view(np.int64)[:, 0]
    ends_as_others = recurs(np.where(broken, starts, tails))
    holds_samples_to_its_end = declared.samples and declared.samples.stop in (None, declared.head_nbytes)
    has_trailers = not holds_samples_to_its_end and 2 * ends_as_others.sum() > (~broken).sum()
    begins_as_others = recurs(np.where(broken, -1 - starts, data[starts]))
    readable = np.append(np.flatnonzero(~broken), count)
    for row in np.flatnonzero(breaks).tolist():
        following = int(readable[np.searchsorted(readable, row, "right")])
        start, stop, length = int(starts[row]), int(stops[row]), int(found["nbytes"][row])
        resumed = int(starts[following]) if following < count else len(data)
        between = data[stop : min(resumed, stop + length)]
        in_step = resumed > stop and (not found["slips"][row] or (resumed - stop) % length == 0) and row + 1 < count
        # A slip leaves zeros at the end of a record that ends in many.
        is_whole = known_whole[row] or (
            has_trailers and ends_as_others[row] and (tails[row] or in_step or between.any())
        )
        if in_step and resumed - stop <= length + declared.blocking.extra:
            continue  # the next record alone is broken, and in its place
        if declared.types_interleave and between[:ZEROED_NBYTES].tobytes() == bytes(ZEROED_NBYTES):
            verdicts.doubts[_ZEROS_FOLLOW].append(row)  # it ends in zeros of its own, which hide where these begin
            continue
        if resumed < stop:
            if following == count and declared.keeps_cut_record:
                continue
            verdicts.condemn(following if is_whole and not declared.lengths_vary else row, SLIPPED)
        elif known_whole[row] or _begins_alike(data[start:stop], between) or (in_step and not has_trailers):
            pass
        elif not (is_whole or (not has_trailers and data[stop - 1] and not between.any())):
            is_spared = not has_trailers and (declared.is_restored or count == 1)
            if not is_spared or _repeats_inside(data[start:resumed], resumed - stop):
                verdicts.condemn(row, SLIPPED)
            else:
                verdicts.doubts[_STRAY_BYTES].append(row)
        if has_trailers and following < count and resumed > stop and not begins_as_others[following]:
            before = data[resumed - _TAIL_NBYTES : resumed].view(np.int64)[0]
            verdicts.condemn([] if before in tails[ends_as_others & ~broken] else following, SLIPPED)


def _begins_alike(record: np.ndarray, after: np.ndarray) -> bool:
    """Whether the next record's header begins in its place, though it is broken."""
    opening, other = record[:OPENING_NBYTES], after[:OPENING_NBYTES]
    same = (opening[: len(other)] == other) & (other != 0)
    return bool(same[:2].sum() == 2 or 2 * same.sum() > np.count_nonzero(opening))


def _repeats_inside(data: np.ndarray, period: int) -> bool:
    """Whether the bytes too many are a copy of some within the record, and not of its very end."""
    if not OPENING_NBYTES <= period < len(data) // 2:
        return False
    equal, block = (data[period:] == data[:-period]).tobytes(), b"\1" * period
    return block in equal and not equal.endswith(block)
