"""Judging a record's time, station or spacecraft by its witnesses. No single field is proof.

Each function takes columns in file order, and gives a mask of the records that the others contradict.
"""

import numpy as np
from numpy.typing import NDArray

from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.times import Integers

Mask = NDArray[np.bool_]

LONGEST_STRAY_RUN = 3
"""More records than this that agree with each other are each other's witnesses."""


def lone(values: Integers, tolerance: int = 0) -> Mask:
    """Values that differ from the two nearest, while those two agree.

    To set a time against a sequence number, pass what should stay constant: time - number * record length.
    """
    result = np.zeros(len(values), bool)
    differs = np.abs(np.diff(values)) > tolerance
    if len(values) < 3 or not differs.any():
        return result
    result[1:-1] = differs[:-1] & differs[1:] & (np.abs(values[2:] - values[:-2]) <= tolerance)
    result[0], result[-1] = differs[0] and not differs[1], differs[-1] and not differs[-2]
    return result


def rare(values: Integers, most: int = LONGEST_STRAY_RUN) -> Mask:
    """Values that at most `most` records of the file hold, while another is held at least twice as often."""
    if not len(values) or (values == values[0]).all():
        return np.zeros(len(values), bool)
    distinct, counts = np.unique(values, return_counts=True)
    return np.isin(values, distinct[(counts <= most) & (2 * counts <= counts.max())])


def out_of_order(instants: Integers, tolerance: int = 0) -> Mask:
    """A few records whose times step out of the order which the records around them keep.

    A step back that the following records confirm, as where a second pass begins, marks nothing. Leave out NO_TIME.
    """
    result = np.zeros(len(instants), bool)
    steps = np.diff(instants)
    backs = np.flatnonzero(steps < -tolerance) + 1
    # A file that steps back all the time keeps no order to judge by.
    if len(instants) < 3 or not 0 < len(backs) <= MOST_STRETCHES:
        return result
    for back in backs.tolist():
        if not result[back - 1 : back + 1].any():
            usual_step = int(np.median(steps[max(back - 8, 0) : back + 8]))
            result[_strays(instants, back, tolerance, usual_step)] = True
    return result


def _strays(instants: Integers, back: int, tolerance: int, usual_step: int) -> slice:
    """The fewest records, just before or after a step back, without which the order holds."""
    for count in range(1, min(LONGEST_STRAY_RUN, (len(instants) - 1) // 2) + 1):
        choices = []
        for start in (back - count, back):
            stop = start + count
            if start < 0 or stop > len(instants):
                continue
            # At an end of the file, the two nearest records are both on one side.
            before, after = (
                (stop, stop + 1)
                if start == 0
                else (start - 2, start - 1)
                if stop == len(instants)
                else (start - 1, stop)
            )
            elapsed = int(instants[after]) - int(instants[before])
            if elapsed >= -tolerance:
                choices.append((abs(elapsed - (after - before) * usual_step), start))
        if choices:
            start = min(choices)[1]
            return slice(start, start + count)
    return slice(0)


def remote_ends(instants: Integers, leap: int, ignored: Mask | None = None) -> Mask:
    """A first or last record more than `leap` from its neighbour, which itself lies within `leap` of the next."""
    result = np.zeros(len(instants), bool)
    rows = np.arange(len(instants)) if ignored is None else np.flatnonzero(~ignored)
    if len(rows) >= 3:
        for three in (rows[:3], rows[:-4:-1]):
            outer, inner = np.abs(np.diff(instants[three]) // np.diff(three))
            result[three[0]] |= outer > leap >= inner
    return result


def time_outliers(instants: Integers, *, leap: int, tolerance: int = 0, vouched: Mask | None = None) -> Mask:
    """`out_of_order`, then `remote_ends` among the rest. Another witness may have `vouched` for an end's time."""
    strays = out_of_order(instants, tolerance)
    ends = remote_ends(instants, leap, strays)
    return strays | (ends if vouched is None else ends & ~vouched)
