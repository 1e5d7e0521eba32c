"""When each ramp ends: at the next of its station and band, since X and Ka uplinks run at once."""

from collections.abc import Iterable

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tnf import fields
from dsn2pds.formats.tnf.fields import DATA_TYPES, TIME_TAG
from dsn2pds.records.layout import Records
from dsn2pds.times import Calendar, Integers

RAMPS = DATA_TYPES[9]
Starts = dict[int, Integers]
"""For each uplink, the instants at which its ramps begin, in order."""


def starts_in(blocks: Iterable[Records], calendar: Calendar) -> Starts:
    pieces: dict[int, list[Integers]] = {}
    for records in blocks:
        uplinks, instants = _uplinks_and_instants(records, calendar)
        for uplink in np.unique(uplinks).tolist():
            pieces.setdefault(uplink, []).append(instants[uplinks == uplink])
    return {uplink: np.sort(np.concatenate(each)) for uplink, each in pieces.items()}


def end_times(records: Records, calendar: Calendar, starts: Starts) -> Integers:
    """NO_TIME for the last of an uplink."""
    uplinks, instants = _uplinks_and_instants(records, calendar)
    ends = np.full(len(records), times.NO_TIME)
    for uplink, known in starts.items():
        chosen = (uplinks == uplink) & (instants != times.NO_TIME)
        ends[chosen] = np.append(known, times.NO_TIME)[np.searchsorted(known, instants[chosen], "right")]
    return ends


def _uplinks_and_instants(records: Records, calendar: Calendar) -> tuple[Integers, Integers]:
    stored = RAMPS.decode(records, [*TIME_TAG, "ul_dss_id", "ul_band"])
    return stored["ul_dss_id"] << 8 | stored["ul_band"], fields.observation_instants(stored, calendar)
