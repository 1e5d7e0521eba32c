"""Whether the cells of two columns hold the same values, whatever their types and formats."""

from functools import cached_property

import numpy as np

from dsn2pds.compare.pairing import ComparedColumn
from dsn2pds.validation.numbers import stored_number
from dsn2pds.validation.tables.blocks import FixedBlock
from dsn2pds.validation.tables.cells import Cells
from dsn2pds.validation.tables.columns import Block, KnownIntegers, TextColumn
from dsn2pds.validation.tables.datatypes import conforms
from dsn2pds.validation.tables.decimals import Array, Decimals, Mask
from dsn2pds.validation.tables.layout import DECIMAL_TYPES, RADIX, Field
from dsn2pds.validation.tables.times import TIME_SHAPES, parse_times


def scaling(field: Field) -> tuple[Decimals, Decimals]:
    """The factor and the offset that turn a stored value into the value meant."""
    numbers = []
    for name, default in (("scaling_factor", "1"), ("value_offset", "0")):
        number, valid = Cells.of(field.label[name] or default).decimals
        if not valid[0]:
            raise field.label.fault(f"{name} is not a number")
        numbers.append(number)
    return numbers[0], numbers[1]


def same_scaling(a: Field, b: Field) -> bool:
    if all(a.label[name] == b.label[name] for name in ("scaling_factor", "value_offset")):
        return True
    return all(in_a.equals(in_b).all() for in_a, in_b in zip(scaling(a), scaling(b), strict=True))


class Values:
    """One column of one block. Its arrays are flat, with an item for each cell."""

    def __init__(self, block: Block, column: ComparedColumn, known: KnownIntegers | None) -> None:
        self.block, self.column, self.field = block, column, column.field
        self.text = TextColumn(block, self.field, known) if self.field.is_text else None

    def _chosen(self, cells: Array) -> Array:
        if self.column.repetitions is None:
            return cells.ravel()
        return cells.reshape(self.block.count, -1)[:, self.column.repetitions].ravel()

    def spread(self, distinct: Array) -> Array:
        assert self.text
        return self._chosen(distinct[self.text.cells.index])

    @cached_property
    def stored(self) -> Array:
        assert isinstance(self.block, FixedBlock)
        return self._chosen(self.block.stored(self.field))

    @property
    def is_floating(self) -> bool:
        return not self.text and self.stored.dtype.kind in "fc"

    @property
    def is_numeric(self) -> bool:
        return not self.text or self.field.data_type in (*DECIMAL_TYPES, *RADIX)

    def exact(self, scaled: bool) -> tuple[Decimals, Mask | bool]:
        """The numbers, and which cells have one."""
        valid: Mask | bool = True
        if not self.text:
            numbers = Decimals(self.stored)
        elif self.field.data_type in RADIX:
            good = conforms(self.text.cells, self.field.data_type)
            texts = np.where(good, self.text.cells.strings, b"0").tolist()
            integers = np.array([int(text, RADIX[self.field.data_type]) for text in texts], object)
            numbers, valid = Decimals(self.spread(integers)), self.spread(good)
        else:
            found, mask = self.text.decimals
            numbers, valid = Decimals(self._chosen(found.digits), found.places), mask is None or self._chosen(mask)
        if scaled:
            factor, offset = scaling(self.field)
            numbers = numbers * factor + offset
        return numbers, valid

    def doubles(self, scaled: bool) -> Array:
        if not self.is_floating:
            numbers, valid = self.exact(scaled)
            return np.where(valid, numbers.doubles(), np.nan)
        if not scaled:
            return self.stored
        factor, offset = scaling(self.field)
        return self.stored * factor.doubles() + offset.doubles()

    def holds(self, constant: str) -> Mask:
        text = self.field.special[constant]
        if self.text:
            return self._chosen(self.text.holds(text))
        number = stored_number(text, self.stored.dtype)
        return self.stored != self.stored if number != number else self.stored == number

    def place(self, item: int) -> tuple[int, int]:
        """The row in the block, and the repetition."""
        chosen = self.column.repetitions or range(self.field.count)
        row, place = divmod(item, len(chosen))
        return row, chosen[place]

    def show(self, item: int, scaled: bool) -> str:
        row, repetition = self.place(item)
        stored = self.text.cells.text(row * self.field.count + repetition) if self.text else str(self.stored[item])
        factor, offset = self.field.label["scaling_factor"] or 1, self.field.label["value_offset"] or 0
        return f"{stored} * {factor} + {offset}" if scaled else stored


def same_values(a: Values, b: Values, scaled: bool) -> Mask:
    with np.errstate(all="ignore"):
        same = _same_as_written(a, b, scaled)
    if not same.all():
        # Two labels may mark the same absence with different constants.
        for constant in a.field.special.keys() & b.field.special.keys():
            if not constant.startswith("valid_"):
                same |= a.holds(constant) & b.holds(constant)
    return same


def _same_as_written(a: Values, b: Values, scaled: bool) -> Mask:
    if a.is_floating or b.is_floating:
        in_a, in_b = a.doubles(scaled), b.doubles(scaled)
        return (in_a == in_b) | (np.isnan(in_a) & np.isnan(in_b) & (a.is_floating and b.is_floating))
    if a.is_numeric or b.is_numeric:
        (numbers_a, valid_a), (numbers_b, valid_b) = a.exact(scaled), b.exact(scaled)
        same = numbers_a.equals(numbers_b)
        if valid_a is True and valid_b is True:
            return same
        return np.where(valid_a & valid_b, same, np.logical_not(valid_a | valid_b) & _same_text(a, b))
    if a.field.data_type in TIME_SHAPES or b.field.data_type in TIME_SHAPES:
        return _same_text(a, b) | _same_times(a, b)
    return _same_text(a, b)


def _same_text(a: Values, b: Values) -> Mask:
    if not (a.text and b.text):
        return np.zeros(1, bool)
    return a.spread(a.text.cells.strings) == b.spread(b.text.cells.strings)


def _same_times(a: Values, b: Values) -> Mask:
    assert a.text and b.text
    form = "ASCII_Time" if "ASCII_Time" in (a.field.data_type, b.field.data_type) else "ASCII_Date_Time"
    in_a, in_b = parse_times(a.text.cells, form), parse_times(b.text.cells, form)
    seconds_a = Decimals(a.spread(in_a.second.digits), in_a.second.places)
    seconds_b = Decimals(b.spread(in_b.second.digits), in_b.second.places)
    same = a.spread(in_a.valid) & b.spread(in_b.valid) & seconds_a.equals(seconds_b)
    for part in ("year", "day", "hour", "minute"):
        same &= a.spread(getattr(in_a, part)) == b.spread(getattr(in_b, part))
    return same
