"""Surveying an ODF: its groups and its damage. The file is held whole, as any record may be another's witness."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dsn2pds.errors import InputError
from dsn2pds.formats.odf import alignment, groups, losses, observing, shapes
from dsn2pds.formats.odf.fields import END_KEY, GROUPS, KIND_OF_KEY, RECORD_NBYTES, Kind
from dsn2pds.formats.odf.shapes import Words
from dsn2pds.records import integrity
from dsn2pds.records.evidence import Mask
from dsn2pds.records.finder import stretches
from dsn2pds.records.integrity import Stretch
from dsn2pds.records.layout import Records
from dsn2pds.records.model import MOST_STRETCHES, Contents, Run
from dsn2pds.records.source import MARKED_UNREADABLE, Source, keep_freed_blocks
from dsn2pds.times import Integers
from dsn2pds.wording import counted, numbered, spans

_BLOCK_RECORDS = 224


@dataclass(frozen=True)
class _Judged:
    """The slots of a file, and what each was found to hold."""

    offsets: Integers
    words: Words
    kinds: NDArray[np.uint8]
    copies: Mask


def scan(source: Source, nbytes: int) -> Contents:
    keep_freed_blocks()
    data = source.records(0, 1, nbytes)[0]
    found = alignment.find_slots(data)
    offsets, records, words = found.offsets, found.records, found.words
    marked = np.flatnonzero(source.is_unreadable(offsets, RECORD_NBYTES))
    words[:, marked], found.evident[marked] = 0, Kind.UNREADABLE
    grouping = groups.classify(records, words, found.evident)
    kinds = grouping.kinds
    kinds[losses.cut_by_zeros(data, offsets, records, kinds) | losses.cut_by_noise(words, kinds)] = Kind.UNREADABLE
    in_place = grouping.ended and not grouping.starts and _headers_in_place(offsets, words, kinds)
    slots = _Judged(
        offsets, words, kinds, losses.second_copies(source, offsets, words, kinds, in_place, grouping.starts)
    )
    kinds[slots.copies] = Kind.UNREADABLE
    kept = kinds != Kind.UNREADABLE
    if not kept.any():
        raise InputError(f"{source.path}: holds no whole, readable ODF record")
    end = int(offsets[kept][-1]) + RECORD_NBYTES if grouping.ended and kept[-1] else nbytes
    runs, damage = integrity.account(offsets[kept], RECORD_NBYTES, end, _cause_finder(source, data, slots))
    numbers = np.zeros(len(offsets), np.int64)
    numbers[kept] = np.concatenate([np.arange(run.first, run.first + run.count) for run in runs])
    rows = _group_rows(slots, numbers)
    if len(rows) + len(damage) > MOST_STRETCHES:
        parts = f"{counted(len(rows), 'group')} and {counted(len(damage), 'damaged place')}"
        raise InputError(
            f"{source.path}: falls into {parts}, more than the {MOST_STRETCHES:,} that one label can describe. "
            "Look for a better copy."
        )
    runs = [Run(Kind(kinds[start]).key, int(offsets[start]), stop - start, int(numbers[start])) for start, stop in rows]
    facts, notes = observing.observe(records, kinds, numbers, grouping.other_orbit_data & kept)
    facts.group_titles = [_title(slots, start) for start, _ in rows]
    notes = _structure_notes(slots, numbers, grouping, explained=bool(damage)) + notes
    return Contents(nbytes, runs, damage, facts, notes)


def _headers_in_place(offsets: Integers, words: Words, kinds: NDArray[np.uint8]) -> bool:
    """Whether the last header, which ends the file, is as far in as it says."""
    last = np.flatnonzero(kinds == Kind.GROUP_HEADERS)[-1:]
    return bool((words[3, last].astype(np.int64) * RECORD_NBYTES == offsets[last]).all())


def _group_rows(slots: _Judged, numbers: Integers) -> list[tuple[int, int]]:
    rows = np.arange(len(numbers))
    each_header = np.where(slots.kinds == Kind.GROUP_HEADERS, rows, -1)
    found = stretches(slots.kinds.astype(np.int64), slots.offsets - rows * RECORD_NBYTES, each_header)
    return [(start, stop) for start, stop in found if slots.kinds[start] != Kind.UNREADABLE]


def _title(slots: _Judged, row: int) -> str:
    kind = Kind(slots.kinds[row])
    if kind == Kind.GROUP_HEADERS:
        key = int(slots.words[0, row : row + 1].view(np.int32)[0])
        name = GROUPS[KIND_OF_KEY[key]].title if key in KIND_OF_KEY else f"group {key}"
        return "end-of-file header" if key == END_KEY else f"header of {name}"
    if kind == Kind.RAMPS:
        return f"ramps of DSS-{slots.words[4, row] & 1023}"
    return GROUPS[kind].title


def _cause_finder(source: Source, data: Records, slots: _Judged) -> Callable[[Stretch], str]:
    def cause(lost: Stretch) -> str:
        first, stop = np.searchsorted(slots.offsets, (lost.start, lost.stop))
        if source.is_unreadable(np.array([lost.start]), lost.stop - lost.start).any():
            return MARKED_UNREADABLE
        if slots.copies[first:stop].any():
            return integrity.READ_TWICE
        if bytes(RECORD_NBYTES) in data[lost.start : lost.stop].tobytes():
            return integrity.ZEROED
        if (lost.stop - lost.start) % RECORD_NBYTES:
            return "cut short" if lost.stop == len(data) else integrity.SLIPPED
        return "impossible values"

    return cause


def _structure_notes(slots: _Judged, numbers: Integers, grouping: groups.Grouping, explained: bool) -> list[str]:
    notes = [
        f"{numbered('record', spans(numbers[rows].tolist()))}: {cause}; not decoded, but given as raw words"
        for cause, mask in grouping.unknown.items()
        if (rows := mask & (slots.kinds == Kind.RAW_WORDS)).any()
    ]
    notes += [
        f"record {numbers[row]}: another ODF begins after the end of the first; its groups are read too"
        for row in grouping.starts
        if numbers[row]
    ]
    if not grouping.ended:
        notes.append("there is no end-of-file header, so the file may be cut short")
    filler = np.flatnonzero(slots.kinds == Kind.FILLER)
    if len(filler) >= _BLOCK_RECORDS * (1 + len(grouping.starts)):
        beyond = filler[-(len(filler) - _BLOCK_RECORDS + 1) :]
        if count := int((shapes.evident_kinds(slots.words[:, beyond]) > Kind.GROUP_HEADERS).sum()):
            notes.append(f"well after the end-of-file header, what looks like {counted(count, 'record')} is not read")
    return notes + ([] if explained else _misplaced_headers(slots, numbers, grouping.starts))


def _misplaced_headers(slots: _Judged, numbers: Integers, starts: list[int]) -> list[str]:
    """Whole records can be lost or added with no other sign."""
    notes, shift = [], 0
    headers = np.flatnonzero(slots.kinds == Kind.GROUP_HEADERS)
    shifts = (numbers[headers] - 1 - slots.words[3, headers]).tolist()
    for place, row in enumerate(headers.tolist()):
        change = shifts[place] - shift
        if change and row not in starts and shifts[place + 1 : place + 2] == [shift]:
            notes.append(f"record {numbers[row]}: the group header misstates its own place in the file")
            continue
        if change and row not in starts:
            fault = f"{counted(abs(change), 'record')} {'more' if change > 0 else 'fewer'}"
            notes.append(f"record {numbers[row]}: the group header is preceded by {fault} than it says")
        shift = shifts[place]
    return notes
