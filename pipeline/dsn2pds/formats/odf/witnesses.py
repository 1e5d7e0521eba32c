"""Judging the time, stations, band and spacecraft of each record by the rest of the file."""

import functools
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.formats.odf import fields
from dsn2pds.formats.odf.shapes import among
from dsn2pds.records import evidence
from dsn2pds.records.evidence import Mask
from dsn2pds.records.layout import Columns
from dsn2pds.times import Integers

ORBIT_ITEMS = (
    *("time_whole", "time_fraction", "receiving_station", "transmitting_station", "data_type", "downlink_band"),
    *("channel_or_component", "spacecraft", "compression_or_component"),
)
_DAY_MS = 86_400_000
_LEAST_TELLING_STEPS = 32
_NEAREST, _NEIGHBOURS = 1000, 8


@dataclass(frozen=True)
class Witnesses:
    """The stored items of a file's sound records, by group."""

    orbit: Columns
    ramps: Columns
    summary: Columns
    labels: Columns
    ramp_header_stations: Integers

    @functools.cached_property
    def orbit_stations(self) -> list[Integers]:
        return station_columns(self.orbit)

    @functools.cached_property
    def station_mentions(self) -> Any:
        """How often the file names each station, in any role."""
        others = [
            each[each < 1024] for each in (self.ramps["station"], self.summary["station"], self.ramp_header_stations)
        ]
        return sum(np.bincount(column, minlength=1024) for column in self.orbit_stations + others)


def tags_ms(orbit: Columns) -> Integers:
    return np.asarray(orbit["time_whole"] * 1000 + orbit["time_fraction"])


def station_columns(orbit: Columns) -> list[Integers]:
    vlbi = among(orbit["data_type"], fields.VLBI)
    second = [orbit["channel_or_component"] * vlbi] if vlbi.any() else []
    return [orbit["receiving_station"], orbit["transmitting_station"], *second]


def doubts_of_orbit_data(seen: Witnesses) -> dict[str, Mask]:
    """The records that the others contradict, by what is wrong."""
    orbit = seen.orbit
    banded = ~among(orbit["data_type"], fields.ANGLES)
    own = ~among(orbit["data_type"], fields.VLBI)
    once = np.flatnonzero(seen.station_mentions[1:] == 1) + 1
    unheard_of = [among(column, once) for column in seen.orbit_stations if len(once)]
    # VLBI comes in sets of scans, so its second station never has only one record.
    unheard_of[:2] = [_in_a_series(mask, orbit["data_type"]) for mask in unheard_of[:2]]
    two_way = among(orbit["data_type"], fields.TWO_WAY)
    crossed = two_way & (orbit["receiving_station"] != orbit["transmitting_station"])
    enough = len(own) >= 3
    return {
        "time": time_outliers(tags_ms(orbit), seen),
        "station": enough & np.logical_or.reduce([*unheard_of, _few(crossed, two_way)]),
        "band": _held_once(orbit["downlink_band"], banded, seen.summary["band"]),
        "spacecraft": _rare_spacecraft(orbit["spacecraft"], own, seen.labels["spacecraft"]),
        "data type": _few(~among(orbit["data_type"], fields.OBSERVABLE_UNITS), np.ones(len(own), bool)),
    }


def doubts_of_ramps(seen: Witnesses) -> dict[str, Mask]:
    stations, starts, ends = seen.ramps["station"], seen.ramps["start_whole"], seen.ramps["end_whole"]
    strays = np.zeros(len(stations), bool)
    for station in np.unique(stations).tolist():
        rows = np.flatnonzero(stations == station)
        # A ramp that starts where the last one ended, or ends where the next starts, has a witness.
        joined = starts[rows[1:]] == ends[rows[:-1]]
        vouched = np.append(False, joined) | (np.append(joined, False) & (ends[rows] - starts[rows] < 30 * 86_400))
        strays[rows] = evidence.out_of_order(starts[rows]) & ~(vouched & (ends[rows] >= starts[rows]))
    headed = np.isin(stations, seen.ramp_header_stations)
    return {"time": strays, "station": (seen.station_mentions[stations] == 1) | (evidence.lone(stations) & ~headed)}


def spacecraft_counts(seen: Witnesses, trusted: Mask) -> Counter[int]:
    """VLBI may name a quasar or another spacecraft as its reference, so it counts only where nothing else does."""
    orbit = seen.orbit
    for numbers in (
        orbit["spacecraft"][trusted & ~among(orbit["data_type"], fields.VLBI)],
        seen.labels["spacecraft"][(seen.labels["spacecraft"] > 0) & (seen.labels["spacecraft"] < 1024)],
        orbit["spacecraft"][trusted & ~among(orbit["data_type"], fields.QUASAR_VLBI)][:1],
    ):
        if len(numbers):
            counts = np.bincount(numbers)
            return Counter({number: int(counts[number]) for number in np.flatnonzero(counts).tolist()})
    return Counter()


def time_outliers(tags: Integers, seen: Witnesses | None = None) -> Mask:
    """Of tags in milliseconds. Without `seen`, only their order and spacing speak."""
    steps_back = np.count_nonzero(tags[1:] < tags[:-1])
    keeps_order = steps_back <= max(2 * evidence.LONGEST_STRAY_RUN, len(tags) // 50)
    strays = evidence.out_of_order(tags) if steps_back and keeps_order else np.zeros(len(tags), bool)
    if strays.any() and seen:
        strays &= ~_in_order_by_link(tags, strays, _links(seen.orbit))
    rest = np.flatnonzero(~strays)
    if len(rest) >= 3:
        rest = rest[np.argsort(tags[rest], kind="stable")] if steps_back else rest
        for inward in (rest, rest[::-1]):
            strays[inward[0]] = _is_false_end(tags, inward, seen)
    return strays


def _links(orbit: Columns, rows: Integers | slice = slice(None)) -> Integers:
    station, data_type, band = (orbit[name][rows] for name in ("receiving_station", "data_type", "downlink_band"))
    return np.asarray((station << 8) + (data_type << 2) + band)


def _in_order_by_link(tags: Integers, strays: Mask, links: Integers) -> Mask:
    """A file may be sorted by station or data type first. Then a few records of their own link are no strays."""
    result = np.zeros(len(tags), bool)
    low, high = tags[~strays].min(), tags[~strays].max()
    for link in np.unique(links[strays]).tolist():
        rows = np.flatnonzero(links == link)
        inside = (tags[rows] >= low) & (tags[rows] <= high)
        together = strays[rows].all() and len(rows) > 1 and np.ptp(tags[rows]) < _DAY_MS
        result[rows] = (inside | together) & (np.diff(tags[rows]) >= 0).all()
    return result


def _is_false_end(tags: Integers, inward: Integers, seen: Witnesses | None) -> bool:
    """Whether the earliest or latest record is misplaced. `inward` lists the records by time, starting with it."""
    tag, step = int(tags[inward[0]]), abs(int(tags[inward[1]] - tags[inward[0]]))
    if step == 0:
        return False
    remote = step > _DAY_MS and bool(step > 2 * np.abs(np.diff(tags[inward[1:]])).max())
    if seen is None:
        return remote
    summary = seen.summary
    listed = np.concatenate([summary["first_whole"], summary["last_whole"]]) * 1000
    listed += np.concatenate([summary["first_fraction"], summary["last_fraction"]]) // 10**6
    if tag in listed:
        return False
    links = _links(seen.orbit, inward[:_NEAREST])
    own_link = tags[inward[:_NEAREST][links == links[0]]]
    if any(_one_bit_apart(tag, other) and other not in tags for other in listed.tolist()):
        # One of the two is wrong, and the summary is if the record keeps its link's pace.
        return not _keeps_pace(own_link[:3])
    ramped = (seen.ramps["start_whole"] * 1000 - _DAY_MS <= tag) & (tag <= seen.ramps["end_whole"] * 1000 + _DAY_MS)
    return (remote and not ramped.any()) or _is_flipped(own_link[:4])


def _keeps_pace(tags: Integers) -> bool:
    return len(tags) == 3 and bool(tags[0] - tags[1] == tags[1] - tags[2])


def _is_flipped(tags: Integers) -> bool:
    """The first of a link's tags is one bit from where the next three put it, and no few lost points explain it."""
    if not _keeps_pace(tags[1:]) or tags[1] == tags[2]:
        return False
    step = int(tags[2] - tags[1])
    steps, off_pace = divmod(int(tags[1] - tags[0]), step)
    return _one_bit_apart(int(tags[0]), int(tags[1]) - step) and (off_pace != 0 or abs(steps) > _LEAST_TELLING_STEPS)


def _one_bit_apart(tag: int, other: int) -> bool:
    return (tag // 1000 ^ other // 1000).bit_count() + (tag % 1000 ^ other % 1000).bit_count() == 1


def _in_a_series(odd: Mask, data_types: Integers) -> Mask:
    """Those with neighbours of their data type. Where a pass changes hands, a station may truly have one record."""
    for row in np.flatnonzero(odd).tolist():
        odd[row] = (
            np.count_nonzero(data_types[max(row - _NEIGHBOURS, 0) : row + _NEIGHBOURS + 1] == data_types[row]) > 2
        )
    return odd


def _few(odd: Mask, of: Mask) -> Mask:
    """`odd`, if they are the exception; a habit of the file's writer is no damage."""
    count = np.count_nonzero(odd)
    return odd & (count <= evidence.LONGEST_STRAY_RUN and 3 * count <= np.count_nonzero(of))


def _held_once(values: Integers, chosen: Mask, vouched: Integers) -> Mask:
    counts = np.bincount(values[chosen], minlength=4)
    once = [value for value in np.flatnonzero(counts == 1).tolist() if value not in vouched and counts.max() > 1]
    return chosen & among(values, once)


def _rare_spacecraft(numbers: Integers, chosen: Mask, labelled: Integers) -> Mask:
    result = np.zeros(len(numbers), bool)
    result[chosen] = evidence.rare(np.append(numbers[chosen], labelled))[: np.count_nonzero(chosen)]
    return result
