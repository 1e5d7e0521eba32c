"""Field tables: one list of fields drives the decoder, the encoder and the label."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dsn2pds.wording import printable

Records = NDArray[np.uint8]
"""A block of records, one a row."""
Columns = dict[str, Any]
ByteOrder = Literal["big", "little"]
FieldKind = Literal["unsigned", "signed", "bcd", "float", "text"]
WORD_BITS = (8, 16, 32, 64)
"""The widths of the integers that numpy and PDS4 have types for."""

# Records are turned into columns while they are in the processor's cache; longer passes then pay for fewer calls.
_CACHED_NBYTES = 1 << 19
_RECORDS_A_PASS = 16_384


@dataclass(frozen=True)
class Field:
    """The stored value times `scale` is in `unit`. Floats and text start and end on a byte boundary.

    Binary-coded decimal (bcd) has four bits a digit, and may have fewer in its first.
    """

    name: str
    bits: int
    description: str
    kind: FieldKind = "unsigned"
    unit: str | None = None
    scale: str = "1"
    constant: int | bytes | None = None
    order: ByteOrder = "big"

    @property
    def factor(self) -> Decimal:
        return Decimal(self.scale)

    @property
    def limits(self) -> tuple[int, int]:
        if self.kind == "signed":
            return -(1 << self.bits - 1), (1 << self.bits - 1) - 1
        if self.kind == "bcd":
            # A faulty digit may be above 9.
            return 0, sum(weight * digit.limits[1] for weight, digit in self.pieces)
        return 0, (1 << self.bits) - 1

    @property
    def writable_limits(self) -> tuple[int, int]:
        if self.kind != "bcd":
            return self.limits
        more_digits, first_bits = divmod(self.bits - 1, 4)
        return 0, min(2 << first_bits, 10) * 10**more_digits - 1

    @property
    def is_integer(self) -> bool:
        return self.kind not in ("float", "text")

    @property
    def is_uint64(self) -> bool:
        return self.bits == 64 and self.kind == "unsigned"

    @property
    def is_swapped(self) -> bool:
        return self.order == "little" and self.bits > 8 and self.kind != "text"

    @property
    def pieces(self) -> list[tuple[int, "Field"]]:
        """Where PDS4 has no type for the field, its digits or bytes in stored order, each with its weight."""
        if self.kind == "bcd":
            noun, base, bits = "digit", 10, 4
        elif self.is_swapped and self.bits not in WORD_BITS:
            noun, base, bits = "byte", 256, 8
        else:
            return []
        count = -(-self.bits // bits)
        pieces = []
        for power in range(count):
            kind: FieldKind = "signed" if self.kind == "signed" and power == count - 1 else "unsigned"
            width = min(bits, self.bits - bits * power)
            meaning = f"The {noun} of {self.name} that has the weight {base**power}."
            pieces.append((base**power, Field(f"{self.name}_{noun}_{count - power}", width, meaning, kind)))
        if not self.is_swapped:
            return pieces[::-1]
        a_byte = 8 // bits
        return [piece for first in range(0, count, a_byte) for piece in pieces[first : first + a_byte][::-1]]

    @property
    def formula(self) -> str:
        """The stored value, in terms of the fields that a label declares."""
        terms = [piece.name if weight == 1 else f"{weight} * {piece.name}" for weight, piece in self.pieces]
        return f"({' + '.join(terms)})" if terms else self.name


@dataclass(frozen=True)
class Repeat:
    """Fields that occur `count` times in turn, such as samples. Together they fill whole bytes."""

    name: str
    count: int
    description: str
    fields: tuple[Field, ...]

    @property
    def bits(self) -> int:
        return self.count * sum(field.bits for field in self.fields)


class Layout:
    """A record. Every bit is declared, in order, so offsets follow from widths.

    Bits count from the most significant of each byte. A little-endian field lies within a byte or fills whole bytes.
    """

    def __init__(self, *items: Field | Repeat, order: ByteOrder | None = None) -> None:
        """`order`, if given, becomes that of every field."""
        if order:
            items = tuple(_in_order(item, order) for item in items)
        self.items = items
        self.fields = {item.name: item for item in items if isinstance(item, Field)}
        self.constants = {name: field.constant for name, field in self.fields.items() if field.constant is not None}
        self.start_bit: dict[str, int] = {}
        position = 0
        for item in items:
            self.start_bit[item.name] = position
            is_little = isinstance(item, Field) and item.order == "little"
            if is_little and position % 8 + item.bits > 8 and (position % 8 or item.bits % 8):
                raise ValueError(f"{item.name} is little-endian, so it must lie within a byte or fill whole bytes")
            position += item.bits
        if position % 8 or len(self.start_bit) < len(items):
            raise ValueError("a layout must fill whole bytes, and name each field once")
        self.nbytes = position // 8

    def decode(self, records: Records, names: Iterable[str] | None = None) -> Columns:
        """The stored value of each field outside the repeats, as a column.

        Integers are int64, but unsigned ones of 64 bits are uint64.
        """
        fields = [self.fields[name] for name in (self.fields if names is None else names)]
        integers = [field for field in fields if field.is_integer]
        unpacked = zip(integers, self._unpack(integers, records), strict=True)
        columns = {field.name: _from_bits(field, column) for field, column in unpacked}
        with np.errstate(invalid="ignore"):  # widening a signalling NaN
            return {
                field.name: columns[field.name] if field.name in columns else self._copy(field, records)
                for field in fields
            }

    def digits_hold(self, records: Records, names: Iterable[str]) -> NDArray[np.bool_]:
        """Whether every digit is below 10, in those of these fields that are binary-coded decimal."""
        fields = [self.fields[name] for name in names if self.fields[name].kind == "bcd"]
        bits = self._unpack(fields, records).view(np.uint64)
        # A digit above 9 has the bit for 8, and that for 4 or 2.
        return np.asarray(~(bits & (bits << 1 | bits << 2) & np.uint64(0x8888_8888_8888_8888)).any(axis=0))

    def repeated(self, records: Records, name: str) -> Any:
        """A writable view, with a row a record, of a whole-byte field inside a repeat."""
        for repeat in self.items:
            if isinstance(repeat, Repeat) and any(field.name == name for field in repeat.fields):
                inner = Layout(*repeat.fields)
                field, first = inner.fields[name], inner.start_bit[name] // 8
                area = self.area(records, repeat.name)
                area = area.reshape(len(records), area.shape[1] // inner.nbytes, inner.nbytes)
                return area[:, :, first : first + field.bits // 8].view(_stored_type(field))[:, :, 0]
        raise KeyError(name)

    def area(self, records: Records, name: str) -> Records:
        """A view of the bytes of one whole-byte field or repeat."""
        bits = next(item.bits for item in self.items if item.name == name)
        return records[:, self.start_bit[name] // 8 : (self.start_bit[name] + bits) // 8]

    def blank(self, count: int) -> Records:
        """Records that hold the declared constants, and zero elsewhere."""
        return self.encode(np.zeros((count, self.nbytes), np.uint8), self.constants)

    def encode(self, records: Records, columns: Mapping[str, Any]) -> Records:
        """Store these columns (or single values) in the records, leaving all other bits as they are."""
        for name, values in columns.items():
            field = self.fields.get(name)
            if field is None:
                self.repeated(records, name)[...] = values
            elif not field.is_integer:
                self.area(records, name).view(_stored_type(field))[:, 0] = values
            else:
                self._pack(field, records, np.asarray(values, np.uint64 if field.is_uint64 else np.int64))
        return records

    def constants_hold(self, records: Records) -> NDArray[np.bool_]:
        return self.holds(records, self.constants)

    def holds(self, records: Records, values: Mapping[str, int | bytes]) -> NDArray[np.bool_]:
        """The records whose fields have these stored values."""
        stored, hold = self.decode(records, values), np.ones(len(records), bool)
        for name, value in values.items():
            hold &= stored[name] == value
        return hold

    def _window(self, field: Field, record_nbytes: int) -> tuple[int, int]:
        """The first of eight bytes that hold a field, and how many of their bits come before it."""
        start = self.start_bit[field.name]
        # Neighbours share a window where they can.
        for alignment in (8, 4, 1):
            first = min(start // 8 // alignment * alignment, record_nbytes - 8)
            if start - 8 * first + field.bits <= 64:
                return first, start - 8 * first
        raise ValueError(f"{field.name} does not lie within eight bytes; declare it in parts")

    def _unpack(self, fields: list[Field], records: Records) -> Any:
        """A row of the result for each field."""
        places = [self._window(field, records.shape[1]) for field in fields]
        result = np.empty((len(fields), len(records)), np.int64)
        windows = {first: np.empty(min(len(records), _RECORDS_A_PASS), np.uint64) for first, _ in places}
        stored = {first: _eight_bytes(records, first) for first in windows}
        shifted, step = (
            np.empty(min(len(records), _RECORDS_A_PASS), np.uint64),
            max(_CACHED_NBYTES // records.shape[1], 2048),
        )
        for start in range(0, len(records), _RECORDS_A_PASS):
            count = min(_RECORDS_A_PASS, len(records) - start)
            for tile in range(0, count, step):
                for first, window in windows.items():
                    window[tile : min(tile + step, count)] = stored[first][
                        start + tile : start + min(tile + step, count)
                    ]
            for field, (first, before), column in zip(fields, places, result[:, start : start + count], strict=True):
                np.left_shift(windows[first][:count], before, out=shifted[:count])
                if field.is_swapped:
                    shifted[:count] = (shifted[:count] >> 64 - field.bits).byteswap()
                # Shifting a signed number to the right extends its sign.
                kind = np.int64 if field.kind == "signed" else np.uint64
                np.right_shift(shifted[:count].view(kind), 64 - field.bits, out=column.view(kind))
        return result

    def _copy(self, field: Field, records: Records) -> Any:
        stored = self.area(records, field.name).view(_stored_type(field))[:, 0]
        return stored.astype(np.float64) if field.kind == "float" else stored.copy()

    def _pack(self, field: Field, records: Records, values: Any) -> None:
        low, high = field.writable_limits
        if values.size and (values.min() < low or values.max() > high):
            raise ValueError(f"{field.name}: a value does not fit in {field.bits} bits")
        bits = values.astype(np.uint64)
        if field.kind == "bcd":
            bits = sum(bits // 10**power % 10 << 4 * power for power in range(len(field.pieces)))
        if field.is_swapped:
            bits = bits.byteswap() >> 64 - field.bits
        first, before = self._window(field, records.shape[1])
        window = _eight_bytes(records, first)
        shift = np.uint64(64 - before - field.bits)
        mask = np.uint64((1 << field.bits) - 1) << shift
        window[:] = (window & ~mask) | ((bits << shift) & mask)


def _in_order(item: Field | Repeat, order: ByteOrder) -> Field | Repeat:
    if isinstance(item, Repeat):
        return replace(item, fields=tuple(replace(field, order=order) for field in item.fields))
    return replace(item, order=order)


def _from_bits(field: Field, column: Any) -> Any:
    if field.kind == "bcd":
        return sum((column >> 4 * power & 15) * 10**power for power in range(-(-field.bits // 4)))
    return column.view(np.uint64) if field.is_uint64 else column


def _stored_type(field: Field) -> str:
    letter = {"unsigned": "u", "signed": "i", "float": "f", "text": "S"}[field.kind]
    return f"{'<' if field.is_swapped else '>'}{letter}{field.bits // 8}"


def _eight_bytes(records: Records, first: int) -> Any:
    return records[:, first : first + 8].view(">u8")[:, 0]


def words(prefix: str, count: int, bits: int, description: str, constant: int | None = None) -> list[Field]:
    """Like fields numbered from 1. `{}` in the description stands for the number."""
    return [Field(f"{prefix}_{n}", bits, description.format(n), constant=constant) for n in range(1, count + 1)]


def plain_values(stored: Columns) -> dict[str, Any]:
    """The first row of some columns, as Python numbers and text."""
    values = {name: column[0].item() for name, column in stored.items()}
    return {name: printable(v.decode("latin-1")) if isinstance(v, bytes) else v for name, v in values.items()}
