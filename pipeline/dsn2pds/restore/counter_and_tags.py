"""Step 4 of restoring a tape: a counter and time tags must agree. It works on plain numbers.

On a tape that numbers its records, the counter's levels show the gaps, as in levels.py. The tags, which often only
some records have, then bear each gap out or deny it, and show where the recording paused. The examples give each
record as counter@tag, with tags counted in records.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.restore.levels import GAP_BY_TAGS_ALONE, NO_LEVEL, ClockEvidence, trusted_records
from dsn2pds.times import NO_TIME, Integers

_LEAST_TOLERANCE_NS = 2000
"""Two tags that are each cut to a microsecond may differ by this much."""
_JITTERS_TOLERATED = 10
_TAGS_TO_SHOW_JITTER = 6
"""One wrong tag spoils two steps, so it takes five steps to see how much the sound ones jitter."""
_TAGS_TO_SHOW_PACE = 4


@dataclass(frozen=True)
class Tags:
    """The possible time tags of a tape's records."""

    positions: Integers
    """Where on the tape the records that have them lie, from 0."""
    instants: Integers
    pace_ns: float
    """How long a record lasts."""
    cut_ns: float
    """By how much a sound tag may be cut short, if tags are not exact."""

    @property
    def least_step_ns(self) -> float:
        """The least difference that counts as a step of the clock: half a record, or more where tags are coarse."""
        return max(self.pace_ns / 2, self.cut_ns)

    def lateness(self, slots: Integers) -> Any:
        """Return how many nanoseconds each tag is later than its slot and the first tag would make it."""
        own_slots = slots[self.positions]
        return (self.instants - self.instants[0]) - (own_slots - own_slots[0]) * self.pace_ns


@dataclass(frozen=True)
class TagVerdicts:
    """What the tags show, once each record has its slot."""

    is_stray: Mask
    """For each record of the tape, whether its tag is out of order."""
    pauses: tuple[tuple[int, int, int], ...] = ()
    """For each pause: the positions of the sound tags before and after it, and its length in nanoseconds."""


def tags_beside(counter: Integers, instants: Integers, length: Fraction | None, step_ns: Fraction) -> Tags | None:
    """Return the tags among `instants` that are not NO_TIME; or None, if they are too few to show anything.

    `length` is how long a record lasts by the settings, and `step_ns` is the finest difference that a tag can show.
    Where exact tags keep some other pace, it is the setting that is wrong, and not every tag.
    """
    positions = np.flatnonzero(instants != NO_TIME)
    counted = np.diff(counter[positions])
    paces = np.diff(instants[positions])[counted > 0] / counted[counted > 0]
    if len(positions) < 2:
        return None
    if length and (step_ns or len(positions) < _TAGS_TO_SHOW_PACE or np.isclose(paces, float(length), 1e-3).any()):
        pace = float(length)
    else:
        pace = float(np.median(paces)) if len(paces) else 0.0
    return Tags(positions, instants[positions], pace, min(float(step_ns), pace)) if pace > 0 else None


def confirmed_by_tags(counter: Integers, tags: Tags) -> Integers:
    """Return how many records are lost before each record by the counter and the tags alike.

    Two witnesses make a gap as sure as unreadable bytes do, however long it is: `1@1 2@2 203@203 204@204` lacks 200.
    """
    skipped = np.append(0, np.diff(counter) - 1)
    skipped_between_tags = np.diff(counter[tags.positions] - tags.positions)
    tags_agree = np.abs(np.diff(tags.lateness(counter))) < tags.least_step_ns
    confirmed = np.zeros(len(counter), np.int64)
    for pair in np.flatnonzero(tags_agree & (skipped_between_tags > 0)).tolist():
        between = slice(tags.positions[pair] + 1, tags.positions[pair + 1] + 1)
        confirmed[between] = skipped[between].clip(0, skipped_between_tags[pair])
    return confirmed


def without_denied_gaps(missing: Integers, by_unreadable_bytes: Integers, tags: Tags) -> Integers:
    """Return the counter's `missing` records, less those across which sound tags run on without a break.

    In `1@1 2@2 103@3 104@4` nothing is lost, and the counter is wrong. Records that unreadable bytes stand for stay
    missing. A stray tag denies nothing: `1@1 2@2 5@3 6@6 7@7` lacks two records.
    """
    lateness = tags.lateness(np.arange(len(missing)) + np.cumsum(missing))
    is_sound = ~_in_excursions(_clock_levels(lateness, tags.least_step_ns))
    positions = tags.positions[is_sound]
    steps = np.diff(lateness[is_sound])
    certain = np.minimum(missing, by_unreadable_bytes)
    uncertain_between_tags = np.diff(np.cumsum(missing - certain)[positions])

    tags_agree = np.abs(steps) < tags.least_step_ns
    tags_run_on = np.abs(steps + uncertain_between_tags * tags.pace_ns) < tags.least_step_ns
    result = missing.copy()
    for pair in np.flatnonzero(tags_run_on & ~tags_agree).tolist():
        between = slice(positions[pair] + 1, positions[pair + 1] + 1)
        result[between] = certain[between]
    return result


def judge_tags(slots: Integers, tags: Tags, gives_listed_start: Callable[[int], bool] | None = None) -> TagVerdicts:
    """Return the stray tags and the pauses of a tape whose records have their slots.

    Tags that jump forward for good, with two agreeing tags on each side, show a pause: `1@1 2@2 3@603 4@604`. Every
    other tag that disagrees is stray, by the rules of levels.py: the last of `1@1 2@2 3@3 4@604` is. If no two tags
    agree, nothing tells which is wrong.
    """
    lateness = tags.lateness(slots)
    clock_levels = _clock_levels(lateness, tags.least_step_ns)
    levels = np.full(len(slots), NO_LEVEL)
    levels[tags.positions] = np.where(_is_a_spike(clock_levels), NO_LEVEL, clock_levels)
    trusted = trusted_records(ClockEvidence.of_levels(levels), _pause_cost, gives_listed_start)[tags.positions]
    is_stray = np.zeros(len(slots), bool)
    if not trusted.any():
        return TagVerdicts(is_stray)

    # Each tag is held against the last trusted one before it, or else the first of all.
    trusted_rows = np.flatnonzero(trusted)
    model = np.maximum.accumulate(np.where(trusted, np.arange(len(trusted)), trusted_rows[0]))
    is_sound = clock_levels == clock_levels[model]
    is_sound[is_sound] = _keeps_exact_time(lateness[is_sound], tags.cut_ns)
    is_stray[tags.positions[~is_sound]] = True

    sound_rows = np.flatnonzero(is_sound)
    changes = np.flatnonzero(np.diff(clock_levels[sound_rows]))
    pauses = [
        (int(tags.positions[earlier]), int(tags.positions[later]), round(lateness[later] - lateness[earlier]))
        for earlier, later in zip(sound_rows[changes], sound_rows[changes + 1], strict=True)
    ]
    return TagVerdicts(is_stray, tuple(pauses))


def _pause_cost(lost: Integers, at_edge: Mask, room: Integers) -> Any:
    """Return what a pause costs, however long: more than one wrong tag, and less than two."""
    return np.full(len(lost), GAP_BY_TAGS_ALONE)


def _clock_levels(lateness: Any, least_step_ns: float) -> Integers:
    """Return a number for each setting of the clock, rising with its lateness. Jitter and slow drift change none."""
    order = np.argsort(lateness, kind="stable")
    levels = np.zeros(len(lateness), np.int64)
    levels[order[1:]] = np.cumsum(np.diff(lateness[order]) >= least_step_ns)
    return levels


def _is_a_spike(levels: Integers) -> Mask:
    """Return the tags that differ from two neighbours which agree. A tape may have so few that those two must count."""
    is_spike = np.zeros(len(levels), bool)
    is_spike[1:-1] = (levels[:-2] == levels[2:]) & (levels[1:-1] != levels[2:])
    return is_spike


def _in_excursions(levels: Integers) -> Mask:
    """Return the tags that lie between two of another level."""
    last_at = {level: index for index, level in enumerate(levels.tolist())}
    result = np.zeros(len(levels), bool)
    start = 0
    while start < len(levels):
        stop = last_at[int(levels[start])] + 1
        result[start:stop] = levels[start:stop] != levels[start]
        start = stop
    return result


def _keeps_exact_time(lateness: Any, cut_ns: float) -> Mask:
    """Return the tags that agree closely with one of the two before or after, if most do.

    This finds a tag that is wrong by less than a record, as by one bit of its microseconds.
    """
    jitter = float(np.median(np.abs(np.diff(lateness)))) if len(lateness) >= _TAGS_TO_SHOW_JITTER else 0
    tolerance = max(_LEAST_TOLERANCE_NS, _JITTERS_TOLERATED * jitter, cut_ns)
    agrees = np.zeros(len(lateness), bool)
    for reach in (1, 2):
        pair_agrees = np.abs(lateness[reach:] - lateness[:-reach]) <= tolerance
        agrees[reach:] |= pair_agrees
        agrees[:-reach] |= pair_agrees
    return agrees if agrees.mean() > 0.5 else np.ones(len(lateness), bool)
