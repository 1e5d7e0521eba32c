"""Checks every record of a table."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.report import Log, plural
from dsn2pds.validation.tables.blocks import FixedBlock, fixed_blocks, records_present
from dsn2pds.validation.tables.columns import Block, TextColumn
from dsn2pds.validation.tables.decimals import Array
from dsn2pds.validation.tables.delimited import (
    CR,
    LF,
    SPACE,
    DelimitedBlock,
    DelimitedReader,
    ending_code,
    ending_message,
)
from dsn2pds.validation.tables.layout import Field, Table
from dsn2pds.validation.tables.relations import Relation
from dsn2pds.validation.tables.times import TIME_SHAPES
from dsn2pds.validation.tables.values import LINE_FEED, FieldRules


def check_table(table: Table, file: DataFile, stop: int | None, relation: Relation | None, log: Log) -> int:
    """Returns where the table ends. A delimited table is not read past `stop`."""
    if table.kind == "Delimited":
        reader = DelimitedReader(table, file, log, stop)
        _check_blocks(table, reader, relation, log)
        found, end = reader.records, reader.end
    else:
        _check_blocks(table, fixed_blocks(table, file), relation, log)
        found, end = records_present(table, file), table.offset + table.records * table.record_length
    if found < table.records:
        log.error(
            "table.records_mismatch",
            f"'{table.name}' has {plural(found, 'whole record')}; its label says {table.records}",
        )
    return end


def _check_blocks(table: Table, blocks: Iterable[Block], relation: Relation | None, log: Log) -> None:
    rules = {field: FieldRules(table, field, log) for field in table.fields}
    gaps = _gaps(table) if table.kind == "Character" else None
    for block in blocks:
        if isinstance(block, FixedBlock) and gaps is not None:
            _check_endings(block, gaps, log)
            _check_multibyte(block, log)
        elif isinstance(block, DelimitedBlock):
            _check_spaces_for_values(block, log)
        _check_fields(block, rules, relation)


def _check_fields(block: Block, rules: dict[Field, FieldRules], relation: Relation | None) -> None:
    def read(field: Field) -> TextColumn:
        return TextColumn(block, field, rules[field].known)

    columns = cache(read) if relation else read
    for field, rule in rules.items():
        if field.is_text:
            rule.check_text(columns(field))
        elif isinstance(block, FixedBlock):
            rule.check_binary(block)
    if relation:
        relation.check(block, columns)


def _check_endings(block: FixedBlock, gaps: Array, log: Log) -> None:
    records, table = block.records, block.table
    wrong = records[:, -1] != LF
    if table.record_length > 1:
        wrong |= (records[:, -2] == CR) != (len(table.record_delimiter) == 2)
    if wrong.any():
        row = int(wrong.argmax())
        line = block.buffer[row * table.record_length :].tobytes().find(b"\n") + 1
        detail = f"its line has {plural(line, 'byte')}, and record_length is {table.record_length}" if line else ""
        record, count = block.first + row + 1, int(wrong.sum())
        log.error(ending_code(table), ending_message(table), record=record, detail=detail, count=count)
    else:
        _check_gaps(records.take(gaps, axis=1), block.first, log)


def _check_multibyte(block: FixedBlock, log: Log) -> None:
    if block.records.max() > 127:
        found = block.records.max(axis=1) > 127
        message = "is not ASCII, so NASA's validate, which counts characters and not bytes, fails its record_length"
        log.warning(
            "table.multibyte_record", message, record=block.first + int(found.argmax()) + 1, count=int(found.sum())
        )


def _check_spaces_for_values(block: DelimitedBlock, log: Log) -> None:
    """Warn of a delimited date or time that is only spaces. NASA's validate fails it, and passes an empty one."""
    filled = block.ends > block.starts
    opens_with_a_space = filled & (block.buffer.take(block.starts, mode="clip") == SPACE)
    for field in block.table.fields:
        suspects = opens_with_a_space[:, field.offsets()].ravel()
        if field.data_type not in TIME_SHAPES or not suspects.any():
            continue
        if (found := suspects & (block.text(field) == SPACE).all(axis=1)).any():
            message = f"holds only spaces, which NASA's validate fails as {field.data_type}; an empty field passes"
            record = block.first + int(found.argmax()) // field.count + 1
            log.warning("table.spaces_for_a_value", message, record=record, field=field.name, count=int(found.sum()))


def _check_gaps(gaps: Array, records_before: int, log: Log) -> None:
    """A digit or a sign between two fields is most likely part of a value that its field cuts off."""
    if not gaps.tobytes().translate(None, b' ,;|"\t'):
        return
    for suspects, code, message in (
        (b"\n", LINE_FEED, "a line feed stands between its fields"),
        (b"0123456789-", "table.characters_between_fields", "a digit or a minus sign stands outside every field"),
    ):
        if (found := np.isin(gaps, list(suspects)).any(axis=1)).any():
            log.warning(code, message, record=records_before + int(found.argmax()) + 1, count=int(found.sum()))


def _gaps(table: Table) -> Array:
    """The bytes of a record that are in neither a field nor the delimiter."""
    edges = np.zeros(table.record_length + 1, np.int32)
    for field in table.fields:
        edges[field.offsets()] += 1
        edges[field.offsets() + field.length] -= 1
    return np.flatnonzero(np.cumsum(edges)[: table.record_length - len(table.record_delimiter)] == 0)
