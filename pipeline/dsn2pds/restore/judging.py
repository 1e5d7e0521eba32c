"""Steps 3 and 4 of restoring a tape, applied to its records: what is missing, and whose time or number is doubtful.

The rules themselves are in levels.py, missing.py and counter_and_tags.py. A judgement is only a count and a verdict
for each record of the joined tape, so nothing that is decided here can move or drop a real record.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tape import Pause, TapeFormat
from dsn2pds.records.arrays import Mask
from dsn2pds.records.model import IMPOSSIBLE_TIME, OUT_OF_ORDER
from dsn2pds.restore import counter_and_tags
from dsn2pds.restore.counter_and_tags import Tags
from dsn2pds.restore.joining import JoinedTape
from dsn2pds.restore.levels import NO_LEVEL, ClockEvidence, no_gap_allowed, trusted_records
from dsn2pds.restore.missing import GuessedPlace, Losses, find_losses, losses_by_unreadable_bytes
from dsn2pds.times import NO_TIME, Integers

MISNUMBERED = "its record number is out of order"

IsListedStart = Callable[[int], bool]
"""Tells whether an instant is the start that the index lists for a tape."""


@dataclass(frozen=True)
class TapeJudgement:
    """What is decided of a joined tape. Each array has an entry for each of its records."""

    evidence: ClockEvidence
    missing: Integers
    """How many records are missing just before each."""
    slots: Integers
    is_in_step: Mask
    """Whether the record's own claim is its slot."""
    doubts: dict[str, Mask]
    """The records whose time or number is doubtful, by the reason."""
    pauses: list[Pause]
    guesses: tuple[GuessedPlace, ...]
    denied: Integers
    """How many records the counter skips just before each, which the tags show not to be missing."""
    tags: Tags | None
    """Of a tape that has both a counter and tags."""

    @property
    def is_doubtful(self) -> Mask:
        return np.asarray(np.logical_or.reduce(list(self.doubts.values())))

    @property
    def is_mistimed(self) -> Mask:
        """Whether each record's time tag is out of order, whatever its number."""
        return self.doubts.get(OUT_OF_ORDER, np.zeros(len(self.slots), bool))

    @property
    def paused_before(self) -> dict[int, int]:
        """The length in nanoseconds of each true pause, by the position of the record after it."""
        true_pauses = (each for each in self.pauses if not each.is_leap_second)
        return {int(np.searchsorted(self.slots, each.slot)): each.nanoseconds for each in true_pauses}

    @property
    def deviations(self) -> Integers:
        """By how many records each claims a later place than its slot; NO_LEVEL where it claims none."""
        levels = self.evidence.levels
        return np.where(levels == NO_LEVEL, NO_LEVEL, levels + np.arange(len(levels)) - self.slots)


def judge_tape(
    tape: TapeFormat, joined: JoinedTape, is_listed_start: IsListedStart | None = None, lost: Integers | None = None
) -> TapeJudgement:
    """Judge a joined tape. `lost`, if given, says how many records are missing before each, whatever the tags show."""
    records = joined.records
    tags = _tags_beside_counter(tape, joined)
    evidence = _evidence(joined, tags)
    # The start is a matter for the tags: a counter says nothing of it.
    is_start_by_level = None if tape.number_field else is_listed_start
    if lost is None:
        by_bytes = losses_by_unreadable_bytes(evidence)
        trusted = trusted_records(evidence, gives_listed_start=_start_test(joined, by_bytes, is_start_by_level))
        losses = find_losses(evidence, trusted)
        missing = counter_and_tags.without_denied_gaps(losses.before, by_bytes, tags) if tags else losses.before
    else:
        levels_after_losses = np.where(evidence.levels == NO_LEVEL, NO_LEVEL, evidence.levels - np.cumsum(lost))
        start_test = _start_test(joined, lost, is_start_by_level)
        trusted = trusted_records(replace(evidence, levels=levels_after_losses), no_gap_allowed, start_test)
        losses = Losses(lost)
        missing = lost

    slots = _slots(evidence, trusted, missing)
    is_in_step = (evidence.levels + np.arange(len(slots)) == slots) & trusted.any()
    is_meant = ~records.is_flagged & records.has_tag
    doubts = {IMPOSSIBLE_TIME: is_meant & (joined.claims.instants == NO_TIME)}
    pauses = [joined.claims.leap_second] if joined.claims.leap_second else []
    if tape.number_field:
        doubts[MISNUMBERED] = ~records.is_flagged & ~is_in_step
    else:
        doubts[OUT_OF_ORDER] = is_meant & ~doubts[IMPOSSIBLE_TIME] & ~is_in_step
    if tags:
        verdicts = counter_and_tags.judge_tags(slots, tags, _start_test(joined, missing, is_listed_start))
        doubts[OUT_OF_ORDER] = verdicts.is_stray
        pauses = [_pause(joined, slots, tags, *each) for each in verdicts.pauses]
    guesses = tuple(each for each in losses.guesses if missing[each.missing_before] >= each.count)
    return TapeJudgement(evidence, missing, slots, is_in_step, doubts, pauses, guesses, losses.before - missing, tags)


def start_by(joined: JoinedTape, missing: Integers, position: int) -> int | None:
    """Return when the tape starts by the tag of one record, if it has one."""
    tag, length = int(joined.claims.instants[position]), joined.claims.record_ns
    if tag == NO_TIME or not length:
        return None
    return tag - int((position + int(missing[: position + 1].sum())) * length)


def _start_test(
    joined: JoinedTape, missing: Integers, is_listed_start: IsListedStart | None
) -> Callable[[int], bool] | None:
    """Return a test of whether the tag of the record at a position gives the start that the index lists."""
    if is_listed_start is None:
        return None

    def gives_listed_start(position: int) -> bool:
        start = start_by(joined, missing, position)
        return start is not None and is_listed_start(start)

    return gives_listed_start


def _tags_beside_counter(tape: TapeFormat, joined: JoinedTape) -> Tags | None:
    if not (tape.number_field and tape.holds_time):
        return None
    claims = joined.claims
    instants = np.where(joined.records.is_flagged, NO_TIME, claims.instants)
    return counter_and_tags.tags_beside(claims.places, instants, claims.record_ns, tape.tag_step_ns)


def _evidence(joined: JoinedTape, tags: Tags | None) -> ClockEvidence:
    confirmed = np.zeros(len(joined.records), np.int64)
    if tags:
        confirmed = counter_and_tags.confirmed_by_tags(joined.claims.places, tags)
    return ClockEvidence(
        joined.claims.levels, joined.records.is_flagged, joined.follows_edge, joined.unreadable, confirmed
    )


def _slots(evidence: ClockEvidence, trusted: Mask, missing: Integers) -> Integers:
    """Return each record's slot. The first trusted record, or else the first with a level, has the one it claims."""
    slots = np.arange(len(missing)) + np.cumsum(missing)
    for candidates in (trusted, evidence.testifies):
        if candidates.any():
            first = int(candidates.argmax())
            return np.asarray(slots + evidence.levels[first] + first - slots[first])
    return np.asarray(slots)


def _pause(joined: JoinedTape, slots: Integers, tags: Tags, earlier: int, later: int, nanoseconds: int) -> Pause:
    """Return the pause between two tags. It lies at a part's edge if there is one, and else just before the later."""
    edges = np.flatnonzero(joined.follows_edge[earlier + 1 : later + 1])
    position = earlier + 1 + int(edges[-1]) if len(edges) else later
    leap_seconds = np.diff(np.searchsorted(times.LEAP_SECONDS, joined.claims.instants[[earlier, later]], "right"))
    lasts_a_second = abs(nanoseconds - times.SECOND) < tags.least_step_ns
    return Pause(int(slots[position]), nanoseconds, is_leap_second=bool(leap_seconds[0] and lasts_a_second))
