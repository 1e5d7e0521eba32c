"""Deciding which records of a file are in sequence, and where those with no trustworthy time belong."""

import bisect
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import stretches
from dsn2pds.records.layout import Columns
from dsn2pds.records.source import Source
from dsn2pds.times import NO_TIME, Integers

MOST_STRAY_RECORDS = 50
"""More like-minded records than this are a recording in their own right, not damage."""


def out_of_order(found: Columns, source: Source, length: int) -> Mask:
    """Trusted records whose time, though possible in itself, cannot be right where they stand."""
    result = np.zeros(len(found["slot"]), bool)
    trusted = np.flatnonzero(found["trusted"])
    slots, offsets = found["slot"][trusted], found["offset"][trusted]
    if not (np.diff(slots) > 0).all():
        confirmed = _confirmed(slots, offsets, length)
        kept = _in_sequence(slots, confirmed)
        _refuse_rival_sequence(slots, offsets, confirmed & ~kept, kept, source)
        result[trusted[~kept]] = True
    return result


def alone(found: Columns, length: int) -> Mask:
    """Trusted records that neither of their trusted neighbours places where they place themselves.

    A neighbour does if just so many slots lie between the two as there are records, or room for unreadable ones.
    """
    result, trusted = np.zeros(len(found["slot"]), bool), np.flatnonzero(found["trusted"])
    if len(trusted) < 2:
        return result
    room = np.diff(found["offset"][trusted]) / length
    steps = np.array([np.diff(found[name][trusted]) for name in ("slot", "plain_slot") if name in found])
    linked = ((steps == np.diff(trusted)) | (np.abs(steps - room) < 1)).any(axis=0)
    result[trusted] = ~(np.append(linked, False) | np.append(False, linked))
    return result


def lone_ends(found: Columns, source: Source) -> Mask:
    """The records that are `alone` and have no confirmed one beyond them: one wrong bit would open the gap."""
    confirmed = np.flatnonzero(found["trusted"] & ~found["alone"])
    if not len(confirmed):
        confirmed = np.flatnonzero(found["trusted"])[:1]
    result: Mask = found["alone"].copy()
    if len(confirmed):
        result[confirmed[0] : confirmed[-1] + 1] = False
    if result.sum() > MOST_STRAY_RECORDS:
        raise InputError(
            f"{source.path}: {result.sum():,} records from byte {found['offset'][result.argmax()]:,} on each lie away "
            "from both neighbours in time, so that nothing confirms the gaps. Copy the tape again, or cut them from "
            "a copy of the file."
        )
    return result


def _confirmed(slots: Integers, offsets: Integers, length: int) -> Mask:
    """Records that lie as far from a near neighbour in the file as they do in time."""
    confirmed = np.zeros(len(slots), bool)
    for reach in (1, 2):
        agree = np.round((offsets[reach:] - offsets[:-reach]) / length) == slots[reach:] - slots[:-reach]
        confirmed[reach:] |= agree
        confirmed[:-reach] |= agree
    return confirmed


def _in_sequence(slots: Integers, confirmed: Any) -> Any:
    """The longest rising sequence of confirmed records, and then whichever others fit into it."""
    kept = _longest_rising(slots, confirmed)
    lowest = np.maximum.accumulate(np.where(kept, slots, NO_TIME))
    highest = np.minimum.accumulate(np.where(kept, slots, np.iinfo(np.int64).max)[::-1])[::-1]
    return kept | _longest_rising(slots, (slots > lowest) & (slots < highest))


def _longest_rising(slots: Integers, allowed: Any) -> Any:
    ends: list[int] = []
    end_indexes: list[int] = []
    previous = {}
    for index, slot in zip(np.flatnonzero(allowed).tolist(), slots[allowed].tolist(), strict=True):
        place = bisect.bisect_left(ends, slot)
        previous[index] = end_indexes[place - 1] if place else -1
        ends[place : place + 1], end_indexes[place : place + 1] = [slot], [index]
    chosen = np.zeros(len(slots), bool)
    index = end_indexes[-1] if ends else -1
    while index >= 0:
        chosen[index] = True
        index = previous[index]
    return chosen


def _refuse_rival_sequence(slots: Integers, offsets: Integers, rivals: Any, kept: Any, source: Source) -> None:
    clashing = rivals & np.isin(slots, slots[kept])
    if clashing.any():
        places = offsets[slots == slots[clashing][0]]
        raise InputError(
            f"{source.path}: the records at bytes {places[0]:,} and {places[1]:,} claim the same place in time but "
            "differ. Nothing tells which is right: remove one stretch from a copy of the file."
        )
    if rivals.sum() > MOST_STRAY_RECORDS:
        raise InputError(
            f"{source.path}: {rivals.sum():,} records from byte {offsets[rivals][0]:,} are out of time order with the "
            "rest. Split a copy of the file where the time steps back."
        )


def place_untrusted(found: Columns, length: int) -> tuple[Integers, list[str]]:
    """A slot for every record (NO_TIME if there is no room), and a note for each place that had to be assumed."""
    slots, trusted = found["slot"].copy(), found["trusted"]
    # A record's distance from the one before it, in records.
    place = np.cumsum(np.maximum(np.round(np.diff(found["offset"], prepend=0) / length), 1)).astype(np.int64)
    notes = []
    for start, stop in stretches(trusted):
        if trusted[start]:
            continue
        if start == 0:
            slots[:stop] = place[:stop] + (slots[stop] - place[stop] if stop < len(slots) else 0)
            continue
        forward = slots[start - 1] + place[start:stop] - place[start - 1]
        if stop == len(slots):
            slots[start:] = forward
        elif not (np.diff(np.maximum(slots[start - 1 : stop + 1], slots[start - 1])) > 0).all():
            latest = slots[stop] - np.arange(stop - start, 0, -1)
            if (forward < latest).any():
                notes.append(
                    f"records are missing beside those flagged bad at byte {found['offset'][start]:,}; "
                    "the flagged ones are taken to come first"
                )
            slots[start:stop] = np.where(latest > slots[start - 1], np.minimum(forward, latest), NO_TIME)
    return slots, notes
