"""Step 1 of restoring a tape: the order of its parts.

Their names, or the index's `files`, suggest the order. Names can be wrong, but so can a clock, so the order of the
parts' tags is taken only where it plainly makes the better tape.
"""

from dataclasses import dataclass

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.arrays import commonest
from dsn2pds.restore.claims import NO_CLAIM
from dsn2pds.restore.joining import AllReadings, JoinedTape, join_parts
from dsn2pds.restore.judging import IsListedStart, TapeJudgement, judge_tape, start_by
from dsn2pds.restore.levels import MOST_LOST_AT_AN_EDGE
from dsn2pds.restore.recording import Part

_FEW_RECORDS = 5
"""So many are often lost at an edge, so a difference of as many does not tell two orders apart."""


@dataclass(frozen=True)
class PartOrder:
    """The indices of a tape's parts, in the order in which they are joined."""

    parts: list[int]
    is_by_tags: bool = False
    """Whether this is the order of their tags, against that of their names."""
    start_by_names: int | None = None
    start_by_tags: int | None = None
    """If so, when the tape starts in each of the two orders."""


def order_parts(found: AllReadings, longest_gap: int, is_listed_start: IsListedStart | None = None) -> PartOrder:
    """Return the order in which to join the parts, whose indices follow their names.

    A file that holds all the others is the tape, as a restored tape is beside its own parts. Otherwise the tags
    overrule the names only if all of these hold:

    - The tags break at some edge in the names' order. `0 0 -99 -99 / -99 -99` runs on, so its clock was set back.
    - The tags' order leaves fewer records doubtful, no part wholly so, and no gap over `longest_gap`.
    - It takes no part out of a place that it fits. In `0 0 / -50 -50 / 0 0` the level comes back.
    - A clock set back by a few whole seconds does not explain the tape with plainly fewer lost records.
    - The index does not list a start that only the names' order gives.
    """
    by_name = np.unique(found.records.part).tolist()
    if len(by_name) == 1:
        return PartOrder(by_name)
    if (holder := _holder_of_all(found, by_name)) is not None:
        return PartOrder([holder, *(part for part in by_name if part != holder)])
    by_tags = _by_claims(found, by_name)
    if by_tags == by_name:
        return PartOrder(by_name)

    named = join_parts(found, by_name)
    if _runs_on_at_every_edge(named):
        return PartOrder(by_name)
    named_judgement = judge_tape(found.tape, named)
    tagged = join_parts(found, by_tags)
    tagged_judgement = judge_tape(found.tape, tagged)
    is_better = (
        tagged_judgement.is_doubtful.sum() < named_judgement.is_doubtful.sum()
        and tagged_judgement.missing.max() <= longest_gap
        and _every_part_is_in_step(tagged, tagged_judgement)
        and not _tears_a_part_out(named, named_judgement, tagged_judgement)
        and not _is_set_back_by_whole_seconds(found.tape, named, named_judgement, tagged_judgement)
    )
    start_by_names = _start_by_first_tags(named, named_judgement)
    start_by_tags = _start_by_first_tags(tagged, tagged_judgement)
    index_objects = _is_listed(start_by_names, is_listed_start) and not _is_listed(start_by_tags, is_listed_start)
    if index_objects or not is_better:
        return PartOrder(by_name)
    return PartOrder(by_tags, is_by_tags=True, start_by_names=start_by_names, start_by_tags=start_by_tags)


def require_no_part_begins_anew(joined: JoinedTape, judgement: TapeJudgement, parts: list[Part]) -> None:
    """Refuse a tape if a later part begins at the tape's very start again, and never gets back into step.

    It is then another recording, named like a part: another receiver's, say, whose tags are the same. A counter that
    begins anew in each part is no such sign, if the tags run on.
    """
    records, places = joined.records, joined.claims.places
    for position in np.flatnonzero(joined.follows_edge & (places == places[0]) & (places != NO_CLAIM)).tolist():
        own = records.part == records.part[position]
        is_paused = any(each.slot == judgement.slots[position] for each in judgement.pauses)
        tags_run_on = judgement.tags is not None and not is_paused and not judgement.is_mistimed[own].any()
        if own.sum() > 1 and not judgement.is_in_step[own].any() and not tags_run_on:
            raise InputError(
                f"{parts[records.part[0]].path} and {parts[records.part[position]].path}: the parts begin at the same "
                "time or record number, but their records differ. If they are separate recordings, give each a name "
                "with no part letter, or a row of its own in the index with its `files`. If they are one, give the "
                "tape's row lost = none (with index_settings: true)."
            )


def _holder_of_all(found: AllReadings, parts: list[int]) -> int | None:
    """Return the part that has a reading of every record, if any has. Of several, it is the least damaged."""
    record, records = found.readings.record, found.records
    count = len(np.unique(record))
    holders = [part for part in parts if len(np.unique(record[records.part == part])) == count]

    def flaws(part: int) -> float:
        own = records.select(records.part == part)
        return len(own) - count + own.unreadable_before[0] + own.unreadable_after.sum()

    return min(holders, key=flaws, default=None)


def _by_claims(found: AllReadings, parts: list[int]) -> list[int]:
    """Return the parts by the middle of the places that they claim. One that claims none follows its forerunner."""
    places, records = found.claims.places, found.records
    middles = {}
    middle = -np.inf
    for part in parts:
        own = places[(records.part == part) & (places != NO_CLAIM) & ~records.is_flagged]
        middle = float(np.median(own)) if len(own) else middle
        middles[part] = middle
    return sorted(parts, key=lambda part: middles[part])


def _runs_on_at_every_edge(joined: JoinedTape) -> bool:
    """Return whether, wherever the part changes, the level stays or rises by no more than an edge may lose."""
    has_level = (joined.claims.places != NO_CLAIM) & ~joined.records.is_flagged
    changes_part = np.diff(joined.records.part[has_level]) != 0
    steps = np.diff(joined.claims.levels[has_level])[changes_part]
    return bool(((steps >= 0) & (steps <= MOST_LOST_AT_AN_EDGE)).all())


def _every_part_is_in_step(joined: JoinedTape, judgement: TapeJudgement) -> bool:
    """Return whether each part that claims any place has a record that stands where it claims."""
    parts = joined.records.part
    return bool(np.isin(parts[judgement.evidence.testifies], parts[judgement.is_in_step]).all())


def _tears_a_part_out(named: JoinedTape, named_judgement: TapeJudgement, tagged_judgement: TapeJudgement) -> bool:
    """Return whether the tags' order would leave a gap where a part now fits between two that are in step."""
    parts = named.records.part
    ends_are_in_step = np.isin(parts[[0, -1]], parts[named_judgement.is_in_step]).all()
    return bool(ends_are_in_step and tagged_judgement.missing.sum() > named_judgement.missing.sum())


def _is_set_back_by_whole_seconds(
    tape: TapeFormat, named: JoinedTape, named_judgement: TapeJudgement, tagged_judgement: TapeJudgement
) -> bool:
    """Return whether a small setting back of the clock explains the names' order better than wrong names do.

    On a tape of a few seconds, the tags of a later part that were set back may all fit before the first part. With 50
    records a second, `0x40 / -100x35` is 2 s and no loss in this order, but takes 25 lost records in the other.
    """
    deviations = named_judgement.deviations[named_judgement.is_mistimed & named_judgement.evidence.testifies]
    if tape.number_field or not len(deviations) or not named.claims.record_ns:
        return False
    fall = -commonest(deviations)
    lost_by_names = int(named_judgement.missing.sum()) + (-fall) % (times.SECOND / named.claims.record_ns)
    return bool(0 < fall <= MOST_LOST_AT_AN_EDGE and lost_by_names + _FEW_RECORDS < tagged_judgement.missing.sum())


def _start_by_first_tags(joined: JoinedTape, judgement: TapeJudgement) -> int | None:
    """Return when the tape starts by its first sound tag, or by its very first if its first part has no sound one."""
    records = joined.records
    is_meant = records.has_tag & ~records.is_flagged
    is_sound = is_meant & ~judgement.is_doubtful & (records.part == records.part[0])
    return start_by(joined, judgement.missing, int((is_sound if is_sound.any() else is_meant).argmax()))


def _is_listed(start: int | None, is_listed_start: IsListedStart | None) -> bool:
    return start is not None and is_listed_start is not None and is_listed_start(start)
