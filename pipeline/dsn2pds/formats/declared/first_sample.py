"""The time from a declared record's tag to its first sample.

Labels, names and tables keep the tags as they were recorded. Only the times of samples include this offset.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds.formats.declared.formulas import sum_text
from dsn2pds.records.layout import Field, Layout, Records
from dsn2pds.times import SECOND


@dataclass(frozen=True)
class FirstSampleOffset:
    """The sum of three parts, any of which may be nothing. It is negative if the first sample precedes the tag."""

    fixed_ns: Fraction = Fraction(0)
    intervals: tuple[tuple[Fraction, str, int], ...] = ()
    """Each is a number of turns or of samples, that word, and how many of them fill a record."""
    fields: tuple[tuple[Field, Fraction], ...] = ()
    """Each with the nanoseconds that one unit of its scaled value adds."""

    @property
    def rule(self) -> str:
        """The sentence that tells a reader when the first sample was taken."""
        terms = [(self.fixed_ns / SECOND, "{} s")]
        terms += [(number, f"{{}} {unit}" + "s" * (abs(number) != 1)) for number, unit, _ in self.intervals]
        terms += [(unit_ns / SECOND, f"{{}} s x {field.name}") for field, unit_ns in self.fields]
        sentences = [f"A record's first sample was taken at its time tag {sum_text(terms)}".strip() + "."]
        sentences += [f"A {unit} lasts 1/{count} of a record." for _, unit, count in self.intervals]
        return " ".join(dict.fromkeys(sentences))

    @property
    def share_of_record(self) -> Fraction:
        """The turns and samples, in records: 2 turns before the tag, in a record of 250, are -2/250."""
        return sum((number / count for number, _, count in self.intervals), Fraction(0))

    def nanoseconds(self, layout: Layout, records: Records, record_ns: Fraction) -> Any:
        """The offset of each record, to the nearest nanosecond."""
        stored = layout.decode(records, [field.name for field, _ in self.fields])
        offset = np.full(len(records), float(self.fixed_ns + self.share_of_record * record_ns))
        for field, unit_ns in self.fields:
            offset += stored[field.name] * float(Fraction(field.factor) * unit_ns)
        return np.rint(offset).astype(np.int64)
