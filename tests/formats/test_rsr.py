import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsn2pds
from dsn2pds.formats.rsr.fields import pack_samples, unpack_samples
from rsr_records import packed_words, rsr_record
from support import SAMPLES, run

FIRST_SAMPLES = {
    "5336021a": [10427 + 21973j, 8919 + 22415j, 8655 + 21763j, 8307 + 21175j],
    "a157142c": [-653 + 3737j, 691 + 3425j, 3447 + 2111j, 2379 - 1959j],
    "i070174a": [-11669 + 3243j, -11083 + 3295j, -11659 + 3083j, -11151 + 3329j],
}


def real(name):
    return dsn2pds.read(SAMPLES / f"{name}_first704.rsr")


@pytest.mark.parametrize("name", FIRST_SAMPLES)
def test_every_value_that_the_note_prints(name):
    file, rows = real(name), list(csv.DictReader((SAMPLES / "rsr_printed.csv").read_text().splitlines()))
    assert len(rows) == 68
    for row in rows:
        value = file.header[row["field"]][0]
        if isinstance(value, str):
            assert value == row[name]
        else:
            scale = {"attenuation": 0.5, "sample_rate": 1000}.get(row["field"], 1)
            np.testing.assert_equal(value, float(row[name]) * scale, row["field"])
    assert file.samples()[:4].tolist() == FIRST_SAMPLES[name]
    assert len(file.samples()) == 111


def test_predicted_sky_frequency():
    nominal, points = real("5336021a"), [8.4201142498473577e09, 8.4201142572190418e09, 8.4201142645913763e09]
    assert [nominal.sky_frequency(seconds_after=u)[0] for u in (0, 0.5, 1)] == pytest.approx(points, abs=2e-6, rel=0)
    assert real("a157142c").sky_frequency()[0] == pytest.approx(8420026830.185537, abs=2e-6, rel=0)
    assert real("i070174a").sky_frequency()[0] == pytest.approx(8420871805.533936, abs=2e-6, rel=0)
    assert np.isnan(real("i070174a").sky_frequency(seconds_after=0.5)[0])


def test_the_polynomial_counts_from_the_integer_second(tmp_path):
    (tmp_path / "f").write_bytes(rsr_record(bytes(4000)) + rsr_record(bytes(4000), 7800.5))
    file = dsn2pds.read(tmp_path / "f")
    assert file.sky_frequency()[1] == pytest.approx(8.4201142572190418e09, abs=2e-6, rel=0)
    expected = np.datetime64("2005-12-02T02:10:00") + np.arange(2000) * np.timedelta64(500, "us")
    assert (file.sample_times() == expected).all() and file.problems == []


@pytest.mark.parametrize("bits", [1, 2, 4, 8, 16])
@given(data=st.data())
def test_each_sample_width(bits, data):
    stored = st.integers(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)
    pairs = data.draw(st.lists(st.tuples(stored, stored), min_size=32, max_size=32))
    words = np.frombuffer(packed_words(pairs, bits), np.uint8)[None]
    samples = unpack_samples(words, bits)
    assert samples[0].tolist() == [complex(2 * i + 1, 2 * q + 1) for i, q in pairs]
    assert np.array_equal(pack_samples(samples, bits), words)


def test_byte_order_of_8_bit_samples_and_the_lowest_16_bit_value():
    assert unpack_samples(np.array([[4, 3, 2, 1]], np.uint8), 8).tolist() == [[3 + 7j, 5 + 9j]]
    assert unpack_samples(np.array([[0x80, 0, 0x7F, 0xFF]], np.uint8), 16).tolist() == [[65535 - 65535j]]


def test_gaps_errors_and_damage_are_reported(tmp_path):
    records = [rsr_record(bytes(8000), 7800 + n, errors=3 * (n == 1)) for n in (0, 1, 2, 3, 7)]
    records[2] = records[2][:5000]
    (tmp_path / "f").write_bytes(b"".join(records))
    summary = json.loads(run("inspect", tmp_path / "f", "--json"))
    assert summary["records"] == 4
    assert summary["gaps"][1] == "2005-336T02:10:04.000 to 2005-336T02:10:07.000"
    assert summary["problems"][0].startswith("record 3 ") and "3 data errors" in summary["problems"][1]


def test_a_change_of_record_layout_is_refused(tmp_path):
    records = [rsr_record(bytes(8000), n) for n in range(3)] + [rsr_record(bytes(4000), n, bits=8) for n in (3, 4)]
    (tmp_path / "f").write_bytes(b"".join(records))
    with pytest.raises(dsn2pds.InputError, match="at byte 24,780"):
        dsn2pds.read(tmp_path / "f")


def test_an_absurd_record_length_is_refused_at_once(tmp_path):
    record = bytearray(rsr_record(bytes(8000)))
    record[16] = 0x40
    (tmp_path / "f").write_bytes(record)
    with pytest.raises(dsn2pds.InputError, match="the limit is"):
        dsn2pds.read(tmp_path / "f")
