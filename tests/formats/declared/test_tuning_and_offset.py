"""A declared receiver's tuning, and the time from a record's tag to its first sample."""

import numpy as np
import pytest

import dsn2pds
from declared_tapes import FOUR, FOUR_FIELDS, declare
from dsn2pds.formats.declared.declaration import read_declaration
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.tapes import Tape, redr_records
from dsn2pds.times import instant
from support import SAMPLES
from twelve_bit_tapes import TWELVE_FIELDS, twelve, twelve_record, twelve_tape

REDR_FIELDS = """\
name,byte_offset,bytes,type,repeat,scale,unit,constant
year,0,1
day,1,2
hour,3,1
minute,4,1
second,5,2,,,0.01
flag,7,1
rate,8,4,,,,,10000
s,12,1,signed,200
pad_0,13,1,spare,200
x_1,14,1,signed,200
pad_1,15,1,spare,200
x_2,16,1,signed,200
pad_2,17,1,spare,200
x_3,18,1,signed,200
pad_3,19,1,spare,200
wiring,1612,6,spare
tens,1618,3,,,10,Hz
millionths,1621,3,,,1e-6,Hz
more,1624,17,spare
time_offset,1641,3,,,,ns
rest,1644,48,spare
"""
REDR = {
    "title": "REDR",
    "record_bytes": 1692,
    "spacecraft": 31,
    "time": {name: name for name in ("year", "day", "hour", "minute", "second")}
    | {"first_sample_offset": "1 s + 1 turn + time_offset"},
    "sums": {"poca": ["tens", "millionths"]},
    "receivers": [
        {"samples": "s", "band": "s", "sample_rate": "rate", "tuning": "48 * poca + 300 MHz"},
        {"samples": "x_1, x_2, x_3", "band": "x", "tuning": "176 * poca + 1100e6"},
    ],
}


@pytest.mark.parametrize("band", "SX")
def test_a_declared_copy_of_redr_has_its_sky_frequency_at_whole_seconds_and_its_sample_times(tmp_path, band):
    start = int(instant(1979, 64, 16))
    (tmp_path / "tape").write_bytes(redr_records(Tape(start, 31, 63, Downlink(start)), np.arange(160)))
    for path in (tmp_path / "tape", SAMPLES / "vc134_record1.odr"):
        built_in = dsn2pds.read(path)
        declared = dsn2pds.read(path, declaration=declare(tmp_path, REDR, REDR_FIELDS))
        assert (built_in.format, declared.format) == ("redr", "own")
        assert declared.sky_frequency(band, 100.0)[::50].tolist() == built_in.sky_frequency(band, 100.0)[::50].tolist()
        assert (declared.sample_times(band) == built_in.sample_times(band)).all()


def opened(folder, data=None, **changes):
    (folder / "tape").write_bytes(data or twelve_tape(range(4)))
    return dsn2pds.read(folder / "tape", declaration=declare(folder, twelve(**changes), TWELVE_FIELDS))


@pytest.mark.parametrize(
    ("tuning", "first_hz", "formula"),
    [
        ("48 * poca + 300e6", 2_292_000_000, "48 x poca + 300000000 Hz + f"),
        ("8.4 GHz - POCA * 11/5", 8_308_700_000, "- 2.2 x poca + 8400000000 Hz + f"),
        ("poca x 11/3-1.5e+3kHz", 452_000_000 / 3, "11/3 x poca - 1500000 Hz + f"),
        ("poca", 41_500_000, "poca + f"),
        ("2.3e9", 2_300_000_000, "2300000000 Hz + f"),
    ],
)
def test_ways_to_write_a_tuning(tmp_path, tuning, first_hz, formula):
    assert opened(tmp_path, receiver={"tuning": tuning}).sky_frequency()[0] == pytest.approx(first_hz, abs=1e-5)
    assert read_declaration(tmp_path / "own.yaml").meaning().receivers[0].tuning.formula == formula


def test_the_tuning_is_not_known_without_a_rule_or_with_a_faulty_digit(tmp_path):
    assert np.isnan(opened(tmp_path).sky_frequency()).all()
    tape = opened(tmp_path, twelve_tape(range(3)) + twelve_record(3, poca=b"\xff" * 6), receiver={"tuning": "poca"})
    assert np.isnan(tape.sky_frequency()).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("offset", "first"),
    [
        ("-2 turns", "09:59:59.992"),
        ("-8 samples", "09:59:59.992"),
        ("1.5 s - 2 * delay", "10:00:01.499999080"),
        ("0", "10:00:00"),
    ],
)
def test_the_offset_moves_the_samples_and_not_the_tags(tmp_path, offset, first):
    tape = opened(tmp_path, time={"first_sample_offset": offset})
    assert tape.sample_times()[0] == np.datetime64(f"1979-08-31T{first}")
    assert tape.header["time"][0] == np.datetime64("1979-08-31T10:00:00")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"receiver": {"tuning": "48 * pocca"}}, r"receivers\[1\].tuning: .* \(is 'poca' meant\?\)"),
        ({"receiver": {"tuning": "48 poca"}}, "a field needs a [*]"),
        ({"receiver": {"tuning": "48 * (poca + 5)"}}, "is not a number with its unit"),
        ({"receiver": {"tuning": "poca * rate"}}, "is not a number with its unit"),
        ({"receiver": {"tuning": "poca +"}}, "is not a number with its unit"),
        ({"receiver": {"tuning": "1/0 * poca"}}, "divides by zero"),
        ({"time": {"first_sample_offset": "-2"}}, "time.first_sample_offset: each number needs one of the units"),
        ({"time": {"first_sample_offset": "rate"}}, "with a unit of time"),
        ({"time": {"first_sample_offset": "1e20 s"}}, "too long"),
    ],
)
def test_a_faulty_sum_is_refused(tmp_path, changes, cause):
    with pytest.raises(dsn2pds.InputError, match=cause):
        opened(tmp_path, **changes)


@pytest.mark.parametrize(
    ("offset", "ending"),
    [
        (None, "."),
        ("-2 turns", " - 2 turns. A turn lasts 1/25 of a record."),
        ("1 sample + 500 ms + delay", " + 0.5 s + 1 sample + 0.000000001 s x delay. A sample lasts 1/100 of a record."),
    ],
)
def test_the_offset_in_a_labels_words(tmp_path, offset, ending):
    meaning = read_declaration(declare(tmp_path, twelve(time={"first_sample_offset": offset}), TWELVE_FIELDS)).meaning()
    assert meaning.first_sample.rule == f"A record's first sample was taken at its time tag{ending}"


def test_a_sample_is_no_unit_where_receivers_have_different_rates(tmp_path):
    settings = FOUR | {"time": FOUR["time"] | {"first_sample_offset": "1 sample"}}
    with pytest.raises(dsn2pds.InputError, match="differ in their samples a record"):
        read_declaration(declare(tmp_path, settings, FOUR_FIELDS))
