"""The kind of each record. A header says what follows it, but the records themselves outvote a damaged one."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.odf import shapes
from dsn2pds.formats.odf.fields import GROUPS, KIND_OF_KEY, KNOWN_FORMAT_ID, Kind
from dsn2pds.formats.odf.shapes import Words
from dsn2pds.records.evidence import Mask
from dsn2pds.records.layout import Records
from dsn2pds.times import Integers

_TIMED = (Kind.ORBIT_DATA, Kind.RAMPS, Kind.CLOCK_OFFSETS, Kind.DATA_SUMMARY)
_TEXT_NBYTES = 16
_MARGIN_SECONDS = 100 * 86_400


@dataclass
class Grouping:
    kinds: NDArray[np.uint8]
    ended: bool = False
    """Whether there is an end-of-file header."""
    starts: list[int] = field(default_factory=list)
    """The rows at which a further file begins, after the end of one."""
    unknown: dict[str, Mask] = field(default_factory=dict)
    """The records that are left as raw words, by cause."""
    other_orbit_data: Mask = field(default_factory=lambda: np.empty(0, bool))
    """Orbit data records with another format id."""


def classify(records: Records, words: Words, evident: NDArray[np.uint8]) -> Grouping:
    headers = shapes.is_header(words)
    grouping = Grouping(np.zeros(len(records), np.uint8))
    filler = _find_filler(words, grouping)
    announced = _announced(words, evident, headers & ~filler)
    headers = announced > 0
    rows = np.arange(len(records))
    opener = np.maximum.accumulate(np.where(headers, rows, 0))
    # Within a group that we do not know, nothing is evident.
    signs = np.where(headers, announced, np.where((announced[opener] == Kind.RAW_WORDS) | (evident == 1), 0, evident))
    expected = signs[np.maximum.accumulate(np.where(signs > 0, rows, 0))]
    body = ~headers & ~filler & words.any(axis=0)
    kinds = grouping.kinds
    for kind in _TIMED:
        chosen = np.flatnonzero(body & (expected == kind) & (evident != kind))
        kinds[body & (expected == kind) & (evident == kind)] = kind
        kinds[_in_their_time(chosen[shapes.can_be(kind, words[:, chosen])], words[0], evident)] = kind
    _find_texts(records, words, announced, body & (kinds == 0), kinds)
    for key in np.unique(words[0, announced == Kind.RAW_WORDS]).tolist():
        inside = body & (expected == Kind.RAW_WORDS) & (words[0, opener] == key)
        grouping.unknown[f"a group with the unknown key {key}"] = inside
    _find_other_layouts(words, evident, body & (kinds == 0), expected, grouping)
    for mask in grouping.unknown.values():
        kinds[mask] = Kind.RAW_WORDS
    kinds[headers], kinds[filler] = Kind.GROUP_HEADERS, Kind.FILLER
    return grouping


def _in_their_time(rows: Integers, seconds: NDArray[np.uint32], evident: NDArray[np.uint8]) -> Integers:
    """Noise often passes for a record, so an untypical one must also be of the file's time."""
    if not len(rows):
        return rows
    typical = seconds[evident > Kind.GROUP_HEADERS]
    first, last = np.percentile(typical, (1, 99)) if len(typical) else [np.median(seconds[rows])] * 2
    return rows[(seconds[rows] > first - _MARGIN_SECONDS) & (seconds[rows] < last + _MARGIN_SECONDS)]


def _find_filler(words: Words, grouping: Grouping) -> Mask:
    """What follows an end-of-file header has no meaning, though it may be left over from earlier records."""
    filler = np.zeros(words.shape[1], bool)
    odd = np.flatnonzero((words[2] <= 1) | (words[3] == np.arange(words.shape[1])))
    ends = odd[shapes.is_end(words[:, odd]) | _is_damaged_end(words[:, odd], odd)]
    openings = odd[shapes.is_opening(words[:, odd])]
    start = 0
    while len(later := ends[ends >= start]):
        start = int(next(iter(openings[openings > later[0]]), len(filler)))
        filler[later[0] + 1 : start] = True
        grouping.ended = start == len(filler)
        grouping.starts += [] if grouping.ended else [start]
    return filler


def _is_damaged_end(words: Words, rows: Integers) -> Mask:
    """One bit from the end-of-file header that would stand in this place."""
    whole = np.zeros_like(words)
    whole[0], whole[3] = 0xFFFFFFFF, rows
    return np.asarray(np.unpackbits(np.ascontiguousarray((words ^ whole).T).view(np.uint8), axis=1).sum(axis=1) == 1)


def _announced(words: Words, evident: NDArray[np.uint8], headers: Mask) -> NDArray[np.uint8]:
    """For each sound header, the kind of record that follows it; 0 for other records."""
    announced = np.zeros(len(headers), np.uint8)
    for row in np.flatnonzero(headers).tolist():
        key = int(words[0, row : row + 1].view(np.int32)[0])
        kind = Kind.FILLER if key < 0 else KIND_OF_KEY.get(key, Kind.RAW_WORDS)
        follows = Kind(evident[row + 1]) if row + 1 < len(headers) and key > 0 else Kind.UNREADABLE
        mistaken = follows in _TIMED and (key ^ (GROUPS[follows].primary_key or 0)).bit_count() == 1
        announced[row] = 0 if mistaken else kind
    return announced


def _find_texts(
    records: Records, words: Words, announced: NDArray[np.uint8], open_rows: Mask, kinds: NDArray[np.uint8]
) -> None:
    """The file label and the identifier: one record each, after its header or, if that is damaged, by its looks."""
    rows = np.flatnonzero(open_rows)
    before = np.where(rows > 0, announced[rows - 1], 0)
    early = rows < 4
    numbered = (words[4, rows] < 1024) & (words[6, rows] < 240_000)
    label = (early & numbered & shapes.is_text(records[rows, :_TEXT_NBYTES])) | (before == Kind.FILE_LABEL)
    identifier = early & shapes.is_text(records[rows])
    kinds[rows[before == Kind.IDENTIFIER]] = Kind.IDENTIFIER
    kinds[rows[label]] = Kind.FILE_LABEL
    kinds[rows[identifier]] = Kind.IDENTIFIER


def _find_other_layouts(
    words: Words, evident: NDArray[np.uint8], open_rows: Mask, expected: NDArray[np.uint8], grouping: Grouping
) -> None:
    ids, kinds = shapes.format_ids(words), grouping.kinds
    # Records of another layout are not evident, so after a lost header only their place tells what they are.
    in_place = np.isin(expected, (Kind.UNREADABLE, Kind.FILE_LABEL, Kind.IDENTIFIER, Kind.ORBIT_DATA))
    other = open_rows & in_place & shapes.has_time(words) & (ids != KNOWN_FORMAT_ID)
    other &= (expected == Kind.ORBIT_DATA) | ~(kinds == Kind.ORBIT_DATA).any()
    if other.any() and (kinds == Kind.ORBIT_DATA).any():
        other = np.isin(np.arange(len(other)), _in_their_time(np.flatnonzero(other), words[0], evident))
    grouping.other_orbit_data = other
    for number in np.unique(ids[other]).tolist():
        era = ", the layout used before April 1997" if number == 1 else ""
        grouping.unknown[f"orbit data of format id {number}{era}"] = other & (ids == number)
    if other.any() and not (kinds == Kind.ORBIT_DATA).any():
        beside = np.isin(expected, (Kind.RAMPS, Kind.CLOCK_OFFSETS)) & (open_rows | (kinds > 0))
        grouping.unknown["ramps or clock offsets in a file of that layout"] = beside
