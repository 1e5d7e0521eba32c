"""Numbers stored in several parts, joined by integer arithmetic because many exceed a double's digits."""

import functools
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from dsn2pds.records.layout import Columns, Field, Records
from dsn2pds.times import Integers


@dataclass(frozen=True)
class Exact:
    """The values whole + fraction / 10**decimals, where the fraction is never negative.

    The arrays hold Python's own integers where 64 bits are too few.
    """

    whole: Integers
    fraction: Integers
    decimals: int

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, index: Any) -> "Exact":
        return Exact(self.whole[index], self.fraction[index], self.decimals)

    def floats(self) -> Any:
        return np.asarray(self.whole + self.fraction / 10**self.decimals, np.float64)

    @property
    def is_wide(self) -> bool:
        return bool(self.whole.dtype == object)

    def characters(self, width: int) -> Records:
        """Right-justified text, a row a value. This is the slow way, for wide numbers."""
        text = "".join(f"{value:{width}f}" for value in self.as_decimals())
        return np.frombuffer(text.encode(), np.uint8).reshape(len(self), width)

    def scaled(self) -> Integers:
        """In units of the last decimal place; only for numbers known to have under 19 digits."""
        return self.whole * 10**self.decimals + self.fraction

    def as_decimals(self) -> list[Decimal]:
        unit = 10**self.decimals
        pairs = zip(self.whole.tolist(), self.fraction.tolist(), strict=True)
        return [Decimal(f"{whole * unit + fraction}E-{self.decimals}") for whole, fraction in pairs]


@dataclass(frozen=True)
class Joined:
    """A physical value: the sum of some stored fields, each times its scale."""

    name: str
    parts: tuple[Field, ...]
    description: str
    unit: str | None = None

    @functools.cached_property
    def decimals(self) -> int:
        return max(len(format(part.factor, "f").partition(".")[2]) for part in self.parts)

    @property
    def formula(self) -> str:
        terms = (part.formula if part.factor == 1 else f"{part.factor:f} * {part.formula}" for part in self.parts)
        return " + ".join(terms)

    @property
    def width(self) -> int:
        """Enough characters for any value that the parts can hold."""
        return max(len(f"{Decimal(f'{extreme}E-{self.decimals}'):f}") for extreme in self._extremes)

    @functools.cached_property
    def _extremes(self) -> list[int]:
        return [
            sum(end(limit * self._weight(part) for limit in part.limits) for part in self.parts) for end in (min, max)
        ]

    @functools.cached_property
    def is_wide(self) -> bool:
        """Whether the whole part, or the fraction before its carry, can pass 63 bits."""
        unit = 10**self.decimals
        fraction = sum(max(map(abs, part.limits)) * (self._weight(part) % unit) for part in self.parts)
        return max(unit, fraction, *(abs(extreme) // unit for extreme in self._extremes)) >= 2**63

    def _weight(self, part: Field) -> int:
        """In units of the last decimal place. Decimal arithmetic would round to 28 digits."""
        numerator, denominator = part.factor.as_integer_ratio()
        return int(numerator * 10**self.decimals // denominator)

    def join(self, stored: Columns) -> Exact:
        unit = 10**self.decimals
        whole: Any = 0
        fraction: Any = 0
        for part in self.parts:
            whole_weight, fraction_weight = divmod(self._weight(part), unit)
            values = stored[part.name].astype(object) if self.is_wide else stored[part.name]
            whole, fraction = whole + values * whole_weight, fraction + values * fraction_weight
        carry = fraction // unit
        return Exact(whole + carry, fraction - carry * unit, self.decimals)

    def split(self, scaled: Any) -> Columns:
        """The stored parts of values given in units of the last decimal place. Every part takes the value's sign."""
        sign, rest = np.sign(scaled), np.abs(scaled)
        stored = {}
        for part in self.parts:
            quotient, rest = np.divmod(rest, self._weight(part))
            stored[part.name] = sign * quotient
        return stored
