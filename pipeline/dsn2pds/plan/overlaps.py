"""Tracking products whose records overlap in time on one link. The survey finds those of sampled recordings."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dsn2pds import times
from dsn2pds.formats.time_spans import Span, clipped, merged
from dsn2pds.notices import Kind, Notice
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.restore.reading import read_blocks
from dsn2pds.restore.recording import Recording

Link = tuple[int, str]
"""A station and a band."""

# Files that follow one another both hold the ramps between them, by design.
_RAMPS = "ramps"
# The longest usual count time, so that the points of one pass make one stretch.
_LONGEST_STEP = 1000 * times.SECOND


def tracking_overlaps(products: list[RecordingProduct]) -> list[Notice]:
    """One pass in two formats is no overlap. Only files whose whole spans overlap are read."""
    stretches_of = functools.cache(lambda number: _stretches(products[number].recording))
    warnings = []
    for first, second in _pairs_to_read([each.recording for each in products]):
        ours, theirs = stretches_of(first), stretches_of(second)
        for station, band in sorted(ours.keys() & theirs.keys()):
            shared = [part for span in ours[station, band] for part in clipped(theirs[station, band], *span)]
            if shared:
                names = (f"{products[n].recording.tape} ({products[n].names.product})" for n in (first, second))
                text = (
                    f"{' and '.join(names)} overlap on DSS-{station} at {band}-band, from "
                    f"{times.calendar_text(shared[0][0])} to {times.calendar_text(shared[-1][1])}. Both are archived."
                )
                warnings.append(Notice(Kind.OVERLAP, "", text))
                break
    return warnings


def _pairs_to_read(recordings: list[Recording]) -> Iterator[tuple[int, int]]:
    groups = defaultdict(list)
    for number, each in enumerate(recordings):
        seen = each.observation
        if not seen.record_ns and seen.start is not None and seen.stop is not None:
            groups[each.format_name, seen.spacecraft].append((seen.start, seen.stop, number, set(seen.antennas)))
    for spans in map(sorted, groups.values()):
        for place, (_, stop, first, stations) in enumerate(spans, 1):
            for start, _, second, others in itertools.islice(spans, place, None):
                if start > stop:
                    break
                if stations & others:
                    yield first, second


def _stretches(recording: Recording) -> dict[Link, list[Span]]:
    found: dict[Link, list[Span]] = defaultdict(list)
    for block in read_blocks(recording):
        for panel, points in recording.format.points(block, recording.contents):
            if panel == _RAMPS or "band" not in points:
                continue
            time, stations, bands = np.broadcast_arrays(points["time"], points["station"], points["band"])
            for station, band in itertools.product(np.unique(stations), np.unique(bands[bands != b""])):
                moments = np.sort(time[(stations == station) & (bands == band) & (time != times.NO_TIME)])
                pieces = np.split(moments, np.flatnonzero(np.diff(moments) > _LONGEST_STEP) + 1)
                found[int(station), band.decode().strip()] += [(int(p[0]), int(p[-1])) for p in pieces if len(p)]
    return {link: merged(spans, _LONGEST_STEP) for link, spans in found.items()}
