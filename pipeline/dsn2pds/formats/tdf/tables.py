"""The ASCII tables of a TDF product: every item of every record, and each measurement in physical units."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import headers, kinds, topics
from dsn2pds.formats.tdf.facts import TdfFacts
from dsn2pds.formats.tdf.quantities import COUNTS_A_RECORD, QUANTITIES, TRANSPONDER_FREQUENCY
from dsn2pds.formats.tdf.topics import TOPICS
from dsn2pds.records import columns
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.evidence import Mask
from dsn2pds.records.exact import Exact
from dsn2pds.records.finder import select
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block
from dsn2pds.times import Integers


class Subject(NamedTuple):
    kind: str
    topic: str = ""
    """Empty for the table of every item."""


KEYS = {kind: Subject(kind) for kind in kinds.KINDS if kind != "padding"} | {
    f"{kind}_{name}": Subject(kind, name)
    for kind in QUANTITIES
    for name, topic in TOPICS.items()
    if kind == "format8" or topic.suffix_beside_format_8
}
_SUFFIXES = {"file_id": "id", "file_id_1977": "i7", "transponder": "xp", "early": "ea", "other": "rw"}
_TIME_FORMULA = "time(1900 + year, day, hour, minute, second{})"
_FIELDATA = np.frombuffer(b"?????" + b" ABCDEFGHIJKLMNOPQRSTUVWXYZ" + b"?" * 32, np.uint8)
_RAMP_END = (
    columns.time_column(
        "end_time",
        0,
        "Time of the next ramp of the same station and uplink band (UTC). The constant means that the file has none.",
        constant="missing_constant",
    ),
    Column("interrupted", "integer", 1, "1: damaged records lie before end_time, and an earlier end may be lost."),
)


def count_rows(found: Columns, kept: Mask, believed: Mask) -> dict[str, int]:
    """The rows of each table that has any, from the survey's summary of the records."""
    cases = found["kind"].astype(np.int32) << 20 | found["topics"].astype(np.int32) << 4 | found["counts"]
    cases, records = np.unique(cases[believed], return_counts=True)
    of_kind, rows = np.bincount(found["kind"][kept], minlength=len(kinds.KINDS)), {}
    for key, (kind, topic) in KEYS.items():
        if topic:
            chosen = (cases >> 20 == kinds.KINDS.index(kind)) & (cases >> 4 & topics.BIT[topic] != 0)
            rows[key] = int((records * (cases & 15 if TOPICS[topic].has_counts else 1))[chosen].sum())
        else:
            rows[key] = int(of_kind[kinds.KINDS.index(kind)])
    return {key: count for key, count in rows.items() if count}


def describe(key: str, rows: dict[str, int], last_number: int, sources: Iterable[str]) -> Table:
    kind, topic = KEYS[key]
    beside = kind == "format4" and "format8" in rows
    if topic:
        title, description = f"{TOPICS[topic].title}, from {kinds.TITLES[kind]} records", TOPICS[topic].about
        suffix = TOPICS[topic].suffix_beside_format_8 if beside else TOPICS[topic].suffix
    else:
        title = f"Items of {kinds.TITLES[kind]} records"
        description = f"Every item of each {kinds.TITLES[kind]} record, as stored; the descriptions give the scales."
        suffix = _SUFFIXES.get(kind, "t4" if beside else "tr")
    return Table(
        key,
        title,
        description,
        (columns.record_number(last_number, formula=None), *(_topic_columns(kind, topic) if topic else _items(kind))),
        rows[key],
        suffix=f"_{suffix}",
        source=f"Source by record_number: {', '.join(sources)}.",
    )


def rows_of(key: str, block: Block, facts: TdfFacts) -> Columns:
    kind, topic = KEYS[key]
    chosen = kinds.classify(block.records, facts.early_file) == kinds.KINDS.index(kind)
    if topic:
        deciding = kinds.LAYOUTS[kind].decode(block.records, topics.DECIDING[kind])
        chosen &= (topics.topics_of(kind, deciding) & topics.BIT[topic] != 0) & ~np.isin(block.numbers, facts.outliers)
    records, numbers = (
        (block.records, block.numbers) if chosen.all() else (block.records[chosen], block.numbers[chosen])
    )
    return _topic_rows(kind, topic, records, numbers, facts) if topic else item_rows(kind, records, numbers)


def item_rows(kind: str, records: Records, numbers: Integers) -> Columns:
    stored = kinds.LAYOUTS[kind].decode(records) | {"record_number": numbers}
    if kind != "other":
        stored["time"] = kinds.tag_instants(stored)
    if kind == "early":
        stored |= headers.WORDS.decode(records)
    elif kind == "file_id":
        stored["source"] = source_texts(records)
    elif kind == "file_id_1977":
        stored["title"] = _text(_FIELDATA[np.stack([stored[name] for name in headers.FIELDATA_CHARACTERS], axis=1)])
    elif kind == "transponder":
        stored |= {"end_time": kinds.tag_instants(stored, "end_")} | columns.values_of([TRANSPONDER_FREQUENCY], stored)
    return stored


def source_texts(records: Records) -> Any:
    codes = kinds.source_codes(records)
    return _text(np.where(codes < 127, codes, ord("?")))


def _topic_rows(kind: str, topic: str, records: Records, numbers: Integers, facts: TdfFacts) -> Columns:
    stored = item_rows(kind, records, numbers)
    # A record with an impossible time is damaged, and gives no measurement.
    if not (sound := stored["time"] != times.NO_TIME).all():
        stored, records = select(stored, sound), records[sound]
    if kind == "format8":
        stored["fractional_frequency_low"] = stored["fractional_frequency_low"] - (
            (stored["sign_bits_111"] == 15) << 32
        )
    values = {name: stored[name] for name in ("record_number", "time")}
    values |= columns.values_of(QUANTITIES[kind].of(topic), stored)
    if topic == "ramp_spans":
        ramps, rows = facts.ramps, np.searchsorted(facts.ramps.numbers, stored["record_number"])
        values["end_time"] = np.array(ramps.ends, np.int64)[rows]
        values["interrupted"] = np.array(ramps.interrupted, np.int64)[rows]
    if not TOPICS[topic].has_counts:
        return values
    counts = [count.join(stored) for count in QUANTITIES[kind].counts]
    whole, fraction = (np.stack([getattr(count, part) for count in counts], axis=1) for part in ("whole", "fraction"))
    record, place = np.nonzero(np.arange(COUNTS_A_RECORD) < topics.counts_in(kind, records, stored)[:, None])
    values = select(values, record)
    return values | {
        "time": values["time"] + place * topics.COUNT_NS,
        "count_number": place + 1,
        _count_column(kind, topic).name: Exact(whole[record, place], fraction[record, place], counts[0].decimals),
    }


@functools.cache
def _topic_columns(kind: str, topic: str) -> list[Column]:
    rest = [columns.column_of(quantity) for quantity in QUANTITIES[kind].of(topic)]
    # A label's formula has no way to apply sign bits.
    rest = [replace(each, formula=None) if each.name == "fractional_frequency" else each for each in rest]
    if not TOPICS[topic].has_counts:
        tag = columns.time_column("time", 0, "Time tag (UTC).", _TIME_FORMULA.format(""), None)
        return [tag, *(_RAMP_END if topic == "ramp_spans" else ()), *rest]
    tenths = ", ".join(f"0.{n}" for n in range(COUNTS_A_RECORD))
    formula = _TIME_FORMULA.format(f" + pick(count_number, {tenths})")
    return [
        columns.time_column("time", 1, "Time of the count (UTC).", formula, None),
        Column("count_number", "integer", 2, "Which of the record's counts this is, from 1."),
        _count_column(kind, topic),
        *rest,
    ]


@functools.cache
def _count_column(kind: str, topic: str) -> Column:
    counts = QUANTITIES[kind].counts
    column = replace(
        columns.column_of(counts[0]), formula=f"pick(count_number, {', '.join(c.formula for c in counts)})"
    )
    return (
        column
        if topic == "doppler"
        else replace(column, name="phase", description="Downlink phase; see phase_overflow.")
    )


@functools.cache
def _items(kind: str) -> list[Column]:
    fields = kinds.LAYOUTS[kind].fields
    items = [columns.column_of(field) for field in fields.values()]
    if kind == "other":
        return items
    if kind == "early":
        words = [columns.column_of(word) for word in headers.WORDS.fields.values()]
        items = [item for item in items if not item.name.startswith("word_")]
        items += [word if word.name in fields else replace(word, formula=None) for word in words]
    damaged = "The constant stands for an impossible time, which marks a damaged record."
    time = columns.time_column(
        "time", 0, f"The time in the record. {damaged}", _TIME_FORMULA.format(""), "missing_constant"
    )
    joined = {
        "file_id": [Column("source", "text", 8, "The file's source, as text.")],
        "file_id_1977": [Column("title", "text", 24, "The title, as text.")],
        "transponder": [
            columns.time_column("end_time", 0, "End of the file's data (UTC).", constant="missing_constant"),
            columns.column_of(TRANSPONDER_FREQUENCY),
        ],
    }
    return [time, *joined.get(kind, []), *items]


def _text(codes: Any) -> Any:
    return np.ascontiguousarray(codes, np.uint8).view(f"S{codes.shape[1]}")[:, 0]
