"""Reading one file of a tape: which of its bytes are records, and which slot each record fills."""

import bisect
import functools

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.interface import TapeFormat
from dsn2pds.formats.tape_facts import LEAST_ZEROED_NBYTES, Anchor, TapeFacts, at_the_ends
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import find_records, select, stretches
from dsn2pds.records.integrity import READ_TWICE, ZEROED
from dsn2pds.records.layout import Columns, Records, plain_values
from dsn2pds.records.model import Contents, Damage, Run
from dsn2pds.records.source import MARKED_UNREADABLE, Source
from dsn2pds.restore import sequence, tape_damage, tape_doubts
from dsn2pds.times import NO_TIME

GOOD, UNTIMED, FABRICATED = "good", "untimed", "fabricated"
ALONE = "alone at an end of the file, and only its own tag or number places it away from its neighbour"
_SLIPPED = "cut short, or bytes slipped"
_MOST_REASONS = 3


def scan_tape(tape: TapeFormat, source: Source, nbytes: int) -> Contents:
    scan = _Scan(tape, source, nbytes)
    scan.drop_damaged()
    scan.put_in_sequence()
    return scan.contents()


def _judge(tape: TapeFormat, records: Records) -> Columns:
    middle = records.shape[1] // 2
    return tape.judge(records) | {
        "fabricated": tape.fabricated(records),
        "first_byte": records[:, 0].copy(),
        "middle": records[:, middle : middle + 8].copy().view(np.int64)[:, 0],
        "last_byte": records[:, -1].copy(),
    }


class _Scan:
    """`found` has a row for each record that is still held to be sound."""

    def __init__(self, tape: TapeFormat, source: Source, nbytes: int) -> None:
        self._tape, self._source, self._nbytes, self._length = tape, source, nbytes, tape.layout.nbytes
        self._found = find_records(source, self._length, tape.marker, functools.partial(_judge, tape))
        self._reasons: dict[int, str] = {}
        self._notes: list[str] = []

    def drop_damaged(self) -> None:
        source, length, nbytes = self._source, self._length, self._nbytes
        self._drop(source.is_unreadable(self._found["offset"], length), MARKED_UNREADABLE)
        self._drop(tape_damage.read_twice(self._found, source, length), READ_TWICE)
        self._drop(tape_damage.reached_by_zeros(self._found, source, length, nbytes), ZEROED)
        self._drop_foreign()
        self._drop(tape_damage.broken_by_slips(self._found, length, nbytes), _SLIPPED)
        self._drop(tape_damage.lengthened(self._found, source, length, nbytes), READ_TWICE)

    def put_in_sequence(self) -> None:
        source, length, found = self._source, self._length, self._found
        found["good"] = found["trusted"]
        if not found["trusted"].any() and _tags_are_consecutive(found):
            found["trusted"] = found["timed"] = np.ones(len(found["slot"]), bool)
            self._notes.append("no record is flagged good; the time tags are consecutive, and were used as they are")
        self._drop(
            sequence.out_of_order(self._found, source, length), "impossible time: out of sequence with its neighbours"
        )
        self._found["alone"] = sequence.alone(self._found, length)
        self._drop(sequence.lone_ends(self._found, source), ALONE)
        if not len(self._found["offset"]):
            raise InputError(f"{source.path}: holds no whole, readable {self._tape.title} record")
        self._found["slot"], notes = sequence.place_untrusted(self._found, length)
        self._notes += notes
        self._drop(self._found["slot"] == NO_TIME, "flagged bad, and its neighbours leave no slot for it")

    def contents(self) -> Contents:
        found, contents = self._found, self._account()
        found["number"] = np.concatenate([np.arange(run.first, run.first + run.count) for run in contents.runs])
        found["stray_tag"], found["odd"] = tape_doubts.stray_tags(found), tape_doubts.odd_constants(found)
        contents.notes = self._notes + tape_doubts.notes_on(self._tape, self._source, found)
        contents.facts = TapeFacts(
            self._anchors(),
            placed=bool(found["trusted"].any()),
            disputed=bool(found["alone"][found["trusted"]].all() and found["trusted"].any()),
            identity=int(found["identity"][found["trusted"].argmax()]),
            simulated=bool(np.any(found.get("simulated", False))),
        )
        return contents

    def _drop(self, rejected: Mask, reason: str) -> None:
        if rejected.any():
            self._reasons = dict.fromkeys(self._found["offset"][rejected].tolist(), reason) | self._reasons
            self._found = select(self._found, ~rejected)

    def _drop_foreign(self) -> None:
        offsets, foreign = self._found["offset"], tape_damage.foreign(self._found, self._source)
        for offset in offsets[foreign][: sequence.MOST_STRAY_RECORDS].tolist():
            usual = int(offsets[(self._found["trusted"] & ~foreign).argmax()])
            self._reasons[offset] = tape_doubts.difference(self._tape, self._source, offset, usual)
        self._drop(foreign, "its constants differ from those of the other records")

    def _account(self) -> Contents:
        """Every byte is in a run of records or in a piece of damage."""
        found, length, index = self._found, self._length, np.arange(len(self._found["offset"]))
        contents, dropped = Contents(self._nbytes, []), sorted(self._reasons)
        end, number = 0, 1

        def pass_over(stop: int) -> None:
            nonlocal number
            if stop > end:
                count = round((stop - end) / length)
                within = dropped[bisect.bisect_left(dropped, end) : bisect.bisect_left(dropped, stop)]
                contents.damage.append(Damage(end, stop - end, self._why(end, stop, within), number, count))
                number += count

        breaks = (found["offset"] - index * length, found["slot"] - index, found["good"], found["fabricated"])
        for start, stop in stretches(*breaks):
            offset = int(found["offset"][start])
            pass_over(offset)
            kind = FABRICATED if found["fabricated"][start] else GOOD if found["good"][start] else UNTIMED
            contents.runs.append(Run(kind, offset, stop - start, number, int(found["slot"][start])))
            end, number = offset + (stop - start) * length, number + stop - start
        pass_over(self._nbytes)
        return contents

    def _why(self, start: int, stop: int, dropped: list[int]) -> str:
        first = [] if start in self._reasons else [self._why_unreadable(start, [*dropped, stop][0])]
        reasons = dict.fromkeys(first + [self._reasons[offset] for offset in dropped])
        return "; ".join(list(reasons)[:_MOST_REASONS])

    def _why_unreadable(self, start: int, stop: int) -> str:
        if self._source.is_unreadable(np.array([start]), stop - start).any():
            return MARKED_UNREADABLE
        data = self._source.read(start, min(stop - start, 2 * self._length))
        if bytes(LEAST_ZEROED_NBYTES) in data:
            return ZEROED
        if (stop - start) % self._length:
            return _SLIPPED
        fault = int(self._tape.judge(np.frombuffer(data, np.uint8)[None, : self._length])["fault"][0])
        return self._tape.faults[fault - 1] if fault else "unreadable"

    def _anchors(self) -> list[Anchor]:
        found = self._found
        rows = at_the_ends(np.flatnonzero(found["timed"] & ~found["stray_tag"] & ~found["odd"]).tolist())
        if not rows:
            return []
        records = [self._source.records(offset, 1, self._length) for offset in found["offset"][rows].tolist()]
        stored = self._tape.layout.decode(np.concatenate(records)) | {"slot": found["slot"][rows]}
        return [plain_values(select(stored, slice(index, None))) for index in range(len(rows))]


def _tags_are_consecutive(found: Columns) -> bool:
    return len(found["slot"]) > 0 and found["slot"][0] != NO_TIME and bool((np.diff(found["slot"]) == 1).all())
