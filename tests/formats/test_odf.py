"""What the real ODFs at hand do not show: other groups, data types, layouts, endings and orders."""

import datetime as dt
import random
import struct
from decimal import Decimal

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.survey.opening import open_raw
from odf_records import EPOCH, START, doppler, file_label, header, odf, orbit, ramp, ramps
from support import Project, assert_valid, label_texts, read_with_pds4_tools

CLOCK_OFFSETS = (2040, 0, [struct.pack(">IIiiIIIII", START, 5, -1, -250, 14, 63, 0, end, 0) for end in (START + 9, 0)])
UNKNOWN_GROUP = (2050, 63, [ramp(0), ramp(600)])
OTHER_TYPES = [
    orbit(600, data_type=5, item_15=14, item_20=110_123, item_21=456_789),
    orbit(660, data_type=6, item_15=14, spacecraft=712),
    orbit(720, data_type=22, item_21=100),
    orbit(780, data_type=41, sender=63, item_15=17, item_21=0),
    *(orbit(840, (n, 500_000_000), data_type=n, band=0, item_21=0) for n in (51, 52)),
    *(orbit(900 + n, band=0, item_20=-1500) for n in range(2)),
]


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        raw, opened = dsn2pds.read(tmp_path / "file"), open_raw(tmp_path / "file", {})
        raw.observe = lambda: opened.format.observe(opened.contents)
        return raw

    return read


def test_values_are_exact_beyond_a_double(read):
    raw = read(odf([orbit(0, (2_147_483_647, 999_999_999), ms=7), orbit(1, (0, -1)), orbit(2, (-5, 1))], ramps(1)))
    table = raw.table("orbit_data", exact=True)
    assert table["observable"].tolist() == [Decimal(n) for n in ("2147483647.999999999", "-1e-9", "-4.999999999")]
    assert table["time"][0] == np.datetime64("2007-06-04T10:00:40.007")
    assert table["reference_frequency"][0] == Decimal("7177004669.452")
    assert raw.table("ramps", exact=True)["start_frequency"][0] == Decimal("7177027232.643103600")


def test_time_tags_leave_out_leap_seconds(read):
    new_year = int((dt.datetime(2009, 1, 1) - EPOCH).total_seconds()) - START
    seen = read(odf([orbit(new_year - 1), orbit(new_year)])).observe()
    assert [times.calendar_text(each) for each in (seen.start, seen.stop)] == [
        "2008-12-31T23:59:59.000Z",
        "2009-01-01T00:00:00.000Z",
    ]


@pytest.mark.parametrize(("reference", "year", "noted"), [(0, 2007, 0), (19600101, 2017, 1), (19500103, 2007, 1)])
def test_the_reference_date(read, reference, year, noted):
    raw = read(odf(doppler(5), label=file_label(reference=reference)))
    assert str(raw.table("orbit_data")["time"][0]).startswith(f"{year}-06-0")
    assert len(raw.problems) == noted


@pytest.mark.parametrize(("date", "text"), [(981207, "1998-341"), (51011, "2005-284"), (1090504, "2009-124")])
def test_creation_dates_in_each_writers_form(read, date, text):
    assert read(odf(doppler(3), label=file_label(date=date))).observe().details["Created"].startswith(text)


def test_other_data_types(read):
    raw = read(odf(doppler(10) + OTHER_TYPES))
    table, seen = raw.table("orbit_data"), raw.observe()
    assert raw.problems == []
    assert [unit.strip() for unit in table["observable_unit"][9:]] == [
        "Hz",
        "ns",
        "ns",
        "cycle",
        "ns",
        "deg",
        "deg",
        "Hz",
        "Hz",
    ]
    assert table["compression_time"][9:].tolist() == [60, 0, 0, 1, 0, 0, 0, 60, 60]
    assert table["uplink_offset_or_mode"][-1] == -1500
    assert (seen.spacecraft, seen.antennas, seen.bands) == (31, [14, 63], ["X", "Ku"])


def test_an_unknown_data_type_is_kept_and_named(read):
    raw = read(odf(doppler(8, data_type=45)))
    assert len(raw.table("orbit_data")["time"]) == 8
    assert raw.problems == ["the meaning of data type 45 is not known; the items are given as stored"]


def test_other_groups(read):
    raw = read(odf(doppler(5), (2030, 14, []), CLOCK_OFFSETS, UNKNOWN_GROUP, ramps(3), (109, 0, [orbit(300)])))
    offsets = raw.table("clock_offsets", exact=True)
    assert offsets["clock_offset"].tolist() == [Decimal("-1.000000250")] * 2
    assert (offsets["primary_station"][0], offsets["secondary_station"][0]) == (14, 63)
    assert [len(raw.table(key)["record_number"]) for key in ("orbit_data", "ramps", "raw_words")] == [6, 3, 2]
    assert raw.problems == ["records 16-17: a group with the unknown key 2050; not decoded, but given as raw words"]


def test_the_layout_before_1997_is_named_and_not_decoded(read):
    raw = read(odf(doppler(20, format_id=1), ramps(2)))
    assert not {"orbit_data", "ramps"} & set(raw.tables)
    assert raw.table("raw_words")["word_1"].tolist() == [START + 60 * n for n in range(20)] + [START, START + 600]
    assert "records 6-25: orbit data of format id 1, the layout used before April 1997" in raw.problems[0]
    assert times.calendar_text(raw.observe().start) == "2007-06-04T10:00:40.000Z"


SOUND = odf(doppler(30), ramps(3), filler=False)
SOUND_VARIANTS = {
    "no filler": SOUND,
    "a line end after it": SOUND + b"\r\n",
    "earlier records as filler": SOUND + b"".join(doppler(30))[7:],
    "earlier records as filler, in step": SOUND + b"".join(doppler(30)),
    "filler of noise": SOUND + random.Random(1).randbytes(3000),
    "no label or identifier": odf(doppler(30), opening=False),
    "a record written twice": odf(doppler(15) + doppler(29)[14:]),
    "sorted by station": odf(doppler(14) + doppler(14, station=14) + doppler(2, data_type=37)),
    "in no order": odf(random.Random(2).sample(doppler(30), 30)),
    "passes weeks apart": odf([orbit(n // 10 * 3_000_000 + n * 60) for n in range(30)]),
    "a first point alone": odf([orbit(-7000, data_type=37), *doppler(29)]),
    "a point lost after the first": odf([orbit(n) for n in range(31) if n != 1]),
    "a short three-way pass": odf(
        [*doppler(28), *(orbit(n, station=14, sender=63, data_type=13) for n in (1700, 1760))]
    ),
}


@pytest.mark.parametrize("name", SOUND_VARIANTS)
def test_sound_files_have_no_problem(read, name):
    raw = read(SOUND_VARIANTS[name])
    table, seen = raw.table("orbit_data"), raw.observe()
    assert raw.problems == [] and len(table["time"]) == 30
    assert list(times.to_datetime64(np.array([seen.start, seen.stop]))) == [table["time"].min(), table["time"].max()]


def test_a_missing_end_is_reported(read):
    assert read(odf(doppler(5), end=False)).problems == ["there is no end-of-file header, so the file may be cut short"]


def test_two_files_joined_are_both_read(read):
    raw = read(odf(doppler(5)) + odf([orbit(1000 + n) for n in range(4)]))
    assert len(raw.table("orbit_data")["time"]) == 9
    assert raw.problems == ["record 225: another ODF begins after the end of the first; its groups are read too"]


def test_two_spacecraft_never_make_one_product(read):
    raw = read(odf(doppler(6) + [orbit(400 + n, spacecraft=32) for n in range(5)]))
    assert set(raw.table("orbit_data")["spacecraft"]) == {31, 32}
    with pytest.raises(dsn2pds.InputError, match="spacecraft 31 and 32"):
        raw.observe()


def test_a_file_of_ramps_alone(read):
    raw = read(odf([], ramps(3)))
    assert raw.problems == ["the file holds no readable orbit data"] and raw.observe().antennas == [63]


@pytest.mark.parametrize("data", [header(101, 0), header(-1, 0) * 9, orbit(0) * 20, bytes(9000)])
def test_too_little_to_be_an_odf(read, data):
    with pytest.raises(dsn2pds.InputError, match="known format"):
        read(data)


def test_unusual_files_make_a_valid_bundle(tmp_path, schemas):
    damaged = bytearray(odf([orbit(90_000 + 60 * n) for n in range(60)], ramps(2)))
    damaged[140:144] = bytes(4)
    damaged[700:1212] = bytes(512)
    del damaged[1800]
    files = {
        "groups.odf": odf(doppler(10) + OTHER_TYPES, ramps(2), CLOCK_OFFSETS, UNKNOWN_GROUP, filler=False) + b"\n",
        "old.odf": odf([orbit(-(10**8) * 4 + n, format_id=1) for n in range(9)], ramps(2)),
        "damaged.odf": bytes(damaged),
    }
    project = Project(tmp_path, files)
    project.build()
    assert_valid(project.bundle, schemas)
    assert all((project.bundle / "data_odf" / name).read_bytes() == data for name, data in files.items())
    old, groups, _ = sorted((project.bundle / "data_odf").glob("vg1*.xml"), key=lambda path: path.name[10:])
    assert "before April 1997" in " ".join(label_texts(old, "description") + label_texts(old, "comment"))
    tables = read_with_pds4_tools(groups)
    assert tables["records_4"]["identifier_3"][0].strip() == "FREQ,ANCILLARY-DATA"
    assert tables["records_6"]["observable_whole"][0] == -382_738
