"""A file's Doppler, sorted by link into a temporary file, so that memory does not grow with the file."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from dsn2pds import times
from dsn2pds.formats.doppler import CycleCounts, Doppler, DopplerData, LinkPoints, RampStarts
from dsn2pds.times import Integers

Points = NDArray[np.void]
POINT = np.dtype([("record", "i8"), ("time", "i8"), ("reference_hz", "f8"), ("hertz", "f8")])
_READING = np.dtype([*POINT.descr[:-1], ("whole", "i8"), ("fraction", "f8"), ("counted_from", "i8")])

LONGEST_SILENCE = 2 * 3600 * times.SECOND
"""A longer one ends a pass."""
_POINTS_A_PIECE = 1 << 17
_TAG_TOLERANCE = 0.01
"""As a share of the count time: time tags are rounded."""


@dataclass(frozen=True, order=True)
class DopplerLink:
    """The fields are named as those of `LinkPoints`."""

    station: int
    way: int
    transmitter: int
    uplink_band: str
    downlink_band: str
    data_type: int
    channel: int
    count_ns: int

    def is_one_count(self, steps: Integers) -> NDArray[np.bool_]:
        return (np.abs(steps - self.count_ns) <= self.count_ns * _TAG_TOLERANCE) & (steps > 0)


@dataclass(frozen=True, order=True)
class Chunk:
    """Points of one link and one pass, in time order, in the temporary file."""

    start: int
    stop: int
    offset: int
    count: int


class LinkStore:
    def __init__(self, file: IO[bytes]) -> None:
        self.chunks: dict[DopplerLink, list[Chunk]] = defaultdict(list)
        self._file = file
        self._last_readings: dict[DopplerLink, Points] = {}
        self._repeats: dict[DopplerLink, DopplerLink] = {}
        self._ramps: dict[int, list[tuple[Integers, Any]]] = defaultdict(list)

    def add(self, data: DopplerData) -> None:
        if isinstance(data, RampStarts):
            for station in np.unique(data.station).tolist():
                chosen = (data.station == station) & (data.time != times.NO_TIME)
                self._ramps[station].append((data.time[chosen], data.hertz_a_second[chosen]))
            return
        for link, rows in _by_link(data):
            points = _gathered(data, rows, POINT) if isinstance(data, Doppler) else self._count_rates(link, data, rows)
            self._write(link, points[np.isfinite(points["hertz"])])
            if data.repeats_data_type is not None:
                self._repeats[link] = replace(link, data_type=data.repeats_data_type)

    def drop_repeated_measurements(self) -> None:
        """Drop the points of a link that its twin of another data type holds too. Call it when all data are added.

        A TNF may give one count both as a frequency and as a phase. The phases stay only where no frequency is given.
        """
        for link, twin in self._repeats.items():
            if link not in self.chunks or twin not in self.chunks:
                continue
            starts, stops = self._counting_times(twin)
            for points in self.pieces(self.chunks.pop(link)):
                begun = np.searchsorted(starts, points["time"], "right")
                ended = np.searchsorted(stops, points["time"], "left")
                self._write(link, points[begun == ended])

    def _counting_times(self, link: DopplerLink) -> tuple[Integers, Integers]:
        """Return the starts and the stops of the stretches in which a link counted without a break."""
        starts, stops = [], []
        half = link.count_ns // 2
        for points in self.pieces(self.chunks[link]):
            breaks = ~link.is_one_count(np.diff(points["time"]))
            starts.append(points["time"][np.append(True, breaks)] - half)
            stops.append(points["time"][np.append(breaks, True)] + half)
        return np.concatenate(starts), np.concatenate(stops)

    def ramp_changes(self) -> dict[int, Integers]:
        """When each station's uplink took a new rate."""
        changes = {}
        for station, pieces in self._ramps.items():
            starts, rates = map(np.concatenate, zip(*pieces, strict=True))
            starts, first = np.unique(starts, return_index=True)
            changes[station] = starts[np.diff(rates[first], prepend=np.nan) != 0]
        return changes

    def pieces(self, chunks: list[Chunk]) -> Iterator[Points]:
        """The points of one link's chunks, in time order. A time that is repeated gives only its first point."""
        chunks, waiting, unread = sorted(chunks), [], 0
        for chunk, following in zip(chunks, [*chunks[1:], None], strict=True):
            self._file.seek(chunk.offset)
            waiting.append(np.frombuffer(self._file.read(chunk.count * POINT.itemsize), POINT))
            unread += chunk.count
            if following is None or unread >= _POINTS_A_PIECE:
                points = _in_time_order(np.concatenate(waiting))
                ready = np.searchsorted(points["time"], following.start) if following else len(points)
                waiting, unread = [points[ready:]], 0
                if ready:
                    yield points[:ready]

    def _count_rates(self, link: DopplerLink, data: CycleCounts, rows: Integers) -> Points:
        earlier = self._last_readings.get(link, np.empty(0, _READING))
        readings = _in_time_order(np.concatenate([earlier, _gathered(data, rows, _READING)]))
        self._last_readings[link] = _gathered(data, rows[-1:], _READING)
        steps, cycles = np.diff(readings["time"]), np.diff(readings["whole"])
        if data.wrap:
            cycles %= data.wrap
        points = np.empty(len(steps), POINT)
        points["record"], points["reference_hz"] = readings["record"][1:], readings["reference_hz"][1:]
        points["time"] = readings["time"][1:] - steps // 2
        points["hertz"] = (cycles + np.diff(readings["fraction"])) / (steps / times.SECOND)
        return points[link.is_one_count(steps) & (np.diff(readings["counted_from"]) == 0)]

    def _write(self, link: DopplerLink, points: Points) -> None:
        points = _in_time_order(points)
        for part in np.split(points, np.flatnonzero(np.diff(points["time"]) > LONGEST_SILENCE) + 1):
            if len(part):
                start, stop = part["time"][[0, -1]].tolist()
                end_of_file = self._file.seek(0, os.SEEK_END)
                self.chunks[link].append(Chunk(start, stop, end_of_file, len(part)))
                self._file.write(part.tobytes())


def _by_link(data: LinkPoints) -> Iterator[tuple[DopplerLink, Integers]]:
    """Each link, with the places of its valid points."""
    rows = np.flatnonzero(data.valid & (data.time != times.NO_TIME))
    if not len(rows):
        return
    columns = [np.broadcast_to(getattr(data, field.name), len(data.time))[rows] for field in fields(DopplerLink)]
    varying = [column for column in columns if (column != column[0]).any()]
    groups = [np.arange(len(rows))]
    if varying:
        order = np.lexsort(varying)
        changes = np.any([column[order][1:] != column[order][:-1] for column in varying], axis=0)
        groups = np.split(order, np.flatnonzero(changes) + 1)
    for group in groups:
        values = (column[group[0]].item() for column in columns)
        plain: list[Any] = [value.decode().strip() if isinstance(value, bytes) else int(value) for value in values]
        yield DopplerLink(*plain), rows[group]


def _gathered(data: LinkPoints, rows: Integers, dtype: np.dtype[np.void]) -> Points:
    points = np.empty(len(rows), dtype)
    for name in dtype.names or ():
        points[name] = np.broadcast_to(getattr(data, name), len(data.time))[rows]
    return points


def _in_time_order(points: Points) -> Points:
    if (np.diff(points["time"]) > 0).all():
        return points
    return points[np.unique(points["time"], return_index=True)[1]]
