"""The ASCII tables of a TDF product: every item of every record, and Doppler, range and ramps in physical units."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.kit import columns
from dsn2pds.formats.kit.columns import Column, Table
from dsn2pds.formats.kit.exact import Exact, Joined
from dsn2pds.formats.kit.finder import select
from dsn2pds.formats.kit.layout import Columns, Field, Records
from dsn2pds.formats.kit.model import Block
from dsn2pds.formats.tdf import headers, kinds
from dsn2pds.formats.tdf.quantities import COUNTS_A_RECORD, QUANTITIES, TRANSPONDER_FREQUENCY
from dsn2pds.times import Integers

DATA_TYPES = {"doppler": (1, 2), "range": (5,), "ramps": (6,)}
KEYS = [
    *(kind for kind in kinds.KINDS if kind != "padding"),
    *(f"{kind}_{topic}" for kind in QUANTITIES for topic in DATA_TYPES),
]
_SUFFIXES = {"file_id": "id", "file_id_1977": "i7", "transponder": "xp", "early": "ea", "other": "rw"}
_SUFFIXES |= {"": "tr", "doppler": "dp", "range": "rg", "ramps": "rp"}
_SUFFIXES_BESIDE_FORMAT_8 = {"": "t4", "doppler": "d4", "range": "g4", "ramps": "p4"}
_ABOUT = {
    "doppler": "Doppler counts, one a row: ten from a high-rate record, 0.1 s apart, and one from a low-rate record. "
    "The other columns repeat the values of the record.",
    "range": "Range measurements, one a record.",
    "ramps": "Uplink frequency ramps. Each begins at its time and lasts until the station's next.",
}
_TIME_FORMULA = "time(1900 + year, day, hour, minute, second{})"
_FIELDATA = np.frombuffer(b"?????" + b" ABCDEFGHIJKLMNOPQRSTUVWXYZ" + b"?" * 32, np.uint8)


def split_key(key: str) -> tuple[str, str]:
    kind, _, topic = key.rpartition("_")
    return (kind, topic) if topic in DATA_TYPES else (key, "")


def describe(key: str, rows: dict[str, int], last_number: int, sources: Iterable[str]) -> Table:
    kind, topic = split_key(key)
    if topic:
        title, description = f"{topic.capitalize()}, from {kinds.TITLES[kind]} records", _ABOUT[topic]
    else:
        title = f"Items of {kinds.TITLES[kind]} records"
        description = f"Every item of each {kinds.TITLES[kind]} record, as stored; the descriptions give the scales."
    suffixes = _SUFFIXES_BESIDE_FORMAT_8 if kind == "format4" and "format8" in rows else _SUFFIXES
    return Table(
        key,
        title,
        description,
        (columns.record_number(last_number, formula=None), *(_topic_columns(kind, topic) if topic else _items(kind))),
        rows[key],
        suffix="_" + suffixes[topic if kind in QUANTITIES else kind],
        source=f"Source by record_number: {', '.join(sources)}.",
    )


def rows_of(key: str, block: Block, early_file: bool) -> Columns:
    kind, topic = split_key(key)
    chosen = kinds.classify(block.records, early_file) == kinds.KINDS.index(kind)
    records, numbers = (
        (block.records, block.numbers) if chosen.all() else (block.records[chosen], block.numbers[chosen])
    )
    return _topic_rows(kind, topic, records, numbers) if topic else item_rows(kind, records, numbers)


def item_rows(kind: str, records: Records, numbers: Integers, names: Iterable[str] | None = None) -> Columns:
    """`names` may narrow down the items of a tracking record."""
    stored = kinds.LAYOUTS[kind].decode(records, names) | {"record_number": numbers}
    if kind != "other":
        stored["time"] = kinds.tag_instants(stored)
    if kind == "early":
        stored |= headers.WORDS.decode(records)
    elif kind == "file_id":
        codes = np.stack([stored[name] for name in headers.SOURCE_CHARACTERS], axis=1)
        stored["source"] = _text(np.where(codes < 127, codes, ord("?")))
    elif kind == "file_id_1977":
        stored["title"] = _text(_FIELDATA[np.stack([stored[name] for name in headers.FIELDATA_CHARACTERS], axis=1)])
    elif kind == "transponder":
        stored |= {"end_time": kinds.tag_instants(stored, "end_")} | columns.values_of([TRANSPONDER_FREQUENCY], stored)
    return stored


def rows_a_record(kind: str, topic: str, records: Records, instants: Integers) -> Integers:
    """A record with an impossible time is damaged, and gives no measurement."""
    stored = kinds.LAYOUTS[kind].decode(records, ("data_type", "record_type"))
    rows = (np.isin(stored["data_type"], DATA_TYPES[topic]) & (instants != times.NO_TIME)).astype(np.int64)
    high_rate = stored["data_type"] == 1
    # Where the data type and the record type disagree, the counts themselves tell.
    if (doubtful := high_rate & (stored["record_type"] != kinds.HIGH_RATE)).any():
        later = [part.name for count in QUANTITIES[kind].counts[1:] for part in count.parts]
        high_rate[doubtful] = np.any(list(kinds.LAYOUTS[kind].decode(records[doubtful], later).values()), axis=0)
    return rows * np.where(high_rate, COUNTS_A_RECORD, 1)


def _topic_rows(kind: str, topic: str, records: Records, numbers: Integers) -> Columns:
    rows = rows_a_record(kind, topic, records, item_rows(kind, records, numbers, kinds.TAG_FIELDS)["time"])
    stored = item_rows(kind, records[rows > 0], numbers[rows > 0])
    values = {name: stored[name] for name in ("record_number", "time")} | columns.values_of(_topic(kind, topic), stored)
    if topic != "doppler":
        return values
    counts = [count.join(stored) for count in QUANTITIES[kind].counts]
    whole, fraction = (np.stack([getattr(count, part) for count in counts], axis=1) for part in ("whole", "fraction"))
    record, place = np.nonzero(np.arange(COUNTS_A_RECORD) < rows[rows > 0, None])
    values = select(values, record)
    return values | {
        "time": values["time"] + place * (times.SECOND // COUNTS_A_RECORD),
        "count_number": place + 1,
        "count": Exact(whole[record, place], fraction[record, place], counts[0].decimals),
    }


def _topic(kind: str, topic: str) -> list[Field | Joined]:
    return getattr(QUANTITIES[kind], topic)


def _topic_columns(kind: str, topic: str) -> list[Column]:
    rest = [columns.column_of(quantity) for quantity in _topic(kind, topic)]
    if topic != "doppler":
        return [columns.time_column("time", 0, "Time tag (UTC).", _TIME_FORMULA.format(""), None), *rest]
    counts = QUANTITIES[kind].counts
    tenths = ", ".join(f"0.{n}" for n in range(COUNTS_A_RECORD))
    formula = _TIME_FORMULA.format(f" + pick(count_number, {tenths})")
    return [
        columns.time_column("time", 1, "Time of the count (UTC).", formula, None),
        Column("count_number", "integer", 2, "Which of the record's counts this is, from 1."),
        replace(columns.column_of(counts[0]), formula=f"pick(count_number, {', '.join(c.formula for c in counts)})"),
        *rest,
    ]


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
