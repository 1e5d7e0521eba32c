"""Simulated RSR records."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.rsr.fields import HEADER, SIMULATED, TEXT_CONSTANTS, pack_samples
from dsn2pds.records.layout import Records
from dsn2pds.simulation.signal import Downlink, random_source
from dsn2pds.times import SECOND, Integers

_RF_LO_MHZ, _DDC_LO_MHZ = 8100, 320
_OFFSET_HZ, _OFFSET_RATE = -114_000.0, -1.5


@dataclass(frozen=True)
class SimulatedReceiver:
    start: int
    spacecraft: int
    antenna: int
    bits: int = 16
    sample_rate: int = 2000
    records_a_second: int = 1


def iq_samples(receiver: SimulatedReceiver, instants: Integers, count: int, noise: np.random.Generator) -> Any:
    """`count` samples from each of these instants on, with the odd whole values that a receiver gives."""
    rate, highest = receiver.sample_rate, 2 ** (receiver.bits - 1)
    amplitude, phase = Downlink(receiver.start).carrier(instants, count, rate, -rate / 8)
    parts = (amplitude * np.exp(1j * phase)).view(np.float32)
    parts += noise.standard_normal(parts.shape, np.float32) / 2
    return (2 * np.floor(parts * np.float32(highest / 4)).clip(-highest, highest - 1) + 1).view(np.complex64)


def rsr_records(receiver: SimulatedReceiver, slots: Integers) -> Records:
    instants = receiver.start + slots * SECOND // receiver.records_a_second
    noise = random_source("rsr", receiver.start, int(slots[0]))
    samples = iq_samples(receiver, instants, receiver.sample_rate // receiver.records_a_second, noise)
    data = pack_samples(samples, receiver.bits)

    year, day, hour, minute, nanosecond = times.split(instants)
    offset = _OFFSET_HZ + _OFFSET_RATE * (instants // SECOND - receiver.start // SECOND)
    header = {
        **TEXT_CONSTANTS,
        **{"label_reserved": 0x3030, "major_class": 21, "minor_class": 4, "mission_id": 255, "originator": 48},
        **{
            "sfdu_length": HEADER.nbytes + data.shape[1] - 20,
            "data_length": data.shape[1] % 65_536,
            "last_modifier": 48,
        },
        **{"sequence_number": slots % 65_536, "antenna": receiver.antenna, "spacecraft": receiver.spacecraft},
        **{"receiver_id": 1, "subchannel": 1, "uplink_band": b"X", "downlink_band": b"X", "tracking_mode": 1},
        **{"bits_per_sample": receiver.bits, "sample_rate": receiver.sample_rate // 1000, "reserved_1": SIMULATED},
        **{"rf_to_if_lo": _RF_LO_MHZ, "ddc_lo": _DDC_LO_MHZ, "gain_multiplier": 1.0},
        **{"year": year, "day": day, "second_of_day": hour * 3600 + minute * 60 + nanosecond / SECOND},
        **{"frequency_coefficient_1": offset, "frequency_coefficient_2": _OFFSET_RATE},
        **{"phase_coefficient_2": offset, "phase_coefficient_3": _OFFSET_RATE / 2},
    }
    for n in (1, 2, 3):
        header[f"subchannel_point_{n}"] = point = offset + _OFFSET_RATE * (n - 1) / 2
        header[f"rf_point_{n}"] = (_RF_LO_MHZ + _DDC_LO_MHZ) * 1e6 - point
    return np.concatenate([HEADER.encode(HEADER.blank(len(slots)), header), data], axis=1)
