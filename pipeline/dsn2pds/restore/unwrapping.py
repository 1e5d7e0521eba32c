"""Positions that a record gives only in part: a counter that wraps, or a tag that is cut short or jitters."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tape import Anchor, TapeFacts, TapeFormat
from dsn2pds.records.model import Contents
from dsn2pds.times import NO_TIME, Calendar, Integers

_MOST_RECORDS_IN_TURNS = 10_000
"""Within one file. A wrong day or hour may well be a whole number of turns too."""


def with_whole_turns(positions: Integers, tags: Integers, length: Fraction | None, modulus: int) -> Integers:
    """A counter cannot show how often it wrapped in a gap. Tags do, where they fit a whole number of turns."""
    rows = np.flatnonzero(tags != NO_TIME)
    if not length or not len(rows):
        return positions
    ahead = (tags[rows] - tags[rows[0]]) / float(length) - (positions[rows] - positions[rows[0]])
    turns = np.rint(ahead / modulus).astype(np.int64)
    fits = (np.abs(ahead - turns * modulus) < 1) & (np.abs(ahead) < _MOST_RECORDS_IN_TURNS)
    rows, turns = rows[fits], turns[fits]
    # A record with no tag goes with the tagged one before it, unless only the one after is in step with it.
    index = np.arange(len(positions))
    levels, before = positions - index, (np.searchsorted(rows, index, "right") - 1).clip(0)
    after = (before + 1).clip(max=len(rows) - 1)
    goes_with_next = (levels != levels[rows[before]]) & (levels == levels[rows[after]])
    return np.asarray(positions + modulus * turns[np.where(goes_with_next, after, before)])


def nearest_positions(tags: Integers, length: Fraction) -> Integers:
    """For tags that lie only near whole records: they are rounded where fewest of them lie."""
    whole = int(tags[0] // length)
    places = (tags - int(whole * length)) / float(length)
    phases = np.sort(places % 1)
    spaces = np.diff(phases, append=phases[0] + 1)
    cut = phases[spaces.argmax()] + spaces.max() / 2
    return np.asarray(whole + np.ceil(places - cut % 1).astype(np.int64))


def may_be_one_out(tape: TapeFormat, length: Fraction | None) -> bool:
    """Whether tags alone place the records, and fall anywhere within them. They cannot show the loss of just one."""
    return bool(length and not tape.number_field and tape.tag_step_ns > length and tape.tag_step_ns % length)


def on_one_count(tape: TapeFormat, scans: list[Contents], settings: Mapping[str, Any]) -> list[Contents]:
    """The parts of a tape, each moved by as many turns of the counter, or records, as agrees with the one before."""
    if not (tape.number_field or tape.tag_step_ns):
        return scans
    moved: list[Contents] = []
    previous = None
    for scan in scans:
        facts = TapeFacts.of(scan)
        if previous and facts.placed and (shift := _shift(tape, previous, scan, settings)):
            anchors = [each | {"slot": each["slot"] + shift} for each in facts.anchors]
            runs = [replace(run, slot=run.slot + shift) for run in scan.runs]
            moved.append(replace(scan, runs=runs, facts=replace(facts, anchors=anchors)))
        else:
            moved.append(scan)
        previous = moved[-1] if facts.placed else previous
    return moved


def _shift(tape: TapeFormat, previous: Contents, scan: Contents, settings: Mapping[str, Any]) -> int:
    anchors = [*TapeFacts.of(previous).anchors[-1:], *TapeFacts.of(scan).anchors[:1]]
    ahead = _ahead(tape, anchors, settings) if anchors[1:] and tape.holds_time else None
    to_follow = previous.runs[-1].slot + previous.runs[-1].count - scan.runs[0].slot
    if not tape.number_field:
        is_unsure = bool(anchors) and may_be_one_out(tape, tape.record_ns(anchors[0], settings))
        return to_follow if is_unsure and abs((ahead or 0) - to_follow) < 2 else round(ahead or 0)
    modulus = tape.number_modulus
    if ahead is not None and abs(ahead - round(ahead / modulus) * modulus) < 1:
        return round(ahead / modulus) * modulus
    return round(to_follow / modulus) * modulus


def _ahead(tape: TapeFormat, anchors: list[Anchor], settings: Mapping[str, Any]) -> float | None:
    """By how many records the second anchor's tag is later than its slot says."""
    stored = {name: np.array([each[name] for each in anchors]) for name in tape.survey_fields}
    calendar = Calendar(
        settings.get("year") or (None if tape.holds_year else times.ANY_YEAR), start=settings.get("start")
    )
    tags, length = tape.tags(stored, calendar), tape.record_ns(anchors[0], settings)
    if not length or NO_TIME in tags:
        return None
    return float(int(tags[1] - tags[0]) / length) - (anchors[1]["slot"] - anchors[0]["slot"])
