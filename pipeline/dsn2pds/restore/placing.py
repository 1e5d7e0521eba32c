"""The slot that each record of a tape's file fills, in the sequence that the station wrote."""

from fractions import Fraction

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.tape import RECORDS, Anchor, TapeFacts, TapeFormat
from dsn2pds.notices import Kind, Notice, about_records
from dsn2pds.records.arrays import Mask, combined, commonest, select, stretches
from dsn2pds.records.layout import Columns, plain_values
from dsn2pds.records.levels import other_streams, true_levels
from dsn2pds.records.model import IMPOSSIBLE_TIME, OUT_OF_ORDER, Condition, Contents, Run, doubts_of
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.restore import dating, unwrapping
from dsn2pds.times import NO_TIME, Integers

MISNUMBERED = "its record number is out of order"


def place_records(tape: TapeFormat, scan: Scan, source: Source) -> None:
    """Parts the runs of `scan.contents` by kind and slot, and adds its doubts and facts. No record is left out."""
    contents, listed = scan.contents, scan.listed[RECORDS]
    records = {"number": listed.number, "offset": listed.offset, "nbytes": listed.nbytes} | listed.fields
    stored = {name: records[f"stored_{name}"] for name in tape.survey_fields}
    numbers, tags = records["number"], dating.tags_of(tape, stored, contents.calendar)
    flagged = tape.is_flagged_bad(stored) | records["fabricated"]
    tagged = np.broadcast_to(tape.has_tag(stored), flagged.shape)
    usual = {name: commonest(stored[name][flagged == flagged.all()]) for name in tape.identity}
    length = tape.record_ns(plain_values(stored) | usual, contents.settings)
    positions, phase = _positions(tape, stored, np.where(tagged, tags, NO_TIME), ~flagged, length)
    follows = np.append(False, np.diff(positions) == 1) & (positions != NO_TIME)
    if flagged.all() and follows[1:].all() and positions[0] != NO_TIME:
        flagged = np.zeros(len(numbers), bool)
        text = "no record is flagged good; they follow one another, and their tags are used as they are"
        contents.notes.append(Notice(Kind.RECORDING, "", text))
    # A record that is flagged bad may hold nonsense, but nonsense does not keep time.
    foreign, doubts, refusal = other_streams(records | stored, dict(tape.identity), ~flagged | follows)
    if refusal:
        raise InputError(f"{source.path}: {refusal}.")
    slots, believed = _slots(tape, contents, records, positions, ~flagged, length)
    claimed = ~flagged & (tagged | bool(tape.number_field))
    impossible = ~flagged & tagged & (tags == NO_TIME)
    contents.doubts += doubts + doubts_of(numbers[impossible], IMPOSSIBLE_TIME)
    timed = ~flagged & tagged & ~impossible
    if tape.number_field:
        contents.doubts += doubts_of(numbers[claimed & ~believed], MISNUMBERED)
        mistimed = dating.stray_tags(slots[timed], tags[timed], length, tape.tag_step_ns)
        contents.doubts += doubts_of(numbers[timed][mistimed & tape.holds_time], OUT_OF_ORDER)
        contents.notes += _restarts(records, positions, claimed & ~believed)
    else:
        contents.doubts += doubts_of(numbers[timed & ~believed], OUT_OF_ORDER)
    contents.doubts.sort(key=lambda each: each.first)
    fabricated: Mask = listed.fields["fabricated"]
    kinds = np.select([fabricated, flagged, foreign], ["fabricated", "flagged bad", "foreign"], "good")
    contents.runs = _runs(records, kinds, slots)
    dating_rows = timed & ~foreign & (believed | bool(tape.number_field))
    choices = (timed & ~contents.is_doubtful(numbers), dating_rows, timed)
    rows = np.flatnonzero(next((each for each in choices if each.any()), timed))
    contents.facts = TapeFacts(
        [_anchor(tape, source, select(records, row), slots[row]) for row in rows[[0, -1] if len(rows) else []]],
        placed=bool(believed.any()),
        identity=int(combined([*usual.values(), phase])[0]),
        simulated=bool(records["simulated"].any()),
    )


def _positions(
    tape: TapeFormat, stored: Columns, tags: Integers, trusted: Mask, length: Fraction | None
) -> tuple[Integers, int]:
    """Where each record places itself, or NO_TIME; and how far from whole records the tape's tags lie."""
    if tape.number_field:
        modulus, index = tape.number_modulus, np.arange(len(tags))
        levels = (stored[tape.number_field].astype(np.int64) - index) % modulus
        # The counter may pass its highest value, and begin again at 0.
        first = int(levels[np.append(np.diff(levels) == 0, True).argmax()])
        positions = (levels - first + modulus // 2) % modulus - modulus // 2 + first + index
        dated = np.where(trusted & tape.holds_time, tags, NO_TIME)
        return unwrapping.with_whole_turns(positions, dated, length, modulus), 0
    timed = tags != NO_TIME
    if not length or not timed.any():
        return np.full(len(tags), NO_TIME), 0
    if tape.tag_step_ns:
        positions = np.full(len(tags), NO_TIME)
        positions[timed] = unwrapping.nearest_positions(tags[timed], length)
        return positions, 0
    whole, rest = np.divmod(np.where(timed, tags, 0), length.numerator)
    more, phases = np.divmod(rest * length.denominator, length.numerator)
    phase = commonest(phases[timed & trusted] if (timed & trusted).any() else phases[timed])
    return np.where(timed & (phases == phase), whole * length.denominator + more, NO_TIME), phase


def _slots(
    tape: TapeFormat, contents: Contents, records: Columns, positions: Integers, trusted: Mask, length: Fraction | None
) -> tuple[Integers, Mask]:
    """Each record's slot, and whether its own position is that."""
    index, usable = np.arange(len(positions)), np.flatnonzero(trusted & (positions != NO_TIME))
    leap, leap_slots = _skipped_leap_second(positions[usable], None if tape.number_field else length)
    levels = np.where(positions == NO_TIME, NO_TIME, positions - leap_slots * (positions >= leap) - index)
    if unwrapping.may_be_one_out(tape, length):
        steps = np.diff(levels[usable], prepend=levels[usable[:1]])
        levels[usable] -= np.cumsum(np.where(np.abs(steps) <= 1, steps, 0))
    unreadable = np.zeros(len(index) + 1)
    for each in contents.damage:
        unreadable[np.searchsorted(records["offset"], each.offset)] += 0 if each.is_copy else each.nbytes
    unreadable = unreadable[:-1] / tape.layout.nbytes
    believed = np.zeros(len(index), bool)
    if len(usable):
        rises, room = np.diff(levels[usable]), np.diff(np.cumsum(unreadable)[usable])
        believed[usable] = true_levels(levels[usable], np.append(False, (rises > 0) & (np.abs(rises - room) < 1)))
    rows = np.flatnonzero(believed) if believed.any() else usable[:1]
    missing = _missing_before(levels, rows, unreadable, records["number"], contents.notes)
    slots = index + np.cumsum(missing)
    if len(rows):
        slots += levels[rows[0]] + rows[0] - slots[rows[0]]
    return slots + leap_slots * (slots >= leap), believed


def _skipped_leap_second(positions: Integers, length: Fraction | None) -> tuple[int, int]:
    """The first slot of a leap second that the station's clock left out, and how many it has."""
    if not length or not len(positions):
        return 0, 0
    count, middle = times.SECOND // length, int(np.median(positions))
    for first in (leap // length for leap in times.LEAP_SECONDS.tolist()):
        is_near = abs(first - middle) < len(positions) + count
        is_spanned = is_near and ((positions[:-1] < first) & (positions[1:] >= first + count)).any()
        if is_spanned and not ((positions >= first) & (positions < first + count)).any():
            return first, count
    return 0, 0


def _missing_before(
    levels: Integers, believed: Integers, unreadable: np.ndarray, numbers: Integers, notes: list[Notice]
) -> Integers:
    """For each record, how many are missing just before it. Levels that are believed fix their sum."""
    known = levels != NO_TIME
    rises = np.append(-1, np.where(known[1:] & known[:-1], np.diff(levels), -1))
    fits = (rises == 0) | ((rises > 0) & (np.abs(rises - unreadable) < 1))
    missing = np.where(fits & (unreadable > 0), rises, np.rint(unreadable)).astype(np.int64)
    missing[0] = 0
    if not len(believed):
        return missing
    by_damage = missing.copy()
    missing[believed[0] + 1 : believed[-1] + 1] = 0
    for place in np.flatnonzero(np.diff(levels[believed])).tolist():
        before, after = believed[place : place + 2].tolist()
        between, count = slice(before + 1, after + 1), int(levels[after] - levels[before])
        if (rises[between] >= 0).all():
            missing[between] = rises[between]
            continue
        missing[between] = np.diff(np.minimum(np.cumsum(by_damage[between]), count), prepend=0)
        if rest := count - int(missing[between].sum()):
            shown = np.flatnonzero((rises[between] == rest) | (unreadable[between] > 0))
            missing[before + 1 + shown[-1] if len(shown) else after] += rest
            if not len(shown):
                text = "records are missing beside these, whose own tags do not say where; they are taken to follow"
                notes.append(about_records(Kind.RECORDING, numbers[before + 1 : after].tolist(), text))
    return missing


def _restarts(records: Columns, positions: Integers, doubtful: Mask) -> list[Notice]:
    """Where the numbers fall back to their beginning, and do not come back."""
    if not doubtful[-1]:
        return []
    row = len(doubtful) - int(np.append(doubtful[::-1], False).argmin())
    if not 0 < row < len(doubtful) - 1 or not positions[row + 1] - 1 == positions[row] <= max(positions[0], 1):
        return []
    text = (
        f"the record numbers restart here, at byte {records['offset'][row]:,}. Every record is kept, as one tape. If "
        "another recording begins here, split a copy of the file at that byte, into files with no part letter"
    )
    return [about_records(Kind.RECORDING, [int(records["number"][row])], text)]


def _runs(records: Columns, kinds: np.ndarray, slots: Integers) -> list[Run]:
    index, length = np.arange(len(slots)), int(records["nbytes"][0])
    edges = stretches(kinds, records["offset"] - index * length, records["number"] - index, slots - index)
    columns = (kinds, records["offset"], records["number"], slots)
    firsts = zip(*(column[[start for start, _ in edges]].tolist() for column in columns), strict=True)
    return [
        Run(RECORDS, offset, stop - start, number, slot, length, Condition(kind))
        for (start, stop), (kind, offset, number, slot) in zip(edges, firsts, strict=True)
    ]


def _anchor(tape: TapeFormat, source: Source, record: Columns, slot: int) -> Anchor:
    stored = tape.layout.decode(source.records(int(record["offset"]), 1, tape.layout.nbytes))
    return plain_values(stored) | {"slot": int(slot)}
