"""Which layout an ODF's orbit data have: today's, or that of before April 1997.

The format id should tell, as 1 is the old layout and 2 is today's. But all of Magellan's ODFs have the layout of 1988
under id 2, and decoding them gives a wrong band, data type and frequency with no sign of a fault. So id 2 is trusted
only for data that are late enough to have it, or where the archivist vouches for it.
"""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.odf.clock import OdfClock
from dsn2pds.times import Integers

DECODE_ANYWAY = "decode_before_1997"
"""The name of the setting by which the archivist vouches for the format id."""
FIRST_OF_KNOWN_LAYOUT = times.from_datetime(dt.datetime(1997, 4, 1))


def misstates_layout(clock: OdfClock, seconds: Integers, settings: Mapping[str, Any]) -> bool:
    """True if a file's records of format id 2 are too early to be trusted to have that layout.

    `seconds` are the time tags of the first such records. Their median decides for the whole file, so that one bad tag
    changes nothing.
    """
    if settings.get(DECODE_ANYWAY) or not len(seconds):
        return False
    return bool(np.median(seconds) * times.SECOND < clock.nanoseconds(FIRST_OF_KNOWN_LAYOUT))
