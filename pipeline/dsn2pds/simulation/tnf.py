"""A simulated TNF: a two-way X-band pass with phases, Doppler, range and ramps, in time order inside the wrapper."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tnf.fields import DATA_TYPES, LABEL_NBYTES, SIMULATED_MARK, DataType
from dsn2pds.formats.tnf.phases import joined_phases
from dsn2pds.records.layout import Columns, Records
from dsn2pds.simulation.signal import random_source
from dsn2pds.times import SECOND, Integers

_UPLINK_HZ, _DOWNLINK_HZ, _TURN_AROUND = 7_175_000_000, 8_429_840_000, (880, 749)
_RAMP_RATE = -0.25
_DOPPLER_HZ, _DOPPLER_SECONDS = 9000, 13_750
_NOISE_CYCLES = 0.01
_EVERY_SECONDS = {0: 1, 1: 1, 7: 60, 9: 120, 16: 1, 17: 1}
"""The data types, each with the step between its records."""
_SECONDS_A_BLOCK = 4096
_X_BAND, _TWO_WAY, _LOCKED = 2, 2, 4


@dataclass(frozen=True)
class _Pass:
    start: int
    spacecraft: int
    antenna: int


def tnf_file(
    start: int, count: int, spacecraft: int, antenna: int, data_types: Collection[int] = _EVERY_SECONDS
) -> Iterator[Any]:
    """`count` records, in pieces."""
    yield _wrapper(spacecraft)
    first = 0
    while count > 0:
        data, ends = _interleaved(
            _Pass(start, spacecraft, antenna), data_types, np.arange(first, first + _SECONDS_A_BLOCK)
        )
        yield data[: ends[:count][-1]]
        first, count = first + _SECONDS_A_BLOCK, count - len(ends)
    yield b"00000001"


def _wrapper(spacecraft: int) -> bytes:
    lines = [
        "PDS_VERSION_ID = PDS3",
        f"SPACECRAFT_ID = {spacecraft}",
        "DATA_SET_ID = TRK234",
        'NOTE = "SIMULATED DATA"',
    ]
    catalog = "".join(f"{line}\r\n" for line in lines)
    return f"CCSD3ZF0000100000001NJPL3KS0PDSX$T-2-34${catalog}CCSD$$MARKER$T-2-34$NJPL3IF0T23400000001".encode()


def _interleaved(tracking: _Pass, numbers: Collection[int], seconds: Integers) -> tuple[Records, Integers]:
    """The records of these seconds, and the offset at which each ends."""
    data_types = [DATA_TYPES[number] for number in numbers]
    is_due = seconds[:, None] % [_EVERY_SECONDS[number] for number in numbers] == 0
    lengths = np.array([each.layout().nbytes for each in data_types])
    # A row holds a second's records side by side; those that are not due are then left out.
    rows = np.hstack([_records(tracking, each, seconds) for each in data_types])
    return rows[np.repeat(is_due, lengths, axis=1)], np.cumsum(np.broadcast_to(lengths, is_due.shape)[is_due])


def _records(tracking: _Pass, data_type: DataType, seconds: Integers) -> Records:
    layout = data_type.layout()
    data_offset = layout.start_bit["chdo_type"] // 8
    values = {
        **{
            "spare_label_1": int.from_bytes(b"00"),
            "mjr_data_class": 6,
            "mnr_data_class": 14,
            "scft_id": tracking.spacecraft,
        },
        **{"aggregation_chdo_length": data_offset - LABEL_NBYTES - 4, "primary_chdo_length": 4},
        **{"secondary_chdo_length": data_offset - 36, "chdo_length": layout.nbytes - data_offset - 4},
        **dict(zip(("year", "doy", "sec"), _tag(tracking.start + seconds * SECOND), strict=True)),
        **dict.fromkeys(("ul_dss_id", "dl_dss_id", "vld_ul_stn", "ul_prdx_stn"), tracking.antenna),
        **dict.fromkeys(("ul_band", "dl_band", "vld_dl_band", "ul_band_dl"), _X_BAND),
        **dict.fromkeys(("fts_vld_flag", "transmit_stat", "dl_chan_num", "obs_cnt_time", "rng_vld_flag"), 1),
        **{"vld_dop_mode": _TWO_WAY, "prdx_mode": _TWO_WAY, "carr_lock_stat": _LOCKED},
        **{"scft_transpd_turn_num": _TURN_AROUND[0], "scft_transpd_turn_den": _TURN_AROUND[1]},
        **{"sup_data_id": b"SIMULATE", "sup_data_rev": b"1".ljust(8), "pcn0": 45.0, "rcv_sig_lvl": -140.0},
        "rec_seq_num": seconds // _EVERY_SECONDS[data_type.number],
        **_measurements(tracking, data_type, seconds),
    }
    records = layout.encode(
        layout.blank(len(seconds)), {name: values[name] for name in layout.fields if name in values}
    )
    records[:, -len(SIMULATED_MARK) :] = np.frombuffer(SIMULATED_MARK, np.uint8)
    return records


def _tag(instants: Any) -> tuple[Any, Any, Any]:
    year, day, hour, minute, nanosecond = times.split(instants)
    return year, day, hour * 3600 + minute * 60 + nanosecond / SECOND


def _measurements(tracking: _Pass, data_type: DataType, seconds: Integers) -> Columns:
    noise = random_source("tnf", tracking.start, data_type.number, int(seconds[0]))
    uplink_hz = _UPLINK_HZ + _RAMP_RATE * seconds

    def doppler_cycles(at: Any) -> Any:
        smooth = _DOPPLER_HZ * _DOPPLER_SECONDS * (1 - np.cos(at / _DOPPLER_SECONDS))
        return smooth + noise.normal(0, _NOISE_CYCLES, len(at))

    def phase(index: int, hertz: int, tenths: Integers, more_cycles: Any) -> Columns:
        whole, fraction = np.divmod(more_cycles, 1)
        high, low = np.divmod(hertz // 10 * tenths + whole.astype(np.int64), 2**32)
        names = (part.name for part in joined_phases(data_type)[index].parts)
        return dict(zip(names, (high, low, (fraction * 2**32).astype(np.int64) % 2**32), strict=True))

    if data_type.number in (0, 9):
        ramp = {"ramp_freq": uplink_hz, "ramp_rate": _RAMP_RATE, "ramp_type": 3}
        return ramp | phase(0, _UPLINK_HZ, 10 * seconds, _RAMP_RATE / 2 * seconds**2)
    if data_type.number == 1:
        values = {"dl_freq": _DOWNLINK_HZ + _DOPPLER_HZ * np.sin(seconds / _DOPPLER_SECONDS)}
        for index, tenth in enumerate([*range(10), 0]):
            # The receiver has counted for a second already, so that noise cannot make a phase negative.
            values |= phase(index, _DOWNLINK_HZ, 10 * seconds + 10 + tenth, doppler_cycles(seconds + tenth / 10))
        return values
    if data_type.number == 7:
        measured = (587_993.5 + 61.25 * seconds) % 2**20
        code = {"last_comp_num": 14, "rng_modulo": 2**20, "exc_scalar_num": 221, "exc_scalar_den": 32 * 749}
        return code | {"meas_rng": measured, "rng_obs": measured, "rng_obs_dl": -1.0, "ul_freq": uplink_hz}
    if data_type.number == 16:
        return {"rcv_carr_obs": -_DOWNLINK_HZ - (doppler_cycles(seconds + 0.5) - doppler_cycles(seconds - 0.5))}
    names = ("total_cnt_phs_st_year", "total_cnt_phs_st_doy", "total_cnt_phs_st_sec")
    start = dict(zip(names, _tag(tracking.start - SECOND), strict=True))
    return start | phase(0, _DOWNLINK_HZ, 10 * seconds + 10, doppler_cycles(seconds))
