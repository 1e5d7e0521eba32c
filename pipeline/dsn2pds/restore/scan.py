"""Reading one file of a tape: which of its bytes are records, and which slot each record fills."""

import itertools
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.kit.finder import commonest, find_records, select, stretches
from dsn2pds.formats.kit.interface import TapeFormat
from dsn2pds.formats.kit.layout import Columns, plain_values
from dsn2pds.formats.kit.model import Contents, Damage, Run
from dsn2pds.formats.kit.source import Source
from dsn2pds.restore import sequence
from dsn2pds.times import NO_TIME

GOOD, UNTIMED, FABRICATED = "good", "untimed", "fabricated"


def scan_tape(tape: TapeFormat, source: Source, nbytes: int) -> Contents:
    length = tape.layout.nbytes
    found = find_records(source, length, tape.marker, lambda r: tape.judge(r) | {"fabricated": tape.fabricated(r)})
    reasons: dict[int, str] = {}

    def drop(rejected: Any, reason: str) -> None:
        nonlocal found
        reasons.update(dict.fromkeys(found["offset"][rejected].tolist(), reason))
        found = select(found, ~rejected)

    drop(_foreign(found, source), "its constants differ from those of the other records")
    drop(_broken_by_slips(found, length, nbytes), "cut short, or bytes slipped")
    anchored = bool(found["trusted"].any())
    notes = []
    if not anchored and _tags_are_consecutive(found):
        found["trusted"] = found["timed"] = np.ones(len(found["slot"]), bool)
        notes.append("no record is flagged good; the time tags are consecutive, and were used as they are")
    drop(sequence.repeated(found, source, length), "a second copy of an earlier record")
    drop(sequence.out_of_order(found, source, length), "impossible time: out of sequence with its neighbours")
    if not len(found["offset"]):
        raise InputError(f"{source.path}: holds no whole, readable {tape.title} record")
    found["slot"], placing_notes = sequence.place_untrusted(found, length)
    drop(found["slot"] == NO_TIME, "flagged bad, and its neighbours leave no slot for it")
    found["good"] = found["trusted"] & anchored

    contents = _describe(tape, source, nbytes, found, reasons)
    contents.notes += notes + placing_notes + _unverifiable(found, length)
    contents.facts = {
        "anchors": _anchors(tape, source, found),
        "placed": bool(found["trusted"].any()),
        "identity": int(found["identity"][found["trusted"].argmax()]),
    }
    return contents


def _foreign(found: Columns, source: Source) -> Any:
    trusted = found["trusted"]
    if not trusted.any():
        return trusted
    foreign = trusted & (found["identity"] != commonest(found["identity"][trusted]))
    for start, stop in stretches(foreign, found["identity"]):
        if foreign[start] and stop - start > sequence.MOST_STRAY_RECORDS:
            raise InputError(
                f"{source.path}: the {stop - start:,} records from byte {found['offset'][start]:,} belong to another "
                "recording: their spacecraft, station, set-up or clock differs. Split the file there."
            )
    return foreign


def _broken_by_slips(found: Columns, length: int, nbytes: int) -> Any:
    distance = np.diff(found["offset"], append=nbytes)
    slipped = distance % length != 0
    if "tail" not in found or slipped.all():
        return distance < length
    # Before a slip, a record is whole only if it ends as other records do.
    broken = slipped & ~np.isin(found["tail"], found["tail"][~slipped])
    whole = np.flatnonzero(~broken)
    broken[whole[1:][np.diff(found["offset"][whole]) < length]] = True
    return broken


def _tags_are_consecutive(found: Columns) -> bool:
    return len(found["slot"]) > 0 and found["slot"][0] != NO_TIME and bool((np.diff(found["slot"]) == 1).all())


def _unverifiable(found: Columns, length: int) -> list[str]:
    if "tail" in found:
        return []
    extra = (np.diff(found["offset"]) > length) & (np.diff(found["slot"]) == 1)
    return [
        f"stray bytes follow the record at byte {offset:,}; if they slipped into it, its later samples are wrong"
        for offset in found["offset"][:-1][extra].tolist()
    ]


def _describe(tape: TapeFormat, source: Source, nbytes: int, found: Columns, reasons: dict[int, str]) -> Contents:
    length, index = tape.layout.nbytes, np.arange(len(found["offset"]))
    contents = Contents(nbytes, [])
    end, number = 0, 1

    def pass_over(stop: int) -> None:
        nonlocal number
        if stop > end:
            count = round((stop - end) / length)
            reason = reasons.get(end) or _why_unreadable(tape, source, end, stop - end)
            contents.damage.append(Damage(end, stop - end, reason, number, count))
            number += count

    breaks = (found["offset"] - index * length, found["slot"] - index, found["good"], found["fabricated"])
    for start, stop in stretches(*breaks):
        offset = int(found["offset"][start])
        pass_over(offset)
        kind = FABRICATED if found["fabricated"][start] else GOOD if found["good"][start] else UNTIMED
        contents.runs.append(Run(kind, offset, stop - start, number, int(found["slot"][start])))
        end, number = offset + (stop - start) * length, number + stop - start
    pass_over(nbytes)
    return contents


def _why_unreadable(tape: TapeFormat, source: Source, offset: int, nbytes: int) -> str:
    if nbytes % tape.layout.nbytes:
        return "cut short, or bytes slipped"
    fault = int(tape.judge(source.records(offset, 1, tape.layout.nbytes))["fault"][0])
    return tape.faults[fault - 1] if fault else "unreadable"


def _anchors(tape: TapeFormat, source: Source, found: Columns) -> list[dict[str, Any]]:
    timed = np.flatnonzero(found["timed"])
    anchors = []
    for index in itertools.chain(timed[:1], timed[-1:]):
        record = source.records(int(found["offset"][index]), 1, tape.layout.nbytes)
        anchors.append(plain_values(tape.layout.decode(record)) | {"slot": int(found["slot"][index])})
    return anchors
