"""The Doppler of a tracking file, in one form for all formats.

`Format.doppler` gives these for each block of records, and `quality/` sorts them into passes and measures their noise.
A format that stores frequencies gives `Doppler`; one that stores a counter or a phase gives `CycleCounts`.

Each field holds either an array with a value for each point, or one value that serves them all. Points may come in any
order. Those whose time is NO_TIME are passed over.
"""

from dataclasses import dataclass
from typing import Any

from dsn2pds.times import Integers


@dataclass(frozen=True, kw_only=True)
class LinkPoints:
    """When each point was measured, and on which link: by which stations, in which bands, with which count time."""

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
    """The number by which the format knows this kind of measurement."""
    channel: Any
    count_ns: Any
    """The count time, which is also the step from one point to the next."""
    reference_hz: Any = 0.0
    """The frequency that the values are counted from. They may jump where it changes."""
    repeats_data_type: int | None = None
    """Another data type that may hold the same measurements. A pass then counts them once, as that type."""


@dataclass(frozen=True, kw_only=True)
class Doppler(LinkPoints):
    """Mean frequencies over the count time. `time` is the middle of the count."""

    hertz: Any


@dataclass(frozen=True, kw_only=True)
class CycleCounts(LinkPoints):
    """Readings of a counter or a phase.

    Two readings of one link that are a count time apart give one point of Doppler: the cycles gained, over that time.
    """

    whole: Integers
    fraction: Any
    """The fraction of a cycle. It is kept apart from the whole cycles, as one double cannot hold both."""
    counted_from: Any = 0
    """An integer that changes when the count restarts, such as the time at which it began."""
    wrap: int = 0
    """The count at which the counter returns to 0, if it does."""


@dataclass(frozen=True, kw_only=True)
class RampStarts:
    """When each station began a ramp of its uplink, and at what rate.

    A change of rate disturbs the Doppler one round-trip light time later, and so can pass for noise.
    """

    time: Integers
    station: Integers
    hertz_a_second: Any


DopplerData = Doppler | CycleCounts | RampStarts
