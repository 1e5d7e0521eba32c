"""The tables of measurements, and which records give rows to each."""

from dataclasses import dataclass

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import format8, kinds
from dsn2pds.formats.tdf.quantities import COUNTS_A_RECORD, QUANTITIES, SPARE_ITEMS
from dsn2pds.records.layout import Columns, Records
from dsn2pds.times import Integers

COUNT_NS = times.SECOND // COUNTS_A_RECORD
RAMP = 6
_HIGH_RATE_TYPES = (1, 11)
_SMOOTHED_NOISE = 3
_UNLISTED_TYPES = (0, 7, 9, 10, *range(13, 64))


@dataclass(frozen=True)
class Topic:
    title: str
    data_types: tuple[int, ...]
    suffix: str
    about: str
    suffix_beside_format_8: str = ""
    """For format 4, which has only the topics that name one."""
    has_counts: bool = False


_COUNTS = (
    "one a row: ten from a high-rate record, 0.1 s apart, and one from a low-rate record. "
    "The other columns repeat the values of the record."
)
_RAMPS = "Each begins at its time and lasts until the next of the same station and uplink band."
TOPICS = {
    "doppler": Topic("Doppler", (1, 2), "dp", f"Doppler counts, {_COUNTS}", "d4", has_counts=True),
    "range": Topic("Range", (5,), "rg", "Range measurements, one a record.", "g4"),
    "ramps": Topic("Ramps", (RAMP,), "rp", f"Uplink frequency ramps. {_RAMPS}", "p4"),
    "ramp_spans": Topic("Ramp spans", (RAMP,), "rs", f"Uplink frequency ramps, with their ends. {_RAMPS}", "s4"),
    "downlink_phase": Topic("Downlink phase", (11, 12), "ph", f"Downlink phase values, {_COUNTS}", has_counts=True),
    "uplink_phase": Topic("Uplink phase", (3,), "up", "Uplink phase values, one a record."),
    "drvid": Topic("DRVID", (4,), "dv", "Differenced range versus integrated Doppler, one value a record."),
    "smoothed_noise": Topic("Smoothed noise", (8,), "sn", "The reports of data type 8 whose item 119 is 3."),
    "allan_deviation": Topic("Allan deviation", (8,), "ad", "The reports of data type 8 whose item 119 is not 3."),
    "mixed": Topic(
        "Mixed data",
        _UNLISTED_TYPES,
        "mx",
        "Records of data type 7 (mixed), or of a type that is not listed. Each multi-part value is joined as its "
        "first meaning asks; which of them such a record really holds is not known.",
    ),
    "fractional_frequency": Topic(
        "Fractional frequency",
        (1, 2, 3, 6, 8, 11, 12),
        "ff",
        "Delta f / f, from the records that hold one. In range and DRVID records its items mean something else.",
    ),
    "other_values": Topic(
        "Other multi-part values",
        tuple(SPARE_ITEMS),
        "ov",
        "The records that hold a multi-part value which the table of their data type has no column for, such as the "
        "Doppler count in a range record. A value that a record does not hold is 0.",
    ),
}
BIT = {name: 1 << place for place, name in enumerate(TOPICS)}
_BY_DATA_TYPE = np.array([sum(BIT[name] for name in TOPICS if n in TOPICS[name].data_types) for n in range(64)])
_IN_FORMAT_4 = sum(BIT[name] for name, topic in TOPICS.items() if topic.suffix_beside_format_8)
_WITH_COUNTS = sum(BIT[name] for name, topic in TOPICS.items() if topic.has_counts)
_SPARE = sorted({item for items in SPARE_ITEMS.values() for item in items})
_IS_SPARE = {item: np.array([item in SPARE_ITEMS.get(n, ()) for n in range(64)]) for item in _SPARE}


DECIDING = {
    "format4": ("data_type", "record_type"),
    "format8": tuple(format8.LAYOUT.names[number] for number in (3, 12, 109, 111, 119, *_SPARE)),
}
"""The items that `topics_of` and `counts_in` need."""


def topics_of(kind: str, stored: Columns) -> Integers:
    """For each record, the BIT of each topic that it gives rows to, unless it is damaged."""
    held: Integers = _BY_DATA_TYPE[stored["data_type"]]
    if kind == "format4":
        return held & _IN_FORMAT_4
    item = {number: stored[name] for number, name in format8.LAYOUT.names.items() if name in stored}
    holds_spare = np.zeros(len(held), bool)
    for number in _SPARE:
        if item[number].any():
            holds_spare |= (item[number] != 0) & _IS_SPARE[number][item[12]]
    lacking = np.where(item[119] == _SMOOTHED_NOISE, BIT["allan_deviation"], BIT["smoothed_noise"])
    lacking |= BIT["fractional_frequency"] * (item[109] | item[111] == 0) | BIT["other_values"] * ~holds_spare
    held &= ~lacking
    return held


def counts_in(kind: str, records: Records, stored: Columns) -> Integers:
    """How many Doppler counts or downlink phase values each record holds."""
    layout, data_type, record_type = kinds.LAYOUTS[kind], stored["data_type"], stored["record_type"]
    counted = _BY_DATA_TYPE[data_type] & _WITH_COUNTS & (_IN_FORMAT_4 if kind == "format4" else -1) != 0
    high_rate = (data_type == _HIGH_RATE_TYPES[0]) | (data_type == _HIGH_RATE_TYPES[1])
    # Where the data type and the record type disagree, the counts themselves tell.
    if (doubtful := high_rate & (record_type != kinds.HIGH_RATE)).any():
        later = [part.name for count in QUANTITIES[kind].counts[1:] for part in count.parts]
        high_rate[doubtful] = np.any(list(layout.decode(records[doubtful], later).values()), axis=0)
    counts: Integers = counted * np.where(high_rate, COUNTS_A_RECORD, 1)
    return counts
