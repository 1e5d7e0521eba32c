"""Simulated OLR records."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.olr.fields import COEFFICIENTS, HEADER, SIMULATED, pack_samples
from dsn2pds.records.layout import Records
from dsn2pds.simulation.rsr import SimulatedReceiver, iq_samples
from dsn2pds.simulation.signal import random_source
from dsn2pds.times import SECOND, Integers

_RF_TO_IF_HZ, _IF_TO_CHANNEL_HZ = 8.1e9, 3.2e8
_OFFSET_HZ, _OFFSET_RATE = 114_000.0, 1.5
_NASA, _X_BAND, _OLR_1 = 3, 2, 31


def olr_records(receiver: SimulatedReceiver, slots: Integers) -> Records:
    """A record is always one second."""
    instants = receiver.start + slots * SECOND
    noise = random_source("olr", receiver.start, int(slots[0]))
    data = pack_samples(iq_samples(receiver, instants, receiver.sample_rate, noise), receiver.bits)
    year, day, hour, minute, nanosecond = times.split(instants)
    header = {
        **{"record_length": HEADER.nbytes + data.shape[1], "record_version_id": 1, "agency_flag": _NASA},
        **{"station_id": receiver.antenna, "spacecraft_id": receiver.spacecraft, "olr_id": _OLR_1},
        **{"sample_size": receiver.bits, "sample_rate": receiver.sample_rate, "empty_fields1_1": SIMULATED},
        **{"rf_to_if_downconv": _RF_TO_IF_HZ, "if_to_channel_downconv": _IF_TO_CHANNEL_HZ},
        **{"time_tag_year": year, "time_tag_doy": day, "downlink_band": _X_BAND, "track_mode": 1},
        "time_tag_second_of_day": hour * 3600 + minute * 60 + nanosecond // SECOND,
        "timetag_picoseconds_of_the_second": nanosecond % SECOND * 1000,
        COEFFICIENTS[1]: _OFFSET_HZ + _OFFSET_RATE * slots,
        COEFFICIENTS[2]: _OFFSET_RATE / 2,
    }
    return np.concatenate([HEADER.encode(HEADER.blank(len(slots)), header), data], axis=1)
