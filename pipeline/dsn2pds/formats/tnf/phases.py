"""Phases in three 32-bit parts. They reach 1e16 cycles, where a double loses whole ones."""

import functools
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from dsn2pds.formats.tnf.fields import DataType
from dsn2pds.records.exact import Exact, Joined
from dsn2pds.records.layout import Columns, Records

_DECIMALS = 32
"""2**-32 has so many."""
_SCALES = {"hi": str(2**32), "lo": "1", "frac": f"0.{5**32:032d}"}
_HIGH_PART = re.compile(r"_hi(?=_|$)")
_ZERO, _SPACE = b"0 "


@dataclass(frozen=True)
class Phase(Exact):
    """Here `whole` is unsigned and `fraction` counts 2**-32 cycle, so that neither needs Python's own integers."""

    decimals: int = _DECIMALS

    @classmethod
    def of(cls, joined: Joined, stored: Columns) -> "Phase":
        high, low, fraction = (stored[part.name] for part in joined.parts)
        return cls(high.astype(np.uint64) << np.uint64(32) | low.astype(np.uint64), fraction)

    def __getitem__(self, index: Any) -> "Phase":
        return Phase(self.whole[index], self.fraction[index])

    @property
    def is_wide(self) -> bool:
        return True

    def floats(self) -> Any:
        return self.whole + self.fraction / 2**32

    def as_decimals(self) -> list[Decimal]:
        pairs = zip(self.whole.tolist(), self.fraction.tolist(), strict=True)
        return [Decimal(f"{whole}.{fraction * 5**32:032d}") for whole, fraction in pairs]

    def characters(self, width: int) -> Records:
        text = np.empty((len(self), width), np.uint8)
        point, whole, fraction = width - _DECIMALS - 1, self.whole, self.fraction
        for place in reversed(range(point)):
            text[:, place] = np.where((whole > 0) | (place == point - 1), whole % 10 + _ZERO, _SPACE)
            whole = whole // 10
        text[:, point] = ord(".")
        for place in range(point + 1, width):
            digit, fraction = np.divmod(fraction * 10, 2**32)
            text[:, place] = digit + _ZERO
        return text


@functools.cache
def joined_phases(data_type: DataType) -> list[Joined]:
    """Each is named as its high part is, less the `_hi`: ul_phs_cycles, phs_0, total_cnt_phs_obs."""
    fields, result = data_type.layout().fields, []
    for name in filter(_HIGH_PART.search, fields):
        parts = [replace(fields[_HIGH_PART.sub(f"_{part}", name)], scale=scale) for part, scale in _SCALES.items()]
        description = fields[name].description.replace(", high part", "").replace(", in units of 2**32 cycles", "")
        result.append(Joined(_HIGH_PART.sub("", name), tuple(parts), description, "cycle"))
    return result
