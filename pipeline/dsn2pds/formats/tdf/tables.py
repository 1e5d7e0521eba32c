"""The ASCII tables of a TDF product: every item of every record, and each measurement in physical units."""

import functools
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsn2pds import times
from dsn2pds.formats.interface import with_corrected_year
from dsn2pds.formats.tdf import headers, kinds, topics
from dsn2pds.formats.tdf.facts import TdfFacts
from dsn2pds.formats.tdf.quantities import COUNTS_A_RECORD, QUANTITIES, TRANSPONDER_FREQUENCY
from dsn2pds.formats.tdf.topics import TOPICS
from dsn2pds.records import columns
from dsn2pds.records.arrays import rows_where, select
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.times import Calendar, Integers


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
_RAMP_END = (
    columns.time_column(
        "end_time",
        0,
        "Time of the next ramp of the same station and uplink band (UTC). The constant means that the file has none.",
        constant="missing_constant",
    ),
    Column(
        "interrupted",
        "integer",
        1,
        "1: an earlier end may be lost among damaged or doubtful records.",
    ),
)


def count_rows(contents: Contents) -> dict[str, int]:
    """The rows of each table that has any."""
    rows = dict.fromkeys(KEYS, 0)
    for key, (kind, topic) in KEYS.items():
        for each in (each for each in contents.series if each.kind == kind):
            if not topic:
                rows[key] += each.records
            elif each.values["topics"] & topics.BIT[topic]:
                rows[key] += each.records * (each.values["counts"] if TOPICS[topic].has_counts else 1)
    return {key: count for key, count in rows.items() if count}


def describe(key: str, rows: dict[str, int], contents: Contents, sources: Iterable[str]) -> Table:
    kind, topic = KEYS[key]
    beside = kind == "format4" and "format8" in rows
    if topic:
        title, description = f"{TOPICS[topic].title}, from {kinds.TITLES[kind]} records", TOPICS[topic].about
        suffix = TOPICS[topic].suffix_beside_format_8 if beside else TOPICS[topic].suffix
    else:
        title = f"Items of {kinds.TITLES[kind]} records"
        description = f"Every item of each {kinds.TITLES[kind]} record, as stored; the descriptions give the scales."
        suffix = _SUFFIXES.get(kind, "t4" if beside else "tr")
    first, *rest = _topic_columns(kind, topic) if topic else _items(kind)
    if first.kind == "time" and not kind.startswith("file_id"):
        first = with_corrected_year(first, contents)
    return Table(
        key,
        title,
        description,
        (columns.record_number(contents.runs[-1].last + 1, formula=None), first, *rest),
        rows[key],
        suffix=f"_{suffix}",
        source=f"Source by record_number: {', '.join(sources)}.",
    )


def rows_of(key: str, block: Block, contents: Contents) -> Columns:
    kind, topic = KEYS[key]
    if block.kind != kind:
        block = block.select(slice(0))
    elif topic:
        deciding = kinds.LAYOUTS[kind].decode(block.records, topics.DECIDING[kind])
        block = block.select(rows_where(topics.topics_of(kind, deciding) & topics.BIT[topic] != 0))
    stored = _item_rows(kind, block.records, block.numbers, contents.calendar)
    return _topic_rows(kind, topic, block.records, stored, TdfFacts.of(contents)) if topic else stored


def _item_rows(kind: str, records: Records, numbers: Integers, calendar: Calendar) -> Columns:
    stored = kinds.LAYOUTS[kind].decode(records) | {"record_number": numbers}
    if kind != "other":
        stored["time"] = kinds.record_instants(kind, stored, calendar)
    if kind == "early":
        stored |= headers.WORDS.decode(records)
    elif kind.startswith("file_id"):
        stored["source" if kind == "file_id" else "title"] = kinds.source_texts(kind, records)
    elif kind == "transponder":
        stored["end_time"] = kinds.tag_instants(stored, calendar, "end_")
        stored |= columns.values_of([TRANSPONDER_FREQUENCY], stored)
    return stored


def _topic_rows(kind: str, topic: str, records: Records, stored: Columns, facts: TdfFacts) -> Columns:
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
        "time": np.where(values["time"] == times.NO_TIME, times.NO_TIME, values["time"] + place * topics.COUNT_NS),
        "count_number": place + 1,
        _count_column(kind, topic).name: Exact(whole[record, place], fraction[record, place], counts[0].decimals),
    }


@functools.cache
def _topic_columns(kind: str, topic: str) -> list[Column]:
    rest = [columns.column_of(quantity) for quantity in QUANTITIES[kind].of(topic)]
    # A label's formula has no way to apply sign bits.
    rest = [replace(each, formula=None) if each.name == "fractional_frequency" else each for each in rest]
    if not TOPICS[topic].has_counts:
        tag = columns.time_column("time", 0, "Time tag (UTC).", _TIME_FORMULA.format(""))
        return [tag, *(_RAMP_END if topic == "ramp_spans" else ()), *rest]
    tenths = ", ".join(f"0.{n}" for n in range(COUNTS_A_RECORD))
    formula = _TIME_FORMULA.format(f" + pick(count_number, {tenths})")
    return [
        columns.time_column("time", 1, "Time of the count (UTC).", formula),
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
    impossible = "The constant stands for an impossible time, which makes the record doubtful."
    time = columns.time_column(
        "time", 0, f"The time in the record. {impossible}", _TIME_FORMULA.format(""), "missing_constant"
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
