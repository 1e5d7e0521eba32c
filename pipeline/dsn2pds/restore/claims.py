"""Where each record of a tape says that it belongs, by its counter or else its time tag.

A claim is counted in records, so that records in a row claim places in a row. What would spoil that without being a
fault is allowed for here, before any rule sees it: a counter that wraps, tags that are cut short or jitter, and a leap
second that the station's clock left out.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tape import Pause, TapeFormat
from dsn2pds.records.arrays import Mask, commonest
from dsn2pds.records.layout import plain_values
from dsn2pds.restore.dating import tag_instants
from dsn2pds.restore.levels import NO_LEVEL
from dsn2pds.restore.tape_records import TapeRecords
from dsn2pds.times import NO_TIME, Integers

NO_CLAIM = NO_LEVEL
_MOST_RECORDS_IN_TURNS = 10_000
"""Beyond this, tags that fit whole turns of the counter prove nothing: a wrong day or hour may well fit too."""


@dataclass(frozen=True)
class Claims:
    """What some records say of themselves. Each array has an entry for each record."""

    places: Integers
    """NO_CLAIM for a record that has no counter and no possible tag."""
    instants: Integers
    """The time tags; NO_TIME where there is none, or it is impossible."""
    record_ns: Fraction | None
    """How long a record lasts, if that is known."""
    beat: int = 0
    """How far most tags lie from whole multiples of that. A tag that lies elsewhere claims no place."""
    leap_second: Pause | None = None
    """One that the clock left out. The places run on across it."""
    may_be_one_out: bool = False
    """Whether tags are so coarse, and fall so variously within the records, that a place may be out by one."""

    @property
    def follows_on(self) -> Mask:
        """Whether each record claims the place just after that of the record before."""
        return np.append(False, np.diff(self.places) == 1) & (self.places != NO_CLAIM)

    @property
    def levels(self) -> Integers:
        """Each record's place less its position: see levels.py."""
        has_claim = self.places != NO_CLAIM
        levels = np.where(has_claim, self.places - np.arange(len(self.places)), NO_LEVEL)
        if self.may_be_one_out:
            steps = np.diff(levels[has_claim], prepend=levels[has_claim][:1])
            levels[has_claim] -= np.cumsum(np.where(np.abs(steps) <= 1, steps, 0))
        return levels


def read_claims(tape: TapeFormat, records: TapeRecords, settings: Mapping[str, Any]) -> Claims:
    """Return what these records claim, taken in their present order."""
    instants = np.where(records.has_tag, tag_instants(tape, records, settings), NO_TIME)
    length = tape.record_ns(plain_values(records.stored) | usual_identity(tape, records), settings)
    if tape.number_field:
        places = unwrapped(records.stored[tape.number_field].astype(np.int64), tape.number_modulus)
        if length and tape.holds_time:
            usable = np.where(records.is_flagged, NO_TIME, instants)
            places = _with_whole_turns(places, usable, length, tape.number_modulus)
        return Claims(places, instants, length)

    is_timed = instants != NO_TIME
    places = np.full(len(records), NO_CLAIM)
    if not length or not is_timed.any():
        return Claims(places, instants, length)
    beat = 0
    if tape.tag_step_ns:
        places[is_timed] = _nearest_places(instants[is_timed], length)
    else:
        places[is_timed], beat = _exact_places(instants[is_timed], records.is_flagged[is_timed], length)
    leap_second = _skipped_leap_second(places[(places != NO_CLAIM) & ~records.is_flagged], length)
    if leap_second:
        places[places >= leap_second.slot] -= times.SECOND // length
    may_be_one_out = bool(tape.tag_step_ns > length and tape.tag_step_ns % length)
    return Claims(places, instants, length, beat, leap_second, may_be_one_out)


def usual_identity(tape: TapeFormat, records: TapeRecords) -> dict[str, Any]:
    """Return the commonest value of each `identity` field, among the records that are not flagged if there are any."""
    counted = slice(None) if records.is_flagged.all() else ~records.is_flagged
    return {name: commonest(records.header[name][counted]) for name in tape.identity}


def unwrapped(counter: Integers, modulus: int) -> Integers:
    """Return a counter as if it never began again: with a modulus of 256, `254 255 0 3` gives `254 255 256 259`.

    Each value is taken in the turn that brings it nearest to what the first two consecutive numbers lead one to expect.
    """
    index = np.arange(len(counter))
    levels = (counter - index) % modulus
    next_agrees = np.append(np.diff(levels) == 0, True)
    opening_level = int(levels[next_agrees.argmax()])
    deviations = (levels - opening_level + modulus // 2) % modulus - modulus // 2
    return np.asarray(opening_level + deviations + index)


def _with_whole_turns(places: Integers, instants: Integers, length: Fraction, modulus: int) -> Integers:
    """Return a counter's places with the turns that it made within gaps, which only the tags can show."""
    rows = np.flatnonzero(instants != NO_TIME)
    if not len(rows):
        return places
    tags_ahead = (instants[rows] - instants[rows[0]]) / float(length) - (places[rows] - places[rows[0]])
    turns = np.rint(tags_ahead / modulus).astype(np.int64)
    fits = (np.abs(tags_ahead - turns * modulus) < 1) & (np.abs(tags_ahead) < _MOST_RECORDS_IN_TURNS)
    rows = rows[fits]
    turns = turns[fits]

    # Any other record goes with the tagged one before it, unless only the one after is in step with it.
    index = np.arange(len(places))
    levels = places - index
    before = (np.searchsorted(rows, index, "right") - 1).clip(0)
    after = (before + 1).clip(max=len(rows) - 1)
    goes_with_next = (levels != levels[rows[before]]) & (levels == levels[rows[after]])
    return np.asarray(places + modulus * turns[np.where(goes_with_next, after, before)])


def _exact_places(instants: Integers, is_flagged: Mask, length: Fraction) -> tuple[Integers, int]:
    """Return the places of exact tags, and the beat that most of them keep."""
    # In two stages, as the product of an instant and the denominator may pass 64 bits.
    whole, rest = np.divmod(instants, length.numerator)
    more, beats = np.divmod(rest * length.denominator, length.numerator)
    beat = commonest(beats if is_flagged.all() else beats[~is_flagged])
    return np.where(beats == beat, whole * length.denominator + more, NO_CLAIM), beat


def _nearest_places(instants: Integers, length: Fraction) -> Integers:
    """Return the places of tags that lie only near whole records. They are rounded where fewest of them lie."""
    first_place = int(instants[0] // length)
    records_on = (instants - int(first_place * length)) / float(length)
    fractions = np.sort(records_on % 1)
    spaces = np.diff(fractions, append=fractions[0] + 1)
    emptiest_fraction = (fractions[spaces.argmax()] + spaces.max() / 2) % 1
    return np.asarray(first_place + np.ceil(records_on - emptiest_fraction).astype(np.int64))


def _skipped_leap_second(places: Integers, length: Fraction) -> Pause | None:
    """Return the leap second across which these places run with none of them in it, if there is one."""
    if not len(places):
        return None
    slots_a_second = times.SECOND // length
    middle = int(np.median(places))
    for leap in times.LEAP_SECONDS.tolist():
        first = leap // length
        stop = first + slots_a_second
        if abs(first - middle) >= len(places) + slots_a_second:
            continue
        is_crossed = ((places[:-1] < first) & (places[1:] >= stop)).any()
        if is_crossed and not ((places >= first) & (places < stop)).any():
            return Pause(first, int(slots_a_second * length), is_leap_second=True)
    return None
