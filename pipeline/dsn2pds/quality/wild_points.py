"""Points that lie grossly far from their neighbours, wherever in a link they are.

The fine test of `noise.py` needs three points on each side, one count time apart. But the wildest points are those at
which the receiver loses lock, just before a gap. This test needs no unbroken run and no noise figure. In return it sees
only errors of 100 Hz and more.
"""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.quality.links import DopplerLink, Points
from dsn2pds.times import Integers

NEIGHBOURS = 10
FEWEST_POINTS = 5
"""Among fewer, two wild points could outvote the sound ones."""
FEWEST_MISSES = 3
LEAST_HZ = 100
SCATTER_FACTOR = 100
DRIFT_HZ_A_SECOND = 50
"""How fast the Doppler may stray from a level line while nothing is heard, as behind a planet."""


def wild_sizes(link: DopplerLink, points: Points) -> Any:
    """Return how many Hz each point lies off: 0 unless it is wild, and NaN if it cannot be judged.

    A point is held against its ten nearest neighbours in time, as far as they have its reference frequency. Each is
    carried to the point's time along their median slope. It hits if it comes within 100 Hz, plus 100 times the scatter
    of the slope over the time between them. Else it misses, unless a drift during the gaps among those points could
    explain that: then it cannot tell. The point is wild if three or more miss, and fewer hit.

    So of 5 6 7 8 9000 the last is wild. In 5 6 7 8 9 10 9011 9012 9013 9014 9015 9016 none is: a step is no outlier.
    """
    first, stop = _same_reference(points)
    sizes = np.where(stop - first < FEWEST_POINTS, np.nan, 0.0)
    examined = np.flatnonzero(_near_a_jump(points["hertz"]) & ~np.isnan(sizes))
    widths = np.minimum(stop - first, NEIGHBOURS + 1)[examined]
    for width in np.unique(widths).tolist():
        rows = examined[widths == width]
        window_starts = _nearest_windows(points["time"], rows, width, first[rows], stop[rows])
        windows = points[window_starts[:, None] + np.arange(width)]
        sizes[rows] = _sizes_in_windows(link, windows, rows - window_starts)
    return sizes


def _same_reference(points: Points) -> tuple[Integers, Integers]:
    """Return, for each point, where the stretch with its reference frequency begins and where it stops."""
    changes = np.flatnonzero(np.diff(points["reference_hz"]) != 0) + 1
    edges = np.concatenate([[0], changes, [len(points)]])
    lengths = np.diff(edges)
    return np.repeat(edges[:-1], lengths), np.repeat(edges[1:], lengths)


def _near_a_jump(hertz: Any) -> Any:
    """True near a sudden change of the step from one point to the next. Smooth data need no closer look."""
    near = np.zeros(len(hertz), bool)
    jumps = np.flatnonzero(np.abs(np.diff(hertz, 2)) > LEAST_HZ / 2) + 1
    for distance in range(-NEIGHBOURS // 2, NEIGHBOURS // 2 + 1):
        near[np.clip(jumps + distance, 0, len(hertz) - 1)] = True
    return near


def _nearest_windows(instants: Integers, rows: Integers, width: int, first: Integers, stop: Integers) -> Integers:
    """Return, for each of `rows`, the start of the `width` successive points around it that reach least far in time."""
    starts = np.clip(rows[:, None] - np.arange(width), first[:, None], stop[:, None] - width)
    own = instants[rows, None]
    reach = np.maximum(own - instants[starts], instants[starts + width - 1] - own)
    return starts[np.arange(len(rows)), reach.argmin(axis=1)]


def _sizes_in_windows(link: DopplerLink, windows: Points, places: Integers) -> Any:
    """Judge one point in each row of `windows`: that at its place in `places`."""
    rows, width = windows.shape
    own = windows[np.arange(rows), places][:, None]
    is_neighbour = np.arange(width) != places[:, None]
    neighbours = windows[is_neighbour].reshape(rows, width - 1)

    slopes = np.diff(neighbours["hertz"]) / (np.diff(neighbours["time"]) / times.SECOND)
    slope = np.median(slopes, axis=1, keepdims=True)
    scatter = np.median(np.abs(slopes - slope), axis=1, keepdims=True)

    seconds = (own["time"] - neighbours["time"]) / times.SECOND
    off_hz = np.abs(own["hertz"] - neighbours["hertz"] - slope * seconds)
    allowed = LEAST_HZ + SCATTER_FACTOR * scatter * np.abs(seconds)
    # Beyond a gap the slope may be another, even the reverse.
    unheard = (np.ptp(windows["time"], axis=1, keepdims=True) - (width - 1) * link.count_ns) / times.SECOND
    drift = (DRIFT_HZ_A_SECOND + 2 * np.abs(slope)) * np.clip(unheard, 0, np.abs(seconds))
    hits = (off_hz <= allowed).sum(axis=1)
    misses = (off_hz > allowed + drift).sum(axis=1)
    is_wild = (misses >= FEWEST_MISSES) & (misses > hits)
    return np.where(is_wild, np.median(off_hz, axis=1), 0)
