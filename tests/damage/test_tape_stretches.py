"""Zeroed sectors and blocks read twice, at any offset of simulated tapes."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restoring import patched, replaced, restored
from rsc116_records import rsc116_record
from support import redr_record

TAPES = {
    "redr": [redr_record(slot) for slot in range(45, 75)],
    "redr with flag 1": [redr_record(slot, flag=int(5 <= slot < 25)) for slot in range(30)],
    "rsc116": [rsc116_record(slot) for slot in range(31)],
}
EXAMPLES = 600 if os.environ.get("DSN2PDS_FULL_SWEEP") else 50
# Half of the places lie near the edge of a record, where the headers and trailers are.
places = st.tuples(st.integers(7, 20), st.integers(0, 5055) | st.integers(-90, 60), st.booleans())


def offset_of(place, length, nbytes):
    """Where a stretch begins, if it begins or ends at this place."""
    record, within, at_its_end = place
    return record * length + within % length - nbytes * at_its_end


def assert_only_these_are_replaced(recording, records, originals, allowed):
    lost = {number - 1 for number in replaced(recording)}
    assert len(records) == len(originals) and lost <= allowed
    assert [index for index in range(len(records)) if records[index] != originals[index]] == sorted(lost)


@pytest.mark.parametrize("kind", TAPES)
@settings(max_examples=EXAMPLES)
@given(place=places, nbytes=st.sampled_from([512, 1024, 2048, 4096, 8192]))
def test_a_zeroed_sector_costs_only_the_records_that_it_touches(tmp_path, kind, place, nbytes):
    originals, length = TAPES[kind], len(TAPES[kind][0])
    start = offset_of(place, length, nbytes)
    recording, records = restored(tmp_path, patched(b"".join(originals), start, bytes(nbytes)))
    touched = set(range(start // length, (start + nbytes - 1) // length + 1))
    assert_only_these_are_replaced(recording, records, originals, touched)
    assert any("zeroed" in each.reason for each in recording.replacements)


@pytest.mark.parametrize("kind", TAPES)
@settings(max_examples=EXAMPLES)
@given(place=places, size=st.sampled_from([512, 2048, 8192, "1 record", "3 records"]))
def test_a_block_read_twice_costs_at_most_the_record_that_it_lies_in(tmp_path, kind, place, size):
    originals, length = TAPES[kind], len(TAPES[kind][0])
    nbytes = size if isinstance(size, int) else int(size[0]) * length
    tape, start = b"".join(originals), offset_of(place, length, nbytes)
    recording, records = restored(tmp_path, tape[: start + nbytes] + tape[start:])
    inside = start % length > 0 and start // length == (start + nbytes) // length
    assert_only_these_are_replaced(recording, records, originals, {start // length} if inside else set())
    assert recording.set_aside
