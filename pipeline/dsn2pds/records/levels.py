"""Telling missing records from a faulty clock, where records come at a fixed pace.

A record's level is its tag, in records, less its place in the file. On a sound recording it is constant.
"""

import numpy as np

from dsn2pds.records.arrays import Mask, commonest, stretches
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Doubt, doubts_of
from dsn2pds.times import Integers
from dsn2pds.wording import listed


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


def other_streams(records: Columns, names: dict[str, str], considered: Mask) -> tuple[Mask, list[Doubt], str]:
    """The records that differ from most in what a recording keeps to; their doubts; and why the file is refused.

    `names` says what those columns are called. A value that comes back was interrupted by a fault. Two or more other
    records at an end of the file, or as many as half the usual ones, are another recording.
    """
    rows, numbers = np.flatnonzero(considered), records["number"]
    odd, doubts, refusal = np.zeros(len(considered), bool), [], ""
    for name, called in names.items():
        values = records[name][rows]
        if not len(values) or not (differs := values != (usual := commonest(values))).any():
            continue
        odd[rows[differs]] = True
        others = np.unique(values[differs]).tolist()
        shown = listed([*map(ascii, others[:3]), *(["more"] if others[3:] else [])])
        doubts += doubts_of(numbers[rows[differs]], f"its {called} is {shown}, where the other records have {usual!a}")
        rival = values == commonest(values[differs])
        if rival.sum() > 1 and (rival[:2].all() or rival[-2:].all() or 2 * rival.sum() >= (~differs).sum()):
            both = np.flatnonzero(rival | ~differs)
            change = both[(values[both] != values[both[0]]).argmax()]
            is_last = (values[both[both >= change]] == values[change]).all()
            cure = "split a copy of the file there" if is_last else "copy each one's records to a file of its own"
            refusal = refusal or (
                f"at byte {records['offset'][rows[change]]:,} the {called} changes from {values[both[0]].item()!a} to "
                f"{values[change].item()!a}, so the file holds another recording too. One product holds one: {cure}"
            )
    return odd, doubts, refusal
