"""Reading OLR files."""

import numpy as np
import pytest

import dsn2pds
from containers.packing import binary_of, only_recording, survey_of
from dsn2pds.formats.olr.fields import pack_samples
from olr_packing import olr_record, olr_records


@pytest.fixture
def read(tmp_path):
    def reading(*records, **settings):
        (tmp_path / "a.dat").write_bytes(b"".join(records))
        return dsn2pds.read(tmp_path / "a.dat", **settings)

    return reading


def by_the_definition(data, bits):
    """The words, end to end, are one little-endian number."""
    number, values = int.from_bytes(data, "little"), []
    for place in range(0, 8 * len(data), bits):
        k = number >> place & (1 << bits) - 1
        values.append(2 * (k - 2**bits if k >= 2 ** (bits - 1) else k) + 1)
    return [complex(i, q) for i, q in zip(values[::2], values[1::2], strict=True)]


def test_the_example_of_rdefpy(read):
    assert read(olr_record(b"\x11\x41\0\0", 0, 2)).samples()[:4].tolist() == [3 + 1j, 3 + 1j, 3 + 1j, 1 + 3j]


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
def test_samples_of_every_width(bits, read):
    records = olr_records(3, 200, bits=bits)
    file, data = read(*records), b"".join(record[176:] for record in records)
    assert (file.format, file.bands, file.sample_rate(), file.problems) == ("olr", ["X"], 800 // bits, [])
    assert file.samples().dtype == np.complex64 and file.samples().tolist() == by_the_definition(data, bits)
    assert pack_samples(file.samples()[None], bits).tobytes() == data


def test_the_header_and_the_times(read):
    file = read(*olr_records(2, picoseconds=250e9))
    first = {name: column[0] for name, column in file.header.items()}
    expected = {"station_id": 43, "olr_id": 31, "channel_number": 5, "predict_pass_number": 9, "end_label": -99999}
    expected |= {"channel_power_calibration_factor": -40.5, "total_frequency_offset": 12.5, "record_label": "RDEF"}
    assert {name: first[name] for name in expected} == expected
    assert file.sample_times()[[0, 1, 1000]].astype(str).tolist() == [
        f"2019-07-19T02:10:{second}000000" for second in ("00.250", "00.251", "01.250")
    ]


def test_the_mean_sky_frequency_of_rdefpys_example(read):
    file = read(*olr_records(1))
    start, middle, end = (file.sky_frequency(seconds_after=t)[0] for t in (0, 0.5, 1))
    assert (start + 4 * middle + end) / 6 == pytest.approx(8400001234.374023, abs=1e-5)


def test_the_polynomial_counts_from_the_whole_second(read):
    late = read(*olr_records(1, picoseconds=0.5e12)).sky_frequency()
    assert late == read(*olr_records(1)).sky_frequency(seconds_after=0.5)


def test_millisecond_predict_mode_gives_no_tuning(read):
    file = read(*olr_records(2, c=[np.nan] * 3))
    assert np.isnan(file.sky_frequency()).all() and "millisecond-predict" in file.problems[0]


def test_another_agencys_bytes_name_no_band(read):
    file = read(*olr_records(2, agency=1))
    assert file.bands == ["U"] and "ESA" in file.problems[0]


def test_channels_of_one_pass_are_told_apart(tmp_path):
    kinds = [{"channel": 0}, {"channel": 127}, {"channel": 127, "receiver": 38}, {"channel": 0, "receiver": 32}]
    survey = survey_of(tmp_path, {f"{n}.olr": b"".join(olr_records(2, **each)) for n, each in enumerate(kinds)})
    channels = {each.observation.channel for each in survey.recordings}
    assert len(channels) == 4 and {len(each) for each in channels} == {3}


def test_a_cut_last_record_keeps_its_whole_samples(read):
    file = read(b"".join(olr_records(3))[:-1001])
    assert len(file.samples()) == 2000 + 498 and "cut short" in file.problems[0]


def test_a_record_longer_than_a_window(tmp_path):
    data = b"".join(olr_records(3, 6_000_000, bits=16))
    recording = only_recording(tmp_path, data)
    assert binary_of(recording) == data and (recording.contents.records, recording.contents.damage) == (3, [])


def test_a_pause_is_a_gap_and_no_damage(tmp_path):
    recording = only_recording(tmp_path, b"".join(olr_records(4) + olr_records(4, first=7900)))
    assert (len(recording.observation.gaps), recording.contents.doubts, recording.contents.damage) == (1, [], [])


def test_two_channels_in_one_file_are_refused(read):
    with pytest.raises(dsn2pds.InputError, match="the channel changes from 5 to 6"):
        read(*olr_records(3), *olr_records(3, first=7803, channel=6))
