"""A declared receiver's tuning: sky frequency = a number x a field + a number + the recorded frequency."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.formats.declared.formulas import sum_text
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Layout, Records


@dataclass(frozen=True)
class DeclaredTuning:
    """The sky frequency, in Hz, that a receiver records as 0 Hz."""

    terms: tuple[tuple[Fraction, Joined], ...]
    """Each is a multiplier and a quantity: a sum, or one field. It is taken with its scale, as the .hdr has it."""
    offset_hz: Fraction

    @property
    def formula(self) -> str:
        """The sky frequency of a recorded frequency f, as in "48 x poca + 300000000 Hz + f"."""
        terms = [(multiplier, f"{{}} x {quantity.name}") for multiplier, quantity in self.terms]
        return f"{sum_text([*terms, (self.offset_hz, '{} Hz')])} + f".strip().removeprefix("+ ")

    def sky_frequency(self, layout: Layout, records: Records) -> Any:
        """The tuning in each record; NaN where a digit of one of its fields is above 9."""
        names = [part.name for _, quantity in self.terms for part in quantity.parts]
        stored = layout.decode(records, names)
        frequency: Any = np.zeros(len(records))
        for multiplier, quantity in self.terms:
            first = quantity.parts[0]
            values = quantity.join(stored).floats() if first.is_integer else stored[first.name] * float(first.factor)
            frequency = frequency + float(multiplier) * values
        return np.where(layout.digits_hold(records, names), frequency + float(self.offset_hz), np.nan)
