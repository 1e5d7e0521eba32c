"""The end of step 3: how many records are missing before each record of a joined tape, on plain numbers.

levels.py has said whose levels are trusted. Where the level rises from one trusted record to the next, so many
records are missing; this module finds just where, if other records lie between the two. The answer is only a count
for each record, so it can part two real records but never change their order. The examples are written as in
levels.py, with `?` for a record that has no level and `#` for a record's worth of unreadable bytes.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.restore.levels import MOST_LOST_AT_AN_EDGE, NO_LEVEL, ClockEvidence, trusted_records
from dsn2pds.times import Integers


@dataclass(frozen=True)
class GuessedPlace:
    """Records of which nothing shows whether they came before or after some missing ones."""

    first: int
    last: int
    """Their positions on the tape, from 0."""
    missing_before: int
    """The position of the record that the missing ones are taken to precede."""
    count: int
    """How many missing records this is true of."""


@dataclass(frozen=True)
class Losses:
    """The records that are missing from a tape."""

    before: Integers
    """How many are missing just before each record."""
    guesses: tuple[GuessedPlace, ...] = ()


def find_losses(evidence: ClockEvidence, trusted: Mask) -> Losses:
    """Return where records are missing, given whose levels are trusted.

    Before the first trusted record and after the last, the tags are wrong, but they may all be wrong alike, as after
    the clock was set back. Each end is therefore judged once more, by itself: `0x30 -50x40 -48x40` lacks two records
    before its 71st.
    """
    losses = _losses_between_trusted(evidence, trusted)
    positions = np.flatnonzero(trusted)
    if not len(positions):
        return losses
    before = losses.before.copy()
    guesses = list(losses.guesses)
    for end in (slice(0, int(positions[0])), slice(int(positions[-1]) + 1, len(trusted))):
        if end.stop - end.start < 2:
            continue
        own_evidence = evidence.select(end)
        own = _losses_between_trusted(own_evidence, trusted_records(own_evidence))
        # A long jump among tags that are wrong anyway is one more fault of the clock.
        if (own.before <= np.maximum(own_evidence.room, MOST_LOST_AT_AN_EDGE)).all():
            before[end][1:] = own.before[1:]
            guesses += [_shifted(each, end.start) for each in own.guesses]
    return Losses(before, tuple(guesses))


def losses_by_unreadable_bytes(evidence: ClockEvidence) -> Integers:
    """Return how many records the unreadable bytes before each record stand for.

    The tags on both sides tell, if they ask for no more than the bytes could fill: `0 # 0` lacks nothing, as the bytes
    are mere noise. Otherwise the length of the bytes tells: `0 # ?` lacks one record.
    """
    steps = _steps(evidence.levels)
    tags_tell = (steps >= 0) & (steps <= np.ceil(evidence.unreadable))
    missing = np.where(tags_tell, steps, np.rint(evidence.unreadable).astype(np.int64))
    missing[:1] = 0
    return missing


def _losses_between_trusted(evidence: ClockEvidence, trusted: Mask) -> Losses:
    """Return the losses that the trusted levels show; beyond those records, only unreadable bytes show any."""
    by_bytes = losses_by_unreadable_bytes(evidence)
    missing = by_bytes.copy()
    positions = np.flatnonzero(trusted)
    if not len(positions):
        return Losses(missing)
    missing[positions[0] + 1 : positions[-1] + 1] = 0
    guesses = []
    is_stuck = evidence.is_stuck
    for rise in np.flatnonzero(np.diff(evidence.levels[positions])).tolist():
        standing = _standing_by_their_tags(evidence.levels, is_stuck, int(positions[rise]), int(positions[rise + 1]))
        for earlier, later in itertools.pairwise(standing):
            if evidence.levels[later] > evidence.levels[earlier]:
                missing[earlier + 1 : later + 1], guess = _place_gap(evidence, by_bytes, earlier, later)
                guesses += [guess] if guess else []
    return Losses(missing, tuple(guesses))


def _standing_by_their_tags(levels: Integers, is_stuck: Mask, earlier: int, later: int) -> list[int]:
    """Return two trusted positions and, between them, those of the records that stand where their tags put them.

    They are the records whose level lies between those of the trusted two: `0 0 2 4 4` lacks two records on each side
    of its third. Of two such records that contradict one another, neither stands.
    """
    positions = np.arange(earlier + 1, later)
    is_between = (levels[positions] >= levels[earlier]) & (levels[positions] <= levels[later])
    positions = positions[is_between & ~is_stuck[positions]]
    own = levels[positions]
    none_before_is_higher = own == np.maximum.accumulate(own)
    none_after_is_lower = own == np.minimum.accumulate(own[::-1])[::-1]
    return [earlier, *positions[none_before_is_higher & none_after_is_lower].tolist(), later]


def _place_gap(
    evidence: ClockEvidence, by_bytes: Integers, earlier: int, later: int
) -> tuple[Integers, GuessedPlace | None]:
    """Return how many are missing before each record after `earlier`, up to `later`; and the guess, if it is one.

    The two levels fix the sum, and the records between have no level that could place it. It goes first to unreadable
    bytes (`0 0 ? # ? 1 1`), then to a small step among tags that are wrong alike (`0 0 50 50 52 52 2 2`). What is
    left is a guess: it goes to a break if there is one (`0 0 ? / ? 2 2`), and else after the records between.
    """
    count = int(evidence.levels[later] - evidence.levels[earlier])
    if later == earlier + 1:
        return np.array([count]), None
    between = slice(earlier + 1, later + 1)
    missing = _at_most(by_bytes[between], count)
    steps = np.append(_steps(evidence.levels[earlier + 1 : later]), -1)
    left = count - int(missing.sum())
    missing += _at_most(np.where((steps > missing) & (steps - missing <= left), steps - missing, 0), left)
    left = count - int(missing.sum())
    if not left and by_bytes[between].sum() <= count:
        return missing, None
    edges = np.flatnonzero(evidence.follows_edge[between])
    damage = np.flatnonzero(evidence.unreadable[between] > 0)
    if not left:
        place = int(np.flatnonzero(missing)[-1])
        return missing, GuessedPlace(earlier + 1, later - 1, earlier + 1 + place, int(missing[place]))
    place = [len(missing) - 1, *damage.tolist(), *edges.tolist()][-1]
    missing[place] += left
    return missing, GuessedPlace(earlier + 1, later - 1, earlier + 1 + place, left)


def _steps(levels: Integers) -> Integers:
    """Return how far each level is above the one before; -1 where either is unknown."""
    known = levels != NO_LEVEL
    return np.append(-1, np.where(known[1:] & known[:-1], np.diff(levels), -1))


def _at_most(counts: Integers, total: int) -> Integers:
    """Return the counts, with the later ones cut so that their sum does not pass `total`."""
    return np.diff(np.minimum(np.cumsum(counts), total), prepend=0)


def _shifted(guess: GuessedPlace, by: int) -> GuessedPlace:
    return GuessedPlace(guess.first + by, guess.last + by, guess.missing_before + by, guess.count)
