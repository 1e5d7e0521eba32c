"""The runs of a tape's parts in the order of their slots, each record once."""

from dataclasses import dataclass, replace

from dsn2pds.errors import InputError
from dsn2pds.formats.tape import TapeFacts
from dsn2pds.records.model import Contents, Run
from dsn2pds.records.source import BLOCK_NBYTES
from dsn2pds.restore.recording import Extent, Part, Place, Recording


@dataclass(frozen=True)
class Stretch:
    part: int
    run: Run

    @property
    def stop(self) -> int:
        return self.run.slot + self.run.count

    def place(self, slot: int) -> Place:
        return Place(self.part, self.run.offset + (slot - self.run.slot) * self.run.record_nbytes, slot)

    def number(self, slot: int) -> int:
        return self.run.first + slot - self.run.slot

    def from_slot(self, slot: int) -> "Stretch":
        offset, first = self.place(slot).offset, self.number(slot)
        return Stretch(self.part, replace(self.run, offset=offset, count=self.stop - slot, first=first, slot=slot))

    def moved(self, slots: int) -> "Stretch":
        return Stretch(self.part, replace(self.run, slot=self.run.slot + slots))


def in_time_order(scans: list[Contents]) -> list[Stretch]:
    """`scans` are in the order of their names, which counts only for a part whose records do not place it."""
    parts = [[Stretch(index, run) for run in scan.runs] for index, scan in enumerate(scans)]
    placed = [TapeFacts.of(scan).placed for scan in scans]
    first = placed.index(True) if any(placed) else next(n for n, scan in enumerate(scans) if TapeFacts.of(scan).anchors)
    for index in [*range(first - 1, -1, -1), *range(first + 1, len(scans))]:
        if not placed[index]:
            own, before = parts[index], index < first
            shift = (
                parts[index + 1][0].run.slot - own[-1].stop if before else parts[index - 1][-1].stop - own[0].run.slot
            )
            parts[index] = [each.moved(shift) for each in own]
    sizes = [scan.records for scan in scans]
    # Of parts that start together the longest leads, so a restored tape beside its own parts passes through.
    return sorted((each for part in parts for each in part), key=lambda each: (each.run.slot, -sizes[each.part]))


def without_overlaps(stretches: list[Stretch], recording: Recording) -> list[Stretch]:
    kept, furthest = stretches[:1], stretches[0]
    for stretch in stretches[1:]:
        shared = min(furthest.stop, stretch.stop) - stretch.run.slot
        if shared > 0:
            _require_equal(furthest, stretch, shared, recording.parts)
            reason, nbytes = f"equal to records of {recording.parts[furthest.part].name}", stretch.run.record_nbytes
            recording.overlaps.append(Extent(stretch.part, stretch.run.offset, shared * nbytes, reason))
        if stretch.stop > furthest.stop:
            kept.append(stretch.from_slot(stretch.run.slot + max(shared, 0)))
            furthest = stretch
    return kept


def _require_equal(one: Stretch, other: Stretch, count: int, parts: list[Part]) -> None:
    first, length = other.run.slot, one.run.record_nbytes
    step = max(BLOCK_NBYTES // length, 1)
    with parts[one.part].open() as left, parts[other.part].open() as right:
        for slot in range(first, first + count, step):
            shape = (min(step, first + count - slot), length)
            differ = left.records(one.place(slot).offset, *shape) != right.records(other.place(slot).offset, *shape)
            if differ.any():
                slot += int(differ.any(axis=1).argmax())
                raise InputError(
                    f"{left.path}, record {one.number(slot)}, and {right.path}, record {other.number(slot)}: the parts "
                    "overlap in time but their records differ. If they are separate recordings, give each a name "
                    "with no part letter, or a row of its own in the index with its `files`."
                )
