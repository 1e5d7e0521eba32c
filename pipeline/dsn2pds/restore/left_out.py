"""The bytes of a tape's parts that are not in its binary: unreadable ones, second readings and structure."""

from dataclasses import dataclass, field

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.tape import ScannedPart
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import stretches
from dsn2pds.records.model import Damage
from dsn2pds.records.verdicts import READ_TWICE
from dsn2pds.restore.joining import AllReadings, JoinedTape
from dsn2pds.restore.recording import LeftOut, Part, Replacement
from dsn2pds.restore.replacing import unreadable_text
from dsn2pds.wording import numbered, span

_MOST_PLACES_NAMED = 20


@dataclass
class DroppedReadings:
    """The readings that were passed over for another reading of the same record."""

    overlaps: list[LeftOut] = field(default_factory=list)
    """Those that another part holds in the very same bytes."""
    damage: list[tuple[int, Damage]] = field(default_factory=list)
    """The others, each with its part: copies within one file, and spoilt readings."""


def require_agreeing_readings(found: AllReadings, parts: list[Part]) -> None:
    """Refuse a tape if two readings of one record differ and both are sound, as nothing tells which is right."""
    readings, records = found.readings, found.records
    if not readings.has_repeats:
        return
    sound = np.flatnonzero(readings.flaws == 0)
    sound = sound[np.argsort(readings.record[sound], kind="stable")]
    disagree = (np.diff(readings.record[sound]) == 0) & (np.diff(readings.version[sound]) != 0)
    if not disagree.any():
        return
    one, other = (
        f"{parts[records.part[row]].path}, record {records.number[row]}"
        for row in sound[disagree.argmax() :][:2].tolist()
    )
    offsets = " and ".join(f"{offset:,}" for offset in records.offset[sound[disagree.argmax() :][:2]])
    raise InputError(
        f"{one}, and {other}: are two readings of one record, but they differ, and both seem sound. They begin at "
        f"bytes {offsets}. Cut the wrong one out of a copy of its file: that is most likely the one at which reading "
        "stopped. If the files are separate recordings, give each a name with no part letter, or a row of its own in "
        "the index with its `files`."
    )


def dropped_readings(found: AllReadings, joined: JoinedTape, parts: list[Part]) -> DroppedReadings:
    """Return the records of the parts that the joined tape does without."""
    readings, records, length = found.readings, found.records, found.tape.layout.nbytes
    dropped = DroppedReadings()
    if not readings.has_repeats:
        return dropped
    archived_row_of = np.zeros(len(records), np.int64)
    archived_row_of[readings.record[joined.rows]] = joined.rows
    rows = np.setdiff1d(np.arange(len(records)), joined.rows)
    archived = archived_row_of[readings.record[rows]]
    is_equal = readings.version[rows] == readings.version[archived]
    follows_in_file = records.offset[rows] - np.arange(len(rows)) * length
    for start, stop in stretches(records.part[rows], follows_in_file, records.part[archived], is_equal):
        row = rows[start]
        part, offset, nbytes = int(records.part[row]), int(records.offset[row]), (stop - start) * length
        other_part = int(records.part[archived[start]])
        if is_equal[start] and other_part != part:
            dropped.overlaps.append(LeftOut(part, offset, nbytes, f"equal to records of {parts[other_part].name}"))
        else:
            reason = READ_TWICE if is_equal[start] else f"{parts[other_part].name} holds another reading, which is used"
            dropped.damage.append((part, Damage(offset, nbytes, reason, int(records.number[row]), stop - start, True)))
    return dropped


def unrepeated_ends(found: AllReadings, joined: JoinedTape, parts: list[Part]) -> list[Notice]:
    """Return a note for each part whose last record lies within an overlap, but is lacking in the other part.

    Reading stopped at that record, so it is the likeliest to be spoilt, and the overlap was meant to bear it out.
    """
    records, record = found.records, found.readings.record
    notes = []
    for position in np.flatnonzero(joined.follows_edge).tolist():
        last, following = joined.rows[position - 1 : position + 1].tolist()
        own, other = records.part[[last, following]].tolist()
        held_by_other = record[records.part == other]
        if record[last] not in held_by_other and np.isin(record[records.part == own], held_by_other).any():
            text = (
                f"{parts[own].name}: record {records.number[last]}, at which reading stopped, lies within the overlap "
                f"with {parts[other].name} but is not repeated there, so nothing bears out its samples"
            )
            notes.append(Notice(Kind.DAMAGE, "", text))
    return notes


def all_damage(scans: list[ScannedPart], dropped: DroppedReadings) -> list[tuple[int, Damage]]:
    """Return all that is set aside as unreadable or repeated, each with its part, in the order of the files."""
    scanned = [(part, each) for part, scan in enumerate(scans) for each in scan.damage]
    return sorted(scanned + dropped.damage, key=lambda pair: (pair[0], pair[1].offset))


def set_aside_notes(
    damage: list[tuple[int, Damage]], parts: list[Part], replacements: list[Replacement]
) -> list[Notice]:
    """Return a note for each place where records are set aside, unless a replacement's reason names it already."""
    named = {each.reason for each in replacements}
    texts = []
    for part, each in damage:
        if each.count and unreadable_text(parts[part], each) not in named:
            which = numbered("record", span(each.first, each.count))
            texts.append(f"{parts[part].name}: {which} {'are' if each.count > 1 else 'is'} set aside ({each.reason})")
    more = len(texts) - _MOST_PLACES_NAMED
    if more > 1:
        texts[_MOST_PLACES_NAMED:] = [f"records are set aside in {more:,} more places"]
    return [Notice(Kind.DAMAGE, "", text) for text in texts]
