"""Binary tables as the source of a text table: what the names in an expression stand for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import LabelError
from dsn2pds.validation.report import plural
from dsn2pds.validation.tables.blocks import FixedBlock
from dsn2pds.validation.tables.cells import Cells
from dsn2pds.validation.tables.decimals import Array, Decimals, magnitude, widened
from dsn2pds.validation.tables.expressions import Value
from dsn2pds.validation.tables.layout import DECIMAL_TYPES, Field, Table

_NUMBERING = re.compile(r"First record: ([0-9]{1,15})\.(?: Records in a row: ([1-9][0-9]{0,8})\.)?$")


@dataclass(frozen=True)
class Source:
    table: Table
    file: DataFile

    @cached_property
    def _fields(self) -> dict[str, list[Field]]:
        fields: dict[str, list[Field]] = {}
        for field in self.table.fields:
            fields.setdefault(field.name, []).append(field)
        return fields

    def field(self, name: str) -> Field:
        found = self._fields.get(name, [])
        if len(found) != 1:
            raise LabelError(f"the table '{self.table.name}' has {len(found) or 'no'} fields named '{name}'")
        return found[0]

    @cached_property
    def numbering(self) -> tuple[int, int]:
        """The number of the table's first record, and the records in each of its rows."""
        match = _NUMBERING.search(self.table.label["description"])
        if not match:
            raise LabelError(f"the description of '{self.table.name}' does not end with 'First record: N.'")
        return int(match[1]), int(match[2] or 1)

    def sequence_length(self, names: list[str]) -> int:
        fields = [self.field(name) for name in names]
        if len({field.repeats for field in fields}) != 1:
            raise LabelError("the fields of a sequence must be in one group")
        return len(fields) * fields[0].count


def _stored(block: FixedBlock, field: Field) -> Array:
    if not field.is_text:
        values = block.stored(field)
        if values.dtype.kind == "c":
            raise LabelError(f"'{field.name}' is complex")
        with np.errstate(invalid="ignore"):
            return values.astype(np.float64) if values.dtype.kind == "f" else values
    cells = Cells(block.text(field))
    if field.data_type in DECIMAL_TYPES:
        numbers, valid = cells.decimals
        values = numbers.digits if valid.all() and not numbers.places else cells.doubles
    else:
        values = cells.strings
    return values[cells.index].reshape(block.count, -1)


def _value(array: Array) -> Value:
    return Decimals(array) if array.dtype.kind in "iuO" else array


@dataclass(frozen=True)
class StreamScope:
    """Values have three axes: the record, the row made from it, and the repetition in that row."""

    source: Source
    block: FixedBlock
    records_before: int
    """In earlier source tables."""
    rows: int
    repetitions: int

    def name(self, name: str) -> Value:
        if name == "record":
            return Decimals((self.records_before + self.block.first + 1 + np.arange(self.block.count))[:, None, None])
        if name == "row":
            return Decimals(np.arange(self.rows)[None, :, None])
        field = self.source.field(name)
        if field.count != 1:
            raise LabelError(f"'{name}' repeats, so it needs sequence()")
        return _value(_stored(self.block, field)[:, :, None])

    def sequence(self, names: list[str]) -> Value:
        parts = [_stored(self.block, self.source.field(name)) for name in names]
        if len({part.dtype for part in parts}) > 1:
            if any(part.dtype.kind not in "iuO" for part in parts):
                raise LabelError("the fields of a sequence must be of one kind")
            parts = [widened(part, magnitude(part)) for part in parts]
        values = np.stack(parts, axis=-1).reshape(self.block.count, -1)
        if unfilled := self.rows * self.repetitions - values.shape[1]:
            values = np.pad(values, ((0, 0), (0, unfilled)))
        return _value(values.reshape(self.block.count, self.rows, self.repetitions))

    def own_column(self, name: str) -> Array:
        raise LabelError("pick() is for tables with 'Source by'")


@dataclass(frozen=True)
class KeyedScope:
    """Values have one axis: the row of the text table."""

    source: Source
    block: FixedBlock
    records: Array
    columns: Callable[[str], Array]

    def name(self, name: str) -> Value:
        if name == "record":
            return Decimals(self.records)
        first, in_a_row = self.source.numbering
        rows, places = np.divmod(self.records - first, in_a_row)
        field = self.source.field(name)
        if field.count not in (1, in_a_row):
            raise LabelError(f"'{name}' repeats {field.count} times in a row of {plural(in_a_row, 'record')}")
        return _value(_stored(self.block, field)[rows - self.block.first, places % field.count])

    def sequence(self, names: list[str]) -> Value:
        raise LabelError("sequence() is not for tables with 'Source by'")

    def own_column(self, name: str) -> Array:
        return self.columns(name)
