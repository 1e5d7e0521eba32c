"""Warnings of tracking products whose records overlap in time on one link.

Two such files may hold the same measurements, which a user would count twice. Both are archived all the same. Overlaps
between recordings of samples are found by the survey.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dsn2pds import times
from dsn2pds.formats.time_spans import TimeSpan, clipped, merged
from dsn2pds.notices import Kind, Notice
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.restore.reading import read_blocks
from dsn2pds.restore.recording import Recording

StationAndBand = tuple[int, str]

# Files that follow one another both hold the ramps between them, by design.
_RAMPS = "ramps"
# The longest usual count time. Points that are no further apart belong to one pass.
_LONGEST_STEP = 1000 * times.SECOND


def tracking_overlaps(products: list[RecordingProduct]) -> list[Notice]:
    """Warn of each two products of one format that have points of one station and band at the same time.

    One pass in two formats is no overlap. A file is read only if its whole span overlaps another's.
    """

    @functools.cache
    def passes_of(position: int) -> dict[StationAndBand, list[TimeSpan]]:
        return _times_of_passes(products[position].recording)

    warnings = []
    for first, second in _pairs_to_read([each.recording for each in products]):
        if overlap := _first_overlap(passes_of(first), passes_of(second)):
            names = (f"{products[each].recording.tape} ({products[each].names.product})" for each in (first, second))
            warnings.append(Notice(Kind.OVERLAP, "", f"{' and '.join(names)} overlap {overlap}. Both are archived."))
    return warnings


def _first_overlap(ours: dict[StationAndBand, list[TimeSpan]], theirs: dict[StationAndBand, list[TimeSpan]]) -> str:
    """Return in words where and when two files first overlap; "" if they do not."""
    for station, band in sorted(ours.keys() & theirs.keys()):
        shared = [part for span in ours[station, band] for part in clipped(theirs[station, band], *span)]
        if shared:
            start = times.calendar_text(shared[0][0])
            stop = times.calendar_text(shared[-1][1])
            return f"on DSS-{station} at {band}-band, from {start} to {stop}"
    return ""


def _pairs_to_read(recordings: list[Recording]) -> Iterator[tuple[int, int]]:
    """Yield the positions of each two tracking files that share a format, a spacecraft, a station and some time."""
    groups = defaultdict(list)
    for position, each in enumerate(recordings):
        seen = each.observation
        holds_samples = seen.record_ns > 0
        if not holds_samples and seen.start is not None and seen.stop is not None:
            groups[each.format_name, seen.spacecraft].append((seen.start, seen.stop, position, set(seen.antennas)))
    for files in map(sorted, groups.values()):
        for passed, (_, stop, first, stations) in enumerate(files, 1):
            for start, _, second, other_stations in itertools.islice(files, passed, None):
                if start > stop:
                    break
                if stations & other_stations:
                    yield first, second


def _times_of_passes(recording: Recording) -> dict[StationAndBand, list[TimeSpan]]:
    """Return when a file has measurements, for each station and band."""
    found: dict[StationAndBand, list[TimeSpan]] = defaultdict(list)
    for block in read_blocks(recording):
        for panel, points in recording.format.points(block, recording.contents):
            if panel == _RAMPS or "band" not in points:
                continue
            instants, stations, bands = np.broadcast_arrays(points["time"], points["station"], points["band"])
            for station, band in itertools.product(np.unique(stations), np.unique(bands[bands != b""])):
                on_link = (stations == station) & (bands == band) & (instants != times.NO_TIME)
                in_order = np.sort(instants[on_link])
                passes = np.split(in_order, np.flatnonzero(np.diff(in_order) > _LONGEST_STEP) + 1)
                found[int(station), band.decode().strip()] += [
                    (int(each[0]), int(each[-1])) for each in passes if len(each)
                ]
    return {link: merged(spans, _LONGEST_STEP) for link, spans in found.items()}
