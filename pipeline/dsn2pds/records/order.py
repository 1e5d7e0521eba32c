"""Records of a tracking file whose time is out of order."""

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.times import Integers

_STEPS_COMPARED = 8


def out_of_order(instants: Integers, groups: Integers, series: Integers) -> Mask:
    """Records that leave the order of their group and come back to it, or are alone at one of its ends.

    A file may be sorted by series first, so records that keep the order of their own series are left alone; unless
    it is a single one, outside the time of all the others.
    """
    result = np.zeros(len(instants), bool)
    steps = np.diff(instants)
    backs = np.flatnonzero((steps < 0) & (groups[1:] == groups[:-1])) + 1
    # A file that steps back all the time keeps no order to judge by.
    if not 0 < len(backs) <= min(max(len(steps) // 3, 1), MOST_STRETCHES):
        return result
    by_series = np.lexsort((series, groups))
    same = (np.diff(series[by_series]) == 0) & (np.diff(groups[by_series]) == 0)
    disordered = series[by_series[1:][same & (np.diff(instants[by_series]) < 0)]]
    for back in backs.tolist():
        first, stop = np.searchsorted(groups, groups[back] + np.arange(2)).tolist()
        if result[back - 1 : back + 1].any() or stop - first < 3:
            continue
        group = instants[first:stop]
        if misplaced := _fewest_misplaced(group, back - first):
            others = np.delete(group, misplaced)
            is_outside = len(misplaced) == 1 and not others.min() <= group[misplaced[0]] <= others.max()
            rows = slice(first + misplaced.start, first + misplaced.stop)
            result[rows] |= is_outside | np.isin(series[rows], disordered)
    return result


def _fewest_misplaced(instants: Integers, back: int) -> range:
    """The shorter of the stretch that is too late before a step back, and the one that is too early after it."""
    count = len(instants)
    in_time = np.flatnonzero(instants[:back] <= instants[back])
    caught_up = np.flatnonzero(instants[back:] >= instants[back - 1])
    late = range(in_time[-1] + 1 if len(in_time) else 0, back)
    early = range(back, back + caught_up[0] if len(caught_up) else count)
    pace = np.median(np.diff(instants[max(back - _STEPS_COMPARED, 0) : back + _STEPS_COMPARED]))

    def cost(misplaced: range) -> tuple[int, float]:
        """Of two that are equally short, the one that leaves the steadier pace."""
        before, after = misplaced.start - 1, misplaced.stop
        before, after = (1, 2) if before < 0 else (before - 1, before) if after == count else (before, after)
        return len(misplaced), abs(instants[after] - instants[before] - (after - before) * pace)

    bounded = [each for each in (late, early) if len(each) == 1 or (each.start > 0 and each.stop < count)]
    return min(bounded, key=cost, default=range(0))
