"""Samples of 1 to 16 bits, taken out of the bytes of records and put into them.

A sample may be one field, or two: a high and a low part. In a 12-bit turn of RSC-11-11, for example, the four low
nibbles come first, and then the four high bytes.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds.records.layout import Field, Layout, Records, Repeat

MOST_SAMPLE_BITS = 16


def sample_type(bits: int, is_signed: bool) -> np.dtype[Any]:
    """The smallest numpy type that holds such a sample."""
    return np.dtype(f"{'i' if is_signed else 'u'}{1 if bits <= 8 else 2}")


@dataclass(frozen=True)
class SampleFields:
    """Fields of one type in one group, which in turn hold a receiver's samples, or one part of each sample."""

    group: Repeat
    fields: tuple[Field, ...]
    """In time order within one repetition of the group."""

    @property
    def count(self) -> int:
        """How many values they hold in a record."""
        return self.group.count * len(self.fields)

    @property
    def bits(self) -> int:
        return self.fields[0].bits

    @property
    def is_signed(self) -> bool:
        return self.fields[0].kind == "signed"

    @property
    def names(self) -> str:
        """The fields' names, as a label's formula lists them."""
        return ", ".join(field.name for field in self.fields)

    @functools.cached_property
    def _repetition(self) -> Layout:
        """One repetition of the group, which fills whole bytes."""
        return Layout(*self.group.fields)

    def read(self, layout: Layout, records: Records, most: int | None = None) -> Any:
        """Their values in time order, with a row for each record: all, or only the first `most`."""
        repetitions = self._bytes(layout, records)
        if most is not None:
            repetitions = repetitions[:, : -(-most // len(self.fields))]
        values = np.empty((*repetitions.shape[:2], len(self.fields)), sample_type(self.bits, self.is_signed))
        for place, field in enumerate(self.fields):
            values[:, :, place] = _unpack(repetitions, field, self._repetition.start_bit[field.name])
        return values.reshape(len(records), values.shape[1] * len(self.fields))[:, :most]

    def write(self, layout: Layout, records: Records, values: Any) -> None:
        """Store values such as `read` gives, leaving all other bits as they are."""
        repetitions = self._bytes(layout, records)
        for place, field in enumerate(self.fields):
            _pack(repetitions, field, self._repetition.start_bit[field.name], values[:, place :: len(self.fields)])

    def _bytes(self, layout: Layout, records: Records) -> Any:
        """A view of the group, with axes for the record, the repetition and the byte."""
        return layout.area(records, self.group.name).reshape(len(records), self.group.count, self._repetition.nbytes)


def _byte_places(field: Field, start_bit: int) -> tuple[range, int]:
    """The bytes that hold a field, from its most significant; and how many bits follow it in the last of them."""
    stop_bit = start_bit + field.bits
    places = range(start_bit // 8, -(-stop_bit // 8))
    return places[::-1] if field.is_swapped else places, -stop_bit % 8


def _unpack(repetitions: Any, field: Field, start_bit: int) -> Any:
    """A field's value in each repetition."""
    places, bits_after = _byte_places(field, start_bit)
    letter = "i" if field.kind == "signed" else "u"
    if start_bit % 8 == 0 and field.bits in (8, 16):
        order = "<" if field.is_swapped else ">"
        return repetitions[:, :, min(places) : max(places) + 1].view(f"{order}{letter}{len(places)}")[:, :, 0]
    word_nbytes = 4 if len(places) == 3 else len(places)
    word = repetitions[:, :, places[0]].astype(f"u{word_nbytes}")
    for place in places[1:]:
        word <<= 8
        word |= repetitions[:, :, place]
    # With the field at the top of the word, one shift down drops the other bits and extends a sign.
    # Multiplying shifts up, and numpy does that to bytes many times faster.
    word *= 1 << (8 * word_nbytes - field.bits - bits_after)
    return word.view(f"{letter}{word_nbytes}") >> (8 * word_nbytes - field.bits)


def _pack(repetitions: Any, field: Field, start_bit: int, values: Any) -> None:
    """Store a field's value in each repetition."""
    places, bits_after = _byte_places(field, start_bit)
    mask = ((1 << field.bits) - 1) << bits_after
    word = (values.astype(np.int32) << bits_after) & mask
    for number, place in enumerate(reversed(places)):
        kept = repetitions[:, :, place] & (~mask >> 8 * number & 0xFF)
        repetitions[:, :, place] = kept | (word >> 8 * number).astype(np.uint8)
