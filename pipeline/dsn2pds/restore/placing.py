"""Judging one file of a tape by itself, as it is scanned.

`inspect` and the API show this judgement. A build relies on it only for a tape that is one flawless file: any other
is judged anew, with all its parts joined, by tape_plan.py. So what the scanner found is kept too, as it was.
"""

from dataclasses import replace

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.tape import IS_SIMULATED, RECORDS, DatingRecord, ScannedPart, TapeFacts, TapeFormat
from dsn2pds.records.arrays import combined, stretches
from dsn2pds.records.layout import plain_values
from dsn2pds.records.model import Damage, Doubt, ListedRecords, Run, doubts_of
from dsn2pds.records.other_recordings import find_foreign_records
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.records.verdicts import READ_TWICE
from dsn2pds.restore.claims import Claims, read_claims, usual_identity
from dsn2pds.restore.conflicts import Conflicts, clock_notes, pause_notes
from dsn2pds.restore.joining import AllReadings, JoinedTape, join_parts
from dsn2pds.restore.judging import TapeJudgement, judge_tape
from dsn2pds.restore.second_readings import find_readings
from dsn2pds.restore.tape_records import PartReader, TapeRecords, records_of_part
from dsn2pds.times import NO_TIME, Integers


def place_records(tape: TapeFormat, scan: Scan, source: Source) -> None:
    """Give the runs of `scan.contents` their slots and conditions, and add its doubts, notes and facts."""
    contents, listed = scan.contents, scan.listed[RECORDS]
    scanned = ScannedPart(contents.runs, contents.damage, contents.doubts)
    records = records_of_part(tape, 0, scanned, listed.fields)
    claims = read_claims(tape, records, contents.settings)
    records, scanned = _with_foreign_records(tape, records, claims, scanned, listed, source)

    reader = PartReader(tape, [source])
    found = AllReadings(tape, contents.settings, records, claims, find_readings(tape, records, claims, reader))
    joined = join_parts(found, [0])
    judgement = judge_tape(tape, joined)

    numbers = joined.records.number
    contents.runs = runs_of(tape, joined.records, judgement.slots)
    contents.damage = sorted(scanned.damage + _copies(tape, records, joined), key=lambda each: each.offset)
    contents.doubts = doubts_by_number(joined, judgement, [scanned], numbers)
    contents.notes += clock_notes(tape, joined, judgement, numbers, part_names=[]) + pause_notes(judgement, numbers)
    contents.notes += Conflicts(tape, joined, judgement, numbers, fills_gaps=False).flagged_ends()
    identity = int(combined(usual_identity(tape, records).values())[0])
    contents.facts = TapeFacts(
        dating_records(tape, joined, judgement, reader),
        judgement.pauses,
        simulated=bool(listed.fields[IS_SIMULATED].any()),
        identity=identity if judgement.is_in_step.any() else None,
        beat=claims.beat,
        as_scanned=scanned,
    )


def runs_of(tape: TapeFormat, records: TapeRecords, slots: Integers) -> list[Run]:
    """Return the runs of records that follow one another in one file and in their slots, in one condition."""
    length = tape.layout.nbytes
    index = np.arange(len(records))
    constant_within_a_run = (
        records.part,
        records.offset - index * length,
        slots - index,
        records.is_flagged,
        records.is_fabricated,
        records.is_foreign,
    )
    return [
        Run(
            RECORDS,
            offset=int(records.offset[start]),
            count=stop - start,
            first=int(records.number[start]),
            slot=int(slots[start]),
            record_nbytes=length,
            condition=records.condition(start),
        )
        for start, stop in stretches(*constant_within_a_run)
    ]


def doubts_by_number(
    joined: JoinedTape, judgement: TapeJudgement, scans: list[ScannedPart], numbers: Integers
) -> list[Doubt]:
    """Return the scanner's doubts and the judgement's, for records that have these `numbers`."""
    records = joined.records
    by_reason: dict[str, np.ndarray] = {}
    for part, scanned in enumerate(scans):
        # A fabricated record is known for what it is, and its constant samples are no cause for doubt.
        positions = np.flatnonzero((records.part == part) & records.is_doubted & ~records.is_fabricated)
        positions = positions[np.argsort(records.number[positions])]
        own_numbers = records.number[positions]
        for doubt in scanned.doubts:
            start, stop = np.searchsorted(own_numbers, (doubt.first, doubt.first + doubt.count))
            if doubt.reason not in by_reason:
                by_reason[doubt.reason] = np.zeros(len(records), bool)
            by_reason[doubt.reason][positions[start:stop]] = True
    masks = by_reason | judgement.doubts
    doubts = [doubt for reason, mask in masks.items() for doubt in doubts_of(np.sort(numbers[mask]), reason)]
    return sorted(doubts, key=lambda each: each.first)


def dating_records(
    tape: TapeFormat, joined: JoinedTape, judgement: TapeJudgement, reader: PartReader
) -> list[DatingRecord]:
    """Return the first and last record that date the tape: sound ones if there are any, and else the least doubtful."""
    records = joined.records
    has_time = ~records.is_flagged & (joined.claims.instants != NO_TIME)
    is_not_stray = has_time & ~records.is_foreign & ~judgement.is_mistimed
    is_sound = is_not_stray & ~records.is_doubted & ~judgement.is_doubtful
    for candidates in (is_sound, is_not_stray, has_time):
        if candidates.any():
            return [
                DatingRecord(int(judgement.slots[row]), plain_values(tape.layout.decode(reader.record(records, row))))
                for row in np.flatnonzero(candidates)[[0, -1]].tolist()
            ]
    return []


def _with_foreign_records(
    tape: TapeFormat, records: TapeRecords, claims: Claims, scanned: ScannedPart, listed: ListedRecords, source: Source
) -> tuple[TapeRecords, ScannedPart]:
    """Mark the records that name another spacecraft, antenna or the like, or refuse a file that holds two recordings.

    A flagged record is checked only if its tag follows the one before, which suggests that its header is intact.
    """
    foreign = find_foreign_records(listed, tape.identity, ~records.is_flagged | claims.follows_on)
    if foreign.refusal:
        raise InputError(f"{source.path}: {foreign.refusal}.")
    if not foreign.is_foreign.any():
        return records, scanned
    records = replace(records, is_foreign=foreign.is_foreign, is_doubted=records.is_doubted | foreign.is_foreign)
    runs = runs_of(tape, records, np.arange(len(records)))
    return records, ScannedPart(runs, scanned.damage, scanned.doubts + foreign.doubts)


def _copies(tape: TapeFormat, records: TapeRecords, joined: JoinedTape) -> list[Damage]:
    """Return the file's second readings, as damage that stands for no lost record."""
    if len(joined.rows) == len(records):
        return []
    dropped = records.select(np.setdiff1d(np.arange(len(records)), joined.rows))
    return [
        Damage(run.offset, run.count * run.record_nbytes, READ_TWICE, run.first, run.count, is_copy=True)
        for run in runs_of(tape, dropped, np.arange(len(dropped)))
    ]
