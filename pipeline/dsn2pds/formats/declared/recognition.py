"""Whether a file is in a declared format, and if it is not, why."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.declared.marks import value_text
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.records.arrays import bytes_at
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns, Layout
from dsn2pds.records.locating import evident_records
from dsn2pds.times import NO_TIME, Calendar
from dsn2pds.wording import listed

_STRONG_MARKER_NBYTES = 4
_LONGEST_RECORD_NS = 60 * times.SECOND
_RECORDS_IN_SEQUENCE = 4
_MOST_PAIRS_TRIED = 512
_MOST_NAMED = 3


def has_weak_marker(layout: Layout) -> bool:
    """Zeros do not count, as they are everywhere."""
    return bool(np.count_nonzero(layout.blank(1)) < _STRONG_MARKER_NBYTES)


def holds_records(meaning: Meaning, declared: Declaration, head: bytes) -> bool:
    """A user's format is tried before ours, so weak constants must be borne out by records in sequence."""
    if not declared.marker.may_occur_in(head):
        return False
    data, nbytes = np.frombuffer(head, np.uint8), meaning.layout.nbytes
    starts = evident_records(declared, data)["start"]
    if not declared.has_weak_marker or len(head) == nbytes:
        return len(starts) > 0
    starts = starts[np.isin(starts + nbytes, starts)][:_MOST_PAIRS_TRIED]
    first, second = (bytes_at(data, starts + offset, nbytes) for offset in (0, nbytes))
    follows = _follows(meaning, meaning.layout.decode(first), meaning.layout.decode(second))
    starts = starts[follows & (first != second).any(axis=1)]
    for _ in range(2, min(_RECORDS_IN_SEQUENCE, len(head) // nbytes // 2)):
        starts = starts[np.isin(starts + nbytes, starts)]
    return len(starts) > 0


def _follows(meaning: Meaning, first: Columns, second: Columns) -> Any:
    if counter := meaning.counter:
        return counter.after(first, 1)[counter.field.name] == second[counter.field.name]
    clock = meaning.clock
    early, late = (clock.instants(each, Calendar(times.ANY_YEAR)) for each in (first, second))
    step = np.where((early != NO_TIME) & (late != NO_TIME), late - early, -1)
    return ~(clock.is_valid(first) & clock.is_valid(second)) | ((step >= 0) & (step <= _LONGEST_RECORD_NS))


def mismatch(meaning: Meaning, head: bytes) -> str:
    """What speaks against a file that begins with these bytes."""
    layout = meaning.layout
    count = min(len(head) // layout.nbytes, 2)
    if not count:
        return f"it is shorter than one record of {layout.nbytes:,} bytes"
    stored = layout.decode(np.frombuffer(head, np.uint8, count * layout.nbytes).reshape(count, -1))
    for row, cure in enumerate(["the offsets and byte_order", "record_bytes"][:count]):
        wrong = [
            f"{name} (at bit {layout.start_bit[name]}) is {value_text(stored[name][row].item())}, not the constant "
            f"{value_text(constant)}"
            for name, constant in layout.constants.items()
            if stored[name][row] != constant
        ]
        if wrong:
            return f"in record {row + 1} {listed(wrong[:_MOST_NAMED])}; check {cure} in the declaration"
    names = [*([meaning.counter.field.name] if meaning.counter else []), *meaning.clock.names]
    values = listed(f"{name} is {' then '.join(map(str, stored[name].tolist()))}" for name in names)
    return f"its constants hold, but its records have no possible times or sequence: {values}; check the declaration"
