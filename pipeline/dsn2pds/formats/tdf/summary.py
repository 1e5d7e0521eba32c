"""The few columns by which the survey knows each record, so that it can judge a whole file at once."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import kinds, topics
from dsn2pds.formats.tdf.quantities import QUANTITIES
from dsn2pds.records.evidence import Mask
from dsn2pds.records.layout import Columns, Records
from dsn2pds.times import Integers

SIMULATED_MARK = {"reserved_142": int.from_bytes(b"SIMU")}
_COPIED = {
    "spacecraft": np.int32,
    "station": np.int16,
    "downlink_band": np.uint8,
    "uplink_band": np.uint8,
    "data_type": np.uint8,
    "channel": np.uint8,
    "ground_mode": np.uint8,
    "doppler_bad": np.uint8,
    "sample_interval": np.int64,
}
_DERIVED = {"topics": np.uint16, "counts": np.uint8, "cycles": np.float64, "simulated": np.bool_}


def summarise(records: Records, early_file: bool) -> Columns:
    """The items of `_COPIED`, 0 where a record lacks them, and:

    kind       its place in KINDS
    instant    its time, or NO_TIME
    topics     a bit for each of the TOPICS that it gives rows to
    counts     how many Doppler or phase counts it holds
    cycles     the first of them
    simulated  whether it bears the simulator's mark
    words      a bit for each 8 bytes that are not all zero, the first being the lowest
    filled     its length without the zero bytes at its end
    """
    summary: Columns = {name: np.zeros(len(records), dtype) for name, dtype in (_COPIED | _DERIVED).items()}
    summary |= {"kind": kinds.classify(records, early_file).astype(np.uint8), **_filling(records)}
    summary["instant"] = np.full(len(records), times.NO_TIME)
    for number in np.flatnonzero(np.bincount(summary["kind"])).tolist():
        if (kind := kinds.KINDS[number]) not in ("padding", "other"):
            rows = rows_where(summary["kind"] == number)
            for name, values in _of_kind(kind, records[rows]).items():
                summary[name][rows] = values
    return summary


def rows_where(chosen: Mask) -> slice | Integers:
    """A slice if it can be, which spares a copy."""
    rows = np.flatnonzero(chosen)
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] < len(rows) else rows


def _of_kind(kind: str, records: Records) -> Columns:
    layout = kinds.LAYOUTS[kind]
    first_count = QUANTITIES[kind].counts[0].parts if kind in QUANTITIES else ()
    names = {
        *topics.DECIDING.get(kind, ()),
        *_COPIED,
        *kinds.TAG_FIELDS,
        *SIMULATED_MARK,
        *(part.name for part in first_count),
    }
    stored = layout.decode(records, (name for name in names if name in layout.fields))
    values = {name: stored[name] for name in _COPIED if name in stored} | {"instant": kinds.tag_instants(stored)}
    if kind in QUANTITIES:
        values["cycles"] = sum(stored[part.name] * float(part.factor) for part in first_count)
        values["topics"], values["counts"] = topics.topics_of(kind, stored), topics.counts_in(kind, records, stored)
    if kind == "format8":
        values["simulated"] = np.all([stored[name] == mark for name, mark in SIMULATED_MARK.items()], axis=0)
    return values


def _filling(records: Records) -> Columns:
    words = records.view("<u8")
    used = np.zeros((len(records), 64), bool)
    used[:, : words.shape[1]] = words != 0
    bits = np.packbits(used.ravel(), bitorder="little").view("<i8")
    last = np.maximum(bit_length(bits) - 1, 0)
    filled = 8 * last + (bit_length(words[np.arange(len(records)), last]) + 7) // 8
    return {"words": bits, "filled": filled.astype(np.int16)}


def bit_length(values: Any) -> Any:
    return np.frexp(values.astype(np.float64))[1]


def is_kind(summary: Columns, *names: str) -> Mask:
    chosen: Mask = np.logical_or.reduce([summary["kind"] == kinds.KINDS.index(name) for name in names])
    return chosen


def series_of(summary: Columns) -> Integers:
    """A number that the tracking records of one station, band, channel and data type share."""
    number = summary["kind"].astype(np.int64)
    for name, bits in (("station", 10), ("downlink_band", 8), ("channel", 4), ("data_type", 6), ("counts", 4)):
        number = number << bits | summary[name]
    series: Integers = number
    return series
