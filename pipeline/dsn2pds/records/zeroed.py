"""Records in a zeroed stretch."""

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import Window
from dsn2pds.records.model import Structure
from dsn2pds.records.verdicts import LONG_ZEROS, LONG_ZEROS_NBYTES, SIGNATURE_NBYTES, ZEROED, Verdicts


class Zeros:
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
        zeros = edges[edges[:, 1] - edges[:, 0] >= SIGNATURE_NBYTES]
        is_long = zeros[:, 1] - zeros[:, 0] >= LONG_ZEROS_NBYTES
        in_damage = np.diff(self._damage_before(zeros, broken, structure))[:, 0]
        proved = (in_damage >= SIGNATURE_NBYTES) | (is_long & (in_damage > 0) & bool(holds_samples))
        if self._declared.types_interleave:
            # Such records hold many zeros of their own, so these must lie where a record should have begun.
            vacant = np.setdiff1d(np.append(0, self._stops), self._starts)
            first, last = zeros[:, 0], zeros[:, 1] - SIGNATURE_NBYTES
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
        lost_nbytes = self._found["nbytes"] if self._declared.samples else SIGNATURE_NBYTES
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
                is_wiped = within >= SIGNATURE_NBYTES or self._wipes_a_constant(row, start, stop)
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
