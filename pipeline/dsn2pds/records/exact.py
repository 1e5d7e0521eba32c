"""Numbers that are stored in several parts, such as a frequency in whole hertz and microhertz.

Many have more digits than a double holds. So they are joined, and later printed, by integer arithmetic alone. A format
declares such a number as `Joined`, and joining the stored parts of some records gives an `Exact` column.
"""

import functools
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from dsn2pds.records.layout import Columns, Field, Records
from dsn2pds.times import Integers


@dataclass(frozen=True)
class Exact:
    """A column of decimal numbers, each of them whole + fraction / 10**decimals.

    The fraction is never negative: with 2 decimals, -0.25 has the whole -1 and the fraction 75.
    """

    whole: Integers
    fraction: Integers
    decimals: int

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, index: Any) -> "Exact":
        return Exact(self.whole[index], self.fraction[index], self.decimals)

    @property
    def is_wide(self) -> bool:
        """Whether the arrays hold Python's own integers, as 64 bits are too few. Such columns are slow."""
        return bool(self.whole.dtype == object)

    def floats(self) -> Any:
        """Return the values as doubles, which may lose their last digits."""
        return np.asarray(self.whole + self.fraction / 10**self.decimals, np.float64)

    def scaled(self) -> Integers:
        """Return the values in units of their last decimal place. They must be known to have under 19 digits."""
        return self.whole * 10**self.decimals + self.fraction

    def as_decimals(self) -> list[Decimal]:
        """Return the values as Python's decimals, with every digit."""
        unit = 10**self.decimals
        pairs = zip(self.whole.tolist(), self.fraction.tolist(), strict=True)
        return [_decimal(whole * unit + fraction, self.decimals) for whole, fraction in pairs]

    def characters(self, width: int) -> Records:
        """Return the values as right-justified text, with a row for each. This is the slow way, for wide numbers."""
        text = "".join(f"{value:{width}f}" for value in self.as_decimals())
        return np.frombuffer(text.encode(), np.uint8).reshape(len(self), width)


@dataclass(frozen=True)
class Joined:
    """A physical value that is the sum of some stored fields, each times its scale.

    For example, parts with the scales 10 and 0.000001 that hold 4155657 and 1224500 make 41556571.224500.
    """

    name: str
    parts: tuple[Field, ...]
    """The one with the largest scale comes first."""
    description: str
    unit: str | None = None

    @functools.cached_property
    def decimals(self) -> int:
        """The number of decimal places that shows every value exactly: the most that any part's scale has."""
        return max(len(format(part.factor, "f").partition(".")[2]) for part in self.parts)

    @property
    def formula(self) -> str:
        """The value in terms of the fields that a label declares."""
        terms = (part.formula if part.factor == 1 else f"{part.factor:f} * {part.formula}" for part in self.parts)
        return " + ".join(terms)

    @property
    def width(self) -> int:
        """Enough characters for any value that the parts can hold."""
        return max(len(f"{_decimal(extreme, self.decimals):f}") for extreme in self._extremes)

    @functools.cached_property
    def is_wide(self) -> bool:
        """Whether joining the parts could overflow an integer of 64 bits."""
        unit = 10**self.decimals
        largest_whole = max(abs(extreme) // unit for extreme in self._extremes)
        largest_fraction = sum(max(map(abs, part.limits)) * (self._weight(part) % unit) for part in self.parts)
        return max(unit, largest_whole, largest_fraction) >= 2**63

    def join(self, stored: Columns) -> Exact:
        """Return the values of some records, given their decoded fields."""
        unit = 10**self.decimals
        whole: Any = 0
        fraction: Any = 0
        for part in self.parts:
            values = stored[part.name].astype(object) if self.is_wide else stored[part.name]
            whole_weight, fraction_weight = divmod(self._weight(part), unit)
            whole = whole + values * whole_weight
            fraction = fraction + values * fraction_weight
        carry = fraction // unit
        return Exact(whole + carry, fraction - carry * unit, self.decimals)

    def split(self, scaled: Any) -> Columns:
        """Return the parts to store for values in units of the last decimal place. Each part has the value's sign."""
        sign = np.sign(scaled)
        rest = np.abs(scaled)
        stored = {}
        for part in self.parts:
            quotient, rest = np.divmod(rest, self._weight(part))
            stored[part.name] = sign * quotient
        return stored

    @functools.cached_property
    def _extremes(self) -> tuple[int, int]:
        """The lowest value that the parts can hold and the highest, in units of the last decimal place."""
        # A negative scale turns a part's lowest value into its highest.
        limits = [[limit * self._weight(part) for limit in part.limits] for part in self.parts]
        return sum(map(min, limits)), sum(map(max, limits))

    def _weight(self, part: Field) -> int:
        """Return a part's scale in units of the last decimal place."""
        # Decimal arithmetic would round to 28 digits.
        numerator, denominator = part.factor.as_integer_ratio()
        return int(numerator * 10**self.decimals // denominator)


def _decimal(scaled: int, decimals: int) -> Decimal:
    """Return scaled / 10**decimals. It is made from text, which alone is never rounded."""
    return Decimal(f"{scaled}E-{decimals}")
