"""Whether text cells hold the values that an expression gives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsn2pds.validation.tables.columns import TextColumn
from dsn2pds.validation.tables.decimals import Array, Decimals, Mask
from dsn2pds.validation.tables.expressions import TimeParts, Value
from dsn2pds.validation.tables.times import is_possible, parse_times


def rearranged(value: Value, move: Callable[[Array], Array]) -> Value:
    if isinstance(value, Decimals):
        return Decimals(move(value.digits), value.places)
    if isinstance(value, TimeParts):
        second = rearranged(value.second, move)
        assert not isinstance(second, TimeParts)
        return TimeParts(move(value.year), move(value.day), move(value.hour), move(value.minute), second)
    return move(value)


@dataclass(frozen=True)
class Agreement:
    column: TextColumn
    cells: slice | Array
    """The cells of the column that are compared."""
    expected: Value
    """Flat, with an item for each of those cells."""

    def holds(self) -> Mask:
        column, expected = self.column, self.expected
        if isinstance(expected, Decimals):
            numbers, valid = column.decimals
            same = expected.equals(Decimals(numbers.digits[self.cells], numbers.places))
            return same if valid is None else same & valid[self.cells]
        index = column.cells.index[self.cells]
        if isinstance(expected, TimeParts):
            return self._same_times(expected, index)
        if expected.dtype.kind == "S":
            return column.cells.strings[index] == expected
        finite = np.isfinite(expected)
        same = column.cells.doubles[index] == expected
        return same if finite.all() else np.where(finite, same, self.is_constant("missing_constant"))

    def is_constant(self, name: str) -> Mask:
        return self.column.holds(self.column.field.special[name])[self.cells]

    def _same_times(self, expected: TimeParts, index: Array) -> Mask:
        found = parse_times(self.column.cells, "ASCII_Date_Time")
        seconds = Decimals(found.second.digits[index], found.second.places)
        if isinstance(expected.second, Decimals):
            whole, same = expected.second.floor(), expected.second.equals(seconds)
        else:
            whole, same = np.floor(expected.second), expected.second == seconds.doubles()
        same &= found.valid[index] & (found.year[index] == expected.year) & (found.day[index] == expected.day)
        same &= (found.hour[index] == expected.hour) & (found.minute[index] == expected.minute)
        possible = is_possible(expected.year, expected.day, expected.hour, expected.minute, whole)
        return same if possible.all() else np.where(possible, same, self.is_constant("invalid_constant"))


def describe(value: Value, item: int) -> str:
    if isinstance(value, Decimals):
        return value.text(item)
    if isinstance(value, TimeParts):
        year = value.year[item] if value.year[item] >= 0 else "impossible"
        clock = f"hour {value.hour[item]}, minute {value.minute[item]}, second {describe(value.second, item)}"
        return f"year {year}, day {value.day[item]}, {clock}"
    found = value[item].item()
    return f"'{found.decode('ascii', 'backslashreplace')}'" if isinstance(found, bytes) else repr(found)
