"""Zeroed sectors, blocks read twice and slipped bytes, at any offset of simulated files in every format.

Whatever is done, the loss is told, a record that is not true is not given as sound, and no whole record is lost.
"""

import os
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.formats import all_formats
from dsn2pds.records.source import Source
from dsn2pds.survey.scanning import scan_file
from odf_records import doppler, odf, ramps
from olr_packing import olr_records
from rsc116_records import rsc116_tape
from rsr_records import rsr_records
from support import redr_record, redr_tape
from tdf_records import blocked, one_pass
from tnf_packing import X_HZ, carrier


@dataclass(frozen=True)
class Sample:
    format: str
    data: bytes = field(repr=False)
    length: int
    stop: int
    """Damage is done between the third record and here, so that sound records stand on both sides."""
    least_repeat: int


def tape(name, data, length):
    return Sample(name, data, length, len(data) - 2 * length, length)


SAMPLES = {
    "REDR": tape("redr", redr_tape(range(45, 75)), 1692),
    "REDR with flag 1": tape("redr", b"".join(redr_record(n, flag=int(5 <= n < 25)) for n in range(30)), 1692),
    "RSC-11-6": tape("rsc116", rsc116_tape(range(21)), 5056),
    "RSR": tape("rsr", b"".join(rsr_records(16)), 2260),
    "TDF": Sample("tdf", blocked(one_pass(130)), 288, 128 * 288, 8064),
    "TDF with lengths": Sample("tdf", blocked(one_pass(130), b"\x1f\x80"), 288, 128 * 288, 8066),
    "TDF with ends": Sample("tdf", blocked(one_pass(130), b"", b"\0"), 288, 128 * 288, 8065),
    "ODF": Sample("odf", odf(doppler(600), ramps(20), ramps(20, 14)), 36, 600 * 36, 8064),
    "TNF": Sample("tnf", b"".join(carrier(n, [X_HZ + n / 7]) for n in range(130)), 220, 128 * 220, 8064),
    "OLR": tape("olr", b"".join(olr_records(16)), 2176),
}
each_format = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
examples = settings(max_examples=600 if os.environ.get("DSN2PDS_FULL_SWEEP") else 40)


def scanned(sample, data):
    """Each record that gives rows, with whether it is doubtful; and the contents."""
    found, source = all_formats()[sample.format], Source(Path("file"), reader=MemoryReader(data))
    contents = scan_file(found, source)
    blocks = [block for block in found.blocks(source, contents) if block.kind not in ("padding", "filler")]
    pairs = [zip(map(bytes, each.records), contents.is_doubtful(each.numbers), strict=True) for each in blocks]
    stretches = [(each.offset, each.nbytes) for each in contents.damage + contents.structure]
    for run in contents.runs:
        stretches.append(
            (run.offset, contents.blocking.distance(run.slot, run.count - 1, sample.length) + sample.length)
        )
    end = 0
    for offset, nbytes in sorted(stretches):
        assert 0 <= offset - end <= contents.blocking.extra, "every byte is accounted for, once"
        end = offset + nbytes
    assert 0 <= len(data) - end <= contents.blocking.after
    return [pair for block in pairs for pair in block], contents


def check(sample, data, most_lost=0):
    """`most_lost` of the records whose bytes are all still there may go, where nothing tells which was hit."""
    true = {record for record, _ in scanned(sample, sample.data)[0]}
    records, contents = scanned(sample, data)
    assert all(record in true or doubtful for record, doubtful in records)
    kept = [record for record, _ in records]
    assert len(kept) == len(set(kept))
    assert sum(record in data for record in true.difference(kept)) <= most_lost
    assert contents.damage or contents.doubts
    return contents


def places(sample, nbytes):
    """Where a stretch begins. Half begin or end near the edge of a record, where the headers and trailers are."""
    first, last = 2 * sample.length + 180, sample.stop - nbytes
    edges = st.tuples(st.integers(first, last), st.integers(-16, 16), st.sampled_from([0, nbytes]))
    near_edges = edges.map(lambda each: each[0] // sample.length * sample.length + each[1] - each[2])
    return st.integers(first, last) | near_edges.filter(lambda place: first <= place <= last)


@each_format
@examples
@given(data=st.data(), nbytes=st.sampled_from([512, 1024, 4096, 8192]))
def test_a_zeroed_sector(sample, data, nbytes):
    start = data.draw(places(sample, nbytes))
    contents = check(sample, sample.data[:start] + bytes(nbytes) + sample.data[start + nbytes :])
    assert all("zeroed bytes" in each.reason for each in contents.damage)
    assert contents.damage or nbytes < sample.length


@each_format
@examples
@given(data=st.data(), more=st.sampled_from([0, 0, 128, 2048]))
def test_a_block_read_twice(sample, data, more):
    nbytes = sample.least_repeat + more
    stop = data.draw(places(sample, nbytes)) + nbytes
    is_framed = sample.format == "tdf" and sample.least_repeat > 8064
    contents = check(sample, sample.data[:stop] + sample.data[stop - nbytes :], most_lost=int(is_framed))
    assert any(each.is_copy for each in contents.damage) or more


@each_format
@examples
@given(data=st.data(), nbytes=st.sampled_from([-7, -2, -1, 1, 2, 5]))
def test_slipped_bytes(sample, data, nbytes):
    place = data.draw(places(sample, 8))
    # Bytes lost across a record's end can leave a few false ones where nothing is constant.
    place -= 8 * (place % sample.length > sample.length - 8)
    # A TDF record ends in zeros, and is as it was if one of those is lost.
    check(sample, sample.data[:place] + b"\xa5" * nbytes + sample.data[place - min(nbytes, 0) :], most_lost=1)


@each_format
@pytest.mark.parametrize("change", [b"", b"\xa5\xa5\xa5"], ids=["lost", "added"])
def test_where_a_window_ends_changes_no_verdict(sample, change, monkeypatch):
    for record in range(6, 12):
        place = record * (sample.stop // 14 // sample.length) * sample.length + 20
        data = sample.data[:place] + change + sample.data[place + (not change) :]
        whole = scanned(sample, data)
        with monkeypatch.context() as patch:
            patch.setattr("dsn2pds.records.locating.WINDOW_NBYTES", sample.stop // 2)
            records, contents = scanned(sample, data)
        assert (records, contents.runs, contents.damage) == (whole[0], whole[1].runs, whole[1].damage)


@each_format
def test_a_record_that_a_tape_image_marks_gives_no_rows(sample):
    marked = [(10 * sample.length + 20, 10 * sample.length + 30)]
    contents = scan_file(all_formats()[sample.format], Source(Path("file"), marked, MemoryReader(sample.data)))
    assert [(each.first, each.count, "tape image" in each.reason) for each in contents.damage] == [(11, 1, True)]


@each_format
def test_a_sound_file_has_no_finding(sample):
    contents = scanned(sample, sample.data)[1]
    assert (contents.damage, contents.doubts, contents.notes) == ([], [], [])
