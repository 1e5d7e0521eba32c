"""What a reader should know of the records that are kept as they are."""

import numpy as np

from dsn2pds.formats.interface import TapeFormat
from dsn2pds.formats.tape_facts import keep_pace
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import commonest
from dsn2pds.records.layout import Columns, plain_values
from dsn2pds.records.source import Source
from dsn2pds.restore.sequence import MOST_STRAY_RECORDS
from dsn2pds.wording import listed, spans

_MOST_FIELDS_NAMED = 3


def stray_tags(found: Columns) -> Mask:
    """Time tags that the tags around them contradict, where the records are placed by something else."""
    result, timed = np.zeros(len(found["slot"]), bool), np.flatnonzero(found["timed"])
    # With fewer tags the pace itself is in doubt. The format then judges them by its configured sample rate.
    if "clock" not in found or len(timed) < 4:
        return result
    slots, clocks = found["slot"][timed], found["clock"][timed]
    agreed = keep_pace(slots, clocks, float(np.median(np.diff(clocks) / np.diff(slots))))
    result[timed] = ~agreed & (agreed.mean() > 0.5)
    return result


def odd_constants(found: Columns) -> Mask:
    """The few records that differ from the rest in a field that stays the same through a file."""
    result, trusted = np.zeros(len(found["slot"]), bool), found["trusted"]
    for column, judged in (("tail", trusted), ("origin", True)):
        if column in found and trusted.any():
            odd = judged & (found[column] != commonest(found[column][trusted]))
            if column == "origin" or odd.sum() <= min(MOST_STRAY_RECORDS, trusted.sum() // 3):
                result |= odd
    return result


def difference(tape: TapeFormat, source: Source, offset: int, usual_offset: int) -> str:
    """How the constant fields of one record differ from those of another."""
    usual, odd = (
        plain_values(tape.layout.decode(source.records(at, 1, tape.layout.nbytes), tape.constant_fields))
        for at in (usual_offset, offset)
    )
    names = [name for name in odd if odd[name] != usual[name]][:_MOST_FIELDS_NAMED]
    if not names:
        return "its set-up or clock differs from that of the other records"
    theirs = listed(repr(usual[name]) for name in names)
    return f"{listed(f'{name} is {odd[name]!r}' for name in names)}, where the other records have {theirs}"


def notes_on(tape: TapeFormat, source: Source, found: Columns) -> list[str]:
    findings = [(found.get("doubt", 0) == code, doubt) for code, doubt in enumerate(tape.doubts, 1)]
    findings.append((found["stray_tag"], "a time tag that the others contradict; it is not used to date the tape"))
    findings.append((found["alone"], "no neighbour confirms its place in the sequence"))
    if (odd := found["odd"]).any():
        usual = int(found["offset"][(found["trusted"] & ~odd).argmax()])
        opening = "in the first, " * int(odd.sum() > 1)
        findings.append((odd, opening + difference(tape, source, int(found["offset"][odd.argmax()]), usual)))
    notes = [_kept(found["number"][rows].tolist(), what) for rows, what in findings if np.any(rows)]
    return notes + _before_stray_bytes(found, tape.layout.nbytes)


def _kept(numbers: list[int], what: str) -> str:
    if numbers[1:]:
        return f"records {spans(numbers, most=20)} are kept as they are, but are doubtful: {what}"
    return f"record {numbers[0]} is kept as it is, but is doubtful: {what}"


def _before_stray_bytes(found: Columns, length: int) -> list[str]:
    if "tail" in found:
        return []
    extra = (np.diff(found["offset"]) > length) & (np.diff(found["slot"]) == 1)
    return [
        f"stray bytes follow the record at byte {offset:,}; if they slipped into it, its later samples are wrong"
        for offset in found["offset"][:-1][extra].tolist()
    ]
