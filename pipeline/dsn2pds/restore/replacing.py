"""Step 5 of restoring a tape: laying out its binary, with a replacement for each missing record.

The layout is the joined tape's records, in their order, with replacements between them. Nothing here looks at a time
tag, so no real record can move. What a replacement holds is the format's affair: see `TapeFormat.fabricate`.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from dsn2pds.formats.tape import RECORDS, ScannedPart, TapeFormat
from dsn2pds.records.model import Condition, Damage, Run
from dsn2pds.restore.joining import JoinedTape
from dsn2pds.restore.placing import runs_of
from dsn2pds.restore.recording import Copied, Fabricated, Neighbour, Part, RawAddress, Replacement
from dsn2pds.restore.tape_records import TapeRecords
from dsn2pds.times import Integers


@dataclass
class TapeLayout:
    """The runs of a restored tape, and where each comes from."""

    offset: int
    """Where the next run will begin in the binary."""
    runs: list[Run] = field(default_factory=list)
    sources: list[Copied | Fabricated] = field(default_factory=list)
    replacements: list[Replacement] = field(default_factory=list)

    def append(self, run: Run, source: Copied | Fabricated, reason: str = "") -> None:
        """Add a run at the end, with the number and offset that it has there. `reason` is for a fabricated one."""
        run = replace(run, offset=self.offset, first=self.runs[-1].last + 1 if self.runs else 1)
        self.runs.append(run)
        self.sources.append(source)
        self.offset += run.count * run.record_nbytes
        if run.condition == Condition.FABRICATED:
            self.replacements.append(Replacement(run.first, run.count, run.slot, reason, isinstance(source, Copied)))


class GapCauses:
    """Says why records are missing at each place of a joined tape."""

    def __init__(self, joined: JoinedTape, parts: list[Part], scans: list[ScannedPart], length: int) -> None:
        self._joined = joined
        self._parts = parts
        self._length = length
        unreadable = [(part, each) for part, scan in enumerate(scans) for each in scan.damage if not each.is_copy]
        self._damage_from = {(part, each.offset): each for part, each in unreadable}
        self._damage_until = {(part, each.offset + each.nbytes): each for part, each in unreadable}

    def before(self, position: int) -> str:
        """Return why records are missing just before the record at this position."""
        records = self._joined.records
        earlier_part, later_part = records.part[position - 1 : position + 1].tolist()
        if damage := self._damage_from.get((earlier_part, int(records.offset[position - 1]) + self._length)):
            return unreadable_text(self._parts[earlier_part], damage)
        if damage := self._damage_until.get((later_part, int(records.offset[position]))):
            return unreadable_text(self._parts[later_part], damage)
        if self._joined.follows_edge[position]:
            return f"missing between {self._parts[earlier_part].name} and {self._parts[later_part].name}"
        return f"missing from {self._parts[later_part].name}"


def unreadable_text(part: Part, damage: Damage) -> str:
    """Return the reason for a replacement that stands for unreadable bytes."""
    return f"unreadable in {part.name} at byte {damage.offset}: {damage.reason}"


def plan_replacements(
    tape: TapeFormat,
    records: TapeRecords,
    slots: Integers,
    reasons: dict[int, str],
    parts: list[Part],
    header_nbytes: int = 0,
) -> TapeLayout:
    """Return the layout of the binary. The vacant slots are filled before each position that has one of `reasons`."""
    good_positions = np.flatnonzero(records.is_good)

    def neighbour(position: int) -> Neighbour:
        return Neighbour(_address(records, position), int(slots[position]))

    layout = TapeLayout(header_nbytes)
    position = 0
    for run in runs_of(tape, records, slots):
        if position in reasons:
            first_vacant = int(slots[position - 1]) + 1
            gap = Run(RECORDS, 0, run.slot - first_vacant, 0, first_vacant, run.record_nbytes, Condition.FABRICATED)
            next_good = int(np.searchsorted(good_positions, position))
            source = Fabricated(neighbour(good_positions[next_good - 1]), neighbour(good_positions[next_good]))
            layout.append(gap, source, reasons[position])
        inherited = f"already a replacement record in {parts[records.part[position]].name}"
        layout.append(run, Copied(_address(records, position)), inherited)
        position += run.count
    return layout


def _address(records: TapeRecords, position: int) -> RawAddress:
    return RawAddress(int(records.part[position]), int(records.offset[position]))
