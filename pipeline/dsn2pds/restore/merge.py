"""Joining the parts of a tape by their slots, and planning a replacement for each lost record."""

import bisect
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dsn2pds.errors import InputError
from dsn2pds.formats.interface import TapeFormat
from dsn2pds.formats.tape_facts import TapeFacts, at_the_ends
from dsn2pds.records.model import Contents, Damage, Run
from dsn2pds.records.source import BLOCK_NBYTES
from dsn2pds.restore.recording import Extent, Part, Piece, Place, Recording, Replacement
from dsn2pds.restore.scan import ALONE, FABRICATED, GOOD
from dsn2pds.wording import counted, listed, span

_MOST_LEFT_OUT_NAMED = 20


@dataclass(frozen=True)
class _Stretch:
    part: int
    run: Run
    length: int

    @property
    def stop(self) -> int:
        return self.run.slot + self.run.count

    def place(self, slot: int) -> Place:
        return Place(self.part, self.run.offset + (slot - self.run.slot) * self.length, slot)

    def number(self, slot: int) -> int:
        return self.run.first + slot - self.run.slot

    def from_slot(self, slot: int) -> "_Stretch":
        run = Run(self.run.kind, self.place(slot).offset, self.stop - slot, self.number(slot), slot)
        return _Stretch(self.part, run, self.length)


def merge(
    tape: TapeFormat, name: str, parts: list[Part], scans: list[Contents], settings: dict[str, Any], max_gap: int
) -> Recording:
    """`parts` are in the order of their names, which counts only for a part with no trustworthy time."""
    if any(TapeFacts.of(scan).placed and not TapeFacts.of(scan).disputed for scan in scans):
        scans = [_all_set_aside(scan, tape) if TapeFacts.of(scan).disputed else scan for scan in scans]
    facts = [TapeFacts.of(scan) for scan in scans]
    by_slot = {anchor["slot"]: anchor for each in facts for anchor in each.anchors}
    anchors = at_the_ends([by_slot[slot] for slot in sorted(by_slot)])
    if not anchors:
        raise InputError(f"{listed(part.path for part in parts)}: no record has a usable time tag")
    if len({each.identity for each in facts if each.placed}) > 1:
        raise InputError(
            f"{listed(part.path for part in parts)}: are named as parts of tape {name}, but their spacecraft, station, "
            "set-up or clock differs. If they are separate tapes, set restore.merge_parts to false."
        )
    simulated = any(each.simulated for each in facts)
    contents = Contents(0, [], facts=TapeFacts(anchors, simulated=simulated), settings=settings)
    contents.notes = [f"{part.name}: {note}" for part, scan in zip(parts, scans, strict=True) for note in scan.notes]
    recording = Recording(tape.name, name, parts, contents)
    recording.set_aside = [
        Extent(index, damage.offset, damage.nbytes, damage.reason)
        for index, scan in enumerate(scans)
        for damage in scan.damage
    ]
    stretches = _without_overlaps(_in_time_order(scans, tape.layout.nbytes), recording)
    _lay_out(tape, stretches, recording, max_gap)
    contents.notes += _left_out(recording, scans)
    contents.nbytes = contents.records * tape.layout.nbytes
    only = stretches[0].part
    whole = all(piece.start.part == only and not piece.after for piece in recording.pieces)
    recording.verbatim = only if whole and contents.nbytes == parts[only].nbytes else None
    return recording


def _all_set_aside(scan: Contents, tape: TapeFormat) -> Contents:
    damage = Damage(0, scan.nbytes, ALONE, 1, round(scan.nbytes / tape.layout.nbytes))
    return Contents(scan.nbytes, [], [damage], TapeFacts([], placed=False))


def _in_time_order(scans: list[Contents], length: int) -> list[_Stretch]:
    parts = [index for index, scan in enumerate(scans) if scan.runs]
    scans = [scans[index] for index in parts]
    runs = [scan.runs for scan in scans]
    first_placed = next(index for index, scan in enumerate(scans) if TapeFacts.of(scan).placed)
    for index in [*range(first_placed - 1, -1, -1), *range(first_placed + 1, len(scans))]:
        if not TapeFacts.of(scans[index]).placed:
            if index < first_placed:
                shift = runs[index + 1][0].slot - runs[index][-1].slot - runs[index][-1].count
            else:
                shift = runs[index - 1][-1].slot + runs[index - 1][-1].count - runs[index][0].slot
            runs[index] = [replace(run, slot=run.slot + shift) for run in runs[index]]
    stretches = [_Stretch(part, run, length) for part, its_runs in zip(parts, runs, strict=True) for run in its_runs]
    records = {part: scan.records for part, scan in zip(parts, scans, strict=True)}
    # Of parts that start together the longest leads, so a restored tape beside its own parts passes through.
    return sorted(stretches, key=lambda each: (each.run.slot, -records[each.part]))


def _without_overlaps(stretches: list[_Stretch], recording: Recording) -> list[_Stretch]:
    kept, furthest = stretches[:1], stretches[0]
    for stretch in stretches[1:]:
        shared = min(furthest.stop, stretch.stop) - stretch.run.slot
        if shared > 0:
            _require_equal(furthest, stretch, shared, recording.parts)
            reason = f"equal to records of {recording.parts[furthest.part].name}"
            recording.overlaps.append(Extent(stretch.part, stretch.run.offset, shared * stretch.length, reason))
        if stretch.stop > furthest.stop:
            kept.append(stretch.from_slot(stretch.run.slot + max(shared, 0)))
            furthest = stretch
    return kept


def _require_equal(one: _Stretch, other: _Stretch, count: int, parts: list[Part]) -> None:
    first, step = other.run.slot, BLOCK_NBYTES // one.length
    with parts[one.part].open() as left, parts[other.part].open() as right:
        for slot in range(first, first + count, step):
            shape = (min(step, first + count - slot), one.length)
            differ = left.records(one.place(slot).offset, *shape) != right.records(other.place(slot).offset, *shape)
            if differ.any():
                slot += int(differ.any(axis=1).argmax())
                raise InputError(
                    f"{left.path}, record {one.number(slot)}, and {right.path}, record {other.number(slot)}: the parts "
                    "overlap in time but their records differ. Nothing tells which is right: remove or rename one."
                )


def _lay_out(tape: TapeFormat, stretches: list[_Stretch], recording: Recording, max_gap: int) -> None:
    contents, length, number = recording.contents, tape.layout.nbytes, 1
    good = [stretch for stretch in stretches if stretch.run.kind == GOOD]
    good_slots = [stretch.run.slot for stretch in good]

    def add(kind: str, piece: Piece, reason: str = "") -> None:
        nonlocal number
        if kind == FABRICATED:
            recording.replacements.append(Replacement(number, piece.count, piece.slot, reason, not piece.after))
        contents.runs.append(Run(kind, (number - 1) * length, piece.count, number, piece.slot))
        recording.pieces.append(piece)
        number += piece.count

    for previous, stretch in zip([None, *stretches], stretches, strict=False):
        run, following = stretch.run, bisect.bisect_left(good_slots, stretch.run.slot)
        if previous and previous.stop < run.slot and 0 < following < len(good):
            gaps = [gap for gap in tape.missing_slots(previous.stop, run.slot, contents) if gap]
            if (lost := sum(map(len, gaps))) > max_gap:
                raise InputError(_gap_message(lost, max_gap, previous, stretch, recording.parts))
            before, after = good[following - 1], good[following]
            for gap in gaps:
                piece = Piece(gap.start, len(gap), before.place(before.stop - 1), after.place(after.run.slot))
                add(FABRICATED, piece, _why_lost(previous, stretch, recording))
        inherited = f"already a replacement record in {recording.parts[stretch.part].name}"
        add(run.kind, Piece(run.slot, run.count, stretch.place(run.slot)), inherited)


def _left_out(recording: Recording, scans: list[Contents]) -> list[str]:
    """A note for the records that are set aside with no replacement to name them."""
    told = {each.reason for each in recording.replacements}
    notes = [
        f"{part.name}: {'records' if damage.count > 1 else 'record'} {span(damage.first, damage.count)} "
        f"{'are' if damage.count > 1 else 'is'} set aside ({damage.reason})"
        for part, scan in zip(recording.parts, scans, strict=True)
        for damage in scan.damage
        if damage.count and _unreadable(part, damage.offset, damage.reason) not in told
    ]
    more = len(notes) - _MOST_LEFT_OUT_NAMED
    return notes if more < 2 else [*notes[:_MOST_LEFT_OUT_NAMED], f"records are set aside in {more:,} more places"]


def _unreadable(part: Part, offset: int, reason: str) -> str:
    return f"unreadable in {part.name} at byte {offset}: {reason}"


def _gap_message(lost: int, max_gap: int, before: _Stretch, after: _Stretch, parts: list[Part]) -> str:
    return (
        f"{parts[before.part].path}, after record {before.number(before.stop - 1)}: a gap of "
        f"{counted(lost, 'record')} follows, up to record {after.run.first} of "
        f"{Path(parts[after.part].path).name}. The longest gap that is filled has {counted(max_gap, 'record')}. "
        "Find the missing part, raise restore.max_gap_records, or archive the parts as separate tapes."
    )


def _why_lost(before: _Stretch, after: _Stretch, recording: Recording) -> str:
    end = before.place(before.stop).offset
    names = recording.parts[before.part].name, recording.parts[after.part].name
    for extent in recording.set_aside:
        follows = (extent.part, extent.offset) == (before.part, end)
        if follows or (extent.part, extent.offset + extent.nbytes) == (after.part, after.run.offset):
            return _unreadable(recording.parts[extent.part], extent.offset, extent.reason)
    return f"missing from {names[0]}" if before.part == after.part else f"missing between {names[0]} and {names[1]}"
