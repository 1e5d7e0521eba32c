"""What the browse page of a TNF plots, and the Doppler from which its passes are found."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsn2pds.formats.doppler import CycleCounts, Doppler, DopplerData, RampStarts
from dsn2pds.formats.tnf import fields, frequencies
from dsn2pds.formats.tnf.fields import BANDS, DATA_TYPES, TIME_TAG, DataType
from dsn2pds.formats.tnf.frequencies import CARRIER, COUNT_START, TOTAL_PHASE
from dsn2pds.formats.tnf.phases import Phase, joined_phases
from dsn2pds.formats.tnf.ramps import ENDING_TYPES, RAMPS
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.observation import Panel
from dsn2pds.times import Calendar, Integers

_DOPPLER_COUNT = DATA_TYPES[6]
_NOT_IN_LOCK = (1, 2, 3, 5)
"""Of carr_lock_stat. 0 (off) is also what a receiver that does not report it leaves there."""
_OF_A_QUASAR = (72, 74)
"""Of the rec_type of a VLBI record."""
_MODES = ["vld_dop_mode", "prdx_mode", "vld_ul_stn", "ul_prdx_stn", "carr_lock_stat"]


@dataclass(frozen=True)
class _Plotted:
    """The values of a field that lie above `least`, in records whose field `where[0]` is in `where[1]`."""

    panel: Panel
    data_types: tuple[int, ...]
    field: str
    scale: float = 1
    least: float = -np.inf
    where: tuple[str, list[int]] | None = None


# Between bands, and between one-way and coherent data, the sky frequency differs by far more than it changes.
_FREQUENCY_PANELS = {
    (code, is_one_way): Panel(f"sky_{code}_{way}", f"{way.capitalize()} sky frequency{where}", "Frequency (MHz)")
    for code, where in enumerate(["", *(f", {band.decode()} band" for band in BANDS if band)])
    for is_one_way, way in ((False, "two- and three-way"), (True, "one-way"))
}
_RANGE = Panel("range", "Range, modulo the length of the code", "Range (1000 range units)")
_ANGLES = Panel("angles", "Antenna angles", "Angle (degrees)")
_PLOTTED = (
    _Plotted(Panel("carrier", "Carrier to noise density", "Pc/N0 (dB-Hz)"), (1,), "pcn0", least=-300),
    _Plotted(Panel("count", "Doppler count", "Count (cycles)"), (6,), "dop_cnt", where=("dop_vld_flag", [0])),
    _Plotted(_RANGE, (7, 14), "meas_rng", 1e-3, -1, ("rng_vld_flag", [1])),
    _Plotted(Panel("tone_range", "Tone range", "Range (ns)"), (15,), "rng_obs", least=-1),
    _Plotted(Panel("dod", "VLBI delay rate", "Observable (Hz)"), (10,), "dod_obs", where=("rec_type", [71, 72])),
    _Plotted(Panel("dor", "VLBI delay", "Delay (ns)"), (10,), "dor_obs", where=("rec_type", [73, 74])),
    _Plotted(_ANGLES, (8,), "ang1", where=("ang_vld_flag", [1])),
    _Plotted(_ANGLES, (8,), "ang2", where=("ang_vld_flag", [1])),
    _Plotted(Panel("ramps", "Uplink frequency", "Frequency (MHz)"), (0, 9), "ramp_freq", 1e-6, 0),
)
PANELS = (*_FREQUENCY_PANELS.values(), *dict.fromkeys(each.panel for each in _PLOTTED))


def points_of(block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
    """Yield the points of a block of sound records, each set with the key of its panel."""
    data_type = fields.data_type_of(block.records)
    if data_type in (CARRIER, TOTAL_PHASE):
        yield from _sky_frequencies(block, contents, data_type)
    for each in _PLOTTED:
        if data_type.number in each.data_types:
            names = [each.field, each.where[0]] if each.where else [each.field]
            stored, place = _placed(block.records, contents.calendar, data_type, names)
            chosen = stored[each.field] > each.least
            if each.where:
                chosen &= np.isin(stored[each.where[0]], each.where[1])
            if "rec_type" in stored:
                place["source"] = np.where(np.isin(stored["rec_type"], _OF_A_QUASAR), b"quasar", b"spacecraft")
            yield from _chosen(each.panel, place | {"value": stored[each.field] * each.scale}, chosen)


def _sky_frequencies(block: Block, contents: Contents, data_type: DataType) -> Iterator[tuple[str, Columns]]:
    stored, place = _placed(block.records, contents.calendar, data_type, ["obs_cnt_time", *_MODES])
    if data_type == CARRIER:
        found = frequencies.of_carrier(block.records, contents.calendar)
    else:
        found = frequencies.of_total_phase(block, contents)
    points = place | {"time": found["mid_count_time"], "value": found["sky_frequency"] / 1e6}
    codes = np.where(place["band"] == b"", 0, stored["vld_dl_band"])
    usable, one_way = _is_in_lock(stored) & np.isfinite(points["value"]), _way(stored) == 1
    for (code, is_one_way), panel in _FREQUENCY_PANELS.items():
        yield from _chosen(panel, points, usable & (codes == code) & (one_way == is_one_way))


def _placed(records: Records, calendar: Calendar, data_type: DataType, names: list[str]) -> tuple[Columns, Columns]:
    """The named fields; and the time, station and band of each observation."""
    station, band = data_type.secondary.station, data_type.secondary.band
    stored = data_type.decode(records, [*TIME_TAG, station, band, *names])
    time = fields.observation_instants(stored, calendar)
    return stored, {"time": time, "station": stored[station], "band": BANDS[stored[band]]}


def _chosen(panel: Panel, points: Columns, chosen: np.ndarray) -> Iterator[tuple[str, Columns]]:
    if chosen.any():
        yield panel.key, {name: column[chosen] for name, column in points.items()}


def _is_in_lock(stored: Columns) -> np.ndarray:
    return ~np.isin(stored["carr_lock_stat"], _NOT_IN_LOCK)


def _way(stored: Columns) -> Integers:
    """As the DSN validated it, or else as predicted."""
    way = np.select([stored["vld_dop_mode"] > 0], [stored["vld_dop_mode"]], stored["prdx_mode"])
    return np.where(way <= 3, way, 0)


def doppler_of(records: Records, calendar: Calendar, numbers: Integers) -> Iterator[DopplerData]:
    data_type = fields.data_type_of(records)
    if data_type == RAMPS:
        stored, place = _placed(records, calendar, data_type, ["ramp_rate", "ramp_type"])
        rates = np.where(np.isin(stored["ramp_type"], ENDING_TYPES), 0, stored["ramp_rate"])
        yield RampStarts(time=place["time"], station=place["station"], hertz_a_second=rates)
    elif data_type == CARRIER:
        stored, link = _link(records, calendar, numbers, "obs_cnt_time", ["rcv_carr_obs"])
        yield Doppler(**link, hertz=-stored["rcv_carr_obs"])
    elif data_type == TOTAL_PHASE:
        (joined,) = joined_phases(data_type)
        stored, link = _link(
            records, calendar, numbers, "obs_cnt_time", [*COUNT_START, *(part.name for part in joined.parts)]
        )
        phase, start = Phase.of(joined, stored), fields.instants(stored, calendar, COUNT_START)
        yield CycleCounts(
            **link,
            whole=phase.whole.view(np.int64),
            fraction=phase.fraction / 2**32,
            counted_from=start,
            repeats_data_type=CARRIER.number,
        )
    elif data_type == _DOPPLER_COUNT:
        stored, link = _link(records, calendar, numbers, "sampl_interval", ["dop_cnt", "dop_vld_flag", "ul_freq"])
        is_count = np.abs(stored["dop_cnt"]) < 2**62
        whole, fraction = np.divmod(np.where(is_count, stored["dop_cnt"], 0), 1)
        link["valid"] &= is_count & (stored["dop_vld_flag"] == 0)
        yield CycleCounts(**link, whole=whole.astype(np.int64), fraction=fraction, reference_hz=stored["ul_freq"])


def _link(
    records: Records, calendar: Calendar, numbers: Integers, count_time: str, names: list[str]
) -> tuple[Columns, Columns]:
    """The named fields; and what `LinkPoints` asks of each observation."""
    data_type = fields.data_type_of(records)
    stored, place = _placed(records, calendar, data_type, [count_time, "ul_band", "dl_chan_num", *_MODES, *names])
    way = _way(stored)
    transmitter = np.where(stored["vld_ul_stn"] > 0, stored["vld_ul_stn"], stored["ul_prdx_stn"])
    return stored, {
        "record": np.repeat(numbers, data_type.observations_in(records.shape[1])),
        "time": place["time"],
        "valid": _is_in_lock(stored),
        "station": place["station"],
        "transmitter": np.where(way == 1, 0, transmitter),
        "way": way,
        "uplink_band": np.where(way == 1, b"", BANDS[stored["ul_band"]]),
        "downlink_band": place["band"],
        "data_type": data_type.number,
        "channel": stored["dl_chan_num"],
        "count_ns": fields.count_ns(stored[count_time]),
    }
