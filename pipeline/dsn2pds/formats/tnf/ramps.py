"""When each ramp ends: at the next ramp record of its station and band, since X and Ka uplinks run at once.

A record whose type says that ramping has ended closes the ramp before it, and opens none. A doubtful record does
neither, as no value of a sound record may be worked out from it.
"""

from collections.abc import Iterable

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tnf import fields
from dsn2pds.formats.tnf.fields import DATA_TYPES, TIME_TAG
from dsn2pds.records.layout import Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.times import Calendar, Integers

RAMPS = DATA_TYPES[9]
ENDING_TYPES = (4, 5)
"""The values of ramp_type for "ramps ended" and "stopped by operator"."""
Changes = dict[int, Integers]
"""For each uplink, the instants of its sound ramp records, in order."""


def changes_in(blocks: Iterable[Block], contents: Contents) -> Changes:
    """Return the instants at which a ramp may end, from all of a file's blocks of ramp records."""
    pieces: dict[int, list[Integers]] = {}
    for block in blocks:
        uplinks, instants = _uplinks_and_instants(block.records, contents.calendar)
        is_sound = ~contents.is_doubtful(block.numbers)
        for uplink in np.unique(uplinks).tolist():
            pieces.setdefault(uplink, []).append(instants[is_sound & (uplinks == uplink)])
    return {uplink: np.sort(np.concatenate(each)) for uplink, each in pieces.items()}


def end_times(block: Block, contents: Contents, changes: Changes) -> Integers:
    """Return when each record's ramp ends; NO_TIME for the last of an uplink, and for a record that opens none."""
    uplinks, instants = _uplinks_and_instants(block.records, contents.calendar)
    has_ended = np.isin(RAMPS.decode(block.records, ["ramp_type"])["ramp_type"], ENDING_TYPES)
    opens_a_ramp = ~has_ended & ~contents.is_doubtful(block.numbers) & (instants != times.NO_TIME)
    ends = np.full(len(instants), times.NO_TIME)
    for uplink, known in changes.items():
        chosen = opens_a_ramp & (uplinks == uplink)
        ends[chosen] = np.append(known, times.NO_TIME)[np.searchsorted(known, instants[chosen], "right")]
    return ends


def _uplinks_and_instants(records: Records, calendar: Calendar) -> tuple[Integers, Integers]:
    stored = RAMPS.decode(records, [*TIME_TAG, "ul_dss_id", "ul_band"])
    return stored["ul_dss_id"] << 8 | stored["ul_band"], fields.observation_instants(stored, calendar)
