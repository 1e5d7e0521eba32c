"""Whether a file is in a declared format, and if it is not, why."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.declared.cells import value_text
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.records.arrays import bytes_at
from dsn2pds.records.layout import Columns, Layout
from dsn2pds.records.locating import certain_records
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.times import NO_TIME, Calendar, Integers
from dsn2pds.wording import listed

STRONG_MARKER_NBYTES = 4
_LONGEST_RECORD_NS = 60 * times.SECOND
_RECORDS_IN_SEQUENCE = 4
_MOST_PAIRS_TRIED = 512
_MOST_NAMED = 3


def has_weak_marker(layout: Layout) -> bool:
    """True if the constants are so few that other bytes may pass for a record. Zeros do not count, being everywhere."""
    return bool(np.count_nonzero(layout.blank(1)) < STRONG_MARKER_NBYTES)


def record_starts(rules: ScanRules, data: bytes) -> Integers:
    """The offsets at which a format's constants hold and its time is possible."""
    if not rules.marker.may_occur_in(data):
        return np.empty(0, np.int64)
    return certain_records(rules, np.frombuffer(data, np.uint8)).start


def meets_requirements(meaning: Meaning, rules: ScanRules, head: bytes) -> bool:
    """True if most of the records in these bytes have the values under `requires`, so that one bad bit decides nothing.

    Where records follow one another, only those count, as samples may hold the constants by chance.
    """
    if not meaning.required:
        return True
    nbytes = meaning.layout.nbytes
    starts = record_starts(rules, head)
    has_neighbour = np.isin(starts + nbytes, starts) | np.isin(starts - nbytes, starts)
    if has_neighbour.any():
        starts = starts[has_neighbour]
    meets = meaning.layout.holds(bytes_at(np.frombuffer(head, np.uint8), starts, nbytes), meaning.required)
    return bool(2 * meets.sum() > len(meets))


def holds_records(meaning: Meaning, rules: ScanRules, head: bytes) -> bool:
    """True if the first bytes of a file hold records of this format.

    A user's format is tried before ours, so a weak marker must be borne out by up to four records in sequence.
    """
    data = np.frombuffer(head, np.uint8)
    nbytes = meaning.layout.nbytes
    starts = record_starts(rules, head)
    is_one_record = len(head) in (nbytes, meaning.header_nbytes + nbytes)
    if not (len(starts) and rules.has_weak_marker) or is_one_record:
        return len(starts) > 0
    pair_starts = starts[np.isin(starts + nbytes, starts)][:_MOST_PAIRS_TRIED]
    first = bytes_at(data, pair_starts, nbytes)
    second = bytes_at(data, pair_starts + nbytes, nbytes)
    in_sequence = follows(meaning, meaning.layout.decode(first), meaning.layout.decode(second))
    sequence_starts = pair_starts[in_sequence & (first != second).any(axis=1)]
    # Each round keeps the sequences that go on for one more record. Less is asked of a short file.
    for _ in range(2, min(_RECORDS_IN_SEQUENCE, (len(head) - meaning.header_nbytes) // nbytes // 2)):
        sequence_starts = sequence_starts[np.isin(sequence_starts + nbytes, sequence_starts)]
    return len(sequence_starts) > 0


def follows(meaning: Meaning, first: Columns, second: Columns) -> Any:
    """For pairs of records, whether the second can be the next after the first: by its number, or else by its time."""
    if counter := meaning.counter:
        return counter.after(first, 1)[counter.field.name] == second[counter.field.name]
    clock = meaning.clock
    early = clock.instants(first, Calendar(times.ANY_YEAR))
    late = clock.instants(second, Calendar(times.ANY_YEAR))
    step = np.where((early != NO_TIME) & (late != NO_TIME), late - early, -1)
    both_are_tagged = clock.is_valid(first) & clock.is_valid(second)
    return ~both_are_tagged | ((step >= 0) & (step <= _LONGEST_RECORD_NS))


def mismatch(meaning: Meaning, head: bytes) -> str:
    """Why a file that begins with these bytes is not in this format, and what to check in the declaration."""
    layout = meaning.layout
    head = head[meaning.header_nbytes :]
    count = min(len(head) // layout.nbytes, 2)
    if not count:
        return f"it is shorter than one record of {layout.nbytes:,} bytes"
    stored = layout.decode(np.frombuffer(head, np.uint8, count * layout.nbytes).reshape(count, -1))
    # If the first record is right and the second is not, the fields are right and the length is wrong.
    for row, suspect in enumerate(["the offsets, byte_order and header_bytes", "record_bytes"][:count]):
        if wrong := _wrong_constants(layout, stored, row):
            return f"in record {row + 1} {listed(wrong[:_MOST_NAMED])}; check {suspect} in the declaration"
    counter_names = [meaning.counter.field.name] if meaning.counter else []
    names = counter_names + meaning.clock.names
    values = listed(f"{name} is {' then '.join(map(str, stored[name].tolist()))}" for name in names)
    return f"its constants hold, but its records have no possible times or sequence: {values}; check the declaration"


def _wrong_constants(layout: Layout, stored: Columns, row: int) -> list[str]:
    """A phrase for each constant that one record breaks."""
    return [
        f"{name} (at bit {layout.start_bit[name]}) is {value_text(stored[name][row].item())}, not the constant "
        f"{value_text(constant)}"
        for name, constant in layout.constants.items()
        if stored[name][row] != constant
    ]
