"""Planning the restoration of one tape: the five steps, in order.

Four things always hold:

1. A real record never moves: each part goes in whole, in its own order, second readings aside.
2. Every record that some part holds whole is archived, once, whatever its tag says.
3. Nothing is fabricated before a tape's first good record, after its last, or between tapes.
4. Where the evidence conflicts, the build says so, and the archivist has the last word.

The first two are settled once the parts are joined. All that the later steps give is a count of missing records
before each real one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds.config.index import Listing
from dsn2pds.config.model import Restore
from dsn2pds.errors import InputError
from dsn2pds.formats.tape import ScannedPart, TapeFacts, TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.model import TAPE_HEADER, Condition, Contents, Structure
from dsn2pds.restore import conflicts, last_word, left_out
from dsn2pds.restore.claims import read_claims
from dsn2pds.restore.clock_trace import trace_clock
from dsn2pds.restore.conflicts import Conflicts
from dsn2pds.restore.dating import date_tape
from dsn2pds.restore.joining import AllReadings, JoinedTape, join_parts
from dsn2pds.restore.judging import TapeJudgement, judge_tape
from dsn2pds.restore.part_order import order_parts, require_no_part_begins_anew
from dsn2pds.restore.placing import dating_records, doubts_by_number
from dsn2pds.restore.recording import Copied, LeftOut, Part, RawAddress, Recording
from dsn2pds.restore.replacing import GapCauses, TapeLayout, plan_replacements
from dsn2pds.restore.second_readings import find_readings
from dsn2pds.restore.tape_records import PartReader, TapeRecords
from dsn2pds.wording import listed

_SEPARATE_TAPES = "If they are separate tapes, set restore.merge_parts to false."


def plan_tape(
    tape: TapeFormat,
    name: str,
    parts: list[Part],
    scans: list[Contents],
    settings: dict[str, Any],
    restore: Restore,
    rows: Sequence[Listing] = (),
) -> Recording:
    """Return the plan of a tape's binary, or raise InputError if it cannot be restored.

    `parts` are in the order of their names, and `scans` say what each holds. `rows` are those of the index that may
    be this tape's.
    """
    job = _TapeJob(tape, name, parts, scans, settings, restore)
    if _is_flawless(scans) and not any(row.settings.lost is not None for row in rows):
        return _as_it_is(job)
    _require_one_recording(job)
    with PartReader(tape, parts) as reader:
        found = _read_parts(job, reader)
        left_out.require_agreeing_readings(found, parts)
        decision = _decide(job, found, rows)
        if not decision.is_the_archivists:
            require_no_part_begins_anew(decision.joined, decision.judgement, parts)
        return _lay_out(job, found, decision, reader)


@dataclass(frozen=True)
class _TapeJob:
    """The arguments of `plan_tape`."""

    tape: TapeFormat
    name: str
    parts: list[Part]
    scans: list[Contents]
    settings: dict[str, Any]
    restore: Restore

    @property
    def scanned(self) -> list[ScannedPart]:
        return [each for scan in self.scans if (each := TapeFacts.of(scan).as_scanned)]

    @property
    def fills_gaps(self) -> bool:
        return self.restore.fill_gaps and self.tape.has_replacement

    @property
    def paths(self) -> str:
        return listed(part.path for part in self.parts)


@dataclass(frozen=True)
class _Decision:
    """What steps 1 to 4 make of a tape."""

    order: list[int]
    joined: JoinedTape
    judgement: TapeJudgement
    by_evidence: TapeJudgement
    """What the judgement would be, but for the index's `lost` and count of records."""
    row: Listing | None
    notes: list[Notice]

    @property
    def is_the_archivists(self) -> bool:
        return self.row is not None and self.row.settings.lost is not None


def _decide(job: _TapeJob, found: AllReadings, rows: Sequence[Listing]) -> _Decision:
    """Order the parts, join them without their second readings, and judge the joined tape."""
    named = [row for row in rows if row.is_named(job.name)]
    order = order_parts(found, job.restore.max_gap_records, lambda start: any(row.starts_at(start) for row in named))
    joined = join_parts(found, order.parts)
    notes = []
    if order.is_by_tags:
        notes.append(conflicts.reordered_parts(job.parts, order))

    by_evidence = judge_tape(job.tape, joined)
    row = last_word.choose_row(rows, job.name, last_word.possible_starts(joined, by_evidence))
    if row is None:
        return _Decision(order.parts, joined, by_evidence, by_evidence, None, notes)

    by_evidence = judge_tape(job.tape, joined, row.starts_at)
    lost = None
    if row.settings.lost is not None:
        lost = last_word.missing_by_lost(row, joined.records.is_good)
        notes.append(conflicts.archivists_decision(lost, joined.records.is_good, job.fills_gaps))
    elif job.fills_gaps:
        # Where nothing is fabricated, the binary has the listed count whether or not records are lost.
        lost = last_word.missing_by_count(row, by_evidence)
    # A `lost` that only confirms the evidence must change nothing.
    judgement = by_evidence
    if lost is not None and (lost != by_evidence.missing)[last_word.may_be_filled(joined.records.is_good)].any():
        judgement = judge_tape(job.tape, joined, row.starts_at, lost)
    return _Decision(order.parts, joined, judgement, by_evidence, row, notes)


def _lay_out(job: _TapeJob, found: AllReadings, decision: _Decision, reader: PartReader) -> Recording:
    """Plan the replacements, and account for every byte and every conflict."""
    tape, joined, judgement = job.tape, decision.joined, decision.judgement
    filled = np.where(last_word.may_be_filled(joined.records.is_good) & job.fills_gaps, judgement.missing, 0)
    numbers = 1 + np.arange(len(filled)) + np.cumsum(filled)
    wording = Conflicts(tape, joined, judgement, numbers, job.fills_gaps)
    is_too_long = filled > job.restore.max_gap_records
    if is_too_long.any() and not decision.is_the_archivists:
        raise InputError(wording.long_gap_refusal(int(is_too_long.argmax()), job.restore.max_gap_records, job.parts))

    causes = GapCauses(joined, job.parts, job.scanned, tape.layout.nbytes)
    reasons = {position: causes.before(position) for position in np.flatnonzero(filled).tolist()}
    header = _tape_header(job, decision.order)
    layout = plan_replacements(tape, joined.records, judgement.slots, reasons, job.parts, _nbytes_of(header, tape))
    facts = TapeFacts(dating_records(tape, joined, judgement, reader), judgement.pauses)
    recording = _recording(job, layout, facts, header)

    dropped = left_out.dropped_readings(found, joined, job.parts)
    damage = left_out.all_damage(job.scanned, dropped)
    recording.overlaps = dropped.overlaps
    recording.set_aside += [LeftOut(part, each.offset, each.nbytes, each.reason) for part, each in damage]
    contents = recording.contents
    contents.doubts = doubts_by_number(joined, judgement, job.scanned, numbers)
    contents.notes += decision.notes + _conflict_notes(job, decision, wording)
    contents.notes += left_out.set_aside_notes(damage, job.parts, layout.replacements)
    contents.notes += left_out.unrepeated_ends(found, joined, job.parts)
    recording.count_is_certain = not (wording.by_tags_alone | (filled != judgement.missing)).any()
    if judgement.missing.any() or layout.replacements or contents.doubts or judgement.paused_before:
        recording.clock = trace_clock(tape, joined, judgement, numbers, job.parts)
    return recording


def _conflict_notes(job: _TapeJob, decision: _Decision, wording: Conflicts) -> list[Notice]:
    """Return what there is to say of the tape's clock. What the index settles is no conflict."""
    judgement = decision.judgement
    names = [part.name for part in job.parts]
    notes = conflicts.clock_notes(job.tape, decision.joined, judgement, wording.numbers, names)
    notes += wording.unfilled_gaps()
    if decision.is_the_archivists:
        return notes + conflicts.pause_notes(judgement, wording.numbers)
    notes += wording.pauses()
    if judgement is not decision.by_evidence:
        return [*notes, *wording.overruled_by_count(decision.by_evidence)]
    count_agrees = job.fills_gaps and decision.row and decision.row.records == wording.numbers[-1]
    if not count_agrees:
        notes += wording.unconfirmed_gaps()
    notes += [*wording.guessed_places(), *wording.denied_jumps()]
    return [*notes, *wording.doubtful_ends(), *wording.flagged_ends()]


def _is_flawless(scans: list[Contents]) -> bool:
    """Return whether a tape is one file of which its scan has nothing to say, so that it need not be read again."""
    scan = scans[0]
    is_one_good_run = [run.condition for run in scan.runs] == [Condition.GOOD]
    has_clock_note = any(note.kind == Kind.CLOCK for note in scan.notes)
    return len(scans) == 1 and is_one_good_run and not (scan.damage or scan.doubts or has_clock_note)


def _as_it_is(job: _TapeJob) -> Recording:
    """Return the plan of a flawless tape."""
    (run,) = job.scans[0].runs
    header = _tape_header(job, [0])
    layout = TapeLayout(_nbytes_of(header, job.tape))
    layout.append(run, Copied(RawAddress(0, run.offset)))
    own = TapeFacts.of(job.scans[0])
    return _recording(job, layout, TapeFacts(own.dating_records, own.pauses), header)


def _recording(job: _TapeJob, layout: TapeLayout, facts: TapeFacts, header: RawAddress | None) -> Recording:
    """Return a dated recording with this layout, with the notes of its parts' scans and their structure set aside."""
    facts.simulated = any(TapeFacts.of(scan).simulated for scan in job.scans)
    notes = [
        replace(note, text=f"{part.name}: {note.text}", records=())
        for part, scan in zip(job.parts, job.scans, strict=True)
        for note in scan.notes
        if note.kind != Kind.CLOCK  # what a part's clock showed by itself no longer holds
    ]
    structure = [Structure(0, job.tape.header_nbytes, TAPE_HEADER)] if header else []
    contents = Contents(
        layout.offset, layout.runs, structure=structure, facts=facts, notes=notes, settings=job.settings
    )
    date_tape(job.tape, contents, job.paths)
    set_aside = [
        LeftOut(part, each.offset, each.nbytes, each.name)
        for part, scan in enumerate(job.scans)
        for each in scan.structure
        if RawAddress(part, each.offset) != header
    ]
    return Recording(
        job.tape.name,
        job.name,
        job.parts,
        contents,
        sources=layout.sources,
        verbatim=_verbatim_part(job.parts, layout),
        replacements=layout.replacements,
        set_aside=set_aside,
        tape_header=header,
    )


def _verbatim_part(parts: list[Part], layout: TapeLayout) -> int | None:
    """Return the part whose every byte lies in the binary just where it lay, with no other; if there is one."""
    first = layout.sources[0]
    part = first.address.part if isinstance(first, Copied) else 0
    is_unmoved = all(
        source == Copied(RawAddress(part, run.offset)) for source, run in zip(layout.sources, layout.runs, strict=True)
    )
    return part if is_unmoved and layout.offset == parts[part].nbytes else None


def _tape_header(job: _TapeJob, order: list[int]) -> RawAddress | None:
    """Return where the first of the parts that has a tape header has it."""
    headers = (
        RawAddress(part, each.offset)
        for part in order
        for each in job.scans[part].structure
        if each.name == TAPE_HEADER
    )
    return next(headers, None)


def _nbytes_of(header: RawAddress | None, tape: TapeFormat) -> int:
    return tape.header_nbytes if header else 0


def _require_one_recording(job: _TapeJob) -> None:
    """Refuse parts that differ in spacecraft, station or set-up, or whose clocks keep different beats."""
    facts = [TapeFacts.of(scan) for scan in job.scans]
    if len({(each.identity, each.beat) for each in facts if each.identity is not None}) > 1:
        raise InputError(
            f"{job.paths}: are named as parts of tape {job.name}, but their spacecraft, station, set-up or clock "
            f"differs. {_SEPARATE_TAPES}"
        )


def _read_parts(job: _TapeJob, reader: PartReader) -> AllReadings:
    """Read every part's records, and find which of them are second readings."""
    records = TapeRecords.joined([reader.survey(part, scanned) for part, scanned in enumerate(job.scanned)])
    claims = read_claims(job.tape, records, job.settings)
    return AllReadings(job.tape, job.settings, records, claims, find_readings(job.tape, records, claims, reader))
