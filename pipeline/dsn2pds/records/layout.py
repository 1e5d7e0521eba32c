"""Field tables. One list of a record's fields drives its decoder, its encoder, its ASCII table and its label.

A format writes its record as a `Layout` of `Field`s, and of `Repeat`s for samples. Decoding takes many records at once,
and gives a column for each field:

    layout = Layout(Field("flag", 1, "Valid."), Field("day", 15, "Day of year."), Field("count", 48, "Cycles."))
    layout.decode(records)["day"]
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dsn2pds.wording import printable

Records = NDArray[np.uint8]
"""The bytes of some records, with a row for each."""
Columns = dict[str, Any]
"""Arrays with a row for each record, by the name of their field or of their table's column."""
ByteOrder = Literal["big", "little"]
FieldKind = Literal["unsigned", "signed", "bcd", "float", "text"]
WORD_BITS = (8, 16, 32, 64)
"""The widths of the integers that numpy and PDS4 have types for."""

_DIGIT_BITS = 4
# Bytes are copied out of records while those are in the processor's cache. Longer passes then pay for fewer calls.
_CACHED_NBYTES = 1 << 19
_FEWEST_RECORDS_COPIED = 2048
_RECORDS_A_PASS = 16_384


@dataclass(frozen=True)
class Field:
    """One stored value. Floats and text start and end on a byte boundary, but integers need not.

    Binary-coded decimal (`bcd`) has four bits a digit. Its first digit may have fewer.
    """

    name: str
    bits: int
    description: str
    kind: FieldKind = "unsigned"
    unit: str | None = None
    scale: str = "1"
    """The stored value times this is in `unit`. It is text, so that 0.01 stays exact."""
    constant: int | bytes | None = None
    """The value that every sound record holds, if there is one."""
    order: ByteOrder = "big"

    @property
    def factor(self) -> Decimal:
        """The scale, as a number."""
        return Decimal(self.scale)

    @property
    def limits(self) -> tuple[int, int]:
        """The lowest and the highest integer that decoding can give, even of a damaged record."""
        if self.kind == "signed":
            half = 1 << (self.bits - 1)
            return -half, half - 1
        if self.kind == "bcd":
            # A faulty digit may be above 9.
            return 0, sum(weight * digit.limits[1] for weight, digit in self.pieces)
        return 0, (1 << self.bits) - 1

    @property
    def writable_limits(self) -> tuple[int, int]:
        """The lowest and the highest integer that can be stored. For 10 bits of decimal digits, they are 0 and 399."""
        if self.kind != "bcd":
            return self.limits
        later_digits = self.digit_count - 1
        first_digit_values = min(1 << (self.bits - _DIGIT_BITS * later_digits), 10)
        return 0, first_digit_values * 10**later_digits - 1

    @property
    def digit_count(self) -> int:
        """The number of its digits, if it is binary-coded decimal."""
        return -(-self.bits // _DIGIT_BITS)

    @property
    def is_integer(self) -> bool:
        """Whether the stored value is a whole number, whatever its scale."""
        return self.kind not in ("float", "text")

    @property
    def is_uint64(self) -> bool:
        """Whether it is the one kind of integer that int64 cannot hold."""
        return self.bits == 64 and self.kind == "unsigned"

    @property
    def is_swapped(self) -> bool:
        """Whether it is a number of several bytes, of which the least significant comes first."""
        return self.order == "little" and self.bits > 8 and self.kind != "text"

    @property
    def pieces(self) -> list[tuple[int, "Field"]]:
        """The fields that a label declares in place of this one, in stored order and each with its weight.

        PDS4 has no type for decimal digits, nor for a little-endian integer of an odd width such as 24 bits. Those are
        described by their digits or their bytes. The list is empty for any other field.
        """
        if self.kind == "bcd":
            lowest_first = self._pieces_from_lowest("digit", base=10, bits=_DIGIT_BITS)
            pieces_a_byte = 2
        elif self.is_swapped and self.bits not in WORD_BITS:
            lowest_first = self._pieces_from_lowest("byte", base=256, bits=8)
            pieces_a_byte = 1
        else:
            return []
        if not self.is_swapped:
            return lowest_first[::-1]
        # The lowest byte comes first, but within a byte the higher digit does.
        in_stored_order: list[tuple[int, Field]] = []
        for first in range(0, len(lowest_first), pieces_a_byte):
            in_stored_order += reversed(lowest_first[first : first + pieces_a_byte])
        return in_stored_order

    @property
    def formula(self) -> str:
        """The stored value, in terms of the fields that a label declares."""
        terms = [piece.name if weight == 1 else f"{weight} * {piece.name}" for weight, piece in self.pieces]
        return f"({' + '.join(terms)})" if terms else self.name

    def _pieces_from_lowest(self, noun: str, base: int, bits: int) -> list[tuple[int, "Field"]]:
        """Return the field's digits or bytes with their weights. Their names count from 1 at the most significant."""
        count = -(-self.bits // bits)
        pieces = []
        for power in range(count):
            weight = base**power
            holds_sign = self.kind == "signed" and power == count - 1
            piece = Field(
                f"{self.name}_{noun}_{count - power}",
                bits=min(bits, self.bits - bits * power),
                description=f"The {noun} of {self.name} that has the weight {weight}.",
                kind="signed" if holds_sign else "unsigned",
            )
            pieces.append((weight, piece))
        return pieces


@dataclass(frozen=True)
class Repeat:
    """Fields that occur `count` times in turn, such as samples. One turn of them fills whole bytes."""

    name: str
    count: int
    description: str
    fields: tuple[Field, ...]

    @property
    def bits(self) -> int:
        """The width of all its turns."""
        return self.count * sum(field.bits for field in self.fields)


class _Holder(NamedTuple):
    """Eight bytes of a record that hold an integer field, and are read as one big-endian number to get at it."""

    first_byte: int
    bits_before: int
    """How many of their bits come before the field."""


class Layout:
    """The fields of a record. Every bit is declared, in order, so offsets follow from widths.

    Bits count from the most significant of each byte. A little-endian field lies within a byte or fills whole bytes.
    """

    def __init__(self, *items: Field | Repeat, order: ByteOrder | None = None) -> None:
        """Lay the items end to end. `order`, if it is given, becomes that of every field."""
        self.items = tuple(_in_order(item, order) for item in items) if order else items
        self.fields = {item.name: item for item in self.items if isinstance(item, Field)}
        """By name. Those inside a repeat are not among them."""
        self.constants = {name: field.constant for name, field in self.fields.items() if field.constant is not None}
        self.start_bit: dict[str, int] = {}
        """Where each field or repeat begins, from 0."""
        position = 0
        for item in self.items:
            _require_byte_order_to_fit(item, position)
            self.start_bit[item.name] = position
            position += item.bits
        if position % 8 or len(self.start_bit) < len(items):
            raise ValueError("a layout must fill whole bytes, and name each field once")
        self.nbytes = position // 8

    def decode(self, records: Records, names: Iterable[str] | None = None) -> Columns:
        """Return the stored values of the named fields, or of all outside the repeats. No scale is applied.

        Integers come as int64, but unsigned ones of 64 bits as uint64. Floats come as doubles, and text as bytes.
        """
        fields = [self.fields[name] for name in (self.fields if names is None else names)]
        integers = [field for field in fields if field.is_integer]
        columns = {}
        for field, bits in zip(integers, self._unpack(integers, records), strict=True):
            columns[field.name] = _value_of_bits(field, bits)
        for field in fields:
            if not field.is_integer:
                columns[field.name] = self._float_or_text(field, records)
        return {field.name: columns[field.name] for field in fields}

    def digits_hold(self, records: Records, names: Iterable[str]) -> NDArray[np.bool_]:
        """Return the records in which no digit is above 9, in those of these fields that are binary-coded decimal."""
        fields = [self.fields[name] for name in names if self.fields[name].kind == "bcd"]
        bits = self._unpack(fields, records).view(np.uint64)
        # A digit above 9 has the bit for 8, and that for 4 or 2.
        bits_for_8 = np.uint64(0x8888_8888_8888_8888)
        above_9 = bits & (bits << 1 | bits << 2) & bits_for_8
        return np.asarray(~above_9.any(axis=0))

    def repeated(self, records: Records, name: str) -> Any:
        """Return a writable view of a whole-byte field inside a repeat, with a row a record and a column a turn."""
        for repeat in self.items:
            if isinstance(repeat, Repeat) and any(field.name == name for field in repeat.fields):
                turn = Layout(*repeat.fields)
                field = turn.fields[name]
                first_byte = turn.start_bit[name] // 8
                area = self.area(records, repeat.name)
                turns = area.reshape(len(records), area.shape[1] // turn.nbytes, turn.nbytes)
                return turns[:, :, first_byte : first_byte + field.bits // 8].view(_stored_type(field))[:, :, 0]
        raise KeyError(name)

    def area(self, records: Records, name: str) -> Records:
        """Return a writable view of the bytes of one whole-byte field or repeat."""
        bits = next(item.bits for item in self.items if item.name == name)
        return records[:, self.start_bit[name] // 8 : (self.start_bit[name] + bits) // 8]

    def blank(self, count: int) -> Records:
        """Return so many records that hold the declared constants, and zeros elsewhere."""
        return self.encode(np.zeros((count, self.nbytes), np.uint8), self.constants)

    def encode(self, records: Records, columns: Mapping[str, Any]) -> Records:
        """Store these columns, or single values, in the records and return those. All other bits stay as they are."""
        for name, values in columns.items():
            field = self.fields.get(name)
            if field is None:
                self.repeated(records, name)[...] = values
            elif field.is_integer:
                self._pack(field, records, np.asarray(values, np.uint64 if field.is_uint64 else np.int64))
            else:
                self.area(records, name).view(_stored_type(field))[:, 0] = values
        return records

    def constants_hold(self, records: Records) -> NDArray[np.bool_]:
        """Return the records in which every constant field has its declared value."""
        return self.holds(records, self.constants)

    def holds(self, records: Records, values: Mapping[str, int | bytes]) -> NDArray[np.bool_]:
        """Return the records in which the named fields all have these stored values."""
        stored = self.decode(records, values)
        result = np.ones(len(records), bool)
        for name, value in values.items():
            result &= stored[name] == value
        return result

    def _holder(self, field: Field, record_nbytes: int) -> _Holder:
        """Return eight bytes that hold an integer field."""
        start_bit = self.start_bit[field.name]
        # Aligned bytes are tried first, as neighbouring fields then share them and they are read only once.
        for alignment in (8, 4, 1):
            first_byte = min(start_bit // 8 // alignment * alignment, record_nbytes - 8)
            bits_before = start_bit - 8 * first_byte
            if bits_before + field.bits <= 64:
                return _Holder(first_byte, bits_before)
        raise ValueError(f"{field.name} does not lie within eight bytes; declare it in parts")

    def _unpack(self, fields: list[Field], records: Records) -> Any:
        """Return the bits of some integer fields as int64, with a row for each field and a column for each record."""
        holders = [self._holder(field, records.shape[1]) for field in fields]
        result = np.empty((len(fields), len(records)), np.int64)
        buffer_length = min(len(records), _RECORDS_A_PASS)
        buffers = {holder.first_byte: np.empty(buffer_length, np.uint64) for holder in holders}
        scratch = np.empty(buffer_length, np.uint64)
        for start in range(0, len(records), _RECORDS_A_PASS):
            in_pass = slice(start, start + _RECORDS_A_PASS)
            count = _copy_holders(records[in_pass], buffers)
            at_top = scratch[:count]
            for field, holder, column in zip(fields, holders, result[:, in_pass], strict=True):
                # The field is shifted to the top of 64 bits and back down, which drops the bits on either side.
                np.left_shift(buffers[holder.first_byte][:count], holder.bits_before, out=at_top)
                if field.is_swapped:
                    at_top[:] = (at_top >> (64 - field.bits)).byteswap()
                # Shifting a signed number down extends its sign.
                dtype = np.int64 if field.kind == "signed" else np.uint64
                np.right_shift(at_top.view(dtype), 64 - field.bits, out=column.view(dtype))
        return result

    def _float_or_text(self, field: Field, records: Records) -> Any:
        """Return a copy of the values of a field that is no integer."""
        stored = self.area(records, field.name).view(_stored_type(field))[:, 0]
        if field.kind == "text":
            return stored.copy()
        # Widening a signalling NaN would raise a warning.
        with np.errstate(invalid="ignore"):
            return stored.astype(np.float64)

    def _pack(self, field: Field, records: Records, values: Any) -> None:
        """Store integers in a field of the records."""
        lowest, highest = field.writable_limits
        if values.size and (values.min() < lowest or values.max() > highest):
            raise ValueError(f"{field.name}: a value does not fit in {field.bits} bits")
        bits = values.astype(np.uint64)
        if field.kind == "bcd":
            bits = sum((bits // 10**power % 10) << (_DIGIT_BITS * power) for power in range(field.digit_count))
        if field.is_swapped:
            bits = bits.byteswap() >> (64 - field.bits)
        holder = self._holder(field, records.shape[1])
        held = _eight_bytes(records, holder.first_byte)
        bits_after = np.uint64(64 - holder.bits_before - field.bits)
        field_mask = np.uint64((1 << field.bits) - 1) << bits_after
        held[:] = (held & ~field_mask) | ((bits << bits_after) & field_mask)


def words(prefix: str, count: int, bits: int, description: str, constant: int | None = None) -> list[Field]:
    """Return so many unsigned fields, named prefix_1, prefix_2 and so on. `{}` in the description is the number."""
    return [Field(f"{prefix}_{n}", bits, description.format(n), constant=constant) for n in range(1, count + 1)]


def plain_values(stored: Columns) -> dict[str, Any]:
    """Return the first row of some columns as Python numbers and printable text."""
    values = {}
    for name, column in stored.items():
        value = column[0].item()
        values[name] = printable(value.decode("latin-1")) if isinstance(value, bytes) else value
    return values


def _in_order(item: Field | Repeat, order: ByteOrder) -> Field | Repeat:
    """Return a field, or a repeat of fields, with this byte order."""
    if isinstance(item, Repeat):
        return replace(item, fields=tuple(replace(field, order=order) for field in item.fields))
    return replace(item, order=order)


def _require_byte_order_to_fit(item: Field | Repeat, start_bit: int) -> None:
    """Refuse a little-endian field that takes parts of several bytes, as the order of its bits would be unclear."""
    if not isinstance(item, Field) or item.order != "little":
        return
    lies_within_a_byte = start_bit % 8 + item.bits <= 8
    fills_whole_bytes = start_bit % 8 == 0 and item.bits % 8 == 0
    if not (lies_within_a_byte or fills_whole_bytes):
        raise ValueError(f"{item.name} is little-endian, so it must lie within a byte or fill whole bytes")


def _copy_holders(records: Records, buffers: dict[int, Any]) -> int:
    """Fill each buffer with the eight bytes that the records have at its offset. Return the number of records."""
    records_in_cache = max(_CACHED_NBYTES // records.shape[1], _FEWEST_RECORDS_COPIED)
    for start in range(0, len(records), records_in_cache):
        some = records[start : start + records_in_cache]
        for first_byte, buffer in buffers.items():
            buffer[start : start + len(some)] = _eight_bytes(some, first_byte)
    return len(records)


def _value_of_bits(field: Field, bits: Any) -> Any:
    """Return the stored values of an integer field, given its bits as int64."""
    if field.kind == "bcd":
        return sum(((bits >> (_DIGIT_BITS * power)) & 0xF) * 10**power for power in range(field.digit_count))
    return bits.view(np.uint64) if field.is_uint64 else bits


def _stored_type(field: Field) -> str:
    """Return numpy's name for the type of a whole-byte field, such as `>u2`."""
    letter = {"unsigned": "u", "signed": "i", "float": "f", "text": "S"}[field.kind]
    return f"{'<' if field.is_swapped else '>'}{letter}{field.bits // 8}"


def _eight_bytes(records: Records, first_byte: int) -> Any:
    """Return a writable view of eight bytes of each record, as one big-endian number."""
    return records[:, first_byte : first_byte + 8].view(">u8")[:, 0]
