"""Reading TNFs: every value, several observations a record, and what lies between the records."""

import csv
import itertools
import struct
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import dsn2pds
from containers.packing import binary_of, only_recording, survey_of
from dsn2pds.pds4 import provenance
from dsn2pds.records import locating
from dsn2pds.restore.set_aside import set_aside_files
from tnf_packing import (
    END,
    LENGTHS,
    WRAPPER,
    X_HZ,
    carrier,
    ramp,
    regrouped,
    sequential_range,
    tnf_pass,
    tnf_record,
    total_phase,
)

MIDNIGHT = np.datetime64("2012-01-21", "ns")
HEADERS = {"agg": "aggregation_", "pri": "primary_", "sec": "secondary_"}
# What JPL's reader adds to a record's own fields.
NOT_FIELDS = {"binarystring", "data_description", "format"}


@pytest.fixture
def read(tmp_path):
    def reading(*records, **settings):
        (tmp_path / "a.234").write_bytes(b"".join(records))
        return dsn2pds.read(tmp_path / "a.234", **settings)

    return reading


def seconds(times):
    return ((times - MIDNIGHT) / np.timedelta64(1, "s")).tolist()


def set_aside(recording):
    return [b"".join(map(bytes, file.read())) for file in set_aside_files(recording)]


@pytest.mark.parametrize(
    "path, reference",
    [
        ("tnf_reference/all_types.tnf", "all_types.csv"),
        ("real_files/messenger/151161600sc236dss15ddor_234.dat", "messenger_ddor.csv"),
    ],
)
def test_every_value_is_that_of_jpls_reader(path, reference, outside):
    file, checked = dsn2pds.read(outside / path), 0
    assert (file.format, file.problems) == ("tnf", [])
    tables = {name: file.table(name) for name in file.tables}
    with (outside / "tnf_reference" / reference).open() as lines:
        for row in (row for row in csv.DictReader(lines) if row["name"] not in NOT_FIELDS):
            table, name = tables[f"type{int(row['data_type']):02d}"], row["name"]
            name = HEADERS.get(row["block"][:3], "") + name if name.startswith("chdo") else name
            (value,) = table[name][table["record_number"] == int(row["record"])]
            if isinstance(value, str):
                width = table[name].dtype.itemsize // 4
                assert row["value"].strip() in (value, value.encode().ljust(width, b"\0").hex()), row
            else:
                assert value == float(row["value"]), row
            checked += 1
    assert checked > 700


def test_each_type_has_its_table(read):
    one = {16: [(188, "H", 1)], 17: [(188, "H", 1)]}
    file = read(*(tnf_record(number, 5 + n, one.get(number, ())) for n in (0, 1) for number in range(18)))
    assert file.tables == ["doppler", "ramps", "range", *(f"type{number:02d}" for number in range(18))]
    for number, nbytes in enumerate(LENGTHS):
        table = file.table(f"type{number:02d}")
        assert (seconds(table["time"]), table["sfdu_length"].tolist()) == ([5, 6], [nbytes - 20] * 2)
    assert file.problems == []


def test_a_phase_is_joined_exactly(read):
    phases = [10**16 + 1 + Fraction(1, 2**32), Fraction(0), 2**64 - Fraction(1, 2**32)]
    file = read(*(ramp(n, cycles=each) for n, each in enumerate(phases)))
    exact = file.table("type09", exact=True)["ul_phs_cycles"]
    assert isinstance(exact[0], Decimal) and list(map(Fraction, exact)) == phases
    assert file.table("type09")["ul_phs_cycles"].tolist() == pytest.approx(list(map(float, phases)))


def test_every_observation_of_a_record_has_a_row_in_file_order(read):
    hertz = [X_HZ + n / 4 for n in range(104)]
    file = read(carrier(10, hertz[:3], 0.1), carrier(10.3, hertz[3:4], 0.1), carrier(10.4, hertz[4:], 0.1))
    table = file.table("doppler")
    assert table["sky_frequency"].tolist() == hertz == (-file.table("type16")["rcv_carr_obs"]).tolist()
    assert seconds(table["time"]) == pytest.approx([10 + n / 10 for n in range(104)], abs=1e-9)
    assert table["record_number"].tolist() == [1, 1, 1, 2] + [3] * 100
    assert table["observation"].tolist() == [0, 1, 2, 0, *range(100)]


def test_total_phase_is_differenced_within_its_count_and_link(read):
    def cycles(second):
        return 10**16 + X_HZ * second + Fraction(second**2, 1024)

    table = read(
        total_phase(100, [cycles(100), cycles(101)]),
        total_phase(101, [7], station=55),
        total_phase(102, [cycles(102)]),
        total_phase(102, [107], station=55),
        total_phase(105, [cycles(105), cycles(106)]),
        total_phase(108, [5000], start=107.0),
        total_phase(109, [10_001], start=107.0),
    ).table("doppler")
    slopes = [X_HZ + twice / 1024 for twice in (201, 203, 207, 211)]
    expected = [np.nan, slopes[0], np.nan, slopes[1], 100, slopes[2], slopes[3], 5000, 5001]
    np.testing.assert_array_equal(table["sky_frequency"], expected)
    assert (seconds(table["mid_count_time"])[5], table["count_time"][5]) == (103.5, 3)


def test_no_difference_is_lost_between_blocks(read, monkeypatch):
    monkeypatch.setattr(locating, "WINDOW_NBYTES", 1 << 14)
    file = read(WRAPPER, *tnf_pass(400), END)
    table = file.table("doppler")
    assert table["sky_frequency"][table["format_code"] == 17][1:].tolist() == [
        X_HZ + 2 * n - 1 for n in range(101, 500)
    ]
    assert seconds(file.table("ramps")["end_time"])[:-1] == list(range(110, 500, 10)) and file.problems == []


def test_a_ramp_lasts_until_the_next_of_its_station_and_band(read):
    table = read(ramp(0), ramp(5, band=3), ramp(7, station=55), ramp(10), ramp(20, band=3), ramp(30, station=55))
    np.testing.assert_array_equal(seconds(table.table("ramps")["end_time"]), [10, 20, 30, *[np.nan] * 3])


def test_range_of_three_kinds(read):
    pn, tone = tnf_record(14, 2, [(180, "d", 77.0)]), tnf_record(15, 3, [(176, "d", 88.0)])
    table = read(sequential_range(1), pn, tone).table("range")
    np.testing.assert_array_equal(table["rng_obs"], [1234.5, np.nan, 88])
    assert table["range_unit"].tolist() == ["RU", "RU", "ns"]
    np.testing.assert_allclose(table["seconds_a_unit"], [23968 / 221 / 16 / 7.1e9, np.nan, 1e-9])


def test_a_leap_second_and_new_year_pass(read):
    tags = [((2016, 366), 86399), ((2016, 366), 86400), ((2017, 1), 0), ((2017, 1), 1)]
    start = [(194, 2016), (196, 366)]
    records = [bytearray(total_phase(second, [1000 * n], day=day)) for n, (day, second) in enumerate(tags)]
    for record, (offset, value) in itertools.product(records, start):
        struct.pack_into(">H", record, offset, value)
    file = read(*records)
    assert file.table("doppler")["sky_frequency"][1:].tolist() == [1000] * 3 and file.problems == []


def test_the_year_can_be_given(read):
    table = read(*(carrier(n, day=(1905, 21)) for n in range(3)), year=2012).table("type16")
    assert (seconds(table["time"]), table["year"].tolist()) == ([0, 1, 2], [1905] * 3)


RECORDS = tnf_pass(30)
UNDECODED = [
    tnf_record(1, 110, nbytes=370),
    RECORDS[2][:31] + b"\x63" + RECORDS[2][32:],
    RECORDS[2].replace(b"C125", b"C129"),
    b"NJPL2I00C999" + (8).to_bytes(8) + b"whatever",
]


@pytest.mark.parametrize(
    "pieces",
    [
        RECORDS,
        [WRAPPER, *RECORDS],
        [WRAPPER, *RECORDS, END],
        [WRAPPER, *RECORDS[:20], END, WRAPPER, *RECORDS[20:], END],
        [WRAPPER, *RECORDS[:20], WRAPPER, *RECORDS[20:]],
    ],
    ids=["bare", "no end", "wrapped", "joined", "joined with no end"],
)
def test_the_binary_is_the_records_by_type_and_the_wrapper_is_set_aside(pieces, tmp_path):
    recording = only_recording(tmp_path, b"".join(pieces))
    assert binary_of(recording) == regrouped(RECORDS)
    assert set_aside(recording) == [piece for piece in pieces if piece in (WRAPPER, END)]
    assert provenance.findings(recording) == [] and dsn2pds.read(tmp_path / "T001").problems == []


def test_a_regrouped_file_is_sound_and_a_copy_of_its_original(tmp_path):
    recording = only_recording(tmp_path, regrouped(RECORDS))
    assert recording.verbatim == 0 and provenance.findings(recording) == []
    survey = survey_of(tmp_path, {"a": WRAPPER + b"".join(RECORDS), "b": regrouped(RECORDS)})
    assert (len(survey.recordings), len(survey.duplicates)) == (1, 1)


@pytest.mark.parametrize("place", [0, 9, len(RECORDS)])
def test_undecoded_records_are_kept_after_the_others(place, tmp_path):
    recording = only_recording(tmp_path, b"".join([*RECORDS[:place], *UNDECODED, *RECORDS[place:]]))
    assert binary_of(recording) == regrouped(RECORDS) + b"".join(sorted(UNDECODED, key=len))
    (problem,) = dsn2pds.read(tmp_path / "T001").problems
    assert problem.startswith("4 records of a label, data type or length")


@pytest.mark.parametrize(
    "damaged, reason",
    [
        (RECORDS[10][:200], "cut short"),
        (RECORDS[10][:188] + b"\0\2" + RECORDS[10][190:], "num_obs"),
        (RECORDS[10][:33] + b"\0" + RECORDS[10][34:], "the type of one of its headers"),
        (b"X" + RECORDS[10][1:], ""),
        (bytes(len(RECORDS[10])), "zeroed"),
    ],
    ids=["cut", "count", "header", "label", "zeroed"],
)
def test_an_unreadable_record_is_set_aside_alone(damaged, reason, tmp_path):
    assert RECORDS[10][31] == 16
    recording = only_recording(tmp_path, b"".join([*RECORDS[:10], damaged, *RECORDS[11:]]))
    assert (binary_of(recording), set_aside(recording)) == (regrouped(RECORDS[:10] + RECORDS[11:]), [damaged])
    *doubts, finding = provenance.findings(recording)
    assert finding.text.startswith("in the raw file, ") and reason in finding.text
    assert ["zeroed bytes follow" in each.text for each in doubts] == ([True] if reason == "zeroed" else [])


def test_a_doubtful_record_is_kept_and_named_by_its_place_in_the_binary(tmp_path):
    odd = carrier(104, [X_HZ + 104], day=(2011, 21))
    records = [*RECORDS[:10], odd, *RECORDS[11:]]
    recording = only_recording(tmp_path, b"".join(records))
    assert binary_of(recording) == regrouped(records)
    in_binary = sorted(records, key=lambda record: record[31]).index(odd) + 1
    assert [(each.first, each.count) for each in recording.contents.doubts] == [(in_binary, 1)] and in_binary != 5
    assert recording.observation.start == only_recording(tmp_path, b"".join(RECORDS)).observation.start
    assert len(dsn2pds.read(tmp_path / "T001").table("type16")["time"]) == 30


def test_an_unknown_station_or_band_is_not_cited(tmp_path):
    unknown = [tnf_record(10, second, station=0, band=0) for second in (101, 102)]
    seen = only_recording(tmp_path, b"".join([*RECORDS, *unknown])).observation
    assert (seen.antennas, seen.bands) == ([25], ["X"])


@pytest.mark.parametrize(
    "records, cause",
    [
        (UNDECODED[:1] * 2, "no decoded record"),
        ([carrier(n, spacecraft=31 + n // 3) for n in range(6)], "spacecraft 31 and 32"),
    ],
)
def test_what_cannot_be_one_product(records, cause, tmp_path):
    (failure,) = survey_of(tmp_path, {"a.234": b"".join(records)}).failures
    assert cause in failure.message and "ancillary_products" in failure.message


@pytest.mark.parametrize("nbytes", [3, 30, 700])
def test_zeros_that_fill_out_the_file_cost_no_record(nbytes, tmp_path):
    recording = only_recording(tmp_path, b"".join(RECORDS) + bytes(nbytes))
    assert (binary_of(recording), set_aside(recording)) == (regrouped(RECORDS), [bytes(nbytes)])


def test_the_word_end_among_the_records_makes_no_label_of_the_wrapper(tmp_path):
    records = [*RECORDS[:10], RECORDS[10][:-8] + b"\nEND\n\0\0\0", *RECORDS[11:]]
    assert binary_of(only_recording(tmp_path, b"".join([WRAPPER, *records]))) == regrouped(records)
