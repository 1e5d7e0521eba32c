"""When each uplink ramp ends: at the next of the same station and band."""

import numpy as np

from dsn2pds.formats.tdf import kinds, topics
from dsn2pds.formats.tdf.facts import Ramps
from dsn2pds.formats.tdf.summary import is_kind
from dsn2pds.records.evidence import Mask
from dsn2pds.records.layout import Columns
from dsn2pds.times import NO_TIME


def ramps_of(found: Columns, believed: Mask, unused: Mask) -> Ramps:
    """Any record that is `unused`, being damaged or an outlier, may have been a ramp."""
    rows = np.flatnonzero(believed & (found["data_type"] == topics.RAMP))
    bands, instants = found["uplink_band"][rows], found["instant"][rows]
    bands[is_kind(found, "format4")[rows] & (kinds.band_names(bands, "format4", uplink=True) == b"S")] = 1
    uplink = found["station"][rows].astype(np.int64) << 8 | bands
    order = np.lexsort((instants, uplink))
    followed = uplink[order[1:]] == uplink[order[:-1]]
    this, following = order[:-1][followed], order[1:][followed]
    ends, interrupted = np.full(len(rows), NO_TIME), np.zeros(len(rows), bool)
    ends[this] = instants[following]
    lost = np.cumsum(unused)[rows]
    interrupted[this] = lost[this] != lost[following]
    return Ramps(found["number"][rows].tolist(), ends.tolist(), interrupted.tolist())
