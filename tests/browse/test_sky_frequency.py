"""From a true sky frequency, through a swept receiver, to the API and the signal table. The tapes are simulated."""

import numpy as np
import pytest

import dsn2pds
from dsn2pds import times
from dsn2pds.browse import signal_table
from dsn2pds.simulation.signal import Downlink
from dsn2pds.simulation.tapes import Tape, redr_records
from restoring import restored
from support import SAMPLES, START, redr_record

ORIGIN = times.from_datetime(START)
POCA_HZ, SKY_HZ = 41_556_571.2245, 2_294_717_605.276


def signal_of(folder, data):
    recording, _ = restored(folder, data)
    seconds = signal_table.seconds_of([recording], ORIGIN, ORIGIN + 60 * times.SECOND)
    return signal_table.measure([recording], seconds)


def simulated(sweep, sky_rate=0.0, slots=range(200)):
    tape = Tape(ORIGIN, 31, 63, Downlink(ORIGIN, wander_hz=0), POCA_HZ, 0, sweep, SKY_HZ, sky_rate)
    return redr_records(tape, np.array(slots))


def assert_sky(table, s_band):
    assert table["s_sky_frequency"] == pytest.approx(s_band, abs=0.1)
    assert table["x_sky_frequency"] == pytest.approx(s_band * 11 / 3, abs=0.1)


@pytest.mark.parametrize(("sweep", "sky_rate"), [(0.1045, 0), (-0.1045, 0), (0, 0), (-0.9, -40), (0.9, 45)])
def test_the_table_gives_the_true_sky_frequency(tmp_path, sweep, sky_rate):
    table = signal_of(tmp_path, simulated(sweep, sky_rate).tobytes())
    assert_sky(table, SKY_HZ + sky_rate * (np.arange(4) + 0.5))


def test_a_receiver_built_from_the_format_note_alone(tmp_path):
    """The real record's oscillator and sweep of 0.1045 Hz/s, under a carrier that does not move."""
    records = []
    for slot in range(150):
        record = np.frombuffer(redr_record(slot, frequency=41_556_571_224_500 + 104_500 * (slot // 50)), np.int8).copy()
        for places, rate, times_poca, offset, sky in (
            ([12], 10_000, 48, 300e6, SKY_HZ),
            ([14, 16, 18], 30_000, 176, 1100e6, SKY_HZ * 11 / 3),
        ):
            t = slot / 50 + np.arange(200 * len(places)) / rate
            cycles = (sky - offset - times_poca * POCA_HZ) * t - times_poca * 0.1045 * t**2 / 2
            record[(8 * np.arange(200)[:, None] + places).ravel()] = np.rint(50 * np.cos(2 * np.pi * cycles))
        records.append(record.tobytes())
    assert_sky(signal_of(tmp_path, b"".join(records)), np.full(3, SKY_HZ))


def test_part_seconds_flagged_records_and_a_wrong_reading_leave_no_bias(tmp_path):
    records = simulated(0.1045, slots=range(20, 180))
    records[30:70, 7] = 1
    records[90, 1619] ^= 0x10
    assert_sky(signal_of(tmp_path, records.tobytes()), np.full(4, SKY_HZ))


@pytest.mark.parametrize("sweep", [0.1045, -0.1045])
def test_the_api_follows_the_sweep_without_steps(tmp_path, sweep):
    (tmp_path / "tape").write_bytes(simulated(sweep).tobytes())
    tuning = dsn2pds.read(tmp_path / "tape").sky_frequency("X", seconds_after=0.01)
    assert tuning == pytest.approx(176 * (POCA_HZ + sweep * (np.arange(200) / 50 + 0.01)) + 1100e6, abs=1e-4)


def test_the_real_record_is_swept_by_18_hz_a_second_at_x_band():
    tape = dsn2pds.read(SAMPLES / "vc134_record1.odr")
    assert tape.sky_frequency("X", seconds_after=1) - tape.sky_frequency("X") == pytest.approx(176 * 0.1045, abs=1e-4)
