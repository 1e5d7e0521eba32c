"""Where the records of an ODF lie, wherever slipped bytes have put them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dsn2pds.formats.odf import shapes
from dsn2pds.formats.odf.fields import END_KEY, KNOWN_FORMAT_ID, RECORD_NBYTES, Kind
from dsn2pds.formats.odf.shapes import Words
from dsn2pds.records.finder import stretches
from dsn2pds.records.layout import Records
from dsn2pds.records.source import BLOCK_NBYTES
from dsn2pds.times import Integers

_NEIGHBOURS_SECONDS = 30 * 86_400
_LONGEST_FILE_SECONDS = 5 * 365 * 86_400
_FEWEST_WITHOUT_HEADER = 8


def records_at(data: Records, offsets: Integers) -> Records:
    if not len(offsets):
        return np.empty((0, RECORD_NBYTES), np.uint8)
    if offsets[-1] - offsets[0] == (len(offsets) - 1) * RECORD_NBYTES and (np.diff(offsets) == RECORD_NBYTES).all():
        return data[offsets[0] : offsets[-1] + RECORD_NBYTES].reshape(-1, RECORD_NBYTES)
    return np.asarray(sliding_window_view(data, RECORD_NBYTES)[offsets])


def holds_records(data: Records) -> bool:
    """Two group headers, or one and some data, or a good many data records."""
    if len(data) < RECORD_NBYTES or _is_byte_swapped(data[:RECORD_NBYTES]):
        return False
    words = shapes.words_of(records_at(data, _anchors(data)))
    timed = shapes.has_time(words)
    headers = len(np.unique(words[0, ~timed & (words[0].view(np.int32) != END_KEY) & (words[2] == 1)]))
    moments = len(np.unique(words[0, timed]))
    return headers >= 2 or (headers == 1 and moments > 0) or moments >= _FEWEST_WITHOUT_HEADER


def _is_byte_swapped(first: Records) -> bool:
    """Such a copy can pass for a damaged file. It is recognised once the containers' layer has put it in order."""
    forms = np.stack([first.reshape(-1, size)[:, ::-1].ravel() for size in (2, 4)])
    return bool(shapes.is_opening(shapes.words_of(forms)).any())


@dataclass(frozen=True)
class Slots:
    """Every place where a record should be. Those in step with sound ones are included, whatever they hold."""

    offsets: Integers
    records: Records
    words: Words
    evident: NDArray[np.uint8]

    @classmethod
    def at(cls, data: Records, offsets: Integers) -> Self:
        records = records_at(data, offsets)
        words = shapes.words_of(records)
        return cls(offsets, records, words, shapes.evident_kinds(words))


def find_slots(data: Records) -> Slots:
    in_step = Slots.at(data, np.arange(0, len(data) - RECORD_NBYTES + 1, RECORD_NBYTES))
    if _nothing_slipped(data, in_step) or not len(
        anchors := _without_chance_finds(_outside_filler(data, _anchors(data)))
    ):
        return in_step
    steps = [(int(anchors[a]), int(anchors[b - 1])) for a, b in stretches(anchors % RECORD_NBYTES)]
    steps[0] = (steps[0][0] % RECORD_NBYTES, steps[0][1])
    steps[-1] = (steps[-1][0], len(data) - RECORD_NBYTES)
    pieces = []
    for (first, last), (following, _) in zip(steps, [*steps[1:], (len(data), 0)], strict=True):
        offsets = np.arange(first, last + 1, RECORD_NBYTES)
        slipped = following < len(data) and not _ends_whole(data, offsets, following)
        pieces.append(offsets[:-1] if slipped else offsets)
    return Slots.at(data, np.concatenate(pieces))


def _nothing_slipped(data: Records, slots: Slots) -> bool:
    """Every record up to the end-of-file header is evidently one, and no other file follows."""
    headers = np.flatnonzero(slots.evident == Kind.GROUP_HEADERS)
    ends = headers[shapes.is_end(slots.words[:, headers])]
    # The file label and the identifier are text, and have no evident shape.
    return bool(len(ends) and slots.evident[4 : ends[0]].all()) and not len(
        _anchors(data[slots.offsets[ends[0]] + RECORD_NBYTES :])
    )


def _anchors(data: Records) -> Integers:
    """At any byte offset: each header, and each typical record beside a header or another of about its time."""
    room = len(data) - RECORD_NBYTES + 1
    found = [
        _typical(data[base : base + BLOCK_NBYTES + RECORD_NBYTES - 1]) + base for base in range(0, room, BLOCK_NBYTES)
    ]
    offsets = np.concatenate([np.empty(0, np.int64), *found])
    if not len(offsets):
        return offsets
    words = shapes.words_of(records_at(data, offsets))
    header, seconds = ~shapes.has_time(words), words[0].astype(np.int64)
    after = np.minimum(np.searchsorted(offsets, offsets + RECORD_NBYTES), len(offsets) - 1)
    agrees = header | header[after] | (np.abs(seconds[after] - seconds) < _NEIGHBOURS_SECONDS)
    paired = (offsets[after] == offsets + RECORD_NBYTES) & agrees
    supported = paired | header
    supported[after[paired]] = True
    if (timed := supported & ~header).any():
        supported &= header | (np.abs(seconds - np.median(seconds[timed])) < _LONGEST_FILE_SECONDS)
    return offsets[supported]


def _without_chance_finds(anchors: Integers) -> Integers:
    """A few anchors out of step, between others that keep one step, are sound records' bytes that look like records."""
    kept, steps = np.ones(len(anchors), bool), anchors % RECORD_NBYTES
    for start, stop in stretches(steps)[1:-1]:
        kept[start:stop] = stop - start >= _FEWEST_WITHOUT_HEADER or steps[start - 1] != steps[stop]
    return anchors[kept]


def _outside_filler(data: Records, anchors: Integers) -> Integers:
    """Records left over in the filler may lie anywhere, and are no sign of a slip."""
    words = shapes.words_of(records_at(data, anchors))
    ends, rows = shapes.is_end(words), np.arange(len(anchors))
    last_end, last_opening = (np.maximum.accumulate(np.where(at, rows, -1)) for at in (ends, shapes.is_opening(words)))
    return anchors[np.append(-1, last_end[:-1]) <= last_opening] if len(anchors) else anchors


def _typical(data: Records) -> Integers:
    def byte(place: int) -> Records:
        return data[place : len(data) - RECORD_NBYTES + 1 + place]

    # A few bytes rule out most offsets.
    header = (byte(11) == 1) | (byte(0) == 255)
    spanning = (byte(0) > 0) & (byte(28) - byte(0) <= 2)
    starts = np.flatnonzero((byte(16) >> 5 == KNOWN_FORMAT_ID) | ((byte(16) == 0) & (header | spanning)))
    return starts[shapes.evident_kinds(shapes.words_of(records_at(data, starts))) != Kind.UNREADABLE]


def _ends_whole(data: Records, offsets: Integers, following: int) -> bool:
    """Whether the last record before a slip is whole: the next time tag starts in place, or its tail is a usual one."""
    last, end = int(offsets[-1]), int(offsets[-1]) + RECORD_NBYTES
    if following < end:
        return False
    recent = records_at(data, offsets[-64:])
    if following >= end + 2 and (data[end : end + 2] == data[last : last + 2]).all():
        return True
    return not recent[-1, 16:].any() or bool((recent[:-1, 16:] == recent[-1, 16:]).all(axis=1).any())
