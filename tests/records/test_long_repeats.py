"""The search for repeats over many windows: it finds a long one, and compares no bytes again and again."""

from pathlib import Path

import pytest

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.formats import all_formats
from dsn2pds.records.scanner import scan
from dsn2pds.records.source import Source
from support import RECORD_NBYTES, redr_record, redr_tape

FIRST_HALF = redr_tape(400)


class CountingReader(MemoryReader):
    nbytes_read = 0

    def read(self, offset, nbytes):
        data = super().read(offset, nbytes)
        self.nbytes_read += len(data)
        return data


@pytest.mark.parametrize(
    ("tape", "copies"),
    [
        (FIRST_HALF * 2, 400),
        (FIRST_HALF + redr_tape(range(400, 403)) + FIRST_HALF, 0),
        ((redr_record(0)[:12] + bytes(1600) + redr_record(0)[1612:]) * 800, 0),
    ],
    ids=["read twice", "a copy that lies apart", "silence with a stuck clock"],
)
def test_a_file_is_read_only_a_few_times_over(tape, copies, monkeypatch):
    monkeypatch.setattr("dsn2pds.records.locating.WINDOW_NBYTES", 12 * RECORD_NBYTES)
    reader = CountingReader(tape)
    contents = scan(all_formats()["redr"].default_scan_rules, Source(Path("tape"), reader=reader)).contents
    assert sum(each.count for each in contents.damage if each.is_copy) == copies
    assert reader.nbytes_read < 6 * len(tape)
