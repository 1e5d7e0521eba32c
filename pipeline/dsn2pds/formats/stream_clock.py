"""Telling a pause in an RSR or OLR recording from a fault of its clock.

A record's *level* is its time tag less the time that the records before it in the file would fill. On a sound recording
it is constant. A pause raises it for good, and nothing true lowers it. Unlike a tape, such a file is archived as it is,
so all that hangs on this is which tags are doubted. Tapes have their own rule, in `restore`.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dsn2pds.records.arrays import Mask, stretches
from dsn2pds.records.order import out_of_order
from dsn2pds.times import Integers

_TAG_STEP_NS = 1000
"""Time tags are accurate to 100 ns (RSR SIS, 2.5), and tables give them to the microsecond."""


@dataclass(frozen=True)
class _Plateau:
    """Consecutive records of one level."""

    rows: slice
    level: int


def mistimed_records(
    instants: Integers, numbers: Integers, rows: Integers, record_ns: float, counter_steps: Integers | None
) -> Mask:
    """Return which of a file's records with possible time tags have a tag that is out of step with the others.

    `numbers` are their numbers in the file, and `rows` their places among its readable records. `counter_steps` says,
    if the receiver counts its records, by how much that count rises from the record before to each of these.
    """
    lateness = (instants - instants[len(instants) // 2]) - rows * record_ns
    usual_lateness = np.sort(lateness)[len(lateness) // 2]
    levels = np.rint((lateness - usual_lateness) / _TAG_STEP_NS).astype(np.int64)
    is_true = _has_true_level(levels, _is_step_explained(instants, numbers, record_ns, counter_steps))
    if not is_true.any():
        # No two records agree, so there is nothing to judge by.
        return np.zeros(len(instants), bool)

    # Records that were written late also change the level of those that overtook them, whose tags are in order.
    # So if leaving out the former puts the rest in order, only they and records of a lone level are doubted.
    one_group = np.zeros(len(instants), np.int64)
    was_written_late = out_of_order(instants, groups=one_group, series=one_group)
    rest_still_overlap = (np.diff(instants[~was_written_late]) < record_ns - _TAG_STEP_NS).any()
    if rest_still_overlap:
        return ~is_true
    level_changes = np.concatenate([[True], np.diff(levels) != 0, [True]])
    has_lone_level = level_changes[:-1] & level_changes[1:]
    return np.asarray(~is_true & (was_written_late | has_lone_level))


def _is_step_explained(instants: Integers, numbers: Integers, record_ns: float, counter_steps: Integers | None) -> Mask:
    """Return the records for whose step forward in time from the record before there is evidence besides the tags.

    The unreadable records between them may just fill it, or the receiver's own count may jump too. Where that count
    stands still, a step of whole records is taken for a pause.
    """
    steps = np.diff(instants)
    is_explained = np.abs(steps - np.diff(numbers) * record_ns) <= _TAG_STEP_NS
    if counter_steps is not None:
        is_whole_records = np.abs(steps - np.rint(steps / record_ns) * record_ns) <= _TAG_STEP_NS
        is_explained |= (counter_steps[1:] > 1) | ((counter_steps[1:] == 0) & is_whole_records)
    return np.append(False, is_explained & (steps > 0))


def _has_true_level(levels: Integers, is_step_explained: Mask) -> Mask:
    """Return the records whose level is taken to be right. It never falls among them, and a rise is a pause.

    For example, of the levels 0 0 9 9 0 0 5 5, all but the two at 9 are right, and there is a pause of 5.
    """
    if (levels == levels[0]).all():
        return np.ones(len(levels), bool)
    plateaus = [_Plateau(slice(start, stop), int(levels[start])) for start, stop in stretches(levels)]
    # One record alone holds no level, unless the step to it or from it is explained.
    held = [
        each
        for each in plateaus
        if each.rows.stop - each.rows.start > 1 or is_step_explained[each.rows.start : each.rows.stop + 1].any()
    ]
    accepted = _rising_plateaus(held)
    is_accepted = np.zeros(len(levels), bool)
    for each in accepted:
        is_accepted[each.rows] = True
    if not accepted:
        return is_accepted

    rows = np.flatnonzero(is_accepted | _fits_among(accepted, levels))
    # A stuck clock passes through levels that are true elsewhere, so no later record may have a lower one.
    lowest_from_here_on = np.minimum.accumulate(levels[rows][::-1])[::-1]
    is_true = is_accepted.copy()
    is_true[rows] |= levels[rows] == lowest_from_here_on
    return is_true


def _rising_plateaus(plateaus: list[_Plateau]) -> list[_Plateau]:
    """Return those of some plateaus that show the true level. It never falls from one to the next."""
    last_start_at_level = {each.level: each.rows.start for each in plateaus}
    accepted: list[_Plateau] = []
    for plateau in plateaus:
        if not accepted or plateau.level == accepted[-1].level:
            accepted.append(plateau)
            continue
        current_level = accepted[-1].level
        current_level_comes_back = last_start_at_level[current_level] > plateau.rows.start
        if current_level_comes_back or plateau.level < accepted[0].level:
            continue
        # After 0 and 100, a fall to 90 is the clock's fault. But a fall to 10 shows that the rise to 100 was.
        not_higher = [each for each in accepted if each.level <= plateau.level]
        fall = current_level - plateau.level
        remaining_rise = plateau.level - not_higher[-1].level
        if not 0 < fall <= remaining_rise:
            accepted = [*not_higher, plateau]
    return accepted


def _fits_among(accepted: list[_Plateau], levels: Integers) -> Mask:
    """Return the records outside the accepted plateaus whose level fits those on either side.

    A level fits if it equals one of theirs, or if the level never falls on the way from the one to the other.
    """
    fits = np.zeros(len(levels), bool)
    leading = slice(accepted[0].rows.start)
    trailing = slice(accepted[-1].rows.stop, None)
    fits[leading] = levels[leading] == accepted[0].level
    fits[trailing] = levels[trailing] == accepted[-1].level
    for before, after in pairwise(accepted):
        between = slice(before.rows.stop, after.rows.start)
        never_falls = (np.diff(levels[between.start - 1 : between.stop + 1]) >= 0).all()
        fits[between] = never_falls | (levels[between] == before.level) | (levels[between] == after.level)
    return fits
