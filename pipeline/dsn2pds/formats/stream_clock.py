"""Telling a pause in an RSR or OLR recording from a fault of its clock.

A record's level is its time tag less the time that the records before it fill. On a sound recording it is constant.
"""

import numpy as np

from dsn2pds.records.arrays import Mask, stretches
from dsn2pds.times import Integers


def true_levels(levels: Integers, linked: Mask) -> Mask:
    """The records whose level can be believed. It never falls among them, and where it rises records are missing.

    A record has `linked` set if something else, such as unreadable bytes, accounts for its step from the one before.
    """
    if (levels == levels[0]).all():
        return np.ones(len(levels), bool)
    pieces = stretches(levels)
    level = [int(levels[start]) for start, _ in pieces]
    # One record alone holds no level.
    held = [n for n, (start, stop) in enumerate(pieces) if stop - start > 1 or linked[start : stop + 1].any()]
    last_at = {level[n]: n for n in held}
    believed: list[int] = []
    for n in held:
        if believed and level[n] != level[believed[-1]]:
            if last_at[level[believed[-1]]] > n or level[n] < level[believed[0]]:
                continue  # the level comes back, or it has fallen
            below = [each for each in believed if level[each] <= level[n]]
            if 0 < level[believed[-1]] - level[n] <= level[n] - level[below[-1]]:
                continue  # it has fallen, though less far than it rose
            believed = below  # a rise that is mostly taken back was the clock's
        believed.append(n)
    result = np.zeros(len(levels), bool)
    if not believed:
        return result
    for before, after in zip(believed, [*believed[1:], None], strict=True):
        between = range(before + 1, after or 0)
        steps = np.diff([level[n] for n in (before, *between, after or before)])
        for n in (before, *between):
            if level[n] in (level[before], level[after or before]) or (steps >= 0).all():
                result[slice(*pieces[n])] = True
    result[: pieces[believed[0]][0]] = levels[: pieces[believed[0]][0]] == level[believed[0]]
    result[pieces[believed[-1]][1] :] = levels[pieces[believed[-1]][1] :] == level[believed[-1]]
    # A stuck clock passes through levels that are true elsewhere.
    rows = np.flatnonzero(result)
    is_held = np.zeros(len(levels), bool)
    for n in believed:
        is_held[slice(*pieces[n])] = True
    ceiling = np.minimum.accumulate(levels[rows][::-1])[::-1]
    result[rows] = is_held[rows] | (levels[rows] == ceiling)
    return result
