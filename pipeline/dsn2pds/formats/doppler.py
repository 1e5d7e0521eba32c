"""What a tracking format hands over, block by block, so that its passes and their noise can be found.

A field holds an array with a value for each point, or one value for them all. Points may come in any order, and those
whose time is NO_TIME are passed over.
"""

from dataclasses import dataclass
from typing import Any

from dsn2pds.times import Integers


@dataclass(frozen=True, kw_only=True)
class LinkPoints:
    record: Integers
    """The number of each point's record in the archived binary."""
    time: Integers
    valid: Any
    """False where the station marked the point as bad."""
    station: Any
    transmitter: Any
    """0 for one-way data, and where the record does not tell."""
    way: Any
    """1, 2 or 3 for one-, two- or three-way data; 0 where the record does not tell."""
    uplink_band: Any
    downlink_band: Any
    """Byte strings such as b"X" and b"Ka"; empty where not known."""
    data_type: Any
    """The format's own number."""
    channel: Any
    count_ns: Any
    """The count time, which is also the step from one point to the next."""
    reference_hz: Any = 0.0
    """The frequency that the values are counted from. They may jump where it changes."""


@dataclass(frozen=True, kw_only=True)
class Doppler(LinkPoints):
    """Mean frequencies over the count time. `time` is the middle of the count."""

    hertz: Any


@dataclass(frozen=True, kw_only=True)
class CycleCounts(LinkPoints):
    """Readings of a counter or a phase. Two of one link that are a count time apart give one point of Doppler."""

    whole: Integers
    fraction: Any
    """Of a cycle, as a float; apart from `whole`, as a double cannot hold both."""
    counted_from: Any = 0
    """An integer that changes when the count restarts, such as the time at which it began."""
    wrap: int = 0
    """The count at which the counter returns to 0, if it does."""


@dataclass(frozen=True, kw_only=True)
class RampStarts:
    """Each change of the uplink's rate disturbs the Doppler a light time later."""

    time: Integers
    station: Integers
    hertz_a_second: Any


DopplerData = Doppler | CycleCounts | RampStarts
