"""The values of one text field in one block."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from dsn2pds.validation.tables.blocks import FixedBlock
from dsn2pds.validation.tables.cells import Cells, factorise
from dsn2pds.validation.tables.decimals import Array, Decimals, Mask
from dsn2pds.validation.tables.delimited import DelimitedBlock
from dsn2pds.validation.tables.layout import INTEGER_TYPES, Field, Table
from dsn2pds.validation.tables.vocabulary import Vocabulary

Block: TypeAlias = FixedBlock | DelimitedBlock
MIN_CELLS_TO_REMEMBER = 50_000
CELLS_IN_CACHE = 2**15
"""As many as the processor's cache holds, with their working arrays."""


class KnownIntegers:
    """Remembers the short integer cells of a column that were accepted, so that each is parsed once.

    A cell of up to 8 bytes is a 64-bit word. Millions of samples have a few hundred different words, which a hash
    table finds far sooner than their digits can be read.
    """

    def __init__(self, field: Field, accept: Callable[[Cells], bool], vocabulary: Vocabulary | None = None) -> None:
        self._field, self._accept, self._vocabulary = field, accept, vocabulary or Vocabulary()
        self._mask = np.uint64(2 ** (8 * field.length) - 1)

    @staticmethod
    def suits(table: Table, field: Field) -> bool:
        short_integer = table.kind == "Character" and field.data_type in INTEGER_TYPES and field.length <= 8
        return short_integer and table.records * field.count >= MIN_CELLS_TO_REMEMBER

    def values(self, block: FixedBlock) -> Array | None:
        """None unless every cell is an accepted integer."""
        cells = block.view(self._field, "<u8")
        values = np.empty(cells.shape, np.int32)
        step = max(1, CELLS_IN_CACHE // self._field.count)
        for first in range(0, block.count, step):
            words, found = (cells[first : first + step] & self._mask).ravel(), values[first : first + step].reshape(-1)
            new = self._vocabulary.look_up(words, found)
            if len(new):
                learned = self._learn(words[new])
                if learned is None:
                    return None
                found[new] = learned
        return values.ravel()

    def _learn(self, new: Array) -> Array | None:
        rows, index = factorise(new)
        words = new[rows].astype("<u8")
        cells = Cells(words.view(np.uint8).reshape(-1, 8)[:, : self._field.length])
        numbers, valid = cells.decimals
        if numbers.places or not valid.all() or np.abs(numbers.digits).max() >= 2**31 or not self._accept(cells):
            return None
        values = numbers.digits[cells.index]
        self._vocabulary.add(words, values)
        return values[index]


class TextColumn:
    """Arrays here are flat, with an item for each cell: a record's repetitions, then the next record's."""

    def __init__(self, block: Block, field: Field, known: KnownIntegers | None = None) -> None:
        self.block, self.field = block, field
        self.integers = known.values(block) if known and isinstance(block, FixedBlock) else None

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.block.text(self.field))

    @cached_property
    def decimals(self) -> tuple[Decimals, Mask | None]:
        """The exact values, and which cells have one; None if all do."""
        if self.integers is not None:
            return Decimals(self.integers), None
        numbers, valid = self.cells.decimals
        index = self.cells.index
        return Decimals(numbers.digits[index], numbers.places), None if valid.all() else valid[index]

    def holds(self, constant: str) -> Mask:
        """Which cells equal a special constant, as text or as a number."""
        return equal_to_constant(self.cells, constant)[self.cells.index]

    def place(self, cell: int) -> tuple[int, int]:
        """The record, from 1, and the repetition, from 0."""
        row, repetition = divmod(cell, self.field.count)
        return self.block.first + row + 1, repetition


def equal_to_constant(cells: Cells, constant: str) -> Mask:
    if not constant:
        return np.zeros(len(cells), bool)
    same = cells.strings == constant.encode()
    number, is_number = _parsed(constant)
    if is_number:
        values, valid = cells.decimals
        same |= valid & values.equals(number)
    return same


@lru_cache(maxsize=256)
def _parsed(constant: str) -> tuple[Decimals, bool]:
    number, valid = Cells.of(constant).decimals
    return number, bool(valid[0])
