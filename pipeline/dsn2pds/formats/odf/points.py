"""What the browse page of an ODF plots."""

from collections.abc import Iterator

import numpy as np

from dsn2pds.formats.odf import fields
from dsn2pds.records.arrays import among
from dsn2pds.records.layout import Columns
from dsn2pds.records.observation import Panel

# One-way Doppler counts from the spacecraft's own oscillator, and would flatten the rest if it shared their axis.
_OBSERVABLES = {
    Panel("doppler", "Two- and three-way Doppler", "Doppler (kHz)"): ((12, 13), 1e-3),
    Panel("one_way", "One-way Doppler", "Doppler (kHz)"): ((11,), 1e-3),
    Panel("phase", "Total-count phase", "Phase (cycles)"): (fields.PHASE, 1),
    Panel("range", "Range, modulo the length of the code", "Range (1000 range units)"): (fields.RANGE, 1e-3),
    Panel("tone_range", "Tone range, less whole seconds", "Range (ns)"): (fields.TONE_RANGE, 1),
    Panel("narrowband", "Narrowband VLBI", "Observable (Hz or cycles)"): (fields.NARROWBAND_VLBI, 1),
    Panel("wideband", "Wideband VLBI", "Delay (ns)"): ((5, 6), 1),
    Panel("angles", "Antenna angles", "Angle (degrees)"): (fields.ANGLES, 1),
}
PANELS = (*_OBSERVABLES, Panel("ramps", "Ramps: the frequency at the start and end of each", "Frequency (MHz)"))
_BANDS = np.array(fields.BANDS, "S2")
# The bands of an uplink at sky level, by the gigahertz at which each begins.
_UPLINK_GHZ, _UPLINK_BANDS = (1, 4, 12, 20), np.array(["", "S", "X", "Ku", "Ka"], "S2")


def of_orbit_data(rows: Columns) -> Iterator[tuple[str, Columns]]:
    good = (rows["invalid"] == 0) & (rows["doubtful"] == 0)
    bands = np.where(among(rows["data_type"], fields.ANGLES), b"", _BANDS[rows["downlink_band"]])
    for panel, (data_types, scale) in _OBSERVABLES.items():
        if (chosen := good & among(rows["data_type"], data_types)).any():
            place = {"time": rows["time"][chosen], "station": rows["receiving_station"][chosen], "band": bands[chosen]}
            if data_types[0] in fields.VLBI:
                is_quasar = among(rows["data_type"][chosen], fields.QUASAR_VLBI)
                place["source"] = np.where(is_quasar, b"quasar", b"spacecraft")
            yield panel.key, place | {"value": rows["observable"][chosen].floats() * scale}


def of_ramps(rows: Columns) -> Iterator[tuple[str, Columns]]:
    start, seconds = rows["start_frequency"].floats(), rows["end_seconds"].floats() - rows["start_seconds"].floats()
    bands = _UPLINK_BANDS[np.searchsorted(_UPLINK_GHZ, start / 1e9, "right")]
    good = (rows["doubtful"] == 0) & (start > 0)
    ends = good & (seconds > 0) & (seconds < 86_400)
    for chosen, time, hertz in (
        (good, rows["start_time"], start),
        (ends, rows["end_time"], start + rows["rate"].floats() * seconds),
    ):
        if chosen.any():
            place = {"time": time[chosen], "station": rows["station"][chosen], "band": bands[chosen]}
            yield "ramps", place | {"value": hertz[chosen] / 1e6}
