"""Numbers stored in several parts, joined by integer arithmetic because many exceed a double's digits."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from dsn2pds.formats.kit.layout import Columns, Field
from dsn2pds.times import Integers


@dataclass(frozen=True)
class Exact:
    """The values whole + fraction / 10**decimals, where the fraction is never negative."""

    whole: Integers
    fraction: Integers
    decimals: int

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, index: Any) -> "Exact":
        return Exact(self.whole[index], self.fraction[index], self.decimals)

    def floats(self) -> Any:
        return self.whole + self.fraction / 10**self.decimals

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

    @property
    def decimals(self) -> int:
        return max(len(format(part.factor, "f").partition(".")[2]) for part in self.parts)

    @property
    def formula(self) -> str:
        return " + ".join(part.name if part.factor == 1 else f"{part.factor:f} * {part.name}" for part in self.parts)

    @property
    def width(self) -> int:
        """Enough characters for any value that the parts can hold."""
        extremes = (sum(part.limits[end] * part.factor for part in self.parts) for end in (0, 1))
        return max(len(f"{extreme:.{self.decimals}f}") for extreme in extremes)

    def join(self, stored: Columns) -> Exact:
        unit = 10**self.decimals
        whole: Any = 0
        fraction: Any = 0
        for part in self.parts:
            whole_weight, fraction_weight = divmod(int(part.factor * unit), unit)
            whole = whole + stored[part.name] * whole_weight
            fraction = fraction + stored[part.name] * fraction_weight
        carry, fraction = np.divmod(fraction, unit)
        return Exact(whole + carry, fraction, self.decimals)

    def split(self, scaled: Any) -> Columns:
        """The stored parts of values given in units of the last decimal place. Every part takes the value's sign."""
        sign, rest = np.sign(scaled), np.abs(scaled)
        stored = {}
        for part in self.parts:
            quotient, rest = np.divmod(rest, int(part.factor * 10**self.decimals))
            stored[part.name] = sign * quotient
        return stored
