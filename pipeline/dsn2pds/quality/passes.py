"""The passes of a tracking file, and the noise, outliers and gaps of each of their links."""

import heapq
import tempfile
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.time_spans import TimeSpan, merged
from dsn2pds.quality import noise, wild_points
from dsn2pds.quality.links import LONGEST_SILENCE, POINT, Chunk, DopplerLink, LinkStore, Points
from dsn2pds.quality.noise import Noise
from dsn2pds.records.layout import Columns
from dsn2pds.times import Integers

Plot = Callable[[str, Columns], None]
"""Takes one of the three keys below, and columns like those of `Format.points`, with values in Hz."""
SCATTER, OUTLIERS, NEW_REFERENCE = "noise", "outliers", "new_reference"

LONG_GAP = 60 * times.SECOND
MOST_OUTLIERS_NAMED = 10
_MOST_GAPS_NAMED = 1000
_LONGEST_STEP = 1.5
"""In count times; a longer one is a gap."""
_MARGIN = wild_points.NEIGHBOURS + noise.OUTLIER_ORDER
"""How many points on each side can bear on the verdict on one."""
_SPOOL_NBYTES = 16 << 20


@dataclass
class LinkQuality:
    link: DopplerLink
    start: int
    stop: int
    """The middles of the first and the last count."""
    points: int = 0
    noise: Noise | None = None
    spans_ramps: bool = False
    """Whether the uplink changes its rate so often that most differences hold a change."""
    outliers: int = 0
    wildest: list[tuple[float, int]] = field(default_factory=list)
    """The size in Hz and the record of the largest outliers, the largest first."""
    gap_ns: int = 0
    long_gaps: list[TimeSpan] = field(default_factory=list)
    roughly_judged: int = 0
    """How many points could be put to the test for wild points alone."""
    unjudged: int = 0
    """How many could be put to neither test."""

    @property
    def is_upper_limit(self) -> bool:
        return self.noise is not None and (self.spans_ramps or not self.noise.settled)

    @property
    def stretches(self) -> list[TimeSpan]:
        """When it was counting, but for gaps under LONG_GAP."""
        half = self.link.count_ns // 2
        edges = [self.start - half, *(edge for gap in sorted(self.long_gaps) for edge in gap), self.stop + half]
        return list(zip(edges[::2], edges[1::2], strict=True))


@dataclass
class Pass:
    station: int
    start: int
    stop: int
    links: list[LinkQuality] = field(default_factory=list)

    @property
    def stretches(self) -> list[TimeSpan]:
        """When some link was counting, but for gaps under LONG_GAP."""
        return merged((span for link in self.links for span in link.stretches), LONG_GAP - 1)

    def at_station(self, station: int) -> "Pass":
        """Return the same pass under another number of its antenna, as both receiver and transmitter."""
        links = []
        for each in self.links:
            transmitter = station if each.link.transmitter == self.station else each.link.transmitter
            links.append(replace(each, link=replace(each.link, station=station, transmitter=transmitter)))
        return replace(self, station=station, links=links)


def find_passes(data: Iterable[DopplerData], plot: Plot | None = None) -> list[Pass]:
    """In time order."""
    with tempfile.SpooledTemporaryFile(_SPOOL_NBYTES) as file:
        store = LinkStore(file)
        for each in data:
            store.add(each)
        store.drop_repeated_measurements()
        passes = _empty_passes(store)
        ramp_changes = store.ramp_changes()
        for link, chunks in sorted(store.chunks.items()):
            of_station, by_pass = passes[link.station], defaultdict(list)
            for chunk in chunks:
                by_pass[bisect_right(of_station, chunk.start, key=lambda each: each.start) - 1].append(chunk)
            for place, own in by_pass.items():
                quality = _judge_link(link, own, store, plot)
                quality.spans_ramps = _spans_ramps(quality, ramp_changes)
                of_station[place].links.append(quality)
    return sorted((each for some in passes.values() for each in some), key=lambda each: (each.start, each.station))


def _empty_passes(store: LinkStore) -> dict[int, list[Pass]]:
    heard: dict[int, list[TimeSpan]] = defaultdict(list)
    for link, chunks in store.chunks.items():
        heard[link.station] += [(chunk.start, chunk.stop) for chunk in chunks]
    return {
        station: [Pass(station, *span) for span in merged(spans, LONGEST_SILENCE)] for station, spans in heard.items()
    }


def _judge_link(link: DopplerLink, chunks: list[Chunk], store: LinkStore, plot: Plot | None) -> LinkQuality:
    quality = LinkQuality(link, min(chunks).start, max(chunk.stop for chunk in chunks))
    quality.noise = noise.measure_noise(link, store.pieces(chunks), sum(chunk.count for chunk in chunks))

    def show(key: str, points: Points, values: Any) -> None:
        if plot and len(points):
            place = {"station": np.full(len(points), link.station), "band": link.downlink_band.encode()}
            plot(key, place | {"time": points["time"], "value": values})

    for points, own in _with_margins(store.pieces(chunks)):
        quality.points += own.stop - own.start
        from_previous = points[max(own.start - 1, 0) : own.stop]
        _note_gaps(quality, from_previous["time"])
        changed = from_previous[1:][np.diff(from_previous["reference_hz"]) != 0]
        show(NEW_REFERENCE, changed, changed["reference_hz"])
        if quality.noise:
            scatter = np.abs(noise.differences(link, points, quality.noise.order))[own]
            show(SCATTER, points[own][: len(scatter)], scatter)
        show(OUTLIERS, *_note_outliers(quality, points, own))
    return quality


def _with_margins(pieces: Iterable[Points]) -> Iterator[tuple[Points, slice]]:
    """Yield points, with the slice of them that is to be judged now. The rest are its neighbours on either side."""
    held = np.empty(0, POINT)
    judged = 0
    for piece in pieces:
        held = np.concatenate([held, piece])
        ready = len(held) - _MARGIN
        if ready > judged:
            yield held, slice(judged, ready)
            dropped = max(ready - _MARGIN, 0)
            held = held[dropped:]
            judged = ready - dropped
    yield held, slice(judged, len(held))


def _note_outliers(quality: LinkQuality, points: Points, own: slice) -> tuple[Points, Any]:
    """Put a slice of the points to both tests, and add the result to `quality`. Return the outliers and their sizes."""
    rough = wild_points.wild_sizes(quality.link, points)
    is_wild = rough > 0
    fine = np.full(len(points), np.nan)
    if quality.noise:
        # A wild point would make outliers of the sound ones around it.
        tame = points
        if is_wild.any():
            tame = points.copy()
            tame["hertz"][is_wild] = np.nan
        fine = noise.outlier_sizes(quality.link, tame, quality.noise)
    sizes = np.fmax(rough, fine)[own]
    quality.unjudged += int(np.isnan(sizes).sum())
    quality.roughly_judged += int((np.isnan(fine) & ~np.isnan(rough))[own].sum())

    outliers = points[own][sizes > 0]
    sizes = sizes[sizes > 0]
    quality.outliers += len(outliers)
    found = zip(sizes.tolist(), outliers["record"].tolist(), strict=True)
    quality.wildest = heapq.nlargest(MOST_OUTLIERS_NAMED, [*quality.wildest, *found])
    return outliers, sizes


def _note_gaps(quality: LinkQuality, instants: Integers) -> None:
    count_ns, steps = quality.link.count_ns, np.diff(instants)
    is_gap = steps > _LONGEST_STEP * count_ns
    starts, lengths = instants[:-1][is_gap] + count_ns // 2, steps[is_gap] - count_ns
    quality.gap_ns += int(lengths.sum())
    is_long = lengths >= LONG_GAP
    found = zip(starts[is_long].tolist(), (starts + lengths)[is_long].tolist(), strict=True)
    quality.long_gaps = heapq.nlargest(_MOST_GAPS_NAMED, [*quality.long_gaps, *found], lambda gap: gap[1] - gap[0])


def _spans_ramps(quality: LinkQuality, ramp_changes: dict[int, Integers]) -> bool:
    """The light time is not known, so this goes by how closely the changes follow one another during the pass."""
    link = quality.link
    if not quality.noise or link.way == 1:
        return False
    reach = (quality.noise.order + 1) * link.count_ns
    for station, changes in ramp_changes.items():
        if link.transmitter in (station, 0):
            first, last = np.searchsorted(changes, [quality.start, quality.stop])
            disturbed = np.minimum(np.diff(changes[first:last], append=quality.stop), reach).sum()
            if 2 * disturbed > quality.stop - quality.start:
                return True
    return False
