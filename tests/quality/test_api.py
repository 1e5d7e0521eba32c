"""What a program that uses the API would otherwise trip on."""

import numpy as np
import pytest

import dsn2pds
from odf_records import doppler, odf
from support import SAMPLES, redr_tape


def test_text_is_compared_without_its_padding(tmp_path):
    (tmp_path / "a").write_bytes(odf(doppler(3)))
    file = dsn2pds.read(tmp_path / "a")
    assert (file.table("orbit_data")["observable_unit"] == "Hz").all()
    assert file.table("file_label")["program_id"].tolist() == ["tests"]


@pytest.mark.parametrize("argument", ["recorded_hz", "seconds_after"])
def test_sky_frequency_says_how_many_values_it_needs(tmp_path, argument):
    (tmp_path / "a").write_bytes(redr_tape(100))
    tape = dsn2pds.read(tmp_path / "a")
    with pytest.raises(ValueError, match=f"{argument} needs one value, or one for each of the 100 records, but has 2"):
        tape.sky_frequency("X", **{argument: [0.5, 0.5]})
    assert tape.sky_frequency("X", **{argument: np.full(100, 0.5)}).shape == (100,)


def test_a_time_for_each_record_is_taken_across_blocks(tmp_path):
    (tmp_path / "a").write_bytes(redr_tape(1300))
    tape, late = dsn2pds.read(tmp_path / "a"), np.arange(1300) % 3 == 0
    expected = np.where(late, tape.sky_frequency("X", seconds_after=0.5), tape.sky_frequency("X"))
    assert tape.sky_frequency("X", seconds_after=0.5 * late).tolist() == expected.tolist()


def test_doubts_are_a_table_that_is_named_only_when_it_has_rows(tmp_path):
    (tmp_path / "sound").write_bytes(redr_tape(20))
    (tmp_path / "odd").write_bytes(redr_tape([*range(8), 3008, 3009, *range(10, 20)]))
    sound, odd = (dsn2pds.read(tmp_path / name) for name in ("sound", "odd"))
    assert (sound.tables, odd.tables) == (["headers"], ["headers", "doubts"])
    assert sound.table("doubts")["record_number"].size == 0
    assert odd.table("doubts")["record_number"].tolist() == [9, 10] and "time" in odd.table("doubts")["reason"][1]


def test_one_record_still_takes_many_frequencies():
    sky = dsn2pds.read(SAMPLES / "vc134_record1.odr").sky_frequency("X", recorded_hz=np.arange(3.0))
    assert np.diff(sky).tolist() == [1, 1]


def test_a_file_with_no_doppler_has_no_pass():
    assert dsn2pds.read(SAMPLES / "vc134_record1.odr").table("passes")["noise_hz"].size == 0
