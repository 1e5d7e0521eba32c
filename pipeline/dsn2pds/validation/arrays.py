"""Checks the values of an array against what its label says of them (SR 4A)."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import PDS, Attributes
from dsn2pds.validation.numbers import is_ordinary, parse_number, stored_number
from dsn2pds.validation.report import Log, Severity
from dsn2pds.validation.tables.blocks import BLOCK_BYTES
from dsn2pds.validation.tables.decimals import Array, Mask
from dsn2pds.validation.tables.layout import NUMPY_TYPES

MAX_AXES = 16
LOOSEST_ROUNDING = 1e-4
"""Of a statistic, as a part of its size. One that is further out is wrong, however few digits it has."""


@dataclass(frozen=True)
class ArrayLayout:
    label: Attributes
    shape: tuple[int, ...]
    dtype: np.dtype[np.generic] | None
    """None for bit strings, whose size the label does not give."""

    @property
    def length(self) -> int | None:
        return None if self.dtype is None else self.dtype.itemsize * math.prod(self.shape)


def read_array(label: Attributes) -> ArrayLayout | None:
    """None if the object is no array. Raises LabelError if its shape makes no sense."""
    if "Element_Array" not in label or label.element is None:
        return None
    axes = [Attributes(axis) for axis in label.element.findall(PDS + "Axis_Array")]
    if not 0 < len(axes) <= MAX_AXES or label.optional_number("axes") not in (None, len(axes)):
        raise label.fault(f"it needs one Axis_Array for each of its axes, and at most {MAX_AXES}, but has {len(axes)}")
    axes.sort(key=lambda axis: axis.optional_number("sequence_number") or 0)
    code = NUMPY_TYPES.get(label.inside("Element_Array")["data_type"])
    return ArrayLayout(label, tuple(axis.number("elements") for axis in axes), np.dtype(code) if code else None)


class _Bound(NamedTuple):
    attribute: str
    text: str
    limit: int | float | np.generic
    slack: float
    """How far beyond it a value may lie and still round to it."""

    @property
    def is_scaled(self) -> bool:
        return "scaled" in self.attribute

    @property
    def is_upper(self) -> bool:
        return "maximum" in self.attribute

    def broken_by(self, values: Array) -> Mask:
        limit = self.limit if not self.slack else np.float64(self.text) + (1 if self.is_upper else -1) * self.slack
        if self.is_upper:
            return (values > self.limit) & (values > limit)
        return (values < self.limit) & (values < limit)

    @property
    def grade(self) -> tuple[Severity, str]:
        # Statistics describe the data, so they must hold. Data may well fall outside their valid range.
        if self.attribute.startswith("valid_"):
            return "warning", "array.value_out_of_special_constant_min_max_range"
        return "error", f"array.value_out_of_{'scaled_' if self.is_scaled else ''}min_max_range"


def check_array(array: ArrayLayout, name: str, offset: int, file: DataFile, log: Log) -> None:
    """Every bit pattern is a value of its type, so only what the label says of the values can be wrong."""
    if array.dtype is None or array.length is None:
        return log.cannot_check("array values", f"{name} is of bit strings, whose size its label does not give")
    if offset + array.length > file.size:
        return  # That is reported with the extents of all objects.
    rules = _ValueRules(array, array.dtype.newbyteorder("="), name, log)
    stated_md5 = array.label.inside("Object_Statistics")["md5_checksum"].lower()
    md5 = hashlib.md5(usedforsecurity=False)
    for start in range(0, array.length if rules.bounds or stated_md5 else 0, BLOCK_BYTES):
        length = min(BLOCK_BYTES, array.length - start)
        block = file.read(offset + start, length)[:length]
        rules.check(block.view(array.dtype), start // array.dtype.itemsize)
        if stated_md5:
            md5.update(block.data)
    if stated_md5 not in ("", md5.hexdigest()):
        log.warning("array.checksum_mismatch", f"the MD5 of {name} is {md5.hexdigest()}; its label says {stated_md5}")


class _ValueRules:
    def __init__(self, array: ArrayLayout, dtype: np.dtype[np.generic], name: str, log: Log) -> None:
        self._shape, self._dtype, self._name, self._log = array.shape, dtype, name, log
        element, special = array.label.inside("Element_Array"), array.label.inside("Special_Constants")
        statistics = array.label.inside("Object_Statistics")
        self._constants = [value for key, value in special.items() if not key.startswith("valid_")]
        factor, offset = (parse_number(element[key]) for key in ("scaling_factor", "value_offset"))
        self._scaling = float(1 if factor is None else factor), float(offset or 0)
        self._mask = statistics["bit_mask"] if dtype.kind in "iu" and set(statistics["bit_mask"]) <= {"0", "1"} else ""
        stated = {key: special[key] for key in ("valid_minimum", "valid_maximum")}
        scaled = ("minimum_scaled_value", "maximum_scaled_value") if factor is not None or offset is not None else ()
        stated |= {key: statistics[key] for key in ("minimum", "maximum", *scaled)}
        self.bounds = list(self._read_bounds({key: text for key, text in stated.items() if text}))

    def _read_bounds(self, stated: dict[str, str]) -> Iterator[_Bound]:
        for attribute, text in stated.items():
            dtype = np.dtype(np.float64) if "scaled" in attribute else self._dtype
            if self._dtype.kind == "c" or (limit := stored_number(text, dtype)) is None:
                reason = f"the {attribute} of {self._name} cannot be compared with its values"
                self._log.cannot_check("array values", reason)
            else:
                is_rounded = dtype.kind == "f" and not attribute.startswith("valid_")
                yield _Bound(attribute, text, limit, _rounding_of(text) if is_rounded else 0)

    def check(self, stored: Array, before: int) -> None:
        values = stored.astype(self._dtype, copy=False)
        ordinary = is_ordinary(values, self._constants)
        if self._mask:
            values = values & np.array(int(self._mask, 2) % 256**values.itemsize, f"u{values.itemsize}").view(
                self._dtype
            )
        with np.errstate(all="ignore"):
            for bound in self.bounds:
                factor, offset = self._scaling
                compared = values.astype(np.float64) * factor + offset if bound.is_scaled else values
                if (outside := ordinary & bound.broken_by(compared)).any():
                    self._report(bound, outside, compared, before)

    def _report(self, bound: _Bound, outside: Mask, values: Array, before: int) -> None:
        first = int(outside.argmax())
        location = ", ".join(str(index + 1) for index in np.unravel_index(before + first, self._shape))
        self._log.add(
            *bound.grade,
            f"{'above' if bound.is_upper else 'below'} the {bound.attribute} of {self._name}, {bound.text}",
            value=values[first],
            detail=f"element ({location})",
            count=int(np.count_nonzero(outside)),
        )


def _rounding_of(text: str) -> float:
    """Half a unit in the last place of a statistic: labels give fewer digits than the data have."""
    try:
        number = Decimal(text)
        half_unit = float(f"5e{int(number.as_tuple().exponent) - 1}")
    except (InvalidOperation, ValueError):
        return 0
    size = abs(float(number))
    return min(half_unit, LOOSEST_ROUNDING * size) + 1e-15 * size if math.isfinite(size) else 0
