"""Blocks of fixed-length records, and the fields in them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.tables.decimals import Array
from dsn2pds.validation.tables.layout import NUMPY_TYPES, Field, Table

BLOCK_BYTES = 4 * 2**20
BLOCK_CELLS = 2**19
"""Of one field."""


@dataclass(frozen=True)
class FixedBlock:
    """Arrays that come from a block have a row for each record and a column for each repetition of the field."""

    table: Table
    first: int
    """Records before this block."""
    count: int
    buffer: Array

    @property
    def records(self) -> Array:
        return self.buffer[: self.count * self.table.record_length].reshape(self.count, -1)

    def part(self, first: int, count: int) -> "FixedBlock":
        return FixedBlock(self.table, first, count, self.buffer[(first - self.first) * self.table.record_length :])

    def view(self, field: Field, dtype: str, skip: int = 0) -> Array:
        """The field where it lies, with an axis for each group around it."""
        shape, strides = zip((self.count, self.table.record_length), *field.repeats, strict=True)
        return np.ndarray(shape, dtype, self.buffer, field.offset + skip, strides)

    def text(self, field: Field) -> Array:
        """The bytes of the field, a row a cell."""
        matrix = self.view(field, f"V{field.length}").flatten().view(np.uint8).reshape(-1, field.length)
        if self.table.kind == "Binary" and field.is_text:
            matrix[matrix == 0] = ord(" ")  # Binary records pad their text with either.
        return matrix

    def stored(self, field: Field) -> Array:
        """The values of a binary number or bit string, before scaling."""
        values = self._bits(field, *field.bits) if field.bits else self.view(field, NUMPY_TYPES[field.data_type])
        return values.astype(values.dtype.newbyteorder("="), copy=False).reshape(self.count, -1)

    def _bits(self, field: Field, start: int, width: int) -> Array:
        skip, lead = divmod(start, 8)
        if width > 64:
            return self._long_bits(field, skip, lead, width)
        size = next((size for size in (1, 2, 4) if lead + width <= 8 * size), 8)
        # With the first bit moved to the top of a word, one shift down drops the rest and extends the sign.
        words = self.view(field, f">u{size}", skip) << lead
        if lead + width > 64:
            words |= self.view(field, "u1", skip + 8) >> (8 - lead)
        return words.view(f"{'i' if field.data_type.startswith('Signed') else 'u'}{size}") >> (8 * size - width)

    def _long_bits(self, field: Field, skip: int, lead: int, width: int) -> Array:
        size = -(-(lead + width) // 8)
        whole = np.frompyfunc(int.from_bytes, 1, 1)(self.view(field, f"V{size}", skip).astype(object))
        return (whole >> (8 * size - lead - width)) & (2**width - 1)


def records_per_block(table: Table) -> int:
    widest = max((field.count for field in table.fields), default=1)
    return max(1, min(BLOCK_BYTES // table.record_length, BLOCK_CELLS // widest))


def records_present(table: Table, file: DataFile) -> int:
    return max(0, min(table.records, (file.size - table.offset) // table.record_length))


def read_block(table: Table, file: DataFile, first: int, count: int) -> FixedBlock:
    buffer = file.read(table.offset + first * table.record_length, count * table.record_length)
    return FixedBlock(table, first, count, buffer)


def fixed_blocks(table: Table, file: DataFile) -> Iterator[FixedBlock]:
    """As many of the table's records as the file holds."""
    present, step = records_present(table, file), records_per_block(table)
    for first in range(0, present, step):
        yield read_block(table, file, first, min(step, present - first))
