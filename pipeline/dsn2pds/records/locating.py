"""Where the records of a file lie, wherever slipped bytes have put them. It is read a window at a time."""

from dataclasses import dataclass

import numpy as np

from dsn2pds.records.arrays import Mask, bytes_at, concatenated, found_in, recurs, select, stretches
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.times import Integers

WINDOW_NBYTES = 2 * BLOCK_NBYTES
_FIRST_LOOK_RECORDS = 256
_MOST_RECORDS_AHEAD = 256


@dataclass
class Window:
    """`found` has a row for each place in step with evident records, whatever it holds.

    It has the columns of `Declaration.synchronise`, and `start` (in `data`), `nbytes`, `slot` (in its tape block),
    `filler`, and `slips`: whether the next row is out of step with it.
    """

    base: int
    data: Records
    found: Columns
    heads: Records
    is_last: bool
    settled: int
    """The rows from this one on are only looked ahead at, and the next window begins with them."""


def evident_records(declared: Declaration, data: Records) -> Columns:
    """The columns of `synchronise`, and `start`, for each record that shows itself at any offset."""
    starts, step = declared.marker.starts(data, declared.shortest_nbytes), max(BLOCK_NBYTES // declared.head_nbytes, 1)
    batches = (_at(declared, data, starts[first : first + step]) for first in range(0, len(starts) or 1, step))
    return concatenated([select(batch, batch["evident"]) for batch in batches])


def read_window(
    declared: Declaration, source: Source, base: int, slot: int = 0, in_filler: bool = False, nbytes: int = 0
) -> Window:
    """`base` should be the offset of a record, and `slot` its place in its block. `nbytes` is about what is wanted."""
    nbytes = min(4 * (nbytes or WINDOW_NBYTES) + (1 << 14), WINDOW_NBYTES)
    while True:
        is_last = source.size() - base < nbytes * 3 // 2
        data = np.frombuffer(source.read(base, 2 * nbytes if is_last else nbytes), np.uint8)
        found = _by_lengths(declared, data) if declared.lengths_vary else _in_step(declared, data, slot, in_filler)
        settled = len(found["start"]) if is_last else _settled(found)
        if is_last or settled or not len(found["start"]):
            return Window(base, data, found, bytes_at(data, found["start"], declared.head_nbytes), is_last, settled)
        nbytes *= 2  # it holds too few of these long records


def _at(declared: Declaration, data: Records, starts: Integers) -> Columns:
    found = declared.synchronise(bytes_at(data, starts, declared.head_nbytes))
    plain = {"nbytes": np.full(len(starts), declared.head_nbytes), "like": np.zeros(len(starts), np.int64)}
    return plain | found | {"start": starts}


def _settled(found: Columns) -> int:
    """Best between two evident records, where no verdict hangs on the other side."""
    count = len(found["start"])
    last = count - 2 - min(count // 32, _MOST_RECORDS_AHEAD)
    sound = found["evident"] & ~found["filler"]
    for fit in (sound[1:] & sound[:-1] & ~found["slips"][:-1], sound[1:]):
        if len(rows := np.flatnonzero(fit[: max(last, 0)])) and rows[-1] > count // 4:
            return int(rows[-1]) + 1
    return max(last, 0)


def _by_lengths(declared: Declaration, data: Records) -> Columns:
    """Each record leads to the next. One that leads to none is followed by the next evident one."""
    found = _at(declared, data, np.zeros(1, np.int64))
    if found["evident"][0]:
        length = int(found["nbytes"][0])
        found = _at(declared, data, np.arange(0, len(data) - declared.shortest_nbytes + 1, length))
    # A first length that leads to no second record may itself be wrong.
    if len(found["start"]) < 2 or not (found["evident"].all() and (found["nbytes"] == found["nbytes"][0]).all()):
        found = evident_records(declared, data)
    starts, stops = found["start"], found["start"] + found["nbytes"]
    following = np.searchsorted(starts, stops)
    inside, reached = np.zeros(len(starts), bool), 0
    for row in np.flatnonzero(following > np.arange(1, len(starts) + 1)).tolist():
        if row >= reached and stops[row] in (len(data), *starts[following[row] : following[row] + 1]):
            inside[row + 1 : (reached := following[row])] = True
    found = select(found, ~inside) if inside.any() else found
    found["slot"], found["filler"] = np.zeros(len(found["start"]), np.int64), np.zeros(len(found["start"]), bool)
    return found | {"slips": found["start"] + found["nbytes"] != np.append(found["start"][1:], len(data))}


def _in_step(declared: Declaration, data: Records, slot: int, in_filler: bool) -> Columns:
    blocking, length = declared.blocking, declared.head_nbytes
    found = _at(declared, data, blocking.starts(0, slot, length, len(data)))
    found["slot"] = (slot + np.arange(len(found["start"]))) % blocking.records
    found["slips"] = np.zeros(len(found["start"]), bool)
    found["filler"] = _filler(found, in_filler)
    others = _out_of_step(declared, data, found)
    if len(others["start"]) and len(found["start"]) and declared.has_weak_marker:
        rows = np.searchsorted(found["start"], others["start"], "right") - 1
        others = select(others, ~_proved_in_step(declared, data, found)[rows])
    if not len(others["start"]):
        return found
    candidates = concatenated([others, select({name: found[name] for name in others}, found["evident"])])
    candidates = select(candidates, np.argsort(candidates["start"]))
    if declared.has_weak_marker:
        leads = found_in(candidates["start"] + length, candidates["start"])
        candidates["evident"] = leads | recurs(candidates["like"]) | candidates.get("is_firm", False)
        if not candidates["evident"][np.searchsorted(candidates["start"], others["start"])].any():
            return found
    places = _follow(declared, candidates | {"filler": _filler(candidates, in_filler)}, slot, len(data))
    found = _at(declared, data, places["start"]) | places
    return found | {"filler": _filler(found, in_filler)}


def _proved_in_step(declared: Declaration, data: Records, found: Columns) -> Mask:
    """Records that are not evident, but mostly read well, up to where the step is borne out beyond chance.

    Whatever looks like a record across them is made of their own bytes.
    """
    classes = declared.classify(bytes_at(data, found["start"], declared.head_nbytes), found, None)
    is_known = np.array([each.role != "undecoded" for each in declared.types])[classes["type"]]
    evident = found["evident"]
    is_firm = evident & (np.append(evident[1:], False) | found.get("is_firm", False))
    stretch = np.cumsum(np.append(False, is_firm[:-1]))
    reads_well = np.bincount(stretch, np.where(is_known & (classes["fault"] == 0), 1, -1) * ~evident) > 0
    return np.asarray(reads_well[stretch] & (stretch < is_firm.sum()))


def _out_of_step(declared: Declaration, data: Records, in_step: Columns) -> Columns:
    """The evident records at other offsets, where those in step are not all evident."""
    length, starts = declared.head_nbytes, np.append(in_step["start"], len(data))
    whole = len(starts) > 1 and starts[-2] + length == len(data)
    doubtful = np.append(~in_step["evident"], not whole)
    # Searching a little more costs less than starting another search.
    coarse = np.logical_or.reduceat(doubtful, np.arange(0, len(doubtful), step := max((1 << 14) // length, 1)))
    found = [_at(declared, data, starts[:0])]
    for first, stop in stretches(coarse):
        if coarse[first]:
            begin = int(starts[first * step - 1]) if first else 0
            each = evident_records(declared, data[begin : starts[min(stop * step, len(starts) - 1)] + 2 * length])
            found.append(each | {"start": each["start"] + begin})
    others = concatenated(found)
    rows = np.unique(others["start"], return_index=True)[1]
    return select(others, rows[~found_in(others["start"][rows], starts)])


def _filler(found: Columns, in_filler: bool) -> Mask:
    """What follows the record that closes a file has no meaning, though it may be left over from earlier records."""
    rows = np.arange(len(found["start"]))
    if "closes" not in found or not (in_filler or found["closes"].any()):
        return np.zeros(len(rows), bool)
    closed = np.maximum.accumulate(np.where(found["closes"], rows, -1 if in_filler else -2))
    opened = np.maximum.accumulate(np.where(found["opens"], rows, -2))
    return np.asarray(np.append(-1 if in_filler else -2, closed[:-1]) > opened)


def _follow(declared: Declaration, candidates: Columns, slot: int, nbytes: int) -> Columns:
    """Keeps in step for as long as records bear that out, and else resumes at the next evident one."""
    blocking, length = declared.blocking, declared.head_nbytes
    shown = candidates["start"][~candidates["filler"]]
    resumptions = candidates["start"][candidates["evident"] & ~candidates["filler"]]
    closings = candidates["start"][candidates["closes"]] if "closes" in candidates else ()
    pieces, start = [], 0
    while True:
        later = resumptions[np.searchsorted(resumptions, start, "right") :]
        for stop in (min(start + _FIRST_LOOK_RECORDS * length, nbytes), nbytes):
            starts = blocking.starts(start, slot, length, stop)
            hit = np.append(found_in(starts, shown), False)
            near = later if stop == nbytes else later[: np.searchsorted(later, starts[-2])]
            row = np.searchsorted(starts, near, "right") - 1
            slipped = near[(starts[row] != near) & ~(hit[row] & hit[row + 1])] if len(starts) else near
            if len(slipped):
                break
        if len(slipped):
            resumed = int(slipped[0])
            last = np.flatnonzero(hit[: np.searchsorted(starts, resumed)])[-1:]
            in_filler = len(last) and starts[last[0]] in closings
            starts = starts[starts + length <= resumed] if in_filler else starts[: last[0] + 1 if len(last) else 0]
        slips = np.zeros(len(starts), bool)
        slips[-1:] = len(slipped) > 0
        pieces.append({"start": starts, "slot": (slot + np.arange(len(starts))) % blocking.records, "slips": slips})
        if not len(slipped):
            return concatenated(pieces)
        start, slot = resumed, blocking.slot_at(resumed, slot + round((resumed - start) / length), length, shown)
