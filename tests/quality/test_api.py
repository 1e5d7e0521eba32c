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


def test_one_record_still_takes_many_frequencies():
    sky = dsn2pds.read(SAMPLES / "vc134_record1.odr").sky_frequency("X", recorded_hz=np.arange(3.0))
    assert np.diff(sky).tolist() == [1, 1]


def test_a_file_with_no_doppler_has_no_pass():
    assert dsn2pds.read(SAMPLES / "vc134_record1.odr").table("passes")["noise_hz"].size == 0
