"""Joining the parts of a tape by their slots, and planning a replacement for each lost record."""

import bisect
import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dsn2pds.config.index import Listing
from dsn2pds.errors import InputError
from dsn2pds.formats.tape import RECORDS, TapeFacts, TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.model import Condition, Contents, Damage, Doubt, Run
from dsn2pds.restore.dating import date_tape
from dsn2pds.restore.recording import Extent, Part, Piece, Recording, Replacement
from dsn2pds.restore.stretches import Stretch, in_time_order, without_overlaps
from dsn2pds.restore.unwrapping import on_one_count
from dsn2pds.wording import counted, listed, numbered, span

_MOST_LEFT_OUT_NAMED = 20
_NONE_LOST = "it seems to follow a gap, but the tape has as many records as its index lists"


def merge(
    tape: TapeFormat,
    name: str,
    parts: list[Part],
    scans: list[Contents],
    settings: dict[str, Any],
    max_gap: int,
    index: Sequence[Listing] = (),
) -> Recording:
    """`parts` are in the order of their names."""
    scans = on_one_count(tape, scans, settings)
    recording = Recording(tape.name, name, parts, _joined_contents(tape, name, parts, scans, settings))
    contents = recording.contents
    for number, scan in enumerate(scans):
        recording.set_aside += [Extent(number, each.offset, each.nbytes, each.reason) for each in scan.damage]
        recording.set_aside += [Extent(number, each.offset, each.nbytes, each.name) for each in scan.structure]
    stretches = without_overlaps(in_time_order(scans), recording)
    contents.runs = [each.run for each in stretches]
    date_tape(tape, contents)
    scans = [replace(scan, doubts=list(scan.doubts)) for scan in scans]
    stretches = _without_false_gaps(tape, recording, stretches, scans, index)
    contents.runs = []
    _lay_out(tape, stretches, recording, scans, max_gap)
    contents.notes += _left_out(recording, scans)
    contents.nbytes = contents.records * tape.layout.nbytes
    only = stretches[0].part
    whole = all(piece.start.part == only and not piece.after for piece in recording.pieces)
    recording.verbatim = only if whole and contents.nbytes == parts[only].nbytes else None
    return recording


def _joined_contents(
    tape: TapeFormat, name: str, parts: list[Part], scans: list[Contents], settings: dict[str, Any]
) -> Contents:
    facts, paths = [TapeFacts.of(scan) for scan in scans], listed(part.path for part in parts)
    dating = [each for each in facts if each.placed and each.anchors] or [each for each in facts if each.anchors][:1]
    if not dating:
        cure = f"If the year is wrong, give the right one as formats.{tape.name}.year."
        raise InputError(f"{paths}: no record has a usable time tag. {cure}")
    if len({each.identity for each in facts if each.placed}) > 1:
        raise InputError(
            f"{paths}: are named as parts of tape {name}, but their spacecraft, station, set-up or clock differs. "
            "If they are separate tapes, set restore.merge_parts to false."
        )
    anchors = sorted((anchor for each in dating for anchor in each.anchors), key=lambda anchor: anchor["slot"])
    joined = TapeFacts([anchors[0], anchors[-1]], simulated=any(each.simulated for each in facts))
    notes = [
        replace(note, text=f"{part.name}: {note.text}", records=())
        for part, scan in zip(parts, scans, strict=True)
        for note in scan.notes
    ]
    return Contents(0, [], facts=joined, notes=notes, settings=settings)


def _without_false_gaps(
    tape: TapeFormat, recording: Recording, stretches: list[Stretch], scans: list[Contents], index: Sequence[Listing]
) -> list[Stretch]:
    """A tape that has as many records as its index lists has lost none: a rise of its level is the clock's too."""
    contents, excess, had = recording.contents, [0], stretches[0].run.count
    for before, after in itertools.pairwise(stretches):
        lost = (
            sum(map(len, tape.missing_slots(before.stop, after.run.slot, contents)))
            if before.stop < after.run.slot
            else 0
        )
        unreadable = min(sum(each.count for _, each in _damage_between(before, after, scans) if not each.is_copy), lost)
        excess.append(excess[-1] + lost - unreadable)
        had += unreadable + after.run.count
    if not excess[-1] or not index:
        return stretches
    # The index also tells which of the clock's settings was right.
    shifts = [0] if tape.number_field else list(dict.fromkeys(excess))
    starts = (
        [tape.slot_instants(stretches[0].run.slot + n, contents) for n in shifts] if tape.is_dated(contents) else []
    )
    by_start = [
        (each, shift) for shift, start in zip(shifts, starts, strict=False) for each in index if each.starts_at(start)
    ]
    by_name = [(each, 0) for each in index if each.is_named(recording.tape)]
    named_too = [pair for pair in by_start if pair[0].is_named(recording.tape)]
    listing, right = next(iter(named_too + by_start + by_name), (None, 0))
    if not listing or listing.records is None or had < listing.records:
        return stretches
    for stretch, shift in zip(stretches, excess, strict=True):
        if shift != right and stretch.run.condition == Condition.GOOD:
            scans[stretch.part].doubts.append(Doubt(stretch.run.first, stretch.run.count, _NONE_LOST))
    if tape.number_field:
        firsts, facts = [each.run.slot for each in stretches], TapeFacts.of(contents)
        facts.anchors = [a | {"slot": a["slot"] - excess[bisect.bisect(firsts, a["slot"]) - 1]} for a in facts.anchors]
    return [stretch.moved(right - shift) for stretch, shift in zip(stretches, excess, strict=True)]


def _lay_out(
    tape: TapeFormat, stretches: list[Stretch], recording: Recording, scans: list[Contents], max_gap: int
) -> None:
    contents, length, number = recording.contents, tape.layout.nbytes, 1
    good = [stretch for stretch in stretches if stretch.run.condition == Condition.GOOD]
    good_slots = [stretch.run.slot for stretch in good]

    def add(kind: Condition, piece: Piece) -> None:
        nonlocal number
        contents.runs.append(Run(RECORDS, (number - 1) * length, piece.count, number, piece.slot, length, kind))
        recording.pieces.append(piece)
        number += piece.count

    for previous, stretch in zip([None, *stretches], stretches, strict=False):
        run, following = stretch.run, bisect.bisect_left(good_slots, stretch.run.slot)
        if previous and previous.stop < run.slot and 0 < following < len(good):
            gaps = [gap for gap in tape.missing_slots(previous.stop, run.slot, contents) if gap]
            if (lost := sum(map(len, gaps))) > max_gap:
                raise InputError(_gap_message(lost, max_gap, previous, stretch, recording.parts))
            before, after = good[following - 1], good[following]
            damage = _damage_between(previous, stretch, scans)
            reason = _why_lost(previous, stretch, damage, recording.parts)
            by_tags_alone = previous.part == stretch.part and lost > sum(each.count for _, each in damage)
            for gap in gaps:
                recording.replacements.append(Replacement(number, len(gap), gap.start, reason, False, by_tags_alone))
                add(
                    Condition.FABRICATED,
                    Piece(gap.start, len(gap), before.place(before.stop - 1), after.place(after.run.slot)),
                )
        if run.condition == Condition.FABRICATED:
            reason = f"already a replacement record in {recording.parts[stretch.part].name}"
            recording.replacements.append(Replacement(number, run.count, run.slot, reason, inherited=True))
        for doubt in scans[stretch.part].doubts:
            first, stop = max(doubt.first, run.first), min(doubt.first + doubt.count, run.last + 1)
            if first < stop and run.condition != Condition.FABRICATED:
                contents.doubts.append(Doubt(number + first - run.first, stop - first, doubt.reason))
        add(run.condition, Piece(run.slot, run.count, stretch.place(run.slot)))


def _damage_between(before: Stretch, after: Stretch, scans: list[Contents]) -> list[tuple[int, Damage]]:
    """With the number of its part."""
    end, found = before.place(before.stop).offset, []
    for part in dict.fromkeys((before.part, after.part)):
        for each in scans[part].damage:
            follows = (part, each.offset) == (before.part, end)
            if follows or (part, each.offset + each.nbytes) == (after.part, after.run.offset):
                found.append((part, each))
    return found


def _left_out(recording: Recording, scans: list[Contents]) -> list[Notice]:
    """A note for the records that are set aside with no replacement to name them."""
    told = {each.reason for each in recording.replacements}
    texts = [
        f"{part.name}: {numbered('record', span(damage.first, damage.count))} "
        f"{'are' if damage.count > 1 else 'is'} set aside ({damage.reason})"
        for part, scan in zip(recording.parts, scans, strict=True)
        for damage in scan.damage
        if damage.count and _unreadable(part, damage) not in told
    ]
    if (more := len(texts) - _MOST_LEFT_OUT_NAMED) > 1:
        texts[_MOST_LEFT_OUT_NAMED:] = [f"records are set aside in {more:,} more places"]
    return [Notice(Kind.DAMAGE, "", text) for text in texts]


def _unreadable(part: Part, damage: Damage) -> str:
    return f"unreadable in {part.name} at byte {damage.offset}: {damage.reason}"


def _gap_message(lost: int, max_gap: int, before: Stretch, after: Stretch, parts: list[Part]) -> str:
    return (
        f"{parts[before.part].path}, after record {before.number(before.stop - 1)}: a gap of "
        f"{counted(lost, 'record')} follows, up to record {after.run.first} of "
        f"{Path(parts[after.part].path).name}. The longest gap that is filled has {counted(max_gap, 'record')}. "
        "Find the missing part, raise restore.max_gap_records, or archive the parts as separate tapes. If the clock "
        "jumped and nothing is lost, give the tape's number of records in the index."
    )


def _why_lost(before: Stretch, after: Stretch, damage: list[tuple[int, Damage]], parts: list[Part]) -> str:
    if damage:
        return _unreadable(parts[damage[0][0]], damage[0][1])
    names = parts[before.part].name, parts[after.part].name
    return f"missing from {names[0]}" if before.part == after.part else f"missing between {names[0]} and {names[1]}"
