"""Telling the kinds of TDF record apart."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import format4, format8, headers
from dsn2pds.records.arrays import rows_where
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.times import Calendar, Integers

LAYOUTS: dict[str, Layout] = {
    "file_id": headers.FILE_ID,
    "file_id_1977": headers.FILE_ID_1977,
    "transponder": headers.TRANSPONDER,
    "format8": format8.LAYOUT,
    "format4": format4.LAYOUT,
    "early": format4.EARLY_LAYOUT,
    "padding": headers.PADDING,
    "other": headers.WORDS,
}
TITLES = {
    "file_id": "file identification",
    "file_id_1977": "file identification (1977 layout)",
    "transponder": "transponder",
    "format8": "tracking (format 8)",
    "format4": "tracking (format 4)",
    "early": "tracking (layout before format 4)",
    "padding": "padding",
    "other": "uninterpreted",
}
KINDS = list(LAYOUTS)
TRACKING = ("format8", "format4", "early")
TAG_FIELDS = ("year", "day", "hour", "minute", "second")
FILE_ID, TRANSPONDER, LOW_RATE, HIGH_RATE = 10, 30, 90, 91
_FIELDATA = np.frombuffer(b"?????" + b" ABCDEFGHIJKLMNOPQRSTUVWXYZ" + b"?" * 32, np.uint8)
_LAST_EARLY_YEAR = 86
# Two Fieldata letters where the year would be make a number far above any year.
_LEAST_FIELDATA = 5 * 64


def tag_instants(stored: Columns, calendar: Calendar, prefix: str = "") -> Integers:
    year, day, hour, minute, second = (stored[prefix + name] for name in TAG_FIELDS)
    return times.instant(calendar.years(1900 + year, day), day, hour, minute, second * times.SECOND)


def record_instants(kind: str, stored: Columns, calendar: Calendar) -> Integers:
    """A year that the archivist gives is that of the data, and not of the file's creation."""
    return tag_instants(stored, Calendar() if kind.startswith("file_id") else calendar)


def opening(records: Records) -> tuple[Integers, Integers]:
    """The layout number and the record type, which are in the same bits in every layout."""
    words = headers.WORDS.decode(records, ("word_1", "word_2"))
    return words["word_1"] >> 4, words["word_2"]


def classify(records: Records, early_file: bool = False) -> Integers:
    """Each record's place in KINDS. The transponder record of an early file has a layout that is not known."""
    layout, record_type = opening(records)
    tracking = (record_type == LOW_RATE) | (record_type == HIGH_RATE)
    found = np.where(layout == 8, KINDS.index("format8"), KINDS.index("format4"))
    rest = np.flatnonzero(~tracking | ((layout != 8) & (layout != 4)))
    if len(rest):
        records, layout, record_type = records[rest], layout[rest], record_type[rest]
        # Header records and early tracking records keep their time where format 4 does.
        tag = format4.LAYOUT.decode(records, TAG_FIELDS)
        if (early := tracking[rest] & (tag["year"] <= _LAST_EARLY_YEAR)).any():
            early &= tag_instants(tag, Calendar()) != times.NO_TIME
        tests = {
            "padding": (layout == 0) & (record_type == 0) & (records[:, 4] == 0),
            "file_id_1977": (record_type == FILE_ID) & (tag["year"] >= _LEAST_FIELDATA),
            "file_id": record_type == FILE_ID,
            "transponder": (record_type == TRANSPONDER) & (not early_file),
            "early": early,
        }
        found[rest] = np.select(list(tests.values()), [KINDS.index(kind) for kind in tests], KINDS.index("other"))
    return found


def instants(records: Records, kinds: Integers, calendar: Calendar) -> Integers:
    """Each record's time tag; NO_TIME if it has none, or an impossible one."""
    result = np.full(len(records), times.NO_TIME)
    for kind in np.flatnonzero(np.bincount(kinds)).tolist():
        if "year" in (layout := LAYOUTS[KINDS[kind]]).fields:
            rows = rows_where(kinds == kind)
            result[rows] = tag_instants(layout.decode(records[rows], TAG_FIELDS), calendar)
    return result


def source_texts(kind: str, records: Records) -> Any:
    """The source or title of file identification records, as byte strings."""
    names = headers.SOURCE_CHARACTERS if kind == "file_id" else headers.FIELDATA_CHARACTERS
    codes = np.stack(list(LAYOUTS[kind].decode(records, names).values()), axis=1)
    codes = np.where(codes < 127, codes, ord("?")) if kind == "file_id" else _FIELDATA[codes]
    return np.ascontiguousarray(codes, np.uint8).view(f"S{len(names)}")[:, 0]


def band_names(codes: Integers, kind: str, uplink: bool = False) -> Any:
    """As byte strings; empty where a code names no band."""
    known = {1: b"S", 2: b"X"} | ({3: b"Ka"} if kind == "format8" else {0: b"S", 7: b"S"} if uplink else {})
    return np.array([known.get(code, b"") for code in range(256)], "S2")[codes]
