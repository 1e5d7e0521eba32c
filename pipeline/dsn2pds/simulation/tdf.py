"""A simulated TDF file in format 8: one pass that a second station takes over halfway."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import format8, headers, kinds
from dsn2pds.formats.tdf.facts import SIMULATED_SOURCE
from dsn2pds.formats.tdf.framing import RECORDS_A_BLOCK
from dsn2pds.formats.tdf.quantities import COUNTER_WRAP, QUANTITIES, TRANSPONDER_FREQUENCY
from dsn2pds.formats.tdf.scan_rules import SIMULATED_MARK
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.simulation.signal import random_source
from dsn2pds.times import SECOND

_RAMP_EVERY, _RANGE_EVERY = 60, 45


def tdf_file(start: int, count: int, spacecraft: int, antenna: int) -> Records:
    """A file ID and a transponder record, `count` tracking records a second apart, and padding."""
    opening = {"reserved_2": 128, "spacecraft": spacecraft, **_tag(start)}
    source = dict(zip(headers.SOURCE_CHARACTERS, SIMULATED_SOURCE.encode(), strict=True))
    transponder = TRANSPONDER_FREQUENCY.split(2_298_333_214_000) | _tag(start + (count - 1) * SECOND, "end_")
    return np.concatenate(
        [
            _records(headers.FILE_ID, 1, opening | source | {"record_type": kinds.FILE_ID}),
            _records(headers.TRANSPONDER, 1, opening | transponder | {"record_type": kinds.TRANSPONDER}),
            _tracking(start, count, spacecraft, antenna),
            headers.PADDING.blank(-(count + 2) % RECORDS_A_BLOCK),
        ]
    )


def _records(layout: Layout, count: int, values: Columns) -> Records:
    return layout.encode(layout.blank(count), values)


def _tag(instants: Any, prefix: str = "") -> Columns:
    year, day, hour, minute, nanosecond = times.split(instants)
    parts = (year - 1900, day, hour, minute, nanosecond // SECOND)
    return {prefix + name: part for name, part in zip(kinds.TAG_FIELDS, parts, strict=True)}


def _tracking(start: int, count: int, spacecraft: int, antenna: int) -> Records:
    second, noise = np.arange(count), random_source("tdf", start)
    common: Columns = {"record_format": 8, "spacecraft": spacecraft, "uplink_band": 2, "frequency_level": 1}
    common |= SIMULATED_MARK
    common |= _tag(start + second * SECOND) | {"station": np.where(second < count / 2, antenna, antenna + 1)}
    strength = -147.5 + np.sin(second / 90) + noise.normal(0, 0.15, count)
    residual = np.rint(40 * np.sin(second / 50) + noise.normal(0, 15, count))
    doppler = {
        **{"record_type": kinds.HIGH_RATE, "data_type": 1, "downlink_band": 2, "ground_mode": 2, "doppler_bias": 1000},
        **{"sample_interval": 100, "reference_frequency_high": 7_175_000, "doppler_noise": 15},
        **{"doppler_residual": residual, "sign_bits_74": 15 * (residual < 0)},
        **{"signal_strength": np.rint(10 * strength), "ramp_rate_low_or_signal": np.rint(4096 * strength)},
    }
    for place, parts in enumerate(QUANTITIES["format8"].counts):
        seconds = second + place / 10
        cycles = 4.1e9 + 1_002_000 * seconds + 40_000 * np.sin(seconds / 400)
        doppler |= parts.split(np.rint(cycles % COUNTER_WRAP * 1000).astype(np.int64) * 1000)
    ranging: Columns = {
        "record_type": kinds.LOW_RATE,
        "data_type": 5,
        "downlink_band": 2,
        "ground_mode": 6,
        "range_type": 7,
    }
    ranging |= {
        "range_middle": 2_970_000 + second % 1_000_000,
        "lowest_component": 19,
        "count_10_low": 4,
        "count_2_low": 5718,
    }
    ramps: Columns = {"record_type": kinds.LOW_RATE, "data_type": 6, "ramp_frequency_high": 7_175_000}
    ramps |= {"ramp_rate_low_or_signal": np.rint(-600_000 * np.cos(second / 400))}
    records = _records(format8.LAYOUT, count, common | doppler)
    for values, chosen in ((ranging, second % _RANGE_EVERY == _RANGE_EVERY - 1), (ramps, second % _RAMP_EVERY == 0)):
        records[chosen] = _records(format8.LAYOUT, count, common | values)[chosen]
    return records
