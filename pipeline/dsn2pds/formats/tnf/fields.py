"""The layouts of TNF records. fields.csv lists the fields of revision N, block by block and in order."""

import csv
import functools
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from dsn2pds import times
from dsn2pds.records.layout import WORD_BITS, Columns, Field, FieldKind, Layout, Records, Repeat
from dsn2pds.times import Calendar, Integers

LABEL_NBYTES = 20
DATA_TYPE_BYTE = 31
MOST_OBSERVATIONS = 100
SIMULATED_MARK = b"SIMU"
"""In the spare bytes that end a record."""
BANDS = np.array(["", "S", "X", "Ka", "Ku", "L", *[""] * 250], "S2")
"""By the code in a band's field."""
_OBSERVATIONS = "observations"


@dataclass(frozen=True)
class SecondaryHeader:
    block: str
    description_id: bytes
    station: str
    band: str
    """With `station`, the name of the field that tells whose record it is."""


_UPLINK = SecondaryHeader("uplink", b"C123", "ul_dss_id", "ul_band")
_DOWNLINK = SecondaryHeader("downlink", b"C124", "dl_dss_id", "dl_band")
_DERIVED = SecondaryHeader("derived", b"C125", "dl_dss_id", "vld_dl_band")
_VLBI = SecondaryHeader("vlbi", b"C126", "dl_dss_id", "dl_band")
_FILTERED = SecondaryHeader("filtered", b"C127", "dl_dss_id", "dl_band")


@dataclass(frozen=True)
class DataType:
    number: int
    title: str
    secondary: SecondaryHeader

    @property
    def key(self) -> str:
        return f"type{self.number:02d}"

    @property
    def has_observations(self) -> bool:
        """Whether a record ends in a group of fields that repeats `num_obs` times."""
        return f"{self.key}_observation" in _rows_by_block()

    def layout(self, observations: int = 1) -> Layout:
        return _layout(self, observations)

    def observations_in(self, record_nbytes: int) -> int:
        if not self.has_observations:
            return 1
        return 1 + (record_nbytes - self.layout().nbytes) // _observation_layout(self).nbytes

    @property
    def repeated_names(self) -> list[str]:
        return list(_observation_layout(self).fields) if self.has_observations else []

    def decode(self, records: Records, names: list[str]) -> Columns:
        """A row for each observation, with `observation`, its place in its record. The records are of one length."""
        count = self.observations_in(records.shape[1])
        layout = self.layout(count)
        if count == 1:
            return layout.decode(records, names) | {"observation": np.zeros(len(records), np.int64)}
        inner = _observation_layout(self)
        once = layout.decode(records, [name for name in names if name not in inner.fields])
        groups = layout.area(records, _OBSERVATIONS).reshape(-1, inner.nbytes)
        return {
            **{name: np.repeat(column, count) for name, column in once.items()},
            **inner.decode(groups, [name for name in names if name in inner.fields]),
            "observation": np.tile(np.arange(count), len(records)),
        }


DATA_TYPES = (
    DataType(0, "uplink carrier phase", _UPLINK),
    DataType(1, "downlink carrier phase", _DOWNLINK),
    DataType(2, "uplink sequential ranging phase", _UPLINK),
    DataType(3, "downlink sequential ranging phase", _DOWNLINK),
    DataType(4, "uplink PN ranging phase", _UPLINK),
    DataType(5, "downlink PN ranging phase", _DOWNLINK),
    DataType(6, "Doppler count", _DERIVED),
    DataType(7, "sequential range", _DERIVED),
    DataType(8, "angles", _DERIVED),
    DataType(9, "ramps", _UPLINK),
    DataType(10, "VLBI", _VLBI),
    DataType(11, "DRVID", _DERIVED),
    DataType(12, "smoothed noise", _FILTERED),
    DataType(13, "Allan deviation", _FILTERED),
    DataType(14, "PN range", _DERIVED),
    DataType(15, "tone range", _DERIVED),
    DataType(16, "carrier frequency observable", _DERIVED),
    DataType(17, "total count phase observable", _DERIVED),
)
BY_KEY = {each.key: each for each in DATA_TYPES}
TIME_TAG = ["year", "doy", "sec"]


def data_type_of(records: Records) -> DataType:
    """Of records that are all of one type."""
    return DATA_TYPES[int(records[0, DATA_TYPE_BYTE])]


def instants(stored: Columns, calendar: Calendar, names: list[str] = TIME_TAG) -> Integers:
    """Of the year, day and second with these names; NO_TIME where they make no possible time."""
    year, day, seconds = (stored[name] for name in names)
    seconds = np.where(np.abs(seconds) <= 86_401, seconds, -1)
    return times.instant_in_day(calendar.years(year, day), day, np.rint(seconds * times.SECOND).astype(np.int64))


def count_ns(seconds: Any) -> Integers:
    """A count time is stored in single precision, which misses 0.1 s by 1.5 ns. 0 for an impossible one."""
    seconds = np.where((seconds > 0) & (seconds <= 86_400), seconds, 0)
    return np.asarray(np.rint(seconds * 1e6).astype(np.int64) * 1000)


def observation_instants(stored: Columns, calendar: Calendar) -> Integers:
    tags = instants(stored, calendar)
    if not stored["observation"].any():
        return tags
    step = count_ns(stored["obs_cnt_time"])
    is_known = (tags != times.NO_TIME) & ((step > 0) | (stored["observation"] == 0))
    return np.where(is_known, tags + stored["observation"] * step, times.NO_TIME)


@functools.cache
def _rows_by_block() -> dict[str, list[dict[str, str]]]:
    blocks = defaultdict(list)
    with Path(__file__).with_name("fields.csv").open(encoding="ascii", newline="") as file:
        for row in csv.DictReader(file):
            blocks[row["block"]].append(row)
    return dict(blocks)


@functools.cache
def _items(block: str) -> list[Field | Repeat]:
    items: list[Field | Repeat] = []
    spares = 0
    for row in _rows_by_block().get(block, []):
        bits = 8 * int(row["nbytes"])
        sentences = [row["description"], row["codes"], f"{row['none']} stands for none" if row["none"] else ""]
        description = " ".join(f"{sentence}." for sentence in sentences if sentence)
        if row["type"] == "spare":
            spares += 1
            items.append(_spare(f"spare_{block}_{spares}", bits, description))
            continue
        constant: int | bytes | None = None
        if row["constant"]:
            constant = row["constant"].encode() if row["type"] == "text" else int(row["constant"])
        kind = cast(FieldKind, row["type"])
        items.append(Field(row["name"], bits, description, kind, row["unit"] or None, constant=constant))
    return items


def _spare(name: str, bits: int, description: str) -> Field | Repeat:
    if bits in WORD_BITS:
        return Field(name, bits, description)
    return Repeat(name, bits // 8, description, (Field(f"{name}_byte", 8, "A spare byte."),))


@functools.cache
def _observation_layout(data_type: DataType) -> Layout:
    return Layout(*_items(f"{data_type.key}_observation"))


@functools.cache
def _layout(data_type: DataType, observations: int) -> Layout:
    group = _items(f"{data_type.key}_observation")
    if observations > 1:
        about = "Observation i, from 0, is at the time tag plus i times obs_cnt_time."
        group = [Repeat(_OBSERVATIONS, observations, about, tuple(_observation_layout(data_type).fields.values()))]
    blocks = ("label", "aggregation", "primary", data_type.secondary.block, data_type.key)
    items = [*(item for block in blocks for item in _items(block)), *group, *_items(f"{data_type.key}_end")]
    constants: dict[str, int | bytes] = {
        "data_description_id": data_type.secondary.description_id,
        "sfdu_length": sum(item.bits for item in items) // 8 - LABEL_NBYTES,
        "format_code": data_type.number,
        "num_obs": observations,
    }
    for index, item in enumerate(items):
        if isinstance(item, Field) and item.name in constants:
            items[index] = replace(item, constant=constants[item.name])
    return Layout(*items)
