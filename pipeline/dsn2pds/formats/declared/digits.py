"""Values in binary-coded decimal (BCD) that have a digit above 9. Such a value is missing.

The byte 0xFF, for example, is no number, though its digits would add up to 165. In the .hdr it becomes the column's
missing constant, which is all nines; the library gives NaN; and its record is doubtful.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from dsn2pds.records import columns
from dsn2pds.records.arrays import Mask
from dsn2pds.records.columns import Column
from dsn2pds.records.exact import Exact, Joined
from dsn2pds.records.layout import Field

_LARGEST_INTEGER = 2**63 - 2


@dataclass(frozen=True)
class DigitsColumn(Column):
    """A column that is made from BCD digits, and so may have missing values."""

    @property
    def _missing_text(self) -> str:
        return self.special[1] if self.special else ""

    def is_missing(self, value: object) -> bool:
        """True if one value, a number or its text, is the missing constant."""
        return Decimal(str(value)) == Decimal(self._missing_text)

    def with_nan(self, values: Any) -> Any:
        """An array for the library, with NaN for the missing constant. Integers become floats if one is missing."""
        constant: Any = Decimal(self._missing_text)
        nan: Any = Decimal("NaN")
        if values.dtype != object:
            constant = float(constant)
            nan = np.nan
        is_missing = values == constant
        return np.where(is_missing, nan, values) if is_missing.any() else values


def bcd_parts(item: Field | Joined) -> list[Field]:
    """The fields, of a sum or of a field itself, in which a digit can be above 9."""
    parts = item.parts if isinstance(item, Joined) else (item,)
    return [part for part in parts if part.kind == "bcd" and part.bits >= 4]


def column_of(item: Field | Joined) -> Column:
    """The column that shows a field or a sum; a `DigitsColumn` if it has BCD digits."""
    column = columns.column_of(item)
    digit_names = {digit.name for part in bcd_parts(item) for _, digit in part.pieces}
    if not digit_names:
        return column

    def marked(word: re.Match[str]) -> str:
        return f"digit({word[0]})" if word[0] in digit_names else word[0]

    changes: dict[str, Any] = {
        "description": f"{column.description} The missing constant stands where a digit is above 9.",
        "formula": re.sub(r"\w+", marked, column.formula or ""),
        "special": ("missing_constant", _all_nines(item)),
    }
    return DigitsColumn(**vars(column) | changes)


def with_missing_constant(item: Field | Joined, values: Any, is_missing: Mask) -> Any:
    """The values of an item's column, with the missing constant in these rows."""
    whole, _, fraction = _all_nines(item).partition(".")
    if not isinstance(values, Exact):
        return np.where(is_missing, int(whole), values)
    wholes = values.whole.copy()
    wholes[is_missing] = int(whole)
    fractions = values.fraction.copy()
    fractions[is_missing] = int(fraction or 0)
    return Exact(wholes, fractions, values.decimals)


def _all_nines(item: Field | Joined) -> str:
    """The largest value that an item's column can show. It has room for digits of 15, so no real value is as large."""
    joined = item if isinstance(item, Joined) else Joined(item.name, (item,), item.description)
    fraction = "." + "9" * joined.decimals if joined.decimals else ""
    whole = 10 ** (joined.width - len(fraction)) - 1
    return f"{whole if joined.is_wide else min(whole, _LARGEST_INTEGER)}{fraction}"
