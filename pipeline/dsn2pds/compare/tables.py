"""Compares two tables through their labels, a block of records at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from dsn2pds.compare.pairing import ComparedColumn, pair_columns, placement, plain
from dsn2pds.compare.results import Difference, Outcome
from dsn2pds.compare.values import Values, same_scaling, same_values
from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.report import Log, plural, shorten
from dsn2pds.validation.tables.blocks import FixedBlock, fixed_blocks
from dsn2pds.validation.tables.columns import Block, KnownIntegers
from dsn2pds.validation.tables.delimited import DelimitedReader
from dsn2pds.validation.tables.layout import Table


@dataclass(frozen=True)
class StoredTable:
    table: Table
    name: str
    """Of its file, in the bundle."""
    path: Path


class _ColumnPair:
    def __init__(self, a: ComparedColumn, b: ComparedColumn, tables: tuple[Table, Table]) -> None:
        self.a, self.b = a, b
        self.scaled = not same_scaling(a.field, b.field)
        self.same_reading = not self.scaled and (placement(a.field), a.repetitions) == (
            placement(b.field),
            b.repetitions,
        )
        self.difference: Difference | None = None
        self.known = [
            KnownIntegers(column.field, lambda cells: True) if KnownIntegers.suits(table, column.field) else None
            for table, column in zip(tables, (a, b), strict=True)
        ]

    def compare(self, block_a: Block, block_b: Block, file: str, outcome: Outcome) -> None:
        a, b = Values(block_a, self.a, self.known[0]), Values(block_b, self.b, self.known[1])
        same = same_values(a, b, self.scaled)
        if same.all():
            return
        if self.difference is None:
            item = int(same.argmin())
            row, repetition = a.place(item)
            shown = {"a": shorten(a.show(item, self.scaled)), "b": shorten(b.show(item, self.scaled))}
            message = f"the values differ{f' in repetition {repetition + 1}' if a.field.repeats else ''}"
            record = block_a.first + row + 1
            self.difference = outcome.differ(
                "value", file, message, record=record, field=a.field.name, count=0, **shown
            )
        self.difference.count += int(np.count_nonzero(~same))


def compare_tables(a: StoredTable, b: StoredTable, same_bytes: bool, outcome: Outcome) -> None:
    """`same_bytes` says that the two files are identical."""
    if a.table.records != b.table.records:
        counts = {"a": str(a.table.records), "b": str(b.table.records)}
        outcome.differ("record_count", a.name, f"the number of records in '{a.table.name}' differs", **counts)
    pairs = _paired_columns(a, b, same_bytes, outcome)
    if same_bytes and framing(a.table) == framing(b.table):
        pairs = [pair for pair in pairs if not pair.same_reading]
    if not pairs:
        return
    already = len(outcome.differences)
    with DataFile(a.path) as file_a, DataFile(b.path) as file_b:
        streams = _blocks(a, file_a, "A", outcome), _blocks(b, file_b, "B", outcome)
        for block_a, block_b in _aligned(*streams):
            identical = _identical(block_a, block_b)
            for pair in pairs:
                if not (identical and pair.same_reading):
                    pair.compare(block_a, block_b, a.name, outcome)
    outcome.differences[already:] = sorted(outcome.differences[already:], key=lambda found: found.record or 0)


def framing(table: Table) -> tuple[object, ...]:
    return table.kind, table.offset, table.record_length, table.field_delimiter


def _paired_columns(a: StoredTable, b: StoredTable, same_bytes: bool, outcome: Outcome) -> list[_ColumnPair]:
    columns, unpaired, by_position = pair_columns(a.table, b.table)
    if by_position:
        outcome.notes.append(f"{a.name}: {plural(by_position, 'field')} paired by position, as the names differ")
    if unpaired and same_bytes and a.table.kind == "Binary":
        outcome.notes.append(f"{a.name}: the bytes are the same, with {plural(len(unpaired), 'field')} left unpaired")
    else:
        for side, field in unpaired:
            message = f"this column of {side} could not be paired"
            outcome.differ("unpaired_column", (a if side == "A" else b).name, message, field=field.name)
    for in_a, in_b in columns:
        units = in_a.field.label["unit"], in_b.field.label["unit"]
        if all(units) and plain(units[0]) != plain(units[1]):
            outcome.notes.append(f"{a.name}: {in_a.field.name} is in '{units[0]}' in A and '{units[1]}' in B")
    return [_ColumnPair(in_a, in_b, (a.table, b.table)) for in_a, in_b in columns]


def _blocks(stored: StoredTable, file: DataFile, side: str, outcome: Outcome) -> Iterator[Block]:
    table, found = stored.table, 0
    for block in DelimitedReader(table, file, Log()) if table.kind == "Delimited" else fixed_blocks(table, file):
        found += block.count
        yield block
    if found < table.records:
        message = f"only {found} of the {plural(table.records, 'record')} of '{table.name}' in {side} can be read"
        outcome.differ("unreadable", stored.name, f"{message}; `dsn2pds validate` says why")


def _aligned(stream_a: Iterator[Block], stream_b: Iterator[Block]) -> Iterator[tuple[Block, Block]]:
    """Parts of blocks that cover the same records."""
    a, b = next(stream_a, None), next(stream_b, None)
    while a and b:
        first, end_a, end_b = max(a.first, b.first), a.first + a.count, b.first + b.count
        if (count := min(end_a, end_b) - first) > 0:
            yield a.part(first, count), b.part(first, count)
        a = next(stream_a, None) if end_a <= end_b else a
        b = next(stream_b, None) if end_b <= end_a else b
    for _ in chain(stream_a, stream_b):
        pass  # Each stream tells at its end whether it was whole.


def _identical(a: Block, b: Block) -> bool:
    return isinstance(a, FixedBlock) and isinstance(b, FixedBlock) and np.array_equal(a.records, b.records)
