"""Checks every record of a table."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.report import Log
from dsn2pds.validation.tables.blocks import FixedBlock, fixed_blocks, records_present
from dsn2pds.validation.tables.columns import Block, TextColumn
from dsn2pds.validation.tables.delimited import CR, LF, DelimitedReader, ending_code, ending_message
from dsn2pds.validation.tables.layout import Field, Table
from dsn2pds.validation.tables.relations import Relation
from dsn2pds.validation.tables.values import FieldRules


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
        log.error("table.records_mismatch", f"'{table.name}' has {found} whole records; its label says {table.records}")
    return end


def _check_blocks(table: Table, blocks: Iterable[Block], relation: Relation | None, log: Log) -> None:
    rules = {field: FieldRules(table, field, log) for field in table.fields}
    for block in blocks:
        if isinstance(block, FixedBlock) and table.kind == "Character":
            _check_endings(block, log)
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


def _check_endings(block: FixedBlock, log: Log) -> None:
    records, table = block.records, block.table
    wrong = records[:, -1] != LF
    if table.record_length > 1:
        wrong |= (records[:, -2] == CR) != (len(table.record_delimiter) == 2)
    if wrong.any():
        record = block.first + int(wrong.argmax()) + 1
        log.error(ending_code(table), ending_message(table), record=record, count=int(wrong.sum()))
    if wrong.any() or np.count_nonzero(records == LF) != block.count:
        early = (records[:, :-1] == LF).any(axis=1)
        if early.any():
            message = f"the record of {table.record_length} bytes spans more than one line"
            record = block.first + int(early.argmax()) + 1
            log.warning("table.line_feed_in_record", message, record=record, count=int(early.sum()))
