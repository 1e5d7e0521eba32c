"""Checks that a text table equals the binary tables that its label names as its source.

The sentences that state the relation are described in notation.py.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from dsn2pds.validation.label import LabelError
from dsn2pds.validation.report import Log, plural
from dsn2pds.validation.tables.agreement import Agreement, describe, rearranged
from dsn2pds.validation.tables.blocks import BLOCK_BYTES, read_block, records_present
from dsn2pds.validation.tables.columns import Block, TextColumn
from dsn2pds.validation.tables.decimals import Array, Decimals, Mask
from dsn2pds.validation.tables.expressions import Expression, Scope, Value, parse_expression
from dsn2pds.validation.tables.layout import Field, Table
from dsn2pds.validation.tables.notation import value_text
from dsn2pds.validation.tables.sources import KeyedScope, Source, StreamScope

MISMATCH, INVALID = "table.differs_from_source", "label.invalid_source"

Columns = Callable[[Field], TextColumn]


class Relation:
    def __init__(self, table: Table, sources: list[Source], log: Log) -> None:
        self.table, self.sources, self.log = table, sources, log
        self.expressions: dict[Field, Expression] = {}
        for field in table.fields:
            if text := value_text(field):
                try:
                    self.expressions[field] = parse_expression(text)
                except LabelError as error:
                    self._refuse(field, error)

    def check(self, block: Block, columns: Columns) -> None:
        raise NotImplementedError

    def _refuse(self, field: Field, error: LabelError) -> None:
        self.expressions.pop(field, None)
        self.log.error(INVALID, f"its Value cannot be worked out: {error}", field=field.name, value=value_text(field))

    def _evaluate(self, field: Field, scope: Scope) -> Value | None:
        try:
            return self.expressions[field].evaluate(scope)
        except LabelError as error:
            self._refuse(field, error)
            return None

    def _report(self, agreement: Agreement, holds: Mask, source: Source, record_of: Callable[[int], int]) -> None:
        if holds.all():
            return
        item, column = int(holds.argmin()), agreement.column
        cell = int(np.arange(len(column.cells.index))[agreement.cells][item])
        record, repetition = column.place(cell)
        origin = f"record {record_of(item)} of {source.file.path.name} gives {describe(agreement.expected, item)}"
        self.log.error(
            MISMATCH,
            "differs from the binary",
            record=record,
            field=column.field.name,
            value=column.cells.text(cell),
            detail=origin + (f" for repetition {repetition + 1}" if column.field.repeats else ""),
            count=int(np.count_nonzero(~holds)),
        )


@dataclass(frozen=True)
class _Stretch:
    """The rows that one source table gives."""

    source: Source
    records_before: int
    rows_before: int
    rows_per_record: int


class StreamRelation(Relation):
    """Each source record gives the same number of rows, in order."""

    def __init__(self, table: Table, sources: list[Source], log: Log) -> None:
        super().__init__(table, sources, log)
        self.stretches: list[_Stretch] = []
        records = rows = 0
        for source in sources:
            self.stretches.append(_Stretch(source, records, rows, self._rows_per_record(source)))
            records += source.table.records
            rows += source.table.records * self.stretches[-1].rows_per_record
        if rows != table.records:
            message = f"the table has {plural(table.records, 'record')}, but its source, of {records}, gives {rows}"
            log.error(MISMATCH, message)

    def _rows_per_record(self, source: Source) -> int:
        needed = {
            -(-source.sequence_length(names) // field.count)
            for field, expression in self.expressions.items()
            for names in expression.sequences
        }
        if len(needed) > 1:
            raise LabelError(f"its sequences need different numbers of rows for a record: {sorted(needed)}")
        return needed.pop() if needed else 1

    def check(self, block: Block, columns: Columns) -> None:
        for stretch in self.stretches:
            source, per_record = stretch.source, stretch.rows_per_record
            # Rows are counted from the start of the stretch.
            start = block.first - stretch.rows_before
            stop = min(start + block.count, records_present(source.table, source.file) * per_record)
            step = max(1, 4 * BLOCK_BYTES // source.table.record_length) * per_record
            for low in range(max(start, 0), stop, step):
                self._check_rows(stretch, low, min(low + step, stop), low - start, columns)

    def _check_rows(self, stretch: _Stretch, low: int, high: int, row_in_block: int, columns: Columns) -> None:
        source, per_record = stretch.source, stretch.rows_per_record
        first, skipped = divmod(low, per_record)
        records = read_block(source.table, source.file, first, -(-high // per_record) - first)
        for field, expression in list(self.expressions.items()):
            scope = StreamScope(source, records, stretch.records_before, per_record, field.count)
            value = self._evaluate(field, scope)
            if value is None:
                continue
            shape = (records.count, per_record, field.count)
            flatten = partial(_flat_rows, shape=shape, rows=slice(skipped, skipped + high - low))
            cells = slice(row_in_block * field.count, (row_in_block + high - low) * field.count)
            agreement = Agreement(columns(field), cells, rearranged(value, flatten))
            holds = agreement.holds()
            if expression.digits:
                is_missing = flatten(expression.has_faulty_digit(scope))
                holds = np.where(is_missing, agreement.is_constant("missing_constant"), holds)
            filled = min(map(source.sequence_length, expression.sequences), default=per_record * field.count)
            if filled < per_record * field.count:
                past_the_end = flatten(np.arange(per_record * field.count).reshape(shape[1:]) >= filled)
                holds = np.where(past_the_end, agreement.is_constant("missing_constant"), holds)
            self._report(agreement, holds, source, partial(_source_record, stretch, low, field.count))


def _flat_rows(array: Array, shape: tuple[int, int, int], rows: slice) -> Array:
    return np.broadcast_to(array, shape).reshape(-1, shape[2])[rows].ravel()


def _source_record(stretch: _Stretch, first_row: int, repetitions: int, item: int) -> int:
    return stretch.records_before + (first_row + item // repetitions) // stretch.rows_per_record + 1


class KeyedRelation(Relation):
    """Each row names the source record that it is made from."""

    def __init__(self, table: Table, sources: list[Source], log: Log, key: str) -> None:
        super().__init__(table, sources, log)
        self.key = self._own_field(key)
        self.numberings = [source.numbering for source in sources]
        self.last_key = 0
        if any(field.count != 1 for field in self.expressions):
            raise LabelError("a field in a group cannot have a Value in a table with 'Source by'")

    def _own_field(self, name: str) -> Field:
        found = [field for field in self.table.fields if field.name == name and field.count == 1]
        if len(found) != 1:
            raise LabelError(f"the table needs one field named '{name}'")
        return found[0]

    def check(self, block: Block, columns: Columns) -> None:
        keys = _whole_numbers(columns(self.key))
        self._flag_keys(columns(self.key), np.diff(keys, prepend=self.last_key) < 0, "is less than the one before")
        self.last_key = int(keys[-1])
        found = np.zeros(len(keys), bool)
        for source in self.sources:
            for rows in _rows_by_window(source, keys):
                found[rows] = True
                self._check_rows(source, rows, keys, columns)
        self._flag_keys(columns(self.key), ~found, "names no record of the source")

    def _flag_keys(self, column: TextColumn, wrong: Mask, message: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            place = {"record": column.place(row)[0], "field": self.key.name, "value": column.cells.text(row)}
            self.log.error(MISMATCH, message, count=int(wrong.sum()), **place)

    def _check_rows(self, source: Source, window: Array, keys: Array, columns: Columns) -> None:
        first, in_a_row = source.numbering
        low, high = ((int(key) - first) // in_a_row for key in (keys[window].min(), keys[window].max()))
        records = read_block(source.table, source.file, low, high - low + 1)
        for field in list(self.expressions):
            column, missing = columns(field), field.special["missing_constant"]
            rows = window[~column.holds(missing)[window]] if missing else window
            if not len(rows):
                continue
            own_column = partial(self._own_values, columns, rows)
            value = self._evaluate(field, KeyedScope(source, records, keys[rows], own_column))
            if value is not None:
                agreement = Agreement(column, rows, rearranged(value, partial(np.broadcast_to, shape=len(rows))))
                self._report(agreement, agreement.holds(), source, keys[rows].item)

    def _own_values(self, columns: Columns, rows: Array, name: str) -> Array:
        return _whole_numbers(columns(self._own_field(name)))[rows]


def _whole_numbers(column: TextColumn) -> Array:
    """-1, which names nothing, for a cell that is not a count."""
    numbers, valid = column.decimals
    whole = numbers.floor()
    usable = numbers.equals(Decimals(whole)) & (whole >= 0) & (whole < 2**62)
    return np.where(usable if valid is None else usable & valid, whole, -1).astype(np.int64)


def _rows_by_window(source: Source, keys: Array) -> Iterator[Array]:
    """The rows that name records of this source, in sets whose records lie close enough to be read together."""
    first, in_a_row = source.numbering
    rows = np.flatnonzero((keys >= first) & (keys < first + records_present(source.table, source.file) * in_a_row))
    windows = (keys[rows] - first) // (in_a_row * max(1, BLOCK_BYTES // source.table.record_length))
    for window in np.unique(windows):
        yield rows[windows == window]
