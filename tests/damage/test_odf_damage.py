"""Damaged ODFs: every row that comes out is a true one, and whatever is lost is reported."""

import os
import random
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from damage.flips import Sweep, harmful_flips
from dsn2pds.survey.opening import open_raw
from odf_records import FIRST_DATA, START, doppler, header, odf, orbit, ramps

COUNT = 120
SOUND = odf(doppler(COUNT), ramps(20), ramps(20, 14))
END = SOUND.index(header(-1, 167))


def true_rows(path, data):
    """The rows of both tables without their numbers and doubts, and the problems."""
    path.write_bytes(data)
    raw = dsn2pds.read(path)
    tables = [raw.table(key) for key in ("orbit_data", "ramps") if key in raw.tables]
    rows = [
        row for table in tables for row in zip(*(each.tolist() for each in list(table.values())[1:-1]), strict=True)
    ]
    return rows, raw.problems


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    path = tmp_path_factory.mktemp("odf") / "file"
    sound, problems = true_rows(path, SOUND)
    assert problems == []

    def check(data, most_lost, cause):
        rows, problems = true_rows(path, data)
        assert rows == [row for row in sound if row in rows]
        assert len(sound) - len(rows) <= most_lost
        assert any(cause in problem for problem in problems), problems

    return check


@given(offset=st.integers(0, END - 100), nbytes=st.sampled_from([512, 1024, 2048]))
def test_zeroed_sectors(check, offset, nbytes):
    check(SOUND[:offset] + bytes(nbytes) + SOUND[offset + nbytes :], nbytes // 36 + 2, "zeroed")


@given(offset=st.integers(0, END - 2048), nbytes=st.sampled_from([72, 512, 720, 2048]))
def test_blocks_read_twice(check, offset, nbytes):
    check(SOUND[: offset + nbytes] + SOUND[offset:], 2, "bytes from byte")


@given(offset=st.integers(FIRST_DATA + 100, FIRST_DATA + 36 * COUNT - 1100), nbytes=st.sampled_from([200, 1024]))
def test_noise(check, offset, nbytes):
    check(
        SOUND[:offset] + random.Random(offset).randbytes(nbytes) + SOUND[offset + nbytes :],
        nbytes // 36 + 2,
        "impossible",
    )


def test_a_block_read_again_in_place_of_the_next(check):
    check(SOUND[:1440] + SOUND[720:1440] + SOUND[2160:], 20, "read twice")


@given(offset=st.integers(0, END - 1), added=st.sampled_from([b"", b"\0", b"\xff", b"\x6c\x02\x80"]))
def test_slipped_bytes(check, offset, added):
    check(SOUND[:offset] + added + SOUND[offset + (not added) :], 2, "bytes from byte")


def test_a_lost_byte_costs_only_its_record(check):
    for place in range(36):
        offset = FIRST_DATA + 50 * 36 + place
        check(SOUND[:offset] + SOUND[offset + 1 :], 1, "record 56 ")


def test_a_file_cut_short(check):
    check(SOUND[: FIRST_DATA + 100 * 36 + 20], 60, "cut short")


def test_lost_records_show_in_the_next_header(check):
    check(SOUND[:720] + SOUND[792:], 2, "preceded by 2 records fewer than it says")


@pytest.mark.parametrize("row", [0, 7, 19])
@pytest.mark.parametrize(
    ("what", "odd"),
    [
        ("time", {}),
        ("station", {"station": 61, "sender": 63}),
        ("spacecraft", {"spacecraft": 95}),
        ("band", {"band": 3}),
    ],
)
def test_outliers_are_marked_and_kept_out_of_the_product(tmp_path, row, what, odd):
    records = doppler(20)
    records[row] = orbit(60 * row - (what == "time") * 2**22, **odd)
    (tmp_path / "file").write_bytes(odf(records))
    opened = open_raw(tmp_path / "file", {})
    seen = opened.format.observe(opened.contents)
    assert [problem.split(",")[0] for problem in opened.problems] == [f"record {row + 6}: the {what} is an outlier"]
    assert np.flatnonzero(dsn2pds.read(tmp_path / "file").table("orbit_data")["doubtful"]).tolist() == [row]
    assert (seen.spacecraft, seen.antennas, seen.bands) == (31, [63], ["X"])
    assert seen.stop - seen.start == (18 if row in (0, 19) else 19) * 60 * 10**9


@pytest.mark.parametrize("with_summary", [False, True])
def test_flipped_bits(tmp_path, with_summary):
    summary = (105, 0, [struct.pack(">9I", START, 0, 63, 1, 2, 12, 30, START + 29 * 60, 0)])
    data = odf(doppler(30), ramps(4), *[summary] * with_summary)
    # Rows 5-34 are orbit data, 35-39 the ramps with their header, and 40 the next header.
    rows = [5, 41] if with_summary else [1, 5, 20, 34, 40]
    if os.environ.get("DSN2PDS_FULL_SWEEP"):
        rows += [34, 40] if with_summary else [0, 2, 3, 4, 35, 36, 39]
    assert harmful_flips(Sweep(data, 36, [36 * row for row in rows], [range(36)]), tmp_path) == []
