"""Damaged ODFs: every row that is not marked doubtful is a true one, and whatever is lost is reported."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds.survey.opening import open_raw
from odf_records import FIRST_DATA, doppler, header, odf, orbit, ramp, ramps

COUNT = 120
SOUND = odf(doppler(COUNT), ramps(20), ramps(20, 14))
END = SOUND.index(header(-1, 167))


def true_rows(path, data, doubtful_too=True):
    """The rows of both tables without their numbers and doubts, and the problems."""
    path.write_bytes(data)
    raw = dsn2pds.read(path)
    tables = [raw.table(key) for key in ("orbit_data", "ramps") if key in raw.tables]
    rows = [row for table in tables for row in zip(*(each.tolist() for each in table.values()), strict=True)]
    return [row[1:-1] for row in rows if doubtful_too or not row[-1]], raw.problems


@pytest.fixture(scope="module")
def check(tmp_path_factory):
    path = tmp_path_factory.mktemp("odf") / "file"
    sound, problems = true_rows(path, SOUND)
    assert problems == []

    def check(data, most_lost, cause):
        rows, problems = true_rows(path, data, doubtful_too=False)
        assert rows == [row for row in sound if row in rows]
        assert len(sound) - len(rows) <= most_lost
        assert any(cause in problem for problem in problems), problems

    return check


@given(offset=st.integers(0, END - 100), nbytes=st.sampled_from([512, 1024, 2048]))
def test_zeroed_sectors(check, offset, nbytes):
    check(SOUND[:offset] + bytes(nbytes) + SOUND[offset + nbytes :], nbytes // 36 + 2, "zeroed")


@given(offset=st.integers(FIRST_DATA + 100, FIRST_DATA + 36 * COUNT - 1100), nbytes=st.sampled_from([200, 1024]))
def test_noise(check, offset, nbytes):
    check(
        SOUND[:offset] + random.Random(offset).randbytes(nbytes) + SOUND[offset + nbytes :],
        nbytes // 36 + 2,
        "impossible",
    )


def test_less_than_a_block_may_be_the_writers_own_repeat(tmp_path):
    rows, problems = true_rows(tmp_path / "file", SOUND[:1440] + SOUND[720:1440] + SOUND[2160:])
    assert len(rows) == COUNT + 40 and all("doubtful" in each for each in problems) and problems


def test_records_that_pass_for_others_out_of_step_stay_in_step(tmp_path):
    """Whole and fractional parts of opposite signs are not evident; read a few bytes on, they can be."""
    records = [orbit(60 * n, (1000 + n, -(n * 7919 + 663_803_100))) for n in range(100)]
    rows, problems = true_rows(tmp_path / "file", odf(records, ramps(3)))
    assert (len(rows), problems) == (103, [])


def test_two_slips_that_make_up_for_each_other_cost_two_records(check):
    check(SOUND[:1000] + SOUND[1001:3000] + b"?" + SOUND[3000:], 2, "slipped")


def test_groups_are_counted_and_not_their_headers(tmp_path):
    groups = [(2030, 63, [ramp(600 * n)]) for n in range(1100)]
    assert true_rows(tmp_path / "file", odf(doppler(5), *groups[:990]))[1] == []
    with pytest.raises(dsn2pds.InputError, match="more than the 1,000"):
        true_rows(tmp_path / "file", odf(doppler(5), *groups))


def test_joined_files_may_share_their_ramps(tmp_path):
    later = odf([orbit(9000 + 60 * n) for n in range(30)], ramps(20), ramps(20, 14))
    rows, problems = true_rows(tmp_path / "file", SOUND + later)
    assert len(rows) == COUNT + 30 + 80 and [each.partition(": ")[2][:18] for each in problems] == [
        "another ODF begins"
    ]


@pytest.mark.parametrize("fill", [b" ", b"\0"])
def test_an_attached_label_is_no_damage(tmp_path, fill):
    label = b"PDS_VERSION_ID = PDS3\r\nRECORD_BYTES = 36\r\nLABEL_RECORDS = 3\r\nEND\r\n".ljust(108, fill)
    assert true_rows(tmp_path / "file", label + SOUND) == true_rows(tmp_path / "file", SOUND)


@given(offset=st.integers(0, END - 1), added=st.sampled_from([b"", b"\0", b"\xff", b"\x6c\x02\x80"]))
def test_slipped_bytes(check, offset, added):
    check(SOUND[:offset] + added + SOUND[offset + (not added) :], 2, "from byte")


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
def test_doubtful_records_are_marked_and_do_not_name_the_product(tmp_path, row, what, odd):
    records = doppler(20)
    records[row] = orbit(60 * row - (what == "time") * 2**22, **odd)
    (tmp_path / "file").write_bytes(odf(records))
    opened = open_raw(tmp_path / "file", {})
    seen = opened.format.observe(opened.contents)
    assert {problem.split(",")[0] for problem in opened.problems} == {f"record {row + 6}: doubtful"}
    assert all(what in problem for problem in opened.problems)
    assert np.flatnonzero(dsn2pds.read(tmp_path / "file").table("orbit_data")["doubtful"]).tolist() == [row]
    assert (seen.spacecraft, seen.antennas, seen.bands) == (31, [63], ["X"])
    assert seen.stop - seen.start == (18 if row in (0, 19) else 19) * 60 * 10**9


def test_a_real_file_read_twice_is_not_taken_for_a_framed_one(outside, tmp_path):
    """Its first bytes pass for a block's length, and a reading by lengths hides the repeat."""
    data = (outside / "real_files/messenger/odf07155.dat").read_bytes()
    rows, (problem,) = true_rows(tmp_path / "twice", data * 2)
    assert rows == true_rows(tmp_path / "once", data)[0] and "read twice" in problem
