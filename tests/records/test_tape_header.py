"""A header before a tape's first record, which a later part lacks; and second readings beside unreadable records."""

from pathlib import Path

import pytest

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.formats import all_formats
from dsn2pds.formats.interface import Opening
from dsn2pds.records.model import TAPE_HEADER, Structure
from dsn2pds.records.scanner import scan
from dsn2pds.records.source import Source
from rsc116_records import rsc116_tape

LENGTH = 5056
TAPE = rsc116_tape(range(6))


def scanned(data, header_nbytes):
    rules = all_formats()["rsc116"].scan_rules(Opening(data, len(data)))
    rules.header_nbytes = header_nbytes
    return scan(rules, Source(Path("tape"), reader=MemoryReader(data))).contents


@pytest.mark.parametrize("nbytes", [32, LENGTH, LENGTH + 7])
def test_a_header_is_structure_and_a_part_without_one_loses_nothing(nbytes):
    first_part = scanned(b"h" * nbytes + TAPE, nbytes)
    assert (first_part.structure, first_part.damage) == ([Structure(0, nbytes, TAPE_HEADER)], [])
    assert [(run.offset, run.first, run.count) for run in first_part.runs] == [(nbytes, 1, 6)]
    later_part = scanned(TAPE, nbytes)
    assert (later_part.structure, later_part.damage, later_part.records) == ([], [], 6)


def test_a_header_is_found_before_a_broken_first_record():
    contents = scanned(b"h" * 32 + b"\xa5" * LENGTH + TAPE[LENGTH:], 32)
    assert contents.structure == [Structure(0, 32, TAPE_HEADER)]
    assert [(each.offset, each.nbytes) for each in contents.damage] == [(32, LENGTH)]


def test_stray_bytes_of_another_length_are_not_called_a_header():
    contents = scanned(b"h" * 31 + TAPE, 32)
    assert (contents.structure, contents.damage[0].nbytes, contents.records) == ([], 31, 6)


def test_a_second_reading_does_not_hide_the_unreadable_record_beside_it():
    data = TAPE[: 3 * LENGTH] + TAPE[2 * LENGTH : 3 * LENGTH] + b"\xa5" * LENGTH + TAPE[4 * LENGTH :]
    damage = scanned(data, 0).damage
    assert [(each.offset // LENGTH, each.count, each.is_copy) for each in damage] == [(3, 1, True), (4, 1, False)]
