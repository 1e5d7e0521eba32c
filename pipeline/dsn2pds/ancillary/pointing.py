"""Univac antenna pointing files: 18 ones' complement words of 36 bits a record.

The layout is inferred from files of another encounter, so each file is checked against it.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.records.columns import Column, Table, record_number
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns, Field, Layout

RECORD_LENGTHS = (81, 82)
DECIMALS = 8
WORD_BITS = 36
_TOLERANCE = 1e-4
VECTORS = ("virtual_image", "boresight", "earth", "planet")
ANGLES = (
    ("boresight", "virtual_image"),
    ("earth", "virtual_image"),
    ("planet", "virtual_image"),
    ("boresight", "earth"),
    ("planet", "earth"),
)
_SAID = {"virtual_image": "the Earth's virtual image", "boresight": "the antenna's boresight", "earth": "the Earth"}
_SAID["planet"] = "the planet"
MEANINGS = {
    "event_time": "Event time, counted from an origin that the file does not give.",
    **{f"{a}_to_{b}": f"Angle between the directions of {_SAID[a]} and {_SAID[b]}." for a, b in ANGLES},
    **{f"{v}_{axis}": f"{axis.upper()} part of the unit vector toward {_SAID[v]}." for v in VECTORS for axis in "xyz"},
}


@dataclass(frozen=True)
class Pointing:
    record_nbytes: int
    words: Columns
    angle_unit: str | None
    """None if the angles agree with the vectors neither in degrees nor in radians."""


def layout(record_nbytes: int) -> Layout:
    fields = [
        Field(name, WORD_BITS, f"{meaning} In ones' complement{'' if name == 'event_time' else ', times 1e8'}.")
        for name, meaning in MEANINGS.items()
    ]
    return Layout(*fields, *([Field("spare", 8, "Spare byte.")] if record_nbytes > RECORD_LENGTHS[0] else []))


def decode(data: bytes) -> Pointing | str:
    """The file's values, or why the layout does not hold."""
    reasons = []
    for length in RECORD_LENGTHS:
        if data and len(data) % length == 0:
            stored = layout(length).decode(np.frombuffer(data, np.uint8).reshape(-1, length), MEANINGS)
            words = {name: np.where(w >> WORD_BITS - 1, w - (2**WORD_BITS - 1), w) for name, w in stored.items()}
            norms = np.stack([np.linalg.norm(_vector(words, name), axis=1) for name in VECTORS], axis=1)
            record, vector = np.nonzero(np.abs(norms - 1) > _TOLERANCE)
            if not len(record):
                return Pointing(length, words, _angle_unit(words))
            reasons.append(
                f"read as records of {length} bytes, {len(set(record.tolist()))} of {len(norms)} hold a vector that is "
                f"not of unit length (in record {record[0] + 1}, {VECTORS[vector[0]]} has "
                f"{norms[record[0], vector[0]]:.6f})"
            )
    return "; ".join(reasons) or f"its size, {len(data):,}, is not whole records of 81 or 82 bytes"


def twin(pointing: Pointing, binary_label: str) -> tuple[Table, Columns]:
    count = len(pointing.words["event_time"])
    columns = [record_number(count)]
    values: Columns = {"record_number": np.arange(count) + 1}
    for name, meaning in MEANINGS.items():
        formula, word = f"ones_complement({name}, {WORD_BITS})", pointing.words[name]
        if name == "event_time":
            columns.append(Column(name, "integer", 12, meaning, "s", formula=formula))
            values[name] = word
        else:
            unit = pointing.angle_unit if "_to_" in name else None
            columns.append(Column(name, "decimal", 13, meaning, unit, DECIMALS, formula=f"0.00000001 * {formula}"))
            values[name] = Exact(word // 10**DECIMALS, word % 10**DECIMALS, DECIMALS)
    angles = (
        "The unit of the angles is the one in which they agree with the vectors."
        if pointing.angle_unit
        else "The angles agree with the vectors neither in degrees nor in radians, so their unit is not known."
    )
    description = f"Antenna pointing, converted from 36-bit words. {angles}"
    return Table(
        "pointing", "Antenna pointing", description, tuple(columns), count, source=f"Source: words in {binary_label}."
    ), values


def _vector(words: Columns, name: str) -> Any:
    return np.stack([words[f"{name}_{axis}"] for axis in "xyz"], axis=1) / 10**DECIMALS


def angle_between(one: Any, other: Any) -> Any:
    return np.arctan2(np.linalg.norm(np.cross(one, other), axis=1), (one * other).sum(axis=1))


def _angle_unit(words: Columns) -> str | None:
    radians = np.array([angle_between(_vector(words, a), _vector(words, b)) for a, b in ANGLES])
    stated = np.abs([words[f"{a}_to_{b}"] for a, b in ANGLES]) / 10**DECIMALS
    misfit = {"deg": np.abs(np.radians(stated) - radians).max(), "rad": np.abs(stated - radians).max()}
    best = min(misfit, key=misfit.__getitem__)
    return best if misfit[best] < 10 * _TOLERANCE else None
