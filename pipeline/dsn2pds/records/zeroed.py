"""The rule for zeroed bytes, such as a copying program writes for a sector that it cannot read.

Zeros prove damage only where no station would write them: over a record's header, or in place of a constant. They then
spoil every record of which they wiped anything, the one before and the one after included. Long zeros among samples
alone could be the receiver's own, so they only make a record doubtful.

For example, 512 zeros that begin among record 7's samples and end in record 8's header make both unreadable. The same
zeros wholly among record 7's samples make it doubtful.

Zeros at the very end of a file, or before its padding, break no header: see `doubt_zeroed_ends`.
"""

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import ScanWindow
from dsn2pds.records.model import Structure
from dsn2pds.records.scan_rules import Classes, ScanRules
from dsn2pds.records.verdicts import LONG_ZEROS, LONG_ZEROS_NBYTES, SIGNATURE_NBYTES, ZEROED, Verdicts
from dsn2pds.times import Integers

_CHANCE_ZEROS_NBYTES = 3
"""So many zeros at the edge of a stretch may be a record's own values."""
_SMALLEST_SECTOR_NBYTES = 128
_FEWEST_TO_COMPARE = 3
_ENDS_IN_ZEROS = "it ends in more zeros than any other record of its kind, so its last values may have been wiped"


def judge_zeros(
    rules: ScanRules,
    window: ScanWindow,
    classes: Classes,
    verdicts: Verdicts,
    is_broken: Mask,
    structure: list[Structure],
) -> None:
    """Condemn the records that zeros have spoilt, and doubt those that have long zeros among their samples.

    `is_broken` marks the records that fail their format's own checks.
    """
    if not _may_have_harmful_zeros(rules, window, is_broken):
        return
    zeros = _stretches_of_zeros(window.data)
    is_long = zeros[:, 1] - zeros[:, 0] >= LONG_ZEROS_NBYTES
    is_proof = _proves_damage(rules, window, zeros, is_long, is_broken, structure)

    is_intact = window.located.is_certain & ~is_broken
    if _samples_should_vary(rules):
        opening_rows = np.searchsorted(window.located.stop, zeros[is_long | is_proof, 0], "right")
        is_intact[opening_rows[opening_rows < len(is_intact)]] = False
    judge = _ZerosJudge(rules, window, classes, verdicts, is_broken, intact_rows=np.flatnonzero(is_intact))
    for start, stop in zeros[is_proof].tolist():
        judge.condemn_wiped_records(start, stop)
    if _samples_should_vary(rules):
        for start, stop in zeros[is_long & ~is_proof].tolist():
            judge.judge_long_zeros(start, stop)


def doubt_zeroed_ends(rules: ScanRules, window: ScanWindow, classes: Classes, verdicts: Verdicts) -> None:
    """Doubt a record from within which zeros run on to the end of the file, or into padding.

    Many records end in zeros of their own, so these must begin earlier than in every other record of its family. For
    example, if 80 Doppler records all have values up to byte 233, and the last has none after byte 160, it is doubted.
    """
    located = window.located
    if not len(located) or (rules.samples and not rules.is_restored):
        return
    is_padding = np.array([each.role == "filler" for each in rules.types])[classes.type]
    ends_data = np.append(is_padding[1:], window.is_last)
    is_readable = located.is_certain & ~located.is_replacement & ~verdicts.is_unreadable
    # A tape's file can end anywhere within a sector. A tracking file of whole blocks ends with one.
    fewest_zeros = SIGNATURE_NBYTES if rules.samples else _SMALLEST_SECTOR_NBYTES
    for row in np.flatnonzero(ends_data & is_readable & ~is_padding).tolist():
        start = int(located.start[row])
        length = int(located.nbytes[row])
        filled_nbytes = len(window.data[start : start + length].tobytes().rstrip(b"\0"))
        if window.data[start + filled_nbytes :][:fewest_zeros].tobytes() != bytes(fewest_zeros):
            continue
        is_alike = (classes.type == classes.type[row]) & (located.family == located.family[row])
        is_alike &= is_readable & ~ends_data & (located.nbytes == length)
        # The last few bytes of a value can be 0 by chance, and are let pass.
        their_ends = bytes_at(window.data, located.start[is_alike], length)[:, filled_nbytes + _CHANCE_ZEROS_NBYTES :]
        others_hold_values = len(their_ends) >= _FEWEST_TO_COMPARE and their_ends.any(axis=1).all()
        if others_hold_values and row not in verdicts.doubtful_rows_by_reason.get(LONG_ZEROS, ()):
            verdicts.doubt(row, _ENDS_IN_ZEROS)


def _samples_should_vary(rules: ScanRules) -> bool:
    """Return True if the records hold samples, among which long zeros are suspect."""
    return bool(rules.samples) and not rules.zeros_are_signal


def _may_have_harmful_zeros(rules: ScanRules, window: ScanWindow, is_broken: Mask) -> bool:
    """Return False for a window that surely has none, which spares most windows a look at every byte."""
    slips = window.located.slips
    if window.looks_ahead and not rules.samples:
        # A window ends anywhere, so its last record seems to slip. That one is judged in the next window.
        slips = slips[:-1]
    if is_broken.any() or slips.any():
        return True
    if not _samples_should_vary(rules):
        return False
    # Long zeros must cover two neighbours among 8-byte words that are picked a third of that length apart.
    words = window.data[: len(window.data) // 8 * 8].view(np.uint64)
    is_zero = words[:: LONG_ZEROS_NBYTES // 8 // 3] == 0
    return bool((is_zero[1:] & is_zero[:-1]).any())


def _stretches_of_zeros(data: Records) -> Integers:
    """Return a row with the start and the stop of each stretch of zeros that could hide a record's opening."""
    zeros = np.flatnonzero(np.diff(data == 0, prepend=False, append=False)).reshape(-1, 2)
    return np.asarray(zeros[zeros[:, 1] - zeros[:, 0] >= SIGNATURE_NBYTES])


def _proves_damage(
    rules: ScanRules, window: ScanWindow, zeros: Integers, is_long: Mask, is_broken: Mask, structure: list[Structure]
) -> Mask:
    """Return which stretches of zeros stand where a header should be."""
    damaged_before = _damaged_nbytes_before(zeros, rules, window, is_broken, structure)
    damaged_nbytes = damaged_before[:, 1] - damaged_before[:, 0]
    is_proof = damaged_nbytes >= SIGNATURE_NBYTES
    if _samples_should_vary(rules):
        is_proof |= is_long & (damaged_nbytes > 0)
    if rules.types_interleave:
        # A TNF's records hold many zeros of their own, so these must cover the opening of one that should be there.
        located = window.located
        vacant_starts = np.setdiff1d(np.append(0, located.stop), located.start)
        first_covered = np.searchsorted(vacant_starts, zeros[:, 0])
        first_beyond = np.searchsorted(vacant_starts, zeros[:, 1] - SIGNATURE_NBYTES, "right")
        is_proof &= first_covered < first_beyond
    return np.asarray(is_proof)


def _damaged_nbytes_before(
    offsets: Integers, rules: ScanRules, window: ScanWindow, is_broken: Mask, structure: list[Structure]
) -> np.ndarray:
    """Return, for each offset in the window, how many of the bytes before it are in no unbroken record or structure."""
    located = window.located
    # A tracking record may end in zeros of its own, so only the opening of a broken one counts as damaged.
    damaged_nbytes = located.nbytes if rules.samples else SIGNATURE_NBYTES
    of_records = np.stack([located.start + np.where(is_broken, damaged_nbytes, 0), located.stop], axis=1)
    of_structure = np.reshape([(each.offset, each.offset + each.nbytes) for each in structure], (-1, 2)) - window.base
    undamaged = np.concatenate([of_records, of_structure])
    undamaged = undamaged[np.argsort(undamaged[:, 0])].astype(np.int64)
    # From one of these edges to the next, the bytes are by turns damaged and undamaged.
    edges = np.maximum.accumulate(np.concatenate([[0], undamaged.ravel(), [len(window.data)]]))
    damaged_between_edges = np.diff(edges)
    damaged_between_edges[1::2] = 0
    return np.asarray(np.interp(offsets, edges, np.append(0, np.cumsum(damaged_between_edges))))


class _ZerosJudge:
    """Decides what one stretch of zeros, from `start` to `stop` in the window, did to the records that it touches."""

    def __init__(
        self,
        rules: ScanRules,
        window: ScanWindow,
        classes: Classes,
        verdicts: Verdicts,
        is_broken: Mask,
        intact_rows: Integers,
    ) -> None:
        self._samples = rules.samples
        self._data = window.data
        self._located = window.located
        self._starts = window.located.start
        self._stops = window.located.stop
        self._types = classes.type
        self._verdicts = verdicts
        self._is_broken = is_broken
        self._intact_rows = intact_rows

    def condemn_wiped_records(self, start: int, stop: int) -> None:
        """Condemn the records within zeros that are proved damage, and those at their ends that lost anything."""
        rows = self._rows_touched(start, stop)
        end_rows = {*rows[:1], *rows[-1:]}
        wiped_rows = [*rows[1:-1], *(row for row in end_rows if self._is_wiped(row, start, stop))]
        self._verdicts.condemn([row for row in wiped_rows if not self._located.is_filler[row]], ZEROED)

    def judge_long_zeros(self, start: int, stop: int) -> None:
        """Doubt the records whose samples hold zeros that break no header, unless a wiped constant proves damage."""
        rows = self._rows_touched(start, stop)
        if any(self._wipes_a_constant(row, start, stop) for row in rows):
            self.condemn_wiped_records(start, stop)
            return
        for row in rows:
            if self._reaches_samples(row, start, stop):
                self._verdicts.doubt(row, LONG_ZEROS)

    def _rows_touched(self, start: int, stop: int) -> range:
        """Return the rows of the records that hold any of the zeros."""
        return range(np.searchsorted(self._stops, start, "right"), np.searchsorted(self._starts, stop))

    def _is_wiped(self, row: int, start: int, stop: int) -> bool:
        """Return True if the record in which the zeros begin or end lost anything to them."""
        nbytes_within = min(stop, self._stops[row]) - max(start, self._starts[row])
        if self._is_broken[row]:
            return bool(nbytes_within >= SIGNATURE_NBYTES) or self._wipes_a_constant(row, start, stop)
        # Where whole records were zeroed, the last sample before them may be 0 by chance.
        rest_is_whole_records = (stop - start - nbytes_within) % self._located.nbytes[row] == 0
        is_chance = nbytes_within <= _CHANCE_ZEROS_NBYTES and rest_is_whole_records
        if self._reaches_samples(row, start, stop) and not is_chance:
            return True
        return self._wipes_a_constant(row, start, stop)

    def _reaches_samples(self, row: int, start: int, stop: int) -> bool:
        """Return True if any of the zeros lie among a record's samples."""
        if not self._samples:
            return False
        samples_start, samples_stop, _ = self._samples.indices(self._located.nbytes[row])
        return bool(start < self._starts[row] + samples_stop and stop > self._starts[row] + samples_start)

    def _wipes_a_constant(self, row: int, start: int, stop: int) -> bool:
        """Return True if a zero stands, outside a record's samples, where its neighbours agree on another byte."""
        length = min(int(self._located.nbytes[row]), len(self._data))
        is_zeroed = np.zeros(length, bool)
        is_zeroed[max(start - self._starts[row], 0) : stop - self._starts[row]] = True
        if self._samples:
            is_zeroed[self._samples] = False
        if not is_zeroed.any():
            return False
        neighbours = bytes_at(self._data, self._starts[self._intact_neighbours(row)], length)[:, is_zeroed]
        if not len(neighbours):
            return False
        return bool(((neighbours[0] != 0) & (neighbours[0] == neighbours[-1])).any())

    def _intact_neighbours(self, row: int) -> Integers:
        """Return the rows of the two nearest intact records of a record's type; of its family too, if any is."""
        rows = self._intact_rows
        rows = rows[(rows != row) & (self._types[rows] == self._types[row])]
        of_its_family = rows[self._located.family[rows] == self._located.family[row]]
        if len(of_its_family):
            rows = of_its_family
        return np.sort(rows[np.argsort(np.abs(rows - row), kind="stable")[:2]])
