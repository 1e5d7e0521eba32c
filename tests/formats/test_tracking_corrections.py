"""Values of TNFs and ODFs that a reader could not tell to be wrong."""

import datetime as dt

import numpy as np
import pytest

import dsn2pds
import odf_records
from dsn2pds.formats.tnf.wrapper import keywords_of
from dsn2pds.survey.opening import open_raw
from tnf_packing import END, WRAPPER, X_HZ, carrier, ramp, tnf_record, total_phase


def read(tmp_path, records, **settings):
    (tmp_path / "file").write_bytes(b"".join(records))
    return dsn2pds.read(tmp_path / "file", **settings)


def lengths_of_ramps(tnf):
    ramps = tnf.table("ramps")
    return np.nan_to_num((ramps["end_time"] - ramps["time"]) / np.timedelta64(1, "s"), nan=-1).tolist()


@pytest.mark.parametrize("ending", [4, 5])
def test_a_record_that_ends_ramping_closes_a_ramp_and_opens_none(tmp_path, ending):
    types = {100: 1, 400: ending, 60_000: 1, 60_300: 1}
    records = [tnf_record(9, second, [(118, "d", 7.1e9), (134, "B", kind)]) for second, kind in types.items()]
    tnf = read(tmp_path, records)
    assert tnf.table("ramps")["ramp_type"].tolist() == list(types.values())
    assert lengths_of_ramps(tnf) == [300, -1, 300, -1]


def test_a_doubtful_ramp_ends_no_other(tmp_path):
    tnf = read(tmp_path, [ramp(second) for second in (100, 200, 300, 400, 750, 600, 700, 800, 900)])
    assert tnf.table("doubts")["record_number"].tolist() == [5]
    assert lengths_of_ramps(tnf) == [100, 100, 100, 200, -1, 100, 100, 100, -1]


@pytest.mark.parametrize("late", [4, 4.5, -6])
def test_a_doubtful_phase_spoils_no_frequency(tmp_path, late):
    records = [total_phase(100 + n + late * (n == 30), [X_HZ * (100 + n)]) for n in range(40)]
    tnf = read(tmp_path, records)
    rows = tnf.table("doppler")
    assert tnf.table("doubts")["record_number"].tolist() == [31]
    assert rows["record_number"][np.isnan(rows["sky_frequency"])].tolist() == [1, 31]
    assert set(rows["sky_frequency"][np.isfinite(rows["sky_frequency"])]) == {X_HZ}
    assert rows["count_time"][31] == 2


@pytest.mark.parametrize(("frequencies", "points"), [(100, {16: 100}), (60, {16: 60, 17: 40}), (0, {17: 100})])
def test_a_measurement_of_both_types_counts_once_in_its_pass(tmp_path, frequencies, points):
    records = [total_phase(100, [X_HZ * 100])]
    for n in range(100):
        records += [carrier(100.5 + n)] * (n < frequencies) + [total_phase(101 + n, [X_HZ * (101 + n)])]
    rows = read(tmp_path, records).table("passes")
    assert dict(zip(rows["data_type"].tolist(), rows["points"].tolist(), strict=True)) == points


def test_the_keywords_of_every_wrapper_are_kept(tmp_path):
    other = WRAPPER.replace(b"DATA_SET_ID = TRK234", b'NOTE =\r\n  "Two\r\n lines \x01"')
    (tmp_path / "file").write_bytes(WRAPPER + carrier(100) + END + other + carrier(101) + END)
    assert keywords_of(open_raw(tmp_path / "file", {}).contents) == [
        "PDS_VERSION_ID = PDS3",
        "DATA_SET_ID = TRK234",
        "PDS_VERSION_ID = PDS3",
        'NOTE = "Two lines \ufffd"',
    ]


def odf_from(day):
    first = int((dt.datetime.fromisoformat(day) - odf_records.EPOCH).total_seconds()) - odf_records.START
    return [odf_records.odf([odf_records.orbit(first + 60 * n, (n, 0)) for n in range(20)])]


def test_format_id_2_is_not_trusted_before_april_1997(tmp_path):
    early = read(tmp_path, odf_from("1997-03-30"))
    assert "orbit_data" not in early.tables and len(early.table("raw_words")["record_number"]) == 20
    assert "before April 1997" in early.problems[0]
    assert read(tmp_path, odf_from("1997-04-01")).problems == []


def test_the_archivist_can_vouch_for_an_early_odf(tmp_path):
    early = read(tmp_path, odf_from("1996-12-01"), decode_before_1997=True)
    assert early.table("orbit_data")["observable"].tolist() == list(range(20))
    assert "the archivist vouches" in early.problems[0]


def test_one_early_time_tag_does_not_make_an_odf_early(tmp_path):
    odf = read(tmp_path, [odf_records.odf([odf_records.orbit(-400_000_000), *odf_records.doppler(20)])])
    assert "raw_words" not in odf.tables and odf.table("doubts")["record_number"].tolist() == [6]
