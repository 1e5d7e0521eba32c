"""The rule for records whose time is out of order, in files whose records need not come at a steady pace.

A step back in time shows that something is wrong, but not on which side. The fewest records are doubted that would
put the rest in order. For example, of records at 10, 11, 52, 13, 14 s, the third is doubted, and not the two after it.
"""

import numpy as np

from dsn2pds.records.arrays import Mask
from dsn2pds.records.model import MOST_STRETCHES
from dsn2pds.times import Integers

_STEPS_COMPARED = 8
"""The usual pace near a step back is taken from so many steps on either side."""
_FEWEST_TO_JUDGE = 3


def out_of_order(instants: Integers, groups: Integers, series: Integers) -> Mask:
    """Return the records that leave the time order of their group and come back to it, or are alone at its end.

    `groups` never falls, and order begins anew where it rises. `series` is equal for records of one series.

    A file may be sorted by series first, so records that keep the order of their own series are not doubted. The
    exception is a single record whose time is outside that of all the others in its group.
    """
    result = np.zeros(len(instants), bool)
    steps = np.diff(instants)
    rows_stepping_back = np.flatnonzero((steps < 0) & (groups[1:] == groups[:-1])) + 1
    # A file that steps back all the time keeps no order to judge by.
    most_steps_back = min(max(len(steps) // 3, 1), MOST_STRETCHES)
    if not 0 < len(rows_stepping_back) <= most_steps_back:
        return result
    disordered_series = _series_that_step_back(instants, groups, series)
    for row in rows_stepping_back.tolist():
        first = int(np.searchsorted(groups, groups[row]))
        stop = int(np.searchsorted(groups, groups[row], "right"))
        is_explained = result[row - 1] or result[row]
        if is_explained or stop - first < _FEWEST_TO_JUDGE:
            continue
        misplaced = _fewest_misplaced(instants[first:stop], row - first)
        if misplaced:
            rows = slice(first + misplaced.start, first + misplaced.stop)
            is_outlier = _is_alone_outside(instants[first:stop], misplaced)
            result[rows] |= is_outlier | np.isin(series[rows], disordered_series)
    return result


def _series_that_step_back(instants: Integers, groups: Integers, series: Integers) -> Integers:
    """Return the series whose own records are out of order within some group."""
    order = np.lexsort((series, groups))
    follows_its_own = (np.diff(series[order]) == 0) & (np.diff(groups[order]) == 0)
    steps_back = np.diff(instants[order]) < 0
    return series[order[1:][follows_its_own & steps_back]]


def _is_alone_outside(instants: Integers, misplaced: range) -> bool:
    """Return True if the misplaced records are a single one, earlier or later than all the others."""
    if len(misplaced) != 1:
        return False
    others = np.delete(instants, misplaced)
    return not others.min() <= instants[misplaced[0]] <= others.max()


def _fewest_misplaced(instants: Integers, back: int) -> range:
    """Return the rows to blame for the step back at row `back`: those too late before it, or those too early from it.

    Several records that reach an end of the group are never blamed, as they may be another pass. So the result can be
    empty.
    """
    count = len(instants)
    earlier_in_order = np.flatnonzero(instants[:back] <= instants[back])
    too_late = range(earlier_in_order[-1] + 1 if len(earlier_in_order) else 0, back)
    later_in_order = np.flatnonzero(instants[back:] >= instants[back - 1])
    too_early = range(back, back + later_in_order[0] if len(later_in_order) else count)

    choices = [rows for rows in (too_late, too_early) if len(rows) == 1 or (rows.start > 0 and rows.stop < count)]
    pace = np.median(np.diff(instants[max(back - _STEPS_COMPARED, 0) : back + _STEPS_COMPARED]))
    return min(choices, key=lambda rows: (len(rows), _departure_from_pace(instants, rows, pace)), default=range(0))


def _departure_from_pace(instants: Integers, left_out: range, pace: float) -> float:
    """Return how far the records beside some that are left out are from the usual pace. This settles a tie."""
    if left_out.start == 0:
        before = 1
        after = 2
    elif left_out.stop == len(instants):
        before = left_out.start - 2
        after = left_out.start - 1
    else:
        before = left_out.start - 1
        after = left_out.stop
    return float(abs(instants[after] - instants[before] - (after - before) * pace))
