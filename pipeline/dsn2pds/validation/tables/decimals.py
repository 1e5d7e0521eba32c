"""Exact decimal arithmetic on arrays. Archived values can have more digits than a double or an int64."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
_INT64_LIMIT = 2**63


def magnitude(integers: Array) -> int:
    return max(int(integers.max()), -int(integers.min()), 1) if integers.size else 1


def widened(integers: Array, bound: int) -> Array:
    """The integers in a type that holds any result up to `bound`: int64 if it can, else Python's own."""
    return integers.astype(np.int64 if bound < _INT64_LIMIT else object, copy=False)


@dataclass(frozen=True)
class Decimals:
    """The numbers digits / 10**places."""

    digits: Array
    places: int = 0

    @classmethod
    def of(cls, number: Decimal | int) -> Self:
        sign, figures, exponent = Decimal(number).as_tuple()
        digits = (-1) ** sign * int("".join(map(str, figures))) * 10 ** max(int(exponent), 0)
        return cls(widened(np.array([digits], object), abs(digits)), max(-int(exponent), 0))

    def at_places(self, places: int) -> Array:
        if places == self.places:
            return self.digits
        factor = 10 ** (places - self.places)
        return widened(self.digits, magnitude(self.digits) * factor) * factor

    def __add__(self, other: "Decimals") -> "Decimals":
        places = max(self.places, other.places)
        left, right = self.at_places(places), other.at_places(places)
        bound = magnitude(left) + magnitude(right)
        return Decimals(widened(left, bound) + widened(right, bound), places)

    def __mul__(self, other: "Decimals") -> "Decimals":
        bound = magnitude(self.digits) * magnitude(other.digits)
        return Decimals(widened(self.digits, bound) * widened(other.digits, bound), self.places + other.places)

    def __neg__(self) -> "Decimals":
        return Decimals(-widened(self.digits, magnitude(self.digits)), self.places)

    def __sub__(self, other: "Decimals") -> "Decimals":
        return self + -other

    def equals(self, other: "Decimals") -> Mask:
        places = max(self.places, other.places)
        return self.at_places(places) == other.at_places(places)

    def floor(self) -> Array:
        unit = 10**self.places
        return widened(self.digits, max(unit, magnitude(self.digits))) // unit

    def doubles(self) -> Array:
        """The nearest doubles."""
        if self.places <= 22 and magnitude(self.digits) <= 2**53:
            return self.digits.astype(np.float64) / float(10**self.places)
        return np.vectorize(lambda digits: float(f"{digits}e-{self.places}"), [np.float64])(self.digits.astype(object))

    def text(self, index: int) -> str:
        return f"{Decimal(f'{self.digits.flat[index]}e-{self.places}'):f}"
