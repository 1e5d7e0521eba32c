"""Noise and outliers with no orbit model: differences of a high enough order leave only the noise.

They are taken within runs, which are points one count time apart with one reference frequency.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.quality.links import DopplerLink, Points

FEWEST_DIFFERENCES = 40
OUTLIER_FACTOR = 15
OUTLIER_ORDER = 3
_LOWEST_ORDER, _HIGHEST_ORDER = 3, 8
_SETTLED = 0.9
"""An order is high enough if the next gives more than this share of its figure."""
_SIGMA_A_MEDIAN = 1.4826
_MOST_IN_A_MEDIAN = 200_000
FINEST_HZ = 1e-5
"""A double holds a Ka-band frequency little better than this, so no outlier is judged against less."""


@dataclass(frozen=True)
class Noise:
    hertz: float
    order: int
    settled: bool
    """If not, the differences still hold some of the signal."""


def differences(link: DopplerLink, points: Points, order: int) -> Any:
    """The one that begins at each point, scaled so that white noise keeps its size; NaN where it leaves a run."""
    in_run = link.is_one_count(np.diff(points["time"])) & (np.diff(points["reference_hz"]) == 0)
    first = np.where(in_run, np.diff(points["hertz"]), np.nan)
    return np.diff(first, order - 1) / _noise_gain(order)


def measure_noise(link: DopplerLink, pieces: Iterable[Points], points: int) -> Noise | None:
    """None if the runs are too few or too short."""
    stride, sizes = math.ceil(points / _MOST_IN_A_MEDIAN), defaultdict(list)
    for piece in pieces:
        values = differences(link, piece, _LOWEST_ORDER) * _noise_gain(_LOWEST_ORDER)
        for order in range(_LOWEST_ORDER, _HIGHEST_ORDER + 1):
            sizes[order].append(np.abs(values[np.isfinite(values)][::stride]) / _noise_gain(order))
            values = np.diff(values)
    noise = None
    for order, parts in sizes.items():
        if len(pooled := np.concatenate(parts)) < FEWEST_DIFFERENCES:
            break
        hertz = _SIGMA_A_MEDIAN * float(np.median(pooled))
        if noise and hertz >= _SETTLED * noise.hertz:
            return Noise(noise.hertz, noise.order, settled=True)
        noise = Noise(hertz, order, settled=False)
    return noise


def outlier_sizes(link: DopplerLink, points: Points, noise: Noise) -> Any:
    """Return how many Hz each point lies off: 0 unless it is an outlier, and NaN if it cannot be judged.

    Only a point with three more of its run on each side can be. `wild_points.py` has a coarser test for the others.
    """
    third = differences(link, points, OUTLIER_ORDER)
    ending = third[:-OUTLIER_ORDER]
    beginning = -third[OUTLIER_ORDER:]
    least = np.minimum(np.abs(ending), np.abs(beginning))
    is_outlier = (least > OUTLIER_FACTOR * max(noise.hertz, FINEST_HZ)) & (np.sign(ending) == np.sign(beginning))
    sizes = np.full(len(points), np.nan)
    # NaN stays NaN through the product.
    sizes[OUTLIER_ORDER:-OUTLIER_ORDER] = is_outlier * least * _noise_gain(OUTLIER_ORDER)
    return sizes


def _noise_gain(order: int) -> float:
    return math.sqrt(math.comb(2 * order, order))
