"""Field tables: one list of fields drives the decoder, the encoder and the label."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dsn2pds.wording import printable

Records = NDArray[np.uint8]
"""A block of records, one a row."""
Columns = dict[str, Any]

# Few enough records to stay in the processor's cache while every field is taken from them.
_CACHED_NBYTES = 1 << 20


@dataclass(frozen=True)
class Field:
    """The stored value times `scale` is in `unit`. Floats and text start and end on a byte boundary."""

    name: str
    bits: int
    description: str
    kind: Literal["unsigned", "signed", "float", "text"] = "unsigned"
    unit: str | None = None
    scale: str = "1"
    constant: int | None = None

    @property
    def factor(self) -> Decimal:
        return Decimal(self.scale)

    @property
    def limits(self) -> tuple[int, int]:
        if self.kind == "signed":
            return -(1 << self.bits - 1), (1 << self.bits - 1) - 1
        return 0, (1 << self.bits) - 1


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
    """A big-endian record. Every bit is declared, in order, so offsets follow from widths."""

    def __init__(self, *items: Field | Repeat) -> None:
        self.items = items
        self.fields = {item.name: item for item in items if isinstance(item, Field)}
        self.start_bit: dict[str, int] = {}
        position = 0
        for item in items:
            self.start_bit[item.name] = position
            position += item.bits
        if position % 8 or len(self.start_bit) < len(items):
            raise ValueError("a layout must fill whole bytes, and name each field once")
        self.nbytes = position // 8

    def decode(self, records: Records, names: Iterable[str] | None = None) -> Columns:
        """The stored value of each field outside the repeats, as a column."""
        fields = [self.fields[name] for name in (self.fields if names is None else names)]
        columns = {field.name: np.empty(len(records), _column_type(field)) for field in fields}
        step = max(_CACHED_NBYTES // records.shape[1], 1024)
        for start in range(0, len(records), step):
            for field in fields:
                self._unpack(field, records[start : start + step], columns[field.name][start : start + step])
        return columns

    def repeated(self, records: Records, name: str) -> Any:
        """A writable view, with a row a record, of a whole-byte field inside a repeat."""
        for repeat in self.items:
            if isinstance(repeat, Repeat) and any(field.name == name for field in repeat.fields):
                inner = Layout(*repeat.fields)
                field, first = inner.fields[name], inner.start_bit[name] // 8
                area = self.area(records, repeat.name).reshape(len(records), -1, inner.nbytes)
                return area[:, :, first : first + field.bits // 8].view(_stored_type(field))[:, :, 0]
        raise KeyError(name)

    def area(self, records: Records, name: str) -> Records:
        """A view of the bytes of one whole-byte field or repeat."""
        bits = next(item.bits for item in self.items if item.name == name)
        return records[:, self.start_bit[name] // 8 : (self.start_bit[name] + bits) // 8]

    def blank(self, count: int) -> Records:
        """Records that hold the declared constants, and zero elsewhere."""
        constants = {name: field.constant for name, field in self.fields.items() if field.constant}
        return self.encode(np.zeros((count, self.nbytes), np.uint8), constants)

    def encode(self, records: Records, columns: Mapping[str, Any]) -> Records:
        """Store these columns (or single values) in the records, leaving all other bits as they are."""
        for name, values in columns.items():
            field = self.fields.get(name)
            if field is None:
                self.repeated(records, name)[...] = values
            elif field.kind in ("float", "text"):
                self.area(records, name).view(_stored_type(field))[:, 0] = values
            else:
                self._pack(field, records, np.asarray(values, np.int64))
        return records

    def constants_hold(self, records: Records) -> NDArray[np.bool_]:
        names = [name for name, field in self.fields.items() if field.constant is not None]
        values = self.decode(records, names)
        return np.logical_and.reduce([values[name] == self.fields[name].constant for name in names])

    def _window(self, field: Field, records: Records) -> tuple[Any, int]:
        """The 64 bits around a field, and how many of them come before it."""
        first = min(self.start_bit[field.name] // 8, records.shape[1] - 8)
        before = self.start_bit[field.name] - 8 * first
        if before + field.bits > 64:
            raise ValueError(f"{field.name} does not lie within eight bytes; declare it in parts")
        return records[:, first : first + 8].view(">u8")[:, 0], before

    def _unpack(self, field: Field, records: Records, column: Any) -> None:
        if field.kind in ("float", "text"):
            with np.errstate(invalid="ignore"):  # widening a signalling NaN
                column[:] = self.area(records, field.name).view(_stored_type(field))[:, 0]
            return
        window, before = self._window(field, records)
        unsigned = column.view(np.uint64)
        unsigned[:] = window
        unsigned <<= before
        # Shifting a signed number to the right extends its sign.
        shifted = column if field.kind == "signed" else unsigned
        shifted >>= 64 - field.bits

    def _pack(self, field: Field, records: Records, values: Any) -> None:
        low, high = field.limits
        if values.size and (values.min() < low or values.max() > high):
            raise ValueError(f"{field.name}: a value does not fit in {field.bits} bits")
        window, before = self._window(field, records)
        shift = np.uint64(64 - before - field.bits)
        mask = np.uint64((1 << field.bits) - 1) << shift
        window[:] = (window & ~mask) | ((values.astype(np.uint64) << shift) & mask)


def _stored_type(field: Field) -> str:
    return {"unsigned": ">u", "signed": ">i", "float": ">f", "text": "S"}[field.kind] + str(field.bits // 8)


def _column_type(field: Field) -> str:
    return {"float": "f8", "text": _stored_type(field)}.get(field.kind, "i8")


def words(prefix: str, count: int, bits: int, description: str, constant: int | None = None) -> list[Field]:
    """Like fields numbered from 1. `{}` in the description stands for the number."""
    return [Field(f"{prefix}_{n}", bits, description.format(n), constant=constant) for n in range(1, count + 1)]


def plain_values(stored: Columns) -> dict[str, Any]:
    """The first row of some columns, as Python numbers and text."""
    values = {name: column[0].item() for name, column in stored.items()}
    return {name: printable(v.decode("latin-1")) if isinstance(v, bytes) else v for name, v in values.items()}
